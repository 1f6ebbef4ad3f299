//! The `otrisk` command-line tool.

mod commands;
mod scenario;
mod shell;

fn main() -> std::process::ExitCode {
    shell::main()
}
