//! Entropic transport by Sinkhorn's scaling.
//!
//! Large scalings are absorbed into the potentials, so a small `epsilon` cannot underflow, and
//! `epsilon` is lowered in stages, each a warm start for the next.

use rayon::prelude::*;

use crate::certificate::certify_with_potentials;
use crate::masses::Masses;
use crate::{Costs, Error, Flow, Transport};

/// The kernel and the plan are dense: 16 million pairs take about 700 MB.
const MOST_PAIRS: usize = 16_000_000;
/// The total by which the plan may miss the masses, as a share.
const MARGINAL_TOLERANCE: f64 = 1e-7;
/// The same for the stages on the way down.
const STAGE_TOLERANCE: f64 = 1e-2;
/// Scalings beyond this factor are absorbed.
const LARGEST_SCALING: f64 = 1e30;
/// Smaller shares are left out of the plan.
const NEGLIGIBLE: f64 = 1e-18;
/// Over-relaxation of the last stage. It is halved towards 1 whenever the error grows.
const RELAXATION: f64 = 1.8;

/// The plan that minimises cost less `epsilon` times entropy. Its [`cost`](Transport::cost) leaves
/// the entropy out, and its certificate bounds the distance from the *exact* optimum.
pub fn solve(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    epsilon: f64,
) -> Result<Transport, Error> {
    let pairs = source.len().saturating_mul(target.len()).max(1);
    solve_within(
        source,
        target,
        costs,
        epsilon,
        (20_000_000_000 / pairs).clamp(1_000, 1_000_000),
    )
}

/// The same, but fails with [`Error::NotConverged`] after `most_iterations`.
pub fn solve_within(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    epsilon: f64,
    most_iterations: usize,
) -> Result<Transport, Error> {
    let masses = Masses::for_costs(source, target, costs)?;
    Error::check("epsilon", epsilon, epsilon > 0.0, "a number above 0")?;
    Error::at_most(
        "sources times targets, for Sinkhorn's method,",
        source.len().saturating_mul(target.len()),
        MOST_PAIRS,
    )?;
    let mut matrix = Vec::with_capacity(source.len() * target.len());
    let mut buffer = vec![0.0; target.len()];
    for index in 0..source.len() {
        let row = costs.row(index, &mut buffer);
        crate::cost::check_row(index, row)?;
        matrix.extend_from_slice(row);
    }
    if matrix.contains(&f64::INFINITY) {
        // Scaling would only fail to converge; the exact method can say that there is no plan.
        crate::exact::solve(source, target, costs)?;
    }
    let usual = matrix.iter().filter(|cost| cost.abs() < 1e15);
    let mut stage = usual.fold(epsilon, |most, cost| most.max(cost.abs() / 8.0));
    let mut state = Scaling::new(&masses, matrix);
    let mut iterations = 0..most_iterations;
    let not_converged = Error::NotConverged {
        method: "Sinkhorn's method (a larger epsilon helps)",
        iterations: most_iterations,
    };
    while stage > epsilon {
        state
            .converge(stage, STAGE_TOLERANCE, 1.0, &mut iterations)
            .ok_or(not_converged.clone())?;
        stage /= 3.0;
    }
    state
        .converge(epsilon, MARGINAL_TOLERANCE, RELAXATION, &mut iterations)
        .ok_or(not_converged)?;
    state.rebuild(epsilon);
    let shares = state
        .kernel
        .iter()
        .enumerate()
        .filter(|&(_, &share)| share > NEGLIGIBLE);
    let flow = |(index, share): (usize, &f64)| Flow {
        source: index / target.len(),
        target: index % target.len(),
        mass: share * masses.total,
    };
    let flows: Vec<Flow> = shares.map(flow).collect();
    let (certificate, source_potentials) =
        certify_with_potentials(source, target, costs, &flows, &state.potentials)?;
    Ok(Transport {
        flows,
        source_potentials,
        target_potentials: state.potentials,
        certificate,
    })
}

