//! The `fit` command.

use std::path::PathBuf;
use std::time::Instant;

use frechet_prefs::{Estimate, Fit};
use otrisk_report::{Axis, Chart, Format, Page, Series, Table, row};
use portfolio_data::{Header, ReadOptions};
use serde_json::json;

use super::models::charts::evenly;
use super::models::tables::{numeric_column, pass_on_notes};
use super::models::{self, AMOUNT, failure};
use crate::shell::{Context, Failure, Output, TableArgs};

const EXAMPLE: &str = include_str!("example.csv");
const USUAL_PERIODS: [f64; 7] = [2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0];
/// Standard errors on each side of an estimate that make a 95% interval.
const INTERVAL: f64 = 1.959_963_984_540_054;
/// With fewer values, the normal approximation behind the standard errors is poor.
const FEW_VALUES: usize = 25;
/// The most observations drawn one by one; the smaller ones are thinned.
const DRAWN: usize = 200;

/// Fit a GEV or Pareto law to extreme values, with standard errors and return levels
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  otrisk fit --example\n  otrisk fit maxima.csv --column loss --family gev --out fitted"
)]
pub struct Args {
    /// A CSV or Excel file with one value a row
    #[arg(required_unless_present = "example")]
    file: Option<PathBuf>,
    /// Use made-up yearly maxima; --out saves their file
    #[arg(long, conflicts_with_all = ["file", "column"])]
    example: bool,
    /// The column of values [default: the only column of numbers]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// The law to fit
    #[arg(long, value_enum, default_value = "gev", ignore_case = true)]
    family: Family,
    /// For pareto: fit the values above this [default: all, from the least]
    #[arg(long, value_name = "VALUE", value_parser = models::number, allow_hyphen_values = true)]
    threshold: Option<f64>,
    /// The rows a year, on average, which puts return periods in years
    #[arg(long, value_name = "N", default_value = "1", value_parser = models::number)]
    per_year: f64,
    /// The return periods to show [default: 2,5,10,20,50,100,200]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = models::number)]
    return_periods: Vec<f64>,
    #[command(flatten)]
    reading: TableArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Family {
    /// The generalised extreme value law, for the maxima of years or other blocks
    Gev,
    /// The generalised Pareto law, for values above a threshold
    Pareto,
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    if args.family == Family::Gev && args.threshold.is_some() {
        return Err(Failure::input(
            "--threshold is for --family pareto; the GEV law is fitted to all the maxima",
        ));
    }
    if args.per_year <= 0.0 {
        return Err(Failure::input(format!(
            "--per-year is {}, expected more than 0",
            args.per_year
        )));
    }
    let (file, column, values) = read(&args, context)?;
    let place = format!("{file}, column \"{column}\"");
    let start = Instant::now();
    let (name, fit) = match args.family {
        Family::Gev => ("GEV", Fit::gev(&values)),
        Family::Pareto => ("Pareto", Fit::pareto(&values, args.threshold)),
    };
    let fit = fit.map_err(|error| failure(error).at(&place))?;
    let levels = return_levels(&args, &fit)?;
    let solve_seconds = start.elapsed().as_secs_f64();
    warn(&fit, context);

    let count = fit.observations().len();
    let lead = format!(
        "A {name} law fitted to {count} values of \"{column}\" has the shape {}.",
        Format::Fixed(3).show(fit.shape().value)
    );
    let (parameters, returns) = tables(&fit, &levels);
    let mut page = Page::new(format!("{name} fit"));
    page.lead(&lead)
        .chart(&chart(&fit, args.per_year, values.len()))
        .table(&parameters)
        .table(&returns)
        .fact("Data", place)
        .fact("Log-likelihood", AMOUNT.show(fit.log_likelihood()))
        .fact(
            "Intervals",
            "95%, by the delta method. Far beyond the data they understate the upper end.",
        );
    let level = |(period, level): &(f64, Estimate)| json!({ "period": period, "level": level.value, "standard_error": level.standard_error });
    let json = json!({
        "family": args.family,
        "observations": count,
        "location": fit.location().value,
        "scale": fit.scale().value,
        "shape": fit.shape().value,
        "standard_errors": {
            "location": fit.location().standard_error,
            "scale": fit.scale().standard_error,
            "shape": fit.shape().standard_error,
        },
        "log_likelihood": fit.log_likelihood(),
        "return_levels": levels.iter().map(level).collect::<Vec<_>>(),
        "solve_seconds": solve_seconds,
    });
    let output = Output::new(json)
        .summary(lead)
        .summary(parameters.to_text())
        .summary(returns.to_text());
    let output = output.table(parameters).table(returns).page(page);
    Ok(match args.example {
        true => output
            .file("maxima.csv", EXAMPLE)
            .summary("The example's data are made up."),
        false => output,
    })
}

/// The names of the file and of the column, and the values.
fn read(args: &Args, context: &Context) -> Result<(String, String, Vec<f64>), Failure> {
    let (table, name) = match &args.file {
        Some(path) => {
            let name = args.column.as_deref();
            (
                args.reading
                    .open(path, Header::Auto, name.as_slice(), context)?,
                name,
            )
        }
        None => {
            let table = portfolio_data::Table::from_bytes(
                "the example",
                EXAMPLE.as_bytes(),
                &ReadOptions::default(),
            );
            (table?, Some("largest_loss"))
        }
    };
    let column = numeric_column(&table, name, &[], "--column")?;
    let values = column.numbers()?;
    pass_on_notes(&table, context);
    Ok((table.name().to_owned(), column.name().to_owned(), values))
}

/// The usual periods are passed over where they are too short for the data; the user's own are not.
fn return_levels(args: &Args, fit: &Fit) -> Result<Vec<(f64, Estimate)>, Failure> {
    let at = |&period: &f64| match fit.return_level(period * args.per_year) {
        Ok(level) => Ok((period, level)),
        Err(error) => Err(failure(error).at("--return-periods")),
    };
    match args.return_periods.is_empty() {
        true => Ok(USUAL_PERIODS.iter().flat_map(at).collect()),
        false => args.return_periods.iter().map(at).collect(),
    }
}

fn warn(fit: &Fit, context: &Context) {
    match fit.shape().value {
        1.0.. => context.warn("the shape is 1 or more, so the fitted law has no mean"),
        0.5.. => context.warn("the shape is 1/2 or more, so the fitted law has no variance"),
        ..=-0.5 => context
            .warn("the shape is -1/2 or less, where the standard errors are not to be trusted"),
        _ => {}
    }
    if fit.observations().len() < FEW_VALUES {
        context.warn(format!(
            "with fewer than {FEW_VALUES} values, the standard errors are only a rough guide"
        ));
    }
}

fn tables(fit: &Fit, levels: &[(f64, Estimate)]) -> (Table, Table) {
    let mut parameters = Table::new("parameters", "Parameters")
        .headed("parameter", "Parameter", Format::Plain)
        .headed("estimate", "Estimate", AMOUNT)
        .headed("standard_error", "Standard error", Format::Significant(3));
    for (name, estimate) in [
        ("location", fit.location()),
        ("scale", fit.scale()),
        ("shape", fit.shape()),
    ] {
        parameters.push(row![name, estimate.value, estimate.standard_error]);
    }
    let mut returns = Table::new("return_levels", "Return levels")
        .headed("period", "Return period", Format::Plain)
        .headed("level", "Level", AMOUNT)
        .headed("standard_error", "Standard error", Format::Significant(3))
        .headed("lower", "95% from", AMOUNT)
        .headed("upper", "to", AMOUNT);
    for (period, level) in levels {
        returns.push(row![
            period,
            level.value,
            level.standard_error,
            bound(level, -1.0),
            bound(level, 1.0)
        ]);
    }
    (parameters, returns)
}

fn bound(estimate: &Estimate, side: f64) -> f64 {
    estimate.value + side * INTERVAL * estimate.standard_error
}

/// The fitted return levels over the data, where the k-th largest of `total` has the period `(total + 1) / k`.
fn chart(fit: &Fit, per_year: f64, total: usize) -> Chart {
    let (count, span) = (fit.observations().len(), (total + 1) as f64 / per_year);
    let ranked = fit.observations().iter().rev().zip(1usize..);
    let thinned = ranked.filter(|(_, rank)| *rank <= DRAWN || rank % count.div_ceil(DRAWN) == 0);
    let periods = evenly((span / count as f64).ln(), (4.0 * span).ln()).map(f64::exp);
    let levels: Vec<_> = periods
        .filter_map(|period| Some((period, fit.return_level(period * per_year).ok()?)))
        .collect();
    let curve = |side: f64| {
        levels
            .iter()
            .map(move |(period, level)| (*period, bound(level, side)))
    };
    let band = curve(-1.0).chain([(f64::NAN, f64::NAN)]).chain(curve(1.0));
    Chart::new(
        "Return levels",
        Axis::new("Return period").log(),
        Axis::new("Level"),
    )
    .line(Series::new("Fitted", curve(0.0)).solid())
    .line(Series::new("95% interval", band).dashed())
    .scatter(Series::new(
        "Observed",
        thinned.map(|(&value, rank)| (span / rank as f64, value)),
    ))
}
