//! The prices of one least breach, in a form that a search under other rules can start from.

use super::book::Line;
use crate::problem::{Limit, Problem};

/// Empty until a breach is found.
#[derive(Default)]
pub(crate) struct Lead {
    /// By row. Those that fix a sum are in the same places whatever the rules.
    sums: Vec<f64>,
    /// The date and limit of each rule with a price, and that price in the rule's own unit.
    rules: Vec<(usize, Limit, f64)>,
}

impl Lead {
    pub(super) fn new(problem: &Problem, lines: &[Line], prices: &[f64]) -> Self {
        let priced = |(line, &price): (&Line, &f64)| match *line {
            Line::Rule { rule, unit, .. } if price > 0.0 => {
                let rule = &problem.rules[rule];
                Some((rule.date, rule.limit.clone(), price / unit))
            }
            _ => None,
        };
        Self {
            sums: prices.to_vec(),
            rules: lines.iter().zip(prices).filter_map(priced).collect(),
        }
    }

    pub(super) fn of_sum(&self, row: usize) -> f64 {
        self.sums.get(row).copied().unwrap_or(0.0)
    }

    /// The price of each of another problem's rules.
    pub(super) fn by_rule(&self, problem: &Problem) -> Vec<f64> {
        let mut by_rule = vec![0.0; problem.rules.len()];
        for (date, limit, price) in &self.rules {
            if let Some(rule) = problem.find_rule(*date, limit) {
                by_rule[rule] = *price;
            }
        }
        by_rule
    }
}
