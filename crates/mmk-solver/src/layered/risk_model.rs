//! A piecewise linear stand-in for a year's convex risk: never above it, and refined until it is
//! exact at the solution.
//!
//! Expected shortfall is modelled by grouping scenarios and using each group's mean loss. That is
//! exact once no group has scenarios on both sides of the VaR, so a few dozen groups do for any
//! number of scenarios. Any other measure is modelled by its tangents.

use super::model::{Block, Column};
use crate::problem::{CellRisk, Date, Measure, dot, range};
use crate::{Error, Limit, Losses, Problem, RiskFloor};

/// Each group away from the VaR is this much larger than the one before it.
const GROUP_GROWTH: f64 = 1.6;

#[derive(Clone)]
pub(crate) struct Group {
    scenarios: Vec<usize>,
    mean: Vec<f64>,
}

#[derive(Clone)]
pub(crate) enum RiskModel {
    /// The risk is linear, or neither weighted nor limited.
    Unneeded,
    Groups {
        groups: Vec<Group>,
        tail_size: f64,
    },
    /// The shares of the measure's columns at which each tangent touches, and its rates.
    Tangents(Vec<(Vec<f64>, Vec<f64>)>),
}

impl RiskModel {
    /// A model for every date that is exact at `path`.
    pub fn along(problem: &Problem, path: &[Vec<f64>]) -> Result<Vec<Self>, Error> {
        let model = |(date, shares): (usize, &Vec<f64>)| {
            let Date {
                risk, risk_weight, ..
            } = &problem.dates[date];
            let limited = problem.rules[problem.rules_at(date)]
                .iter()
                .any(|rule| rule.limit == Limit::Risk);
            let held = risk.column_shares(shares);
            Ok(match &risk.measure {
                _ if *risk_weight == 0.0 && !limited => Self::Unneeded,
                Measure::Shortfall(losses, level) => {
                    let tail_size = losses.tail_size(*level);
                    let all = Group::new(losses, (0..losses.rows().len()).collect());
                    Self::Groups {
                        groups: split(&[all], losses, &held, tail_size, true),
                        tail_size,
                    }
                }
                Measure::Convex(..) => Self::Tangents(vec![(held.clone(), risk.tangent(&held)?)]),
                Measure::Linear(_) | Measure::ValueAtRisk(..) => Self::Unneeded,
            })
        };
        path.iter().enumerate().map(model).collect()
    }

    /// Makes the model exact at `shares`, and returns the risk there and by how much the model fell
    /// short of it. With `afresh`, groups are formed anew, which keeps them few but forgets earlier rounds.
    pub fn refine(
        &mut self,
        risk: &CellRisk,
        shares: &[f64],
        afresh: bool,
    ) -> Result<(f64, f64), Error> {
        if matches!(self, Self::Unneeded) {
            return Ok((0.0, 0.0));
        }
        let held = risk.column_shares(shares);
        let tangent = risk.tangent(&held)?;
        let value = dot(&tangent, &held);
        let short = value - self.value(&held);
        match (&mut *self, &risk.measure) {
            (Self::Groups { groups, tail_size }, Measure::Shortfall(losses, _)) => {
                if afresh {
                    *groups = vec![Group::new(losses, (0..losses.rows().len()).collect())];
                }
                *groups = split(groups, losses, &held, *tail_size, afresh);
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
            Self::Groups { groups, tail_size } => {
                let mut losses: Vec<_> = groups
                    .iter()
                    .map(|group| (dot(&group.mean, held), group.scenarios.len() as f64))
                    .collect();
                losses.sort_by(|a, b| b.0.total_cmp(&a.0));
                let mut left = *tail_size;
                let in_tail = losses.into_iter().map(|(loss, count)| {
                    let taken = count.min(left);
                    left -= taken;
                    loss * taken
                });
                in_tail.sum::<f64>() / tail_size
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
            Self::Groups { groups, .. } => groups.iter().map(|group| &group.mean).collect(),
            Self::Tangents(tangents) => tangents.iter().map(|(_, rates)| rates).collect(),
        };
        let (least, most) = range(pieces.iter().flat_map(|rates| rates.iter().copied()));
        let unit = Some(most.max(-least))
            .filter(|&unit| unit > 0.0)
            .unwrap_or(1.0);
        let rows: Vec<usize> = pieces
            .iter()
            .map(|rates| block.add_row(|cell| -rates[date.risk.column_of[cell]] / unit))
            .collect();
        block
            .others
            .extend(rows.iter().map(|&row| Column::new(vec![(row, -1.0)], 0.2)));
        // Shares sum to 1, so no loss is below the least rate.
        let floor = (least / unit).min(cap.map_or(0.0, |(_, bound)| bound / unit)) - 0.1;
        let mut above_all = Column {
            floor,
            ..Column::new(rows.iter().map(|&row| (row, 1.0)).collect(), 0.5)
        };
        if let Self::Groups { groups, tail_size } = self {
            // risk = threshold + the groups' excesses over it, as Rockafellar and Uryasev have it.
            let total = block.add_row(|_| 0.0);
            for (group, &row) in groups.iter().zip(&rows) {
                let weight = (group.scenarios.len() as f64 / tail_size).min(1.0);
                block
                    .others
                    .push(Column::new(vec![(row, 1.0), (total, -weight)], 0.1));
            }
            above_all.rows.push((total, -1.0));
            block.others.push(std::mem::replace(
                &mut above_all,
                Column {
                    floor,
                    ..Column::new(vec![(total, 1.0)], 0.5)
                },
            ));
        }
        let upper = cap.map(|(rule, bound)| (rule, bound / unit));
        block.others.push(Column {
            cost: date.risk_weight * cost_factor * unit,
            upper,
            unit,
            ..above_all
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
            Self::Groups { groups, tail_size } => {
                let most: Vec<f64> = groups
                    .iter()
                    .map(|group| group.scenarios.len() as f64 / tail_size)
                    .collect();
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
                            .map(move |&row| (row, weight / group.scenarios.len() as f64))
                    })
                    .collect();
                scenarios.sort_unstable_by_key(|&(row, _)| row);
                RiskFloor::Scenarios(scenarios)
            }
        }
    }
}

impl Group {
    fn new(losses: &Losses, scenarios: Vec<usize>) -> Self {
        let weights: Vec<_> = scenarios
            .iter()
            .map(|&row| (row, 1.0 / scenarios.len() as f64))
            .collect();
        Self {
            mean: losses.mean(&weights),
            scenarios,
        }
    }
}

/// Splits groups at the VaR of `held`, and if `graded`, at ranks ever further from it too.
fn split(
    groups: &[Group],
    losses: &Losses,
    held: &[f64],
    tail_size: f64,
    graded: bool,
) -> Vec<Group> {
    let mut ranked: Vec<(f64, usize)> = losses.rows().map(|row| dot(row, held)).zip(0..).collect();
    ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let mut band = vec![0_i32; ranked.len()];
    for (rank, &(_, row)) in ranked.iter().enumerate() {
        let distance = rank as f64 - tail_size.floor();
        let grade = if graded {
            1 + distance.abs().max(1.0).log(GROUP_GROWTH) as i32
        } else {
            1
        };
        band[row] = if distance == 0.0 {
            0
        } else {
            grade * distance.signum() as i32
        };
    }
    let mut parts = Vec::new();
    for group in groups {
        let mut scenarios = group.scenarios.clone();
        scenarios.sort_by_key(|&row| band[row]);
        parts.extend(
            scenarios
                .chunk_by(|&a, &b| band[a] == band[b])
                .map(|part| Group::new(losses, part.to_vec())),
        );
    }
    parts
}
