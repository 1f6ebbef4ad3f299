//! Chooses which moves the program holds.
//!
//! An optimal plan uses a few moves for each cell, out of that number squared in each step. The
//! program starts with some for each cell. At each iteration every other move is priced, the
//! promising ones join, and those priced far out of use leave.

use rayon::prelude::*;

use super::interior::Iterate;
use super::model::Model;
use super::program::{Ends, Layout, Program};
use super::wide::widely;
use crate::outcome::{Run, StopReason};
use crate::plan::Trade;

/// A move joins if it would carry this part of the flow at the smaller of its ends.
const WORTHWHILE: f64 = 0.3;
/// Moves leave a node only while together they carry less than this part of its flow,
const NEGLIGIBLE: f64 = 0.08;
/// and join it until they carry this part. Otherwise all would join the one whose price is best.
const MOST_ADDED: f64 = 0.5;
/// Once a cell has chosen where to move, that looks dearer to the others by this part of its gain,
/// so that they do not all choose alike.
const OUTBID: f64 = 0.25;
/// A move is held until it misses by this many times a near miss, so that it does not come and go.
const FAR_MISS: f64 = 2.0;
/// Moves within this part of a typical cost of breaking even are held even if they carry nothing:
/// they keep the prices from drifting.
const NEAR_MISS: f64 = 0.02;
/// With more cells than this they lie closer together, and so must a near miss.
const NEAR_MISS_CELLS: f64 = 300.0;
/// A cell starts with a move to one within this part of a sector from it, and the move back.
const NEARBY: f64 = 0.5;
/// Early on, moves are near misses if they would carry this part of an even share.
const EARLY_NEAR_MISS: f64 = 1.0;
/// Below this gap, a tied move would only disturb the iterate, and is left out.
const LATE_GAP: f64 = 1e-3;
/// A move this many times dearer than a typical one starts outside, as it would ruin the scaling.
const PROHIBITIVE: f64 = 1e7;
/// With no more cells than this, the program holds every move from the start.
const FEW_CELLS: usize = 16;
/// Fewer moves than this are priced sooner than another thread wakes.
const MOVES_PER_TASK: usize = 400_000;

/// The cost of a move in the program's units.
fn cost(model: &Model, layout: &Layout, ends: Ends) -> f64 {
    if model.trades_with_ground() {
        return 0.0;
    }
    let (date, from, to) = layout.locate(ends);
    model.problem.step(date).between(from, to) * model.cost_factor
}

pub(super) fn add_moves(model: &Model, program: &mut Program, moves: &[Ends]) {
    let layout = &program.frame.layout;
    (program.cost).extend(moves.iter().map(|&ends| cost(model, layout, ends)));
    program.ends.extend(moves);
}

/// The moves to start from: the `suggested` trades in every step, and for each cell one to a cell
/// near it in the standard order, and one to anywhere, which keeps the network connected.
pub(super) fn starting_moves(model: &Model, layout: &Layout, suggested: &[Trade]) -> Vec<Ends> {
    let (problem, cells) = (model.problem, layout.cells);
    if model.trades_with_ground() {
        return sales_and_purchases(model, layout);
    }
    let mut pairs: Vec<_> = suggested
        .iter()
        .map(|trade| (trade.from, trade.to))
        .collect();
    let span = (cells / problem.sectors.len()).max(4) as f64;
    for cell in 0..cells {
        if cells <= FEW_CELLS {
            pairs.extend((0..cells).map(|other| (cell, other)));
            continue;
        }
        let offset = (cell as f64 * 0.618_033_988_75).fract();
        let near = (cell + 1 + (offset * NEARBY * span) as usize) % cells;
        pairs.extend([
            (cell, near),
            (near, cell),
            (cell, (offset * cells as f64) as usize),
        ]);
    }
    pairs.sort_unstable();
    pairs.dedup();
    let mut moves = Vec::new();
    for date in 1..=layout.steps {
        let (step, first) = (problem.step(date), moves.len());
        let ends = |(from, to)| Ends::new(layout.departure(date, from), layout.arrival(date, to));
        let allowed = |&(from, to): &(usize, usize)| {
            from != to
                && model.open[date - 1][from]
                && model.open[date][to]
                && step.between(from, to) * model.cost_factor < PROHIBITIVE
        };
        moves.extend(pairs.iter().copied().filter(allowed).map(ends));
        // A matrix may forbid all of those, and its cheap moves may be anywhere.
        let is_patchy = model.open[date - 1..=date]
            .iter()
            .flatten()
            .any(|open| !open);
        let rounds = if step.formula.is_none() {
            3
        } else {
            usize::from(is_patchy && cells > FEW_CELLS)
        };
        for _ in 0..rounds {
            let free = vec![0.0; cells];
            let found = cheapest_outside(
                model,
                layout,
                date,
                [&free, &free],
                &moves[first..],
                PROHIBITIVE,
            );
            moves.extend(found.into_iter().map(|found| found.1));
        }
    }
    moves
}

