//! Exact transport by the network simplex.
//!
//! An optimal plan has fewer arcs than points, so the simplex works on a shortlist, and a parallel
//! pass over all the costs adds the arcs that it overlooked. The first shortlist comes from the
//! potentials of a sample of the points, solved the same way. Memory is linear in the points.

mod scan;
mod simplex;
mod tree;

use simplex::{Budget, Side, Simplex};

use crate::certificate::certify_with_potentials;
use crate::masses::Masses;
use crate::{Costs, Error, Transport};

/// Sides with fewer points than this are not worth sampling.
const SAMPLED_FROM: usize = 120;
/// A sample takes one point in this many.
const SAMPLE_STEP: usize = 3;
/// The default cap on pivots per point. Hard problems take under a hundred.
const PIVOTS_PER_POINT: usize = 5_000;

/// The cheapest plan from the masses `source` to the masses `target`.
///
/// Masses may be zero, and costs negative or infinite. The totals must agree to one part in a
/// million; the target is scaled to the source's.
pub fn solve(source: &[f64], target: &[f64], costs: &dyn Costs) -> Result<Transport, Error> {
    solve_within(
        source,
        target,
        costs,
        PIVOTS_PER_POINT * (source.len() + target.len()),
    )
}

/// The same, but fails with [`Error::NotConverged`] rather than make more than `most_pivots`.
pub fn solve_within(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    most_pivots: usize,
) -> Result<Transport, Error> {
    let masses = Masses::for_costs(source, target, costs)?;
    let side = |masses: &[f64]| {
        let (indices, masses) = masses
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, mass)| mass > 0.0)
            .unzip();
        Side { indices, masses }
    };
    let (from, to) = (side(&masses.source), side(&masses.target));
    let simplex = coarse_to_fine(
        costs,
        &from,
        &to,
        &mut Budget {
            spent: 0,
            most: most_pivots,
        },
    )?;
    let mut target_potentials = simplex.target_potentials();
    if to.indices.len() < target.len() {
        let highest = highest_target_potentials(costs, &from, simplex.source_potentials());
        target_potentials
            .iter_mut()
            .zip(highest)
            .filter(|(value, _)| value.is_infinite())
            .for_each(|(value, highest)| *value = highest);
    }
    // Potentials are free up to a constant, and are most accurate near zero.
    let level: f64 = masses
        .target
        .iter()
        .zip(&target_potentials)
        .map(|(mass, value)| mass * value)
        .sum();
    target_potentials
        .iter_mut()
        .for_each(|value| *value -= level);
    let flows = simplex.flows(masses.total);
    let (certificate, source_potentials) =
        certify_with_potentials(source, target, costs, &flows, &target_potentials)?;
    Ok(Transport {
        flows,
        source_potentials,
        target_potentials,
        certificate,
    })
}

fn coarse_to_fine<'a>(
    costs: &'a dyn Costs,
    source: &'a Side,
    target: &'a Side,
    budget: &mut Budget,
) -> Result<Simplex<'a>, Error> {
    let mut guess = vec![0.0; costs.shape().1];
    if source.indices.len().min(target.indices.len()) >= SAMPLED_FROM {
        let (from, to) = (sample(source), sample(target));
        match coarse_to_fine(costs, &from, &to, budget) {
            // A sample may be driven to a prohibitive cost, or have no plan, where the whole is not.
            Ok(coarse)
                if coarse
                    .source_potentials()
                    .iter()
                    .all(|value| value.abs() < 1e12) =>
            {
                guess = highest_target_potentials(costs, &from, coarse.source_potentials());
                guess
                    .iter_mut()
                    .filter(|value| value.abs() > 1e12)
                    .for_each(|value| *value = 0.0);
            }
            Ok(_) | Err(Error::NoFinitePlan { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    let mut simplex = Simplex::new(costs, source, target, &guess)?;
    simplex.run(budget)?;
    Ok(simplex)
}

/// One point from each run of neighbours in the list, holding the run's mass.
fn sample(side: &Side) -> Side {
    let runs = side
        .indices
        .chunks(SAMPLE_STEP)
        .zip(side.masses.chunks(SAMPLE_STEP));
    let pick = |(indices, masses): (&[usize], &[f64])| {
        (
            indices[scatter(indices[0], indices.len())],
            masses.iter().sum::<f64>(),
        )
    };
    let (indices, masses) = runs.map(pick).unzip();
    Side { indices, masses }
}

/// A number below `count` that looks unrelated to `seed`.
fn scatter(seed: usize, count: usize) -> usize {
    let mixed = (seed as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (((mixed >> 32) * count as u64) >> 32) as usize
}

/// For each target, the highest potential that the sources' allow; 0 if none can reach it.
fn highest_target_potentials(costs: &dyn Costs, source: &Side, potentials: &[f64]) -> Vec<f64> {
    let mut highest = vec![f64::INFINITY; costs.shape().1];
    let mut buffer = highest.clone();
    for (&index, potential) in source.indices.iter().zip(potentials) {
        for (highest, cost) in highest.iter_mut().zip(costs.row(index, &mut buffer)) {
            *highest = if cost - potential < *highest {
                cost - potential
            } else {
                *highest
            };
        }
    }
    highest
        .into_iter()
        .map(|value| if value.is_finite() { value } else { 0.0 })
        .collect()
}
