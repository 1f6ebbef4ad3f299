//! The `calibrate` command.

mod columns;
mod companies;
mod gdp;
mod prices;
mod report;
mod sectors;
mod tables;

use std::path::PathBuf;
use std::time::Instant;

use portfolio_data::Header;

use crate::scenario;
use crate::shell::{Context, Failure, Output, TableArgs};

/// Estimate each sector's credit model from ratings, share prices and GDP
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  otrisk calibrate scenario.toml --prices prices.csv --gdp gdp.csv --out calibrated"
)]
pub struct Args {
    /// A scenario whose `[book]` gives each company's id, sector and rating
    scenario: PathBuf,
    /// Share prices: a row for each date and company, or a column for each company
    #[arg(long, value_name = "FILE")]
    prices: PathBuf,
    /// The level of GDP in each quarter
    #[arg(long, value_name = "FILE")]
    gdp: PathBuf,
    /// The years over which a rating's spread becomes a default probability
    #[arg(long, value_name = "YEARS", default_value_t = 1.0)]
    horizon: f64,
    /// The column of the prices file that names the company [default: detected]
    #[arg(long, value_name = "NAME")]
    id_column: Option<String>,
    /// The column of prices, in a file with a row for each date and company [default: detected]
    #[arg(long, value_name = "NAME")]
    price_column: Option<String>,
    /// The column of GDP [default: the only column of numbers]
    #[arg(long, value_name = "NAME")]
    gdp_column: Option<String>,
    #[command(flatten)]
    reading: TableArgs,
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    credit_risk::pd_from_spread(0.0, args.horizon)
        .map_err(|error| Failure::input(error).at("--horizon"))?;
    let book = scenario::load_rated_book(&args.scenario, context)?;
    let (mut companies, left_out) = companies::from_book(&book, args.horizon);
    let open = |path| {
        args.reading.open(
            path,
            Header::Auto,
            &["date", "quarter", "gdp", "close"],
            context,
        )
    };
    let (price_table, gdp_table) = (open(&args.prices)?, open(&args.gdp)?);
    let prices = prices::read(&price_table, &companies, &args, context)?;
    let gdp = gdp::read(&gdp_table, args.gdp_column.as_deref(), context)?;
    for note in price_table.notes().iter().chain(gdp_table.notes()) {
        context.warn(note);
    }

    let start = Instant::now();
    companies::estimate_betas(&mut companies, &prices, &gdp);
    let calibration = sectors::Calibration::fit(&book, companies, left_out)?;
    let seconds = start.elapsed().as_secs_f64();
    Ok(report::output(&calibration, args.horizon, seconds, context))
}
