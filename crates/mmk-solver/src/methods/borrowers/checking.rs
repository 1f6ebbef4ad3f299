//! Puts a plan to the checker, without keeping a stop waiting.

use std::sync::OnceLock;
use std::time::Duration;

use super::search::Search;
use crate::error::Error;
use crate::outcome::{Run, SolveError, StopReason, Stopped};
use crate::problem::Problem;
use crate::proof::{Prices, Solution, lower_bound};

/// Up to this many borrowers times years, a check takes under a second, and is always finished.
const QUICKLY_CHECKED: usize = 1_500_000;
/// A longer one may go on for this long after the time limit.
const OVERTIME: Duration = Duration::from_millis(500);
/// It takes about this many times as long as laying the book out, which reads the same limits.
const CHECK_PER_LAYOUT: f64 = 3.0;

pub(super) struct Checker<'a> {
    problem: &'a Problem,
    run: &'a Run<'a>,
    is_slow: bool,
}

impl<'a> Checker<'a> {
    pub fn new(problem: &'a Problem, run: &'a Run<'a>) -> Self {
        let is_slow = problem.cells.len() * problem.years.len() > QUICKLY_CHECKED;
        Self {
            problem,
            run,
            is_slow,
        }
    }

    /// The run for a search that must leave time for a check, given how long the book's layout took.
    pub fn leaving_time(&self, layout: Duration) -> Run<'a> {
        let reserve = layout.mul_f64(f64::from(self.is_slow) * CHECK_PER_LAYOUT);
        self.run.retimed(reserve, Duration::ZERO)
    }

    fn may_go_on(&self) -> Result<(), StopReason> {
        match self.is_slow {
            true => self
                .run
                .retimed(Duration::ZERO, OVERTIME)
                .report("checking", 0, None),
            false => Ok(()),
        }
    }

    /// `None` if the checker refuses the path.
    pub fn certify(
        &self,
        path: Vec<Vec<f64>>,
        prices: Prices,
    ) -> Result<Option<Solution>, StopReason> {
        let stop = OnceLock::new();
        let watch = || {
            self.may_go_on().map_err(|reason| {
                stop.get_or_init(|| reason);
                Error::Certificate("the check was stopped".into())
            })
        };
        let checked =
            Solution::certify_watched(self.problem, self.problem.paired(path), prices, &watch);
        stop.into_inner().map_or(Ok(checked.ok()), Err)
    }

    /// What is known at a stop, as far as there is time to check it.
    pub fn stopped(&self, search: Option<&Search>, reason: StopReason) -> SolveError {
        let is_hurried = self.is_slow && reason == StopReason::Interrupted;
        let known = (!is_hurried).then(|| self.best(search).ok()).flatten();
        let (best, lower_bound) = known.unwrap_or_default();
        SolveError::Stopped(Box::new(Stopped {
            reason,
            lower_bound,
            best,
        }))
    }

    /// The last plan if that keeps the limits, or else no change if that does; and a bound.
    fn best(&self, search: Option<&Search>) -> Result<(Option<Solution>, Option<f64>), StopReason> {
        self.may_go_on()?;
        let (problem, search) = (
            self.problem,
            search.filter(|search| search.clusters[0].has_plan()),
        );
        let (prices, last) = rayon::join(
            || {
                search.map_or_else(
                    || Prices::zero(problem),
                    |search| search.prices(problem.scale),
                )
            },
            || {
                search
                    .filter(|search| search.keeps_limits)
                    .map(Search::path)
            },
        );
        let unchanged = std::iter::once_with(|| vec![problem.now.clone(); problem.years.len()]);
        self.may_go_on()?;
        // Early prices can prove less than none at all.
        let with_bound = |prices: Prices| (lower_bound(problem, &prices).ok(), prices);
        let (own, none) = rayon::join(|| with_bound(prices), || with_bound(Prices::zero(problem)));
        let (bound, prices) = if own.0 < none.0 { none } else { own };
        for path in last.into_iter().chain(unchanged) {
            match self.certify(path, prices.clone()) {
                Ok(Some(best)) => {
                    let lower_bound = best.certificate.lower_bound;
                    return Ok((Some(best), Some(lower_bound)));
                }
                Ok(None) => {}
                Err(_) => break,
            }
        }
        Ok((None, bound))
    }
}