struct Scaling<'a> {
    masses: &'a Masses,
    costs: Vec<f64>,
    /// The targets' potentials, as far as they have been absorbed.
    potentials: Vec<f64>,
    /// The plan at those potentials, with its rows scaled to the sources' masses.
    kernel: Vec<f64>,
}

impl<'a> Scaling<'a> {
    fn new(masses: &'a Masses, costs: Vec<f64>) -> Self {
        Self {
            masses,
            potentials: vec![0.0; masses.target.len()],
            kernel: vec![0.0; costs.len()],
            costs,
        }
    }

    fn rebuild(&mut self, epsilon: f64) {
        let (potentials, target) = (&self.potentials, &self.masses.target[..]);
        let rows = self
            .kernel
            .par_chunks_mut(target.len())
            .zip(self.costs.par_chunks(target.len()));
        rows.zip(&self.masses.source[..])
            .for_each(|((row, costs), &mass)| {
                let gains =
                    potentials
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
                    // Cut off above the subnormal numbers, on which arithmetic is slow.
                    *entry = if gain - best > -500.0 * epsilon {
                        held * ((gain - best) / epsilon).exp()
                    } else {
                        0.0
                    };
                }
                let scale = if mass > 0.0 {
                    mass / row.iter().sum::<f64>()
                } else {
                    0.0
                };
                row.iter_mut().for_each(|entry| *entry *= scale);
            });
    }

    /// Scales until the columns are met too. `None` if the iterations run out.
    fn converge(
        &mut self,
        epsilon: f64,
        tolerance: f64,
        mut relaxation: f64,
        iterations: &mut std::ops::Range<usize>,
    ) -> Option<()> {
        let masses = self.masses;
        let mut least_error = f64::INFINITY;
        loop {
            self.rebuild(epsilon);
            let mut scalings = vec![1.0; masses.target.len()];
            let mut error = f64::INFINITY;
            while scalings
                .iter()
                .all(|scaling| (1.0 / LARGEST_SCALING..LARGEST_SCALING).contains(scaling))
            {
                iterations.next()?;
                let received = self.received(&scalings);
                error = received
                    .iter()
                    .zip(&masses.target[..])
                    .map(|(got, wanted)| (got - wanted).abs())
                    .sum();
                if error <= tolerance {
                    break;
                }
                if error > 2.0 * least_error {
                    (relaxation, least_error) = (0.5 * (1.0 + relaxation), error);
                }
                least_error = least_error.min(error);
                for ((scaling, got), &wanted) in scalings
                    .iter_mut()
                    .zip(received)
                    .zip(&masses.target[..])
                    .filter(|&(_, &wanted)| wanted > 0.0)
                {
                    let ratio = (wanted / got).min(LARGEST_SCALING);
                    *scaling *= if (0.5..2.0).contains(&ratio) {
                        ratio.powf(relaxation)
                    } else {
                        ratio
                    };
                }
            }
            self.potentials
                .iter_mut()
                .zip(scalings)
                .for_each(|(value, scaling)| *value += epsilon * scaling.ln());
            if error <= tolerance {
                return Some(());
            }
        }
    }

    /// What each target receives with these scalings, once each row is scaled to its mass.
    fn received(&self, scalings: &[f64]) -> Vec<f64> {
        const ROWS: usize = 128;
        let part = |(rows, masses): (&[f64], &[f64])| {
            let mut sums = vec![0.0; scalings.len()];
            for (row, mass) in rows
                .chunks(scalings.len())
                .zip(masses)
                .filter(|&(_, &mass)| mass > 0.0)
            {
                let scale = mass / otrisk_linalg::dot(row, scalings);
                sums.iter_mut()
                    .zip(row)
                    .for_each(|(sum, entry)| *sum += scale * entry);
            }
            sums
        };
        let parts: Vec<Vec<f64>> = self
            .kernel
            .par_chunks(ROWS * scalings.len())
            .zip(self.masses.source.par_chunks(ROWS))
            .map(part)
            .collect();
        scalings
            .iter()
            .enumerate()
            .map(|(j, scaling)| scaling * parts.iter().map(|part| part[j]).sum::<f64>())
            .collect()
    }
}
