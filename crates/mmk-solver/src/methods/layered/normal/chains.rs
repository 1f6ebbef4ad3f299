//! Solves along every cell's chain at once, a layer at a time.
//!
//! A chain's nodes are eliminated in order, all but its *ports*. Each then has a share in the next
//! node, and in the last port behind it.

use crate::methods::layered::wide::widely;

/// How a node's voltage follows from its current, the next node's voltage, and that port's.
pub(super) struct Link {
    pub own: f64,
    pub next: f64,
    pub behind: f64,
}

/// The links by node, a list for each part.
#[derive(Default)]
pub(super) struct Chains {
    cells: usize,
    own: Vec<f64>,
    next: Vec<f64>,
    behind: Vec<f64>,
    /// 0 at the last node before a port or the end of the chain, and 1 elsewhere.
    goes_on: Vec<f64>,
    /// Each port's number, with that last node.
    pub ports: Vec<(u32, u32)>,
}

impl Chains {
    pub fn reset(&mut self, cells: usize, nodes: usize) {
        self.cells = cells;
        self.goes_on.clear();
        for part in [
            &mut self.own,
            &mut self.next,
            &mut self.behind,
            &mut self.goes_on,
        ] {
            part.resize(nodes, 1.0);
        }
        self.ports.clear();
    }

    pub fn nodes(&self) -> usize {
        self.own.len()
    }

    #[inline(always)]
    pub fn link(&mut self, node: usize, link: Link) {
        (self.own[node], self.next[node], self.behind[node]) = (link.own, link.next, link.behind);
    }

    /// Makes `last` the last node that has `port` behind it.
    #[inline(always)]
    pub fn end_reach(&mut self, port: u32, last: usize) {
        self.goes_on[last] = 0.0;
        self.ports.push((port, last as u32));
    }

    /// Turns the currents into the nodes into their voltages. `solve_ports` does that for the ports.
    pub fn solve(&self, values: &mut [f64], solve_ports: impl Fn(&mut [f64])) {
        // At each port's last node: the current that reaches the port, and then the port's voltage.
        let mut totals = vec![0.0; self.nodes()];
        let (mut along, mut at_port) = (vec![0.0; self.cells], vec![0.0; self.cells]);
        let layers = (0..self.nodes() / self.cells)
            .map(|layer| layer * self.cells..(layer + 1) * self.cells);
        widely(
            #[inline(always)]
            || {
                for layer in layers.clone() {
                    let parts = [&self.own, &self.next, &self.behind, &self.goes_on];
                    let parts = parts.map(|part| &part[layer.clone()]);
                    let (values, totals) = (&mut values[layer.clone()], &mut totals[layer]);
                    pass_currents(parts, values, totals, &mut along, &mut at_port);
                }
            },
        );
        let mut ports = vec![0.0; self.ports.len()];
        (self.ports.iter()).for_each(|&(port, last)| ports[port as usize] = totals[last as usize]);
        solve_ports(&mut ports);
        (self.ports.iter()).for_each(|&(port, last)| totals[last as usize] = ports[port as usize]);
        along.fill(0.0);
        at_port.fill(0.0);
        widely(
            #[inline(always)]
            || {
                for layer in layers.clone().rev() {
                    let parts = [&self.next, &self.behind, &self.goes_on];
                    let parts = parts.map(|part| &part[layer.clone()]);
                    let (values, totals) = (&mut values[layer.clone()], &totals[layer]);
                    pass_voltages(parts, values, totals, &mut along, &mut at_port);
                }
            },
        );
    }
}

#[inline(always)]
fn pass_currents(
    parts: [&[f64]; 4],
    values: &mut [f64],
    totals: &mut [f64],
    along: &mut [f64],
    at_port: &mut [f64],
) {
    let cells = values.len();
    let [own, next, behind, goes_on] = parts.map(|part| &part[..cells]);
    let (totals, along, at_port) = (
        &mut totals[..cells],
        &mut along[..cells],
        &mut at_port[..cells],
    );
    for cell in 0..cells {
        let current = values[cell] + along[cell];
        (values[cell], along[cell]) = (own[cell] * current, next[cell] * current);
        totals[cell] = at_port[cell] + behind[cell] * current;
        at_port[cell] = goes_on[cell] * totals[cell];
    }
}

#[inline(always)]
fn pass_voltages(
    parts: [&[f64]; 3],
    values: &mut [f64],
    totals: &[f64],
    along: &mut [f64],
    at_port: &mut [f64],
) {
    let cells = values.len();
    let [next, behind, goes_on] = parts.map(|part| &part[..cells]);
    let (totals, along, at_port) = (&totals[..cells], &mut along[..cells], &mut at_port[..cells]);
    for cell in 0..cells {
        at_port[cell] = goes_on[cell] * at_port[cell] + (1.0 - goes_on[cell]) * totals[cell];
        along[cell] = values[cell] + next[cell] * along[cell] + behind[cell] * at_port[cell];
        values[cell] = along[cell];
    }
}
