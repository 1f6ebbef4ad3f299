//! What every command shares: options, failures and output.
//!
//! A command reads through a [`Context`] and hands back an [`Output`] or a [`Failure`]. It prints
//! nothing itself, so standard output and the exit code follow one set of rules.

mod arguments;
mod context;
mod failure;
mod folder;
mod interrupt;
mod output;
mod table_file;
mod terminal;
mod toml_file;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

pub use context::Context;
pub use failure::Failure;
pub use output::Output;
pub use table_file::TableArgs;
pub use toml_file::TomlFile;

use arguments::{Action, Cli};
use failure::Status;
use output::Outcome;
use terminal::Terminal;

pub fn main() -> ExitCode {
    let (cli, name) = match Cli::from_command_line() {
        Ok(parsed) => parsed,
        Err(error) => return arguments::explain(&error),
    };
    let terminal = Terminal {
        json: cli.options.json,
    };
    let command = match cli.action {
        Action::Run(command) => command,
        Action::Completions { shell } => {
            return terminal.finish(&arguments::completions(shell).into());
        }
    };
    interrupt::install(terminal);
    let context = Context::new(cli.options);
    let run = || {
        context.start_threads()?;
        context.check_out_folder()?;
        command.run(&context)
    };
    let mut outcome = match catch_unwind(AssertUnwindSafe(run)) {
        Ok(Ok(output)) => Outcome::from(output),
        Ok(Err(failure)) => failure.into(),
        Err(_) => Failure::internal("otrisk met a fault of its own and has no answer; please report it with the input files").into(),
    };
    let _finishing = interrupt::hold_off();
    if let Err(failure) = outcome.save(&name, &context) {
        outcome = failure.into();
    }
    terminal.finish(&outcome)
}
