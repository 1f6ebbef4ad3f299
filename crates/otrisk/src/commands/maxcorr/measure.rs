//! The computation that the arguments ask for.

use std::path::Path;
use std::time::Instant;

use multivariate_risk::{
    Aggregate, Baseline, Options, Penalised, Risk, Sample, Solver, aggregate, penalised_maximum,
};
use nalgebra::DMatrix;
use otrisk_report::Format;

use super::losses::Losses;
use super::{Args, BaselineChoice, Method};
use crate::shell::{Context, Failure};

/// A sampled value draws a warning when its error is more than this share of it.
const ROUGH: f64 = 0.02;

pub struct Measured<'a> {
    pub units: &'a [Losses],
    /// The baseline under which the risk was measured: the worst, if there were several.
    pub baseline: &'a BaselineChoice,
    /// Whether there were several baselines or a penalty.
    pub is_convex: bool,
    pub outcome: Outcome,
    pub quantiles: Vec<Quantile>,
    pub extreme_rows: Vec<usize>,
    pub monotone: bool,
    pub seconds: f64,
}

pub enum Outcome {
    Alone(Penalised),
    Together(Aggregate),
}

#[derive(serde::Serialize)]
pub struct Quantile {
    pub at: Vec<f64>,
    pub loss: Vec<f64>,
    pub potential: f64,
}

impl Outcome {
    fn risk(&self) -> &Risk {
        match self {
            Self::Alone(penalised) => penalised.risk(),
            Self::Together(aggregate) => aggregate.combined(),
        }
    }
}

impl Measured<'_> {
    pub fn risk(&self) -> &Risk {
        self.outcome.risk()
    }

    /// The losses that the risk belongs to: the sum of the units.
    pub fn total(&self) -> &Sample {
        match &self.outcome {
            Outcome::Alone(_) => &self.units[0].sample,
            Outcome::Together(aggregate) => aggregate.total(),
        }
    }

    pub fn columns(&self) -> &[String] {
        &self.units[0].columns
    }
}

pub fn measure<'a>(
    units: &'a [Losses],
    args: &'a Args,
    context: &Context,
) -> Result<Measured<'a>, Failure> {
    let columns = &units[0].columns;
    let is_convex = args.baseline.len() > 1 || args.penalties.is_some();
    if is_convex && units.len() > 1 {
        return Err(Failure::input(
            "business units are added up under one baseline with no penalty; give one file, or one --baseline",
        ));
    }
    check_lengths(args, columns)?;
    let baselines = penalised_baselines(args, columns, context)?;
    let options = options(args, context);

    let _progress = context.progress("measuring");
    let start = Instant::now();
    let outcome = match units {
        [unit] => penalised_maximum(&unit.sample, &baselines, &options).map(Outcome::Alone),
        _ => {
            let samples: Vec<Sample> = units.iter().map(|unit| unit.sample.clone()).collect();
            aggregate(&samples, &baselines[0].0, &options).map(Outcome::Together)
        }
    };
    let outcome = outcome.map_err(|error| failure(&error, args).at(&units[0].file))?;
    let worst = if let Outcome::Alone(penalised) = &outcome {
        penalised.baseline()
    } else {
        0
    };
    let risk = outcome.risk();
    warn_of_roughness(risk, args, context);
    let quantiles = args
        .at
        .iter()
        .map(|point| quantile(risk, &point.0, &args.baseline[worst]));
    Ok(Measured {
        units,
        baseline: &args.baseline[worst],
        is_convex,
        quantiles: quantiles.collect::<Result<_, _>>()?,
        extreme_rows: risk.extreme_rows(args.top),
        monotone: is_monotone(&baselines, args, columns.len())?,
        outcome,
        seconds: start.elapsed().as_secs_f64(),
    })
}

fn check_lengths(args: &Args, columns: &[String]) -> Result<(), Failure> {
    for (flag, lists) in [("--at", &args.at), ("--cone", &args.cone)] {
        if lists.iter().any(|list| list.0.len() != columns.len()) {
            return Err(Failure::input(format!(
                "{flag} needs one number for each column: {}",
                columns.join(", ")
            )));
        }
    }
    Ok(())
}

fn penalised_baselines(
    args: &Args,
    columns: &[String],
    context: &Context,
) -> Result<Vec<(Baseline, f64)>, Failure> {
    let count = args.baseline.len();
    let penalties = args
        .penalties
        .as_ref()
        .map_or(vec![0.0; count], |list| list.0.clone());
    if penalties.len() != count {
        return Err(Failure::input(format!(
            "--penalties needs one number for each --baseline, which makes {count}"
        )));
    }
    let resolve =
        |choice: &BaselineChoice| choice.resolve(Path::new(""), columns, &args.reading, context);
    args.baseline
        .iter()
        .zip(penalties)
        .map(|(choice, penalty)| Ok((resolve(choice)?, penalty)))
        .collect()
}

fn options(args: &Args, context: &Context) -> Options {
    let mut options = Options::default();
    options.method = match args.method {
        Method::Auto => multivariate_risk::Method::Auto,
        Method::Newton => multivariate_risk::Method::Newton,
        Method::Tatonnement => multivariate_risk::Method::Tatonnement,
        Method::Sampled => multivariate_risk::Method::Sampled,
    };
    options.points = args.points;
    options.seed = context.seed();
    options
}

fn failure(error: &multivariate_risk::Error, args: &Args) -> Failure {
    match args.method {
        _ if !error.is_not_converged() => Failure::input(error),
        Method::Tatonnement => Failure::stopped(format!("{error}; try --method newton")),
        Method::Sampled => Failure::stopped(error),
        Method::Auto | Method::Newton => Failure::stopped(format!("{error}; try --method sampled")),
    }
}

fn warn_of_roughness(risk: &Risk, args: &Args, context: &Context) {
    let share = risk.error() / risk.value().abs();
    match risk.solver() {
        Solver::Sampled { points } if share > ROUGH => context.warn(format!(
            "with {points} points of the baseline the value is only good to {}; raise --points to narrow that",
            Format::Percent(1).show(share)
        )),
        Solver::Sampled { .. } => {}
        _ if args.points.is_some() => context.warn("--points has no effect, since the method was exact"),
        _ => {}
    }
}

fn quantile(risk: &Risk, point: &[f64], baseline: &BaselineChoice) -> Result<Quantile, Failure> {
    let outside = point
        .iter()
        .find(|coordinate| !(0.0..=1.0).contains(*coordinate));
    if let (BaselineChoice::Uniform, Some(coordinate)) = (baseline, outside) {
        return Err(Failure::input(format!(
            "--at has {coordinate}, expected 0 to 1 for the uniform baseline"
        )));
    }
    Ok(Quantile {
        at: point.to_vec(),
        loss: risk.quantile(point)?,
        potential: risk.potential(point)?,
    })
}

/// The worst of several baselines is sure to be monotone when each of them is.
fn is_monotone(
    baselines: &[(Baseline, f64)],
    args: &Args,
    dimension: usize,
) -> Result<bool, Failure> {
    let cone = match args.cone.as_slice() {
        [] => DMatrix::identity(dimension, dimension),
        directions => DMatrix::from_fn(directions.len(), dimension, |row, axis| {
            directions[row].0[axis]
        }),
    };
    baselines.iter().try_fold(true, |all, (baseline, _)| {
        Ok(all & baseline.is_monotone(&cone)?)
    })
}
