//! The cheapest plan within the limits.
//!
//! The program solved has every limit widened by a hair. That leaves it an interior even where the
//! limits can only just be met, and makes its prices the least ones, which say what loosening a
//! limit is worth. The plan is then settled on the limits as they were given. If the hair changed
//! which trades are made, so that this fails, the program is solved again with a finer one.
//!
//! Limits may also be out of reach by too little for that to be proved. The plan then breaks them by
//! no more than the checker allows any plan.

use super::converge::Outcome;
use super::face::Face;
use super::interior::{Errors, Iterate, Manner, ON_BOUND, widen};
use super::model::Goal;
use super::program::largest;
use super::rounds::Task;
use super::warm::Warm;
use crate::outcome::{Run, SolveError, StopReason, Stopped, Ties};
use crate::plan::Schedule;
use crate::problem::{Date, Measure, Problem};
use crate::proof::{Prices, Solution, lower_bound, relative_gap};

/// The first widening, in shares or in parts of a row's largest entry.
const WIDTH: f64 = 1e-8;
/// Each later one is this part of the one before, until it is lost in rounding.
const NARROWING: f64 = 0.09;
const LEAST_WIDTH: f64 = 1e-13;
/// Prices this many times a typical cost mean that the limits probably cannot be met.
const RUNAWAY_PRICE: f64 = 1e7;

/// Whether to wait for the plan that ignores the limits. It shows where an open end may lie, and
/// which moves of a matrix are of use; and a measure that remembers its answers must be asked in
/// one order.
pub(crate) fn wants_hint(problem: &Problem) -> bool {
    let is_convex = |date: &Date| matches!(date.risk.measure, Measure::Convex(..));
    problem.target.is_none() || has_matrix(problem) || problem.dates.iter().any(is_convex)
}

fn has_matrix(problem: &Problem) -> bool {
    problem.steps.iter().any(|step| step.formula.is_none())
}

/// The optimal plan, or `None` if the method did not get there, as when there is none. `hint` is
/// that plan.
pub(crate) fn optimise(
    problem: &Problem,
    hint: Option<&Schedule>,
    manner: Manner,
    warm: &mut Warm,
    run: &Run,
) -> Result<Option<Solution>, SolveError> {
    let has_run_away =
        |at: &Iterate, _: &Errors| manner == Manner::Quick && largest(&at.point.y) > RUNAWAY_PRICE;
    let mut task = Task {
        problem,
        goal: Goal::Cost,
        manner,
        width: WIDTH,
        is_enough: &has_run_away,
        run,
    };
    let hinted_end = hint.map_or(&problem.now, |hint| &hint.path[problem.last_date()]);
    let suggested = hint
        .filter(|_| has_matrix(problem))
        .map(|hint| hint.trades.concat());
    let end = problem.target().unwrap_or(hinted_end);
    let (model, mut outcome) = task.solve(end, suggested.unwrap_or_default(), warm)?;
    let (mut marginal, mut within_tolerance) = (None, None);
    let edges = model.edges(task.width);
    let narrowed = |at: &Iterate, by: f64| {
        let mut program = at.program.clone();
        widen(&mut program, &edges, -by);
        at.carried_to(program)
    };
    loop {
        let Outcome {
            at,
            error,
            interrupted,
            was_enough,
            warm,
            ..
        } = outcome;
        let prices = model.prices(&at);
        if marginal.is_none() && error < 1e-7 {
            marginal = Some(model.binding_prices(&at));
        }
        let exact = narrowed(&at, task.width);
        if let Some(reason) = interrupted {
            return Err(best_so_far(
                problem,
                exact,
                prices,
                within_tolerance,
                reason,
                run,
            ));
        }
        if error > 1e-2 || was_enough {
            return Ok(within_tolerance);
        }
        let priced = |solution: Solution| {
            let years = solution.plan.years.iter();
            let path: Vec<_> = years.map(|year| year.shares.clone()).collect();
            let marginal = (marginal.clone()).unwrap_or_else(|| model.binding_prices(&at));
            solution.priced(marginal.per_unit_of_bound(problem, &path))
        };
        let found = match finish(problem, exact, &prices, run)? {
            Some(solution) if !gains_by_breach(problem, &solution, run)? => {
                return Ok(Some(priced(solution)));
            }
            None if manner == Manner::Thorough => finish(problem, at.clone(), &prices, run)?,
            found => found,
        };
        // If no finer hair does better, this stands: the checker admits it, and reports its breach.
        within_tolerance = found.map(priced).or(within_tolerance);
        if task.width < LEAST_WIDTH {
            return Ok(within_tolerance);
        }
        let start = narrowed(warm.as_ref().unwrap_or(&at), (1.0 - NARROWING) * task.width);
        task.width *= NARROWING;
        outcome = task.converge(&model, start, 0.0);
    }
}

/// Whether a plan is cheaper than the optimum by much of the gap asked for. Some of the hair can be
/// left on a limit on convex risk, and at a very high price it is worth that much.
fn gains_by_breach(problem: &Problem, solution: &Solution, run: &Run) -> Result<bool, SolveError> {
    let Solution { plan, certificate } = solution;
    if certificate.gap > 0.0 || certificate.residual < LEAST_WIDTH {
        return Ok(false);
    }
    let bound = lower_bound(problem, &certificate.prices)?;
    Ok(relative_gap(problem, plan.objective(), bound) < -0.5 * run.options.tolerance)
}

fn finish(
    problem: &Problem,
    at: Iterate,
    prices: &Prices,
    run: &Run,
) -> Result<Option<Solution>, SolveError> {
    let certify = |schedule: Schedule| {
        let solution = Solution::certify(problem, schedule, prices.clone());
        solution
            .ok()
            .filter(|solution| solution.certificate.gap <= run.options.tolerance)
    };
    for on_bound in [ON_BOUND, 0.0] {
        let Some(face) = Face::settle(at.clone(), on_bound, run)? else {
            continue;
        };
        let plain = face.schedule(problem);
        let gradual = match run.options.ties {
            Ties::Gradual => face.most_gradual(run),
            Ties::Any => Ok(None),
        };
        let solution = match gradual {
            Err(StopReason::NotConverged) => None,
            Ok(gradual) => gradual.and_then(|face| certify(face.schedule(problem))),
            // A stop during that last step must not pass for a finished run.
            Err(reason) => {
                return Err(SolveError::Stopped(Box::new(Stopped {
                    reason,
                    lower_bound: lower_bound(problem, prices).ok(),
                    best: certify(plain),
                })));
            }
        };
        if let Some(solution) = solution.or_else(|| certify(plain)) {
            return Ok(Some(solution));
        }
    }
    Ok(None)
}

/// What can be said at an iterate that has not converged, with any plan that is `known` already.
fn best_so_far(
    problem: &Problem,
    at: Iterate,
    prices: Prices,
    known: Option<Solution>,
    reason: StopReason,
    run: &Run,
) -> SolveError {
    let lower_bound = lower_bound(problem, &prices).ok();
    let face = Face::settle(at, 0.0, &run.grace()).ok().flatten();
    let best =
        face.and_then(|face| Solution::certify(problem, face.schedule(problem), prices).ok());
    SolveError::Stopped(Box::new(Stopped {
        reason,
        lower_bound,
        best: best.or(known),
    }))
}
