//! The spanning tree of a basic solution.
//!
//! Nodes are the sources, then the targets, then a root. Every arc runs from a source or the root
//! to a target or the root, so a node's kind gives the direction of the arc to its parent. An arc
//! at the root is artificial: it stands for mass not yet moved. Masses are whole numbers, so that
//! ties are exact.

/// An arc between two nodes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Arc {
    pub source: u32,
    pub target: u32,
    pub cost: f64,
}

/// A node, with the arc to its parent.
#[derive(Clone, Copy)]
struct Node {
    parent: u32,
    /// The nodes in its subtree.
    size: u32,
    flow: i64,
}

pub(super) struct Tree {
    sources: u32,
    nodes: Vec<Node>,
    /// The cost of the arc to each node's parent.
    costs: Vec<f64>,
    /// A circular list in depth-first order, and the last node of each subtree in it.
    next: Vec<u32>,
    previous: Vec<u32>,
    last: Vec<u32>,
    /// A source's is `f` and a target's is `-g`, so that a subtree shifts by one amount.
    pub potentials: Vec<f64>,
    stem: Vec<u32>,
}

impl Tree {
    /// Every node hangs from the root by an artificial arc that carries its positive mass.
    pub fn new(sources: usize, masses: &[i64]) -> Self {
        let root = masses.len() as u32;
        let mut nodes: Vec<Node> = masses
            .iter()
            .map(|&flow| Node {
                parent: root,
                size: 1,
                flow,
            })
            .collect();
        nodes.push(Node {
            parent: u32::MAX,
            size: root + 1,
            flow: 0,
        });
        Self {
            sources: sources as u32,
            costs: vec![0.0; nodes.len()],
            next: (1..=root).chain([0]).collect(),
            previous: [root].into_iter().chain(0..root).collect(),
            last: (0..root).chain([root - 1]).collect(),
            potentials: vec![0.0; nodes.len()],
            stem: Vec::new(),

            nodes,
        }
    }

    fn root(&self) -> u32 {
        self.nodes.len() as u32 - 1
    }

    #[inline(always)]
    pub fn reduced_cost(&self, arc: &Arc) -> f64 {
        arc.cost - self.potentials[arc.source as usize] + self.potentials[arc.target as usize]
    }

    /// Sets the cost of the artificial arcs and works out every potential afresh, which clears
    /// rounding. The largest branch starts from zero, so a large penalty costs it no precision.
    pub fn reprice(&mut self, penalty: f64) {
        let root = self.root() as usize;
        let signed = |node: usize, cost: f64| {
            if node < self.sources as usize {
                cost
            } else {
                -cost
            }
        };
        let branches = (0..root).filter(|&node| self.nodes[node].parent as usize == root);
        let largest = branches.max_by_key(|&node| self.nodes[node].size);
        self.potentials[root] = largest.map_or(0.0, |node| -signed(node, penalty));
        let mut node = self.next[root] as usize;
        while node != root {
            let parent = self.nodes[node].parent as usize;
            let cost = if parent == root {
                penalty
            } else {
                self.costs[node]
            };
            self.potentials[node] = self.potentials[parent] + signed(node, cost);
            node = self.next[node] as usize;
        }
        // No arc is priced at the root.
        self.potentials[root] = 0.0;
    }

    /// The mass that still leaves the sources by artificial arcs.
    pub fn unmoved(&self) -> i64 {
        self.nodes[..self.sources as usize]
            .iter()
            .filter(|node| node.parent == self.root())
            .map(|node| node.flow)
            .sum()
    }

    /// The source, target and flow of each real arc.
    pub fn flows(&self) -> impl Iterator<Item = (usize, usize, i64)> {
        let real = self
            .nodes
            .iter()
            .zip(0_u32..)
            .filter(|(node, _)| node.parent < self.root());
        real.map(|(node, index)| {
            (
                index.min(node.parent) as usize,
                index.max(node.parent) as usize,
                node.flow,
            )
        })
    }

    /// Brings an arc of negative reduced cost into the tree.
    pub fn pivot(&mut self, arc: Arc) {
        let (apex, leaving, on_source_side) = self.cycle_through(arc);
        let amount = self.nodes[leaving as usize].flow;

        if amount > 0 {
            self.push(arc.source, apex, -amount);
            self.push(arc.target, apex, amount);
        }
        let reduced = self.reduced_cost(&arc);
        let (top, parent, shift) = if on_source_side {
            (arc.source, arc.target, reduced)
        } else {
            (arc.target, arc.source, -reduced)
        };
        self.cut(leaving, apex);
        self.turn_over(leaving, top);
        self.attach(top, parent, apex);
        (self.nodes[top as usize].flow, self.costs[top as usize]) = (amount, arc.cost);
        self.shift_potentials(top, shift);
    }

