//! A piecewise linear stand-in for a year's convex risk: never above it, and refined until it is
//! exact at the solution.
//!
//! Expected shortfall takes the scenarios near the VaR one by one, and the others in groups, each
//! at its mean loss. That is exact once no group has scenarios on both sides of the VaR. Any other
//! measure is modelled by its tangents.

use std::sync::Arc;

use itertools::Itertools;

use super::block::{Block, Column, Side};
use crate::error::Error;
use crate::problem::{CellRisk, Date, Losses, Measure, Problem, dot, range};
use crate::proof::RiskFloor;

/// Scenarios stand alone within this many ranks of the VaR, for each one in the tail.
const ALONE_PER_TAIL_SCENARIO: f64 = 5.0;
/// The least and the most that this comes to.
const ALONE: (f64, f64) = (50.0, 4_000.0);
/// Each group further from the VaR is this much larger than the one before it.
const GROUP_GROWTH: f64 = 1.6;

/// A tangent is lent to the dates up to this many away.
const LENDING_REACH: usize = 3;

#[derive(Clone)]
pub(super) struct Group {
    /// Each with the most weight that it can have in the tail.
    scenarios: Vec<(usize, f64)>,
    /// The sum of those.
    weight: f64,
    mean: Vec<f64>,
}

#[derive(Clone)]
pub(super) enum RiskModel {
    /// The risk is linear, or neither weighted nor limited.
    Unneeded,
    Groups(Vec<Group>),
    /// The shares of the measure's columns at which each tangent touches, and its rates.
    Tangents(Vec<(Vec<f64>, Vec<f64>)>),
}

impl RiskModel {
    /// A model for every date that is exact on the straight line from today to `end`. Tangents may
    /// be dear, so they start from the two ends of it, which all the dates share.
    pub fn along(problem: &Problem, end: &[f64]) -> Result<Vec<Self>, Error> {
        let ends = [&problem.now[..], end];
        problem.anticipate_risks(
            problem
                .decided()
                .flat_map(|date| ends.map(|shares| (date, shares))),
        );
        let model = |date: usize| {
            let Date {
                risk, risk_weight, ..
            } = &problem.dates[date];
            let tangent = |shares: &&[f64]| {
                let held = risk.column_shares(shares);
                risk.tangent(&held).map(|rates| (held, rates))
            };
            Ok(match &risk.measure {
                _ if *risk_weight == 0.0 && problem.risk_limit(date).is_none() => Self::Unneeded,
                Measure::Shortfall(losses, level) => {
                    let weighted =
                        (0..losses.rows().len()).map(|row| (row, losses.tail_weight(row, *level)));
                    let all = Group::new(losses, weighted.filter(|row| row.1 > 0.0).collect());
                    let held = risk.column_shares(&problem.on_the_way(end, date));
                    Self::Groups(split(&[all], losses, &held))
                }
                Measure::Convex(..) => {
                    Self::Tangents(ends.iter().dedup().map(tangent).collect::<Result<_, _>>()?)
                }
                Measure::Linear(_) | Measure::ValueAtRisk(..) => Self::Unneeded,
            })
        };
        (0..problem.years.len()).map(model).collect()
    }

    /// Gives each date's newest tangent to the dates around it, if they have the same measure.
    pub fn share_tangents(problem: &Problem, models: &mut [Self]) {
        let newest = |model: &Self| match model {
            Self::Tangents(tangents) => tangents.last().cloned(),
            _ => None,
        };
        let newest: Vec<_> = models.iter().map(newest).collect();
        for (to, model) in models.iter_mut().enumerate() {
            let Self::Tangents(tangents) = model else {
                continue;
            };
            let lent = (0..newest.len()).filter(|&from| lends(problem, from, to));
            for tangent in lent.filter_map(|from| newest[from].as_ref()) {
                if !tangents.contains(tangent) {
                    tangents.insert(0, tangent.clone());
                }
            }
        }
    }

    /// The dates whose models may not fit `path`. Tangents fit if one is less than `near` from it, or
    /// if a date that is due will lend one at less than the part `borrowing` of that distance.
    pub fn due(
        problem: &Problem,
        models: &[Self],
        path: &[Vec<f64>],
        near: f64,
        borrowing: f64,
    ) -> Vec<usize> {
        let mut due: Vec<(usize, Vec<f64>)> = Vec::new();
        for date in problem.decided() {
            let held = problem.dates[date].risk.column_shares(&path[date]);
            let distance = |at: &[f64]| at.iter().zip(&held).map(|(a, b)| (a - b).abs()).sum();
            let fits = match &models[date] {
                Self::Unneeded => true,
                Self::Groups(_) => false,
                Self::Tangents(tangents) => {
                    let own = range(tangents.iter().map(|tangent| distance(&tangent.0))).0;
                    let lent = due.iter().filter(|other| lends(problem, other.0, date));
                    own < near || range(lent.map(|other| distance(&other.1))).0 < borrowing * own
                }
            };
            due.extend((!fits).then_some((date, held)));
        }
        due.into_iter().map(|due| due.0).collect()
    }

