//! Dense Cholesky factors, and the Schur complement that chains them into a block factorisation.
//!
//! Matrices are stored by columns, and only the lower triangle of a symmetric one is used.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{
    LltRegularization, cholesky_in_place, cholesky_in_place_scratch,
};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, MatMut, MatRef, Par};

/// Stands in for a pivot lost to rounding. It is so large that the pivot's unknown solves to zero.
const SKIPPED_PIVOT: f64 = 1e64;

/// A factorisation met a NaN or an infinity.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("the matrix holds a value that is not finite")]
#[non_exhaustive]
pub struct NotFinite;

/// `L` with `L L' = A`, for a positive semidefinite `A`.
#[derive(Debug, Clone, Default)]
pub struct Cholesky {
    size: usize,
    lower: Vec<f64>,
    inverse_diagonal: Vec<f64>,
}

impl Cholesky {
    /// Factors the `size` by `size` matrix in place. A row whose pivot is at most `least_pivot`
    /// depends on the rows before it; it is left out, and its unknown solves to zero.
    ///
    /// # Panics
    /// If `matrix` does not hold `size * size` values.
    pub fn new(size: usize, matrix: Vec<f64>, least_pivot: f64) -> Result<Self, NotFinite> {
        let Ok(factor) = Self::watched(size, matrix, least_pivot, unwatched);
        factor
    }

    /// The same, but calls `watch` between the panels of a large matrix, and stops if that fails.
    pub fn watched<E>(
        size: usize,
        mut matrix: Vec<f64>,
        least_pivot: f64,
        watch: impl Fn() -> Result<(), E>,
    ) -> Result<Result<Self, NotFinite>, E> {
        let mut rest = MatMut::from_column_major_slice_mut(&mut matrix, size, size);
        while rest.nrows() > 0 {
            if rest.nrows() < size {
                watch()?;
            }
            let width = panel_width(rest.nrows());
            let (mut corner, _, mut below, mut trailing) = rest.split_at_mut(width, width);
            if let Err(error) = factor_corner(corner.as_mut(), least_pivot) {
                return Ok(Err(error));
            }
            if below.nrows() > 0 {
                solve_lower_triangular_in_place(
                    corner.as_ref(),
                    below.as_mut().transpose_mut(),
                    Par::Seq,
                );
                add_outer(trailing.as_mut(), -1.0, below.as_ref());
            }
            rest = trailing;
        }
        Ok(Ok(Self {
            size,
            inverse_diagonal: (matrix.iter().step_by(size + 1).map(|entry| entry.recip()))
                .collect(),
            lower: matrix,
        }))
    }

    /// Overwrites `b` with the solution of `A x = b`.
    ///
    /// # Panics
    /// If `b` is not as long as the matrix is wide.
    pub fn solve(&self, b: &mut [f64]) {
        assert_eq!(b.len(), self.size);
        pulp::Arch::new().dispatch(Substitute { factor: self, b });
    }

    /// Subtracts `C A^-1 C'` from the `rows` by `rows` matrix `next`, where `C` is `coupling`, with
    /// `rows` rows and a column for each of `A`'s. `coupling` is used as scratch space.
    ///
    /// # Panics
    /// If the lengths do not fit those shapes.
    pub fn eliminate(&self, rows: usize, coupling: &mut [f64], next: &mut [f64]) {
        let Ok(()) = self.eliminate_watched(rows, coupling, next, unwatched);
    }

    /// The same, but calls `watch` between the panels of a large matrix, and stops if that fails.
    pub fn eliminate_watched<E>(
        &self,
        rows: usize,
        coupling: &mut [f64],
        next: &mut [f64],
        watch: impl Fn() -> Result<(), E>,
    ) -> Result<(), E> {
        let mut lower = MatRef::from_column_major_slice(&self.lower, self.size, self.size);
        let mut rest = MatMut::from_column_major_slice_mut(coupling, rows, self.size);
        while rest.ncols() > 0 {
            if rest.ncols() < self.size {
                watch()?;
            }
            let width = panel_width(rest.ncols().max(rows)).min(rest.ncols());
            let (corner, _, below, trailing) = lower.split_at(width, width);
            let (mut panel, mut later) = rest.split_at_col_mut(width);
            solve_lower_triangular_in_place(corner, panel.as_mut().transpose_mut(), Par::Seq);
            matmul(
                later.as_mut(),
                Accum::Add,
                panel.as_ref(),
                below.transpose(),
                -1.0,
                Par::Seq,
            );
            add_outer(
                MatMut::from_column_major_slice_mut(next, rows, rows),
                -1.0,
                panel.as_ref(),
            );
            (lower, rest) = (trailing, later);
        }
        Ok(())
    }