    /// The top of the cycle that the arc closes, the node whose arc leaves, and its side.
    ///
    /// Of the arcs that empty first, the last one met on the way round from the top leaves. That
    /// keeps the tree strongly feasible (Cunningham), so degenerate pivots cannot cycle.
    fn cycle_through(&self, arc: Arc) -> (u32, u32, bool) {
        let (mut down, mut up) = (arc.source, arc.target);
        let (mut source_side, mut target_side) = ((i64::MAX, 0), (i64::MAX, 0));
        while down != up {
            let (a, b) = (self.nodes[down as usize], self.nodes[up as usize]);
            if a.size < b.size {
                if down < self.sources && a.flow < source_side.0 {
                    source_side = (a.flow, down);
                }
                down = a.parent;
            } else {
                if up >= self.sources && b.flow <= target_side.0 {
                    target_side = (b.flow, up);
                }
                up = b.parent;
            }
        }
        if source_side.0 < target_side.0 {
            (up, source_side.1, true)
        } else {
            (up, target_side.1, false)
        }
    }

    /// Sends `amount` up the tree from `node` to `apex`.
    fn push(&mut self, mut node: u32, apex: u32, amount: i64) {
        while node != apex {
            let entry = &mut self.nodes[node as usize];
            entry.flow += if node < self.sources { amount } else { -amount };
            node = entry.parent;
        }
    }

    fn link(&mut self, first: u32, second: u32) {
        self.next[first as usize] = second;
        self.previous[second as usize] = first;
    }

    /// From `node` upwards, subtrees that ended at `old` now end at `new`, and those below `apex`
    /// grow by `growth`.
    fn update_ancestors(&mut self, node: u32, apex: u32, (old, new): (u32, u32), growth: i32) {
        let mut above = node;
        while above != u32::MAX && self.last[above as usize] == old {
            self.last[above as usize] = new;
            above = self.nodes[above as usize].parent;
        }
        above = node;
        while above != apex {
            let entry = &mut self.nodes[above as usize];
            entry.size = entry.size.wrapping_add_signed(growth);
            above = entry.parent;
        }
    }

    /// Detaches a subtree, and closes its part of the list into a circle.
    fn cut(&mut self, top: u32, apex: u32) {
        let (before, last) = (self.previous[top as usize], self.last[top as usize]);
        self.link(before, self.next[last as usize]);
        self.link(last, top);
        let Node { parent, size, .. } = self.nodes[top as usize];
        self.update_ancestors(parent, apex, (last, before), -(size as i32));
    }

    /// Makes `new_top` the top of the detached subtree.
    fn turn_over(&mut self, mut top: u32, new_top: u32) {
        let mut node = new_top;
        while node != top {
            self.stem.push(node);
            node = self.nodes[node as usize].parent;
        }
        while let Some(child) = self.stem.pop() {
            let (t, c) = (top as usize, child as usize);
            let (before, child_last) = (self.previous[c], self.last[c]);
            self.link(before, self.next[child_last as usize]);
            if self.last[t] == child_last {
                self.last[t] = before;
            }
            self.link(child_last, top);
            self.link(self.last[t], child);
            self.last[c] = self.last[t];
            let size = self.nodes[t].size;
            self.nodes[t] = Node {
                parent: child,
                size: size - self.nodes[c].size,
                flow: self.nodes[c].flow,
            };
            self.costs[t] = self.costs[c];
            self.nodes[c].size = size;
            top = child;
        }
    }

    fn attach(&mut self, top: u32, parent: u32, apex: u32) {
        let last = self.last[top as usize];
        self.link(last, self.next[parent as usize]);
        self.link(parent, top);
        self.nodes[top as usize].parent = parent;
        self.update_ancestors(
            parent,
            apex,
            (parent, last),
            self.nodes[top as usize].size as i32,
        );
    }

    /// Shifts a subtree's potentials, or everything else's the other way if that is less work.
    /// The list is walked from both ends, since each step must wait for the one before.
    fn shift_potentials(&mut self, top: u32, shift: f64) {
        let (size, last) = (
            self.nodes[top as usize].size as usize,
            self.last[top as usize],
        );
        let (mut front, mut back, count, shift) = if 2 * size <= self.nodes.len() {
            (top, last, size, shift)
        } else {
            (
                self.next[last as usize],
                self.previous[top as usize],
                self.nodes.len() - size,
                -shift,
            )
        };
        for _ in 0..count / 2 {
            self.potentials[front as usize] += shift;
            self.potentials[back as usize] += shift;
            (front, back) = (self.next[front as usize], self.previous[back as usize]);
        }
        if count % 2 == 1 {
            self.potentials[front as usize] += shift;
        }
    }
}
