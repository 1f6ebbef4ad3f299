//! The checker's half that turns prices into a lower bound.

use rayon::prelude::*;

use super::certificate::require;
use super::plain::{
    PROBABILITY_TOLERANCE, cheapest_moves, mean_rates, most_weight, move_cost, risk_rates, totals,
    weighted_sum,
};
use super::prices::{Prices, RiskFloor, YearPrices};
use crate::error::{Error, Watch};
use crate::plan::dates_per_task;
use crate::problem::{CellRisk, Form, Limit, Measure, Problem};

/// Rounding below this part of a typical cost is left in the bound.
const HARMLESS_ROUNDING: f64 = 1e-9;

/// What prices prove.
#[derive(Default)]
pub(super) struct Bound {
    pub value: f64,
    /// The sum of the sizes of the prices behind it.
    pub size: f64,
}

/// A date's costs once its limits are priced.
struct Charges {
    /// Per unit held in each cell.
    holding: Vec<f64>,
    /// Per unit that changes cell.
    moving: f64,
    /// Per unit of a risk that is not linear.
    risk: f64,
    constant: f64,
    /// The sum of the sizes of the limits' charges, which may cancel each other.
    size: f64,
}

pub(super) fn bound(problem: &Problem, prices: &Prices, watch: Watch) -> Result<Bound, Error> {
    let mut bound = Bound {
        value: 0.0,
        size: check_prices(problem, prices)?,
    };
    let mut onward = vec![0.0; problem.cells.len()];
    let mut summed = 0.0;
    if let Some(target) = &problem.target {
        bound.value += weighted_sum(target, &prices.arrival);
        for (cell, onward) in onward.iter_mut().enumerate() {
            summed += target[cell] * prices.arrival[cell].abs();
            // No unit may end where the target holds nothing.
            let is_open = target[cell] > 0.0;
            *onward = if is_open {
                -prices.arrival[cell]
            } else {
                f64::INFINITY
            };
        }
    }
    let dates = (1..problem.years.len())
        .into_par_iter()
        .with_min_len(dates_per_task(problem));
    let by_date: Vec<_> = dates
        .map(|date| watch().and_then(|()| charges(problem, prices, date)))
        .collect();
    for (date, charges) in (1..problem.years.len()).zip(by_date).rev() {
        let charges = watch().and(charges)?;
        bound.value += charges.constant;
        summed += charges.size;
        for (onward, holding) in onward.iter_mut().zip(&charges.holding) {
            *onward += holding;
        }
        let moves = cheapest_moves(problem, date, &onward);
        for (cell, onward) in onward.iter_mut().enumerate() {
            let stay = move_cost(problem, date, cell, cell) + *onward;
            *onward = stay.min(charges.moving + moves[cell]);
        }
    }
    let held = problem.now.iter().zip(onward).filter(|held| *held.0 > 0.0);
    for (share, cost) in held {
        bound.value += share * cost;
        bound.size += share * cost.abs();
    }
    // Huge prices that cancel leave only rounding, which could otherwise prove any plan the best.
    let terms = (problem.cells.len() + problem.rules.len() + problem.years.len()) as f64;
    let rounding = 2.0 * terms.sqrt() * f64::EPSILON * summed;
    bound.value -= (rounding - HARMLESS_ROUNDING * problem.scale).max(0.0);
    require(!bound.value.is_nan(), "the bound is not a number")?;
    Ok(bound)
}

/// Fails unless the prices are of the right number and sign. Returns the sum of their sizes.
fn check_prices(problem: &Problem, prices: &Prices) -> Result<f64, Error> {
    let cells = problem.cells.len();
    let by_cell = || (prices.years.iter()).flat_map(|year| [&year.cell_min, &year.cell_max]);
    let fits = prices.arrival.len() == cells
        && prices.limits.len() == problem.rules.len()
        && prices.years.len() == problem.years.len()
        && by_cell().all(|prices| prices.len() <= cells);
    require(
        fits,
        "the prices have other years, cells or limits than the problem",
    )?;
    let valid = |price: &f64| price.is_finite() && *price >= 0.0;
    require(
        prices.limits.iter().chain(by_cell().flatten()).all(valid),
        "a limit's price is negative or not finite",
    )?;
    let totals = prices.years.iter().flat_map(|year| &year.sector_shares);
    require(
        (prices.arrival.iter().chain(totals)).all(|price| price.is_finite()),
        "an arrival price or a sector's share is not finite",
    )?;
    let mut priced = problem.rules.iter().zip(&prices.limits);
    require(
        priced.all(|(rule, &price)| rule.miss_cost.is_none_or(|cost| price <= cost)),
        "a pathway's price is above the cost of missing it",
    )?;
    let largest = |prices: &Vec<f64>| prices.iter().fold(0.0, |most, price| price.abs().max(most));
    let of_cells: f64 = by_cell().chain([&prices.arrival]).map(largest).sum();
    Ok(prices.limits.iter().sum::<f64>() + of_cells)
}

