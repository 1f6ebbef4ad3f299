//! Chooses the method, and says why when there is no plan.

use crate::layered::{Holding, Layered};
use crate::options::Run;
use crate::plan::Schedule;
use crate::{
    Options, Prices, Problem, RiskFloor, Solution, SolveError, StopReason, conflict, routes,
};

/// Further attempts at a problem, quickest first: which moves to hold, how much stiffer to
/// be, and how far to ease each limit. The easing stays within the tolerance on limits.
const RETRIES: [(Holding, f64, f64); 10] = [
    (Holding::OncePromising, 1e2, 0.0),
    (Holding::Promising, 1e3, 0.0),
    (Holding::OncePromising, 1e4, 0.0),
    (Holding::OncePromising, 1.0, 2e-9),
    (Holding::Promising, 1e2, 2e-9),
    (Holding::All, 1.0, 0.0),
    (Holding::All, 1e4, 2e-9),
    (Holding::OncePromising, 1e3, 5e-8),
    (Holding::Promising, 1.0, 5e-8),
    (Holding::All, 1e2, 5e-8),
];

/// Finds the cheapest plan within the limits, and proves it so within the tolerance.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, SolveError> {
    in_standard_order(problem, |sorted| solve_sorted(sorted, &options.start()))
}

/// Runs a method on the problem with its cells in the standard order, and carries what it finds
/// back to the order given.
pub(crate) fn in_standard_order(
    problem: &Problem,
    method: impl FnOnce(&Problem) -> Result<Solution, SolveError> + Send,
) -> Result<Solution, SolveError> {
    let (sorted, order) = problem.sorted();
    // From inside the thread pool, sharing out a small piece of work needs no thread to be woken.
    match rayon::scope(|_| method(&sorted)) {
        Ok(solution) => Ok(solution.restored(&sorted, problem, &order)?),
        Err(SolveError::Stopped(mut stopped)) => {
            stopped.best = stopped
                .best
                .map(|best| best.restored(&sorted, problem, &order))
                .transpose()?;
            Err(SolveError::Stopped(stopped))
        }
        Err(SolveError::Infeasible(conflict)) => Err(conflict.renamed(&order).into()),
        Err(error) => Err(error),
    }
}

pub(crate) fn solve_sorted(problem: &Problem, run: &Run) -> Result<Solution, SolveError> {
    let (free, prices) = without_limits(problem, run)
        .map_err(|error| with_fallbacks(problem, error, None, Prices::zero(problem)))?;
    // If the best plan without limits happens to keep them, it is the answer.
    let unlimited = Solution::certify(problem, free.clone(), prices.clone()).ok();
    if let Some(solution) = unlimited
        .as_ref()
        .filter(|solution| solution.certificate.gap <= run.options.tolerance)
    {
        return Ok(solution.clone());
    }
    within_limits(problem, &free, run)
        .map_err(|error| with_fallbacks(problem, error, unlimited, prices))
}

/// The best plan without limits, with any convex risk replaced by its tangent at today's shares.
pub(crate) fn without_limits(
    problem: &Problem,
    run: &Run,
) -> Result<(Schedule, Prices), SolveError> {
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

fn within_limits(problem: &Problem, free: &Schedule, run: &Run) -> Result<Solution, SolveError> {
    conflict::check_crossed_bounds(problem)?;
    let layered = Layered::new(run, free);
    if let Some(solution) = layered.optimise(problem)? {
        return Ok(solution);
    }
    conflict::check(problem, &layered)?;
    // The limits can be met, so probably only just, with flows too tiny for the first attempt.
    for (holding, stiffness, room) in RETRIES {
        let solver = layered.with(holding, stiffness);
        let mut rules = problem.rules.clone();
        rules.iter_mut().for_each(|rule| rule.loosen(room));
        if let Some(eased) = solver.optimise(&problem.with_rules(rules))? {
            let order: Vec<usize> = (0..problem.cells.len()).collect();
            let solution = eased.restored(problem, problem, &order)?;
            if solution.certificate.gap <= run.options.tolerance {
                return Ok(solution);
            }
        }
    }
    Err(StopReason::NotConverged.into())
}

/// Improves a stopped run's plan and bound with the simple ones, where those are better.
fn with_fallbacks(
    problem: &Problem,
    error: SolveError,
    unlimited: Option<Solution>,
    prices: Prices,
) -> SolveError {
    let SolveError::Stopped(mut stopped) = error else {
        return error;
    };
    let simple_bound = crate::lower_bound(problem, &prices).ok();
    let prices = match &stopped.best {
        Some(best) if Some(best.certificate.lower_bound) > simple_bound => {
            best.certificate.prices.clone()
        }
        _ => prices,
    };

    let plans = stopped
        .best
        .take()
        .into_iter()
        .chain(unlimited)
        .map(|solution| solution.plan)
        .chain(problem.simplest_plan());
    let certified =
        plans.filter_map(|plan| Solution::certify(problem, plan.schedule(), prices.clone()).ok());
    stopped.best = certified.min_by(|a, b| a.plan.objective().total_cmp(&b.plan.objective()));
    stopped.lower_bound = match &stopped.best {
        Some(best) => Some(best.certificate.lower_bound),
        None => stopped
            .lower_bound
            .into_iter()
            .chain(simple_bound)
            .reduce(f64::max),
    };
    SolveError::Stopped(stopped)
}
