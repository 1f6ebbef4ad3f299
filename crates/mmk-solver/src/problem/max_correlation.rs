//! The maximal correlation of the vector of losses, as a plan's risk.

use std::sync::{Arc, Mutex};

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
        let measure = MaxCorrelation::new(&losses, baseline, seed)?;
        Ok(Self(Measure::Convex(Arc::new(measure), Some(losses))))
    }
}

/// Shares this close together differ by rounding, and have one subgradient.
const ROUNDING: f64 = 1e-11;

/// A coupling is found sooner afresh than from that of shares further away than this.
const NEAR: f64 = 0.06;

/// Only the latest couplings are kept whole: as many as have this many scenarios in all.
const KEPT_SCENARIOS: usize = 2_000_000;

/// Couplings that are solved at once. It is fixed, so that the number of threads changes nothing.
const SIDE_BY_SIDE: usize = 4;

/// What was found at some shares.
#[derive(Clone)]
struct Known {
    shares: Vec<f64>,
    subgradient: Vec<f64>,
    /// It remembers the coupling that it found there.
    baseline: Option<FixedBaseline>,
}

impl Known {
    fn is_whole(&self) -> bool {
        self.baseline.is_some()
    }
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
    /// How many of them are kept whole.
    kept: usize,
}

impl MaxCorrelation {
    fn new(losses: &Losses, baseline: &Baseline, seed: u64) -> Result<Self, Error> {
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
        Ok(Self {
            rates: DMatrix::from_row_slice(
                losses.rows().len(),
                losses.columns,
                losses.sample.rates(),
            ),
            probabilities: probabilities.map_err(Error::of_risk)?,
            baseline: FixedBaseline::new(&fitted).map_err(Error::of_risk)?,
            fresh: (fresh != fitted).then_some(fresh),
            memory: Mutex::default(),
            kept: (KEPT_SCENARIOS / losses.rows().len()).max(SIDE_BY_SIDE),
        })
    }

    fn memory(&self) -> std::sync::MutexGuard<'_, Vec<Arc<Known>>> {
        (self.memory.lock()).unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    /// Of those `within` a distance that `suit`, the first that is within rounding, or else the nearest.
    fn nearest(&self, shares: &[f64], within: f64, suit: fn(&Known) -> bool) -> Option<Arc<Known>> {
        let memory = self.memory();
        let apart = |known: &Known| distance(&known.shares, shares).max(ROUNDING);
        let suitable = memory.iter().filter(|known| suit(known));
        let nearest = suitable.min_by(|a, b| apart(a).total_cmp(&apart(b)));
        nearest.filter(|known| apart(known) <= within).cloned()
    }

    fn losses(&self, shares: &[f64]) -> Result<Sample, multivariate_risk::Error> {
        let losses = (self.rates).map_with_location(|_, column, rate| rate * shares[column]);
        Sample::weighted(losses, self.probabilities.clone())
    }

    /// What is known at `shares`, or else what a new coupling finds, which is not yet remembered.
    fn find(&self, shares: &[f64]) -> Result<Arc<Known>, multivariate_risk::Error> {
        (self.nearest(shares, ROUNDING, |_| true)).map_or_else(|| self.couple(shares), Ok)
    }

    /// The lock is not held while solving, which may run other work on this thread.
    fn couple(&self, shares: &[f64]) -> Result<Arc<Known>, multivariate_risk::Error> {
        let start = self.nearest(shares, NEAR, Known::is_whole);
        let start = start.as_ref().and_then(|known| known.baseline.as_ref());
        let mut baseline = start.unwrap_or(&self.baseline).clone();
        // With the best coupling held fixed, the risk is linear in the shares.
        let products = (baseline.couple(&self.losses(shares)?)?.ranks()).component_mul(&self.rates);
        let columns = products.as_slice().chunks(self.probabilities.len());
        let subgradient = columns
            .map(|column| dot(column, &self.probabilities))
            .collect();
        Ok(Arc::new(Known {
            shares: shares.to_vec(),
            subgradient,
            baseline: Some(baseline),
        }))
    }

    /// Returns what is remembered for those shares, which another thread may have found first.
    fn remember(&self, found: Arc<Known>) -> Arc<Known> {
        if let Some(first) = self.nearest(&found.shares, ROUNDING, |_| true) {
            return first;
        }
        let mut memory = self.memory();
        memory.push(found.clone());
        if let Some(old) = memory.iter_mut().nth_back(self.kept) {
            Arc::make_mut(old).baseline = None;
        }
        found
    }
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

impl ConvexRisk for MaxCorrelation {
    fn evaluate(&self, shares: &[f64], subgradient: &mut [f64]) -> Result<f64, Error> {
        let known = self.remember(self.find(shares).map_err(Error::of_risk)?);
        subgradient.copy_from_slice(&known.subgradient);
        Ok(dot(subgradient, shares))
    }

    /// Nothing is remembered until all are done, so the threads cannot change any start.
    fn anticipate(&self, portfolios: &[Vec<f64>]) {
        let mut distinct: Vec<&Vec<f64>> = Vec::new();
        for shares in portfolios {
            let is_new = distinct
                .iter()
                .all(|other| distance(other, shares) > ROUNDING);
            if is_new && self.nearest(shares, ROUNDING, |_| true).is_none() {
                distinct.push(shares);
            }
        }
        for batch in distinct.chunks(SIDE_BY_SIDE) {
            let found: Vec<_> = batch.par_iter().map(|shares| self.couple(shares)).collect();
            (found.into_iter().flatten()).for_each(|found| drop(self.remember(found)));
        }
    }

    fn error(&self, shares: &[f64]) -> Option<f64> {
        let fresh = self.fresh.as_ref()?;
        let known = (self.nearest(shares, ROUNDING, Known::is_whole))
            .or_else(|| self.couple(shares).ok())?;
        let losses = self.losses(shares).ok()?;
        let ceiling = known.baseline.as_ref()?.ceiling(&losses, fresh).ok()?;
        Some((ceiling - dot(&known.subgradient, shares)).abs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coupling_that_was_let_go_gives_the_same_risk_and_error() {
        let rates = (0..60).map(|index| (f64::from(index * index) * 0.618_034).fract());
        let losses = Losses::by_cell(2, rates.collect()).unwrap();
        let mut measure = MaxCorrelation::new(&losses, &Baseline::uniform(), 1).unwrap();
        measure.kept = 1;
        let at = |shares: &[f64]| {
            let risk = measure.evaluate(shares, &mut [0.0; 2]).unwrap();
            (risk, measure.error(shares).unwrap())
        };
        let first = at(&[0.5, 0.5]);
        at(&[0.9, 0.1]);
        assert!(!measure.memory()[0].is_whole());
        assert_eq!(at(&[0.5, 0.5]), first);
    }
}
