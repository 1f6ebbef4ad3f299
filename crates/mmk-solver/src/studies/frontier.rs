//! The cost and risk of ambition.

use crate::error::Error;
use crate::methods::layered::least_relief;
use crate::methods::least_breach;
use crate::outcome::{Options, Run, SolveError, StopReason};
use crate::problem::{Limit, Problem, Rule, range};
use crate::proof::Solution;
use crate::solve::{HeadStart, solve_from};

const MOST_POINTS: usize = 1_000;
/// The steepest path is eased by this part of the range of scores, so that it has an interior.
const HEADROOM: f64 = 1e-7;
/// A breach below this is the methods' own error.
const NO_BREACH: f64 = 1e-10;
const MOST_NEWTON_STEPS: usize = 60;

/// The best plan under one glide path.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// From 0, no glide path, to 1, the steepest that can be met.
    pub ambition: f64,
    /// The score that the glide path asks for in the last decided year. At ambition 0, that of the
    /// steepest path which the plan keeps anyway.
    pub promised_score: f64,
    /// The plan and its certificate.
    pub solution: Solution,
}

/// Solves the problem under `points` evenly spaced glide paths, which replace its own limits on
/// the whole book's score. Each runs in a straight line, in calendar time, from today's mean score
/// to a promised score in the last decided year.
pub fn frontier(
    problem: &Problem,
    points: usize,
    options: &Options,
) -> Result<Vec<FrontierPoint>, SolveError> {
    let valid = |points| (2.0..=MOST_POINTS as f64).contains(&points);
    Error::check(points as f64, valid, "2 to 1000", || {
        "the number of points".into()
    })?;
    if problem.decided().is_empty() {
        return Err(Error::Unsupported("no year is decided, so a glide path changes nothing; add a year between today and the target".into()).into());
    }
    let run = options.start();
    let free = problem.with_rules(
        problem
            .rules
            .iter()
            .filter(|rule| rule.limit != Limit::Score)
            .cloned()
            .collect(),
    );
    let glide = Glide {
        problem: &free,
        today: free.mean_score(0, &free.now),
    };
    let (unambitious, steepest) = rayon::join(
        || solve_from(&free, &mut HeadStart::default(), &run),
        || glide.steepest(&run),
    );
    let unambitious = unambitious?;
    let gain = |date: usize| {
        free.better.sign() * (unambitious.plan.years[date].mean_score - glide.today)
            / glide.elapsed(date)
    };
    let least = range(free.decided().map(gain)).0;
    let most = steepest?.max(least);
    let point = |index: usize, solution: Solution, gain: f64| FrontierPoint {
        ambition: index as f64 / (points - 1) as f64,
        promised_score: glide.today + free.better.sign() * gain,
        solution,
    };
    // Each point starts from the one before it, in two runs that are the same on any machine.
    let solve_all = |indices: std::ops::Range<usize>| {
        let mut head = HeadStart::default();
        let solve = |index: usize| {
            let gain = least + index as f64 / (points - 1) as f64 * (most - least);
            Ok(point(
                index,
                solve_from(&glide.with_gain(gain), &mut head, &run)?,
                gain,
            ))
        };
        indices.map(solve).collect::<Result<Vec<_>, SolveError>>()
    };
    let split = 1 + points / 2;
    let (gentle, steep) = rayon::join(|| solve_all(1..split), || solve_all(split..points));
    Ok([vec![point(0, unambitious, least)], gentle?, steep?].concat())
}

/// Glide paths, each named by its gain in score by the last decided year.
struct Glide<'a> {
    problem: &'a Problem,
    today: f64,
}

impl Glide<'_> {
    fn elapsed(&self, date: usize) -> f64 {
        let since =
            |date: usize| f64::from(self.problem.years[date]) - f64::from(self.problem.years[0]);
        since(date) / since(self.problem.decided().end - 1)
    }

    fn with_gain(&self, gain: f64) -> Problem {
        let sign = self.problem.better.sign();
        let rule = |date| Rule {
            date,
            limit: Limit::Score,
            bound: self.today + sign * gain * self.elapsed(date),
            looser: -sign,
            miss_cost: None,
        };
        self.problem.with_rules(
            self.problem
                .rules
                .iter()
                .cloned()
                .chain(self.problem.decided().map(rule))
                .collect(),
        )
    }

    /// The greatest gain that can be met: one that no cell can better, less the least relief from it.
    fn steepest(&self, run: &Run) -> Result<f64, SolveError> {
        let (problem, span) = (self.problem, self.problem.score_range());
        let scored = &problem.roster.all.scored;
        let scores = problem.scores(problem.decided().end - 1);
        let top = range(
            scored
                .iter()
                .map(|&cell| problem.better.sign() * (scores[cell] - self.today)),
        )
        .1;
        if problem.is_by_borrower() {
            return Ok(self.steepest_from(top, run)? - HEADROOM * span);
        }
        let held: f64 = scored.iter().map(|&cell| problem.now[cell]).sum();
        let too_steep = self.with_gain(top);
        let rate = |rule: &Rule| {
            f64::from(rule.limit == Limit::Score) * self.elapsed(rule.date) * held * span
        };
        let rates: Vec<f64> = too_steep.rules.iter().map(rate).collect();
        let relief = least_relief(&too_steep, &rates, run)?.ok_or(StopReason::NotConverged)?;
        Ok(top - (relief + HEADROOM) * span)
    }

    /// The same by Newton's method on the breach, which is convex in the gain, from one too high.
    fn steepest_from(&self, mut gain: f64, run: &Run) -> Result<f64, SolveError> {
        for _ in 0..MOST_NEWTON_STEPS {
            let problem = self.with_gain(gain);
            let elastic: Vec<bool> = problem
                .rules
                .iter()
                .map(|rule| rule.limit == Limit::Score)
                .collect();
            let breach = least_breach(&problem, &elastic, run)?.ok_or(StopReason::NotConverged)?;
            if breach.total <= NO_BREACH {
                return Ok(gain);
            }
            let slopes = breach.prices.per_unit_of_bound(&problem, &breach.path);
            let glide = problem
                .rules
                .iter()
                .zip(slopes)
                .filter(|pair| pair.0.limit == Limit::Score);
            let slope: f64 = glide
                .map(|(rule, slope)| slope * self.elapsed(rule.date))
                .sum();
            if slope <= 0.0 {
                break;
            }
            // The breach is known only roughly, and the gain must stay too high.
            gain -= 0.95 * breach.total / slope;
        }
        Err(StopReason::NotConverged.into())
    }
}
