//! The doubt about the models that a Frechet risk measure charges for.

use crate::error::{Error, not_negative};

/// Aversion to doubt about the models: the `gamma` of the Frechet risk measure. At 0, the default,
/// the barycenter is trusted fully.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Ambiguity(f64);

impl Ambiguity {
    /// Checks that `gamma` is finite and not negative.
    pub fn new(gamma: f64) -> Result<Self, Error> {
        not_negative("the ambiguity gamma", gamma).map(Self)
    }

    /// The value of `gamma`.
    pub fn gamma(self) -> f64 {
        self.0
    }

    /// What the measure adds to the barycentric mean of the linear loss `exposures . z`, whatever
    /// the models are: `gamma |exposures|^2 / 2`. For shares of a book it charges concentration.
    pub fn linear_charge(self, exposures: &[f64]) -> f64 {
        0.5 * self.0
            * exposures
                .iter()
                .map(|exposure| exposure * exposure)
                .sum::<f64>()
    }
}