    /// Makes the model exact at `shares`, and returns the risk there and by how much the model
    /// fell short of it.
    pub fn refine(&mut self, risk: &CellRisk, shares: &[f64]) -> Result<(f64, f64), Error> {
        let held = risk.column_shares(shares);
        let tangent = risk.tangent(&held)?;
        let value = dot(&tangent, &held);
        let short = value - self.value(&held);
        match (&mut *self, &risk.measure) {
            (Self::Groups(groups), Measure::Shortfall(losses, _)) if short > 0.0 => {
                *groups = split(groups, losses, &held);
            }
            (Self::Tangents(tangents), _) if short > 0.0 => tangents.push((held, tangent)),
            _ => {}
        }
        Ok((value, short))
    }

    fn value(&self, held: &[f64]) -> f64 {
        match self {
            Self::Unneeded => 0.0,
            Self::Tangents(tangents) => range(tangents.iter().map(|(_, rates)| dot(rates, held))).1,
            Self::Groups(groups) => {
                let mut losses: Vec<_> = groups
                    .iter()
                    .map(|group| (dot(&group.mean, held), group.weight))
                    .collect();
                losses.sort_by(|a, b| b.0.total_cmp(&a.0));
                let mut left = 1.0;
                let in_tail = losses.into_iter().map(|(loss, weight)| {
                    let taken = weight.min(left);
                    left -= taken;
                    loss * taken
                });
                in_tail.sum()
            }
        }
    }

    /// Adds a column for the risk, and the rows that hold it up: one for each group or tangent.
    pub(super) fn add_to(
        &self,
        block: &mut Block,
        date: &Date,
        cost_factor: f64,
        cap: Option<(usize, f64)>,
    ) {
        let pieces: Vec<&Vec<f64>> = match self {
            Self::Unneeded => return,
            Self::Groups(groups) => groups.iter().map(|group| &group.mean).collect(),
            Self::Tangents(tangents) => tangents.iter().map(|(_, rates)| rates).collect(),
        };
        let (least, _) = range(pieces.iter().flat_map(|rates| rates.iter().copied()));
        let even = vec![1.0 / date.risk.columns as f64; date.risk.columns];
        let sizes = pieces
            .iter()
            .flat_map(|rates| rates.iter().map(|rate| rate.abs()));
        let mean_size = sizes.sum::<f64>() / (pieces.len() * even.len()) as f64;
        let unit = Some(self.value(&even).abs().max(mean_size))
            .filter(|&unit| unit > 0.0)
            .unwrap_or(1.0);
        let in_every_row = |entry: &dyn Fn(&[f64]) -> f64| {
            pieces
                .iter()
                .map(|rates| entry(rates))
                .enumerate()
                .collect()
        };
        let own = |row: usize, value: f64, guess| Column {
            risk_rows: vec![(row, value)],
            ..Column::new(Vec::new(), guess)
        };
        for column in 0..date.risk.columns {
            let cells =
                (0..date.risk.column_of.len()).filter(|&cell| date.risk.column_of[cell] == column);
            let row = block.add_row(cells.map(|cell| (cell, 1.0)));
            let held = Column::new(vec![(row, -1.0)], 1.0 / date.risk.columns as f64);
            block.loops.push(Column {
                risk_rows: in_every_row(&|rates| -rates[column] / unit),
                floor: -held.guess,
                ..held
            });
        }
        // The risk is a threshold that no row's loss exceeds, unless its excess is paid for too.
        let total = block.add_row([]);
        block.risk_rows = Some((pieces.len(), total));
        block
            .loops
            .extend((0..pieces.len()).map(|row| own(row, -1.0, 1.0)));
        if let Self::Groups(groups) = self {
            for (row, group) in groups.iter().enumerate() {
                let weight = group.weight.min(1.0);
                block.loops.push(Column {
                    rows: vec![(total, -weight)],
                    ..own(row, 1.0, 0.3)
                });
            }
        }
        // Shares sum to 1, so no loss is below the least rate.
        let floor = (least / unit).min(cap.map_or(0.0, |(_, bound)| bound / unit)) - 0.1;
        block.loops.push(Column {
            risk_rows: in_every_row(&|_| 1.0),
            floor,
            ..Column::new(vec![(total, -1.0)], 1.0)
        });
        let upper = cap.map(|(rule, bound)| Side::new(rule, bound / unit, unit));
        block.loops.push(Column {
            cost: date.risk_weight * cost_factor * unit,
            upper,
            floor,
            ..Column::new(vec![(total, 1.0)], 1.0)
        });
    }

