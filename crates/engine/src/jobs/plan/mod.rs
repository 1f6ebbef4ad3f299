//! The cheapest year-by-year path from today's book to a greener one, with its proof.

pub(crate) mod against;
pub(crate) mod answer;
pub(crate) mod emissions;
mod error;
pub(crate) mod goals;
pub(crate) mod limits;
pub(crate) mod moves;
pub(crate) mod remedy;
mod request;
pub(crate) mod session;
pub(crate) mod versus;
pub(crate) mod worth;

use std::io::{self, Write};

pub use mmk_solver::Ties;
use mmk_solver::{Problem, SolveError, StopReason, WholeProgram, primal_dual};

use crate::error::Failure;
use crate::host::Context;
pub use crate::scenario::Origin;
use crate::scenario::{self, Scenario};
use against::Earlier;
pub use answer::Answer;
pub use error::{Error, Infeasible};
pub use remedy::Remedy;
pub use request::{Request, Solver};
use session::Session;

/// Reads a scenario and plans it.
pub fn run(request: &Request, context: &Context) -> Result<Answer, Error> {
    load(request, context)?.solve(context)
}

/// Reads and checks a scenario, and solves nothing yet.
pub fn load(request: &Request, context: &Context) -> Result<Loaded, Failure> {
    let mut scenario = scenario::load(&request.scenario, &request.changes, context)?;
    scenario.is_example |= request.is_made_up;
    let earlier = request
        .against
        .as_ref()
        .map(|path| Earlier::read(path, &scenario, context));
    Ok(Loaded {
        earlier: earlier.transpose()?,
        request: request.clone(),
        scenario,
    })
}

/// Gives back a gap that can be asked for, or says why it cannot.
pub fn check_tolerance(gap: f64) -> Result<f64, Failure> {
    mmk_solver::Options::default().tolerance(gap)?;
    Ok(gap)
}

/// A scenario that has been read.
pub struct Loaded {
    request: Request,
    scenario: Scenario,
    earlier: Option<Earlier>,
}

impl Loaded {
    /// The problem that it states.
    pub fn problem(&self) -> &Problem {
        &self.scenario.problem
    }

    /// What writes the whole problem in MPS format, for any other solver to check.
    pub fn mps(&self) -> Result<impl FnOnce(&mut dyn Write) -> io::Result<()>, Failure> {
        let program = WholeProgram::new(self.problem())?;
        Ok(move |file: &mut dyn Write| program.write_mps(file))
    }

    /// Finds the plan.
    pub fn solve(self, context: &Context) -> Result<Answer, Error> {
        let Self {
            request,
            scenario,
            earlier,
        } = self;
        let session = Session::start(&request, &scenario, context);
        let mut gaps = Vec::new();
        let result = session.run(|options| match request.solver {
            Solver::Auto | Solver::Clarabel => mmk_solver::solve(&scenario.problem, options),
            Solver::PrimalDual => primal_dual::solve(&scenario.problem, options),
            Solver::Paper => {
                let settings = primal_dual::Settings::default().method(primal_dual::Method::Plain);
                let trace = primal_dual::trace(&scenario.problem, options, &settings)?;
                gaps = trace.history().to_vec();
                trace.into_solution()
            }
        });
        let (solution, stop) = match result {
            Ok(solution) => (solution, None),
            Err(SolveError::Stopped(stopped)) => {
                let failure = Failure::from(&*stopped);
                let best = stopped.best.ok_or_else(|| failure.clone())?;
                let gap = best.certificate().gap();
                let cause = match stopped.reason {
                    StopReason::TimeLimit => ("the time limit passed", ". Raise --time-limit"),
                    StopReason::Interrupted => ("the run was interrupted", ""),
                    _ => ("the solver did not converge", ""),
                };
                let message = match cause {
                    (cause, remedy) if gap <= request.tolerance => format!(
                        "{cause} in the last steps; the plan is within the tolerance \
                         (gap {gap:.2e}), but has no shadow prices{remedy}"
                    ),
                    _ => failure.message,
                };
                (best, Some(message))
            }
            Err(error) => {
                return Err(Error::without_plan("plan", error, scenario, &session));
            }
        };
        let mut answer = Answer::new(scenario, solution, stop, request.tolerance);
        answer.gaps = gaps;
        if request.compare {
            answer.compare(&session, context)?;
        }
        answer.seconds = session.seconds();
        if let Some(earlier) = earlier {
            answer.set_against(earlier);
        }
        match answer.stop {
            None => Ok(answer),
            Some(_) => Err(Error::Stopped(Box::new(answer))),
        }
    }
}
