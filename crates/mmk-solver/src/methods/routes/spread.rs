//! Sends each journey down its cheapest routes.
//!
//! Of the cheapest routes, only those with the fewest moves are used. With gradual ties a journey
//! is shared equally among their timings, so a single move that could come in any of four steps is
//! made a quarter at a time.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use crate::methods::forest::sparsify;
use crate::outcome::{Conflict, Run, SolveError, StopReason, Ties};
use crate::plan::Trade;
use crate::problem::Problem;

/// A share of the book that starts in one cell, and where it must end, if anywhere.
pub(super) struct Journey {
    pub from: usize,
    pub to: Option<usize>,
    pub share: f64,
}

/// Route costs tie within this part of their size. Rounding in the pairing's potentials can exceed
/// the first value, so a journey that finds no route tries the later ones.
const TIE_TOLERANCES: [f64; 3] = [1e-13, 1e-11, 1e-9];
/// A huge cost that is paid cancels against a potential, and leaves rounding of that size. So the
/// last tries are within these parts of the largest potential.
const CANCELLED: [f64; 2] = [1e-15, 1e-13];

/// The trades into each date.
pub(super) fn trades(
    problem: &Problem,
    holding: &[Vec<f64>],
    arrival: &[f64],
    journeys: &[Journey],
    run: &Run,
) -> Result<Vec<Vec<Trade>>, SolveError> {
    let onward = cheapest_onward(problem, holding, arrival, run)?;
    if journeys
        .iter()
        .any(|journey| onward.leaving[0][journey.from] == f64::INFINITY)
    {
        return Err(Conflict::of_forbidden_moves().into());
    }
    let finite = onward
        .leaving
        .iter()
        .flatten()
        .filter(|cost| cost.is_finite());
    let largest = finite.fold(problem.scale, |most, cost| cost.abs().max(most));
    let tries = (TIE_TOLERANCES
        .map(|tolerance| (tolerance, problem.scale))
        .into_iter())
    .chain(CANCELLED.map(|tolerance| (tolerance, largest)));
    let graphs: Vec<_> = tries
        .map(|(tolerance, size)| CheapestMoves::new(problem, &onward, tolerance, size))
        .collect();
    let mut search = Search::new(problem);
    let mut moved = vec![BTreeMap::new(); problem.years.len()];
    for journeys in journeys.chunk_by(|a, b| a.from == b.from) {
        run.check()?;
        let graph = graphs.iter().find(|graph| search.reach(graph, journeys));
        let graph = graph.ok_or(StopReason::NotConverged)?;
        for journey in journeys {
            search.send(graph, journey, run.options.ties, &mut moved);
        }
    }
    let step = |(date, moved): (usize, BTreeMap<(usize, usize), f64>)| {
        let trades = moved
            .into_iter()
            .map(|((from, to), share)| Trade { from, to, share })
            .collect();
        sparsify(problem, date, trades)
    };
    Ok(moved.into_iter().enumerate().map(step).collect())
}

/// The cheapest cost from each cell at each date to the end, net of the arrival price.
struct Onward {
    /// Counting the cost of holding at that date.
    arriving: Vec<Vec<f64>>,
    leaving: Vec<Vec<f64>>,
}

fn cheapest_onward(
    problem: &Problem,
    holding: &[Vec<f64>],
    arrival: &[f64],
    run: &Run,
) -> Result<Onward, StopReason> {
    let open = |cell: usize| {
        problem
            .target
            .as_ref()
            .is_none_or(|target| target[cell] > 0.0)
    };
    let end = (0..arrival.len()).map(|cell| {
        if open(cell) {
            -arrival[cell]
        } else {
            f64::INFINITY
        }
    });
    let mut leaving = vec![end.collect::<Vec<f64>>(); problem.years.len()];
    let mut arriving = leaving.clone();
    for date in (1..problem.years.len()).rev() {
        run.check()?;
        arriving[date] = leaving[date]
            .iter()
            .zip(&holding[date])
            .map(|(on, held)| on + held)
            .collect();
        leaving[date - 1] = problem.step(date).cheapest_into(&arriving[date]);
    }
    Ok(Onward { arriving, leaving })
}

/// For each step and cell, the cells that a cheapest route can go to next, found when first asked.
struct CheapestMoves<'a> {
    problem: &'a Problem,
    onward: &'a Onward,
    /// Costs tie within this part of their own size plus the next.
    tolerance: f64,
    size: f64,
    next: Vec<OnceCell<Vec<usize>>>,
}

impl<'a> CheapestMoves<'a> {
    fn new(problem: &'a Problem, onward: &'a Onward, tolerance: f64, size: f64) -> Self {
        let next = vec![OnceCell::new(); problem.years.len() * problem.cells.len()];
        Self {
            problem,
            onward,
            tolerance,
            size,
            next,
        }
    }

    fn allows(&self, date: usize, from: usize, to: usize) -> bool {
        self.problem.step(date).between(from, to) + self.onward.arriving[date][to]
            <= self.most(date, from)
    }

    fn most(&self, date: usize, from: usize) -> f64 {
        let least = self.onward.leaving[date - 1][from];
        least + self.tolerance * (least.abs() + self.size)
    }

