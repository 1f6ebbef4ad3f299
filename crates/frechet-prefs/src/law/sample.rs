//! The law of a weighted sample.

use ot_core::barycenter::Level;
use otrisk_simplex::Shares;

use crate::error::{Error, at_least, finite, same_count};

/// A level this close to the top of a step belongs to it: 0.3 is three tenths, whatever rounding says.
const STEP_SLACK: f64 = 4.0 * f64::EPSILON;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Sample {
    /// Distinct and rising.
    values: Vec<f64>,
    /// The probability up to and including each value but the last.
    steps: Vec<f64>,
}

impl Sample {
    pub(super) fn new(values: &[f64], weights: &[f64]) -> Result<Self, Error> {
        at_least("values", values.len(), 1)?;
        same_count("weights", weights.len(), values.len())?;
        // In units of the largest, equal weights are whole numbers and add up exactly.
        let shares = Shares::from_weights(weights)?;
        let largest = shares.iter().copied().fold(0.0, f64::max);
        let mut atoms = Vec::with_capacity(values.len());
        for (&value, &share) in values.iter().zip(shares.iter()) {
            finite("a sample value", value)?;
            atoms.extend((share > 0.0).then_some((value, share / largest)));
        }
        atoms.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut values, mut steps, mut total) = (Vec::new(), Vec::new(), 0.0);
        for ties in atoms.chunk_by(|a, b| a.0 == b.0) {
            total += ties.iter().map(|atom| atom.1).sum::<f64>();
            values.push(ties[0].0);
            steps.push(total);
        }
        steps.pop();
        steps.iter_mut().for_each(|step| *step /= total);
        Ok(Self { values, steps })
    }

    pub(super) fn quantile(&self, level: Level) -> f64 {
        let reached = level.below() * (1.0 - STEP_SLACK);
        self.values[self.steps.partition_point(|&step| step < reached)]
    }

    pub(super) fn breaks(&self) -> Vec<Level> {
        self.steps
            .iter()
            .filter_map(|&step| Level::new(step).ok())
            .collect()
    }
}
