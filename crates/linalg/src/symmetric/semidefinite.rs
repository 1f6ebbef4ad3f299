//! Positive semidefinite matrices, checked by factoring them.

use nalgebra::{DMatrix, DVector};

use super::{Eigen, Error, polar_factor, require_finite, symmetrised};

/// A variable with less than this share of its variance unexplained, per row of the matrix, is a
/// combination of the others: what is left is rounding.
const RANK_TOLERANCE: f64 = 4.0 * f64::EPSILON;
/// The largest correlation that the factor may leave unexplained. It lets through a singular matrix
/// whose last digits were rounded.
const REMAINDER_TOLERANCE: f64 = 1e-9;
/// A pivot's unexplained share is at least this fraction of the largest, which bounds the growth of
/// rounding errors while leaving room to take the large variables first.
const PIVOT_THRESHOLD: f64 = 1e-2;

/// A positive semidefinite matrix `S`, such as a covariance, with a factor `L L' = S`.
///
/// The check and the rank are judged on correlations, so the variables' units do not matter.
#[derive(Debug, Clone, PartialEq)]
pub struct Semidefinite {
    matrix: DMatrix<f64>,
    factor: DMatrix<f64>,
}

impl Semidefinite {
    /// Checks that `matrix` is square, finite, symmetric and positive semidefinite.
    pub fn new(matrix: &DMatrix<f64>) -> Result<Self, Error> {
        let matrix = symmetrised(matrix)?;
        let size = matrix.nrows();
        let scales = matrix.diagonal().map(|variance| match variance {
            0.0 => 1.0,
            _ => variance.abs().sqrt(),
        });
        let correlation = matrix.map_with_location(|i, j, entry| entry / scales[i] / scales[j]);
        let mut remainder = correlation.clone();
        let mut columns = Vec::with_capacity(size * size);
        while let Some(pivot) = next_pivot(&remainder, &scales) {
            let column = remainder.column(pivot) / remainder[(pivot, pivot)].sqrt();
            remainder.ger(-1.0, &column, &column, 1.0);
            remainder.fill_row(pivot, 0.0);
            remainder.fill_column(pivot, 0.0);
            columns.extend(
                column
                    .iter()
                    .zip(&scales)
                    .map(|(entry, scale)| entry * scale),
            );
        }
        if remainder
            .iter()
            .all(|entry| entry.abs() <= REMAINDER_TOLERANCE)
        {
            let factor = DMatrix::from_vec(size, columns.len() / size, columns);
            Ok(Self { matrix, factor })
        } else {
            let eigenvalue = Eigen::new(&correlation)?.values()[0];
            Err(Error::NotSemidefinite { eigenvalue })
        }
    }

    /// The matrix `L L'`, for any finite `L`.
    pub fn from_factor(factor: &DMatrix<f64>) -> Result<Self, Error> {
        require_finite(factor)?;
        Self::new(&(factor * factor.transpose()))
    }

    /// The matrix itself.
    pub fn matrix(&self) -> &DMatrix<f64> {
        &self.matrix
    }

    /// `L`, with as many columns as the matrix has rank, the large ones first.
    pub fn factor(&self) -> &DMatrix<f64> {
        &self.factor
    }

    /// The number of independent variables.
    pub fn rank(&self) -> usize {
        self.factor.ncols()
    }

    /// The positive semidefinite square root.
    pub fn root(&self) -> Result<DMatrix<f64>, Error> {
        Ok(&self.factor * polar_factor(&self.factor)?.transpose())
    }
}

/// The variable with the most unexplained variance, among those that are safe to divide by.
fn next_pivot(remainder: &DMatrix<f64>, scales: &DVector<f64>) -> Option<usize> {
    let shares = remainder.diagonal();
    let least = (PIVOT_THRESHOLD * shares.max()).max(RANK_TOLERANCE * shares.len() as f64);
    let unexplained = |&i: &usize| shares[i].sqrt() * scales[i];
    (0..shares.len())
        .filter(|&i| shares[i] >= least)
        .max_by(|i, j| unexplained(i).total_cmp(&unexplained(j)))
}
