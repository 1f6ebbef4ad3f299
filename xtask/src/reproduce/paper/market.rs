//! Companies' betas and default probabilities: from a folder of market data, or made up.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context as _, Result};
use credit_risk::calibration::{Day, Growth, Prices};
use credit_risk::{BetaLaw, pd_from_spread};
use otrisk_benches::paper::Sector;
use otrisk_numerics::normal;
use portfolio_data::{Book, BookLayout, Defaulted, Exposure, ReadOptions, Table};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::{Beta, LogNormal, StandardNormal};

/// The size of each made-up sector, and the years of its made-up prices.
pub const MADE_UP_COMPANIES: usize = 60;
pub const MADE_UP_YEARS: i16 = 100;

/// One sector's companies. Those without enough prices have no beta.
#[derive(Default)]
pub struct Companies {
    pub betas: Vec<f64>,
    pub pds: Vec<f64>,
}

pub type Market = BTreeMap<String, Companies>;

/// Reads ratings, closing prices and GDP, and names the defaulted companies that it leaves out.
pub fn read(folder: &Path) -> Result<Market> {
    let open = |name: &str| Table::open(folder.join(name), &ReadOptions::default());
    let mut layout = BookLayout::new(Exposure::Each(1.0), "Sector");
    layout.id = Some("Symbol".into());
    layout.latest = Some("Date".into());
    layout.rating = Some("Rating".into());
    layout.defaulted = Defaulted::Drop;
    let book = Book::read(&open("corporate_rating.csv")?, &[], &layout)?;
    let left_out = book.left_out().iter();
    for row in left_out.filter(|row| row.reason() != portfolio_data::Reason::Superseded) {
        println!("  left out {}: {}", row.id(), row.reason());
    }
    let gdp = Growth::from_levels(dated(&open("fred_GDPC1.csv")?, "GDPC1")?)?;
    let prices = open("sp500_month_end_close.csv")?;
    let mut closes: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    let symbols = prices.column("symbol")?.texts()?;
    for (symbol, close) in symbols.into_iter().zip(dated(&prices, "close")?) {
        closes.entry(symbol).or_default().push(close);
    }
    let mut market = Market::new();
    for loan in book.loans() {
        let sector = book.sectors()[loan.sector()].clone();
        let companies = market.entry(sector).or_default();
        let spread = loan.spread().context("a company has no rating")?;
        companies.pds.push(pd_from_spread(spread, 1.0)?);
        if let Some(closes) = closes.remove(loan.id()) {
            let growth = Prices::new(closes)?.growth();
            companies.betas.extend(growth.correlation(&gdp));
        }
    }
    Ok(market)
}

fn dated(table: &Table, column: &str) -> Result<Vec<(Day, f64)>> {
    let dates = table.column("date")?.dates()?.into_iter();
    let entry = |(date, value): (portfolio_data::Date, f64)| {
        let (month, day) = (date.month().try_into()?, date.day().try_into()?);
        Ok((Day::new(date.year(), month, day)?, value))
    };
    dates
        .zip(table.column(column)?.numbers()?)
        .map(entry)
        .collect()
}

/// Companies drawn from the given laws, with betas estimated from made-up prices and GDP.
pub fn made_up(sectors: &[Sector]) -> Result<Market> {
    let mut rng = ChaCha8Rng::seed_from_u64(2021);
    let shocks = |rng: &mut ChaCha8Rng| -> Vec<f64> {
        let quarters = 0..4 * MADE_UP_YEARS;
        quarters.map(|_| rng.sample(StandardNormal)).collect()
    };
    let economy = shocks(&mut rng);
    let gdp = growth(economy.iter().map(|shock| 0.005 + 0.007 * shock))?;
    let mut market = Market::new();
    for sector in sectors {
        let shapes = BetaLaw::from_moments(sector.beta.0, sector.beta.1)?.shapes();
        let (a, b) = shapes.context("a sector has no Beta law")?;
        let (mean, variance) = sector.gamma;
        let gammas = LogNormal::from_mean_cv(mean, variance.sqrt() / mean)?;
        let companies = market.entry(sector.name.clone()).or_default();
        for _ in 0..MADE_UP_COMPANIES {
            let (beta, gamma) = (rng.sample(Beta::new(a, b)?), rng.sample(gammas));
            let noise = |beta: f64| (1.0 - beta * beta).sqrt();
            let returns = (economy.iter().zip(shocks(&mut rng)))
                .map(|(common, own)| 0.02 + 0.1 * (beta * common + noise(beta) * own));
            companies.betas.extend(growth(returns)?.correlation(&gdp));
            companies
                .pds
                .push(normal::cdf(-gamma / noise(sector.beta.0)));
        }
    }
    Ok(market)
}

/// The series whose level grows at these quarterly rates.
fn growth(rates: impl Iterator<Item = f64>) -> Result<Growth> {
    let quarters = (1900..).flat_map(|year| [3, 6, 9, 12].map(|month| (year, month)));
    let (mut levels, mut level) = (Vec::new(), 100.0);
    for (rate, (year, month)) in rates.zip(quarters) {
        level *= 1.0 + rate;
        levels.push((Day::new(year, month, 30)?, level));
    }
    Ok(Growth::from_levels(levels)?)
}
