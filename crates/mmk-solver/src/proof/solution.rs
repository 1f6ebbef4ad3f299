//! A plan together with its evidence.

use super::certificate::Certificate;
use super::prices::Prices;
use super::verify::verify_as_stated;
use crate::error::{Error, UNWATCHED, Watch};
use crate::plan::{Plan, Schedule, scatter};
use crate::problem::{Problem, Rule};

/// A plan within the limits, and its certificate.
#[derive(Debug, Clone, PartialEq)]
pub struct Solution {
    pub(crate) plan: Plan,
    pub(crate) certificate: Certificate,
}

impl Solution {
    /// The path, trades and costs.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The evidence.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    pub(crate) fn certify(
        problem: &Problem,
        schedule: Schedule,
        prices: Prices,
    ) -> Result<Self, Error> {
        Self::certify_watched(problem, schedule, prices, UNWATCHED)
    }

    pub(crate) fn certify_watched(
        problem: &Problem,
        schedule: Schedule,
        prices: Prices,
        watch: Watch,
    ) -> Result<Self, Error> {
        let plan = Plan::measure_watched(problem, schedule, watch)?;
        let certificate = verify_as_stated(problem, &plan, prices, watch)?;
        Ok(Self { plan, certificate })
    }

    /// Sets the limits' shadow prices, given one for each rule.
    pub(crate) fn priced(mut self, shadow_prices: impl IntoIterator<Item = f64>) -> Self {
        for (limit, price) in self.plan.limits.iter_mut().zip(shadow_prices) {
            limit.shadow_price = price;
        }
        self
    }

    /// Carries a solution of `sorted` back to `problem`, and certifies it there.
    pub(crate) fn restored(
        self,
        sorted: &Problem,
        problem: &Problem,
        order: &[usize],
    ) -> Result<Self, Error> {
        let mut prices = self.certificate.prices;
        prices.arrival = scatter(&prices.arrival, order);
        for year in &mut prices.years {
            year.cell_min = scatter(&year.cell_min, order);
            year.cell_max = scatter(&year.cell_max, order);
        }
        let place = |rule: &Rule| {
            let key = (rule.date, &rule.limit.renamed(order));
            (problem.rules).partition_point(|rule| (rule.date, &rule.limit) < key)
        };
        let places: Vec<usize> = sorted.rules.iter().map(place).collect();
        prices.limits = scatter(&prices.limits, &places);
        let shadow_prices = self.plan.limits.iter().map(|status| status.shadow_price);
        let shadow_prices = scatter(&shadow_prices.collect::<Vec<_>>(), &places);
        let schedule = self.plan.schedule().renamed(order);
        Ok(Self::certify(problem, schedule, prices)?.priced(shadow_prices))
    }
}
