//! The law of the default threshold, and means over it.
//!
//! The integrands are smooth and vanish at both ends, so the trapezoid rule converges
//! geometrically once its step is below the width of their narrowest feature.

use otrisk_numerics::normal;

use crate::error::{Error, non_negative, positive, require};
use crate::obligor::default_rate;

/// Standard deviations beyond which a normal law is cut off: 3e-14 is lost on each side.
pub(super) const REACH: f64 = 7.5;
/// The step as a share of the narrowest width. The error is about `exp(-2 pi^2 / STEP^2)`.
const STEP: f64 = 0.75;
/// Beyond this the standard deviation of gamma would be 270,000 times its mean.
const MAX_SCALE: f64 = 5.0;

/// A lognormal law of the default threshold, gamma, across a pool's borrowers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GammaLaw {
    location: f64,
    scale: f64,
}

impl GammaLaw {
    /// From the mean and variance of gamma itself. With variance 0, all share one threshold.
    pub fn from_moments(mean: f64, variance: f64) -> Result<Self, Error> {
        let mean = positive("the mean of gamma", mean)?;
        let spread = (non_negative("the variance of gamma", variance)? / mean / mean).ln_1p();
        Self::lognormal(mean.ln() - 0.5 * spread, spread.sqrt())
    }

    /// From the mean and standard deviation of the logarithm of gamma.
    pub fn lognormal(location: f64, scale: f64) -> Result<Self, Error> {
        let moderate = (0.0..=MAX_SCALE).contains(&scale);
        Ok(Self {
            scale: require(
                moderate,
                "the standard deviation of ln gamma",
                scale,
                "0 to 5",
            )?,
            location: require(
                location.abs() <= 100.0,
                "the mean of ln gamma",
                location,
                "-100 to 100",
            )?,
        })
    }

    /// The probability that `centre + noise * eps` reaches the threshold.
    pub(super) fn default_rate(self, centre: f64, noise: f64) -> f64 {
        let top = centre + REACH * noise;
        if self.scale == 0.0 {
            default_rate(centre - self.location.exp(), noise)
        } else if top <= 0.0 {
            0.0
        } else if centre > REACH * noise && noise < self.scale * centre {
            // The noise is the narrower of the two laws, so it is the one to integrate over.
            let below = |eps: f64| normal::cdf(self.standardise(centre + noise * eps));
            normal_trapezoid(-REACH, REACH, 0.5 * STEP, below)
        } else {
            self.mean_between(0.0, top, noise, |gamma| {
                normal::cdf((centre - gamma) / noise)
            })
        }
    }

    /// The mean of the standard normal density at `(gamma - centre) / noise`.
    pub(super) fn mean_density(self, centre: f64, noise: f64) -> f64 {
        let density = |gamma: f64| normal::pdf((gamma - centre) / noise);
        let (bottom, top) = (centre - REACH * noise, centre + REACH * noise);
        if self.scale == 0.0 {
            density(self.location.exp())
        } else if top <= 0.0 {
            0.0
        } else {
            self.mean_between(bottom.max(0.0), top, noise, density)
        }
    }

    fn standardise(self, gamma: f64) -> f64 {
        (gamma.ln() - self.location) / self.scale
    }

    /// The mean of a function that vanishes outside `bottom..top` and varies over `width`.
    fn mean_between(self, bottom: f64, top: f64, width: f64, f: impl Fn(f64) -> f64) -> f64 {
        let (low, high) = (
            self.standardise(bottom).max(-REACH),
            self.standardise(top).min(REACH),
        );
        let gamma = |z: f64| (self.location + self.scale * z).exp();
        let steepness = self.scale * (gamma(high) / width).max(REACH);
        normal_trapezoid(low, high, STEP / steepness.hypot(1.0), |z| f(gamma(z)))
    }
}

/// The integral from `low` to `high` of `f` times the standard normal density.
fn normal_trapezoid(low: f64, high: f64, step: f64, f: impl Fn(f64) -> f64) -> f64 {
    if low >= high {
        return 0.0;
    }
    // The density at equal steps needs only two products a node.
    let (mut density, mut ratio) = (normal::pdf(low), (-step * (low + 0.5 * step)).exp());
    let decay = (-step * step).exp();
    let mut sum = 0.0;
    for node in 0..=((high - low) / step).ceil() as usize {
        sum += density * f(low + step * node as f64);
        density *= ratio;
        ratio *= decay;
    }
    sum * step
}
