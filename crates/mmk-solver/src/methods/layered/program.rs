//! A layered network with side rows, in standard form:
//!
//! minimise `cost . x + curvature . x^2 / 2` subject to `A x = rhs` and `0 <= x <= upper`.
//!
//! Each cell has a *chain* of nodes through time: for each step, one to depart from and one to
//! arrive at. The arcs along a chain are in turn what stays through a step and what is held at a
//! date. A *move* joins two chains. Only the chains' arcs are in side rows, and a column that is no
//! flow is a loop at the *ground*, a node whose price is zero.
//!
//! The rows are the nodes, the ground, each date's side rows, and the rows that model convex risk.
//! The moves come after all other columns, which are called *general*.

use std::ops::Range;
use std::sync::Arc;

/// The node that a column's flow leaves, with entry 1, and the one that it reaches, with entry -1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ends {
    pub tail: u32,
    pub head: u32,
}

impl Ends {
    pub fn new(tail: usize, head: usize) -> Self {
        let (tail, head) = (tail as u32, head as u32);
        Self { tail, head }
    }

    /// The tail's price less the head's.
    #[inline(always)]
    pub fn drop_in(self, prices: &[f64]) -> f64 {
        prices[self.tail as usize] - prices[self.head as usize]
    }

    /// Adds a flow's entries to `rows`.
    #[inline(always)]
    pub fn send(self, flow: f64, rows: &mut [f64]) {
        rows[self.tail as usize] += flow;
        rows[self.head as usize] -= flow;
    }
}

/// Where a date's model of a convex risk lies.
#[derive(Debug, Clone)]
pub(super) struct RiskPlace {
    pub rows: Range<usize>,
    /// The one side row that the risk rows' own columns may touch.
    pub total: usize,
    /// The columns that touch the risk rows are among these.
    pub columns: Range<usize>,
}

/// Which row is which.
#[derive(Debug, Clone, Default)]
pub(super) struct Layout {
    pub cells: usize,
    pub steps: usize,
    /// Each date's first side row, and then the first risk row.
    pub side_starts: Vec<usize>,
    pub risks: Vec<RiskPlace>,
}

impl Layout {
    /// The node that a cell is left from in the step into `date`.
    pub fn departure(&self, date: usize, cell: usize) -> usize {
        (2 * date - 2) * self.cells + cell
    }

    /// The node at which a cell is reached at `date`.
    pub fn arrival(&self, date: usize, cell: usize) -> usize {
        (2 * date - 1) * self.cells + cell
    }

    pub fn ground(&self) -> usize {
        2 * self.cells * self.steps
    }

    pub fn side_rows(&self) -> Range<usize> {
        self.side_starts[0]..self.side_starts[self.steps + 1]
    }

    /// The date that a move leads into, and the cells that it joins.
    pub fn locate(&self, ends: Ends) -> (usize, usize, usize) {
        let layer = (ends.tail / self.cells as u32) as usize;
        let first = layer * self.cells;
        let (from, to) = (ends.tail as usize - first, ends.head as usize - first);
        (layer / 2 + 1, from, to - self.cells)
    }
}

/// Short lists of (index, value), stored end to end.
#[derive(Debug, Clone, Default)]
pub(super) struct Lists {
    ends: Vec<u32>,
    entries: Vec<(u32, f64)>,
}