fn charges(problem: &Problem, prices: &Prices, date: usize) -> Result<Charges, Error> {
    let (settings, year) = (&problem.dates[date], &prices.years[date]);
    let income = (problem.cells.iter()).map(|cell| -settings.income_weight * cell.spread);
    let mut charges = Charges {
        holding: income.collect(),
        moving: 0.0,
        risk: 0.0,
        constant: 0.0,
        size: 0.0,
    };
    charges.add_rules(problem, prices, date);
    charges.add_ranges(problem, year, date);
    let charged = settings.charged.as_ref().unwrap_or(&settings.risk);
    for (risk, price) in [
        (charged, settings.risk_weight),
        (&settings.risk, charges.risk),
    ] {
        if price > 0.0 {
            let rates = rates_below(risk, &year.risk, &problem.now)?;
            for (holding, &column) in charges.holding.iter_mut().zip(&risk.column_of) {
                *holding += price * rates[column];
            }
        }
    }
    // Without a tangent the charge for ambiguity is taken as 0, which is below it too.
    if year.sector_shares.len() == problem.sectors.len() {
        let (gamma, at) = (
            problem.ambiguity * settings.risk_weight,
            &year.sector_shares,
        );
        charges.constant -= gamma / 2.0 * weighted_sum(at, at);
        for (holding, &sector) in charges.holding.iter_mut().zip(&problem.sector_of) {
            *holding += gamma * at[sector];
        }
    }
    Ok(charges)
}

impl Charges {
    fn add_constant(&mut self, charge: f64) {
        self.constant += charge;
        self.size += charge.abs();
    }

    fn add_rules(&mut self, problem: &Problem, prices: &Prices, date: usize) {
        for index in problem.rules_at(date) {
            let (rule, price) = (&problem.rules[index], prices.limits[index]);
            if price == 0.0 {
                continue;
            }
            match (problem.form(rule), &rule.limit) {
                (Form::Turnover, _) => {
                    self.moving += price;
                    self.add_constant(-price * rule.bound);
                }
                (Form::Risk, _) => {
                    self.risk += price;
                    self.add_constant(-price * rule.bound);
                }
                (Form::Row(row), _) => {
                    let mut largest = 0.0_f64;
                    for (cell, coefficient) in row.terms() {
                        self.holding[cell] += price * coefficient;
                        largest = largest.max(coefficient.abs());
                    }
                    self.size += price * largest;
                    self.add_constant(-price * row.rhs);
                }
                (Form::Cells(_), Limit::Floor(cell)) => {
                    self.holding[*cell] -= price;
                    self.add_constant(price * rule.bound);
                }
                // Its prices are by cell.
                (Form::Cells(_), _) => {}
            }
        }
    }

    /// A price on the high end of a range that has none is ignored.
    fn add_ranges(&mut self, problem: &Problem, year: &YearPrices, date: usize) {
        if year.cell_min.is_empty() && year.cell_max.is_empty() {
            return;
        }
        let (low, high) = problem.cell_range(date);
        for (cell, price) in year.cell_min.iter().enumerate() {
            self.holding[cell] -= price;
            self.add_constant(price * low[cell]);
        }
        for (cell, price) in year.cell_max.iter().enumerate() {
            if high[cell].is_finite() {
                self.holding[cell] += price;
                self.add_constant(-price * high[cell]);
            }
        }
    }
}

/// Rates by column that sum to at most the risk, over any portfolio.
fn rates_below(risk: &CellRisk, floor: &RiskFloor, now: &[f64]) -> Result<Vec<f64>, Error> {
    let sums_to_one = |sum: f64| (sum - 1.0).abs() <= PROBABILITY_TOLERANCE;
    match (floor, &risk.measure) {
        (_, Measure::Linear(rates)) => Ok(rates.to_vec()),
        (RiskFloor::None, measure) => {
            risk_rates(measure, &totals(now, &risk.column_of, risk.columns))
        }
        (RiskFloor::Scenarios(weights), Measure::Shortfall(losses, level)) => {
            let most = |row| (1.0 + PROBABILITY_TOLERANCE) * most_weight(losses, *level, row);
            let valid = weights.is_sorted_by(|a, b| a.0 < b.0)
                && weights.iter().all(|&(row, weight)| {
                    row < losses.rows().len() && (0.0..=most(row)).contains(&weight)
                })
                && sums_to_one(weights.iter().map(|(_, weight)| weight).sum());
            require(valid, "the scenarios' weights are not those of a tail")?;
            Ok(mean_rates(losses, weights))
        }
        (RiskFloor::Tangents(tangents), measure) => {
            let valid = tangents
                .iter()
                .all(|(weight, held)| *weight >= 0.0 && held.len() == risk.columns)
                && sums_to_one(tangents.iter().map(|(weight, _)| weight).sum());
            require(valid, "the tangents' weights are not probabilities")?;
            let mut rates = vec![0.0; risk.columns];
            for (weight, held) in tangents {
                for (rate, slope) in rates.iter_mut().zip(risk_rates(measure, held)?) {
                    *rate += weight * slope;
                }
            }
            Ok(rates)
        }
        _ => Err(Error::Certificate(
            "the evidence is for another kind of risk".into(),
        )),
    }
}
