//! The `maxcorr` command.

mod advice;
mod baseline;
mod charts;
mod losses;
mod measure;
mod report;
mod tables;

use std::num::ParseFloatError;
use std::path::PathBuf;
use std::str::FromStr;

use portfolio_data::{Header, ReadOptions, Table};

use crate::shell::{Context, Failure, Output, TableArgs};
pub use baseline::BaselineChoice;
use losses::Losses;

/// Measure the risk of a vector of losses by its maximal correlation
///
/// Each row of FILE is a scenario and each column a kind of loss. The risk is the greatest mean
/// that the losses can have when they are weighted by a baseline, however the two are matched.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  otrisk maxcorr --example --out results
  otrisk maxcorr claims.xlsx --columns building,contents --baseline shortfall:0.05")]
pub struct Args {
    /// A CSV or Excel table of losses. Several are business units, with the same rows and columns
    #[arg(value_name = "FILE", required_unless_present = "example")]
    files: Vec<PathBuf>,
    /// Use a made-up table of property and liability losses
    #[arg(long, conflicts_with = "files")]
    example: bool,
    /// The columns of losses [default: all but dates and labels]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    columns: Vec<String>,
    /// The column of each row's probability, in any unit [default: equally likely rows]
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    /// The columns are price levels: measure their negated log returns
    #[arg(long)]
    prices: bool,
    /// uniform, gaussian, shortfall:0.05, or a file of points. Of several, the worst counts
    #[arg(long, value_name = "B", default_value = "uniform")]
    baseline: Vec<BaselineChoice>,
    /// What to take off each baseline's risk before the worst is chosen
    #[arg(long, value_name = "P,Q", allow_hyphen_values = true)]
    penalties: Option<Numbers>,
    /// How to solve it
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Quasi-random points for the sampled method, 64 to 65536 [default: 4096 to 16384]
    #[arg(long, value_name = "N")]
    points: Option<usize>,
    /// Give the vector quantile and its potential at this point of the baseline (may be repeated)
    #[arg(long, value_name = "U,V", allow_hyphen_values = true)]
    at: Vec<Numbers>,
    /// Ask whether risk never falls along this direction (may be repeated) [default: each column]
    #[arg(long, value_name = "C,D", allow_hyphen_values = true)]
    cone: Vec<Numbers>,
    /// How many of the most extreme rows to list
    #[arg(long, value_name = "N", default_value_t = 5)]
    top: usize,
    #[command(flatten)]
    reading: TableArgs,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Method {
    /// Exact wherever that is possible
    #[default]
    Auto,
    /// Exact cells: the uniform baseline and up to 3 columns
    Newton,
    /// The same cells by the paper's slower price adjustment, for small tables
    Tatonnement,
    /// Quasi-random points of a uniform or Gaussian baseline
    Sampled,
}

/// Numbers with commas between them.
#[derive(Clone)]
struct Numbers(Vec<f64>);

impl FromStr for Numbers {
    type Err = ParseFloatError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.split(',')
            .map(|number| number.trim().parse())
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    let units = read_units(&args, context)?;
    for unit in &units {
        advice::review(unit, &args, context);
    }
    let measured = measure::measure(&units, &args, context)?;
    report::output(&measured, context)
}

fn read_units(args: &Args, context: &Context) -> Result<Vec<Losses>, Failure> {
    if args.example {
        let table = Table::from_bytes(
            "the made-up example",
            include_bytes!("example.csv"),
            &ReadOptions::default(),
        )?;
        return Ok(vec![Losses::read(&table, args, context)?]);
    }
    let expected: Vec<&str> = args
        .columns
        .iter()
        .chain(&args.weight)
        .map(String::as_str)
        .collect();
    let mut units: Vec<Losses> = Vec::new();
    for file in &args.files {
        let table = args.reading.open(file, Header::Auto, &expected, context)?;
        let unit = Losses::read(&table, args, context)?;
        units.push(match units.first() {
            Some(first) => unit.aligned_with(first)?,
            None => unit,
        });
    }
    Ok(units)
}
