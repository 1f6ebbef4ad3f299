//! The network simplex on a growing shortlist of arcs.
//!
//! It works on what is left of each cost once the guessed potentials are taken off, and so finds
//! corrections to them. Mass may stay unmoved at a penalty, which keeps the corrections small while
//! the shortlist is poor, and which rises until all the mass moves.

use super::budget::Budget;
use super::scan::{Offer, Scan};
use super::scatter::scatter;
use super::side::{Side, TOTAL};
use super::tree::{Arc, Tree};
use crate::{Costs, Error, Flow};

/// Mass that may stay unmoved: the rounding in sums of shares.
const UNMOVED_TOLERANCE: f64 = 1e-14;
/// A flow below this share is rounding, unless it is much of what its ends hold.
const DUST: f64 = 1e-15;
/// Relative to the largest correction, since rounding grows with the depth of the tree.
const REDUCED_COST_TOLERANCE: f64 = 3e-14;
/// The rounding in taking guessed potentials off a cost, relative to their size.
const GUESS_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A shortlist longer than this is halved before it grows again.
const ARCS_PER_NODE: usize = 20;
/// The first penalty, in units of a cheap arc's cost: the length of a long chain of moves.
const FIRST_PENALTY: f64 = 256.0;
/// The factor by which the penalty rises.
const PENALTY_GROWTH: f64 = 16.0;

/// What a run is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// Rough potentials: the run stops early, and may leave mass unmoved.
    Guess,
    /// The optimum, with a penalty that is likely to be high enough from the start.
    Speed,
    /// The optimum, with a penalty no higher than it needs to be.
    Precision,
}

pub(super) struct Simplex<'a> {
    costs: &'a dyn Costs,
    source: &'a Side,
    target: &'a Side,
    aim: Aim,
    masses: Vec<i64>,
    /// The node of each target that has one.
    node_of: Vec<u32>,
    tree: Tree,
    arcs: Vec<Arc>,
    /// What each node's potential was guessed to be.
    guesses: Vec<f64>,
    penalty: f64,
}

impl<'a> Simplex<'a> {
    /// Starts from a guess at every target's potential.
    pub fn new(
        costs: &'a dyn Costs,
        source: &'a Side,
        target: &'a Side,
        guess: &[f64],
        aim: Aim,
    ) -> Result<Self, Error> {
        let sources = source.indices.len();
        let mut node_of = vec![u32::MAX; guess.len()];
        let mut target_potentials = vec![f64::NEG_INFINITY; guess.len()];
        for (place, &index) in target.indices.iter().enumerate() {
            node_of[index] = (sources + place) as u32;
            target_potentials[index] = guess[index];
        }
        let (offers, mut guesses) = Scan {
            costs,
            sources: &source.indices,
            target_potentials: &target_potentials,
        }
        .shortlist()?;
        guesses.extend(target.indices.iter().map(|&index| guess[index]));
        let mut masses = source.whole_numbers();
        masses.extend(target.whole_numbers_summing_to(masses.iter().sum()));
        let tree = Tree::new(sources, &masses);
        let mut simplex = Self {
            costs,
            source,
            target,
            aim,
            masses,
            node_of,
            tree,
            arcs: Vec::new(),
            guesses,
            penalty: 0.0,
        };
        simplex.enlist(offers);
        simplex.penalty = simplex.first_penalty();
        Ok(simplex)
    }

