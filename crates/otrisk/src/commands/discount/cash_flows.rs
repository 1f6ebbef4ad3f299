//! A file of cash flows, and their present value.

use std::path::PathBuf;

use frechet_prefs::{DiscountRates, present_value};
use otrisk_report::{Format, Table, row};
use portfolio_data::Header;

use super::{MAX_HORIZONS, MAX_YEARS};
use crate::commands::models::tables::{numeric_column, pass_on_notes};
use crate::commands::models::{self, AMOUNT};
use crate::shell::{Context, Failure, TableArgs};

const HEADING: &str = "Present value";

#[derive(clap::Args)]
#[group(id = "flows")]
pub struct Args {
    /// A CSV or Excel file of amounts, each with the year when it falls due
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    cash_flows: Option<PathBuf>,
    /// The column of years
    #[arg(long, value_name = "NAME", default_value = "year", help_heading = HEADING)]
    year_column: String,
    /// The column of amounts [default: "amount", or the only other column of numbers]
    #[arg(long, value_name = "NAME", requires = "cash_flows", help_heading = HEADING)]
    amount_column: Option<String>,
    /// Today's year, if the file has calendar years and not years from now
    #[arg(long, value_name = "YEAR", requires = "cash_flows", value_parser = models::number, help_heading = HEADING)]
    base_year: Option<f64>,
    #[command(flatten)]
    reading: TableArgs,
}

/// Amounts, each with the years until it falls due.
pub struct CashFlows(Vec<(f64, f64)>);

/// What the cash flows are worth today.
pub struct PresentValue {
    pub averse: f64,
    pub barycentric: f64,
    pub table: Table,
}

impl Args {
    pub fn read(&self, context: &Context) -> Result<Option<CashFlows>, Failure> {
        let Some(path) = &self.cash_flows else {
            return Ok(None);
        };
        let table = self
            .reading
            .open(path, Header::Auto, &[&self.year_column], context)?;
        let years = table.column(&self.year_column)?;
        let name = self
            .amount_column
            .as_deref()
            .or(table.find("amount")?.map(|column| column.name()));
        let amounts =
            numeric_column(&table, name, &[years.name()], "--amount-column")?.numbers()?;
        let from_now = |(record, year): (usize, f64)| match year - self.base_year.unwrap_or(0.0) {
            wait if (0.0..=MAX_YEARS).contains(&wait) => Ok(wait),
            wait => {
                let advice = if self.base_year.is_none() {
                    "; for calendar years, give --base-year"
                } else {
                    ""
                };
                Err(years.error(
                    record,
                    format!("this is {wait} years from now, expected 0 to {MAX_YEARS}{advice}"),
                ))
            }
        };
        let waits = years
            .numbers()?
            .into_iter()
            .enumerate()
            .map(from_now)
            .collect::<Result<Vec<_>, _>>()?;
        pass_on_notes(&table, context);
        let flows = CashFlows(waits.into_iter().zip(amounts).collect());
        match flows.horizons().len() {
            ..=MAX_HORIZONS => Ok(Some(flows)),
            count => Err(table
                .error(format!(
                    "it has {count} different years, and the limit is {MAX_HORIZONS}"
                ))
                .into()),
        }
    }
}

impl CashFlows {
    /// The distinct future years, rising.
    pub fn horizons(&self) -> Vec<f64> {
        let mut years: Vec<f64> = self
            .0
            .iter()
            .map(|flow| flow.0)
            .filter(|&years| years > 0.0)
            .collect();
        years.sort_by(f64::total_cmp);
        years.dedup();
        years
    }

    /// `rates` are those at [`Self::horizons`].
    pub fn value(&self, rates: &[DiscountRates]) -> Result<PresentValue, Failure> {
        let mut table = Table::new("present_values", "The cash flows")
            .headed("years", "Years from now", Format::Plain)
            .headed("amount", "Amount", AMOUNT)
            .headed("present_value", "Present value", AMOUNT)
            .headed("barycentric_present_value", "With no doubt", AMOUNT);
        let (mut averse, mut barycentric) = (0.0, 0.0);
        for &(years, amount) in &self.0 {
            let found = rates.binary_search_by(|rates| rates.years.total_cmp(&years));
            // Only an amount due today has no rate, and it needs none.
            let [doubting, trusting] = found.map_or([0.0; 2], |index| {
                [rates[index].averse, rates[index].barycentric]
            });
            let (doubting, trusting) = (
                present_value(amount, years, doubting)?,
                present_value(amount, years, trusting)?,
            );
            table.push(row![years, amount, doubting, trusting]);
            (averse, barycentric) = (averse + doubting, barycentric + trusting);
        }
        Ok(PresentValue {
            averse,
            barycentric,
            table,
        })
    }
}
