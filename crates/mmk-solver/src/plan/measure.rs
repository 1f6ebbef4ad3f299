//! A path with its trades, and everything measured on it.

use frechet_prefs::Ambiguity;
use rayon::prelude::*;

use super::status::LimitStatus;
use crate::error::{Error, UNWATCHED, Watch};
use crate::problem::{Problem, dot};

/// What is left of a holding after its sales is rounding if it is smaller than this.
const ROUNDING: f64 = 1e-14;
/// Fewer shares than this are measured sooner than another thread wakes.
const WORTH_A_THREAD: usize = 10_000;

/// The fewest dates that are worth a thread.
pub(crate) fn dates_per_task(problem: &Problem) -> usize {
    WORTH_A_THREAD.div_ceil(problem.cells.len())
}

/// A share of the book that changes cell.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Trade {
    /// The cell that is sold.
    pub from: usize,
    /// The cell that is bought.
    pub to: usize,
    /// The share of the whole book.
    pub share: f64,
}

/// One year of a plan, with the step that ends in it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Year {
    /// The calendar year.
    pub year: i32,
    /// The share of the book in each cell.
    pub shares: Vec<f64>,
    /// The trades since the year before. By borrower, who is paired with whom means nothing.
    pub trades: Vec<Trade>,
    /// The sum of those trades.
    pub turnover: f64,
    /// Their weighted cost.
    pub transport_cost: f64,
    /// The mean score of the cells that have one.
    pub mean_score: f64,
    /// The risk, before its weight.
    pub risk: f64,
    /// Each sector's part of the risk, in the order of [`Problem::sectors`].
    pub sector_risk: Vec<f64>,
    /// The weighted risk in the objective; 0 unless the year is decided.
    pub risk_cost: f64,
    /// The weighted charge for ambiguity.
    pub ambiguity_cost: f64,
    /// The weighted income, which the objective subtracts.
    pub income: f64,
    /// What missing the soft pathways costs.
    pub miss_cost: f64,
}

/// The shares at every date and the trades into each, not yet measured.
#[derive(Debug, Clone)]
pub(crate) struct Schedule {
    pub path: Vec<Vec<f64>>,
    /// Empty at date 0.
    pub trades: Vec<Vec<Trade>>,
}

impl Schedule {
    /// Follows the trades from today's shares, and ends exactly on the target if there is one.
    pub fn follow(problem: &Problem, trades: Vec<Vec<Trade>>) -> Self {
        let mut path = vec![problem.now.clone()];
        for (before, trades) in trades[1..].iter().enumerate() {
            let mut shares = kept(&path[before], trades);
            trades
                .iter()
                .for_each(|trade| shares[trade.to] += trade.share);
            path.push(shares);
        }
        if let Some(target) = &problem.target {
            path[problem.last_date()].clone_from(target);
        }
        Self { path, trades }
    }

    /// The same schedule with cell `i` renamed `order[i]`.
    pub fn renamed(mut self, order: &[usize]) -> Self {
        self.path
            .iter_mut()
            .for_each(|shares| *shares = scatter(shares, order));
        for trades in &mut self.trades {
            for trade in trades.iter_mut() {
                (trade.from, trade.to) = (order[trade.from], order[trade.to]);
            }
            trades.sort_by_key(|trade| (trade.from, trade.to));
        }
        self
    }
}

/// Moves `values[i]` to place `order[i]`.
pub(crate) fn scatter(values: &[f64], order: &[usize]) -> Vec<f64> {
    let mut placed = vec![0.0; values.len()];
    values
        .iter()
        .zip(order)
        .for_each(|(&value, &place)| placed[place] = value);
    placed
}

/// The shares that stay put through a step.
fn kept(before: &[f64], trades: &[Trade]) -> Vec<f64> {
    let mut kept = before.to_vec();
    trades
        .iter()
        .for_each(|trade| kept[trade.from] -= trade.share);
    kept.into_iter()
        .map(|share| if share < ROUNDING { 0.0 } else { share })
        .collect()
}

/// A path through the years, with its trades, costs and standing against the limits.
#[derive(Debug, Clone, PartialEq)]
pub struct Plan {
    pub(crate) years: Vec<Year>,
    pub(crate) limits: Vec<LimitStatus>,
}

impl Plan {
    pub(crate) fn measure(problem: &Problem, schedule: Schedule) -> Result<Self, Error> {
        Self::measure_watched(problem, schedule, UNWATCHED)
    }

