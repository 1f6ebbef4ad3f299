//! The `discount` command.

mod cash_flows;

use std::time::Instant;

use frechet_prefs::{Crra, DiscountRates, Discounting, WARNING_MASS};
use otrisk_report::{Axis, Chart, Format, Page, Series, Table, Value, row};
use serde_json::json;

use super::models::charts::with_models;
use super::models::{self, AMOUNT, Source, failure};
use crate::shell::{Context, Failure, Output};

const MAX_YEARS: f64 = 1000.0;
const MAX_HORIZONS: usize = 12_000;
const RATE: Format = Format::Percent(3);
/// More columns than this do not fit a terminal.
const MODELS_IN_SUMMARY: usize = 4;

/// Find social discount rates under several models of growth, and a present value
///
/// Rates are real, per year and compounded continuously. Doubt about the models lowers them.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  otrisk discount --example\n  otrisk discount models.toml --risk-aversion 2 --theta 500 --years 1,10,50 --cash-flows flows.csv"
)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The relative risk aversion
    #[arg(long, value_name = "G", value_parser = models::number, allow_hyphen_values = true,
          required_unless_present = "example", default_value = "2", hide_default_value = true)]
    risk_aversion: f64,
    /// The trust in the barycenter: the larger, the less doubt
    #[arg(long, value_parser = models::number, allow_hyphen_values = true,
          required_unless_present = "example", default_value = "500", hide_default_value = true)]
    theta: f64,
    /// The horizons; 1..300 stands for every whole year between
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_years, allow_hyphen_values = true,
          default_value = "1,2,5,10,20,30,50,75,100")]
    years: Vec<Horizons>,
    /// The pure rate of time preference, per year
    #[arg(long, value_name = "RATE", default_value = "0", value_parser = models::number, allow_hyphen_values = true)]
    impatience: f64,
    #[command(flatten)]
    cash_flows: cash_flows::Args,
}

#[derive(Clone)]
struct Horizons(Vec<f64>);

fn parse_years(text: &str) -> Result<Horizons, String> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let (first, last) = (models::number(first)?, models::number(last)?);
    if first > 0.0 && first <= last && last <= MAX_YEARS {
        Ok(Horizons(
            (0..)
                .map(|step| first + f64::from(step))
                .take_while(|&years| years <= last)
                .collect(),
        ))
    } else {
        Err(format!(
            "horizons are years from now, above 0 and at most {MAX_YEARS}, and a range must rise"
        ))
    }
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    let discounting =
        Discounting::new(Crra::new(args.risk_aversion)?, args.theta, args.impatience)?;
    let years: Vec<f64> = args
        .years
        .iter()
        .flat_map(|horizons| horizons.0.clone())
        .collect();
    if years.len() > MAX_HORIZONS {
        return Err(Failure::input(format!(
            "--years has {} horizons, and the limit is {MAX_HORIZONS}",
            years.len()
        )));
    }
    let models = args.source.read(include_str!("example.toml"), context)?;
    let (growth, flows) = (models.growth()?, args.cash_flows.read(context)?);

    let start = Instant::now();
    let horizons = [
        years.clone(),
        flows.iter().flat_map(|flows| flows.horizons()).collect(),
    ]
    .concat();
    let all = discounting
        .term_structure(&growth, &models.weights, &horizons)
        .map_err(failure)?;
    let (curve, at_flows) = all.split_at(years.len());
    let worth = flows.map(|flows| flows.value(at_flows)).transpose()?;
    let solve_seconds = start.elapsed().as_secs_f64();
    warn(&all, context);

    let names = models.names();
    let mut rising = curve.to_vec();
    rising.sort_by(|a, b| a.years.total_cmp(&b.years));
    let (near, far) = (&rising[0], &rising[rising.len() - 1]);
    let mut lead = format!(
        "The rate to year {} is {}, against {} if the barycenter is trusted.",
        near.years,
        RATE.show(near.averse),
        RATE.show(near.barycentric)
    );
    if far.years > near.years {
        lead += &format!(" To year {} it is {}.", far.years, RATE.show(far.averse));
    }
    if let Some(worth) = &worth {
        let (averse, barycentric) = (AMOUNT.show(worth.averse), AMOUNT.show(worth.barycentric));
        lead += &format!(" The cash flows are worth {averse} today, against {barycentric}.");
    }
    let rates = table(curve, &names);
    let mut page = Page::new("Social discount rates");
    page.lead(&lead);
    for chart in charts(&rising, &names) {
        page.chart(&chart);
    }
    page.table(&rates);
    let column =
        |figure: &dyn Fn(&DiscountRates) -> f64| curve.iter().map(figure).collect::<Vec<_>>();
    let json = json!({
        "years": years,
        "rate": column(&|rates| rates.averse),
        "barycentric_rate": column(&|rates| rates.barycentric),
        "models": names,
        "model_rates": (0..names.len()).map(|index| column(&|rates| rates.models[index])).collect::<Vec<_>>(),
        "unresolved_mass": column(&|rates| rates.unresolved_mass),
        "present_value": worth.as_ref().map(|worth| worth.averse),
        "barycentric_present_value": worth.as_ref().map(|worth| worth.barycentric),
        "solve_seconds": solve_seconds,
    });
    let shown = if names.len() <= MODELS_IN_SUMMARY {
        &names[..]
    } else {
        &[]
    };
    let mut output = Output::new(json)
        .summary(lead)
        .summary(table(curve, shown).head(30).to_text())
        .table(rates);
    if let Some(worth) = worth {
        page.table(&worth.table);
        output = output.table(worth.table);
    }
    Ok(models.with_example(output.page(page)))
}