    /// Starts from those moves of an earlier plan that are still on the shortlist. They enter from
    /// the leaves inwards, so that with the same masses each carries what it did.
    pub fn adopt(&mut self, flows: &[Flow]) {
        let sources = self.source.indices.len();
        let ends = |arc: &Arc| [arc.source as usize, arc.target as usize];
        let of_source = |&index: &usize| {
            let rest = &flows[flows.partition_point(|flow| flow.source < index)..];
            &rest[..rest.partition_point(|flow| flow.source == index)]
        };
        let by_source: Vec<&[Flow]> = self.source.indices.iter().map(of_source).collect();
        let was_used = |arc: &&Arc| {
            let [from, to] = ends(arc);
            let to = self.target.indices[to - sources];
            by_source[from].iter().any(|flow| flow.target == to)
        };
        let used: Vec<Arc> = self.arcs.iter().filter(was_used).copied().collect();
        // Each node's number of arcs, and the sum of their places, which names the last one left.
        let mut left = vec![(0, 0); self.masses.len()];
        for (place, arc) in used.iter().enumerate() {
            for node in ends(arc) {
                left[node] = (left[node].0 + 1, left[node].1 + place);
            }
        }
        for mut leaf in 0..left.len() {
            while let (1, place) = left[leaf] {
                let [from, to] = ends(&used[place]);
                for node in [from, to] {
                    left[node] = (left[node].0 - 1, left[node].1 - place);
                }
                self.tree.pivot(used[place]);
                leaf = from + to - leaf;
            }
        }
    }

    fn first_penalty(&self) -> f64 {
        let mut costs: Vec<f64> = self
            .arcs
            .iter()
            .map(|arc| arc.cost)
            .filter(|&cost| cost > 0.0)
            .collect();
        if costs.is_empty() {
            return 0.0;
        }
        // The lower quartile, so that costs that stand for "never" do not drown the others.
        let rank = if self.aim == Aim::Precision {
            0
        } else {
            costs.len() / 4
        };
        FIRST_PENALTY * *costs.select_nth_unstable_by(rank, f64::total_cmp).1
    }

    pub fn run(&mut self, budget: &mut Budget) -> Result<(), Error> {
        let mut ceiling = None;
        // The penalty may rise twice before the shortlist is complete, which saves passes.
        let early_ceiling = self.penalty * PENALTY_GROWTH.powi(2);
        loop {
            self.pivot_to_optimum(budget)?;
            let tolerance = self.reprice();
            let (source_potentials, target_potentials) = self.potentials(4.0 * GUESS_ROUNDING);
            let scan = Scan {
                costs: self.costs,
                sources: &self.source.indices,
                target_potentials: &target_potentials,
            };
            let offers = scan.violations(&source_potentials, -2.0 * tolerance)?;
            let stranded = self.tree.unmoved() as f64 / TOTAL;
            let settled = offers.len() <= self.masses.len() / 4;
            if (offers.is_empty() && stranded <= UNMOVED_TOLERANCE)
                || (settled && self.aim == Aim::Guess)
            {
                return Ok(());
            }
            // Mass left unmoved means that the penalty is too low, or that there is no plan.
            if offers.is_empty()
                && self.penalty > *ceiling.get_or_insert_with(|| self.dearest_route())
            {
                return Err(Error::NoFinitePlan { stranded });
            }
            let early = settled && self.aim == Aim::Speed && self.penalty < early_ceiling;
            if stranded > UNMOVED_TOLERANCE && (offers.is_empty() || early) {
                self.penalty = if self.penalty > 0.0 {
                    PENALTY_GROWTH * self.penalty
                } else {
                    self.least_penalty()
                };
            }
            self.enlist(offers);
        }
    }

    /// Adds arcs in a scattered order, so that a block of them samples the whole problem, and
    /// forgets listed arcs that have become far too dear.
    fn enlist(&mut self, offers: Vec<Offer>) {
        let most = ARCS_PER_NODE * self.masses.len();
        if self.arcs.len() > most {
            self.arcs.select_nth_unstable_by(most / 2, |a, b| {
                self.tree
                    .reduced_cost(a)
                    .total_cmp(&self.tree.reduced_cost(b))
            });
            self.arcs.truncate(most / 2);
        }
        for offer in offers {
            let target = self.node_of[offer.target];
            let (from, to) = (self.guesses[offer.place], self.guesses[target as usize]);
            let left = offer.cost - to - from;
            // Ties stay exact, so that no pivot chases rounding.
            let cost = if left.abs() > GUESS_ROUNDING * (from.abs() + to.abs()) {
                left
            } else {
                0.0
            };
            let last = self.arcs.len();
            self.arcs.push(Arc {
                source: offer.place as u32,
                target,
                cost,
            });
            self.arcs.swap(last, scatter(last, last + 1));
        }
    }

