use std::fmt::Display;

use super::Output;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Solved,
    Internal,
    BadInput,
    Infeasible,
    Stopped,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Solved => 0,
            Self::Internal => 1,
            Self::BadInput => 2,
            Self::Infeasible => 3,
            Self::Stopped => 4,
        }
    }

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

/// Why a command has no answer. `?` turns any error into bad input, so map the errors that mean
/// "not converged" to [`Failure::stopped`] first.
#[derive(Debug)]
pub struct Failure {
    pub(super) status: Status,
    pub(super) message: String,
    pub(super) output: Option<Box<Output>>,
}

impl Failure {
    /// Exit code 2. The message gives the place, the value and the remedy.
    pub fn input(message: impl Display) -> Self {
        Self::new(Status::BadInput, message)
    }

    /// Exit code 3: no plan meets the limits.
    pub fn infeasible(message: impl Display) -> Self {
        Self::new(Status::Infeasible, message)
    }

    /// Exit code 4: the computation stopped short of its tolerance.
    pub fn stopped(message: impl Display) -> Self {
        Self::new(Status::Stopped, message)
    }

    pub(super) fn internal(message: impl Display) -> Self {
        Self::new(Status::Internal, message)
    }

    /// Attaches what is known all the same, to be printed and written under this failure's status.
    pub fn with(mut self, output: Output) -> Self {
        self.output = Some(Box::new(output));
        self
    }

    /// Puts a place, such as a file's name, before the message.
    pub fn at(mut self, place: impl Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    fn new(status: Status, message: impl Display) -> Self {
        Self {
            status,
            message: message.to_string(),
            output: None,
        }
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::input(error)
    }
}
