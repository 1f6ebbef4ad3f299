//! Symmetric matrices: checked eigenvalues, positive semidefinite factors and roots, and the polar
//! factor that aligns two such factors.

mod eigen;
mod polar;
mod semidefinite;

use nalgebra::DMatrix;

pub use eigen::Eigen;
pub use polar::polar_factor;
pub use semidefinite::Semidefinite;

/// How far mirrored entries may differ, relative to their size or to their diagonal entries'. It
/// allows for a matrix that was computed or saved in ten digits, but not for a typing slip.
const SYMMETRY_TOLERANCE: f64 = 1e-9;

/// Why a matrix was refused. Rows and columns count from 0 in the fields and from 1 in messages.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The matrix is empty or not square.
    #[error("the matrix has {rows} rows and {columns} columns; it must be square and not empty")]
    NotSquare {
        /// Its height.
        rows: usize,
        /// Its width.
        columns: usize,
    },
    /// An entry is NaN or infinite.
    #[error("the matrix holds a value that is not finite")]
    NotFinite,
    /// An entry differs from its mirror image.
    #[error(
        "the matrix is not symmetric: row {0}, column {1} differs from row {1}, column {0}",
        row + 1, column + 1
    )]
    NotSymmetric {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// Some combination of the variables would have a negative variance.
    #[error(
        "the matrix is not positive semidefinite: scaled to correlations, it has the eigenvalue \
         {eigenvalue:.3e}; look for a negative variance, or correlations that cannot all hold"
    )]
    NotSemidefinite {
        /// The least eigenvalue, once rows and columns are scaled to a unit diagonal.
        eigenvalue: f64,
    },
    /// A decomposition ran out of steps or failed its residual check.
    #[error("the matrix decomposition did not converge")]
    NotConverged,
}

/// The mean of `matrix` and its transpose, provided that they agree.
fn symmetrised(matrix: &DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
    let (rows, columns) = matrix.shape();
    if rows != columns || rows == 0 {
        return Err(Error::NotSquare { rows, columns });
    }
    require_finite(matrix)?;
    let sizes = matrix.diagonal().map(|entry| entry.abs().sqrt());
    let mut mean = matrix.clone();
    for column in 0..columns {
        for row in 0..column {
            let (upper, lower) = (matrix[(row, column)], matrix[(column, row)]);
            let scale = upper.abs().max(sizes[row] * sizes[column]);
            if (upper - lower).abs() > SYMMETRY_TOLERANCE * scale {
                return Err(Error::NotSymmetric { row, column });
            }
            mean[(row, column)] = upper.midpoint(lower);
            mean[(column, row)] = upper.midpoint(lower);
        }
    }
    Ok(mean)
}

fn require_finite(matrix: &DMatrix<f64>) -> Result<(), Error> {
    let finite = matrix.as_slice().iter().all(|entry| entry.is_finite());
    finite.then_some(()).ok_or(Error::NotFinite)
}

#[cfg(test)]
mod tests;
