//! Reads a plan and prices back from Clarabel, and has them checked like any method's.

use super::clarabel::{self, Point};
use super::network::Moves;
use super::program::Program;
use super::statement::Statement;
use crate::methods::forest::{DUST, sparsify};
use crate::outcome::{Run, SolveError, StopReason};
use crate::plan::{Schedule, Trade};
use crate::problem::{Measure, Problem};
use crate::proof::{Prices, RiskFloor, Solution};

/// Fine enough for Clarabel's objective to judge the fast methods' by.
const OBJECTIVE_TOLERANCE: f64 = 1e-10;
/// Clarabel judges its breaches against the size of its point, so at high prices they can be worth
/// much of the objective. Past this part of it, that is no answer.
const MOST_GAIN: f64 = 1e-6;
/// The trades must add up to the path within 1e-9, whatever the number of them. Clarabel may stall
/// before it gets this far, and the checker then judges what it has.
const PLAN_TOLERANCE: f64 = 1e-12;
/// An interior point stays about this part of an average cell's share away from each bound.
const BLUR: f64 = 1e-6;

/// The least objective on Clarabel's own word, or `None` if it finds the limits infeasible.
pub(crate) fn least_objective(
    program: &Program,
    scale: f64,
    run: &Run,
) -> Result<Option<f64>, SolveError> {
    match clarabel::solve(program, scale, OBJECTIVE_TOLERANCE, run)? {
        Some(point)
            if !point.is_solved
                || point.gain_by_breach(program) > MOST_GAIN * point.objective.abs().max(scale) =>
        {
            Err(StopReason::NotConverged.into())
        }
        point => Ok(point.map(|point| point.objective)),
    }
}

/// The optimal plan, or `None` if Clarabel gives none that the checker accepts.
pub(crate) fn optimise(problem: &Problem, run: &Run) -> Result<Option<Solution>, SolveError> {
    let statement = Statement::new(problem)?;
    let Some(point) = clarabel::solve(&statement.program, problem.scale, PLAN_TOLERANCE, run)?
    else {
        return Ok(None);
    };
    let answer = Answer {
        problem,
        statement,
        point,
    };
    let certify = |blur: f64| {
        let schedule = answer.schedule(blur)?;
        let prices = answer.prices(&schedule.path);
        let shadow_prices = prices.per_unit_of_bound(problem, &schedule.path);
        let solution = Solution::certify(problem, schedule, prices).ok()?;
        let limits = solution.plan.limits.iter().zip(shadow_prices);
        let binding: Vec<f64> = limits
            .map(
                |(limit, price)| match limit.slack <= BLUR * limit.bound.abs().max(1.0) {
                    true => price,
                    false => 0.0,
                },
            )
            .collect();
        (solution.certificate.gap <= run.options.tolerance).then(|| solution.priced(binding))
    };
    // A plan without the blur has no dust trades, but only the checker knows if it is still sound.
    Ok(certify(BLUR / problem.cells.len() as f64).or_else(|| certify(DUST)))
}

struct Answer<'a> {
    problem: &'a Problem,
    statement: Statement,
    point: Point,
}

