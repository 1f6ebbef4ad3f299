//! The searches that lead to a plan: the optimum, then its shadow prices and its choice among ties.

use std::time::Instant;

use rayon::prelude::*;

use super::book::Book;
use super::checking::Checker;
use super::clusters::Costs;
use super::lead::Lead;
use super::search::{FEW_SLICES, Goal, NO_BREACH, Round, Search};
use super::slices::{Piece, spans};
use crate::methods::layered::{Breach, Detail};
use crate::outcome::{Run, SolveError, StopReason, Ties};
use crate::problem::Problem;
use crate::proof::{Prices, Solution};

/// The price of breaking a hard limit, in typical costs: at first, and at most. Any price above the
/// limit's multiplier gives the same plan, and a lower one keeps more digits.
const PENALTY: (f64, f64) = (1e3, 1e9);
/// Limits are loosened by this much, in shares, to find what loosening them is worth.
const PRICING_SLACK: f64 = 1e-6;
/// What trading costs more, in typical costs, to break ties. A plan that this moves off the optimum
/// fails its check, and the next is tried.
const TILTS: [f64; 2] = [1e-4, 1e-7];
/// The readiness to round a holding to a floor, a cap or no trade, from most to least. The first two
/// are only for a tilted plan, whose choices among ties rest on prices far below any real cost.
const CAUTIONS: [f64; 5] = [1e6, 1e3, 1.0, 1e-3, 1e-7];

/// A breach above this is clear of any rounding.
const PLAIN_BREACH: f64 = 1e-6;

const TESTING: &str = "testing the limits";

const COSTS: Costs = Costs {
    weight: 1.0,
    tilt: 0.0,
    reluctance: &[],
    delay: 0.0,
};

fn pieces(book: &Book) -> Vec<Piece> {
    spans(book)
        .into_par_iter()
        .map(|(sector, places)| Piece::new(book, sector, places))
        .collect()
}

fn breach_goal(elastic: Option<&[bool]>) -> Goal<'_> {
    Goal {
        costs: Costs {
            weight: 0.0,
            ..COSTS
        },
        penalty: 1.0,
        elastic,
        loosening: 0.0,
    }
}

/// Searches until there is no breach, or it is known well enough. Returns it.
fn find_breach(search: &mut Search, detail: Detail) -> Result<f64, StopReason> {
    search.stage = TESTING;
    let round = search.converge(&|round| {
        let total = round.master.objective();
        let is_none = total + round.gap.min(round.master.error()) <= NO_BREACH;
        let (doubt, needs_all_rows) = match detail {
            _ if total < PLAIN_BREACH => (0.01, true),
            // Rows that the master has not yet taken in could only add to a breach.
            Detail::Verdict => (0.7, false),
            Detail::Blame => (0.01, false),
            Detail::Slope => (0.1, true),
            Detail::Path => (0.01, true),
        };
        round.is_whole && is_none
            || (round.is_whole || !needs_all_rows) && round.gap <= doubt * total
    })?;
    Ok(round.master.objective())
}

/// The least total breach of the rules, of which those not `elastic` count a hundredfold. Limits
/// on single cells always hold, unless they cross.
pub(crate) fn least_breach(
    problem: &Problem,
    elastic: &[bool],
    detail: Detail,
    lead: &mut Lead,
    run: &Run,
) -> Result<Breach, SolveError> {
    rayon::scope(|_| {
        let book = Book::new(problem, &run.begin(TESTING, 0, None)?)?;
        let pieces = pieces(&book);
        let mut search = Search::new(&book, &pieces, breach_goal(Some(elastic)), run);
        let (mut total, mut prices) = (0.0, Prices::zero(problem));
        for (ranges, prices) in book.ranges.iter().zip(&mut prices.years[1..]) {
            for &(cell, by) in &ranges.crossed {
                total += by;
                for prices in [&mut prices.cell_min, &mut prices.cell_max] {
                    prices.resize(problem.cells.len(), 0.0);
                    prices[cell] = 1.0;
                }
            }
        }
        if total == 0.0 {
            search.follow(lead);
            total = find_breach(&mut search, detail)?;
            if total > NO_BREACH {
                *lead = Lead::new(problem, &search.lines, &search.duals.rows);
            }
            prices = search.prices(1.0);
        }
        let path = search.path();
        Ok(Breach {
            total,
            prices,
            path,
        })
    })
}

/// The optimal plan, or `None` if no plan is within the limits.
pub(crate) fn optimise(problem: &Problem, run: &Run) -> Result<Option<Solution>, SolveError> {
    // From inside the thread pool, sharing out a small piece of work needs no thread to be woken.
    rayon::scope(|_| {
        let (began, checker) = (Instant::now(), Checker::new(problem, run));
        let book = match (run.begin("preparing", 0, None)).and_then(|run| Book::new(problem, &run))
        {
            Ok(book) => book,
            Err(reason) => return Err(checker.stopped(None, reason)),
        };
        if book.ranges.iter().any(|ranges| !ranges.crossed.is_empty()) {
            return Ok(None);
        }
        let searching = checker.leaving_time(began.elapsed());
        if let Err(reason) = searching.report("preparing", 0, None) {
            return Err(checker.stopped(None, reason));
        }
        let pieces = pieces(&book);
        if let Err(reason) = searching.report("preparing", 1, None) {
            return Err(checker.stopped(None, reason));
        }
        let goal = Goal {
            costs: COSTS,
            penalty: PENALTY.0,
            elastic: None,
            loosening: 0.0,
        };
        let mut search = Search::new(&book, &pieces, goal, &searching);
        let found = optimum(&mut search).and_then(|round| {
            round
                .map(|round| finish(&search, &round, &checker, run))
                .transpose()
        });
        found.map_err(|reason| checker.stopped(Some(&search), reason))
    })
}

