use nalgebra::{DMatrix, DVector};
use ot_core::gaussian::Gaussian;

use crate::Error;

/// A normal baseline for normal losses, where everything has a closed form.
#[derive(Debug, Clone)]
pub struct NormalBaseline(Gaussian);

impl NormalBaseline {
    /// Any normal law.
    pub fn new(law: Gaussian) -> Self {
        Self(law)
    }

    /// Independent coordinates of mean 0 and variance 1.
    pub fn standard(dimension: usize) -> Result<Self, Error> {
        Ok(Self(Gaussian::new(
            DVector::zeros(dimension),
            &DMatrix::identity(dimension, dimension),
        )?))
    }

    /// `E[X] . E[U] + tr (Su^1/2 Sx Su^1/2)^1/2`.
    pub fn maximal_correlation(&self, losses: &Gaussian) -> Result<f64, Error> {
        Ok(self.0.maximal_correlation(losses)?)
    }

    /// Each column's part of the maximal correlation.
    pub fn contributions(&self, losses: &Gaussian) -> Result<DVector<f64>, Error> {
        Ok(
            self.0.cross_covariance(losses)?.diagonal()
                + self.0.mean().component_mul(losses.mean()),
        )
    }

    /// The vector quantile of the losses at a point of the baseline, which must not be singular.
    pub fn quantile(&self, losses: &Gaussian, point: &DVector<f64>) -> Result<DVector<f64>, Error> {
        Error::shape("coordinates in the point", point.len(), self.0.dimension())?;
        Ok(self.0.map_to(losses)? * (point - self.0.mean()) + losses.mean())
    }

    /// The covariance of `first` with `second` when they are comonotonic: `A_X Su A_Y`, where each
    /// `A` is the matrix of a quantile. The baseline must not be singular.
    pub fn comonotonic_covariance(
        &self,
        first: &Gaussian,
        second: &Gaussian,
    ) -> Result<DMatrix<f64>, Error> {
        Ok(self.0.map_to(first)? * self.0.covariance() * self.0.map_to(second)?)
    }
}
