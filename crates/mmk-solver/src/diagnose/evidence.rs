//! What the prices of a least breach prove, and which rules they blame.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::methods::layered::Detail;
use crate::outcome::{Run, SolveError};
use crate::problem::{Form, Limit, Problem, Rule};
use crate::proof::{Prices, RangeEnd, lower_bound};

/// The part of a proved breach that must remain once the prices of innocent rules are dropped.
const KEPT: f64 = 0.97;
/// Rules with less than one of these parts of the greatest blame are probably innocent.
const LITTLE_BLAME: [f64; 3] = [1e-2, 1e-4, 1e-6];

/// Why some rules cannot all be met. Its lists have an entry for each of the problem's rules.
#[derive(Clone)]
pub(super) struct Evidence {
    /// Their least total breach.
    pub total: f64,
    /// Its fall per unit that each rule is loosened.
    pub slopes: Vec<f64>,
    /// How much each rule has to do with it. The rules with any cannot all be met.
    pub blame: Vec<f64>,
    /// The shares that come nearest. Empty where bounds cross.
    pub path: Vec<Vec<f64>>,
}

impl Evidence {
    /// A Newton step: how far these rules must all be loosened for the breach to vanish, if it goes
    /// on falling as it does now.
    pub fn step(&self, rules: &[usize]) -> f64 {
        self.total / rules.iter().map(|&rule| self.slopes[rule]).sum::<f64>()
    }

    pub fn blames(&self, rules: &[usize]) -> bool {
        rules.iter().any(|&rule| self.blame[rule] > 0.0)
    }
}

/// The evidence, if the checker agrees: without costs, a bound above 0 means that there is no plan.
pub(super) fn proved(
    trial: &Problem,
    prices: Prices,
    path: Vec<Vec<f64>>,
    detail: Detail,
    run: &Run,
) -> Result<Option<Evidence>, SolveError> {
    let total = lower_bound(trial, &prices)?;
    if total <= 0.0 {
        return Ok(None);
    }
    let mut charge = Charge {
        trial,
        run,
        blame: blame(trial, &prices),
        prices,
        total,
    };
    if detail == Detail::Blame {
        charge.narrow()?;
    }
    Ok(Some(Evidence {
        total: charge.total,
        slopes: charge.prices.per_unit_of_bound(trial, &path),
        blame: charge.blame,
        path,
    }))
}

/// Prices, the breach that they prove, and each rule's part in them.
struct Charge<'a> {
    trial: &'a Problem,
    run: &'a Run<'a>,
    prices: Prices,
    total: f64,
    blame: Vec<f64>,
}

impl Charge<'_> {
    /// An interior point leaves a little price on every rule. So whole kinds of limit, and then single
    /// rules, lose theirs for as long as the checker still proves nearly all of the breach.
    fn narrow(&mut self) -> Result<(), SolveError> {
        let (rules, least) = (&self.trial.rules, KEPT * self.total);
        let mut owners = Vec::new();
        (self.prices).each_range_price(self.trial, |place, end, _| owners.push((place, end.rule)));
        let most = self.blame.iter().copied().fold(0.0, f64::max);
        let mut kinds: BTreeMap<&str, f64> = BTreeMap::new();
        for (rule, &blame) in rules.iter().zip(&self.blame).filter(|rule| *rule.1 > 0.0) {
            *kinds.entry(rule.limit.label()).or_default() += blame;
        }
        let mut left = kinds.len();
        for (kind, _) in kinds.into_iter().sorted_by(|a, b| a.1.total_cmp(&b.1)) {
            let is_innocent = rules.iter().map(|rule| rule.limit.label() == kind);
            if left > 1 && self.acquit(&is_innocent.collect_vec(), &owners, least)? {
                left -= 1;
            }
        }
        for part in LITTLE_BLAME {
            let is_innocent = self.blame.iter().map(|&blame| blame < part * most);
            if self.acquit(&is_innocent.collect_vec(), &owners, least)? {
                break;
            }
        }
        Ok(())
    }

    /// Drops the prices of these rules, if the rest still prove the breach `least`. `owners` has the
    /// rule behind each price on a cell's range.
    fn acquit(
        &mut self,
        is_innocent: &[bool],
        owners: &[(RangeEnd, usize)],
        least: f64,
    ) -> Result<bool, SolveError> {
        self.run.report("testing the limits", 0, None)?;
        let mut fewer = self.prices.clone();
        let innocent = || is_innocent.iter().positions(|&is_innocent| is_innocent);
        innocent().for_each(|rule| fewer.limits[rule] = 0.0);
        for &((date, side, cell), _) in owners.iter().filter(|owner| is_innocent[owner.1]) {
            let year = &mut fewer.years[date];
            [&mut year.cell_min, &mut year.cell_max][side][cell] = 0.0;
        }
        let bound = lower_bound(self.trial, &fewer)?;
        if bound >= least {
            (self.total, self.prices) = (bound, fewer);
            innocent().for_each(|rule| self.blame[rule] = 0.0);
        }
        Ok(bound >= least)
    }
}

/// For each rule, the most that its prices charge a unit of the book.
fn blame(trial: &Problem, prices: &Prices) -> Vec<f64> {
    let charged = |(rule, &price): (&Rule, &f64)| match price {
        0.0 => 0.0,
        _ => match (trial.form(rule), &rule.limit) {
            (Form::Row(row), _) => {
                price * row.terms().fold(0.0, |most, term| term.1.abs().max(most))
            }
            (Form::Turnover | Form::Risk, _) | (_, Limit::Floor(_)) => price,
            (Form::Cells(_), _) => 0.0,
        },
    };
    let mut blame: Vec<f64> = trial
        .rules
        .iter()
        .zip(&prices.limits)
        .map(charged)
        .collect();
    prices.each_range_price(trial, |_, end, price| {
        blame[end.rule] = price.max(blame[end.rule])
    });
    blame
}
