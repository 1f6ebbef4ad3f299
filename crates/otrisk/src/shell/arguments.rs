//! The command line, as typed.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};
use clap_complete::Shell;
use serde_json::json;

use super::{Failure, Output, Terminal};
use crate::commands::Command;

/// Optimal transport for financial risk: transition plans for a loan book, multivariate risk, and
/// decisions under several models
#[derive(clap::Parser)]
#[command(
    name = "otrisk",
    bin_name = "otrisk",
    version,
    after_help = "Exit codes: 0 solved, 2 bad input, 3 no plan meets the limits, 4 stopped short of the tolerance.\n\n\
                  Example:\n  otrisk plan --example --out results"
)]
pub struct Cli {
    #[command(subcommand)]
    pub action: Action,
    #[command(flatten)]
    pub options: Options,
}

#[derive(clap::Subcommand)]
pub enum Action {
    #[command(flatten)]
    Run(Box<Command>),
    /// Print a script that completes otrisk's commands and options in your shell
    #[command(
        after_help = "Example:\n  otrisk completions bash > ~/.local/share/bash-completion/completions/otrisk"
    )]
    Completions {
        /// The shell to write it for
        shell: Shell,
    },
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Options {
    /// Print one JSON object instead of the summary
    #[arg(long, global = true)]
    pub json: bool,
    /// Also write result.json, the tables as CSV and report.html in this folder
    #[arg(long, global = true, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Threads to compute on [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Seed for anything that is simulated
    #[arg(long, global = true, value_name = "N", default_value_t = 1)]
    pub seed: u64,
}

impl Cli {
    /// The arguments, and the name of the command that they choose.
    pub fn from_command_line() -> Result<(Self, String), clap::Error> {
        let matches = Self::command().try_get_matches()?;
        let name = matches.subcommand_name().unwrap_or_default().to_owned();
        Ok((Self::from_arg_matches(&matches)?, name))
    }
}

/// Prints the help, the version or a usage error; the last as JSON if that was asked for.
pub fn explain(error: &clap::Error) -> ExitCode {
    let mut options = std::env::args_os().take_while(|argument| argument != "--");
    if error.use_stderr() && options.any(|option| option == "--json") {
        let text = error.to_string();
        let failure = Failure::input(text.trim_start_matches("error: ").trim_end());
        return Terminal { json: true }.finish(&failure.into());
    }
    // With the stream closed there is nobody left to tell.
    let _ = error.print();
    ExitCode::from(if error.use_stderr() {
        super::Status::BadInput.code()
    } else {
        0
    })
}

pub fn completions(shell: Shell) -> Output {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "otrisk", &mut script);
    let script = String::from_utf8_lossy(&script);
    Output::new(json!({ "script": script })).summary(script)
}