fn warn(all: &[DiscountRates], context: &Context) {
    /// Rates that differ by less than this differ by rounding.
    const ROUNDING: f64 = 1e-9;
    let most = all
        .iter()
        .max_by(|a, b| a.unresolved_mass.total_cmp(&b.unresolved_mass));
    if let Some(rates) = most.filter(|rates| rates.unresolved_mass > WARNING_MASS) {
        context.warn(format!(
            "the unresolved mass reaches {} in year {}: those outcomes have no worst case, and are held at a floor; a larger theta avoids this",
            Format::Scientific.show(rates.unresolved_mass),
            rates.years
        ));
    }
    if let Some(rates) = all
        .iter()
        .find(|rates| rates.averse > rates.barycentric + ROUNDING)
    {
        context.warn(format!(
            "in year {} the averse rate is above the barycentric one, which is ruled by rare outcomes under the floor that worst cases keep to; \
             use the barycentric rate there, or a larger theta",
            rates.years
        ));
    }
}

/// The rates, with a column for each of the first models, which have these `names`.
fn table(curve: &[DiscountRates], names: &[&str]) -> Table {
    let mut table = Table::new("rates", "Discount rates, per year")
        .headed("years", "Years", Format::Plain)
        .headed("rate", "Averse", RATE)
        .headed("barycentric_rate", "Barycentric", RATE);
    for name in names {
        table = table.column(*name, RATE);
    }
    for rates in curve {
        let each = rates.models[..names.len()].iter().map(Value::from);
        table.push(
            row![rates.years, rates.averse, rates.barycentric]
                .into_iter()
                .chain(each),
        );
    }
    table
}

fn charts(curve: &[DiscountRates], names: &[&str]) -> [Chart; 2] {
    let trace = |figure: &dyn Fn(&DiscountRates) -> f64| {
        curve
            .iter()
            .map(|rates| (rates.years, figure(rates)))
            .collect::<Vec<_>>()
    };
    let series = |name: &str, points| {
        let series = Series::new(name, points).solid();
        if curve.len() <= 20 {
            series.markers()
        } else {
            series
        }
    };
    let chart = |title: &str| {
        Chart::new(
            title,
            Axis::new("Years"),
            Axis::new("Rate per year").percent(),
        )
        .line(series("Barycentric", trace(&|rates| rates.barycentric)))
    };
    [
        with_models(chart("The models and their barycenter"), names, |index| {
            trace(&|rates| rates.models[index])
        }),
        chart("What doubt takes off the rate").line(series("Averse", trace(&|rates| rates.averse))),
    ]
}