    /// Gives back the matrix's memory, for the next factorisation.
    pub fn into_storage(self) -> Vec<f64> {
        self.lower
    }
}

/// Adds `scale * V V'` to the lower triangle of the `rows` by `rows` matrix `sum`, where `V` is
/// `vectors`, with `rows` rows.
///
/// # Panics
/// If the lengths do not fit those shapes.
pub fn add_gram(rows: usize, scale: f64, vectors: &[f64], sum: &mut [f64]) {
    let vectors = MatRef::from_column_major_slice(vectors, rows, vectors.len() / rows.max(1));
    add_outer(
        MatMut::from_column_major_slice_mut(sum, rows, rows),
        scale,
        vectors,
    );
}

fn unwatched() -> Result<(), std::convert::Infallible> {
    Ok(())
}

/// How many of `size` columns to take at once: all, or a few billion operations' worth.
fn panel_width(size: usize) -> usize {
    (2_000_000_000 / (size * size)).max(64).min(size)
}

fn factor_corner(mut corner: MatMut<f64>, least_pivot: f64) -> Result<(), NotFinite> {
    let scratch = cholesky_in_place_scratch::<f64>(corner.nrows(), Par::Seq, Default::default());
    cholesky_in_place(
        corner.as_mut(),
        LltRegularization {
            dynamic_regularization_delta: SKIPPED_PIVOT,
            dynamic_regularization_epsilon: least_pivot,
        },
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| NotFinite)?;
    // faer divides a column by the root of its replaced pivot, the diagonal entry included.
    for diagonal in corner.diagonal_mut().column_vector_mut().iter_mut() {
        if !diagonal.is_finite() {
            return Err(NotFinite);
        }
        if *diagonal <= least_pivot.sqrt() {
            *diagonal = SKIPPED_PIVOT.sqrt();
        }
    }
    Ok(())
}

fn add_outer(sum: MatMut<f64>, scale: f64, vectors: MatRef<f64>) {
    triangular::matmul(
        sum,
        BlockStructure::TriangularLower,
        Accum::Add,
        vectors,
        BlockStructure::Rectangular,
        vectors.transpose(),
        BlockStructure::Rectangular,
        scale,
        Par::Seq,
    );
}

/// Forward, then backward substitution.
struct Substitute<'a> {
    factor: &'a Cholesky,
    b: &'a mut [f64],
}

impl pulp::WithSimd for Substitute<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) {
        let Cholesky {
            size,
            lower,
            inverse_diagonal: inverse,
        } = self.factor;
        let (size, b) = (*size, self.b);
        let column = |j: usize| &lower[j * size..][..size];
        // Four columns at a time share each pass over `b`. The odd ones go first, so that every
        // later pass is over whole vectors.
        for j in 0..size % 4 {
            b[j] *= inverse[j];
            let (solved, rest) = b.split_at_mut(j + 1);
            crate::add_scaled(rest, -solved[j], &column(j)[j + 1..]);
        }
        let firsts = (size % 4..size).step_by(4);
        for j in firsts.clone() {
            let [c0, c1, c2, c3] = [0, 1, 2, 3].map(|k| &column(j + k)[j..]);
            let ((own, rest), inverse) = (b[j..].split_at_mut(4), &inverse[j..j + 4]);
            let x0 = own[0] * inverse[0];
            let x1 = (own[1] - c0[1] * x0) * inverse[1];
            let x2 = (own[2] - c0[2] * x0 - c1[2] * x1) * inverse[2];
            let x3 = (own[3] - c0[3] * x0 - c1[3] * x1 - c2[3] * x2) * inverse[3];
            own.copy_from_slice(&[x0, x1, x2, x3]);
            let below = [&c0[4..], &c1[4..], &c2[4..], &c3[4..]];
            subtract_four(simd, below, [x0, x1, x2, x3], rest);
        }
        for j in firsts.rev() {
            let [c0, c1, c2, c3] = [0, 1, 2, 3].map(|k| &column(j + k)[j..]);
            let ((own, rest), inverse) = (b[j..].split_at_mut(4), &inverse[j..j + 4]);
            let known = four_dots(simd, [&c0[4..], &c1[4..], &c2[4..], &c3[4..]], rest);
            let x3 = (own[3] - known[3]) * inverse[3];
            let x2 = (own[2] - known[2] - c2[3] * x3) * inverse[2];
            let x1 = (own[1] - known[1] - c1[3] * x3 - c1[2] * x2) * inverse[1];
            let x0 = (own[0] - known[0] - c0[3] * x3 - c0[2] * x2 - c0[1] * x1) * inverse[0];
            own.copy_from_slice(&[x0, x1, x2, x3]);
        }
        for j in (0..size % 4).rev() {
            b[j] = (b[j] - crate::dot(&column(j)[j + 1..], &b[j + 1..])) * inverse[j];
        }
    }
}

