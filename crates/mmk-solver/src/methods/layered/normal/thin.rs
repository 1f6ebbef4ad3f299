//! Factors the normal equations of a network that has few moves.
//!
//! The nodes' part is a Laplacian. A node that some move touches is a *port*. Between two ports a
//! chain is conductances in series, and so becomes one edge; the graph of ports is factored
//! sparsely; and the side rows are left with a small dense matrix.

use super::chains::{Chains, Link};
use super::couplings::Couplings;
use super::dense::{Dense, LEAK};
use super::graph::Graph;
use super::laplacian::Laplacian;
use super::risk_rows::RiskRows;
use crate::methods::layered::program::{Ends, Lists, Program};
use crate::outcome::{Run, StopReason};

const NONE: u32 = u32::MAX;
/// Clearing this many numbers takes a few hundredths of a second.
const MOST_REUSED: usize = 1 << 24;

/// A chain from one port to the next, or to the ground.
struct Stretch {
    from: u32,
    to: u32,
    conductance: f64,
}

#[derive(Default)]
pub(super) struct Thin {
    chains: Chains,
    graph: Graph,
    ports: Laplacian,
    stretches: Vec<Stretch>,
    /// Each stretch's entries in the side rows, by their place in `sides`.
    stretch_entries: Lists,
    /// The side rows that take part.
    sides: Vec<usize>,
    couplings: Couplings,
    /// Their entries in the normal equations at each port in turn.
    coupling: Vec<f64>,
    schur: Dense,
}

impl Thin {
    /// Only the columns of positive weight and the given side rows take part.
    pub fn factor(
        &mut self,
        program: &Program,
        weights: &[f64],
        sides: &[usize],
        risks: &[RiskRows],
        run: &Run,
    ) -> Result<(), StopReason> {
        let layout = program.layout();
        sides.clone_into(&mut self.sides);
        let first_side = layout.side_rows().start;
        let mut places = vec![NONE; program.rhs.len() - first_side];
        for (place, row) in sides.iter().enumerate() {
            places[row - first_side] = place as u32;
        }
        let place_of = |row: usize| Some(places[row - first_side]).filter(|&place| place != NONE);

        let mut port_of = vec![NONE; layout.ground() + 1];
        let moves = program
            .moves()
            .iter()
            .zip(&weights[program.general_columns()..]);
        let moves: Vec<_> = moves.filter(|pair| *pair.1 > 0.0).collect();
        for (ends, _) in &moves {
            (port_of[ends.tail as usize], port_of[ends.head as usize]) = (0, 0);
        }
        port_of[layout.ground()] = NONE;
        let mut ports = 0;
        for port in port_of.iter_mut().filter(|port| **port == 0) {
            (*port, ports) = (ports, ports + 1);
        }
        self.graph.reset(ports as usize);
        for (ends, &weight) in moves {
            match (port_of[ends.tail as usize], port_of[ends.head as usize]) {
                (port, NONE) | (NONE, port) => self.graph.ground(port, weight),
                (from, to) => self.graph.join(from, to, weight),
            }
        }
        self.shorten_chains(program, weights, &port_of, &place_of);
        self.ports.factor(&mut self.graph, run)?;
        for (port, _) in &mut self.chains.ports {
            *port = self.ports.ranks[*port as usize];
        }

        let size = sides.len();
        let mut matrix = vec![0.0; size * size];
        self.couple(program, weights, &place_of, &mut matrix);
        for (a, b, value) in risks.iter().flat_map(RiskRows::additions) {
            if let (Some(a), Some(b)) = (place_of(a), place_of(b)) {
                matrix[a.min(b) as usize * size + a.max(b) as usize] += value;
            }
        }
        self.factor_sides(matrix, run)
    }

    /// About how long the last factorisation took for its moves, and how long a solve takes.
    pub fn work(&self) -> (usize, usize) {
        let (ports, sides) = (self.ports.ranks.len(), self.sides.len());
        let factor = self.ports.work + ports * (40 + 2 * sides + sides * sides / 25);
        (factor, 2 * self.ports.solve_work + 4 * self.chains.nodes())
    }

