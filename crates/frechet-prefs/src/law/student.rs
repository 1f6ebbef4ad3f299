//! Student's law.

use ot_core::barycenter::Level;
use otrisk_numerics::{Tolerance, find_root};
use statrs::function::beta::{beta_reg, ln_beta};

use crate::error::{Error, require};

/// Above this quantile, relative to the degrees' root, the tail is a pure power to every digit.
const PURE_POWER: f64 = 1e9;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Student {
    degrees: f64,
    /// The far tail's probability is `(degrees / t^2)^(degrees / 2)` over the exponential of this.
    log_tail_constant: f64,
}

impl Student {
    pub(super) fn new(degrees: f64) -> Result<Self, Error> {
        let expected = "0.5 to 10000 (beyond that, use the normal law)";
        require((0.5..=1e4).contains(&degrees), "degrees", degrees, expected)?;
        Ok(Self {
            degrees,
            log_tail_constant: degrees.ln() + ln_beta(0.5 * degrees, 0.5),
        })
    }

    pub(super) fn tail_shape(&self) -> f64 {
        self.degrees.recip()
    }

    /// Inverts the tail probability between bounds, as statrs's own inverse can fail to stop.
    pub(super) fn quantile(&self, level: Level) -> f64 {
        let tail = level.below().min(level.above());
        let power_law = (-(tail.ln() + self.log_tail_constant) / self.degrees).exp();
        let high = self.degrees.sqrt() * power_law;
        if power_law > PURE_POWER {
            return high.copysign(level.score());
        }
        let low = (high * high - self.degrees)
            .max(level.score().powi(2))
            .sqrt();
        let shortfall = |t: f64| (tail / self.survival(t)).ln();
        // Only bounds that agree to rounding can fail to bracket the root.
        let root = find_root(
            shortfall,
            low,
            high,
            Tolerance::relative(1e-15).or_absolute(1e-16),
        );
        root.unwrap_or(low).copysign(level.score())
    }

    fn survival(&self, t: f64) -> f64 {
        let (half, total) = (0.5 * self.degrees, self.degrees + t * t);
        if t < 1.0 {
            0.5 - 0.5 * beta_reg(0.5, half, t * t / total)
        } else {
            0.5 * beta_reg(half, 0.5, self.degrees / total)
        }
    }
}
