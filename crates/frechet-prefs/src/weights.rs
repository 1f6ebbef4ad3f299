//! The trust placed in each model.

use otrisk_simplex::Shares;

use crate::error::{Error, same_count};

/// The trust placed in each model: not negative, and summing to 1.
#[derive(Debug, Clone, PartialEq)]
pub struct ModelWeights(Shares);

impl ModelWeights {
    /// Checks weights in any unit, and scales them to sum to 1.
    pub fn new(weights: impl Into<Vec<f64>>) -> Result<Self, Error> {
        Ok(Self(Shares::from_weights(weights)?))
    }

    /// The same weight for each of `models` models.
    pub fn equal(models: usize) -> Result<Self, Error> {
        Ok(Self(Shares::uniform(models)?))
    }

    /// The weights, in the order given.
    pub fn shares(&self) -> &Shares {
        &self.0
    }

    /// The barycenter's value of a quantile, a tail mean or the mean, from each model's `values`.
    ///
    /// On the line the barycenter's quantile function is the weighted mean of the models', and these
    /// figures are linear in it. For losses that all rise with one factor, that holds cell by cell.
    pub fn barycentric(&self, values: &[f64]) -> Result<f64, Error> {
        same_count("model values", values.len(), self.0.len())?;
        Ok(self
            .0
            .iter()
            .zip(values)
            .map(|(weight, value)| weight * value)
            .sum())
    }
}
