//! Entropic transport by Sinkhorn's scaling.
//!
//! Large scalings are absorbed into the potentials, so a small `epsilon` cannot underflow, and
//! `epsilon` is lowered in stages, each a warm start for the next. Where the scaling stalls, as it
//! does when the plan is nearly sparse, Newton's method takes over.

mod kernel;
mod scaling;

use kernel::Kernel;

use crate::certificate::certify_with_potentials;
use crate::masses::Masses;
use crate::{Costs, Error, Flow, Transport};

/// The kernel and the plan are dense: 16 million pairs take about 700 MB.
const MOST_PAIRS: usize = 16_000_000;
/// The total by which the plan may miss the masses, as a share.
const MARGINAL_TOLERANCE: f64 = 1e-7;
/// The same for the first stage. It tightens tenfold with each, since an imbalance that is left
/// over takes ever longer to mend as `epsilon` falls.
const FIRST_TOLERANCE: f64 = 1e-2;
/// Smaller shares are left out of the plan.
const NEGLIGIBLE: f64 = 1e-18;
/// A cost of this many times `epsilon` is taken to mean "never" when the first stage is chosen.
const PROHIBITIVE: f64 = 1e15;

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
        (100_000_000_000 / pairs as u64).min(1_000_000) as usize,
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
    let usual = matrix
        .iter()
        .filter(|cost| cost.abs() < PROHIBITIVE * epsilon);
    let mut stage = usual.fold(epsilon, |most, cost| most.max(cost.abs() / 8.0));
    let mut kernel = Kernel::new(&masses, matrix, most_iterations);
    let mut tolerance = FIRST_TOLERANCE;
    while stage > epsilon {
        scaling::converge(&mut kernel, stage, tolerance)?;
        (stage, tolerance) = (stage / 3.0, MARGINAL_TOLERANCE.max(tolerance / 10.0));
    }
    scaling::converge(&mut kernel, epsilon, MARGINAL_TOLERANCE)?;
    let (plan, target_potentials) = kernel.finish();
    let shares = plan
        .into_iter()
        .enumerate()
        .filter(|&(_, share)| share > NEGLIGIBLE);
    let flow = |(index, share): (usize, f64)| Flow {
        source: index / target.len(),
        target: index % target.len(),
        mass: share * masses.total,
    };
    let flows: Vec<Flow> = shares.map(flow).collect();
    let (certificate, source_potentials) =
        certify_with_potentials(source, &masses, costs, &flows, &target_potentials)?;
    Ok(Transport {
        flows,
        source_potentials,
        target_potentials,
        certificate,
    })
}
