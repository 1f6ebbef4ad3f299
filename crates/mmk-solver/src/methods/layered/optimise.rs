//! The cheapest plan within the limits.
//!
//! The program solved has every limit widened by a hair. That leaves it an interior even where the
//! limits can only just be met, and makes its prices the least ones, which say what loosening a
//! limit is worth. The plan is then settled on the limits as they were given. If the hair changed
//! which trades are made, so that this fails, the program is solved again with a finer one.

use super::converge::Outcome;
use super::face::Face;
use super::interior::{Errors, Iterate, Manner, ON_BOUND, widen};
use super::model::Goal;
use super::program::largest;
use super::rounds::{Task, Warm};
use crate::outcome::{Run, SolveError, StopReason, Stopped, Ties};
use crate::plan::Schedule;
use crate::problem::Problem;
use crate::proof::{Prices, Solution, lower_bound};

/// The first widening, in shares or in parts of a row's largest entry.
const WIDTH: f64 = 1e-8;
/// Each later one is this part of the one before, until it is lost in rounding.
const NARROWING: f64 = 1e-3;
/// Prices this many times a typical cost mean that the limits probably cannot be met.
const RUNAWAY_PRICE: f64 = 1e7;

/// Whether the plan that ignores the limits helps: to show where an open end may lie, or which moves
/// of a matrix are of use.
pub(crate) fn wants_hint(problem: &Problem) -> bool {
    problem.target.is_none() || problem.steps.iter().any(|step| step.formula.is_none())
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
    let has_matrix = problem.steps.iter().any(|step| step.formula.is_none());
    let suggested = hint.filter(|_| has_matrix).map(|hint| hint.trades.concat());
    let end = problem.target().unwrap_or(hinted_end);
    let (model, mut outcome) = task.solve(end, suggested.unwrap_or_default(), warm)?;
    let mut marginal = None;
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
            return Err(best_so_far(problem, exact, prices, reason, run));
        }
        if error > 1e-2 || was_enough {
            return Ok(None);
        }
        if let Some(solution) = finish(problem, exact, &prices, run)? {
            let path: Vec<_> = solution
                .plan
                .years
                .iter()
                .map(|year| year.shares.clone())
                .collect();
            let marginal = marginal.unwrap_or_else(|| model.binding_prices(&at));
            return Ok(Some(
                solution.priced(marginal.per_unit_of_bound(problem, &path)),
            ));
        }
        if task.width < 1e-13 {
            return Ok(None);
        }
        let start = narrowed(warm.as_ref().unwrap_or(&at), (1.0 - NARROWING) * task.width);
        task.width *= NARROWING;
        outcome = task.converge(&model, start, 0.0);
    }
}

fn finish(
    problem: &Problem,
    at: Iterate,
    prices: &Prices,
    run: &Run,
) -> Result<Option<Solution>, SolveError> {
    let certify = |face: &Face| {
        let solution = Solution::certify(problem, face.schedule(problem), prices.clone());
        solution
            .ok()
            .filter(|solution| solution.certificate.gap <= run.options.tolerance)
    };
    for on_bound in [ON_BOUND, 0.0] {
        let face = Face::settle(at.clone(), on_bound, run)?;
        let Some((solution, face)) = face.and_then(|face| Some((certify(&face)?, face))) else {
            continue;
        };
        let gradual = match run.options.ties {
            Ties::Gradual => face.most_gradual(run),
            Ties::Any => Ok(None),
        };
        // A stop during that last step must not pass for a finished run.
        return match gradual {
            Ok(gradual) => Ok(Some(gradual.as_ref().and_then(certify).unwrap_or(solution))),
            Err(reason) => Err(SolveError::Stopped(Box::new(Stopped {
                reason,
                lower_bound: Some(solution.certificate.lower_bound),
                best: Some(solution),
            }))),
        };
    }
    Ok(None)
}

/// What can be said at an iterate that has not converged.
fn best_so_far(
    problem: &Problem,
    at: Iterate,
    prices: Prices,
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
        best,
    }))
}
