//! The `otrisk` command-line tool.

mod commands;
mod example;
mod scenario;
mod shell;

fn main() -> std::process::ExitCode {
    shell::main()
}
