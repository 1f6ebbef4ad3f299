//! The evidence that a plan is optimal.

use crate::plan::{Schedule, scatter};
use crate::{Error, Limit, Plan, Problem};

/// Objectives smaller than this part of a typical cost count as zero, where a relative gap has no
/// meaning.
const NEGLIGIBLE_OBJECTIVE: f64 = 1e-4;

/// A linear function of the shares that is nowhere above a year's convex risk.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum RiskFloor {
    /// The risk is linear, or plays no part.
    #[default]
    None,
    /// The mean loss under these probabilities of scenarios, none above `1 / tail size`.
    Scenarios(Vec<(usize, f64)>),
    /// A weighted mean of tangents, each at the given shares of the measure's columns.
    Tangents(Vec<(f64, Vec<f64>)>),
}

/// The prices that belong to one year.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct YearPrices {
    /// The multiplier of `cell_max` on each cell; empty without that limit.
    pub cell_max: Vec<f64>,
    /// What stands in for the convex risk.
    pub risk: RiskFloor,
    /// The sector shares at which the charge for ambiguity is replaced by its tangent.
    pub sector_shares: Vec<f64>,
}

/// Dual values. Any prices give a valid [`lower_bound`](crate::lower_bound); good ones give a
/// tight one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Prices {
    /// What arriving in each cell in the target's year is worth; zeros for an open end.
    pub arrival: Vec<f64>,
    /// A multiplier for each of [`Plan::limits`].
    pub limits: Vec<f64>,
    /// One for each year, today first.
    pub years: Vec<YearPrices>,
}

impl Prices {
    /// Prices that ignore every limit and the target.
    pub fn zero(problem: &Problem) -> Self {
        Self {
            arrival: vec![0.0; problem.cells.len()],
            limits: vec![0.0; problem.rules.len()],
            years: vec![YearPrices::default(); problem.years.len()],
        }
    }
}

/// A lower bound on every plan's objective, and how near a plan comes to it.
#[derive(Debug, Clone, PartialEq)]
pub struct Certificate {
    pub(crate) lower_bound: f64,
    pub(crate) gap: f64,
    pub(crate) residual: f64,
    pub(crate) prices: Prices,
}

impl Certificate {
    /// No plan within the limits has a lower objective.
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// The objective less the bound, over the size of the objective. An objective near zero is
    /// taken to be a ten-thousandth of a typical move's cost.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// The most by which the trades miss the path or a limit is broken.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The prices from which the bound follows.
    pub fn prices(&self) -> &Prices {
        &self.prices
    }
}

pub(crate) fn relative_gap(problem: &Problem, objective: f64, bound: f64) -> f64 {
    (objective - bound) / objective.abs().max(NEGLIGIBLE_OBJECTIVE * problem.scale)
}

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
        let plan = Plan::measure(problem, schedule)?;
        let certificate = crate::verify(problem, &plan, &prices)?;
        Ok(Self { plan, certificate })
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
        prices
            .years
            .iter_mut()
            .for_each(|year| year.cell_max = scatter(&year.cell_max, order));
        let place = |rule: &crate::problem::Rule| {
            let key = (rule.date, &renamed(&rule.limit, order));
            problem
                .rules
                .partition_point(|rule| (rule.date, &rule.limit) < key)
        };
        let places: Vec<usize> = sorted.rules.iter().map(place).collect();
        prices.limits = scatter(&prices.limits, &places);
        let mut solution = Self::certify(problem, self.plan.schedule().renamed(order), prices)?;
        for (status, place) in self.plan.limits.iter().zip(places) {
            solution.plan.limits[place].shadow_price = status.shadow_price;
        }
        Ok(solution)
    }
}

/// The limit with cell `i` renamed `order[i]`.
pub(crate) fn renamed(limit: &Limit, order: &[usize]) -> Limit {
    match limit {
        Limit::Floor(cell) => Limit::Floor(order[*cell]),
        other => other.clone(),
    }
}
