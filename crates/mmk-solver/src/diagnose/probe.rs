//! Tests whether some of the limits, at some bounds, can be met.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::methods::least_breach;
use crate::outcome::{Run, SolveError, StopReason};
use crate::problem::{Form, Formula, Limit, Problem, Rule, Tightest};
use crate::proof::{Prices, lower_bound};

/// A total breach below this, in shares, is the solver's own error.
pub(crate) const NO_BREACH: f64 = 1e-10;
/// The same for a breach that is proved, while a bound is being moved.
const NO_MOVING_BREACH: f64 = 1e-12;
/// The room that the other bounds are given meanwhile, as a part of each.
const FIRM_ROOM: f64 = 1e-12;
/// Below this breach the prices are too blurred to prove it, or to clear any rule.
const BLURRED: f64 = 1e-7;
/// The part of a proved breach that must remain once the prices of innocent rules are dropped: where
/// the guilty rules are wanted, and where the breach itself is.
const KEPT_TO_BLAME: f64 = 0.97;
const KEPT_TO_MEASURE: f64 = 1.0;
/// Rules with less than one of these parts of the greatest blame are probably innocent.
const LITTLE_BLAME: [f64; 3] = [1e-2, 1e-4, 1e-6];
/// Bounds that cross by less than this differ only by rounding.
const ROUNDING: f64 = 1e-14;

/// A solve with few rules still takes about this part of the time of one with all.
const LEAST_WORK: f64 = 0.25;

/// A bound for each of the problem's rules, or `None` for one that is left out.
pub(super) type Bounds = Vec<Option<f64>>;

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

pub(super) struct Probe<'a> {
    pub problem: &'a Problem,
    /// The problem without costs, which have no say in what can be met, under the last rules tested.
    trial: Problem,
    run: &'a Run<'a>,
    /// The bounds that were last found to be met.
    met: Bounds,
    /// How many more solves are allowed. One with few of the rules is quick, and counts for less.
    pub budget: f64,
}

impl<'a> Probe<'a> {
    pub fn new(problem: &'a Problem, run: &'a Run<'a>) -> Self {
        let mut trial = problem.with_rules(Vec::new());
        for step in &mut trial.steps {
            step.weight = 0.0;
            if step.formula.is_some() || !step.matrix.contains(&f64::INFINITY) {
                step.formula = Some(Formula::default());
            }
        }
        for date in &mut trial.dates {
            (date.risk_weight, date.income_weight) = (0.0, 0.0);
        }
        (trial.ambiguity, trial.scale) = (0.0, 1.0);
        Self {
            problem,
            trial,
            run,
            met: vec![None; problem.rules.len()],
            budget: f64::INFINITY,
        }
    }

    /// The bounds as they are given. A goal that may be missed is never at fault.
    pub fn given(&self) -> Bounds {
        let hard = |rule: &Rule| rule.miss_cost.is_none().then_some(rule.bound);
        self.problem.rules.iter().map(hard).collect()
    }

    /// `None` if the bounds can all be met.
    pub fn test(&mut self, bounds: &Bounds) -> Result<Option<Evidence>, SolveError> {
        self.test_moving(bounds, &[])
    }

    /// The same where all but the `moving` rules, which are in order, are known to be compatible.
    /// The breach is then put on the moving ones alone, so that it tells how far they must move.
    pub fn test_moving(
        &mut self,
        bounds: &Bounds,
        moving: &[usize],
    ) -> Result<Option<Evidence>, SolveError> {
        self.examine(bounds, moving, KEPT_TO_BLAME)
    }

    /// As [`test_moving`](Self::test_moving), with a sharper breach but blame on more rules.
    pub fn measure(
        &mut self,
        bounds: &Bounds,
        moving: &[usize],
    ) -> Result<Option<Evidence>, SolveError> {
        self.examine(bounds, moving, KEPT_TO_MEASURE)
    }

    fn examine(
        &mut self,
        bounds: &Bounds,
        moving: &[usize],
        keep: f64,
    ) -> Result<Option<Evidence>, SolveError> {
        if (bounds.iter().zip(&self.met)).all(|(bound, met)| bound.is_none() || bound == met) {
            return Ok(None);
        }
        let rules = self.problem.rules.iter().zip(bounds).enumerate();
        let kept = rules.filter_map(|(index, (rule, bound))| {
            let bound = (*bound)?;
            Some((
                index,
                Rule {
                    bound,
                    ..rule.clone()
                },
            ))
        });
        let places: Vec<usize>;
        (places, self.trial.rules) = kept.unzip();
        let evidence = match crossed_bounds(&self.trial) {
            None => {
                let moves = |index| moving.is_empty() || moving.binary_search(index).is_ok();
                self.solve(places.iter().map(moves).collect(), keep)?
            }
            crossed => crossed,
        };
        if evidence.is_none() {
            self.met.clone_from(bounds);
        }
        let spread = |values: Vec<f64>| {
            let mut all = vec![0.0; bounds.len()];
            (places.iter().zip(values)).for_each(|(&place, value)| all[place] = value);
            all
        };
        Ok(evidence.map(|evidence| Evidence {
            slopes: spread(evidence.slopes),
            blame: spread(evidence.blame),
            ..evidence
        }))
    }

