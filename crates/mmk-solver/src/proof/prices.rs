//! The dual values from which a lower bound follows.

use crate::problem::{Form, Limit, Problem, Rule, Tightest};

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
    /// The multiplier on the high end of each cell's [range](Problem::cell_range); empty for none.
    pub cell_max: Vec<f64>,
    /// The same for the low end.
    pub cell_min: Vec<f64>,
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
    /// A multiplier for each of [`Plan::limits`](crate::Plan::limits).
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

    /// For each rule, how far the bound from these prices falls per unit that the rule is loosened,
    /// near `path`. At optimal prices and shares, that is its shadow price.
    pub(crate) fn per_unit_of_bound(&self, problem: &Problem, path: &[Vec<f64>]) -> Vec<f64> {
        let slope = |(rule, &price): (&Rule, &f64)| match (problem.form(rule), &rule.limit) {
            _ if price == 0.0 => 0.0,
            (Form::Row(row), _) => price * row.slope(&path[rule.date]),
            (Form::Turnover | Form::Risk, _) | (_, Limit::Floor(_)) => price,
            (Form::Cells(_), _) => 0.0,
        };
        let mut slopes: Vec<f64> = problem.rules.iter().zip(&self.limits).map(slope).collect();
        self.each_range_price(problem, |_, end, price| {
            slopes[end.rule] += price * end.slope
        });
        slopes
    }

    /// Calls `visit` with each price on an end of a cell's range, and the rule that sets that end.
    pub(crate) fn each_range_price(
        &self,
        problem: &Problem,
        mut visit: impl FnMut(RangeEnd, Tightest, f64),
    ) {
        for (date, year) in self.years.iter().enumerate() {
            if year
                .cell_min
                .iter()
                .chain(&year.cell_max)
                .all(|&price| price == 0.0)
            {
                continue;
            }
            for (cell, ends) in problem.tightest(date).into_iter().enumerate() {
                for (side, prices) in [&year.cell_min, &year.cell_max].into_iter().enumerate() {
                    if let (Some(end), Some(&price)) = (ends[side], prices.get(cell))
                        && price != 0.0
                    {
                        visit((date, side, cell), end, price);
                    }
                }
            }
        }
    }
}

/// A date, 0 for the low end or 1 for the high, and a cell.
pub(crate) type RangeEnd = (usize, usize, usize);