impl Answer<'_> {
    /// Differences of less than `blur` are taken to be none.
    fn schedule(&self, blur: f64) -> Option<Schedule> {
        let (mut path, mut trades) = (vec![self.problem.now.clone()], vec![Vec::new()]);
        for date in 1..self.problem.years.len() {
            let shares = self.shares(date, &path[date - 1], blur);
            trades.push(self.trades(date, &path[date - 1], &shares, blur)?);
            path.push(shares);
        }
        Some(Schedule { path, trades })
    }

    fn shares(&self, date: usize, before: &[f64], blur: f64) -> Vec<f64> {
        let mut freest = None;
        let columns = self.statement.holdings[date].cells.iter().enumerate();
        let share = |(cell, &column): (usize, &usize)| {
            let variable = &self.statement.program.variables[column];
            let within = |share: f64| share.max(variable.low).min(variable.high);
            let share = within(self.point.values[column]);
            let marks = [within(before[cell]), variable.low, variable.high];
            let (mark, room) = (marks.map(|mark| (mark, (mark - share).abs())).into_iter())
                .fold((share, f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a });
            if room <= blur {
                return mark;
            }
            if freest.is_none_or(|(_, most)| room > most) {
                freest = Some((cell, room));
            }
            share
        };
        let mut shares: Vec<f64> = columns.map(share).collect();
        if let Some((cell, _)) = freest {
            shares[cell] += 1.0 - shares.iter().sum::<f64>();
        }
        shares
    }

    fn trades(&self, date: usize, before: &[f64], after: &[f64], blur: f64) -> Option<Vec<Trade>> {
        let (problem, values) = (self.problem, &self.point.values);
        let stays: Vec<f64> = match &self.statement.moves[date - 1] {
            Moves::Flows(flows) => {
                let moves = flows.iter().filter(|flow| flow.0 != flow.1);
                let trades = moves.map(|&(from, to, flow)| Trade {
                    from: from as usize,
                    to: to as usize,
                    share: values[flow as usize],
                });
                let trades = trades.filter(|trade| trade.share > blur).collect();
                return Some(sparsify(problem, date, trades));
            }
            Moves::Stays(stays) => stays.iter().map(|&stay| values[stay]).collect(),
            Moves::Purchases(_) => before.to_vec(),
        };
        // With what stays fixed, so is the turnover, and the rest is plain transport.
        let moving = |shares: &[f64]| -> Vec<f64> {
            let moving = |cell: usize| match before[cell].min(after[cell]) {
                most if stays[cell] >= most - blur => shares[cell] - most,
                _ if stays[cell] <= blur => shares[cell],
                _ => shares[cell] - stays[cell],
            };
            (0..shares.len()).map(moving).collect()
        };
        let (sold, mut bought) = (moving(before), moving(after));
        let (offered, wanted): (f64, f64) = (sold.iter().sum(), bought.iter().sum());
        if offered.min(wanted) <= DUST {
            return Some(Vec::new());
        }
        (bought.iter_mut()).for_each(|share| *share *= offered / wanted);
        problem.cheapest_trades(date, &sold, &bought).ok()
    }

    fn prices(&self, path: &[Vec<f64>]) -> Prices {
        let (problem, point) = (self.problem, &self.point);
        let mut prices = Prices::zero(problem);
        for (index, row) in self.statement.rule_rows.iter().enumerate() {
            let most = problem.rules[index].miss_cost.unwrap_or(f64::INFINITY);
            prices.limits[index] = row.map_or(0.0, |row| point.multipliers[row].clamp(0.0, most));
        }
        let pressures = |date: usize| {
            let shares = self.statement.holdings[date].cells.iter();
            shares.map(|&share| point.pressures[share])
        };
        for date in problem.decided() {
            let year = &mut prices.years[date];
            year.cell_max = pressures(date).map(|pressure| pressure.max(0.0)).collect();
            year.cell_min = pressures(date)
                .map(|pressure| (-pressure).max(0.0))
                .collect();
            year.sector_shares = problem.sector_shares(&path[date]);
            year.risk = self.tail(date);
        }
        if problem.target.is_some() {
            prices.arrival = (pressures(problem.last_date()).map(|pressure| -pressure)).collect();
        }
        prices
    }

    /// The scenarios' multipliers, scaled and trimmed until they are exactly a tail's weights.
    fn tail(&self, date: usize) -> RiskFloor {
        let multipliers = &self.point.multipliers[self.statement.scenario_rows[date].clone()];
        let total: f64 = multipliers.iter().sum();
        let Measure::Shortfall(losses, level) = &self.problem.dates[date].risk.measure else {
            return RiskFloor::None;
        };
        if total <= 0.0 {
            return RiskFloor::None;
        }
        let most = |scenario: usize| losses.tail_weight(scenario, *level);
        let mut weights: Vec<(usize, f64)> = (multipliers.iter().enumerate())
            .map(|(scenario, price)| (scenario, (price / total).clamp(0.0, most(scenario))))
            .collect();
        let held: f64 = weights.iter().map(|weight| weight.1).sum();
        let filled = ((1.0 - held) / (level.tail().recip() - held)).clamp(0.0, 1.0);
        for (scenario, weight) in &mut weights {
            *weight += filled * (most(*scenario) - *weight);
        }
        RiskFloor::Scenarios(weights)
    }
}
