use crate::error::{Error, positive, require};

/// The largest starting stress, in standard deviations.
const MAX_STRESS: f64 = 10.0;

/// The normal law of one factor at one date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FactorLaw {
    mean: f64,
    deviation: f64,
}

impl FactorLaw {
    /// The long-run law, which holds at every date when today's state is not given.
    pub const STANDARD: Self = Self {
        mean: 0.0,
        deviation: 1.0,
    };

    /// The mean.
    pub fn mean(self) -> f64 {
        self.mean
    }

    /// The standard deviation.
    pub fn deviation(self) -> f64 {
        self.deviation
    }

    /// The factor's value at `z` standard deviations above its mean.
    pub(crate) fn at(self, z: f64) -> f64 {
        self.mean + self.deviation * z
    }
}

/// A factor that follows a stationary AR(1) process with unit variance, from a known state today.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FactorProcess {
    persistence: f64,
    stress: f64,
}

impl FactorProcess {
    /// `persistence` is the share of a shock that is left after one year. `stress` is today's
    /// value of the factor; a positive one raises the defaults of borrowers with positive betas.
    pub fn new(persistence: f64, stress: f64) -> Result<Self, Error> {
        let (lasting, range) = ((0.0..1.0).contains(&persistence), "0 or more and below 1");
        let (plausible, size) = (stress.abs() <= MAX_STRESS, "-10 to 10 standard deviations");
        Ok(Self {
            persistence: require(lasting, "the persistence", persistence, range)?,
            stress: require(plausible, "the stress", stress, size)?,
        })
    }

    /// The factor's law some years from today.
    pub fn after(self, years: f64) -> Result<FactorLaw, Error> {
        let decay = positive("the number of years", years)? * self.persistence.ln();
        let variance = -(2.0 * decay).exp_m1();
        Ok(FactorLaw {
            mean: self.stress * decay.exp(),
            deviation: variance.max(f64::MIN_POSITIVE).sqrt(),
        })
    }
}
