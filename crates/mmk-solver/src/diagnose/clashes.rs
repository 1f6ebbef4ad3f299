//! Which limits clash, and how far each would have to move.

use itertools::Itertools;

use super::easing::{Easing, eased};
use super::evidence::Evidence;
use super::goals;
use super::probe::{Bounds, Probe, crossed_bounds, crossed_cells};
use crate::methods::layered::Detail;
use crate::outcome::{Clash, Conflict, Run, SolveError, StopReason};
use crate::problem::{Limit, Problem};

/// The solves allowed for narrowing any conflict, so that it takes little longer than a plan.
const LEAST_SOLVES: f64 = 4.0;
/// The solves allowed for the best score within reach of a goal.
const GOAL_SOLVES: f64 = 25.0;
/// Small problems are allowed more, since nobody waits for them: this over the square of their
/// cells times years.
const SMALL_WORK: f64 = 2e6;
/// The precision of a needed bound, where Newton's method gives it and where it must be bracketed.
const PRECISION: [f64; 2] = [1e-9, 1e-6];

/// Indices of rules that count as one limit, in order.
type Unit = Vec<usize>;

/// Fails with a conflict if a least share is above the greatest share of the same thing, which no
/// method need be able to take.
pub(crate) fn check_crossed_bounds(problem: &Problem, run: &Run) -> Result<(), SolveError> {
    crossed_bounds(problem).map_or(Ok(()), |_| check(problem, run))
}

/// Fails with a conflict if the limits cannot all be met.
pub(crate) fn check(problem: &Problem, run: &Run) -> Result<(), SolveError> {
    let mut probe = Probe::new(problem, run);
    let Some(mut evidence) = probe.test(&probe.given())? else {
        return Ok(());
    };
    let misses = optional(goals::examine(&mut probe, &mut evidence))?.unwrap_or_default();
    let size = (problem.cells.len() * problem.years.len()) as f64;
    probe.budget = SMALL_WORK / (size * size) + if misses.is_empty() { LEAST_SOLVES } else { 0.0 };
    let mut search = Search { probe, evidence };
    let suspects = search.units();
    let is_irreducible = optional(search.reduce())?.is_some();
    let mut clashes = search.clashes()?;
    // What is left of the budget goes on a smaller conflict elsewhere among the suspects.
    if is_irreducible && optional(search.seek_smaller(&suspects))? == Some(true) {
        search.probe.budget += LEAST_SOLVES * clashes.len() as f64;
        clashes = search.clashes()?;
    }
    Err(Conflict {
        clashes,
        is_irreducible,
        misses,
        crossed: crossed_cells(problem, &search.evidence),
    }
    .into())
}

/// The conflict is proved already, so work that refines it may run out of solves or of time.
fn optional<T>(work: Result<T, SolveError>) -> Result<Option<T>, SolveError> {
    match work {
        Err(SolveError::Stopped(stopped)) if stopped.reason != StopReason::Interrupted => Ok(None),
        other => other.map(Some),
    }
}

struct Search<'a> {
    probe: Probe<'a>,
    /// For the smallest conflict so far.
    evidence: Evidence,
}

