//! The plan that ignores the limits: often the answer, and otherwise a start.

use super::routes;
use crate::outcome::{Run, SolveError};
use crate::plan::Schedule;
use crate::problem::Problem;
use crate::proof::{Prices, RiskFloor};

/// The best plan without limits, with any convex risk replaced by its tangent at today's shares.
pub(crate) fn without_limits(
    problem: &Problem,
    run: &Run,
) -> Result<(Schedule, Prices), SolveError> {
    // Every plan's risk is measured at both ends.
    let end = problem.target().map(|target| (problem.last_date(), target));
    problem.anticipate_risks([(0, problem.now())].into_iter().chain(end));
    let sector_shares = problem.sector_shares(&problem.now);
    let mut years = Prices::zero(problem).years;
    let mut holding = Vec::new();
    for (date, (settings, year)) in problem.dates.iter().zip(&mut years).enumerate() {
        let mut costs = problem.holding_costs(date);
        if settings.risk_weight > 0.0 && settings.risk.linear().is_none() {
            let held = settings.risk.column_shares(&problem.now);
            let rates = settings.risk.by_cell(&settings.risk.tangent(&held)?);
            costs
                .iter_mut()
                .zip(rates)
                .for_each(|(cost, rate)| *cost += settings.risk_weight * rate);
            year.risk = RiskFloor::Tangents(vec![(1.0, held)]);
        }
        if problem.concentration_weight(date) > 0.0 {
            let slopes = problem
                .sector_of
                .iter()
                .map(|&sector| problem.concentration_weight(date) * sector_shares[sector]);
            costs
                .iter_mut()
                .zip(slopes)
                .for_each(|(cost, slope)| *cost += slope);
            year.sector_shares.clone_from(&sector_shares);
        }
        holding.push(costs);
    }
    let (schedule, prices) = routes::solve(problem, &holding, run)?;
    Ok((schedule, Prices { years, ..prices }))
}
