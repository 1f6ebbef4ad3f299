//! The maximal correlation of the vector of losses, as a plan's risk.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use multivariate_risk::{Baseline, FixedBaseline, Sample};
use nalgebra::DMatrix;
use otrisk_linalg::dot;
use otrisk_simplex::Shares;
use rayon::prelude::*;

use super::risk::{ConvexRisk, Losses, Measure, Risk};
use crate::error::Error;

/// The quasi-random points that stand for a uniform or Gaussian baseline.
const BASELINE_POINTS: usize = 1_024;
/// Other such points, on which the error of doing so is judged.
const FRESH_POINTS: usize = 2_048;

impl Risk {
    /// The maximal correlation with `baseline` of the vector of losses, each column's being its
    /// share of the book times its loss rate.
    ///
    /// A uniform or Gaussian baseline is replaced by 1,024 quasi-random points, chosen by `seed`.
    /// The plan and its certificate are exact for those points, and
    /// [`Problem::risk_errors`](crate::Problem::risk_errors) says how much they may leave out.
    pub fn max_correlation(losses: Losses, baseline: &Baseline, seed: u64) -> Result<Self, Error> {
        let points = |count, seed| {
            baseline
                .to_points(losses.columns, count, seed)
                .map_err(Error::of_risk)
        };
        let (fitted, fresh) = (
            points(BASELINE_POINTS, seed)?,
            points(FRESH_POINTS, seed.wrapping_add(1))?,
        );
        let probabilities = match losses.sample.probabilities() {
            Some(probabilities) => Shares::from_weights(probabilities),
            None => Shares::uniform(losses.rows().len()),
        };
        let measure = MaxCorrelation {
            rates: DMatrix::from_row_slice(
                losses.rows().len(),
                losses.columns,
                losses.sample.rates(),
            ),
            probabilities: probabilities.map_err(Error::of_risk)?,
            baseline: FixedBaseline::new(&fitted).map_err(Error::of_risk)?,
            fresh: (fresh != fitted).then_some(fresh),
            memory: Mutex::default(),
        };
        Ok(Self(Measure::Convex(Arc::new(measure), Some(losses))))
    }
}

/// Shares this close together differ by rounding, and have one subgradient.
const ROUNDING: f64 = 1e-11;

/// A coupling is found sooner afresh than from that of shares further away than this.
const NEAR: f64 = 0.04;

/// Couplings that are solved at once. It is fixed, so that the number of threads changes nothing.
const SIDE_BY_SIDE: usize = 4;

/// What was found at some shares.
struct Known {
    shares: Vec<f64>,
    subgradient: Vec<f64>,
    /// It remembers the prices that it found there.
    baseline: FixedBaseline,
}

struct MaxCorrelation {
    rates: DMatrix<f64>,
    probabilities: Shares,
    baseline: FixedBaseline,
    /// More points of the baseline, unless those above are all that it has.
    fresh: Option<Sample>,
    /// A coupling starts from that of the nearest shares known, if near. So where couplings tie, only
    /// remembering the answers makes the same shares give the same subgradient.
    memory: Mutex<Vec<Arc<Known>>>,
}

impl MaxCorrelation {
    fn memory(&self) -> std::sync::MutexGuard<'_, Vec<Arc<Known>>> {
        (self.memory.lock()).unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    /// The first that is within rounding, or else the nearest, with its distance.
    fn nearest(&self, shares: &[f64]) -> Option<(f64, Arc<Known>)> {
        let measured = |known: &Arc<Known>| {
            let distance: f64 = (known.shares.iter().zip(shares))
                .map(|(a, b)| (a - b).abs())
                .sum();
            (distance.max(ROUNDING), known.clone())
        };
        (self.memory().iter().map(measured)).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn losses(&self, shares: &[f64]) -> Result<Sample, multivariate_risk::Error> {
        let losses = (self.rates).map_with_location(|_, column, rate| rate * shares[column]);
        Sample::weighted(losses, self.probabilities.clone())
    }

    /// What is known at `shares`, or else what a new coupling finds, which is not yet remembered.
    /// The lock is not held while solving, which may run other work on this thread.
    fn find(&self, shares: &[f64]) -> Result<Arc<Known>, multivariate_risk::Error> {
        let mut baseline = match self.nearest(shares) {
            Some((distance, known)) if distance <= ROUNDING => return Ok(known),
            Some((distance, known)) if distance < NEAR => known.baseline.clone(),
            _ => self.baseline.clone(),
        };
        // With the best coupling held fixed, the risk is linear in the shares.
        let products = (baseline.couple(&self.losses(shares)?)?.ranks()).component_mul(&self.rates);
        let columns = products.as_slice().chunks(self.probabilities.len());
        let subgradient = columns
            .map(|column| dot(column, &self.probabilities))
            .collect();
        Ok(Arc::new(Known {
            shares: shares.to_vec(),
            subgradient,
            baseline,
        }))
    }

    /// Returns what is remembered for those shares, which another thread may have found first.
    fn remember(&self, found: Arc<Known>) -> Arc<Known> {
        let first = self
            .nearest(&found.shares)
            .filter(|nearest| nearest.0 <= ROUNDING);
        first.map(|nearest| nearest.1).unwrap_or_else(|| {
            self.memory().push(found.clone());
            found
        })
    }
}

impl ConvexRisk for MaxCorrelation {
    fn evaluate(&self, shares: &[f64], subgradient: &mut [f64]) -> Result<f64, Error> {
        let known = self.remember(self.find(shares).map_err(Error::of_risk)?);
        subgradient.copy_from_slice(&known.subgradient);
        Ok(dot(subgradient, shares))
    }

    /// Nothing is remembered until all are done, so the threads cannot change any start.
    fn anticipate(&self, portfolios: &[Vec<f64>]) {
        let bits = |shares: &&Vec<f64>| shares.iter().map(|share| share.to_bits()).collect_vec();
        let distinct = portfolios.iter().unique_by(bits).collect_vec();
        for batch in distinct.chunks(SIDE_BY_SIDE) {
            let found: Vec<_> = batch.par_iter().map(|shares| self.find(shares)).collect();
            (found.into_iter().flatten()).for_each(|found| drop(self.remember(found)));
        }
    }

    fn error(&self, shares: &[f64]) -> Option<f64> {
        let (fresh, known) = (self.fresh.as_ref()?, self.find(shares).ok()?);
        let ceiling = (known.baseline.clone())
            .ceiling(&self.losses(shares).ok()?, fresh)
            .ok()?;
        Some((ceiling - dot(&known.subgradient, shares)).abs())
    }
}