    pub(crate) fn measure_watched(
        problem: &Problem,
        schedule: Schedule,
        watch: Watch,
    ) -> Result<Self, Error> {
        let Schedule { path, trades } = schedule;
        problem.anticipate_risks(path.iter().map(Vec::as_slice).enumerate());
        let measured = |(date, trades): (usize, Vec<Trade>)| {
            watch()?;
            let cost = match date {
                0 => 0.0,
                _ => transport_cost(problem, date, &path[date - 1], &trades),
            };
            let mut year = measure_year(problem, date, path[date].clone(), trades, cost)?;
            let status =
                |rule| LimitStatus::new(problem, rule, &year.shares, year.turnover, year.risk);
            let rules = problem.rules[problem.rules_at(date)].par_iter();
            let limits: Vec<_> = rules.with_min_len(WORTH_A_THREAD).map(status).collect();
            year.miss_cost =
                (limits.iter().flat_map(|limit| limit.miss_cost)).fold(0.0, |sum, cost| sum + cost);
            Ok((year, limits))
        };
        let dates = trades
            .into_par_iter()
            .enumerate()
            .with_min_len(dates_per_task(problem));
        let (years, limits): (_, Vec<_>) = dates.map(measured).collect::<Result<_, Error>>()?;
        let limits = limits.into_iter().flatten().collect();
        Ok(Self { years, limits })
    }

    pub(crate) fn schedule(&self) -> Schedule {
        let (path, trades) = self
            .years
            .iter()
            .map(|year| (year.shares.clone(), year.trades.clone()))
            .unzip();
        Schedule { path, trades }
    }

    /// Every year, today first.
    pub fn years(&self) -> &[Year] {
        &self.years
    }

    /// Every limit in every year, in order of year.
    pub fn limits(&self) -> &[LimitStatus] {
        &self.limits
    }

    /// Whether no limit is broken.
    pub fn meets_limits(&self) -> bool {
        !self.limits.iter().any(LimitStatus::is_broken)
    }

    /// Transport cost, plus risk cost, plus the charges for ambiguity and for missed pathways,
    /// less income.
    pub fn objective(&self) -> f64 {
        self.transport_cost() + self.risk_cost() + self.ambiguity_cost() + self.miss_cost()
            - self.income()
    }

    /// The weighted cost of all the steps.
    pub fn transport_cost(&self) -> f64 {
        self.years.iter().map(|year| year.transport_cost).sum()
    }

    /// The weighted risk of the decided years.
    pub fn risk_cost(&self) -> f64 {
        self.years.iter().map(|year| year.risk_cost).sum()
    }

    /// The weighted charge for ambiguity in the decided years.
    pub fn ambiguity_cost(&self) -> f64 {
        self.years.iter().map(|year| year.ambiguity_cost).sum()
    }

    /// What missing the soft pathways costs in the decided years.
    pub fn miss_cost(&self) -> f64 {
        self.years.iter().map(|year| year.miss_cost).sum()
    }

    /// The weighted income of the decided years.
    pub fn income(&self) -> f64 {
        self.years.iter().map(|year| year.income).sum()
    }
}

fn transport_cost(problem: &Problem, date: usize, before: &[f64], trades: &[Trade]) -> f64 {
    let step = problem.step(date);
    // Staying costs something only in a matrix.
    let stays = step.formula.is_none().then(|| kept(before, trades));
    let stays = (stays.into_iter().flatten().enumerate())
        .filter(|&(_, share)| share > 0.0)
        .map(|(cell, share)| (cell, cell, share));
    let moves = trades
        .iter()
        .map(|trade| (trade.from, trade.to, trade.share));
    let costs = stays
        .chain(moves)
        .map(|(from, to, share)| share * step.between(from, to));
    costs.fold(0.0, |sum, cost| sum + cost)
}

fn measure_year(
    problem: &Problem,
    date: usize,
    shares: Vec<f64>,
    trades: Vec<Trade>,
    transport_cost: f64,
) -> Result<Year, Error> {
    let settings = &problem.dates[date];
    let rates = settings.risk.by_cell(
        &settings
            .risk
            .tangent(&settings.risk.column_shares(&shares))?,
    );
    let risk = dot(&rates, &shares);
    let charged = settings.charged.as_ref().and_then(|risk| risk.linear());
    let cell_risk: Vec<f64> = rates
        .iter()
        .zip(&shares)
        .map(|(rate, share)| rate * share)
        .collect();
    let sector_shares = problem.sector_shares(&shares);
    let spread: f64 = problem
        .cells
        .iter()
        .zip(&shares)
        .map(|(cell, share)| cell.spread * share)
        .sum();
    Ok(Year {
        year: problem.years[date],
        turnover: trades.iter().fold(0.0, |sum, trade| sum + trade.share),
        transport_cost,
        mean_score: problem.mean_score(date, &shares),
        risk,
        sector_risk: problem.sector_shares(&cell_risk),
        risk_cost: settings.risk_weight * charged.map_or(risk, |rates| dot(&rates, &shares)),
        ambiguity_cost: concentration_charge(problem.concentration_weight(date), &sector_shares),
        income: settings.income_weight * spread,
        miss_cost: 0.0,
        shares,
        trades,
    })
}

/// The Frechet charge for doubting the sectors' loss rates.
fn concentration_charge(gamma: f64, sector_shares: &[f64]) -> f64 {
    Ambiguity::new(gamma).map_or(0.0, |ambiguity| ambiguity.linear_charge(sector_shares))
}
