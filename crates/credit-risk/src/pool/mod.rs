//! Pools of unlike borrowers who share one factor.

mod beta;
mod curve;
mod gamma;
mod shortfall;
mod strata;

use std::sync::OnceLock;

use otrisk_numerics::compensated_sum;
use otrisk_simplex::Shares;
use rayon::prelude::*;

pub use beta::BetaLaw;
use curve::Curve;
pub use gamma::GammaLaw;

use crate::error::require;
use crate::{Error, FactorLaw, Measure, Obligor};

/// Obligors are summed in blocks of a fixed size, so the thread count cannot change a result.
const BLOCK: usize = 4096;

/// A large pool of borrowers who share one factor, such as a sector.
///
/// While no beta is negative, losses rise with the factor. VaR is then the loss at the factor's
/// quantile and ES its mean over the factor's tail, so both add up across pools. Figures are per
/// unit lent with nothing recovered, and good to about 1e-9.
#[derive(Debug, Clone)]
pub struct Pool {
    borrowers: Borrowers,
    curve: OnceLock<Result<Curve, Error>>,
}

#[derive(Debug, Clone)]
enum Borrowers {
    Laws(BetaLaw, GammaLaw),
    Listed(Vec<Obligor>, Shares),
}

impl Pool {
    /// Borrowers whose beta and gamma are drawn independently from two laws.
    pub fn new(betas: BetaLaw, gammas: GammaLaw) -> Self {
        Self {
            borrowers: Borrowers::Laws(betas, gammas),
            curve: OnceLock::new(),
        }
    }

    /// Kinds of borrower, each with its exposure in any unit.
    pub fn from_obligors(
        obligors: impl IntoIterator<Item = (Obligor, f64)>,
    ) -> Result<Self, Error> {
        let (obligors, exposures): (_, Vec<f64>) = obligors.into_iter().unzip();
        let borrowers = Borrowers::Listed(obligors, Shares::from_weights(exposures)?);
        Ok(Self {
            borrowers,
            curve: OnceLock::new(),
        })
    }

    /// Whether some borrowers default less as the factor rises.
    pub fn has_negative_beta(&self) -> bool {
        match &self.borrowers {
            Borrowers::Laws(betas, _) => betas.has_negative(),
            Borrowers::Listed(obligors, _) => obligors.iter().any(|obligor| obligor.beta() < 0.0),
        }
    }

    /// The loss when the factor has the given value.
    pub fn loss(&self, factor: f64) -> Result<f64, Error> {
        require(factor.is_finite(), "the factor", factor, "a finite number")?;
        match &self.borrowers {
            Borrowers::Laws(betas, gammas) => {
                betas.mean(|loading| Ok(gammas.default_rate(loading.beta * factor, loading.noise)))
            }
            Borrowers::Listed(obligors, shares) => weighted_mean(obligors, shares, |obligor| {
                Ok(obligor.conditional_pd(factor))
            }),
        }
    }

    /// The expected loss, VaR or ES under a standard factor.
    ///
    /// With a negative beta, VaR and ES are refused: use
    /// [`LossSample::from_pools`](crate::LossSample::from_pools).
    pub fn risk(&self, measure: Measure) -> Result<f64, Error> {
        self.risk_under(measure, FactorLaw::STANDARD)
    }

    /// As [`risk`](Self::risk), when the factor has another law, such as after a stress.
    pub fn risk_under(&self, measure: Measure, factor: FactorLaw) -> Result<f64, Error> {
        if measure != Measure::Expected && self.has_negative_beta() {
            return Err(Error::NegativeBeta);
        }
        let (betas, gammas) = match &self.borrowers {
            Borrowers::Laws(betas, gammas) => (betas, *gammas),
            Borrowers::Listed(obligors, shares) => {
                return weighted_mean(obligors, shares, |obligor| {
                    obligor.under(factor).risk(measure)
                });
            }
        };
        match measure {
            Measure::Expected if factor == FactorLaw::STANDARD => Ok(gammas.default_rate(0.0, 1.0)),
            Measure::Expected => betas.mean(|loading| {
                let noise = loading.noise.hypot(loading.beta * factor.deviation());
                Ok(gammas.default_rate(loading.beta * factor.mean(), noise))
            }),
            Measure::ValueAtRisk(level) => self.loss(factor.at(level.factor())),
            Measure::ExpectedShortfall(level) if factor == FactorLaw::STANDARD => {
                shortfall::shortfall(betas, gammas, level)
            }
            Measure::ExpectedShortfall(level) => {
                self.curve()?
                    .mean_between(factor, level.factor(), f64::INFINITY)
            }
        }
    }

    /// Fitted on first use, outside any lock: a thread that waits inside the fit takes on other work.
    fn curve(&self) -> Result<&Curve, Error> {
        if self.curve.get().is_none() {
            let _ = self.curve.set(Curve::fit(|factor| self.loss(factor)));
        }
        self.curve.wait().as_ref().map_err(Error::clone)
    }
}

impl From<Obligor> for Pool {
    fn from(obligor: Obligor) -> Self {
        Self::from_obligors([(obligor, 1.0)]).expect("one unit is a valid exposure")
    }
}

fn weighted_mean(
    obligors: &[Obligor],
    shares: &[f64],
    f: impl Fn(Obligor) -> Result<f64, Error> + Sync,
) -> Result<f64, Error> {
    let block = |(obligors, shares): (&[Obligor], &[f64])| {
        obligors
            .iter()
            .zip(shares)
            .map(|(&obligor, share)| Ok(share * f(obligor)?))
            .sum()
    };
    let sums: Result<Vec<f64>, Error> = obligors
        .par_chunks(BLOCK)
        .zip(shares.par_chunks(BLOCK))
        .map(block)
        .collect();
    Ok(compensated_sum(sums?))
}
