//! The dense plan, and the passes over it.

use otrisk_linalg::dot;
use rayon::prelude::*;

use crate::Error;
use crate::masses::Masses;

/// Rows summed together. Fixed, so that the sums do not depend on the number of threads.
const ROWS: usize = 128;
/// Entries this far down, as a logarithm, become zero: arithmetic on subnormal numbers is slow.
const CUTOFF: f64 = -500.0;

pub(super) struct Kernel<'a> {
    pub masses: &'a Masses,
    costs: Vec<f64>,
    /// The targets' potentials, as far as they have been absorbed.
    potentials: Vec<f64>,
    /// The plan at those potentials, up to a factor for each row.
    entries: Vec<f64>,
    /// The targets' scalings that were absorbed last.
    absorbed: Vec<f64>,
    passes: usize,
    most_passes: usize,
}

impl<'a> Kernel<'a> {
    pub fn new(masses: &'a Masses, costs: Vec<f64>, most_passes: usize) -> Self {
        let (potentials, entries) = (vec![0.0; masses.target.len()], vec![0.0; costs.len()]);
        Self {
            masses,
            costs,
            potentials,
            entries,
            absorbed: Vec::new(),
            passes: 0,
            most_passes,
        }
    }

    /// Works out the entries from the potentials.
    pub fn rebuild(&mut self, epsilon: f64) {
        let (potentials, target) = (&self.potentials, &self.masses.target[..]);
        let rows = self
            .entries
            .par_chunks_mut(target.len())
            .zip(self.costs.par_chunks(target.len()));
        rows.with_min_len(ROWS).for_each(|(row, costs)| {
            let gains = potentials
                .iter()
                .zip(costs)
                .zip(target)
                .map(|((value, cost), &held)| {
                    if held > 0.0 {
                        value - cost
                    } else {
                        f64::NEG_INFINITY
                    }
                });
            let best = gains.clone().fold(f64::MIN, f64::max);
            for ((entry, gain), held) in row.iter_mut().zip(gains).zip(target) {
                let exponent = (gain - best) / epsilon;
                *entry = if exponent > CUTOFF {
                    held * exponent.exp()
                } else {
                    0.0
                };
            }
        });
    }

    /// Moves scalings of the targets into their potentials. The entries are then out of date.
    pub fn absorb(&mut self, scalings: Vec<f64>, epsilon: f64) {
        self.potentials
            .iter_mut()
            .zip(&scalings)
            .for_each(|(value, scaling)| *value += epsilon * scaling.ln());
        self.absorbed = scalings;
    }

    /// What each target receives with these scalings, once each row is scaled to its mass.
    pub fn received(&mut self, scalings: &[f64]) -> Result<Vec<f64>, Error> {
        self.pass(scalings, |row| 1.0 / dot(row, scalings))
    }

    /// How much of that is lost to the rows' rescaling when the scalings' logarithms move by `step`.
    pub fn feedback(&mut self, scalings: &[f64], step: &[f64]) -> Result<Vec<f64>, Error> {
        let moved: Vec<f64> = scalings
            .iter()
            .zip(step)
            .map(|(scaling, step)| scaling * step)
            .collect();
        self.pass(scalings, |row| {
            let sum = dot(row, scalings);
            dot(row, &moved) / sum / sum
        })
    }

    /// The columns' sums, with each row multiplied by its mass and its `factor`.
    fn pass(
        &mut self,
        scalings: &[f64],
        factor: impl Fn(&[f64]) -> f64 + Sync,
    ) -> Result<Vec<f64>, Error> {
        if self.passes == self.most_passes {
            return Err(Error::NotConverged {
                method: "Sinkhorn's method",
                iterations: self.passes,
            });
        }
        self.passes += 1;
        let part = |(rows, masses): (&[f64], &[f64])| {
            let mut sums = vec![0.0; scalings.len()];
            for (row, mass) in rows
                .chunks(scalings.len())
                .zip(masses)
                .filter(|&(_, &mass)| mass > 0.0)
            {
                let scale = mass * factor(row);
                sums.iter_mut()
                    .zip(row)
                    .for_each(|(sum, entry)| *sum += scale * entry);
            }
            sums
        };
        let parts: Vec<Vec<f64>> = self
            .entries
            .par_chunks(ROWS * scalings.len())
            .zip(self.masses.source.par_chunks(ROWS))
            .map(part)
            .collect();
        Ok(scalings
            .iter()
            .enumerate()
            .map(|(j, scaling)| scaling * parts.iter().map(|part| part[j]).sum::<f64>())
            .collect())
    }

    /// The plan as it was last measured, by rows, and the targets' potentials.
    pub fn finish(mut self) -> (Vec<f64>, Vec<f64>) {
        for (row, &mass) in self
            .entries
            .chunks_mut(self.absorbed.len())
            .zip(self.masses.source.iter())
        {
            let scale = if mass > 0.0 {
                mass / dot(row, &self.absorbed)
            } else {
                0.0
            };
            row.iter_mut()
                .zip(&self.absorbed)
                .for_each(|(entry, scaling)| *entry *= scale * scaling);
        }
        (self.entries, self.potentials)
    }
}