    fn shorten_chains(
        &mut self,
        program: &Program,
        weights: &[f64],
        port_of: &[u32],
        place_of: &impl Fn(usize) -> Option<u32>,
    ) {
        let (cells, nodes) = (program.layout().cells, port_of.len() - 1);
        // Several columns on one arc differ only in sign.
        let mut arcs = vec![(0.0, 0); nodes + 1];
        for (column, (ends, &weight)) in program
            .ends
            .iter()
            .zip(weights)
            .take(program.general_columns())
            .enumerate()
        {
            let arc = &mut arcs[ends.tail.min(ends.head) as usize];
            *arc = (arc.0 + weight, column);
        }
        self.chains.reset(cells, nodes);
        self.stretches.clear();
        self.stretch_entries.clear();
        let mut entries = Vec::new();
        for cell in 0..cells {
            let (mut port, mut conductance, mut before) = (NONE, 0.0, 0.0);
            for node in (cell..nodes).step_by(cells) {
                let (weight, column) = arcs[node];
                let (own, next, behind) = if port_of[node] == NONE {
                    // A piece of chain that nothing holds floats off, if its rows cannot be met.
                    let pivot = Some(conductance + weight)
                        .filter(|&sum| sum > 0.0)
                        .unwrap_or(LEAK * before);
                    let own = if pivot > 0.0 { pivot.recip() } else { 0.0 };
                    let behind = conductance * own;
                    conductance = weight * behind;
                    (own, weight * own, behind)
                } else {
                    if port != NONE {
                        self.chains.end_reach(port, node - cells);
                    }
                    self.end_stretch(port, port_of[node], conductance, &mut entries);
                    (port, conductance) = (port_of[node], weight);
                    (0.0, 0.0, 1.0)
                };
                before = weight;
                self.chains.link(node, Link { own, next, behind });
                if conductance > 0.0 {
                    let sign = if program.ends[column].tail as usize == node {
                        1.0
                    } else {
                        -1.0
                    };
                    for &(row, value) in program.frame.columns.get(column) {
                        entries.extend(place_of(row as usize).map(|place| (place, sign * value)));
                    }
                }
            }
            if port != NONE {
                self.chains.end_reach(port, nodes - cells + cell);
            }
            self.end_stretch(port, NONE, conductance, &mut entries);
        }
    }

    #[inline(always)]
    fn end_stretch(&mut self, from: u32, to: u32, conductance: f64, entries: &mut Vec<(u32, f64)>) {
        if conductance > 0.0 {
            match to {
                NONE => self.graph.ground(from, conductance),
                _ => self.graph.join(from, to, conductance),
            }
            self.stretches.push(Stretch {
                from,
                to,
                conductance,
            });
            self.stretch_entries.push(entries.iter().copied());
        }
        entries.clear();
    }

    /// Lists the side rows' entries on the arcs, and adds their loops to `matrix`.
    fn couple(
        &mut self,
        program: &Program,
        weights: &[f64],
        place_of: &impl Fn(usize) -> Option<u32>,
        matrix: &mut [f64],
    ) {
        self.couplings.reset(program.layout().cells);
        let rows = matrix.chunks_mut(self.sides.len().max(1));
        for (place, (&row, sums)) in self.sides.iter().zip(rows).enumerate() {
            for &(column, value) in program.frame.row(row) {
                let Ends { tail, head } = program.ends[column as usize];
                let entry = weights[column as usize] * value;
                if tail != head {
                    let entry = if tail < head { entry } else { -entry };
                    self.couplings.add(place, tail.min(head) as usize, entry);
                } else if entry != 0.0 {
                    for &(other, value) in program.frame.columns.get(column as usize) {
                        place_of(other as usize)
                            .inspect(|&other| sums[other as usize] += entry * value);
                    }
                }
            }
        }
    }

    fn factor_sides(&mut self, mut matrix: Vec<f64>, run: &Run) -> Result<(), StopReason> {
        let size = self.sides.len();
        self.coupling.clear();
        let entries = size * self.ports.ranks.len();
        if entries > MOST_REUSED {
            // Fresh memory is zeroed as it is used, which leaves time to look at the clock.
            self.coupling = vec![0.0; entries];
        }
        self.coupling.resize(entries, 0.0);
        for (stretch, entries) in self.stretches.iter().zip(self.stretch_entries.iter()) {
            let start = |port: u32| {
                self.ports
                    .ranks
                    .get(port as usize)
                    .map(|&rank| rank as usize * size)
            };
            if size * self.ports.ranks.len() > MOST_REUSED {
                run.check()?;
            }
            let (from, to) = (start(stretch.from), start(stretch.to));
            for (index, &(a, value)) in entries.iter().enumerate() {
                let (a, entry) = (a as usize, stretch.conductance * value);
                from.inspect(|from| self.coupling[from + a] += entry);
                to.inspect(|to| self.coupling[to + a] -= entry);
                // A chain meets the side rows in their order.
                for &(b, other) in &entries[index..] {
                    matrix[a * size + b as usize] += entry * other;
                }
            }
        }
        let diagonal: Vec<f64> = matrix.iter().step_by(size + 1).copied().collect();
        if size > 0 {
            (self.ports).eliminate(size, &mut self.coupling, &mut matrix, run)?;
        }
        self.schur = Dense::new(matrix, &diagonal, run)?;
        Ok(())
    }

    /// Overwrites the nodes' and the side rows' values with the solution.
    pub fn solve(&self, values: &mut [f64]) {
        let (nodes, rest) = values.split_at_mut(self.chains.nodes());
        let solve_nodes =
            |nodes: &mut [f64]| self.chains.solve(nodes, |ports| self.ports.solve(ports));
        if !self.sides.is_empty() {
            let (mut voltages, ground) = (nodes.to_vec(), nodes.len());
            solve_nodes(&mut voltages);
            let mut prices: Vec<f64> = self.sides.iter().map(|row| rest[row - ground]).collect();
            self.couplings
                .subtract_from_rows(&mut voltages, &mut prices);
            self.schur.solve(&mut prices);
            self.couplings.subtract_from_nodes(&prices, nodes);
            (self.sides.iter().zip(prices)).for_each(|(row, price)| rest[row - ground] = price);
        }
        solve_nodes(nodes);
        rest[0] = 0.0;
    }
}
