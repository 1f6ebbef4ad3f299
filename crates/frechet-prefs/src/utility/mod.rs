//! Frechet utility: `min over P of E_P[u] + theta alpha(F(P) - F(P_B)) / 2`.

mod functions;
mod valuation;
mod worst_case;

use ot_core::barycenter::Quantiles;

use crate::error::{Error, positive};
use crate::penalty::constant_slope;
use crate::search::positive_root;
use crate::{Penalty, PowerPenalty};
pub use functions::{Cara, Crra, Utility};
pub use valuation::{Valuation, Worth};
pub use worst_case::WorstCase;

/// An unresolved mass above this deserves a warning: the floor on outcomes shapes the answer.
pub const WARNING_MASS: f64 = 1e-6;
/// An unresolved mass above this is [`Error::Unresolved`].
pub const REFUSED_MASS: f64 = 1e-3;

/// The preferences of someone who doubts the barycenter, and values a payoff under the law that is
/// worst once its distance from the barycenter is paid for.
#[derive(Clone, Copy)]
pub struct FrechetUtility<'a> {
    utility: &'a dyn Utility,
    theta: f64,
    penalty: &'a dyn Penalty,
}

/// The multiplier case's figures to second order in `1 / theta`; their errors fall as `theta^-3`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Expansion {
    /// `E_B[u - u'^2 / (2 theta) + u'^2 u'' / (2 theta^2)]`.
    pub utility: f64,
    /// `E_B[u' (1 - u'' / theta + (u''^2 + u''' u' / 2) / theta^2)]`.
    pub marginal_utility: f64,
}

impl<'a> FrechetUtility<'a> {
    /// The multiplier case, with the penalty `theta W2^2 / 2`. A larger `theta` is more trust in the
    /// barycenter; it is in utility per squared unit of the outcome.
    pub fn new(utility: &'a dyn Utility, theta: f64) -> Result<Self, Error> {
        Ok(Self {
            utility,
            theta: positive("theta", theta)?,
            penalty: &PowerPenalty::LINEAR,
        })
    }

    /// The same preferences with the penalty `theta alpha(W2^2) / 2`.
    pub fn with_penalty(self, alpha: &'a dyn Penalty) -> Self {
        Self {
            penalty: alpha,
            ..self
        }
    }

    /// Values a payoff whose models have this `barycenter`.
    pub fn evaluate(&self, barycenter: &'a dyn Quantiles) -> Result<Valuation<'a>, Error> {
        self.utility.admits(barycenter)?;
        let worst = WorstCase::new(self.utility, barycenter, self.multiplier(barycenter)?)?;
        let mass = worst.unresolved_mass()?;
        if mass > REFUSED_MASS {
            let least_theta = self.least_theta(barycenter, REFUSED_MASS)?;
            return Err(Error::Unresolved { mass, least_theta });
        }
        let squared_shift = worst.squared_shift()?;
        let penalty = 0.5 * self.theta * self.penalty.value(squared_shift);
        Valuation::new(self.utility, barycenter, worst, squared_shift, penalty)
    }

    /// The least theta that leaves at most `mass` unresolved, such as [`REFUSED_MASS`] or
    /// [`WARNING_MASS`]. It is infinite if none does.
    pub fn least_theta(&self, barycenter: &dyn Quantiles, mass: f64) -> Result<f64, Error> {
        let least = WorstCase::least_theta(self.utility, barycenter, mass)?;
        Ok(match constant_slope(self.penalty) {
            _ if least == 0.0 || least.is_infinite() => least,
            Some(slope) => least / slope,
            None => least / self.marginal_penalty(barycenter, least)?,
        })
    }

    /// The multiplier case's utility and marginal utility by their expansions in `1 / theta`.
    pub fn expansion(&self, barycenter: &dyn Quantiles) -> Result<Expansion, Error> {
        self.utility.admits(barycenter)?;
        let utility = |x: f64| {
            let [slope, curvature, _] = self.utility.derivatives(x).map(|d| d / self.theta);
            self.utility.value(x) - 0.5 * self.theta * slope * slope * (1.0 - curvature)
        };
        let marginal = |x: f64| {
            let [slope, curvature, third] = self.utility.derivatives(x).map(|d| d / self.theta);
            self.theta * slope * (1.0 - curvature + curvature * curvature + 0.5 * third * slope)
        };
        Ok(Expansion {
            utility: barycenter.expect(&utility, &[])?,
            marginal_utility: barycenter.expect(&marginal, &[])?,
        })
    }

    /// The multiplier case's worst counterpart of the barycentric outcome `x`, by its expansion
    /// `x - u' / theta + u'' u' / theta^2`.
    pub fn expanded_worst_outcome(&self, x: f64) -> f64 {
        let [slope, curvature, _] = self.utility.derivatives(x).map(|d| d / self.theta);
        x - slope * (1.0 - curvature)
    }

    /// The multiplier whose worst case is this penalty's too: the one that equals the penalty's slope
    /// at the distance it leads to.
    fn multiplier(&self, barycenter: &dyn Quantiles) -> Result<f64, Error> {
        if let Some(slope) = constant_slope(self.penalty) {
            return Ok(self.theta * slope);
        }
        // Far below the least workable multiplier, the floor on outcomes would be all there is.
        let least = WorstCase::least_theta(self.utility, barycenter, 2.0 * REFUSED_MASS)?;
        if least.is_infinite() {
            return Ok(self.theta);
        }
        let surplus = |multiplier: f64| {
            if multiplier < least {
                return Ok(-1.0);
            }
            Ok((multiplier / (self.theta * self.marginal_penalty(barycenter, multiplier)?)).ln())
        };
        positive_root(surplus, self.theta.max(least))
    }

    fn marginal_penalty(&self, barycenter: &dyn Quantiles, multiplier: f64) -> Result<f64, Error> {
        let worst = WorstCase::new(self.utility, barycenter, multiplier)?;
        Ok(self.penalty.slope(worst.squared_shift()?))
    }
}
