//! How the cost of a departure grows with its squared distance.

use crate::error::{Error, require};

/// Beyond this, powers of everyday squared distances overflow.
const MAX_POWER: f64 = 10.0;

/// A convex, rising function of a squared Wasserstein distance, with the value 0 at 0.
///
/// It gives the shape of a cost; theta, gamma or a party's rigidity gives the size.
pub trait Penalty: Sync {
    /// The function's value.
    fn value(&self, squared_distance: f64) -> f64;
    /// Its derivative.
    fn slope(&self, squared_distance: f64) -> f64;
}

/// The squared distance to some power.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PowerPenalty(f64);

impl PowerPenalty {
    /// The squared distance itself: the multiplier case.
    pub const LINEAR: Self = Self(1.0);

    /// Checks that `power` is from 1, below which the penalty is not convex, to 10.
    pub fn new(power: f64) -> Result<Self, Error> {
        require(
            (1.0..=MAX_POWER).contains(&power),
            "the power",
            power,
            "1 to 10",
        )
        .map(Self)
    }
}

impl Penalty for PowerPenalty {
    fn value(&self, squared_distance: f64) -> f64 {
        squared_distance.powf(self.0)
    }

    fn slope(&self, squared_distance: f64) -> f64 {
        self.0 * squared_distance.powf(self.0 - 1.0)
    }
}

/// The slope of a penalty that is linear, as a convex function with one slope at both ends must be.
pub(crate) fn constant_slope(penalty: &dyn Penalty) -> Option<f64> {
    Some(penalty.slope(0.0)).filter(|&slope| slope == penalty.slope(f64::MAX))
}
