use otrisk_numerics::normal;

use crate::error::{Error, require};

/// A confidence level, strictly between 0 and 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Confidence(f64);

impl Confidence {
    /// Checks a level such as 0.99.
    pub fn new(level: f64) -> Result<Self, Error> {
        let expected = "a number strictly between 0 and 1 (write 99% as 0.99)";
        require(level > 0.0 && level < 1.0, "the level", level, expected).map(Self)
    }

    /// The level itself.
    pub fn level(self) -> f64 {
        self.0
    }

    /// The probability of the worst outcomes, `1 - level`.
    pub fn tail(self) -> f64 {
        1.0 - self.0
    }

    /// The value that a standard normal factor exceeds with the tail's probability.
    pub(crate) fn factor(self) -> f64 {
        normal::quantile(self.0)
    }
}

/// One number that sums up a loss.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Measure {
    /// The mean loss.
    Expected,
    /// Value at risk: the loss's quantile at the level.
    ValueAtRisk(Confidence),
    /// Expected shortfall: the mean loss over the worst `1 - level` of outcomes.
    ExpectedShortfall(Confidence),
}