/// Subtracts each column times its scale from `values`.
#[inline(always)]
fn subtract_four<S: pulp::Simd>(
    simd: S,
    columns: [&[f64]; 4],
    scales: [f64; 4],
    values: &mut [f64],
) {
    let (vectors, rest) = S::as_mut_simd_f64s(values);
    let [(c0, r0), (c1, r1), (c2, r2), (c3, r3)] = columns.map(S::as_simd_f64s);
    let [s0, s1, s2, s3] = [0, 1, 2, 3].map(|k| simd.splat_f64s(-scales[k]));
    for ((((value, &l0), &l1), &l2), &l3) in vectors.iter_mut().zip(c0).zip(c1).zip(c2).zip(c3) {
        let half = simd.mul_add_e_f64s(s1, l1, simd.mul_add_e_f64s(s0, l0, *value));
        *value = simd.mul_add_e_f64s(s3, l3, simd.mul_add_e_f64s(s2, l2, half));
    }
    for (k, value) in rest.iter_mut().enumerate() {
        *value -= scales[0] * r0[k] + scales[1] * r1[k] + scales[2] * r2[k] + scales[3] * r3[k];
    }
}

#[inline(always)]
fn four_dots<S: pulp::Simd>(simd: S, columns: [&[f64]; 4], values: &[f64]) -> [f64; 4] {
    let (vectors, rest) = S::as_simd_f64s(values);
    let [(c0, r0), (c1, r1), (c2, r2), (c3, r3)] = columns.map(S::as_simd_f64s);
    let mut sums = [simd.splat_f64s(0.0); 4];
    // The values at the front are the last to be known.
    let terms = vectors.iter().zip(c0).zip(c1).zip(c2).zip(c3).rev();
    for ((((&value, &l0), &l1), &l2), &l3) in terms {
        for (sum, entry) in sums.iter_mut().zip([l0, l1, l2, l3]) {
            *sum = simd.mul_add_e_f64s(entry, value, *sum);
        }
    }
    let mut dots = [0.0; 4];
    for (k, column) in [r0, r1, r2, r3].into_iter().enumerate() {
        dots[k] = simd.reduce_sum_f64s(sums[k]);
        (column.iter().zip(rest)).for_each(|(entry, value)| dots[k] += entry * value);
    }
    dots
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Laplacian of a path, which is singular unless `ground` ties it down.
    fn path(size: usize, ground: f64) -> Vec<f64> {
        let mut matrix = vec![0.0; size * size];
        for i in 1..size {
            matrix[i * size + i] += 1.0;
            matrix[(i - 1) * size + i - 1] += 1.0;
            matrix[(i - 1) * size + i] = -1.0;
        }
        matrix[0] += ground;
        matrix
    }

    #[test]
    fn a_unit_current_drops_one_volt_per_edge_even_when_ungrounded() {
        for (size, ground) in [(3, 0.0), (150, 0.0), (150, 1.0)] {
            let mut x = vec![0.0; size];
            (x[0], x[size - 1]) = (1.0, -1.0);
            Cholesky::new(size, path(size, ground), 1e-12)
                .unwrap()
                .solve(&mut x);
            assert!(
                x.windows(2)
                    .all(|pair| (pair[0] - pair[1] - 1.0).abs() < 1e-9)
            );
        }
    }

    #[test]
    fn eliminating_a_block_leaves_its_schur_complement() {
        // The inverse of the grounded path is min(i, j) + 1.
        let factor = Cholesky::new(3, path(3, 1.0), 1e-12).unwrap();
        let mut coupling = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0];
        let mut next = [10.0, 0.0, 0.0, 10.0];
        factor.eliminate(2, &mut coupling, &mut next);
        for (index, expected) in [(0, 9.0), (1, -1.0), (3, 7.0)] {
            assert!((next[index] - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn a_matrix_of_several_panels_is_factored_eliminated_and_watched() {
        let size = 1_400;
        assert!(panel_width(size) < size);
        assert!(Cholesky::watched(size, path(size, 1.0), 1e-12, || Err(())).is_err());
        let factor = Cholesky::new(size, path(size, 1.0), 1e-12).unwrap();
        let (mut coupling, mut next) = (vec![0.0; size], [0.0]);
        (coupling[0], coupling[size - 1]) = (1.0, 1.0);
        factor.eliminate(1, &mut coupling, &mut next);
        assert!((next[0] + 3.0 + size as f64).abs() < 1e-6);
    }

    #[test]
    fn a_nan_is_an_error() {
        assert!(Cholesky::new(1, vec![f64::NAN], 1e-12).is_err());
    }
}
