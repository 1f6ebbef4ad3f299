//! How to solve, and how to watch or stop a run.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::failure::StopReason;
use crate::error::Error;

/// Below this, rounding in the bound itself is larger than the gap asked for.
const LEAST_TOLERANCE: f64 = 1e-12;
/// The observer is not asked again about an iteration that has lasted less than this.
const MOMENT: Duration = Duration::from_millis(50);
/// The time allowed after a stop for making a plan of what is known.
const GRACE: Duration = Duration::from_millis(250);

/// Which of several equally cheap plans to return.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ties {
    /// One that trades no more than it must and spreads its trades over the years.
    #[default]
    Gradual,
    /// Whichever is found first.
    Any,
}

/// What finds the plan. Either way, the same checker judges it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// This crate's own methods, chosen to suit the problem.
    #[default]
    Native,
    /// Clarabel on the whole programme, as a slow second opinion. It makes no choice among tied
    /// plans, and where several shadow prices are valid it gives any of them.
    Clarabel,
}

/// The state of a run, as an observer sees it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, such as "optimising".
    pub stage: &'static str,
    /// Iterations so far in this stage.
    pub iteration: usize,
    /// An estimate of the relative gap, where the stage has one.
    pub gap: Option<f64>,
}

type Observer<'a> = &'a (dyn Fn(&Progress) -> ControlFlow<()> + Sync);

/// Settings for a run. The default proves a relative gap of 1e-6, with gradual ties.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub(crate) solver: Solver,
    pub(crate) ties: Ties,
    pub(crate) tolerance: f64,
    time_limit: Option<Duration>,
    observer: Option<Observer<'a>>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            solver: Solver::default(),
            ties: Ties::default(),
            tolerance: 1e-6,
            time_limit: None,
            observer: None,
        }
    }
}

impl<'a> Options<'a> {
    /// Chooses what finds the plan.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Chooses among equally cheap plans.
    pub fn ties(self, ties: Ties) -> Self {
        Self { ties, ..self }
    }

    /// The relative gap to prove, from 1e-12 up to but not including 1.
    pub fn tolerance(self, tolerance: f64) -> Result<Self, Error> {
        let valid = |value| (LEAST_TOLERANCE..1.0).contains(&value);
        let expected = "a relative gap from 1e-12 to below 1, such as 1e-6";
        let tolerance = Error::check(tolerance, valid, expected, || "the tolerance".into())?;
        Ok(Self { tolerance, ..self })
    }

    /// Stops within about a second of this time.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self {
            time_limit: Some(time_limit),
            ..self
        }
    }

    /// Calls `observer` at each iteration, and again and again during a long one, perhaps from
    /// several threads. It stops the run by returning `Break`.
    pub fn observer(self, observer: Observer<'a>) -> Self {
        Self {
            observer: Some(observer),
            ..self
        }
    }

    /// Starts the clock.
    pub(crate) fn start(&self) -> Run<'a> {
        let deadline = self
            .time_limit
            .and_then(|limit| Instant::now().checked_add(limit));
        Run {
            options: *self,
            deadline,
            is_needless: None,
            progress: Progress {
                stage: "starting",
                iteration: 0,
                gap: None,
            },
            since: Instant::now(),
        }
    }
}

/// Options whose clock is running.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub options: Options<'a>,
    deadline: Option<Instant>,
    is_needless: Option<&'a AtomicBool>,
    /// What the run is doing, and since when.
    progress: Progress,
    since: Instant,
}

impl<'a> Run<'a> {
    /// The same run, but interrupted once another thread sets the flag.
    pub fn unless(self, is_needless: &'a AtomicBool) -> Self {
        Self {
            is_needless: Some(is_needless),
            ..self
        }
    }

    /// Tells the observer, and fails if the run must stop.
    pub fn report(
        &self,
        stage: &'static str,
        iteration: usize,
        gap: Option<f64>,
    ) -> Result<(), StopReason> {
        self.begin(stage, iteration, gap).map(drop)
    }

    /// The same, and returns the run to [`check`](Self::check) during that iteration.
    pub fn begin(
        &self,
        stage: &'static str,
        iteration: usize,
        gap: Option<f64>,
    ) -> Result<Self, StopReason> {
        let progress = Progress {
            stage,
            iteration,
            gap,
        };
        let run = Self {
            progress,
            since: Instant::now(),
            ..*self
        };
        run.ask(true, run.since).map(|()| run)
    }

    /// Fails if the run must stop. It is cheap enough to call every few microseconds.
    pub fn check(&self) -> Result<(), StopReason> {
        let now = Instant::now();
        self.ask(now >= self.since + MOMENT, now)
    }

    fn ask(&self, is_due: bool, now: Instant) -> Result<(), StopReason> {
        let observer = self.options.observer.filter(|_| is_due);
        let is_needless = (self.is_needless).is_some_and(|flag| flag.load(Ordering::Relaxed));
        if is_needless || observer.is_some_and(|observer| observer(&self.progress).is_break()) {
            Err(StopReason::Interrupted)
        } else if self.deadline.is_some_and(|deadline| now >= deadline) {
            Err(StopReason::TimeLimit)
        } else {
            Ok(())
        }
    }

    /// The same run, with its time limit sooner by `reserve` and then later by `overtime`.
    pub fn retimed(&self, reserve: Duration, overtime: Duration) -> Self {
        let moved = |end: Instant| {
            end.checked_sub(reserve)
                .unwrap_or(self.since)
                .checked_add(overtime)
        };
        Self {
            deadline: self.deadline.and_then(moved),
            ..*self
        }
    }

    /// A short run for tidying up after a stop.
    pub fn grace(&self) -> Self {
        let options = Options {
            observer: None,
            ..self.options
        };
        Self {
            is_needless: self.is_needless,
            ..options.time_limit(GRACE).start()
        }
    }
}
