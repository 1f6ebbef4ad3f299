//! Exact transport by the network simplex.
//!
//! An optimal plan has fewer arcs than points, so the simplex works on a shortlist, and a parallel
//! pass over all the costs adds the arcs that it overlooked. The first shortlist comes from a
//! guess at the potentials: the caller's, or those of a sample of the points, solved the same way.
//! Memory is linear in the points. A plan is returned only once its certificate holds.

mod budget;
mod guess;
mod scan;
mod scatter;
mod side;
mod simplex;
mod tree;

use budget::Budget;
use side::Side;
use simplex::{Aim, Simplex};

use crate::certificate::certify_with_potentials;
use crate::masses::Masses;
use crate::{Costs, Error, Flow, Transport};

/// The default cap on pivots per point. Hard problems take under a hundred.
const PIVOTS_PER_POINT: usize = 5_000;
/// The relative gap that needs no second look. Rounding usually leaves about 1e-14.
const GAP_TOLERANCE: f64 = 1e-9;
/// Each refinement gains some 13 digits, and costs span at most 200.
const MOST_REFINEMENTS: usize = 16;

/// The cheapest plan from the masses `source` to the masses `target`.
///
/// Masses may be zero, and costs negative or infinite. The totals must agree to one part in a
/// million; the target is scaled to the source's.
pub fn solve(source: &[f64], target: &[f64], costs: &dyn Costs) -> Result<Transport, Error> {
    solve_within(source, target, costs, usual_cap(source, target))
}

/// The same, but fails with [`Error::NotConverged`] rather than make more than `most_pivots`.
pub fn solve_within(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    most_pivots: usize,
) -> Result<Transport, Error> {
    solve_on(source, target, costs, Budget::new(most_pivots))
}

/// The same as [`solve`], but fails with [`Error::NotConverged`] once `may_go_on`, which it calls
/// every few pivots, returns false.
pub fn solve_watched(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    may_go_on: &dyn Fn() -> bool,
) -> Result<Transport, Error> {
    solve_on(
        source,
        target,
        costs,
        Budget::new(usual_cap(source, target)).watched(may_go_on),
    )
}

fn solve_on(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    mut budget: Budget,
) -> Result<Transport, Error> {
    let problem = Problem::new(source, target, costs)?;
    let guess = guess::from_sample(costs, &problem.from, &problem.to, &mut budget)?;
    problem.solve(&guess, &[], &mut budget)
}

/// The same as [`solve`], starting from a guess at the targets' potentials, such as the
/// [`target_potentials`](Transport::target_potentials) of a similar problem. Any finite guess
/// gives an optimal plan; a near one gives it sooner.
pub fn solve_from(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    target_potentials: &[f64],
) -> Result<Transport, Error> {
    resume(source, target, costs, target_potentials, &[])
}

/// The same as [`solve`], starting from the plan and the potentials of an `earlier` problem with as
/// many targets. Where only the costs differ, and by little, this is sooner than [`solve_from`].
pub fn solve_after(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    earlier: &Transport,
) -> Result<Transport, Error> {
    resume(
        source,
        target,
        costs,
        &earlier.target_potentials,
        &earlier.flows,
    )
}

fn resume(
    source: &[f64],
    target: &[f64],
    costs: &dyn Costs,
    guess: &[f64],
    flows: &[Flow],
) -> Result<Transport, Error> {
    let problem = Problem::new(source, target, costs)?;
    crate::cost::check_potentials(guess, target.len())?;
    problem.solve(guess, flows, &mut Budget::new(usual_cap(source, target)))
}

fn usual_cap(source: &[f64], target: &[f64]) -> usize {
    PIVOTS_PER_POINT * (source.len() + target.len())
}

struct Problem<'a> {
    source: &'a [f64],
    costs: &'a dyn Costs,
    masses: Masses,
    from: Side,
    to: Side,
}

impl<'a> Problem<'a> {
    fn new(source: &'a [f64], target: &[f64], costs: &'a dyn Costs) -> Result<Self, Error> {
        let masses = Masses::for_costs(source, target, costs)?;
        let (from, to) = (Side::holding(&masses.source), Side::holding(&masses.target));
        Ok(Self {
            source,
            costs,
            masses,
            from,
            to,
        })
    }

    /// Huge costs can leave potentials so large that they round the other costs away. The
    /// certificate shows that, and the remedy is to keep them small and then to refine them.
    fn solve(
        &self,
        guess: &[f64],
        flows: &[Flow],
        budget: &mut Budget,
    ) -> Result<Transport, Error> {
        let quick = self.attempt(guess, flows, Aim::Speed, budget)?;
        if quick.certificate.is_within(GAP_TOLERANCE) {
            return Ok(quick);
        }
        let mut guess = vec![0.0; guess.len()];
        for round in 1..=MOST_REFINEMENTS {
            let careful = self.attempt(&guess, &[], Aim::Precision, budget)?;
            let certificate = careful.certificate;
            if certificate.is_within(GAP_TOLERANCE)
                || certificate.is_within_rounding()
                || round == MOST_REFINEMENTS && is_within_mass_rounding(&careful)
            {
                return Ok(careful);
            }
            guess = careful.target_potentials;
        }
        Err(budget.not_converged())
    }

    fn attempt(
        &self,
        guess: &[f64],
        flows: &[Flow],
        aim: Aim,
        budget: &mut Budget,
    ) -> Result<Transport, Error> {
        let mut simplex = Simplex::new(self.costs, &self.from, &self.to, guess, aim)?;
        if !flows.is_empty() {
            simplex.adopt(flows);
        }
        simplex.run(budget)?;
        let (flows, target_potentials) = (
            simplex.flows(self.masses.total),
            self.target_potentials(&simplex),
        );
        let (certificate, source_potentials) = certify_with_potentials(
            self.source,
            &self.masses,
            self.costs,
            &flows,
            &target_potentials,
        )?;
        Ok(Transport {
            flows,
            source_potentials,
            target_potentials,
            certificate,
        })
    }

    /// Potentials for every target, the empty ones too. They are free up to a constant, so they are
    /// centred where they are most accurate, and rounded down so that a huge one binds no source.
    fn target_potentials(&self, simplex: &Simplex) -> Vec<f64> {
        let (sources, mut targets) = simplex.potentials(0.0);
        if self.to.indices.len() < targets.len() {
            let highest = guess::highest_target_potentials(self.costs, &self.from, &sources);
            let empty = targets
                .iter_mut()
                .zip(highest)
                .filter(|(value, _)| value.is_infinite());
            empty.for_each(|(value, highest)| *value = highest);
        }
        let level = self.to.median(&targets);
        let centred = targets.into_iter().map(|value| value - level);
        centred
            .map(|value| value - 2.0 * f64::EPSILON * value.abs())
            .collect()
    }
}

/// Whether the gap is no more than the last digit of the masses costs on the plan's dearest move.
/// That is all that can be proved of a plan which moves only specks at any cost.
fn is_within_mass_rounding(transport: &Transport) -> bool {
    let (f, g) = (&transport.source_potentials, &transport.target_potentials);
    let costs = transport
        .flows
        .iter()
        .map(|flow| (f[flow.source] + g[flow.target]).abs());
    let total: f64 = transport.flows.iter().map(|flow| flow.mass).sum();
    let gap = transport.certificate.primal() - transport.certificate.dual();
    gap <= 4.0 * f64::EPSILON * total * costs.fold(0.0, f64::max)
}
