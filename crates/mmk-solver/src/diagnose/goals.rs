//! Hard pathways that cannot be followed: which goals are missed, and whether one is out of reach.

use super::evidence::Evidence;
use super::probe::Probe;
use crate::methods::layered::Detail;
use crate::outcome::{Miss, SolveError};
use crate::problem::{Form, Limit, Problem, accurate_sum};

/// A goal missed by less than this part of its sector's score today is met.
const LEAST_MISS: f64 = 1e-6;
/// How many of the largest misses are tried alone.
const MOST_TRIED: usize = 2;

/// Where the goals are at fault, lists the misses of the plan that comes nearest, the largest first.
/// Narrows `evidence` to one goal and the other limits if it can, or to those alone if they conflict.
pub(super) fn examine(probe: &mut Probe, evidence: &mut Evidence) -> Result<Vec<Miss>, SolveError> {
    let (problem, given) = (probe.problem, probe.given());
    let is_goal = |&rule: &usize| {
        matches!(problem.rules[rule].limit, Limit::Pathway(_)) && given[rule].is_some()
    };
    let goals: Vec<usize> = (0..given.len()).filter(is_goal).collect();
    if !evidence.blames(&goals) {
        return Ok(Vec::new());
    }
    let mut others = given.clone();
    goals.iter().for_each(|&goal| others[goal] = None);
    if let Some(without_goals) = probe.test(&others)? {
        *evidence = without_goals;
        return Ok(Vec::new());
    }
    let Some(nearest) = probe.examine(&given, &goals, Detail::Path)? else {
        return Ok(Vec::new());
    };
    let miss = |&goal: &usize| Some((goal, miss(problem, goal, &nearest.path)?));
    let mut misses: Vec<_> = goals.iter().filter_map(miss).collect();
    misses.sort_by(|a, b| b.1.0.total_cmp(&a.1.0));
    for &(goal, _) in misses.iter().take(MOST_TRIED) {
        others[goal] = given[goal];
        if let Some(alone) = probe.examine(&others, &[goal], Detail::Blame)? {
            *evidence = alone;
            break;
        }
        others[goal] = None;
    }
    Ok(misses.into_iter().map(|(_, (_, miss))| miss).collect())
}

/// How `path` misses a goal, and by what part of the sector's score today.
fn miss(problem: &Problem, goal: usize, path: &[Vec<f64>]) -> Option<(f64, Miss)> {
    let rule = &problem.rules[goal];
    let (Form::Row(row), shares) = (problem.form(rule), path.get(rule.date)?) else {
        return None;
    };
    let (scores, held) = (problem.scores(rule.date), row.held(shares));
    let size = row.excess(shares) / held;
    let miss = Miss {
        sector: rule.limit.sector()?.to_owned(),
        year: problem.years[rule.date],
        goal: rule.bound,
        score: accurate_sum(row.cells.iter().map(|&cell| shares[cell] * scores[cell])) / held,
    };
    (size > LEAST_MISS && held > LEAST_MISS).then_some((size, miss))
}