impl Search<'_> {
    /// The limits of the conflict so far. A year's floors count as one.
    fn units(&self) -> Vec<Unit> {
        let rules = &self.probe.problem.rules;
        let is_floor = |rule: usize| matches!(rules[rule].limit, Limit::Floor(_));
        let together =
            |&a: &usize, &b: &usize| rules[a].date == rules[b].date && is_floor(a) && is_floor(b);
        let blamed: Vec<usize> = self.evidence.blame.iter().positions(|&b| b > 0.0).collect();
        blamed.chunk_by(together).map(<[usize]>::to_vec).collect()
    }

    /// The given bounds of these units alone.
    fn only<'u>(&self, units: impl IntoIterator<Item = &'u Unit>) -> Bounds {
        let rules = &self.probe.problem.rules;
        let mut bounds = vec![None; rules.len()];
        for &rule in units.into_iter().flatten() {
            bounds[rule] = Some(rules[rule].bound);
        }
        bounds
    }

    /// Whether these bounds conflict, in which case they become the conflict.
    fn narrow_to(&mut self, bounds: &Bounds) -> Result<bool, SolveError> {
        let Some(evidence) = self.probe.test(bounds)? else {
            return Ok(false);
        };
        self.evidence = evidence;
        Ok(true)
    }

    /// Drops limits for as long as the rest still conflict. Late years go first, and many at a
    /// time while that works, so that the conflict left is an early one and is found quickly.
    fn reduce(&mut self) -> Result<(), SolveError> {
        let mut is_needed = vec![false; self.evidence.blame.len()];
        let mut batch = self.units().len().div_ceil(2);
        loop {
            let units = self.units();
            let is_open = |unit: &&Unit| !unit.iter().any(|&rule| is_needed[rule]);
            let open: Vec<&Unit> = units.iter().rev().filter(is_open).take(batch).collect();
            if open.is_empty() {
                return Ok(());
            }
            let mut rest = self.only(&units);
            (open.iter().copied().flatten()).for_each(|&rule| rest[rule] = None);
            if self.narrow_to(&rest)? {
                batch = (2 * batch).min(self.units().len().div_ceil(2));
            } else if let [unit] = open[..] {
                unit.iter().for_each(|&rule| is_needed[rule] = true);
            } else {
                batch = open.len() / 2;
            }
        }
    }

    /// Tries every smaller set of the suspects, fewest first, and says whether one conflicts.
    fn seek_smaller(&mut self, suspects: &[Unit]) -> Result<bool, SolveError> {
        let found = self.units().len();
        let sizes = (1..found).filter(|_| found < suspects.len());
        for set in sizes.flat_map(|size| suspects.iter().combinations(size)) {
            if self.narrow_to(&self.only(set))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Each limit of the conflict, with the bound that it needs as far as the budget goes.
    fn clashes(&mut self) -> Result<Vec<Clash>, SolveError> {
        let units = self.units();
        let mut clashes: Vec<Clash> = units.iter().map(|unit| self.estimate(unit)).collect();
        let mut order: Vec<usize> = (0..units.len()).collect();
        let is_goal = |index: usize| matches!(clashes[index].limit, Limit::Pathway(_));
        order.sort_by_key(|&index| !is_goal(index));
        // The best score within reach is the answer to a missed goal, so it has a budget of its own.
        let goals = order.iter().filter(|&&index| is_goal(index)).count();
        let budget = self.probe.budget;
        for (turn, index) in order.into_iter().enumerate() {
            let is_free = goals == 1 && turn == 0;
            if is_free {
                self.probe.budget = GOAL_SOLVES.max(budget);
            }
            let refined = optional(self.refine(&units[index], &units, &mut clashes[index]))?;
            if is_free {
                self.probe.budget = budget;
            } else if refined.is_none() {
                break;
            }
        }
        Ok(clashes)
    }

    /// What the evidence alone says of one limit.
    fn estimate(&self, unit: &Unit) -> Clash {
        let problem = self.probe.problem;
        let rules = || unit.iter().map(|&rule| &problem.rules[rule]);
        let (first, bound) = (
            &problem.rules[unit[0]],
            rules().map(|rule| rule.bound).sum(),
        );
        let steps = unit.iter().map(|&rule| self.evidence.step(&[rule]));
        let step = steps.fold(f64::INFINITY, f64::min);
        let cells = rules().filter_map(|rule| match rule.limit {
            Limit::Floor(cell) => Some(cell),
            _ => None,
        });
        Clash {
            limit: first.limit.clone(),
            year: problem.years[first.date],
            cells: cells.collect(),
            bound,
            needed: match unit.len() {
                _ if step.is_infinite() => bound,
                1 => eased(first, step),
                _ => (bound - step).max(0.0),
            },
            is_enough: false,
            is_estimate: true,
            relief: step.recip(),
        }
    }

    /// Finds the bound that one limit needs while as many of the others hold as can: all of them,
    /// or for a goal all but other goals, or else those of the conflict.
    fn refine(&mut self, unit: &Unit, units: &[Unit], clash: &mut Clash) -> Result<(), SolveError> {
        let problem = self.probe.problem;
        let (all, conflict) = (self.probe.given(), self.only(units));
        let mut choices = vec![all.clone()];
        if matches!(clash.limit, Limit::Pathway(_)) {
            let kept = |index: usize| match problem.rules[index].limit {
                Limit::Pathway(_) => conflict[index],
                _ => all[index],
            };
            choices.push((0..all.len()).map(kept).collect());
        }
        choices.push(conflict);
        choices.dedup();
        for (choice, mut bounds) in choices.into_iter().enumerate() {
            unit.iter().for_each(|&rule| bounds[rule] = None);
            if !self.probe.allows(&bounds)? {
                continue;
            }
            let needed = match unit[..] {
                [rule] => self.nearest_bound(bounds, rule)?,
                _ => self.nearest_floors(bounds, unit)?,
            };
            if let Some(needed) = needed {
                (clash.needed, clash.is_enough, clash.is_estimate) = (needed, choice == 0, false);
                break;
            }
        }
        Ok(())
    }

    fn nearest_bound(&mut self, others: Bounds, rule: usize) -> Result<Option<f64>, SolveError> {
        let (problem, rules) = (self.probe.problem, &[rule]);
        let [fine, coarse] = PRECISION.map(|precision| Easing {
            problem,
            rules,
            precision,
        });
        let easing = if fine.is_convex() { fine } else { coarse };
        let shift = easing.least(&mut self.probe, others, self.evidence.step(rules))?;
        Ok(shift.map(|shift| eased(&problem.rules[rule], shift)))
    }

    /// The most of these floors, in total, that can be kept.
    fn nearest_floors(
        &mut self,
        mut bounds: Bounds,
        unit: &Unit,
    ) -> Result<Option<f64>, SolveError> {
        let problem = self.probe.problem;
        let date = problem.rules[unit[0]].date;
        let (ends, mut floors) = (problem.tightest(date), Vec::new());
        for &rule in unit {
            if let Limit::Floor(cell) = problem.rules[rule].limit {
                let ceiling = ends[cell][1].filter(|end| bounds[end.rule].is_some());
                let floor = ceiling.map_or(f64::INFINITY, |end| end.value);
                let floor = floor.min(problem.rules[rule].bound);
                bounds[rule] = Some(floor).filter(|&floor| floor > 0.0);
                floors.push((cell, floor));
            }
        }
        let path = (self.probe.examine(&bounds, unit, Detail::Path)?).map(|evidence| evidence.path);
        let kept = |&(cell, floor): &(usize, f64)| match &path {
            Some(path) => Some(floor.min(path.get(date)?[cell])),
            None => Some(floor),
        };
        Ok(floors.iter().map(kept).sum())
    }
}
