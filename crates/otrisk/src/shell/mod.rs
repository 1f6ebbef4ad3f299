//! What every command shares: options, failures and output.

use clap::Parser;

/// The options that every command takes.
pub struct Context;
/// What a command hands back to be printed and written.
pub struct Output;
/// Why a command has no answer.
pub struct Failure;

#[derive(Parser)]
struct Cli {
    #[command(subcommand)]
    command: crate::commands::Command,
}

pub fn main() -> std::process::ExitCode {
    match Cli::parse().command.run(&Context) {
        Ok(Output) => 0.into(),
        Err(Failure) => 2.into(),
    }
}
