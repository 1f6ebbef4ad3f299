//! Factors the Laplacian of a sparse graph, eliminating nodes of about the least degree until
//! what is left is better treated as dense.
//!
//! A pivot is the sum of its node's conductances, so nothing is subtracted and nothing cancels.

use otrisk_linalg::{add_gram, add_scaled};

use super::dense::Dense;
use super::graph::Graph;
use crate::methods::layered::program::{Lists, sparse_dot};
use crate::methods::layered::wide::widely;
use crate::outcome::{Run, StopReason};

/// Eliminating a node from a dense matrix takes as long as eliminating one from the graph whose
/// neighbours are one in this many of the nodes left.
const DENSE_SPEED: usize = 8;
/// A sweep finds few if they are no more than one in this many.
const FEW_FOUND: usize = 16;
/// Past this, a sketch is too full to tell degrees apart.
const SKETCHED_DEGREE: u32 = 300;
/// Operations between two looks at the clock.
const WORK_UNWATCHED: usize = 20_000_000;
/// The same in nodes, where the work is on their side rows.
const RANKS_UNWATCHED: usize = 512;
/// A vector is sparse if no more than one entry in this many is not zero.
const SPARSE_PART: usize = 6;
/// Fewer operations than this are done sooner than another thread wakes.
const WORTH_A_THREAD: usize = 8_000_000;

/// The factor. It numbers the nodes by their *rank*, the order of their elimination.
#[derive(Default)]
pub(super) struct Laplacian {
    pub ranks: Vec<u32>,
    /// For each node eliminated from the graph, its neighbours then, and their parts of its pivot.
    parts: Lists,
    inverse_pivots: Vec<f64>,
    core: Dense,
    /// About how long the factorisation took, in the time of one term of a solve.
    pub work: usize,
    /// The terms in a solve.
    pub solve_work: usize,
}

impl Laplacian {
    pub fn factor(&mut self, graph: &mut Graph, run: &Run) -> Result<(), StopReason> {
        let core = widely(
            #[inline(always)]
            || self.eliminate_sparsely(graph, run),
        )?;
        for (place, &node) in core.iter().enumerate() {
            self.ranks[node as usize] = (self.parts.len() + place) as u32;
        }
        let matrix = graph.remainder(&core, &mut self.parts);
        self.parts.renumber(&self.ranks);
        let diagonal: Vec<f64> = (core.iter().map(|&node| graph.diagonal[node as usize])).collect();
        self.core = Dense::new(matrix, &diagonal, run)?;
        self.work += core.len().pow(3) / 80 + 2 * core.len().pow(2);
        self.solve_work += core.len().pow(2) / 4;
        Ok(())
    }

    /// Sweeps the nodes for those up to some degree, which rises whenever a sweep finds few.
    /// Returns the nodes that are left.
    #[inline(always)]
    fn eliminate_sparsely(&mut self, graph: &mut Graph, run: &Run) -> Result<Vec<u32>, StopReason> {
        graph.close();
        self.ranks.clear();
        self.ranks.resize(graph.degrees.len(), u32::MAX);
        self.parts.clear();
        self.inverse_pivots.clear();
        (self.work, self.solve_work) = (0, 0);
        let mut left: Vec<u32> = (0..self.ranks.len() as u32).collect();
        let (mut found, mut most, mut watched) = (left.clone(), 2, 0);
        while most <= 4 || DENSE_SPEED * (most as usize) < left.len() && most < SKETCHED_DEGREE {
            let (count, before) = (
                filter(&left, &mut found, |node| graph.degrees[node] <= most),
                left.len(),
            );
            for &node in &found[..count] {
                if graph.degrees[node as usize] > most {
                    continue;
                }
                let rank = self.parts.len();
                self.ranks[node as usize] = rank as u32;
                (self.inverse_pivots).push(graph.eliminate(node, &mut self.parts));
                let degree = self.parts.get(rank).len();
                self.work += (degree + 1) * (2 * degree + 20);
                self.solve_work += 2 * (degree + 2);
                if self.work > watched + WORK_UNWATCHED {
                    watched = self.work;
                    run.check()?;
                }
            }
            if count > 0 {
                let count = filter(&left, &mut found, |node| self.ranks[node] == u32::MAX);
                std::mem::swap(&mut left, &mut found);
                left.truncate(count);
            }
            if FEW_FOUND * (before - left.len()) <= before {
                most += 1 + most / 8;
            }
        }
        Ok(left)
    }

    /// Turns the currents into the nodes, by rank, into their voltages.
    pub fn solve(&self, values: &mut [f64]) {
        for (rank, parts) in self.parts.iter().enumerate() {
            let current = values[rank];
            for &(other, part) in parts {
                values[other as usize] += part * current;
            }
        }
        self.core.solve(&mut values[self.parts.len()..]);
        for (rank, parts) in self.parts.iter().enumerate().rev() {
            values[rank] = values[rank] * self.inverse_pivots[rank] + sparse_dot(parts, values);
        }
    }

    /// Subtracts `C L^-1 C'` from the lower triangle `next`, where `C` is `coupling`, which has
    /// `rows` values for each rank in turn, and is used up.
    pub fn eliminate(
        &self,
        rows: usize,
        coupling: &mut [f64],
        next: &mut [f64],
        run: &Run,
    ) -> Result<(), StopReason> {
        let gathered = widely(
            #[inline(always)]
            || self.eliminate_to_core(rows, coupling, next, run),
        )?;
        subtract_gram(rows, &coupling[..gathered * rows], next, run)?;
        (self.core).eliminate(rows, &mut coupling[self.parts.len() * rows..], next, run)
    }

