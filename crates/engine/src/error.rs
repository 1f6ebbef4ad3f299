//! Why a job has no answer. The type of an error decides its status.

use std::fmt::{self, Display};

use mmk_solver::{SolveError, StopReason, Stopped};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is an answer, and it passed its checks.
    Solved,
    /// A fault of otrisk's own.
    Internal,
    /// A file or a setting must be mended.
    BadInput,
    /// No plan meets the limits.
    Infeasible,
    /// The computation stopped short of its tolerance.
    Stopped,
}

impl Status {
    /// The command's exit code.
    pub fn code(self) -> u8 {
        match self {
            Self::Solved => 0,
            Self::Internal => 1,
            Self::BadInput => 2,
            Self::Infeasible => 3,
            Self::Stopped => 4,
        }
    }

    /// The value of `status` in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Internal => "internal_error",
            Self::BadInput => "bad_input",
            Self::Infeasible => "infeasible",
            Self::Stopped => "stopped",
        }
    }
}

/// Why a job has no answer.
#[derive(Clone, Debug)]
pub struct Failure {
    pub(crate) status: Status,
    pub(crate) message: String,
}

impl Failure {
    /// Bad input. The message gives the place, the value and the remedy.
    pub fn input(message: impl Display) -> Self {
        Self::new(Status::BadInput, message)
    }

    /// A computation that stopped short of its tolerance.
    pub fn stopped(message: impl Display) -> Self {
        Self::new(Status::Stopped, message)
    }

    /// A fault of otrisk's own, as when a job has panicked.
    pub fn internal() -> Self {
        let plea = "please report it with the input files";
        Self::new(
            Status::Internal,
            format!("otrisk met a fault of its own and has no answer; {plea}"),
        )
    }

    /// What kind of failure it is.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Puts a place, such as a file's name, before the message.
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self::new(self.status, format!("{place}: {}", self.message))
    }

    /// Puts a remedy after the message.
    pub(crate) fn advising(self, remedy: impl Display) -> Self {
        Self::new(self.status, format!("{}; {remedy}", self.message))
    }

    pub(crate) fn new(status: Status, message: impl Display) -> Self {
        let message = message.to_string();
        Self { status, message }
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

/// Lets `?` take a library's error: as bad input, unless it matches one of the patterns.
macro_rules! statuses {
    ($($error:ty { $($pattern:pat $(if $guard:expr)? => $status:ident,)* })*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                let status = match &error {
                    $($pattern $(if $guard)? => Status::$status,)*
                    _ => Status::BadInput,
                };
                Self::new(status, error)
            }
        }
    )*};
}

statuses! {
    portfolio_data::Error {}
    otrisk_report::Error {}
    otrisk_simplex::Error {}
    ot_core::gaussian::Error {}
    credit_risk::Error {
        error if error.is_not_converged() => Stopped,
    }
    frechet_prefs::Error {
        error if error.is_not_converged() => Stopped,
    }
    multivariate_risk::Error {
        error if error.is_not_converged() => Stopped,
    }
    ot_core::Error {
        ot_core::Error::NoFinitePlan { .. } => Infeasible,
        ot_core::Error::NotConverged { .. } => Stopped,
    }
    mmk_solver::Error {
        // The input was sound, and what came of it could not be trusted.
        mmk_solver::Error::Certificate(_) => Stopped,
    }
}

impl From<ot_core::barycenter::Error> for Failure {
    fn from(error: ot_core::barycenter::Error) -> Self {
        frechet_prefs::Error::from(error).into()
    }
}

impl From<&Stopped> for Failure {
    fn from(stopped: &Stopped) -> Self {
        let remedy = match stopped.reason {
            StopReason::TimeLimit => ". Raise --time-limit or --tolerance",
            StopReason::NotConverged => {
                ". Try a larger --tolerance, more room in the limits, or another --solver"
            }
            _ => "",
        };
        Self::stopped(format!("{stopped}{remedy}"))
    }
}

impl From<SolveError> for Failure {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::Invalid(error) => error.into(),
            SolveError::Infeasible(conflict) => Self::new(Status::Infeasible, conflict),
            SolveError::Stopped(stopped) => Self::from(&*stopped),
            other => Self::stopped(other),
        }
    }
}
