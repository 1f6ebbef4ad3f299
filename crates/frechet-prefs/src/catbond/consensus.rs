//! The model that every party most likely accepts.

use nalgebra::{DMatrix, DVector};
use ot_core::barycenter::{Level, Quantiles};
use otrisk_numerics::{Tolerance, find_root};
use rayon::prelude::*;

use crate::error::{Error, in_range, not_negative};
use crate::{Law, Layer, ModelSet, ModelWeights, Penalty};

/// How far the weights may be from those that their own distances call for.
const WEIGHT_TOLERANCE: f64 = 1e-11;
/// Each step cuts the error by a factor that depends on the penalties alone: about `1 - 1 / power`.
const MAX_STEPS: usize = 5000;

/// The holder of one model, who accepts a proposal at squared distance `x` from it with probability
/// `exp(-rigidity * penalty(x))`.
#[derive(Clone, Copy)]
pub struct Party<'a> {
    model: &'a Law,
    rigidity: f64,
    penalty: &'a dyn Penalty,
}

impl<'a> Party<'a> {
    /// Checks that the rigidity is not negative. At 0 the party accepts anything.
    pub fn new(model: &'a Law, rigidity: f64, penalty: &'a dyn Penalty) -> Result<Self, Error> {
        Ok(Self {
            model,
            rigidity: not_negative("rigidity", rigidity)?,
            penalty,
        })
    }
}

/// The proposal that is most likely to be accepted by all: a barycenter of the parties' models.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Consensus {
    /// The models, with the weights agreed on.
    pub models: ModelSet,
    /// Each model's distance from the consensus.
    pub distances: Vec<f64>,
    /// The chance that each party accepts.
    pub acceptance: Vec<f64>,
    /// The chance that all do.
    pub agreement_probability: f64,
    /// Whether a tail was too heavy for a finite distance, so that distances were measured on the loss
    /// capped at the top of the layer. The models themselves are never capped.
    pub capped: bool,
}

impl Consensus {
    /// Finds the consensus. The `layer` matters only if a model has no variance.
    pub fn new(parties: &[Party], layer: Layer) -> Result<Self, Error> {
        let rigidities: Vec<f64> = parties.iter().map(|party| party.rigidity).collect();
        let start = ModelWeights::new(rigidities)?;
        let heavy = |side: usize| {
            parties
                .iter()
                .any(|party| party.model.tail_shapes()[side] >= 0.5)
        };
        let low = if heavy(0) {
            layer.attachment().min(0.0)
        } else {
            f64::NEG_INFINITY
        };
        let high = if heavy(1) { layer.top() } else { f64::INFINITY };
        let laws = parties
            .iter()
            .map(|party| Clamped::new(party.model, low, high));
        let apart = pairwise(&laws.collect::<Result<Vec<_>, _>>()?)?;
        let talks = Talks {
            parties,
            apart,
            fallback: DVector::from_column_slice(start.shares()),
        };
        let weights = talks.settle()?;

        let squares = talks.squared_distances(&weights);
        let refusal = |(party, &x): (&Party, &f64)| party.rigidity * party.penalty.value(x);
        let acceptance: Vec<f64> = parties
            .iter()
            .zip(&squares)
            .map(|own| (-refusal(own)).exp())
            .collect();
        let models = parties.iter().map(|party| party.model.clone()).collect();
        Ok(Self {
            models: ModelSet::new(models, ModelWeights::new(weights.as_slice())?.shares())?,
            distances: squares.iter().map(|square| square.sqrt()).collect(),
            agreement_probability: acceptance.iter().product(),
            acceptance,
            capped: heavy(1),
        })
    }
}

struct Talks<'a> {
    parties: &'a [Party<'a>],
    /// The squared distances between the models. Unlike their inner products, they ignore the origin.
    apart: DMatrix<f64>,
    /// The weights when nobody pulls, because all the models agree.
    fallback: DVector<f64>,
}

impl Talks<'_> {
    /// Steepest descent on minus the log of the chance of agreement, which is convex in the proposal.
    /// The way down leads to the barycenter whose weights are the parties' pulls.
    fn settle(&self) -> Result<DVector<f64>, Error> {
        let mut weights = self.fallback.clone();
        for _ in 0..MAX_STEPS {
            let direction = self.pulls(&weights) - &weights;
            in_range("a party's rigidity at these distances", direction.sum())?;
            if direction.amax() <= WEIGHT_TOLERANCE {
                return Ok(weights);
            }
            let leverage = &self.apart * &direction;
            let slope = |along: f64| {
                let trial = &weights + &direction * along;
                (self.pulls(&trial) - trial).dot(&leverage)
            };
            let along = if slope(0.0) < 0.0 && slope(1.0) > 0.0 {
                find_root(slope, 0.0, 1.0, Tolerance::relative(1e-3))?
            } else {
                1.0
            };
            weights += direction * along;
        }
        Err(Error::NotConverged("the consensus"))
    }

    fn squared_distances(&self, weights: &DVector<f64>) -> DVector<f64> {
        let mean_apart = &self.apart * weights;
        let spread = 0.5 * weights.dot(&mean_apart);
        mean_apart.map(|mean| (mean - spread).max(0.0))
    }

    /// Each party's share of the total pull on the barycenter with these weights.
    fn pulls(&self, weights: &DVector<f64>) -> DVector<f64> {
        let pull = |index: usize, _, square: f64| {
            let party = &self.parties[index];
            party.rigidity * party.penalty.slope(square)
        };
        let pulls = self.squared_distances(weights).map_with_location(pull);
        match pulls.sum() {
            0.0 => self.fallback.clone(),
            total => pulls / total,
        }
    }
}

fn pairwise(laws: &[Clamped]) -> Result<DMatrix<f64>, Error> {
    let entry = |index: usize| match (index / laws.len(), index % laws.len()) {
        (i, j) if i < j => laws[i].squared_distance(&laws[j]),
        _ => Ok(0.0),
    };
    let half = (0..laws.len().pow(2)).into_par_iter().map(entry);
    let half = DMatrix::from_vec(laws.len(), laws.len(), half.collect::<Result<_, _>>()?);
    Ok(half.transpose() + half)
}

/// A law with its outcomes held between two bounds, which are finite wherever its tail is heavy.
struct Clamped<'a> {
    law: &'a Law,
    bounds: [f64; 2],
    corners: [Level; 2],
}

impl<'a> Clamped<'a> {
    fn new(law: &'a Law, low: f64, high: f64) -> Result<Self, Error> {
        Ok(Self {
            law,
            bounds: [low, high],
            corners: [law.level_of(low)?, law.level_of(high)?],
        })
    }
}

impl Quantiles for Clamped<'_> {
    fn quantile(&self, level: Level) -> f64 {
        self.law
            .quantile(level)
            .clamp(self.bounds[0], self.bounds[1])
    }

    fn breaks(&self) -> Vec<Level> {
        [&self.law.breaks()[..], &self.corners].concat()
    }
}
