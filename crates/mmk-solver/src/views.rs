//! One plan under several views of the future.

use frechet_prefs::{Ambiguity, ModelWeights};

use crate::plan::Plan;
use crate::problem::Model;
use crate::{Error, Options, Problem, Risk, SolveError};

/// The risk of the models' Wasserstein barycenter at a date.
pub(crate) fn blend(models: &[Model], weights: &[f64], date: usize) -> Result<Risk, Error> {
    let weights = ModelWeights::new(weights).map_err(Error::of_risk)?;
    let rates: Vec<Vec<f64>> = models
        .iter()
        .filter_map(|model| model.risks[date].linear())
        .collect();
    let blended = |cell: usize| {
        weights.barycentric(&rates.iter().map(|rates| rates[cell]).collect::<Vec<_>>())
    };
    (0..rates[0].len())
        .map(blended)
        .collect::<Result<_, _>>()
        .map(Risk::linear)
        .map_err(Error::of_risk)
}

/// The Frechet charge for doubting the sectors' loss rates.
pub(crate) fn concentration_charge(gamma: f64, sector_shares: &[f64]) -> f64 {
    Ambiguity::new(gamma).map_or(0.0, |ambiguity| ambiguity.linear_charge(sector_shares))
}

/// How a plan fares if one credit model turns out right.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Regret {
    /// The model's name.
    pub model: String,
    /// The plan's objective with that model's risk, and no charge for ambiguity.
    pub objective: f64,
    /// The least such objective of any plan within the same limits.
    pub best_objective: f64,
    /// The difference.
    pub regret: f64,
}

/// Sets `plan` beside the best plan under each of the problem's credit models. A limit on risk
/// stays on the blend, so that the plans compared keep the same limits.
pub fn regrets(
    problem: &Problem,
    plan: &Plan,
    options: &Options,
) -> Result<Vec<Regret>, SolveError> {
    Error::length("the plan's years", plan.years.len(), problem.years.len())?;
    Error::length(
        "the plan's shares",
        plan.years[0].shares.len(),
        problem.cells.len(),
    )?;
    let regret = |model: &Model| {
        let mut single = Problem {
            ambiguity: 0.0,
            ..problem.clone()
        };
        single
            .dates
            .iter_mut()
            .zip(&model.risks)
            .for_each(|(date, risk)| date.charged = Some(risk.clone()));
        let objective = Plan::measure(&single, plan.schedule())?.objective();
        let best_objective = crate::solve(&single, options)?
            .plan
            .objective()
            .min(objective);
        Ok(Regret {
            model: model.name.clone(),
            objective,
            best_objective,
            regret: objective - best_objective,
        })
    };
    problem.models.iter().map(regret).collect()
}
