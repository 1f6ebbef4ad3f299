//! The size of a problem's costs.

use std::sync::Arc;

use super::risk::Measure;
use super::stated::{Date, Problem};
use crate::error::Error;

/// The larger of a typical move's cost and a typical holding cost. Medians, so that a few huge
/// costs that stand for "never" do not set the scale.
pub(super) fn typical_cost(problem: &Problem) -> Result<f64, Error> {
    let mut scale: f64 = 0.0;
    let mut median = 0.0;
    for (index, step) in problem.steps.iter().enumerate() {
        if index == 0 || !Arc::ptr_eq(&step.matrix, &problem.steps[index - 1].matrix) {
            median = median_size(&step.matrix);
        }
        let separable = step.separable().map_or(0.0, |formula| {
            median_size(&[formula.fixed]).max(median_size(&[formula.sector_change]))
        });
        scale = scale.max(step.weight * median).max(separable);
    }
    for date in problem.decided() {
        let Date {
            risk, risk_weight, ..
        } = &problem.dates[date];
        let risk = match &risk.measure {
            Measure::Shortfall(losses, _) | Measure::Convex(_, Some(losses)) => {
                median_size(losses.sample.rates())
            }
            Measure::Convex(_, None) => median_size(&risk.tangent(&problem.now)?),
            _ => 0.0,
        };
        let holding = median_size(&problem.holding_costs(date));
        scale = scale
            .max(holding)
            .max(risk_weight * risk)
            .max(problem.concentration_weight(date));
    }
    Ok(if scale > 0.0 {
        median_size(&[scale])
    } else {
        1.0
    })
}

impl Problem {
    /// If some costs of moves stand for "never" and are far above the scale: the problem with those
    /// moves forbidden, and the scale of the least of them.
    pub(crate) fn without_huge_costs(&self) -> Option<(Self, f64)> {
        let (mut forbidding, mut least) = (self.with_rules(self.rules.clone()), f64::INFINITY);
        for (date, step) in self.steps.iter().enumerate() {
            let far_above = self.scale * f64::from(1 << APART) / step.weight;
            let never = power_of_two(first_never(&by_exponent(&step.matrix))).max(far_above);
            let huge = (step.matrix.iter()).filter(|cost| (never..PROHIBITIVE).contains(cost));
            let Some(own) = huge.copied().reduce(f64::min) else {
                continue;
            };
            least = least.min(step.weight * own);
            let forbid = |&cost: &f64| if cost < never { cost } else { f64::INFINITY };
            forbidding.steps[date].formula = None;
            forbidding.steps[date].matrix = match date.checked_sub(1) {
                Some(last) if step.same_as(&self.steps[last]) => {
                    forbidding.steps[last].matrix.clone()
                }
                _ => step.matrix.iter().map(forbid).collect(),
            };
        }
        (least.is_finite()).then(|| (forbidding, power_of_two(exponent(least))))
    }
}

/// A size this large is taken to mean "never", not to be a price.
const PROHIBITIVE: f64 = 1e15;
/// So is one from this size up, if it is [`APART`] doublings above the next smaller one. Were such
/// costs to set the scale, the gap would be measured against them, and a dear plan would pass.
const LARGE: f64 = 1e5;
const APART: usize = 10;

/// The median size of the values that are neither zero nor prohibitive, rounded down to a power
/// of two; 0 if there are none.
fn median_size(values: &[f64]) -> f64 {
    let counts = by_exponent(values);
    let counts = &counts[1..first_never(&counts)];
    let mut left = counts.iter().sum::<usize>().div_ceil(2);
    let median = counts.iter().position(|&count| {
        left = left.saturating_sub(count);
        count > 0 && left == 0
    });
    median.map_or(0.0, |index| power_of_two(index + 1))
}

fn exponent(value: f64) -> usize {
    (value.abs().to_bits() >> 52) as usize
}

fn power_of_two(exponent: usize) -> f64 {
    f64::from_bits((exponent as u64) << 52)
}

/// How many of the values have each exponent.
fn by_exponent(values: &[f64]) -> [usize; 2048] {
    let mut counts = [0; 2048];
    for &value in values {
        counts[exponent(value)] += 1;
    }
    counts
}

/// The least exponent of a size that stands for "never".
fn first_never(counts: &[usize]) -> usize {
    let cheapest = (1..counts.len()).find(|&at| counts[at] > 0).unwrap_or(0);
    let stands_apart = |&at: &usize| {
        let below = at - APART..at;
        cheapest < below.start && counts[at] > 0 && counts[below].iter().all(|&count| count == 0)
    };
    let never = (exponent(LARGE)..exponent(PROHIBITIVE)).find(stands_apart);
    never.unwrap_or(exponent(PROHIBITIVE))
}
