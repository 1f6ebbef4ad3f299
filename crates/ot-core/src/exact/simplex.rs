//! The network simplex on a growing shortlist of arcs.

use super::scan::{Offer, Scan};
use super::tree::{Arc, Tree};
use crate::{Costs, Error, Flow};

/// The whole mass, in the tree's whole numbers.
const TOTAL: f64 = (1_u64 << 60) as f64;
/// Mass that may stay unmoved: the rounding in sums of shares.
const UNMOVED_TOLERANCE: f64 = 1e-14;
/// A flow below this share is rounding, unless it is much of what its ends hold.
const DUST: f64 = 1e-15;
/// Relative to the largest potential, since rounding grows with the depth of the tree.
const REDUCED_COST_TOLERANCE: f64 = 3e-14;

/// Counts pivots against a cap.
pub(super) struct Budget {
    pub spent: usize,
    pub most: usize,
}

impl Budget {
    fn spend(&mut self) -> Result<(), Error> {
        if self.spent == self.most {
            return Err(Error::NotConverged {
                method: "the network simplex",
                iterations: self.most,
            });
        }
        self.spent += 1;
        Ok(())
    }
}

/// The points of one side that hold mass.
pub(super) struct Side {
    pub indices: Vec<usize>,
    pub masses: Vec<f64>,
}

impl Side {
    fn whole_numbers(&self) -> Vec<i64> {
        let scale = TOTAL / self.masses.iter().sum::<f64>();
        let mut masses: Vec<i64> = self
            .masses
            .iter()
            .map(|mass| ((mass * scale).round() as i64).max(1))
            .collect();
        // Sharing out the last few units keeps each mass to its own rounding error.
        let excess = (masses.iter().sum::<i64>() - TOTAL as i64) as f64 / TOTAL;
        masses
            .iter_mut()
            .for_each(|mass| *mass -= (excess * *mass as f64) as i64);
        let excess = masses.iter().sum::<i64>() - TOTAL as i64;
        masses
            .iter_mut()
            .max()
            .into_iter()
            .for_each(|largest| *largest -= excess);
        masses
    }
}

pub(super) struct Simplex<'a> {
    costs: &'a dyn Costs,
    source: &'a Side,
    target: &'a Side,
    masses: Vec<i64>,
    /// The node of each target that has one.
    node_of: Vec<u32>,
    tree: Tree,
    arcs: Vec<Arc>,
    /// What each node's potential was guessed to be. An artificial arc costs that plus `penalty`.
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
        // The lower quartile, so that costs that stand for "never" do not drown the others.
        let mut gaps: Vec<f64> = offers
            .iter()
            .map(|offer| offer.reduced)
            .filter(|&reduced| reduced > 0.0 && reduced < 1e15)
            .collect();
        let quartile = gaps.len() / 4;
        let penalty = if gaps.is_empty() {
            0.0
        } else {
            64.0 * *gaps.select_nth_unstable_by(quartile, f64::total_cmp).1
        };
        let masses = [source.whole_numbers(), target.whole_numbers()].concat();
        let tree = Tree::new(sources, &masses);
        let mut simplex = Self {
            costs,
            source,
            target,
            masses,
            node_of,
            tree,
            arcs: Vec::new(),
            guesses,
            penalty,
        };
        simplex.enlist(offers);
        Ok(simplex)
    }

    pub fn run(&mut self, budget: &mut Budget) -> Result<(), Error> {
        let mut ceiling = None;
        loop {
            self.pivot_to_optimum(budget)?;
            let tolerance = self.reprice();
            let scan = Scan {
                costs: self.costs,
                sources: &self.source.indices,
                target_potentials: &self.target_potentials(),
            };
            let offers = scan.violations(&self.tree.potentials, -2.0 * tolerance)?;
            let stranded = self.tree.unmoved() as f64 / TOTAL;
            if offers.is_empty() && stranded <= UNMOVED_TOLERANCE {
                return Ok(());
            }
            // Mass left unmoved means that the penalty is too low, or that there is no plan.
            if offers.is_empty()
                && self.penalty > *ceiling.get_or_insert_with(|| self.dearest_route())
            {
                return Err(Error::NoFinitePlan { stranded });
            }
            if stranded > UNMOVED_TOLERANCE && offers.len() < self.masses.len() / 4 + 1 {
                self.penalty = if self.penalty > 0.0 {
                    16.0 * self.penalty
                } else {
                    (1e3 * tolerance).max(1e-30)
                };
            }
            self.enlist(offers);
        }
    }

    /// Adds arcs in a scattered order, so that a block of them samples the whole problem, and
    /// forgets listed arcs that have become far too dear.
    fn enlist(&mut self, offers: Vec<Offer>) {
        let most = 12 * self.masses.len();
        if self.arcs.len() > most {
            self.arcs.select_nth_unstable_by(most / 2, |a, b| {
                self.tree
                    .reduced_cost(a)
                    .total_cmp(&self.tree.reduced_cost(b))
            });
            self.arcs.truncate(most / 2);
        }
        let arc = |offer: Offer| Arc {
            source: offer.place as u32,
            target: self.node_of[offer.target],
            cost: offer.cost,
        };
        self.arcs.extend(offers.into_iter().map(arc));
        for index in 1..self.arcs.len() {
            self.arcs.swap(index, super::scatter(index, index + 1));
        }
    }

    /// Returns the tolerance on reduced costs at the new potentials.
    fn reprice(&mut self) -> f64 {
        self.tree.reprice(|node| self.guesses[node] + self.penalty);
        REDUCED_COST_TOLERANCE
            * self
                .tree
                .potentials
                .iter()
                .fold(0.0, |most: f64, value| most.max(value.abs()))
    }

    /// Pivots on the best arc of each block of the shortlist, until a whole round finds none.
    fn pivot_to_optimum(&mut self, budget: &mut Budget) -> Result<(), Error> {
        let block = (self.arcs.len().isqrt() / 2).max(16);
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
                    budget.spend()?;
                    self.tree.pivot(entering);
                    idle = 0;
                    if budget.spent.is_multiple_of(self.masses.len()) {
                        tolerance = self.reprice();
                    }
                }
                None if idle == blocks => break,
                None => idle += 1,
            }
        }
        Ok(())
    }

    /// More than any chain of finite moves can cost.
    fn dearest_route(&self) -> f64 {
        let mut buffer = vec![0.0; self.node_of.len()];
        let size = |most: f64, value: &f64| {
            if value.is_finite() {
                most.max(value.abs())
            } else {
                most
            }
        };
        let largest = self.source.indices.iter().fold(0.0, |most, &row| {
            self.costs.row(row, &mut buffer).iter().fold(most, size)
        });
        2.0 * self.masses.len() as f64 * self.guesses.iter().fold(largest, size)
    }

    pub fn source_potentials(&self) -> &[f64] {
        &self.tree.potentials[..self.source.indices.len()]
    }

    /// Minus infinity for a target that takes no part.
    pub fn target_potentials(&self) -> Vec<f64> {
        let potential = |&node: &u32| {
            self.tree
                .potentials
                .get(node as usize)
                .map_or(f64::NEG_INFINITY, |value| -value)
        };
        self.node_of.iter().map(potential).collect()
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
