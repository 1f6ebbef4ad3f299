//! Gollier's model of growth with a persistent trend.

use crate::error::{Error, finite, not_negative, positive, require};

/// Below this `periods * (1 - persistence)`, the closed form of the variance loses more digits to
/// cancellation than three terms of its series leave out: about ten are good either way.
const SERIES_RANGE: f64 = 1e-3;

/// Consumption whose logarithm grows each period by a drift, a passing shock and a trend. The trend
/// keeps the share `persistence` of its last value, and has shocks of its own.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Growth {
    drift: f64,
    sigma_x: f64,
    sigma_y: f64,
    persistence: f64,
    state: f64,
    periods_per_year: f64,
}

impl Growth {
    /// Growth with no trend. All figures are per period; `sigma_x` is the size of the passing shocks.
    pub fn new(drift: f64, sigma_x: f64, periods_per_year: f64) -> Result<Self, Error> {
        Ok(Self {
            drift: finite("drift", drift)?,
            sigma_x: not_negative("sigma_x", sigma_x)?,
            sigma_y: 0.0,
            persistence: 0.0,
            state: 0.0,
            periods_per_year: positive("periods_per_year", periods_per_year)?,
        })
    }

    /// The same growth with a trend that starts at `state` and has shocks of size `sigma_y`.
    pub fn with_trend(self, sigma_y: f64, persistence: f64, state: f64) -> Result<Self, Error> {
        let stable = persistence > -1.0 && persistence <= 1.0;
        Ok(Self {
            sigma_y: not_negative("sigma_y", sigma_y)?,
            persistence: require(
                stable,
                "persistence",
                persistence,
                "above -1, and at most 1",
            )?,
            state: finite("state", state)?,
            ..self
        })
    }

    /// The mean and the variance of the logarithm of consumption after `years`, today's being 1.
    pub fn log_moments(&self, years: f64) -> Result<(f64, f64), Error> {
        let (t, f) = (
            positive("the horizon", years)? * self.periods_per_year,
            self.persistence,
        );
        let whole = "a whole number of periods, as the persistence is negative";
        require(f >= 0.0 || t.fract() == 0.0, "the horizon", years, whole)?;
        let trend_variance = self.sigma_y.powi(2) * squared_sums(f, t).max(0.0);
        let mean = self.drift * t + self.state * geometric_sum(f, t);
        Ok((mean, trend_variance + self.sigma_x.powi(2) * t))
    }
}

/// `1 + f + ... + f^(t - 1)`.
fn geometric_sum(f: f64, t: f64) -> f64 {
    match f {
        1.0 => t,
        0.5.. => -(t * f.ln()).exp_m1() / (1.0 - f),
        _ => (1.0 - f.powf(t)) / (1.0 - f),
    }
}

/// The sum over `k` from 1 to `t` of the square of `geometric_sum(f, k)`.
fn squared_sums(f: f64, t: f64) -> f64 {
    let decay = 1.0 - f;
    if decay * t.max(1.0) >= SERIES_RANGE {
        let of_squares = geometric_sum(f, 2.0 * t) / (1.0 + f);
        return (t - 2.0 * f * geometric_sum(f, t) + f * f * of_squares) / (decay * decay);
    }
    // The sums of k^2, k^3 and k^4.
    let second = t * (t + 1.0) * (2.0 * t + 1.0) / 6.0;
    let third = (0.5 * t * (t + 1.0)).powi(2);
    let fourth = second * (3.0 * t * (t + 1.0) - 1.0) / 5.0;
    second - decay * (third - second)
        + decay * decay * (7.0 * fourth - 18.0 * third + 11.0 * second) / 12.0
}
