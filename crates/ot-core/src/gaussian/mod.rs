//! Transport between normal laws, in closed form.
//!
//! Only means and covariances enter, so everything here holds as well within any one
//! location-scatter family, such as Student laws of equal degrees. Covariances may be singular or
//! badly scaled: with `S = L L'`, the optimal coupling is `(L1 x, L2 Q x)` for the rotation `Q` that
//! brings `L2 Q` nearest to `L1`, and finding it needs no inverse and no root of a product.

use nalgebra::{DMatrix, DVector};
use otrisk_linalg::symmetric::{self, Semidefinite, polar_factor};

/// Why a normal law, or transport between two, was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The covariance is not one.
    #[error("covariance: {0}")]
    Covariance(#[from] symmetric::Error),
    /// The mean holds a NaN or an infinity.
    #[error("the mean holds a value that is not finite")]
    Mean,
    /// The mean and the covariance differ in size.
    #[error("the mean has {mean} entries but the covariance has {covariance} rows")]
    Shape {
        /// The length of the mean.
        mean: usize,
        /// The height of the covariance.
        covariance: usize,
    },
    /// Two laws live in different spaces.
    #[error("mixed dimensions: one law has {0} and another has {1}")]
    Dimensions(usize, usize),
    /// A map was asked for from a law that lies in a subspace.
    #[error("the source's covariance is singular, so it has no unique map; use the coupling")]
    SingularSource,
}

/// A normal law in any dimension.
#[derive(Debug, Clone, PartialEq)]
pub struct Gaussian {
    mean: DVector<f64>,
    covariance: Semidefinite,
}

impl Gaussian {
    /// Checks that the mean is finite and the covariance positive semidefinite.
    pub fn new(mean: DVector<f64>, covariance: &DMatrix<f64>) -> Result<Self, Error> {
        let covariance = Semidefinite::new(covariance)?;
        let rows = covariance.matrix().nrows();
        if mean.len() != rows {
            Err(Error::Shape {
                mean: mean.len(),
                covariance: rows,
            })
        } else if mean.iter().all(|entry| entry.is_finite()) {
            Ok(Self { mean, covariance })
        } else {
            Err(Error::Mean)
        }
    }

    /// The number of coordinates.
    pub fn dimension(&self) -> usize {
        self.mean.len()
    }

    /// The mean.
    pub fn mean(&self) -> &DVector<f64> {
        &self.mean
    }

    /// The covariance.
    pub fn covariance(&self) -> &DMatrix<f64> {
        self.covariance.matrix()
    }

    /// `L` with `L L'` the covariance, and one column for each independent source of variation.
    pub fn factor(&self) -> &DMatrix<f64> {
        self.covariance.factor()
    }

    /// The squared 2-Wasserstein distance to `other`. It is a sum of squares, so it is never
    /// negative and does not lose its digits when the laws are close.
    pub fn squared_distance(&self, other: &Self) -> Result<f64, Error> {
        let (own, aligned) = self.coupled_factors(other)?;
        Ok((&self.mean - &other.mean).norm_squared() + (own - aligned).norm_squared())
    }

    /// `Cov(X, Y)` under the optimal coupling of `X`, with this law, and `Y`, with `other`.
    pub fn cross_covariance(&self, other: &Self) -> Result<DMatrix<f64>, Error> {
        let (own, aligned) = self.coupled_factors(other)?;
        Ok(own * aligned.transpose())
    }

    /// The largest `E[X . Y]` over all couplings: `m1 . m2 + tr (S1^1/2 S2 S1^1/2)^1/2`.
    pub fn maximal_correlation(&self, other: &Self) -> Result<f64, Error> {
        let (own, aligned) = self.coupled_factors(other)?;
        Ok(self.mean.dot(&other.mean) + own.dot(&aligned))
    }

    /// The symmetric `A` for which `x -> m2 + A (x - m1)` is the optimal map to `target`.
    pub fn map_to(&self, target: &Self) -> Result<DMatrix<f64>, Error> {
        let (own, aligned) = self.coupled_factors(target)?;
        if self.covariance.rank() < self.dimension() {
            return Err(Error::SingularSource);
        }
        let transposed = own.transpose().lu().solve(&aligned.transpose());
        Ok(transposed.ok_or(Error::SingularSource)?.transpose())
    }

    /// Factors of the two covariances that give the optimal coupling when fed the same noise.
    fn coupled_factors(&self, other: &Self) -> Result<(DMatrix<f64>, DMatrix<f64>), Error> {
        if self.dimension() != other.dimension() {
            return Err(Error::Dimensions(self.dimension(), other.dimension()));
        }
        Ok(if self.covariance.rank() >= other.covariance.rank() {
            (self.factor().clone(), other.factor_nearest(self.factor())?)
        } else {
            (self.factor_nearest(other.factor())?, other.factor().clone())
        })
    }

    /// The factor of this covariance nearest to `reference`, which is at least as wide as its rank.
    pub(crate) fn factor_nearest(&self, reference: &DMatrix<f64>) -> Result<DMatrix<f64>, Error> {
        Ok(self.factor() * polar_factor(&(self.factor().transpose() * reference))?)
    }
}
