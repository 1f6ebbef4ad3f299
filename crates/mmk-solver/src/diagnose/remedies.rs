//! What to change so that a plan exists, in the terms in which the limits were set.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::easing::{Easing, eased};
use super::probe::{Bounds, Probe};
use crate::outcome::{Conflict, Options, SolveError};
use crate::problem::{Limit, Problem};

/// Two units of the last digit are then within 0.1% of the value.
const PRECISION: f64 = 4e-4;
/// No value of a limit on growth or drift lets what holds nothing grow, so such a limit is never left
/// out. Instead these stand for no limit: beyond them it would not be worth the name.
const ANY_GROWTH: f64 = 1e4;
const ANY_DRIFT: f64 = 4.9;

/// One thing that a user can change, which sets any number of limits in any number of years.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Key {
    /// Gives its limits their bounds, which can all be shifted alike.
    Bound(String),
    /// Can only lift its limits altogether.
    Switch(String),
}

impl Key {
    /// Its name.
    pub fn name(&self) -> &str {
        match self {
            Self::Bound(name) | Self::Switch(name) => name,
        }
    }
}

/// A change to one key.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Remedy {
    /// What to change.
    pub key: Key,
    /// What to add to each of its bounds: within 0.1% of the least that works, and never short of
    /// it. 0 for a switch.
    pub shift: f64,
    /// Each year in which it sets a bound, that bound, and the bound needed. Empty for a switch.
    pub bounds: Vec<(i32, f64, f64)>,
    /// Whether it gives a plan alone. If not, all the remedies listed give one together.
    pub is_enough: bool,
}

/// Each key that alone can give a plan, the smallest change first. If there is none, one set of keys
/// that can, of which none is spare. Empty if the limits that have no key conflict by themselves.
///
/// `conflict` is what [`solve`](crate::solve) found for this problem, and `key_of` names the key
/// that sets a limit in a year.
///
/// ```
/// use mmk_solver::{Better, Cell, Key, Limit, Options, Problem, SolveError, remedies, solve};
///
/// let cells = vec![Cell::new("Power", 30.0), Cell::new("Power", 10.0)];
/// let problem = Problem::builder(vec![2030, 2040, 2050], cells, vec![1.0, 0.0], Better::Lower)
///     .limit(.., Limit::Turnover, 0.1)
///     .limit(2050, Limit::Score, 20.0)
///     .build()?;
/// let options = Options::default();
/// let Err(SolveError::Infeasible(conflict)) = solve(&problem, &options) else { panic!() };
/// let by_kind = |limit: &Limit, _year| Some(Key::Bound(limit.label().into()));
/// let found = remedies(&problem, &conflict, &by_kind, &options)?;
/// assert_eq!(found[0].bounds, [(2050, 20.0, 26.0)]);
/// assert_eq!(found[1].bounds, [(2040, 0.1, 0.25), (2050, 0.1, 0.25)]);
/// # Ok::<(), SolveError>(())
/// ```
pub fn remedies(
    problem: &Problem,
    conflict: &Conflict,
    key_of: &dyn Fn(&Limit, i32) -> Option<Key>,
    options: &Options,
) -> Result<Vec<Remedy>, SolveError> {
    let mut groups: BTreeMap<Key, (Vec<usize>, f64)> = BTreeMap::new();
    for (index, rule) in problem.rules.iter().enumerate() {
        if let (Some(key), None) = (
            key_of(&rule.limit, problem.years[rule.date]),
            rule.miss_cost,
        ) {
            groups.entry(key).or_default().0.push(index);
        }
    }
    // A key that has no part in the conflict leaves it standing, so it cannot be enough alone.
    let mut suspects = Vec::new();
    for clash in conflict.limits() {
        if let Some(key) = key_of(&clash.limit, clash.year) {
            (groups.entry(key.clone())).and_modify(|(_, relief)| *relief += clash.relief);
            suspects.push(key);
        }
    }
    let dials: Vec<Dial> = (groups.into_iter())
        .map(|(key, (rules, relief))| Dial {
            problem,
            key,
            rules,
            relief,
        })
        .collect();
    let run = options.start();
    let alone: Vec<Option<Remedy>> = (dials.par_iter())
        .filter(|dial| suspects.contains(&dial.key))
        .map(|dial| dial.alone(&mut Probe::new(problem, &run)))
        .collect::<Result<_, _>>()?;
    let mut alone: Vec<Remedy> = alone.into_iter().flatten().collect();
    alone.sort_by(|a, b| relative_change(a).total_cmp(&relative_change(b)));
    if alone.is_empty() && !suspects.is_empty() {
        return together(&dials, &mut Probe::new(problem, &run));
    }
    Ok(alone)
}