    /// The linear function below the risk that the duals of this model's rows describe.
    pub(super) fn floor(&self, duals: &[f64]) -> RiskFloor {
        let weights = |count: usize| {
            let pulls = duals[..count]
                .iter()
                .map(|dual| dual.max(f64::MIN_POSITIVE));
            let total: f64 = pulls.clone().sum();
            pulls.map(move |pull| pull / total)
        };
        match self {
            Self::Unneeded => RiskFloor::None,
            Self::Tangents(tangents) => {
                let used = weights(tangents.len())
                    .zip(tangents)
                    .filter(|&(weight, _)| weight > 1e-13);
                RiskFloor::Tangents(
                    used.map(|(weight, (held, _))| (weight, held.clone()))
                        .collect(),
                )
            }
            Self::Groups(groups) => {
                let most: Vec<f64> = groups.iter().map(|group| group.weight).collect();
                let mut weights: Vec<f64> = weights(groups.len())
                    .zip(&most)
                    .map(|(weight, most)| weight.min(*most))
                    .collect();
                // What the caps cut off goes to the heaviest groups that have room.
                let mut missing = 1.0 - weights.iter().sum::<f64>();
                let mut order: Vec<usize> = (0..groups.len()).collect();
                order.sort_by(|&a, &b| (weights[b] / most[b]).total_cmp(&(weights[a] / most[a])));
                for group in order {
                    let added = missing.min(most[group] - weights[group]).max(0.0);
                    weights[group] += added;
                    missing -= added;
                }
                let used = groups
                    .iter()
                    .zip(weights)
                    .filter(|&(_, weight)| weight > 1e-13);
                let mut scenarios: Vec<(usize, f64)> = used
                    .flat_map(|(group, weight)| {
                        group
                            .scenarios
                            .iter()
                            .map(move |&(row, most)| (row, most * (weight / group.weight)))
                    })
                    .collect();
                scenarios.sort_unstable_by_key(|&(row, _)| row);
                RiskFloor::Scenarios(scenarios)
            }
        }
    }
}

/// Whether one date's tangents are given to another.
fn lends(problem: &Problem, from: usize, to: usize) -> bool {
    let measures = [from, to].map(|date| &problem.dates[date].risk.measure);
    from.abs_diff(to) <= LENDING_REACH
        && matches!(measures, [Measure::Convex(a, _), Measure::Convex(b, _)] if Arc::ptr_eq(a, b))
}

impl Group {
    fn new(losses: &Losses, scenarios: Vec<(usize, f64)>) -> Self {
        let weight: f64 = scenarios.iter().map(|row| row.1).sum();
        let mut mean = losses.mean(&scenarios);
        mean.iter_mut().for_each(|rate| *rate /= weight);
        Self {
            scenarios,
            weight,
            mean,
        }
    }
}

/// Splits groups at each rank near the VaR of `held`, and at ever fewer ranks away from it.
fn split(groups: &[Group], losses: &Losses, held: &[f64]) -> Vec<Group> {
    let loss: Vec<f64> = losses.rows().map(|row| dot(row, held)).collect();
    let all = groups.iter().flat_map(|group| &group.scenarios);
    let mut ranked: Vec<_> = all.map(|&(row, weight)| (loss[row], row, weight)).collect();
    ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let mut left = 1.0;
    let in_tail = |scenario: &&(f64, usize, f64)| {
        left -= scenario.2;
        left >= 0.0
    };
    let tail = ranked.iter().take_while(in_tail).count() as f64;
    let alone = (ALONE_PER_TAIL_SCENARIO * tail).clamp(ALONE.0, ALONE.1);
    let mut band = vec![0_i32; loss.len()];
    for (rank, &(_, row, _)) in ranked.iter().enumerate() {
        let distance = rank as f64 - tail;
        let grade = distance.abs().min(alone) + (distance.abs() / alone).max(1.0).log(GROUP_GROWTH);
        band[row] = grade.ceil().copysign(distance) as i32;
    }
    let mut parts = Vec::new();
    for group in groups {
        let mut scenarios = group.scenarios.clone();
        scenarios.sort_by_key(|scenario| band[scenario.0]);
        let bands = scenarios.chunk_by(|a, b| band[a.0] == band[b.0]);
        parts.extend(bands.map(|part| Group::new(losses, part.to_vec())));
    }
    parts
}
