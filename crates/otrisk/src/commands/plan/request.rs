//! What `plan` and `frontier` are both asked: which scenario, and how hard to try.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use mmk_solver::{Options, Progress, SolveError};

use crate::example::Example;
use crate::scenario::{self, Scenario};
use crate::shell::{Context, Failure};

#[derive(clap::Args)]
pub struct Request {
    /// The scenario file; `otrisk init` writes one to start from
    #[arg(value_name = "SCENARIO.toml", required_unless_present = "example")]
    scenario: Option<PathBuf>,
    /// Run a made-up scenario that is built in
    #[arg(long, value_name = "NAME", conflicts_with = "scenario")]
    example: Option<Option<Example>>,
    /// Which of several equally cheap plans to give
    #[arg(long, value_enum, default_value_t)]
    ties: Ties,
    /// The relative gap to prove between the plan's cost and the least possible
    #[arg(long, value_name = "GAP", default_value = "1e-6", value_parser = tolerance, allow_negative_numbers = true)]
    tolerance: f64,
    /// Stop solving after this long, with exit code 4
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Ties {
    /// One that spreads the change over the years
    #[default]
    Gradual,
    /// Whichever is found first
    Any,
}

fn tolerance(text: &str) -> Result<f64, String> {
    let gap = text
        .parse()
        .map_err(|_| "expected a number, such as 1e-6")?;
    Options::default()
        .tolerance(gap)
        .map(|_| gap)
        .map_err(|error| error.to_string())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, 0 or more")
}

impl Request {
    pub fn load(&self, context: &Context) -> Result<Scenario, Failure> {
        let _reading = context.progress("Reading");
        match &self.scenario {
            Some(path) => scenario::load(path, context),
            None => {
                let files = self.example.flatten().unwrap_or_default().files();
                let files: Vec<_> = files
                    .iter()
                    .map(|(name, bytes)| (name.as_str(), bytes.as_slice()))
                    .collect();
                scenario::load_embedded(&files, context)
            }
        }
    }

    /// What a report's title ends with, so that an example is not taken for a real book.
    pub fn title_suffix(&self) -> &'static str {
        if self.scenario.is_none() {
            " (made-up example)"
        } else {
            ""
        }
    }

    /// Starts the clock and the status line, and takes over Ctrl-C.
    pub fn start(&self, scenario: &Scenario, context: &Context) -> Session<'_> {
        Session {
            request: self,
            preparation: scenario.compute_time,
            started: Instant::now(),
            status: context.progress("Planning"),
            interrupted: context.interrupt_flag(),
        }
    }
}

/// Any number of solves under one time limit.
pub struct Session<'a> {
    request: &'a Request,
    preparation: Duration,
    started: Instant,
    status: ProgressBar,
    interrupted: Arc<AtomicBool>,
}

impl Session<'_> {
    pub fn run<T>(
        &self,
        solve: impl FnOnce(&Options) -> Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        let observer = |progress: &Progress| self.observe(progress);
        let ties = match self.request.ties {
            Ties::Gradual => mmk_solver::Ties::Gradual,
            Ties::Any => mmk_solver::Ties::Any,
        };
        let options = Options::default()
            .ties(ties)
            .tolerance(self.request.tolerance)?
            .observer(&observer);
        solve(&match self.request.time_limit {
            Some(limit) => options.time_limit(limit.saturating_sub(self.started.elapsed())),
            None => options,
        })
    }

    /// All computation so far, including that on the scenario's risk.
    pub fn seconds(&self) -> f64 {
        (self.preparation + self.started.elapsed()).as_secs_f64()
    }

    fn observe(&self, progress: &Progress) -> ControlFlow<()> {
        if !self.status.is_hidden() {
            let gap = progress
                .gap
                .map(|gap| format!(", gap {gap:.1e}"))
                .unwrap_or_default();
            self.status.set_message(format!(
                "{}, iteration {}{gap}",
                progress.stage, progress.iteration
            ));
        }
        if self.interrupted.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