fn sales_and_purchases(model: &Model, layout: &Layout) -> Vec<Ends> {
    let open = |date: usize| (0..layout.cells).filter(move |&cell| model.open[date][cell]);
    let in_step = |date: usize| {
        let sales = open(date - 1)
            .map(move |cell| Ends::new(layout.departure(date, cell), layout.ground()));
        sales.chain(
            open(date).map(move |cell| Ends::new(layout.ground(), layout.arrival(date, cell))),
        )
    };
    (1..=layout.steps).flat_map(in_step).collect()
}

/// The best moves outside the program, with their reduced costs.
pub(super) struct Offers(Vec<(f64, Ends)>);

impl Offers {
    pub fn at(model: &Model, at: &Iterate, run: &Run) -> Result<Self, StopReason> {
        let layout = at.program.layout();
        let mut inside = vec![Vec::new(); layout.steps];
        for ends in at.program.moves() {
            inside[(ends.tail / (2 * layout.cells as u32)) as usize].push(*ends);
        }
        let ceiling = near_miss(at);
        let in_step = |(step, inside): (usize, &Vec<Ends>)| {
            let firsts = [layout.departure(step + 1, 0), layout.arrival(step + 1, 0)];
            let prices = firsts.map(|first| &at.point.y[first..][..layout.cells]);
            run.check()
                .map(|()| cheapest_outside(model, layout, step + 1, prices, inside, ceiling))
        };
        let steps =
            (inside.par_iter().enumerate()).with_min_len(MOVES_PER_TASK / layout.cells.pow(2));
        let found: Vec<_> = steps.map(in_step).collect::<Result<_, _>>()?;
        Ok(Self(found.concat()))
    }

    /// About the most that a unit could gain by one of them. It is 0 only if none gains anything.
    pub fn overlooked(&self) -> f64 {
        self.0.iter().fold(0.0, |most, offer| most.max(-offer.0))
    }

    /// Brings the promising ones in, and takes hopeless moves out.
    pub fn admit(self, model: &Model, at: &mut Iterate, may_drop: bool) {
        let frame = at.program.frame.clone();
        // The flow through each node: stays and moves lead from an even layer to the next.
        let mut flow = vec![0.0; frame.layout.ground() + 1];
        for (ends, x) in at.program.ends.iter().zip(&at.point.x) {
            if (ends.tail / frame.layout.cells as u32).is_multiple_of(2) && ends.head > ends.tail {
                flow[ends.tail as usize] += x;
                flow[ends.head as usize] += x;
            }
        }
        let gap = at.gap();
        let mean_product = gap / at.pairs();
        // On the central path a move carries the mean product over its reduced cost.
        let through = |ends: Ends| flow[ends.tail as usize].min(flow[ends.head as usize]);
        // What may still be taken from each node, or added to it.
        let allowance = |part: f64| flow.iter().map(|flow| part * flow).collect::<Vec<_>>();
        if may_drop && frame.layout.cells > FEW_CELLS {
            let (mut left, far) = (allowance(NEGLIGIBLE), FAR_MISS * near_miss(at));
            at.retain_moves(|ends, x, z, reduced| {
                let (tail, head) = (ends.tail as usize, ends.head as usize);
                // One that gains at these prices must stay, or nothing would count against them.
                let keep = (x > left[tail].min(left[head])) | (z < far) | (reduced < 0.0);
                let lost = f64::from(!keep) * x;
                left[tail] -= lost;
                left[head] -= lost;
                keep
            });
        }
        let break_even = |ends: Ends| mean_product / (WORTHWHILE * through(ends));
        let (mut offers, mut left) = (self.0, allowance(MOST_ADDED));
        offers.retain(|&(reduced, ends)| {
            let is_tie = gap < LATE_GAP && reduced.abs() < mean_product.sqrt();
            reduced < break_even(ends).max(least_miss(at)) && !is_tie
        });
        offers.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (reduced, ends) in offers {
            let (tail, head) = (ends.tail as usize, ends.head as usize);
            if left[tail].min(left[head]) > 0.0 {
                let z = reduced.abs().max(break_even(ends).min(1.0));
                let x = mean_product / z;
                left[tail] -= x;
                left[head] -= x;
                at.add_move(ends, cost(model, &frame.layout, ends), x, z);
            }
        }
    }
}

/// The reduced cost below which a move is worth a look.
fn near_miss(at: &Iterate) -> f64 {
    let cells = at.program.layout().cells as f64;
    (at.gap() / at.pairs() * cells / EARLY_NEAR_MISS).max(least_miss(at))
}

fn least_miss(at: &Iterate) -> f64 {
    NEAR_MISS * (NEAR_MISS_CELLS / at.program.layout().cells as f64).min(1.0)
}

