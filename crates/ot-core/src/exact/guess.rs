//! A first guess at the targets' potentials.

use super::side::RUN;
use super::{Aim, Budget, Side, Simplex};
use crate::{Costs, Error};

/// Sides with fewer points than this are not worth sampling.
const SAMPLED_FROM: usize = 120;

/// Potentials that suit a sample of the points; zero if there are too few to sample. A side that is
/// much the smaller is kept whole.
pub(super) fn from_sample(
    costs: &dyn Costs,
    source: &Side,
    target: &Side,
    budget: &mut Budget,
) -> Result<Vec<f64>, Error> {
    let most = source.indices.len().max(target.indices.len());
    if most < SAMPLED_FROM {
        return Ok(vec![0.0; costs.shape().1]);
    }
    let thin = |side: &Side, points| {
        if RUN * side.indices.len() < most {
            side.clone()
        } else {
            side.sample(points)
        }
    };
    let (source_points, target_points) = costs.points().unzip();
    let (from, to) = (thin(source, source_points), thin(target, target_points));
    let guess = from_sample(costs, &from, &to, budget)?;
    let mut coarse = Simplex::new(costs, &from, &to, &guess, Aim::Guess)?;
    coarse.run(budget)?;
    Ok(highest_target_potentials(
        costs,
        &from,
        &coarse.potentials(0.0).0,
    ))
}

/// For each target, the highest potential that the sources' allow; 0 if none can reach it.
pub(super) fn highest_target_potentials(
    costs: &dyn Costs,
    source: &Side,
    potentials: &[f64],
) -> Vec<f64> {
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
