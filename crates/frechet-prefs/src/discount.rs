//! Social discount rates under several models of growth.

use rayon::prelude::*;

use crate::error::{Error, finite, in_range, positive, require, same_count};
use crate::{Crra, Growth, Law, ModelSet, ModelWeights, Quantiles, REFUSED_MASS, WorstCase};

/// The exponential of anything larger nears the ends of the floating-point range.
const MAX_EXPONENT: f64 = 300.0;

/// The preferences that turn growth into discount rates. Rates are per year, compounded continuously.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Discounting {
    utility: Crra,
    theta: f64,
    impatience: f64,
}

/// The discount rates for one horizon.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DiscountRates {
    /// The horizon.
    pub years: f64,
    /// The rate under Frechet preferences: `impatience - ln(M) / years`.
    pub averse: f64,
    /// The rate under the barycenter, taken on trust.
    pub barycentric: f64,
    /// The rate under each model alone.
    pub models: Vec<f64>,
    /// The probability of the outcomes that have no worst case.
    pub unresolved_mass: f64,
}

impl Discounting {
    /// `theta` is the trust in the barycenter, as in [`FrechetUtility`](crate::FrechetUtility), with
    /// today's consumption as the unit. `impatience` is the pure rate of time preference.
    pub fn new(utility: Crra, theta: f64, impatience: f64) -> Result<Self, Error> {
        Ok(Self {
            utility,
            theta: positive("theta", theta)?,
            impatience: finite("the impatience", impatience)?,
        })
    }

    /// Ramsey's formula with its precautionary term, `impatience + g mean - g^2 variance / 2`, from the
    /// yearly mean and variance of growth in the logarithm of consumption.
    pub fn ramsey_rate(&self, mean: f64, variance: f64) -> f64 {
        let aversion = self.utility.risk_aversion();
        self.impatience + aversion * mean - 0.5 * aversion * aversion * variance
    }

    /// The rates at each of `years`. If theta is too low, the error names one that works at them all.
    pub fn term_structure(
        &self,
        models: &[Growth],
        weights: &ModelWeights,
        years: &[f64],
    ) -> Result<Vec<DiscountRates>, Error> {
        same_count("model weights", weights.shares().len(), models.len())?;
        let horizons: Vec<_> = years
            .par_iter()
            .map(|&years| self.rates(models, weights, years))
            .collect();
        let needed = |horizon: &Result<_, Error>| match horizon {
            Err(error @ Error::Unresolved { least_theta, .. }) => {
                Some((*least_theta, error.clone()))
            }
            _ => None,
        };
        match horizons
            .iter()
            .filter_map(needed)
            .max_by(|a, b| a.0.total_cmp(&b.0))
        {
            Some((_, error)) => Err(error),
            None => horizons.into_iter().collect(),
        }
    }

    /// The barycenter is that of consumption itself, not of its logarithm, so it is not lognormal.
    fn rates(
        &self,
        models: &[Growth],
        weights: &ModelWeights,
        years: f64,
    ) -> Result<DiscountRates, Error> {
        let moments = models.iter().map(|model| model.log_moments(years));
        let moments = moments.collect::<Result<Vec<_>, _>>()?;
        let aversion = self.utility.risk_aversion();
        let lognormal = |&(mean, variance): &(f64, f64)| {
            let within = mean.abs() * aversion.max(1.0) <= MAX_EXPONENT && variance <= 100.0;
            require(
                within,
                "the horizon",
                years,
                "a shorter one: consumption by then is out of range",
            )?;
            Law::lognormal(mean, variance.sqrt())
        };
        let laws = moments.iter().map(lognormal).collect::<Result<_, _>>()?;
        let barycenter = ModelSet::new(laws, weights.shares())?;
        let worst = WorstCase::new(&self.utility, &barycenter, self.theta)?;
        let unresolved_mass = worst.unresolved_mass()?;
        if unresolved_mass > REFUSED_MASS {
            let least_theta = WorstCase::least_theta(&self.utility, &barycenter, REFUSED_MASS)?;
            return Err(Error::Unresolved {
                mass: unresolved_mass,
                least_theta,
            });
        }
        let rate =
            |marginal: f64| in_range("the discount rate", self.impatience - marginal.ln() / years);
        let marginal = |consumption: f64| consumption.powf(-aversion);
        let ramsey =
            |(mean, variance): &(f64, f64)| self.ramsey_rate(mean / years, variance / years);
        Ok(DiscountRates {
            years,
            averse: rate(worst.marginal_utility()?)?,
            barycentric: rate(barycenter.expect(&marginal, &[])?)?,
            models: moments.iter().map(ramsey).collect(),
            unresolved_mass,
        })
    }
}

/// What `amount`, due in `years`, is worth today at a continuously compounded `rate`.
pub fn present_value(amount: f64, years: f64, rate: f64) -> Result<f64, Error> {
    in_range("the present value", amount * (-rate * years).exp())
}
