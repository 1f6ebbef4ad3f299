//! The `plan` command.

mod answer;
mod conflict;
mod json;
mod report;
mod request;
mod summary;
mod tables;
mod words;

use std::path::PathBuf;

use mmk_solver::{SolveError, WholeProgram};

pub(super) use conflict::explain_failure;
pub(super) use report::{describe_inputs, year_axis};
pub(super) use request::Request;
pub(super) use summary::wrapped;
pub(super) use words::{COST, RISK, SCORE, in_currency, money};

use crate::shell::{Context, Failure, Output};
use answer::Answer;

/// A longer table would make the workbook slow to write and to open.
const MOST_SHEET_ROWS: usize = 200_000;

/// Find the cheapest year-by-year path from today's book to a greener one, and prove it optimal
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  otrisk plan --example --out results\n  otrisk plan scenario.toml --time-limit 60 --json"
)]
pub struct Args {
    #[command(flatten)]
    request: Request,
    /// The method to use
    #[arg(long, value_enum, default_value_t)]
    solver: Solver,
    /// Also write the whole problem in MPS format, for any other solver to check
    #[arg(long, value_name = "FILE.mps")]
    export_lp: Option<PathBuf>,
    /// With --json and no --out, still work out the straight line, doing nothing and regret
    #[arg(long)]
    compare: bool,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Solver {
    /// The fastest exact method for the problem
    #[default]
    Auto,
    /// The primal-dual iteration of Gobet and Lage; give it a looser --tolerance
    PrimalDual,
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    let scenario = args.request.load(context)?;
    if let Some(path) = &args.export_lp {
        let program = WholeProgram::new(&scenario.problem)?;
        context.write_file(path, |file| program.write_mps(file))?;
    }

    let session = args.request.start(&scenario, context);
    let result = session.run(|options| match args.solver {
        Solver::Auto => mmk_solver::solve(&scenario.problem, options),
        Solver::PrimalDual => mmk_solver::primal_dual::solve(&scenario.problem, options),
    });
    let (solution, stop) = match result {
        Ok(solution) => (solution, None),
        Err(SolveError::Stopped(stopped)) => match &stopped.best {
            Some(best) => (best.clone(), Some(conflict::stop_message(&stopped))),
            None => {
                return Err(explain_failure(
                    SolveError::Stopped(stopped),
                    &scenario,
                    session.seconds(),
                ));
            }
        },
        Err(error) => return Err(explain_failure(error, &scenario, session.seconds())),
    };

    let compare = args.compare || context.writes_files() || context.prints_summary();
    let answer = Answer::new(&scenario, solution, stop, compare, &session, context)?;
    drop(session);
    let output = present(&answer, args.request.title_suffix(), context)?;
    match answer.stop {
        None => Ok(output),
        Some(message) => Err(Failure::stopped(message).with(output)),
    }
}

fn present(answer: &Answer, title_suffix: &str, context: &Context) -> Result<Output, Failure> {
    let output = Output::new(json::results(answer)).summary(summary::text(answer));
    if !context.writes_files() {
        return Ok(output);
    }
    let tables = tables::all(answer);
    let about = report::about(answer);
    let (sheets, too_long): (Vec<_>, Vec<_>) = tables
        .iter()
        .partition(|table| table.len() <= MOST_SHEET_ROWS);
    for table in too_long {
        context.warn(format!(
            "{}.csv has over {MOST_SHEET_ROWS} rows, so it has no sheet in plan.xlsx",
            table.name()
        ));
    }
    let workbook = otrisk_report::workbook(std::iter::once(&about).chain(sheets))?;
    let output = output
        .page(report::page(answer, title_suffix))
        .file("plan.xlsx", workbook);
    Ok(tables.into_iter().fold(output, Output::table))
}
