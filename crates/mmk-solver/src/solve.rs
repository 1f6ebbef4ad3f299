//! Chooses the method, and says why when there is no plan.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::diagnose;
use crate::methods::layered::{self, Manner, Warm};
use crate::methods::ordered::in_standard_order;
use crate::methods::unlimited::without_limits;
use crate::methods::{borrowers, general};
use crate::outcome::{Options, Run, SolveError, Solver, StopReason};
use crate::plan::{Plan, Schedule};
use crate::problem::{Form, Problem, Rule};
use crate::proof::{Prices, Solution, lower_bound, relative_gap};

/// Finds the cheapest plan within the limits, and proves it so within the tolerance.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, SolveError> {
    solve_from(problem, &mut HeadStart::default(), &options.start())
}

/// What one solve leaves for that of a problem which differs only in its limits' bounds.
#[derive(Default)]
pub(crate) struct HeadStart {
    unlimited: Option<(Schedule, Prices)>,
    warm: Warm,
}

/// The same with a head start, which it renews.
pub(crate) fn solve_from(
    problem: &Problem,
    head: &mut HeadStart,
    run: &Run,
) -> Result<Solution, SolveError> {
    if run.options.solver == Solver::Clarabel {
        second_opinion(problem, run)
    } else if problem.is_by_borrower() {
        by_borrower(problem, run)
    } else {
        in_standard_order(problem, |sorted| by_cell(sorted, head, run))
    }
}

fn by_borrower(problem: &Problem, run: &Run) -> Result<Solution, SolveError> {
    if let Some(solution) = borrowers::optimise(problem, run)? {
        return Ok(solution);
    }
    diagnose::check_crossed_bounds(problem, run)?;
    diagnose::check(problem, run)?;
    Err(StopReason::NotConverged.into())
}

/// Clarabel's plan, through the same checker.
fn second_opinion(problem: &Problem, run: &Run) -> Result<Solution, SolveError> {
    diagnose::check_crossed_bounds(problem, run)?;
    if let Some(solution) = general::optimise(problem, run)? {
        return Ok(solution);
    }
    if !problem.is_by_borrower() {
        // Forbidden moves alone may leave no plan.
        without_limits(problem, run)?;
    }
    diagnose::check(problem, run)?;
    Err(StopReason::NotConverged.into())
}

fn by_cell(problem: &Problem, head: &mut HeadStart, run: &Run) -> Result<Solution, SolveError> {
    let (is_needless, warm) = (AtomicBool::new(false), &mut head.warm);
    let without_limits = || {
        let found = Unlimited::find(problem, head.unlimited.take(), run);
        let is_unfinished = found.as_ref().is_ok_and(|found| found.answer.is_none());
        is_needless.store(!is_unfinished, Ordering::Relaxed);
        found
    };
    let mut attempt = |hint: Option<&Schedule>, run: &Run| {
        diagnose::check_crossed_bounds(problem, run)?;
        layered::optimise(problem, hint, Manner::Quick, warm, run)
    };
    // A thread that is idle can begin the attempt, if that will probably be needed.
    let is_early = !layered::wants_hint(problem) && today_breaks_a_limit(problem);
    let early = || {
        let run = run.unless(&is_needless);
        (is_early && !is_needless.load(Ordering::Relaxed)).then(|| attempt(None, &run))
    };
    let (unlimited, early) = rayon::join(without_limits, early);
    let Unlimited {
        schedule,
        prices,
        answer,
    } = unlimited
        .map_err(|error| with_simple_plans(problem, error, None, Prices::zero(problem)))?;
    let found = answer.map(Ok).unwrap_or_else(|| {
        let first = early.unwrap_or_else(|| attempt(Some(&schedule), run));
        let found =
            first.and_then(|first| first.map_or_else(|| fall_back(problem, &schedule, run), Ok));
        found.map_err(|error| {
            with_simple_plans(problem, error, Some(schedule.clone()), prices.clone())
        })
    });
    head.unlimited = Some((schedule, prices));
    found
}

/// The best plan without limits.
struct Unlimited {
    schedule: Schedule,
    prices: Prices,
    /// The same with its certificate, if it happens to keep them.
    answer: Option<Solution>,
}