    fn solve(&mut self, elastic: Vec<bool>, keep: f64) -> Result<Option<Evidence>, SolveError> {
        if self.budget < 1.0 {
            return Err(StopReason::NotConverged.into());
        }
        self.budget -= (elastic.len() as f64 / self.met.len() as f64).max(LEAST_WORK);
        // The firm rules can be met, but perhaps with no room at all.
        for (rule, _) in (self.trial.rules.iter_mut().zip(&elastic)).filter(|rule| !rule.1) {
            rule.loosen(FIRM_ROOM * rule.bound.abs().min(1.0));
        }
        let trial = &self.trial;
        match least_breach(trial, &elastic, self.run)? {
            Some(breach) if breach.total < BLURRED => {
                // A bound that is being moved must end where there is a plan, and not merely near it.
                let (none, total) = match elastic.contains(&false) {
                    true => (NO_MOVING_BREACH, lower_bound(trial, &breach.prices)?),
                    false => (NO_BREACH, breach.total),
                };
                if total > none {
                    return Ok(Some(Evidence {
                        total,
                        slopes: breach.prices.per_unit_of_bound(trial, &breach.path),
                        blame: vec![1.0; elastic.len()],
                        path: breach.path,
                    }));
                } else if breach.total <= NO_BREACH {
                    return Ok(None);
                }
            }
            Some(breach) => {
                if let Some(evidence) = proved(trial, breach.prices, breach.path, keep)? {
                    return Ok(Some(evidence));
                }
            }
            None => {}
        }
        // With every rule elastic there is always room, which makes the easier problem.
        match elastic.contains(&false) {
            true => self.solve(vec![true; elastic.len()], keep),
            false => Err(StopReason::NotConverged.into()),
        }
    }
}

/// Whether some plan keeps all the limits.
pub(crate) fn can_be_met(problem: &Problem, run: &Run) -> Result<bool, SolveError> {
    let mut probe = Probe::new(problem, run);
    Ok(probe.test(&probe.given())?.is_none())
}

/// The evidence, if the checker agrees: without costs, a bound above 0 means that there is no plan.
///
/// An interior point leaves a little price on every rule. So whole kinds of limit, and then single
/// rules, lose theirs for as long as the checker still proves the part `keep` of the breach.
fn proved(
    trial: &Problem,
    mut prices: Prices,
    path: Vec<Vec<f64>>,
    keep: f64,
) -> Result<Option<Evidence>, SolveError> {
    let mut total = lower_bound(trial, &prices)?;
    if total <= 0.0 {
        return Ok(None);
    }
    let (sizes, least) = (sizes(trial, &prices), keep * total);
    let at_first = blame(trial, &prices, &sizes);
    let mut acquit = |is_innocent: &dyn Fn(usize) -> bool| -> Result<bool, SolveError> {
        let fewer = without(trial, &prices, is_innocent);
        let bound = lower_bound(trial, &fewer)?;
        if bound >= least {
            (total, prices) = (bound, fewer);
        }
        Ok(bound >= least)
    };
    if keep < KEPT_TO_MEASURE {
        let mut kinds: BTreeMap<&str, f64> = BTreeMap::new();
        for (rule, &blame) in trial
            .rules
            .iter()
            .zip(&at_first)
            .filter(|rule| *rule.1 > 0.0)
        {
            *kinds.entry(rule.limit.label()).or_default() += blame;
        }
        let mut left = kinds.len();
        for (kind, _) in kinds.into_iter().sorted_by(|a, b| a.1.total_cmp(&b.1)) {
            if left > 1 && acquit(&|rule| trial.rules[rule].limit.label() == kind)? {
                left -= 1;
            }
        }
        let most = at_first.iter().copied().fold(0.0, f64::max);
        for part in LITTLE_BLAME {
            if acquit(&|rule| at_first[rule] < part * most)? {
                break;
            }
        }
    }
    Ok(Some(Evidence {
        total,
        slopes: prices.per_unit_of_bound(trial, &path),
        blame: blame(trial, &prices, &sizes),
        path,
    }))
}