impl Lists {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn clear(&mut self) {
        self.ends.clear();
        self.entries.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, entries: impl IntoIterator<Item = (u32, f64)>) {
        self.entries.extend(entries);
        self.ends.push(self.entries.len() as u32);
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[(u32, f64)] {
        let start = if list == 0 { 0 } else { self.ends[list - 1] };
        &self.entries[start as usize..self.ends[list] as usize]
    }

    pub fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = &[(u32, f64)]> + ExactSizeIterator + Clone {
        (0..self.len()).map(|list| self.get(list))
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// Entries by their place among those of all the lists.
    #[inline(always)]
    pub fn entries_mut(&mut self, places: Range<usize>) -> &mut [(u32, f64)] {
        &mut self.entries[places]
    }

    /// Becomes each node's list of the other ends of its edges.
    pub fn set_to_neighbours(&mut self, nodes: usize, edges: &[(u32, u32, f64)]) {
        let Self { ends, entries } = self;
        ends.clear();
        ends.resize(nodes + 1, 0);
        for &(a, b, _) in edges {
            ends[a as usize + 1] += 1;
            ends[b as usize + 1] += 1;
        }
        (1..=nodes).for_each(|node| ends[node] += ends[node - 1]);
        entries.resize(2 * edges.len(), (0, 0.0));
        for &(a, b, value) in edges {
            for (node, other) in [(a as usize, b), (b as usize, a)] {
                entries[ends[node] as usize] = (other, value);
                ends[node] += 1;
            }
        }
        ends.pop();
    }

    /// Replaces each index by `new[index]`.
    pub fn renumber(&mut self, new: &[u32]) {
        (self.entries.iter_mut()).for_each(|entry| entry.0 = new[entry.0 as usize]);
    }

    /// The lists that hold each of the `indices`, with their values there.
    fn transposed(&self, indices: Range<usize>) -> Self {
        let mut ends = vec![0; indices.len() + 1];
        (self.entries.iter()).for_each(|entry| ends[entry.0 as usize - indices.start + 1] += 1);
        (1..ends.len()).for_each(|index| ends[index] += ends[index - 1]);
        let mut entries = vec![(0, 0.0); self.entries.len()];
        for (list, own) in self.iter().enumerate() {
            for &(index, value) in own {
                let end = &mut ends[index as usize - indices.start];
                entries[*end as usize] = (list as u32, value);
                *end += 1;
            }
        }
        ends.pop();
        Self { ends, entries }
    }
}

/// The part of a program that stays as it is while moves come and go.
#[derive(Debug, Default)]
pub(super) struct Frame {
    pub layout: Layout,
    /// Each general column's entries in the rows after the ground, in order.
    pub columns: Lists,
    /// The same by row.
    rows: Lists,
}

impl Frame {
    pub fn new(layout: Layout, columns: Lists, rows: usize) -> Self {
        let rows = columns.transposed(layout.side_rows().start..rows);
        Self {
            layout,
            columns,
            rows,
        }
    }

    /// The columns of a row after the ground.
    pub fn row(&self, row: usize) -> &[(u32, f64)] {
        self.rows.get(row - self.layout.side_starts[0])
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Program {
    pub frame: Arc<Frame>,
    pub rhs: Vec<f64>,
    pub ends: Vec<Ends>,
    pub cost: Vec<f64>,
    /// What is added to the objective.
    pub constant: f64,
    /// The value that `x = 0` stands for. For general columns only, as are the next two.
    pub origin: Vec<f64>,
    pub upper: Vec<f64>,
    pub curvature: Vec<f64>,
    /// The curvature of every move.
    pub move_curvature: f64,
}

impl Program {
    pub fn layout(&self) -> &Layout {
        &self.frame.layout
    }

    pub fn general_columns(&self) -> usize {
        self.upper.len()
    }

    pub fn moves(&self) -> &[Ends] {
        &self.ends[self.general_columns()..]
    }

    /// The columns with an upper bound.
    pub fn bounded(&self) -> Vec<usize> {
        (0..self.general_columns())
            .filter(|&j| self.upper[j].is_finite())
            .collect()
    }

    pub fn upper_of(&self, column: usize) -> f64 {
        self.upper.get(column).copied().unwrap_or(f64::INFINITY)
    }

    /// The columns of a side row that are no flow, with their entries.
    pub fn loops(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let terms = self.frame.row(row).iter();
        let terms = terms.map(|&(column, entry)| (column as usize, entry));
        terms.filter(|term| self.ends[term.0].tail == self.ends[term.0].head)
    }

    /// Whether a column is part of the model of a convex risk.
    pub fn is_risk(&self, column: usize) -> bool {
        let in_risk_row = |entry: &(u32, f64)| entry.0 as usize >= self.layout().side_rows().end;
        column < self.general_columns()
            && (self.frame.columns.get(column).last()).is_some_and(in_risk_row)
    }

    /// Raises a general column's lower bound, which is its origin, and leaves the upper one.
    pub fn raise_origin(&mut self, column: usize, amount: f64) {
        self.origin[column] += amount;
        self.upper[column] -= amount;
        self.constant += amount * (self.cost[column] + 0.5 * amount * self.curvature[column]);
        self.ends[column].send(-amount, &mut self.rhs);
        for &(row, value) in self.frame.columns.get(column) {
            self.rhs[row as usize] -= amount * value;
        }
        self.cost[column] += amount * self.curvature[column];
    }

    /// `rows - A x`.
    pub fn less_product(&self, rows: &[f64], x: &[f64]) -> Vec<f64> {
        let mut rows = rows.to_vec();
        for (ends, x) in self.ends.iter().zip(x) {
            ends.send(-x, &mut rows);
        }
        let ground = self.layout().ground();
        rows[ground] = 0.0;
        for (row, terms) in rows[ground + 1..].iter_mut().zip(self.frame.rows.iter()) {
            *row -= sparse_dot(terms, x);
        }
        rows
    }

    /// `rhs - A x`.
    pub fn shortfall(&self, x: &[f64]) -> Vec<f64> {
        self.less_product(&self.rhs, x)
    }

    /// `A' y`.
    pub fn column_values(&self, y: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = self.ends.iter().map(|ends| ends.drop_in(y)).collect();
        let sides = y[self.layout().ground() + 1..].iter();
        for (price, terms) in sides.zip(self.frame.rows.iter()) {
            if *price != 0.0 {
                for &(column, value) in terms {
                    values[column as usize] += price * value;
                }
            }
        }
        values
    }

    /// Adds each column's curvature, times `factor` of its index, to `values`.
    pub fn add_curvature(&self, factor: impl Fn(usize) -> f64, values: &mut [f64]) {
        let general = self.general_columns();
        for (column, (value, curvature)) in values.iter_mut().zip(&self.curvature).enumerate() {
            *value += curvature * factor(column);
        }
        if self.move_curvature != 0.0 {
            for (column, value) in values.iter_mut().enumerate().skip(general) {
                *value += self.move_curvature * factor(column);
            }
        }
    }

    pub fn objective(&self, x: &[f64]) -> f64 {
        let mut mean_cost = self.cost.clone();
        self.add_curvature(|column| 0.5 * x[column], &mut mean_cost);
        self.constant + otrisk_linalg::dot(&mean_cost, x)
    }
}

#[inline(always)]
pub(super) fn sparse_dot(terms: &[(u32, f64)], values: &[f64]) -> f64 {
    let term = |&(index, value): &(u32, f64)| value * values[index as usize];
    let (pairs, rest) = terms.as_chunks::<2>();
    let add = |sums: (f64, f64), [a, b]: &[(u32, f64); 2]| (sums.0 + term(a), sums.1 + term(b));
    let (even, odd) = pairs.iter().fold((rest.iter().map(term).sum(), 0.0), add);
    even + odd
}

/// The greatest `value(a, b)` over pairs, or 0 if that is more. NaN is passed over.
#[inline(always)]
pub(super) fn greatest(a: &[f64], b: &[f64], value: impl Fn(f64, f64) -> f64) -> f64 {
    let more = |most: f64, value: f64| if value > most { value } else { most };
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>());
    let mut most = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        most = std::array::from_fn(|lane| more(most[lane], value(a[lane], b[lane])));
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| value(a, b));
    rest.chain(most).fold(0.0, more)
}

/// The largest size among the values.
pub(super) fn largest(values: &[f64]) -> f64 {
    greatest(values, values, |value, _| value.abs())
}