/// In one step, a move of about the least reduced cost from each cell and into each cell, among
/// those not `inside`, with that cost, where it is below `ceiling`. `prices` are the departures' and
/// arrivals'.
fn cheapest_outside(
    model: &Model,
    layout: &Layout,
    date: usize,
    prices: [&[f64]; 2],
    inside: &[Ends],
    ceiling: f64,
) -> Vec<(f64, Ends)> {
    let (step, cells) = (model.problem.step(date), layout.cells);
    let (departures, arrivals) = (layout.departure(date, 0), layout.arrival(date, 0));
    // Each cell's moves, as a linked list.
    let (mut firsts, mut nexts) = (vec![usize::MAX; cells], Vec::with_capacity(inside.len()));
    for (place, ends) in inside.iter().enumerate() {
        nexts.push(std::mem::replace(
            &mut firsts[ends.tail as usize - departures],
            place,
        ));
    }
    let open = prices[1].iter().zip(&model.open[date]);
    let onward: Vec<f64> = open
        .map(|(&price, &open)| if open { price } else { f64::INFINITY })
        .collect();
    let factor = step.weight * model.cost_factor;
    let reduced =
        |from: usize, to: usize| factor * step.row(from)[to] + onward[to] - prices[0][from];
    let (mut masked, mut best_into) = (onward.clone(), vec![f64::MAX; cells]);
    let mut bid = onward.clone();
    let mut best_from = vec![None; cells];
    widely(
        #[inline(always)]
        || {
            for from in (0..cells).filter(|&from| model.open[date - 1][from]) {
                let places =
                    std::iter::successors(Some(firsts[from]), |&place| nexts.get(place).copied());
                let held = places.map(|place| {
                    inside
                        .get(place)
                        .map_or(from, |ends| ends.head as usize - arrivals)
                });
                held.clone().for_each(|to| masked[to] = f64::INFINITY);
                let (row, price) = (step.row(from), prices[0][from]);
                let least = scan(row, factor, &masked, price, from, &mut best_into);
                held.for_each(|to| masked[to] = bid[to]);
                best_from[from] = tag(least);
                if let Some(to) = best_from[from].filter(|_| least < 0.0) {
                    bid[to] -= OUTBID * least;
                    masked[to] = bid[to];
                }
            }
        },
    );
    let out = (0..cells).filter_map(|from| Some((from, best_from[from]?)));
    let into = (0..cells).filter_map(|to| Some((tag(best_into[to])?, to)));
    let pairs = out.chain(into.filter(|&(from, to)| best_from[from] != Some(to)));
    let priced = pairs.map(|(from, to)| {
        (
            reduced(from, to),
            Ends::new(departures + from, arrivals + to),
        )
    });
    priced.filter(|found| found.0 < ceiling).collect()
}

/// The last bits of a reduced cost are replaced by a cell's index, so that a plain minimum finds both.
/// There are at most 5,000 cells.
const TAG: u64 = (1 << 13) - 1;

fn tag(least: f64) -> Option<usize> {
    (least < f64::MAX).then_some((least.to_bits() & TAG) as usize)
}

/// Returns the least reduced cost out of a cell, tagged with where it leads, and lowers the least
/// into each cell, tagged with where it comes from. A forbidden move gives infinity or NaN, neither
/// of which is less than anything.
#[inline(always)]
fn scan(
    costs: &[f64],
    factor: f64,
    onward: &[f64],
    price: f64,
    from: usize,
    best_into: &mut [f64],
) -> f64 {
    let less = |a: f64, b: f64| if a < b { a } else { b };
    let visit = |cost: f64, onward: f64, to: u64, into: &mut f64, least: &mut f64| {
        let bits = (factor * cost + onward - price).to_bits() & !TAG;
        // With `less`, this would be compiled to a masked store, which some processors make slowly.
        *into = into.min(f64::from_bits(bits | from as u64));
        *least = less(f64::from_bits(bits | to), *least);
    };
    let ((costs, last_costs), (onward, last_onward)) =
        (costs.as_chunks::<8>(), onward.as_chunks::<8>());
    let (best_into, last_into) = best_into.as_chunks_mut::<8>();
    let (mut least, mut cells) = ([f64::MAX; 8], [0, 1, 2, 3, 4, 5, 6, 7]);
    for ((costs, onward), into) in costs.iter().zip(onward).zip(best_into) {
        let (costs, onward, mut lowered) = (*costs, *onward, *into);
        for lane in 0..8 {
            visit(
                costs[lane],
                onward[lane],
                cells[lane],
                &mut lowered[lane],
                &mut least[lane],
            );
            cells[lane] += 8;
        }
        *into = lowered;
    }
    let mut least = least.into_iter().fold(f64::MAX, less);
    for (((&cost, &onward), into), to) in last_costs
        .iter()
        .zip(last_onward)
        .zip(last_into)
        .zip(cells[0]..)
    {
        visit(cost, onward, to, into, &mut least);
    }
    least
}