    fn next(&self, date: usize, from: usize) -> &[usize] {
        self.next[date * self.problem.cells.len() + from].get_or_init(|| {
            let (step, most) = (self.problem.step(date), self.most(date, from));
            let totals = step
                .row(from)
                .iter()
                .zip(&self.onward.arriving[date])
                .enumerate();
            totals
                .filter(|&(_, (&cost, on))| step.weigh(cost) + on <= most)
                .map(|(to, _)| to)
                .collect()
        })
    }
}

/// How a cell is reached at some date, from the start of the search.
#[derive(Clone, Copy)]
struct Reached {
    /// The fewest moves that get there.
    moves: usize,
    /// The number of timings of those moves that stay put in the last step.
    by_staying: f64,
    /// The same for those that move in the last step, from the cell that offers most.
    by_moving: f64,
    from: usize,
}

struct Search {
    reached: Vec<Vec<Option<Reached>>>,
    /// The cells reached at each date.
    cells: Vec<Vec<usize>>,
}

impl Search {
    fn new(problem: &Problem) -> Self {
        let dates = problem.years.len();
        Self {
            reached: vec![vec![None; problem.cells.len()]; dates],
            cells: vec![Vec::new(); dates],
        }
    }

    /// Whether cheapest routes reach the ends of journeys that share a start. Where everything
    /// ties, one move is enough, so the search allows few moves at first.
    fn reach(&mut self, graph: &CheapestMoves, journeys: &[Journey]) -> bool {
        let last = self.cells.len() - 1;
        [1, 2, 4, last].into_iter().any(|most_moves| {
            self.explore(graph, journeys[0].from, most_moves);
            journeys
                .iter()
                .all(|journey| self.end_of(journey).is_some())
        })
    }

    fn end_of(&self, journey: &Journey) -> Option<usize> {
        let last = self.cells.len() - 1;
        match journey.to {
            Some(to) => self.reached[last][to].map(|_| to),
            None => self.cells[last]
                .iter()
                .copied()
                .min_by_key(|&cell| self.reached[last][cell].map(|way| way.moves)),
        }
    }

    fn explore(&mut self, graph: &CheapestMoves, start: usize, most_moves: usize) {
        for (cells, reached) in self.cells.iter_mut().zip(&mut self.reached) {
            cells.drain(..).for_each(|cell| reached[cell] = None);
        }
        self.cells[0].push(start);
        self.reached[0][start] = Some(Reached {
            moves: 0,
            by_staying: 1.0,
            by_moving: 0.0,
            from: start,
        });
        for date in 1..self.cells.len() {
            for index in 0..self.cells[date - 1].len() {
                let from = self.cells[date - 1][index];
                let Some(way) = self.reached[date - 1][from] else {
                    continue;
                };
                if way.moves < most_moves {
                    graph
                        .next(date, from)
                        .iter()
                        .for_each(|&to| self.extend(date, from, to, way));
                } else if graph.allows(date, from, from) {
                    self.extend(date, from, from, way);
                }
            }
        }
    }

    fn extend(&mut self, date: usize, from: usize, to: usize, way: Reached) {
        let moves = way.moves + usize::from(from != to);
        let fresh = Reached {
            moves,
            by_staying: 0.0,
            by_moving: 0.0,
            from,
        };
        let known = self.reached[date][to].get_or_insert_with(|| {
            self.cells[date].push(to);
            fresh
        });
        if moves < known.moves {
            *known = fresh;
        }
        let timings = way.by_staying + way.by_moving;
        if moves == known.moves && from == to {
            known.by_staying = timings;
        } else if moves == known.moves && timings > known.by_moving {
            (known.by_moving, known.from) = (timings, from);
        }
    }

    /// Walks a journey back from its end, adding its moves to `moved`.
    fn send(
        &self,
        graph: &CheapestMoves,
        journey: &Journey,
        ties: Ties,
        moved: &mut [BTreeMap<(usize, usize), f64>],
    ) {
        let steps = graph.problem.last_date();
        // Rare timings would only make tiny trades, so they join the common ones.
        let least_part = match ties {
            Ties::Gradual => journey.share / (4 * steps) as f64,
            Ties::Any => journey.share,
        };
        let mut held: BTreeMap<usize, f64> = self
            .end_of(journey)
            .map(|end| (end, journey.share))
            .into_iter()
            .collect();
        for date in (1..=steps).rev() {
            for (cell, share) in std::mem::take(&mut held) {
                let Some(way) = self.reached[date][cell] else {
                    continue;
                };
                let mut moving = share * way.by_moving / (way.by_moving + way.by_staying);
                if moving.min(share - moving) < least_part {
                    moving = if way.by_moving > way.by_staying {
                        share
                    } else {
                        0.0
                    };
                }
                if moving > 0.0 {
                    *moved[date].entry((way.from, cell)).or_default() += moving;
                    *held.entry(way.from).or_default() += moving;
                }
                if moving < share {
                    *held.entry(cell).or_default() += share - moving;
                }
            }
        }
    }
}
