//! The cost and risk of ambition.

use std::iter::once;
use std::sync::OnceLock;

use itertools::Itertools;

use crate::error::Error;
use crate::methods::borrowers::Lead;
use crate::methods::layered::{Detail, least_relief};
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
    let (last, split) = (points - 1, (points / 2 + 1).min(points - 1));
    let (least, most) = (OnceLock::new(), OnceLock::new());
    let steepest = || shared(&most, || glide.steepest(&run));
    let point = |index: usize, gain: f64, solution: Solution| FrontierPoint {
        ambition: index as f64 / last as f64,
        promised_score: glide.today + free.better.sign() * gain,
        solution,
    };
    let solve = |index: usize, (least, most): (f64, f64), head: &mut HeadStart| {
        let gain = least + index as f64 / last as f64 * (most - least).max(0.0);
        solve_from(&glide.with_gain(gain), head, &run).map(|solution| point(index, gain, solution))
    };
    let mut head = HeadStart::default();
    // By borrower the steepest path takes longer than a plan, so both runs would go looking for it.
    let mut first = None;
    if problem.is_by_borrower() {
        let (unambitious, most) = rayon::join(|| glide.unambitious(&mut head, &run), steepest);
        let (gain, _) = first.insert(unambitious?);
        least.get_or_init(|| *gain);
        most?;
    }
    // Two runs go inwards from the two ends. Each point starts from the one before it in its run.
    let gentle = || -> Result<Vec<FrontierPoint>, SolveError> {
        let head = &mut head;
        let (gain, solution) = first.map_or_else(|| glide.unambitious(head, &run), Ok)?;
        let ends = (*least.get_or_init(|| gain), steepest()?);
        let rest = (1..split).map(|index| solve(index, ends, head));
        once(Ok(point(0, gain, solution))).chain(rest).collect()
    };
    let steep = || -> Result<Vec<FrontierPoint>, SolveError> {
        let (head, most) = (&mut HeadStart::default(), steepest()?);
        let edge = solve(last, (most, most), head)?;
        let unambitious = || Ok(glide.unambitious(&mut HeadStart::default(), &run)?.0);
        let least = shared(&least, unambitious)?;
        // Without any glide path, the plan may keep one that is steeper by the headroom.
        let edge = (most >= least).then_some(edge);
        let rest = (split..points - edge.iter().len()).rev();
        let rest = rest.map(|index| solve(index, (least, most), head));
        edge.map(Ok).into_iter().chain(rest).collect()
    };
    let (gentle, steep) = rayon::join(gentle, steep);
    Ok(gentle?
        .into_iter()
        .chain(steep?.into_iter().rev())
        .collect())
}

/// What another thread has probably found by now. If not, it is found again here: to wait for it could
/// be to wait for work that this very thread has set aside.
fn shared(
    known: &OnceLock<f64>,
    find: impl FnOnce() -> Result<f64, SolveError>,
) -> Result<f64, SolveError> {
    (known.get().copied()).map_or_else(|| find().map(|found| *known.get_or_init(|| found)), Ok)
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

    /// The problem with these bounds on the score at each decided date.
    fn with_bounds(&self, bound: impl Fn(usize) -> f64) -> Problem {
        let rule = |date| Rule {
            date,
            limit: Limit::Score,
            bound: bound(date),
            looser: -self.problem.better.sign(),
            miss_cost: None,
        };
        let own = self.problem.rules.iter().cloned();
        (self.problem).with_rules(own.chain(self.problem.decided().map(rule)).collect())
    }

    fn with_gain(&self, gain: f64) -> Problem {
        let sign = self.problem.better.sign();
        self.with_bounds(|date| self.today + sign * gain * self.elapsed(date))
    }

    /// The gain of the steepest path that the plan without any keeps anyway, and that plan.
    fn unambitious(&self, head: &mut HeadStart, run: &Run) -> Result<(f64, Solution), SolveError> {
        let (problem, sign) = (self.problem, self.problem.better.sign());
        let solution = match problem.is_by_borrower() {
            true => solve_from(problem, head, run)?,
            false => self.solve_idly(head, run)?,
        };
        let gain = |date: usize| {
            sign * (solution.plan.years[date].mean_score - self.today) / self.elapsed(date)
        };
        Ok((range(problem.decided().map(gain)).0, solution))
    }

    /// Solves under a path that any plan keeps, which gives the head start the rows that the next
    /// point needs. The answer shows no trace of it.
    fn solve_idly(&self, head: &mut HeadStart, run: &Run) -> Result<Solution, SolveError> {
        let problem = self.problem;
        let idle = self.with_bounds(|_| self.today - problem.better.sign() * problem.score_range());
        let Solution { plan, certificate } =
            solve_from(&idle, head, run).map_err(|mut error| {
                if let SolveError::Infeasible(conflict) = &mut error {
                    conflict.clashes.retain(|clash| clash.limit != Limit::Score);
                }
                error
            })?;
        let own = || (idle.rules.iter()).positions(|rule| rule.limit != Limit::Score);
        let mut prices = certificate.prices;
        prices.limits = own().map(|rule| prices.limits[rule]).collect();
        let shadow_prices = own().map(|rule| plan.limits[rule].shadow_price);
        Ok(Solution::certify(problem, plan.schedule(), prices)?.priced(shadow_prices))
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
        let mut lead = Lead::default();
        for _ in 0..MOST_NEWTON_STEPS {
            let problem = self.with_gain(gain);
            let elastic: Vec<bool> = problem
                .rules
                .iter()
                .map(|rule| rule.limit == Limit::Score)
                .collect();
            let breach = least_breach(&problem, &elastic, Detail::Path, &mut lead, run)?
                .ok_or(StopReason::NotConverged)?;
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
