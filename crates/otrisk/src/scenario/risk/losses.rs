//! From a source of losses to one year's risk.

use std::rc::Rc;

use credit_risk::{FactorLaw, LossSample, Measure, Obligor, Pool};
use mmk_solver::{Losses, Risk};
use portfolio_data::{CreditClass, Portfolio};
use rayon::prelude::*;

use super::scenarios_file::Rates;
use super::sectors_file::Model;
use super::settings::Settings;
use crate::shell::Failure;

/// Loans are summed in blocks of a fixed size, so the thread count cannot change a result.
const BLOCK: usize = 4096;

#[derive(Clone)]
pub enum YearRisk {
    /// So much per unit held in each cell.
    Linear(Vec<f64>),
    /// A function of the whole portfolio's loss in each scenario.
    Sampled(Sampled),
}

#[derive(Clone)]
pub struct Sampled {
    pub risk: Risk,
    pub scenarios: usize,
    pub cause: Cause,
}

/// Why a risk is not linear.
#[derive(Clone)]
pub enum Cause {
    SectorScenarios,
    CellScenarios,
    NegativeBetas,
    /// With the sectors' simulated loss rates, before the LGD.
    Factors(Rc<LossSample>),
}

impl Cause {
    pub fn phrase(&self) -> &'static str {
        match self {
            Self::SectorScenarios | Self::CellScenarios => "is a table of scenarios",
            Self::NegativeBetas => "has negative betas",
            Self::Factors(_) => "has several factors",
        }
    }

    /// A clause that offers another way out, if there is one.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::NegativeBetas => ", or set negative_betas = \"zero\"",
            _ => "",
        }
    }
}

fn sampled(
    settings: &Settings,
    losses: Losses,
    scenarios: usize,
    cause: Cause,
) -> Result<YearRisk, Failure> {
    let risk = match settings.measure {
        Measure::ValueAtRisk(level) => Risk::value_at_risk(losses, level.level()),
        _ => Risk::shortfall(losses, settings.level.level()),
    }?;
    Ok(YearRisk::Sampled(Sampled {
        risk,
        scenarios,
        cause,
    }))
}

pub fn of_scenarios(
    portfolio: &Portfolio,
    settings: &Settings,
    table: Rates,
) -> Result<YearRisk, Failure> {
    let Rates {
        by_sector,
        columns,
        rates,
    } = table;
    let scenarios = rates.len() / columns;
    if settings.measure == Measure::Expected {
        let mean =
            |column: usize| rates[column..].iter().step_by(columns).sum::<f64>() / scenarios as f64;
        let means: Vec<f64> = (0..columns).map(mean).collect();
        return Ok(if by_sector {
            by_cell(portfolio, &means, 1.0)
        } else {
            YearRisk::Linear(means)
        });
    }
    let (losses, cause) = match by_sector {
        true => (
            Losses::by_sector(portfolio.sectors().to_vec(), rates)?,
            Cause::SectorScenarios,
        ),
        false => (Losses::by_cell(columns, rates)?, Cause::CellScenarios),
    };
    sampled(settings, losses, scenarios, cause)
}

pub fn of_sectors(
    portfolio: &Portfolio,
    settings: &Settings,
    model: &Model,
    factors: &[FactorLaw],
    seed: u64,
) -> Result<YearRisk, Failure> {
    let Settings {
        measure,
        lgd,
        paths,
        ..
    } = *settings;
    let linear = |rates: Result<Vec<f64>, _>| Ok(by_cell(portfolio, &rates.map_err(failure)?, lgd));
    let sample = match model {
        Model::Factors(model) if measure == Measure::Expected => {
            return linear(model.expected_losses(factors));
        }
        Model::Factors(model) => model.simulate(factors, paths, seed),
        Model::OneFactor(pools)
            if measure != Measure::Expected && pools.iter().any(Pool::has_negative_beta) =>
        {
            LossSample::from_pools(pools, factors[0], paths)
        }
        Model::OneFactor(pools) => {
            return linear(
                pools
                    .par_iter()
                    .map(|pool| pool.risk_under(measure, factors[0]))
                    .collect(),
            );
        }
    };
    let sample = sample.map_err(failure)?;
    let rates = sample
        .scenarios()
        .flatten()
        .map(|rate| lgd * rate)
        .collect();
    let cause = match model {
        Model::Factors(_) => Cause::Factors(Rc::new(sample)),
        Model::OneFactor(_) => Cause::NegativeBetas,
    };
    sampled(
        settings,
        Losses::by_sector(portfolio.sectors().to_vec(), rates)?,
        paths,
        cause,
    )
}

/// Each loan is a one-factor obligor with the Basel correlation of its PD.
pub fn of_book(
    portfolio: &Portfolio,
    settings: &Settings,
    factor: FactorLaw,
) -> Result<YearRisk, Failure> {
    let Settings {
        measure,
        lgd,
        horizon,
        ..
    } = *settings;
    let class = |class: &CreditClass| {
        let risk = Obligor::basel(class.pd(horizon))?
            .under(factor)
            .risk(measure)?;
        Ok(class.weight() * class.lgd().unwrap_or(lgd) * risk)
    };
    let cell = |cell: &portfolio_data::Cell| {
        let blocks = cell
            .credit()
            .par_chunks(BLOCK)
            .map(|block| block.iter().map(class).sum());
        blocks
            .collect::<Result<Vec<f64>, _>>()
            .map(|sums| sums.iter().sum::<f64>())
    };
    let risks = portfolio.cells().iter().map(cell).collect::<Result<_, _>>();
    risks.map(YearRisk::Linear).map_err(failure)
}

fn by_cell(portfolio: &Portfolio, by_sector: &[f64], scale: f64) -> YearRisk {
    YearRisk::Linear(
        portfolio
            .cells()
            .iter()
            .map(|cell| scale * by_sector[cell.sector()])
            .collect(),
    )
}

fn failure(error: credit_risk::Error) -> Failure {
    match error {
        credit_risk::Error::Numerics(_) => {
            Failure::stopped(format!("the credit risk could not be computed: {error}"))
        }
        _ => error.into(),
    }
}