/// Raises the penalty until no limit is broken. `None` if one must be.
fn optimum(search: &mut Search) -> Result<Option<Round>, StopReason> {
    let mut has_plan = false;
    loop {
        let penalty = search.goal.penalty;
        // A breach that is worth more than the whole gap will not go away.
        let is_lasting = |round: &Round| {
            round.master.breach() > NO_BREACH && round.gap < 0.5 * penalty * round.master.breach()
        };
        let round = search.converge(&|round| penalty < PENALTY.1 && is_lasting(round))?;
        if round.master.breach() <= NO_BREACH || penalty >= PENALTY.1 {
            return Ok(Some(round));
        }
        if !has_plan {
            let mut test = search.clone();
            test.goal = breach_goal(None);
            if find_breach(&mut test, Detail::Verdict)? > NO_BREACH {
                return Ok(None);
            }
            has_plan = true;
        }
        search.goal.penalty *= 100.0;
    }
}

/// The search carried on towards another goal. `None` if it does not get there.
fn detour<'a>(
    search: &Search<'a>,
    goal: Goal<'a>,
    stage: &'static str,
) -> Result<Option<(Search<'a>, Round)>, StopReason> {
    let mut search = search.clone();
    (search.goal, search.stage) = (goal, stage);
    if goal.costs.tilt > 0.0 {
        // Borrowers differ by only a small part of the tilt.
        search.enough = search.enough.min(1e-5 * goal.costs.tilt);
    }
    match search.converge(&|_| false) {
        Ok(round) => Ok(Some((search, round))),
        Err(StopReason::NotConverged) => Ok(None),
        Err(reason) => Err(reason),
    }
}

/// The search with the round's plan made exact, in each way that keeps the master's rows.
fn settled<'a>(search: &Search<'a>, round: &Round, run: &Run) -> impl Iterator<Item = Search<'a>> {
    let settle = |caution| {
        // A stop is noticed again before the plan is checked.
        let chains = round
            .master
            .settled(caution, &|| run.report("rounding", 0, None))
            .ok()??;
        let mut search = search.clone();
        search.adopt(round, &chains, 0.0);
        Some(search)
    };
    let skipped = if search.goal.costs.tilt > 0.0 { 0 } else { 2 };
    CAUTIONS.into_iter().skip(skipped).filter_map(settle)
}

fn finish(
    search: &Search,
    round: &Round,
    checker: &Checker,
    run: &Run,
) -> Result<Solution, StopReason> {
    let (book, problem) = (search.book, search.book.problem);
    // Where a limit is met exactly but harmlessly, many prices are optimal. The least, which say what
    // loosening is worth, are those of the problem with every limit a little looser.
    let mut marginal = None;
    if search.has_unsure_prices(&round.master, PRICING_SLACK) {
        let goal = Goal {
            loosening: PRICING_SLACK,
            ..search.goal
        };
        marginal = detour(search, goal, "pricing the limits")?.map(|(search, _)| search);
    }
    let prices = marginal.as_ref().unwrap_or(search).prices(problem.scale);
    let certify = |plan: &Search| -> Result<Option<Solution>, StopReason> {
        run.report("checking", 0, None)?;
        let path = plan.path();
        let shadow_prices = prices.per_unit_of_bound(problem, &path);
        let own = marginal.iter().map(|_| search.prices(problem.scale));
        for prices in std::iter::once(prices.clone()).chain(own) {
            if let Some(solution) = checker.certify(path.clone(), prices)?
                && solution.certificate.gap <= run.options.tolerance
            {
                return Ok(Some(solution.priced(shadow_prices)));
            }
        }
        Ok(None)
    };
    let mut plans = settled(search, round, run)
        .chain(std::iter::once_with(|| search.clone()))
        .peekable();
    if run.options.ties == Ties::Gradual
        && let Some(delay) = plans.peek().and_then(ties)
    {
        let reluctance = book.order.reluctance(problem);
        for tilt in TILTS {
            let goal = Goal {
                costs: Costs {
                    tilt,
                    reluctance: &reluctance,
                    delay,
                    ..COSTS
                },
                ..search.goal
            };
            if let Some((tilted, round)) = detour(search, goal, "choosing among ties")?
                && let Some(plan) = settled(&tilted, &round, run).next()
                && let Some(solution) = certify(&plan)?
            {
                return Ok(solution);
            }
        }
    }
    plans
        .find_map(|plan| certify(&plan).transpose())
        .unwrap_or(Err(StopReason::NotConverged))
}

/// If the plan may have ties, the delay with which to break them. A plan with none holds no more
/// slices in part than there are rows that bind. Short of that, a small book is still rid of needless
/// trades, but may spread the others over the years.
fn ties(plan: &Search) -> Option<f64> {
    let partial: usize = plan
        .clusters
        .iter()
        .map(|clusters| clusters.partly_held(plan.book.years))
        .sum();
    let binding = plan
        .duals
        .rows
        .iter()
        .filter(|&&price| price != 0.0)
        .count();
    if partial > binding {
        return Some(1.0);
    }
    (partial > 0 && plan.slices <= FEW_SLICES).then_some(0.0)
}
