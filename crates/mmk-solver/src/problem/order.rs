//! A standard order for the cells.
//!
//! The solvers see the cells in this order, so the order they were given in cannot break a tie.

use std::sync::Arc;

use super::{CellRisk, Limit, Problem, Rule, StepCost};

impl Problem {
    /// The problem with its cells in the standard order, and each one's original index.
    pub(crate) fn sorted(&self) -> (Self, Vec<usize>) {
        let order = self.standard_order();
        let mut rank = vec![0; order.len()];
        for (new, &old) in order.iter().enumerate() {
            rank[old] = new;
        }
        let rule = |rule: &Rule| match rule.limit {
            Limit::Floor(cell) => Rule {
                limit: Limit::Floor(rank[cell]),
                ..rule.clone()
            },
            _ => rule.clone(),
        };
        let mut sorted = self.with_rules(self.rules.iter().map(rule).collect());
        sorted.cells = pick(&self.cells, &order);
        sorted.sector_of = pick(&self.sector_of, &order);
        sorted.now = pick(&self.now, &order);
        sorted.target = self.target.as_ref().map(|target| pick(target, &order));
        let reorder = |risk: &mut CellRisk| risk.column_of = pick(&risk.column_of, &order);
        for date in &mut sorted.dates {
            reorder(&mut date.risk);
            date.charged.iter_mut().for_each(reorder);
        }
        sorted
            .models
            .iter_mut()
            .flat_map(|model| &mut model.risks)
            .for_each(reorder);
        for (index, step) in self.steps.iter().enumerate() {
            let same = self.steps[..index]
                .iter()
                .position(|seen| Arc::ptr_eq(&seen.matrix, &step.matrix));
            sorted.steps[index].matrix = match same {
                Some(earlier) => sorted.steps[earlier].matrix.clone(),
                None => reorder_matrix(step, &order),
            };
        }
        (sorted, order)
    }

    fn standard_order(&self) -> Vec<usize> {
        let mut keys: Vec<Vec<f64>> = (self.cells.iter().enumerate())
            .map(|(index, cell)| {
                let target = self.target.as_ref().map_or(0.0, |target| target[index]);
                vec![
                    self.sector_of[index] as f64,
                    cell.score,
                    self.now[index],
                    target,
                    cell.spread,
                    0.0,
                ]
            })
            .collect();
        for rule in &self.rules {
            if let Limit::Floor(cell) = rule.limit {
                keys[cell][5] += rule.bound;
            }
        }
        for date in self.decided() {
            keys.iter_mut()
                .zip(self.holding_costs(date))
                .for_each(|(key, cost)| key.push(cost));
        }
        // Cells alike in all of that can still differ in a cost matrix.
        let costs = |cell: usize| {
            let step = &self.steps[0];
            let mut out = step.row(cell).to_vec();
            let mut into: Vec<f64> = (0..step.cells).map(|from| step.row(from)[cell]).collect();
            out.sort_by(f64::total_cmp);
            into.sort_by(f64::total_cmp);
            [out, into].concat()
        };
        let compare = |a: &[f64], b: &[f64]| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal);
        let mut order: Vec<usize> = (0..self.cells.len()).collect();
        order.sort_by(|&a, &b| compare(&keys[a], &keys[b]));
        for alike in order
            .chunk_by_mut(|&a, &b| keys[a] == keys[b])
            .filter(|alike| alike.len() > 1)
        {
            let mut keyed: Vec<_> = alike.iter().map(|&cell| (costs(cell), cell)).collect();
            keyed.sort_by(|a, b| compare(&a.0, &b.0));
            alike
                .iter_mut()
                .zip(keyed)
                .for_each(|(slot, (_, cell))| *slot = cell);
        }
        order
    }
}

fn pick<T: Clone>(values: &[T], order: &[usize]) -> Vec<T> {
    order.iter().map(|&index| values[index].clone()).collect()
}

fn reorder_matrix(step: &StepCost, order: &[usize]) -> Arc<[f64]> {
    if order.is_sorted() {
        return step.matrix.clone();
    }
    let mut matrix: Arc<[f64]> = std::iter::repeat_n(0.0, step.matrix.len()).collect();
    for (row, &from) in Arc::make_mut(&mut matrix)
        .chunks_mut(order.len())
        .zip(order)
    {
        let costs = step.row(from);
        row.iter_mut()
            .zip(order)
            .for_each(|(cost, &to)| *cost = costs[to]);
    }
    matrix
}