impl Unlimited {
    fn find(
        problem: &Problem,
        known: Option<(Schedule, Prices)>,
        run: &Run,
    ) -> Result<Self, SolveError> {
        let (schedule, prices) = known.map_or_else(|| without_limits(problem, run), Ok)?;
        let answer = (!plainly_breaks_a_limit(problem, &schedule))
            .then(|| Solution::certify(problem, schedule.clone(), prices.clone()).ok())
            .flatten()
            .filter(|solution| solution.certificate.gap <= run.options.tolerance);
        Ok(Self {
            schedule,
            prices,
            answer,
        })
    }
}

fn today_breaks_a_limit(problem: &Problem) -> bool {
    let breaks =
        |rule| matches!(problem.form(rule), Form::Row(row) if row.excess(&problem.now) > 0.0);
    problem.rules.iter().any(breaks)
}

/// A test that is much quicker than the checker's, since it measures no cost or risk.
fn plainly_breaks_a_limit(problem: &Problem, schedule: &Schedule) -> bool {
    let excess = |rule: &Rule| match problem.form(rule) {
        Form::Turnover => {
            schedule.trades[rule.date]
                .iter()
                .map(|trade| trade.share)
                .sum::<f64>()
                - rule.bound
        }
        Form::Row(row) if !row.is_mean() => row.excess(&schedule.path[rule.date]),
        _ => 0.0,
    };
    problem.rules.iter().any(|rule| excess(rule) > 1e-6)
}

/// The first attempt gives up early, which nearly always means that the limits conflict. If they do
/// not, they can only just be met, or only at a huge cost, and one more attempt spares no work.
fn fall_back(problem: &Problem, free: &Schedule, run: &Run) -> Result<Solution, SolveError> {
    diagnose::check(problem, run)?;
    let working = &on_huge_scale(problem, run)?;
    let found = layered::optimise(
        working,
        Some(free),
        Manner::Thorough,
        &mut Warm::default(),
        run,
    )?;
    let mut solution = found.ok_or(StopReason::NotConverged)?;
    // Whatever the scale of the work, the gap is judged on the problem's own.
    let certificate = &mut solution.certificate;
    certificate.gap = relative_gap(problem, solution.plan.objective(), certificate.lower_bound);
    match certificate.gap <= run.options.tolerance {
        true => Ok(solution),
        false => Err(StopReason::NotConverged.into()),
    }
}

/// The problem on the scale of the dearest costs that stand for "never" and that no plan can avoid.
fn on_huge_scale(problem: &Problem, run: &Run) -> Result<Problem, SolveError> {
    let mut rescaled = problem.with_rules(problem.rules.clone());
    while let Some((forbidding, scale)) = rescaled.without_huge_costs() {
        let is_avoidable = match without_limits(&forbidding, run) {
            Err(SolveError::Infeasible(_)) => false,
            routed => routed.and_then(|_| diagnose::can_be_met(&forbidding, run))?,
        };
        if is_avoidable {
            break;
        }
        rescaled.scale = scale;
    }
    Ok(rescaled)
}

/// Improves a stopped run's plan and bound with simple ones, where those are better. `free` and
/// `prices` are those that ignore the limits.
fn with_simple_plans(
    problem: &Problem,
    error: SolveError,
    free: Option<Schedule>,
    prices: Prices,
) -> SolveError {
    let SolveError::Stopped(mut stopped) = error else {
        return error;
    };
    let simple_bound = lower_bound(problem, &prices).ok();
    let prices = match &stopped.best {
        Some(best) if Some(best.certificate.lower_bound) > simple_bound => {
            best.certificate.prices.clone()
        }
        _ => prices,
    };
    let end = problem.target().or(free
        .as_ref()
        .map(|free| &free.path[problem.last_date()][..]));
    let ends = end
        .into_iter()
        .chain(problem.target.is_none().then_some(problem.now()));
    let mut plans: Vec<Plan> = ends.filter_map(|end| problem.quick_line(end)).collect();
    plans.extend(free.and_then(|free| Plan::measure(problem, free).ok()));
    plans.extend(stopped.best.take().map(|best| best.plan));
    plans.retain(Plan::meets_limits);
    plans.sort_by(|a, b| a.objective().total_cmp(&b.objective()));
    stopped.best = (plans.iter())
        .find_map(|plan| Solution::certify(problem, plan.schedule(), prices.clone()).ok());
    stopped.lower_bound = match &stopped.best {
        Some(best) => Some(best.certificate.lower_bound),
        None => (stopped.lower_bound.into_iter().chain(simple_bound)).reduce(f64::max),
    };
    SolveError::Stopped(stopped)
}
