//! Tests whether some of the limits, at some bounds, can be met.

use itertools::Itertools;

use super::evidence::{Evidence, proved};
use crate::methods::borrowers::Lead;
use crate::methods::layered::Detail;
use crate::methods::least_breach;
use crate::outcome::{Run, SolveError, StopReason};
use crate::problem::{Form, Formula, Problem, Rule, Tightest};
use crate::proof::lower_bound;

/// A total breach below this, in shares, is the solver's own error.
pub(crate) const NO_BREACH: f64 = 1e-10;
/// The same for a breach that is proved, while a bound is being moved.
const NO_MOVING_BREACH: f64 = 1e-12;
/// The room that the other bounds are given meanwhile, as a part of each.
const FIRM_ROOM: f64 = 1e-12;
/// Below this breach the prices are too blurred to prove it, or to clear any rule.
const BLURRED: f64 = 1e-7;
/// Bounds that cross by less than this differ only by rounding.
const ROUNDING: f64 = 1e-14;

/// A solve with few rules still takes about this part of the time of one with all.
const LEAST_WORK: f64 = 0.25;

/// A bound for each of the problem's rules, or `None` for one that is left out.
pub(super) type Bounds = Vec<Option<f64>>;

pub(super) struct Probe<'a> {
    pub problem: &'a Problem,
    /// The problem without costs, which have no say in what can be met, under the last rules tested.
    trial: Problem,
    run: &'a Run<'a>,
    /// The bounds that were last found to be met.
    met: Bounds,
    /// Where the last breach was found, for the next search to start from.
    lead: Lead,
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
            lead: Lead::default(),
            budget: f64::INFINITY,
        }
    }

    /// The bounds as they are given. A goal that may be missed is never at fault.
    pub fn given(&self) -> Bounds {
        let hard = |rule: &Rule| rule.miss_cost.is_none().then_some(rule.bound);
        self.problem.rules.iter().map(hard).collect()
    }

    /// Whether the bounds can all be met.
    pub fn allows(&mut self, bounds: &Bounds) -> Result<bool, SolveError> {
        Ok(self.examine(bounds, &[], Detail::Verdict)?.is_none())
    }

    /// `None` if the bounds can all be met.
    pub fn test(&mut self, bounds: &Bounds) -> Result<Option<Evidence>, SolveError> {
        self.examine(bounds, &[], Detail::Blame)
    }

    /// As [`test`](Self::test), in the `detail` asked for. If any rules are `moving`, which are in order,
    /// the others are known to be compatible. The breach is then put on the moving ones alone, so that
    /// it tells how far they must move.
    pub fn examine(
        &mut self,
        bounds: &Bounds,
        moving: &[usize],
        detail: Detail,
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
                self.solve(places.iter().map(moves).collect(), detail)?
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

    fn solve(
        &mut self,
        elastic: Vec<bool>,
        detail: Detail,
    ) -> Result<Option<Evidence>, SolveError> {
        if self.budget < 1.0 {
            return Err(StopReason::NotConverged.into());
        }
        self.budget -= (elastic.len() as f64 / self.met.len() as f64).max(LEAST_WORK);
        // The firm rules can be met, but perhaps with no room at all.
        for (rule, _) in (self.trial.rules.iter_mut().zip(&elastic)).filter(|rule| !rule.1) {
            rule.loosen(FIRM_ROOM * rule.bound.abs().min(1.0));
        }
        let trial = &self.trial;
        match least_breach(trial, &elastic, detail, &mut self.lead, self.run)? {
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
                if let Some(evidence) = proved(trial, breach.prices, breach.path, detail, self.run)?
                {
                    return Ok(Some(evidence));
                }
            }
            None => {}
        }
        let is_rough = trial.is_by_borrower() && matches!(detail, Detail::Verdict | Detail::Slope);
        // With every rule elastic there is always room, which makes the easier problem.
        match elastic.contains(&false) {
            true => self.solve(vec![true; elastic.len()], detail),
            false if is_rough => self.solve(elastic, Detail::Path),
            false => Err(StopReason::NotConverged.into()),
        }
    }
}

/// Whether some plan keeps all the limits.
pub(crate) fn can_be_met(problem: &Problem, run: &Run) -> Result<bool, SolveError> {
    let mut probe = Probe::new(problem, run);
    probe.allows(&probe.given())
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
