//! Means of a pool's loss over ranges of the factor.

use otrisk_numerics::{GaussRule, Tolerance, integrate, normal};
use rayon::prelude::*;

use super::Pool;
use super::curve::Curve;
use super::gamma::REACH;
use crate::sample::check_size;
use crate::{Error, FactorLaw, LossSample};

/// Two Gauss nodes are exact to 1e-9 on a slice of the factor this narrow.
const NARROW: f64 = 0.01;
/// The fitted curve itself is good to about 1e-9.
const MEAN_TOLERANCE: Tolerance = Tolerance::relative(1e-10).or_absolute(1e-18);

impl Curve {
    /// The mean loss given that the factor is `low` to `high` standard deviations from its mean.
    pub(super) fn mean_between(
        &self,
        factor: FactorLaw,
        low: f64,
        high: f64,
    ) -> Result<f64, Error> {
        let (low, high) = (
            low.max(high.min(0.0) - REACH),
            high.min(low.max(0.0) + REACH),
        );
        let joints = self
            .joints()
            .map(|joint| (joint - factor.mean()) / factor.deviation());
        let (mut sum, mut from) = (0.0, low);
        for to in joints.filter(|&z| z > low && z < high).chain([high]) {
            sum += integrate(
                |z| normal::pdf(z) * self.at(factor.at(z)),
                from,
                to,
                MEAN_TOLERANCE,
            )?;
            from = to;
        }
        Ok(sum / (normal::survival(low) - normal::survival(high)))
    }
}

impl LossSample {
    /// Scenarios for pools that share one factor, with nothing random in them: the factor's range
    /// is cut into `paths` equally likely slices, and each scenario is the mean loss in one slice.
    ///
    /// This serves pools with negative betas, whose worst outcomes may lie at either end.
    pub fn from_pools(pools: &[Pool], factor: FactorLaw, paths: usize) -> Result<Self, Error> {
        check_size(paths, pools.len())?;
        let curves = pools
            .par_iter()
            .map(Pool::curve)
            .collect::<Result<Vec<_>, _>>()?;
        let rule = GaussRule::legendre(2)?;
        let edge = |index: usize| normal::quantile(index as f64 / paths as f64);
        let mut rates = vec![0.0; paths * pools.len()];
        rates
            .par_chunks_mut(pools.len())
            .enumerate()
            .try_for_each(|(index, row)| {
                let (low, high) = (edge(index), edge(index + 1));
                let nodes = [0, 1].map(|node| low + (high - low) * rule.points()[node].0);
                let [left, right] = nodes.map(normal::pdf);
                for (rate, curve) in row.iter_mut().zip(&curves) {
                    *rate = if high - low <= NARROW {
                        let [first, second] = nodes.map(|z| curve.at(factor.at(z)));
                        (left * first + right * second) / (left + right)
                    } else {
                        curve.mean_between(factor, low, high)?
                    };
                }
                Ok::<(), Error>(())
            })?;
        Self::new(pools.len(), rates)
    }
}