    /// The vectors that are too full to square on the spot are gathered at the front, and counted.
    #[inline(always)]
    fn eliminate_to_core(
        &self,
        rows: usize,
        coupling: &mut [f64],
        next: &mut [f64],
        run: &Run,
    ) -> Result<usize, StopReason> {
        let (mut gathered, mut entries) = (0, vec![(0, 0.0); rows + 1]);
        for (rank, parts) in self.parts.iter().enumerate() {
            let (own, later) = coupling[rank * rows..].split_at_mut(rows);
            let of = |other: u32| (other as usize - rank - 1) * rows;
            if let Some(entries) = few_entries(own, &mut entries) {
                for (index, &(a, value)) in entries.iter().enumerate() {
                    (parts.iter()).for_each(|&(other, part)| later[of(other) + a] += part * value);
                    let (column, scaled) = (
                        &mut next[a * rows..][..rows],
                        value * self.inverse_pivots[rank],
                    );
                    (entries[index..].iter()).for_each(|&(b, other)| column[b] -= scaled * other);
                }
            } else {
                for &(other, part) in parts {
                    add_fours(&mut later[of(other)..][..rows], part, own);
                }
                let scale = self.inverse_pivots[rank].sqrt();
                own.iter_mut().for_each(|entry| *entry *= scale);
                coupling.copy_within(rank * rows..(rank + 1) * rows, gathered * rows);
                gathered += 1;
            }
            if rank % RANKS_UNWATCHED == RANKS_UNWATCHED - 1 {
                run.check()?;
            }
        }
        Ok(gathered)
    }
}

/// As `add_scaled`, but with no slow end to a short vector.
#[inline(always)]
fn add_fours(sums: &mut [f64], scale: f64, terms: &[f64]) {
    let ((sums, last_sums), (terms, last_terms)) =
        (sums.as_chunks_mut::<4>(), terms.as_chunks::<4>());
    for (sums, terms) in sums.iter_mut().zip(terms) {
        *sums = std::array::from_fn(|lane| sums[lane] + scale * terms[lane]);
    }
    (last_sums.iter_mut().zip(last_terms)).for_each(|(sum, term)| *sum += scale * term);
}

/// Copies the nodes for which `keep` holds to the front of `kept`, and counts them.
#[inline(always)]
fn filter(nodes: &[u32], kept: &mut [u32], keep: impl Fn(usize) -> bool) -> usize {
    let mut count = 0;
    for &node in nodes {
        kept[count] = node;
        count += usize::from(keep(node as usize));
    }
    count
}

/// A vector's entries that are not zero, if they are so few that it pays to list them.
#[inline(always)]
fn few_entries<'a>(vector: &[f64], entries: &'a mut [(usize, f64)]) -> Option<&'a [(usize, f64)]> {
    if SPARSE_PART * vector.iter().filter(|&&value| value != 0.0).count() > vector.len() {
        return None;
    }
    let mut count = 0;
    for (index, &value) in vector.iter().enumerate() {
        entries[count] = (index, value);
        count += usize::from(value != 0.0);
    }
    Some(&entries[..count])
}

/// Subtracts the vectors' outer products from `sum`: on two threads, if they are many.
fn subtract_gram(
    rows: usize,
    vectors: &[f64],
    sum: &mut [f64],
    run: &Run,
) -> Result<(), StopReason> {
    let subtract = |vectors: &[f64], sum: &mut [f64]| {
        let mut batches = vectors.chunks(RANKS_UNWATCHED * rows);
        batches.try_for_each(|batch| run.check().map(|()| add_gram(rows, -1.0, batch, sum)))
    };
    if vectors.len() * rows < WORTH_A_THREAD {
        return subtract(vectors, sum);
    }
    let (first, second) = vectors.split_at(vectors.len() / rows / 2 * rows);
    let mut rest = vec![0.0; sum.len()];
    let (first, second) = rayon::join(|| subtract(first, sum), || subtract(second, &mut rest));
    add_scaled(sum, 1.0, &rest);
    first.and(second)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::outcome::Options;

    #[test]
    fn the_voltages_drive_the_currents_given_on_a_graph_too_large_for_its_sketches() {
        let nodes = 1_500_u32;
        let wobble = |index: u32| (f64::from(index) * 0.618_034).fract();
        let steps = (0..nodes).flat_map(|node| [(node, 1), (node, 37), (node, 2 + node % 3 * 255)]);
        let edges: Vec<_> = (steps.filter(|(node, step)| node + step < nodes))
            .map(|(node, step)| (node, node + step, 1e3_f64.powf(wobble(node * step))))
            .collect();
        let (mut graph, mut factor) = (Graph::default(), Laplacian::default());
        graph.reset(nodes as usize);
        (edges.iter()).for_each(|&(a, b, conductance)| graph.join(a, b, conductance));
        graph.ground(700, 2.0);
        (factor.factor(&mut graph, &Options::default().start())).unwrap();
        assert!((512..1_450).contains(&factor.parts.len()));

        let rank = |node: u32| factor.ranks[node as usize] as usize;
        let mut currents: Vec<f64> = (0..nodes).map(wobble).collect();
        let mut voltages = currents.clone();
        factor.solve(&mut voltages);
        currents[rank(700)] -= 2.0 * voltages[rank(700)];
        for (a, b, conductance) in edges {
            let flow = conductance * (voltages[rank(a)] - voltages[rank(b)]);
            currents[rank(a)] -= flow;
            currents[rank(b)] += flow;
        }
        assert!(currents.iter().all(|left| left.abs() < 1e-7));
    }
}