    /// Returns the tolerance on reduced costs at the new potentials.
    fn reprice(&mut self) -> f64 {
        self.tree.reprice(self.penalty);
        REDUCED_COST_TOLERANCE
            * self
                .tree
                .potentials
                .iter()
                .fold(0.0, |most: f64, value| most.max(value.abs()))
    }

    /// Pivots on the best arc of each block of the shortlist, until a whole round finds none.
    fn pivot_to_optimum(&mut self, budget: &mut Budget) -> Result<(), Error> {
        let block = (3 * self.arcs.len().isqrt() / 2).max(16);
        let blocks = self.arcs.len().div_ceil(block);
        let (mut tolerance, mut idle) = (self.reprice(), 0);
        for arcs in (0..blocks).cycle() {
            let mut best = (-tolerance, None);
            for arc in &self.arcs[arcs * block..self.arcs.len().min((arcs + 1) * block)] {
                let reduced = self.tree.reduced_cost(arc);
                if reduced < best.0 {
                    best = (reduced, Some(*arc));
                }
            }
            match best.1 {
                Some(entering) => {
                    let spent = budget.spend()?;
                    self.tree.pivot(entering);
                    idle = 0;
                    if spent.is_multiple_of(self.masses.len()) {
                        tolerance = self.reprice();
                    }
                }
                None if idle == blocks => break,
                None => idle += 1,
            }
        }
        Ok(())
    }

    /// The sizes of the finite costs that are not zero.
    fn fold_sizes(&self, start: f64, fold: fn(f64, f64) -> f64) -> f64 {
        let mut buffer = vec![0.0; self.node_of.len()];
        self.source.indices.iter().fold(start, |so_far, &row| {
            let sizes = self
                .costs
                .row(row, &mut buffer)
                .iter()
                .map(|cost| cost.abs());
            sizes
                .filter(|&size| size > 0.0 && size.is_finite())
                .fold(so_far, fold)
        })
    }

    /// A penalty to start from when the whole shortlist is tied.
    fn least_penalty(&self) -> f64 {
        self.fold_sizes(1.0, f64::min)
    }

    /// More than any chain of finite moves can cost.
    fn dearest_route(&self) -> f64 {
        let largest_guess = self
            .guesses
            .iter()
            .fold(0.0, |most: f64, guess| most.max(guess.abs()));
        4.0 * self.masses.len() as f64 * self.fold_sizes(largest_guess, f64::max)
    }

    /// The potentials of the sources that hold mass, and of every target: minus infinity for one
    /// that takes no part. Each is lowered by `margin` times the size of its guess.
    pub fn potentials(&self, margin: f64) -> (Vec<f64>, Vec<f64>) {
        let guess = |node: usize| self.guesses[node] - margin * self.guesses[node].abs();
        let corrections = &self.tree.potentials;
        let source = |node: usize| guess(node) + corrections[node];
        let target = |&node: &u32| {
            corrections
                .get(node as usize)
                .map_or(f64::NEG_INFINITY, |correction| {
                    guess(node as usize) - correction
                })
        };
        (
            (0..self.source.indices.len()).map(source).collect(),
            self.node_of.iter().map(target).collect(),
        )
    }

    pub fn flows(&self, total: f64) -> Vec<Flow> {
        let real = |&(from, to, flow): &(usize, usize, i64)| {
            flow as f64 > DUST * TOTAL || flow > self.masses[from].min(self.masses[to]) / 4
        };
        let flow = |(from, to, flow): (usize, usize, i64)| Flow {
            source: self.source.indices[from],
            target: self.target.indices[to - self.source.indices.len()],
            mass: flow as f64 / TOTAL * total,
        };
        let mut flows: Vec<Flow> = self.tree.flows().filter(real).map(flow).collect();
        flows.sort_unstable_by_key(|flow| (flow.source, flow.target));
        flows
    }
}
