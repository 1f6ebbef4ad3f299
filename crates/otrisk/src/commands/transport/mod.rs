//! The `transport` command: the cheapest way to move one distribution onto another.

mod costs;
mod report;
mod roles;
mod side;
mod solve;
mod tables;

use std::path::PathBuf;

use serde_json::json;

use crate::shell::{Context, Failure, Output, TableArgs};
use costs::Pricing;
use side::{Layout, Side};
use solve::Answer;

/// Find the cheapest way to move one distribution onto another
///
/// Each file has a column for each coordinate and an optional `weight` column, or is a grid of
/// masses with no header, such as an image. Each side's weights are scaled to sum to 1.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  otrisk transport depots.csv shops.csv --power 1 --out moves")]
pub struct Args {
    /// Where the mass is: CSV or Excel
    source: PathBuf,
    /// Where it must go
    target: PathBuf,
    /// Costs per unit, with no header: a row for each source and a column for each target; inf
    /// forbids a move
    #[arg(long, value_name = "FILE", conflicts_with = "power")]
    cost: Option<PathBuf>,
    /// A move costs its distance to this power
    #[arg(long, default_value_t = 2.0, allow_negative_numbers = true, value_parser = positive)]
    power: f64,
    /// Use Sinkhorn's method, with this weight on entropy in units of cost [default: exact]
    #[arg(long, value_name = "E", allow_negative_numbers = true, value_parser = positive)]
    epsilon: Option<f64>,
    /// Also give the distribution this far along the way, from 0 (the source) to 1 (the target)
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, value_parser = fraction)]
    at: Option<f64>,
    /// The columns that hold coordinates [default: all the numbers but the weights]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    columns: Vec<String>,
    /// The column that holds the weights in both files [default: weight, if it is there]
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    /// What the files hold [default: a grid if both are squares of 4 x 4 or more with no header]
    #[arg(long, value_enum)]
    layout: Option<Layout>,
    #[command(flatten)]
    reading: TableArgs,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| *number > 0.0 && number.is_finite());
    number.ok_or("expected a number above 0")
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number| (0.0..=1.0).contains(number));
    number.ok_or("expected a number from 0 to 1")
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    let (source, target) = Side::read_both(&args, context)?;
    let pricing = Pricing::read(&args, &source, &target, context)?;
    let answer = {
        let _progress = context.progress("solving");
        Answer::find(source, target, pricing, args.epsilon)?
    };
    let certificate = answer.transport.certificate();
    let mut json = json!({
        "cost": certificate.primal(),
        "lower_bound": certificate.dual(),
        "gap": certificate.gap(),
        "residual": certificate.residual(),
        "distance": answer.distance(),
        "method": answer.method.key(),
        "sources": answer.source.shares.len(),
        "targets": answer.target.shares.len(),
        "moves": answer.transport.flows().len(),
        "solve_seconds": answer.seconds,
    });
    let mut summary = vec![report::summary(&answer)];
    let mut files = Vec::new();
    if let Some(time) = args.at {
        let (points, shares) = answer.along_the_way(time)?;
        let places: Vec<&[f64]> = points.iter().collect();
        json["interpolated"] = json!({ "time": time, "points": places, "weights": shares });
        let table = tables::interpolated(&answer.source.axes, time, &points, &shares);
        let first = table.head(report::SUMMARY_ROWS);
        summary.push(format!(
            "At time {time}, the first {} of {} points:\n{}",
            first.len(),
            table.len(),
            first.to_text()
        ));
        files.push(table);
    }
    let mut output = summary.iter().fold(Output::new(json), Output::summary);
    if context.writes_files() {
        output = output.page(report::page(&answer, args.at));
        files.extend(tables::all(&answer, context));
    }
    Ok(files.into_iter().fold(output, Output::table))
}