/// The prices with none on the innocent rules.
fn without(trial: &Problem, prices: &Prices, is_innocent: &dyn Fn(usize) -> bool) -> Prices {
    let mut prices = prices.clone();
    for (_, price) in prices
        .limits
        .iter_mut()
        .enumerate()
        .filter(|price| is_innocent(price.0))
    {
        *price = 0.0;
    }
    for (date, year) in prices.years.iter_mut().enumerate() {
        let ends = trial.tightest(date);
        for (side, prices) in [&mut year.cell_min, &mut year.cell_max]
            .into_iter()
            .enumerate()
        {
            for (price, ends) in prices.iter_mut().zip(&ends) {
                if ends[side].is_none_or(|end| is_innocent(end.rule)) {
                    *price = 0.0;
                }
            }
        }
    }
    prices
}

/// For each rule with a price, the most that one unit of price charges a unit of the book.
fn sizes(trial: &Problem, prices: &Prices) -> Vec<f64> {
    let size = |(rule, &price): (&Rule, &f64)| match (trial.form(rule), &rule.limit) {
        _ if price == 0.0 => 0.0,
        (Form::Row(row), _) => row.terms().fold(0.0, |most, term| term.1.abs().max(most)),
        (Form::Turnover | Form::Risk, _) | (_, Limit::Floor(_)) => 1.0,
        (Form::Cells(_), _) => 0.0,
    };
    trial.rules.iter().zip(&prices.limits).map(size).collect()
}

fn blame(trial: &Problem, prices: &Prices, sizes: &[f64]) -> Vec<f64> {
    let priced = prices.limits.iter().zip(sizes);
    let mut blame: Vec<f64> = priced.map(|(price, size)| price * size).collect();
    prices.each_range_price(trial, |end, price| {
        blame[end.rule] = price.max(blame[end.rule])
    });
    blame
}

/// The first date at which a least share is above the greatest share of the same thing.
pub(super) fn crossed_bounds(problem: &Problem) -> Option<Evidence> {
    let mut crossings = problem.decided().map(|date| crossings(problem, date));
    let crossings = crossings.find(|crossings| !crossings.is_empty())?;
    let mut evidence = Evidence {
        total: 0.0,
        slopes: vec![0.0; problem.rules.len()],
        blame: vec![0.0; problem.rules.len()],
        path: Vec::new(),
    };
    for (overlap, ends) in crossings {
        evidence.total += overlap;
        for (rule, slope) in ends {
            evidence.slopes[rule] += slope;
            evidence.blame[rule] = 1.0;
        }
    }
    Some(evidence)
}

/// The cells whose own two bounds cross, where the evidence blames both.
pub(super) fn crossed_cells(problem: &Problem, evidence: &Evidence) -> Vec<usize> {
    let is_crossed = |range| {
        cell_crossing(range).is_some_and(|(overlap, ends)| {
            overlap > ROUNDING && ends.iter().all(|&(rule, _)| evidence.blame[rule] > 0.0)
        })
    };
    let dates = problem.decided().filter(|_| evidence.path.is_empty());
    let cells = dates.flat_map(|date| problem.tightest(date).into_iter().positions(is_crossed));
    cells.sorted().dedup().collect()
}

/// How far a pair of bounds crosses, with the rule behind each and its slope.
type Crossing = (f64, [(usize, f64); 2]);

fn cell_crossing([low, high]: [Option<Tightest>; 2]) -> Option<Crossing> {
    let (low, high) = (low?, high?);
    let ends = [low, high].map(|end| (end.rule, end.slope));
    Some((low.value - high.value, ends))
}

fn crossings(problem: &Problem, date: usize) -> Vec<Crossing> {
    let of_cells = problem.tightest(date).into_iter().filter_map(cell_crossing);
    // For each sector's total, the tightest bound from below and from above, as a row's right side.
    let mut totals = vec![[None::<(f64, (usize, f64))>; 2]; problem.sectors.len()];
    for rule in problem.rules_at(date) {
        if let Form::Row(row) = problem.form(&problem.rules[rule])
            && row.is_plain_sum()
            && let (Some(sector), Some((_, sign))) = (row.sector, row.terms().next())
        {
            let end = &mut totals[sector][usize::from(sign > 0.0)];
            if end.is_none_or(|(rhs, _)| row.rhs < rhs) {
                *end = Some((row.rhs, (rule, row.slope(&problem.now))));
            }
        }
    }
    let of_sectors = totals.into_iter().filter_map(|[low, high]| {
        let ((low, below), (high, above)) = (low?, high?);
        Some((-low - high, [below, above]))
    });
    (of_cells.chain(of_sectors))
        .filter(|crossing| crossing.0 > ROUNDING)
        .collect()
}
