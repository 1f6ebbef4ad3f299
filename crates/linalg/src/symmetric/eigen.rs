//! The eigenvalues and eigenvectors of a symmetric matrix.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{MatMut, MatRef, Par};
use nalgebra::{DMatrix, DVector};

use super::{Error, symmetrised};

/// The largest entry allowed in `A V - V D`, per row of `A` and relative to its largest entry. A
/// sound decomposition stays a hundred times below it.
const RESIDUAL_TOLERANCE: f64 = 1e-13;

/// `A = V D V'`, with `V` orthogonal and `D` diagonal and ascending.
#[derive(Debug, Clone)]
pub struct Eigen {
    values: DVector<f64>,
    vectors: DMatrix<f64>,
}

impl Eigen {
    /// Decomposes a symmetric matrix, and checks the result against it.
    pub fn new(matrix: &DMatrix<f64>) -> Result<Self, Error> {
        let matrix = symmetrised(matrix)?;
        let scale = matrix.amax().max(f64::MIN_POSITIVE);
        let scaled = matrix / scale;
        let mut eigen = Self::unchecked(&scaled)?;
        let residual = &scaled * &eigen.vectors - eigen.scaled_vectors(&|value| value);
        if residual.amax() <= RESIDUAL_TOLERANCE * scaled.nrows() as f64 {
            eigen.values *= scale;
            Ok(eigen)
        } else {
            Err(Error::NotConverged)
        }
    }

    /// Decomposes the lower triangle of a square, finite matrix, for callers that check the result.
    pub(super) fn unchecked(matrix: &DMatrix<f64>) -> Result<Self, Error> {
        let size = matrix.nrows();
        let (mut values, mut vectors) = (DVector::zeros(size), DMatrix::zeros(size, size));
        let wanted = ComputeEigenvectors::Yes;
        let scratch = self_adjoint_evd_scratch::<f64>(size, wanted, Par::Seq, Default::default());
        self_adjoint_evd(
            MatRef::from_column_major_slice(matrix.as_slice(), size, size),
            DiagMut::from_slice_mut(values.as_mut_slice()),
            Some(MatMut::from_column_major_slice_mut(
                vectors.as_mut_slice(),
                size,
                size,
            )),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        )
        .map_err(|_| Error::NotConverged)?;
        Ok(Self { values, vectors })
    }

    /// The eigenvalues, least first.
    pub fn values(&self) -> &DVector<f64> {
        &self.values
    }

    /// The eigenvectors, one a column, in the order of the values.
    pub fn vectors(&self) -> &DMatrix<f64> {
        &self.vectors
    }

    /// The matrix function `V f(D) V'`.
    pub fn map(&self, f: &dyn Fn(f64) -> f64) -> DMatrix<f64> {
        self.scaled_vectors(f) * self.vectors.transpose()
    }

    fn scaled_vectors(&self, f: &dyn Fn(f64) -> f64) -> DMatrix<f64> {
        let mut scaled = self.vectors.clone();
        for (mut vector, &value) in scaled.column_iter_mut().zip(&self.values) {
            vector *= f(value);
        }
        scaled
    }
}
