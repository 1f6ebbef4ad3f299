//! How nearly some limits can be met, whatever it costs.

use super::interior::{Errors, Iterate, Manner};
use super::model::{Goal, Model};
use super::rounds::Task;
use super::warm::Warm;
use crate::outcome::{Run, SolveError};
use crate::problem::Problem;
use crate::proof::Prices;

/// The limits are widened by this much, so that those met to their last digit leave an interior.
const WIDTH: f64 = 1e-13;
/// A breach below this is none.
const NOTHING: f64 = 1e-11;
/// A relief is known well enough within this.
const RELIEF_ERROR: f64 = 1e-9;
/// A program solved less accurately than this says nothing.
const MOST_ERROR: f64 = 1e-7;

/// How much must be known of a breach. A method may give more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Prices that prove that there is one.
    Verdict,
    /// Prices that also show which rules are to blame.
    Blame,
    /// Prices that prove most of it, for a Newton step.
    Slope,
    /// Those, with the shares that come nearest.
    Path,
}

/// The least total breach of some rules.
pub(crate) struct Breach {
    /// In shares, or in parts of the largest margin that a cell has on a score or risk.
    pub total: f64,
    /// Without costs, their lower bound is about the total.
    pub prices: Prices,
    /// The shares at each date.
    pub path: Vec<Vec<f64>>,
}

/// The least total breach of the `elastic` rules while the others hold, in a problem without costs.
/// `None` if the method did not get there.
pub(crate) fn least_breach(
    problem: &Problem,
    elastic: &[bool],
    run: &Run,
) -> Result<Option<Breach>, SolveError> {
    // A breach is solved for in full: only then are the prices of innocent limits zero.
    let is_enough = |_: &Iterate, errors: &Errors| errors.objective.max(errors.primal) < NOTHING;
    let solved = solve(problem, Goal::Breach(elastic), &is_enough, run)?;
    Ok(solved.map(|(model, at)| Breach {
        total: (at.program.objective(&at.point.x) - at.gap()).max(0.0),
        prices: model.prices(&at),
        path: model.path(&at),
    }))
}

/// The least amount, not negative, that gives a plan when each rule's row may exceed its bound by
/// that times the rule's rate. `None` if the method did not get there.
pub(crate) fn least_relief(
    problem: &Problem,
    rates: &[f64],
    run: &Run,
) -> Result<Option<f64>, SolveError> {
    let is_enough = |_: &Iterate, errors: &Errors| {
        errors.gap.max(errors.primal).max(errors.dual) < RELIEF_ERROR
    };
    let solved = solve(problem, Goal::Relief(rates), &is_enough, run)?;
    Ok(solved.map(|(_, at)| at.program.objective(&at.point.x)))
}

fn solve<'a>(
    problem: &'a Problem,
    goal: Goal<'a>,
    is_enough: &'a dyn Fn(&Iterate, &Errors) -> bool,
    run: &'a Run,
) -> Result<Option<(Model<'a>, Iterate)>, SolveError> {
    for manner in [Manner::Quick, Manner::Thorough] {
        let task = Task {
            problem,
            goal,
            manner,
            width: WIDTH,
            is_enough,
            run,
        };
        let end = problem.target().unwrap_or(&problem.now);
        let (model, outcome) = task.solve(end, Vec::new(), &mut Warm::default())?;
        if let Some(reason) = outcome.interrupted {
            return Err(reason.into());
        }
        if outcome.was_enough || outcome.error <= MOST_ERROR {
            return Ok(Some((model, outcome.at)));
        }
    }
    Ok(None)
}
