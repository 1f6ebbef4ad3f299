//! Standard output and standard error.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use otrisk_report::printable;

use super::{Outcome, Status};

#[derive(Clone, Copy)]
pub struct Terminal {
    pub json: bool,
}

impl Terminal {
    /// Prints how the run ended, and gives its exit code.
    pub fn finish(self, outcome: &Outcome) -> ExitCode {
        let text = if self.json {
            outcome.json()
        } else {
            harmless(outcome.summary())
        };
        let mut stdout = io::stdout().lock();
        let printed = stdout
            .write_all(text.as_bytes())
            .and_then(|()| stdout.flush());
        if let Some(message) = &outcome.message {
            note(&format!("error: {message}"));
        }
        match printed {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                note(&format!("error: cannot write to standard output: {error}"));
                Status::BadInput.code().into()
            }
            _ => outcome.status.code().into(),
        }
    }
}

/// Writes a line on standard error. If that is closed there is nobody left to tell.
pub fn note(message: &str) {
    let _ = io::stderr().write_all(harmless(message).as_bytes());
}

/// Whole lines, without the control characters that names from a user's file could bring.
fn harmless(text: &str) -> String {
    text.lines().map(|line| printable(line) + "\n").collect()
}
