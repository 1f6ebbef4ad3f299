//! The orthogonal factor of a matrix.

use nalgebra::{DMatrix, DVector};

use super::{Eigen, Error, require_finite};

/// The widest ratio of squared singular values left to the eigenvector method, whose error is the
/// root of that ratio times the rounding unit.
const WIDEST_SPECTRUM: f64 = 1e9;
/// The largest cosine between columns that a first-order correction removes: it leaves its square.
const CORRECTABLE_COSINE: f64 = 1e-7;
/// Jacobi's method converges quadratically, and takes about ten sweeps.
const MAX_SWEEPS: usize = 60;
/// A column that one rotation shrinks by this factor held nothing but rounding.
const CANCELLED: f64 = 4.0 * f64::EPSILON;
/// A column this short, relative to the largest entry, has a square too near underflow to use.
const NEGLIGIBLE: f64 = 1e-140;

/// The matrix `Q` with orthonormal columns (or rows, if it is wide) that maximises `tr(Q' M)`.
///
/// It is `U V'` for the singular value decomposition `M = U D V'`. It stays accurate when the rows
/// and columns of `M` differ vastly in scale; where `M` lacks rank, it is one of the maximisers.
pub fn polar_factor(matrix: &DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
    require_finite(matrix)?;
    if matrix.is_empty() {
        return Ok(matrix.clone());
    }
    if matrix.nrows() < matrix.ncols() {
        return Ok(polar_factor(&matrix.transpose())?.transpose());
    }
    let scaled = matrix * matrix.amax().max(f64::MIN_POSITIVE).recip();
    by_eigenvectors(&scaled).map_or_else(|| by_rotations(scaled), Ok)
}

/// The fast way, for a well-conditioned matrix. The eigenvectors `V` of `M'M` make the columns of
/// `W = M V` nearly orthogonal, so `(W'W)^-1/2` follows from its first-order expansion.
fn by_eigenvectors(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let eigen = Eigen::unchecked(&(matrix.transpose() * matrix)).ok()?;
    if eigen.values().min() * WIDEST_SPECTRUM <= eigen.values().max() {
        return None;
    }
    let turned = matrix * eigen.vectors();
    let gram = turned.transpose() * &turned;
    let lengths = gram.diagonal().map(f64::sqrt);
    let mut correctable = true;
    let inverse_root = gram.map_with_location(|i, j, product| {
        if i == j {
            return lengths[i].recip();
        }
        let cosine = product / (lengths[i] * lengths[j]);
        correctable &= cosine.abs() <= CORRECTABLE_COSINE;
        -cosine / (lengths[i] + lengths[j])
    });
    correctable.then(|| turned * inverse_root * eigen.vectors().transpose())
}

/// The careful way: one-sided Jacobi rotations, which judge each pair of columns on its own scale.
fn by_rotations(mut matrix: DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
    let width = matrix.ncols();
    let mut turns = DMatrix::identity(width, width);
    for _ in 0..MAX_SWEEPS {
        let mut settled = true;
        for second in 1..width {
            for first in 0..second {
                settled &= !orthogonalise(&mut matrix, &mut turns, [first, second]);
            }
        }
        if settled {
            return Ok(orthonormal(matrix) * turns.transpose());
        }
    }
    Err(Error::NotConverged)
}

/// Rotates two columns until they are orthogonal, and says whether they needed it.
fn orthogonalise(matrix: &mut DMatrix<f64>, turns: &mut DMatrix<f64>, pair: [usize; 2]) -> bool {
    let [a, b] = pair.map(|index| matrix.column(index).norm());
    let product = matrix.column(pair[0]).dot(&matrix.column(pair[1]));
    let rounding = f64::EPSILON * matrix.nrows() as f64 * a * b;
    if a.min(b) <= NEGLIGIBLE || product.abs() <= rounding {
        return false;
    }
    let cotangent = (b - a) * (b + a) / (2.0 * product);
    let tangent = cotangent.signum() / (cotangent.abs() + cotangent.hypot(1.0));
    let cosine = tangent.hypot(1.0).recip();
    for target in [&mut *matrix, turns] {
        let height = target.nrows();
        let (left, right) = target.as_mut_slice().split_at_mut(pair[1] * height);
        for (x, y) in left[pair[0] * height..][..height].iter_mut().zip(right) {
            (*x, *y) = (cosine * (*x - tangent * *y), cosine * (*y + tangent * *x));
        }
    }
    let (shorter, length) = if a < b { (pair[0], a) } else { (pair[1], b) };
    if matrix.column(shorter).norm() <= CANCELLED * length {
        matrix.fill_column(shorter, 0.0);
    }
    true
}

/// Scales orthogonal columns to unit length, and fills the empty ones with new directions.
fn orthonormal(mut matrix: DMatrix<f64>) -> DMatrix<f64> {
    let mut empty = Vec::new();
    for (index, mut column) in matrix.column_iter_mut().enumerate() {
        if column.try_normalize_mut(NEGLIGIBLE).is_none() {
            column.fill(0.0);
            empty.push(index);
        }
    }
    for index in empty {
        let least_covered = matrix.map(|entry| entry * entry).column_sum().imin();
        let mut direction = DVector::zeros(matrix.nrows());
        direction[least_covered] = 1.0;
        direction -= &matrix * matrix.row(least_covered).transpose();
        matrix.set_column(index, &direction.normalize());
    }
    matrix
}