/// Infinite for a switch.
fn relative_change(remedy: &Remedy) -> f64 {
    let change = |&(_, from, to): &(i32, f64, f64)| remedy.shift.abs() / from.abs().max(to.abs());
    remedy
        .bounds
        .iter()
        .map(change)
        .fold(f64::INFINITY, f64::min)
}

/// A key and its rules.
struct Dial<'a> {
    problem: &'a Problem,
    key: Key,
    rules: Vec<usize>,
    /// The part of the conflict's breach that goes per unit of shift.
    relief: f64,
}

impl Dial<'_> {
    fn lift(&self, bounds: &mut Bounds) {
        for &index in &self.rules {
            let rule = &self.problem.rules[index];
            bounds[index] = match (&self.key, &rule.limit) {
                (Key::Bound(_), Limit::CellGrowth) => Some(rule.bound.max(ANY_GROWTH)),
                (Key::Bound(_), Limit::DriftUp(_)) => Some(rule.bound.max(ANY_DRIFT)),
                _ => None,
            };
        }
    }

    fn restore(&self, bounds: &mut Bounds) {
        for &index in &self.rules {
            bounds[index] = Some(self.problem.rules[index].bound);
        }
    }

    fn alone(&self, probe: &mut Probe) -> Result<Option<Remedy>, SolveError> {
        let mut bounds = probe.given();
        self.lift(&mut bounds);
        if !probe.allows(&bounds)? {
            return Ok(None);
        }
        self.tighten(probe, &mut bounds, self.relief.recip())
    }

    /// Takes the key, which is lifted in `bounds`, as far back as it can go.
    fn tighten(
        &self,
        probe: &mut Probe,
        bounds: &mut Bounds,
        guess: f64,
    ) -> Result<Option<Remedy>, SolveError> {
        let mut remedy = Remedy {
            key: self.key.clone(),
            shift: 0.0,
            bounds: Vec::new(),
            is_enough: true,
        };
        if let Key::Switch(_) = self.key {
            return Ok(Some(remedy));
        }
        let easing = Easing {
            problem: self.problem,
            rules: &self.rules,
            precision: PRECISION,
        };
        let Some(shift) = easing.least(probe, bounds.clone(), guess)? else {
            return Ok(None);
        };
        easing.apply(bounds, shift);
        for rule in self.rules.iter().map(|&index| &self.problem.rules[index]) {
            let year = self.problem.years[rule.date];
            remedy.shift = rule.looser * shift;
            remedy.bounds.push((year, rule.bound, eased(rule, shift)));
        }
        remedy.bounds.dedup();
        Ok(Some(remedy))
    }
}

/// Lifts the key most to blame until a plan exists, then takes each back as far as it can go.
fn together(dials: &[Dial], probe: &mut Probe) -> Result<Vec<Remedy>, SolveError> {
    let mut bounds = probe.given();
    let mut lifted: Vec<&Dial> = Vec::new();
    while let Some(evidence) = probe.test(&bounds)? {
        let blame = |dial: &Dial| -> f64 { dial.rules.iter().map(|&at| evidence.blame[at]).sum() };
        let left = (dials.iter())
            .filter(|dial| evidence.blames(&dial.rules))
            .filter(|dial| lifted.iter().all(|lifted| lifted.key != dial.key));
        let Some(dial) = left.max_by(|a, b| blame(a).total_cmp(&blame(b))) else {
            return Ok(Vec::new());
        };
        dial.lift(&mut bounds);
        lifted.push(dial);
    }
    let mut needed = Vec::new();
    for dial in lifted {
        dial.restore(&mut bounds);
        if let Some(evidence) = probe.test(&bounds)? {
            dial.lift(&mut bounds);
            needed.push((dial, evidence.step(&dial.rules)));
        }
    }
    let mut remedies = Vec::new();
    for (dial, guess) in needed {
        let Some(remedy) = dial.tighten(probe, &mut bounds, guess)? else {
            return Ok(Vec::new());
        };
        remedies.push(Remedy {
            is_enough: false,
            ..remedy
        });
    }
    Ok(remedies)
}
