//! The matrix product in which sums become minima and products become sums.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

/// Rows of the product held in registers at once, two vectors each.
const TILE_ROWS: usize = 4;
/// Columns in a packed panel: two vectors of the widest instruction set.
const PANEL: usize = 16;
/// Rows given to a thread at a time. They share each panel while it is in cache.
const TASK_ROWS: usize = 32;

/// `product[i][j] = min over k of left[i][k] + right[k][j]`: the cheapest way from `i` to `j`
/// with one stop. All three are stored by rows, and `right` has `inner` of them. Entries are
/// finite or positive infinity.
///
/// # Panics
/// If `inner` is zero or does not divide both lengths.
pub fn min_plus(left: &[f64], right: &[f64], inner: usize) -> Vec<f64> {
    assert!(inner > 0 && left.len().is_multiple_of(inner) && right.len().is_multiple_of(inner));
    let columns = right.len() / inner;
    let mut product = vec![0.0; left.len() / inner * columns];
    if product.is_empty() {
        return product;
    }
    let mut panels = vec![[f64::INFINITY; PANEL]; columns.div_ceil(PANEL) * inner];
    for (k, row) in right.chunks_exact(columns).enumerate() {
        for (panel, part) in row.chunks(PANEL).enumerate() {
            panels[panel * inner + k][..part.len()].copy_from_slice(part);
        }
    }
    let panels = &panels[..];
    let arch = Arch::new();
    product
        .par_chunks_mut(TASK_ROWS * columns)
        .zip(left.par_chunks(TASK_ROWS * inner))
        .for_each(|(product, left)| {
            arch.dispatch(Task {
                left,
                panels,
                product,
                inner,
                columns,
            })
        });
    product
}

struct Task<'a> {
    left: &'a [f64],
    panels: &'a [[f64; PANEL]],
    product: &'a mut [f64],
    inner: usize,
    columns: usize,
}

impl WithSimd for Task<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self {
            left,
            panels,
            product,
            inner,
            columns,
        } = self;
        let width = 2 * size_of::<S::f64s>() / size_of::<f64>();
        for first in (0..columns).step_by(width) {
            let panel = &panels[first / PANEL * inner..][..inner];
            let tiles = left
                .chunks(TILE_ROWS * inner)
                .zip(product.chunks_mut(TILE_ROWS * columns));
            for (left, product) in tiles {
                // A short last tile repeats its final row.
                let last = left.len() - inner;
                let rows: [&[f64]; TILE_ROWS] =
                    std::array::from_fn(|row| &left[(row * inner).min(last)..][..inner]);
                let mut best = [[simd.splat_f64s(f64::INFINITY); 2]; TILE_ROWS];
                for (k, right) in panel.iter().enumerate() {
                    let right = S::as_simd_f64s(&right[first % PANEL..][..width]).0;
                    for (best, row) in best.iter_mut().zip(rows) {
                        let to_stop = simd.splat_f64s(row[k]);
                        best[0] = simd.min_f64s(best[0], simd.add_f64s(to_stop, right[0]));
                        best[1] = simd.min_f64s(best[1], simd.add_f64s(to_stop, right[1]));
                    }
                }
                for (best, product) in best.iter().zip(product.chunks_mut(columns)) {
                    let mut values = [0.0; PANEL];
                    S::as_mut_simd_f64s(&mut values).0[..2].copy_from_slice(best);
                    let kept = width.min(columns - first);
                    product[first..][..kept].copy_from_slice(&values[..kept]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_three_plain_loops_at_awkward_sizes() {
        let entry = |index: usize| match index * 7919 % 101 {
            0..20 => f64::INFINITY,
            value => value as f64 - 50.5,
        };
        for (rows, inner, columns) in [(1, 1, 1), (5, 3, 17), (37, 41, 9), (70, 2, 33)] {
            let left: Vec<f64> = (0..rows * inner).map(entry).collect();
            let right: Vec<f64> = (5..inner * columns + 5).map(entry).collect();
            for (index, value) in min_plus(&left, &right, inner).into_iter().enumerate() {
                let (i, j) = (index / columns, index % columns);
                let stops = (0..inner).map(|k| left[i * inner + k] + right[k * columns + j]);
                assert_eq!(value, stops.fold(f64::INFINITY, f64::min));
            }
        }
    }
}
