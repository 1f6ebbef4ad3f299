//! The main loop: solve the master, price every slice, refine the clusters, and again.

use std::ops::Range;

use rayon::prelude::*;

use super::book::{Book, Line, Narrow};
use super::clusters::{Clusters, Costs, Ring};
use super::lead::Lead;
use super::master::{Chains, Master, RISK};
use super::pricing::{BANDS, Regret};
use super::scenarios::Scenarios;
use super::slices::Piece;
use crate::outcome::{Run, StopReason};

const MOST_ROUNDS: usize = 400;
/// Up to this many slices, each is a cluster of its own from the start.
pub(super) const FEW_SLICES: usize = 1_000;
/// A breach of the rows that is below this, in all, is the method's own error.
pub(super) const NO_BREACH: f64 = 1e-10;
/// As near as the arithmetic usually gets, as a part of the objective and in itself.
const FULL_ACCURACY: (f64, f64) = (1e-11, 1e-13);
/// A large book's clusters are fine enough at this part of the gap that is asked for.
const ENOUGH: f64 = 0.03;
/// A master is solved to this part of the last gap: any nearer, the clusters are the larger error.
const MASTER_ERROR: f64 = 0.02;
/// A master that stalls with an error above this part of its objective is started again.
const STALLED_SHORT: f64 = 1e-8;
/// The slices that stand alone: so many, and so many for each year, and at least this part of all.
const ALONE: (f64, f64, f64) = (200.0, 10.0, 3e-4);
/// Each ring around them reaches this many times as many slices.
const RING_GROWTH: f64 = 3.0;
/// Below this relative gap the prices move too little for the furthest slices to matter.
const FREEZING_GAP: f64 = 1e-2;
/// Clusters are merged until there have been this many setbacks, or this many masters.
const MERGING: (usize, usize) = (3, 40);
/// When a narrow family is broken, those within this part of their bounds are taken in with it.
const NEARLY_BROKEN: f64 = 0.1;
/// A rough master's rows have slacks this large, even where its plan keeps them.
const NEARLY_KEPT: f64 = 1e-4;
/// An objective counts as at least this large.
const LEAST_OBJECTIVE: f64 = 1e-4;

/// What the search minimises.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    pub costs: Costs<'a>,
    /// The price of breaking a hard row.
    pub penalty: f64,
    /// Which rules may give, where some must not.
    pub elastic: Option<&'a [bool]>,
    /// What is added to each hard row's bound.
    pub loosening: f64,
}

/// A master that has been solved, and what pricing then found.
pub(super) struct Round {
    pub master: Master,
    /// Each piece's sets of chains. The sectors' come after them.
    pub spans: Vec<Range<usize>>,
    /// About the most by which the objective can be above the whole problem's optimum.
    pub gap: f64,
    /// Whether its plan keeps the rows, and the scenarios, that the master did not have.
    pub is_whole: bool,
}

/// What a search knows of the prices.
#[derive(Clone, Default)]
pub(super) struct Duals {
    pub rows: Vec<f64>,
    /// By year, then sector.
    pub sector_shares: Vec<Vec<f64>>,
    pub risks: Vec<crate::proof::RiskFloor>,
}

#[derive(Clone)]
pub(super) struct Search<'a> {
    pub book: &'a Book<'a>,
    pub pieces: &'a [Piece],
    pub goal: Goal<'a>,
    pub clusters: Vec<Clusters>,
    /// The book's lines, then those of the narrow families taken in.
    pub lines: Vec<Line>,
    dormant: Vec<&'a Narrow>,
    pub scenarios: Vec<Option<Scenarios<'a>>>,
    /// From the last master that was solved.
    pub duals: Duals,
    run: &'a Run<'a>,
    pub stage: &'static str,
    /// Whether the last plan is known to keep the limits, or nearly.
    pub keeps_limits: bool,
    rounds: usize,
    /// The last relative gap, for the observer.
    last_gap: Option<f64>,
    /// A relative gap at which the clusters are fine enough.
    pub enough: f64,

    pub slices: usize,
}

impl<'a> Search<'a> {
    pub fn new(book: &'a Book<'a>, pieces: &'a [Piece], goal: Goal<'a>, run: &'a Run<'a>) -> Self {
        let slices: usize = pieces.iter().map(|piece| piece.slices.len()).sum();
        let today: Vec<f64> = book
            .problem
            .roster
            .sectors
            .iter()
            .map(|sector| sector.share)
            .collect();
        let scenarios = (0..book.years)
            .into_par_iter()
            .map(|year| Scenarios::new(book, year, &today));
        let scenarios: Vec<_> = scenarios.collect();
        let mut lines = book.lines.clone();
        for (year, scenarios) in scenarios.iter().enumerate() {
            let Some(scenarios) = scenarios else { continue };
            book.sectors
                .iter()
                .for_each(|sector| lines[sector.copy * book.years + year] = Line::Equal(0.0));
            if let Line::Rule { rhs, unit, .. } = &mut lines[RISK * book.years + year] {
                (*rhs, *unit) = (*rhs / scenarios.unit, scenarios.unit);
            }
        }
        Self {
            book,
            pieces,
            goal,
            clusters: pieces
                .par_iter()
                .map(|piece| Clusters::new(book, piece, slices <= FEW_SLICES))
                .collect(),
            duals: Duals {
                rows: vec![0.0; lines.len()],
                ..Duals::default()
            },
            lines,
            dormant: book.narrow.iter().collect(),
            scenarios,
            run,
            stage: "optimising",
            keeps_limits: false,
            rounds: 0,
            last_gap: None,
            enough: if slices <= FEW_SLICES {
                0.0
            } else {
                ENOUGH * run.options.tolerance
            },

            slices,
        }
    }

    /// The size against which a gap in the master's objective is measured.
    pub fn size(&self, objective: f64) -> f64 {
        (objective + self.goal.costs.weight * self.book.constant)
            .abs()
            .max(LEAST_OBJECTIVE)
    }

    /// Goes on until the plan is the whole problem's optimum, or `is_enough` says so.
    pub fn converge(&mut self, is_enough: &dyn Fn(&Round) -> bool) -> Result<Round, StopReason> {
        let (mut gap, mut least, mut setbacks) = (f64::INFINITY, f64::INFINITY, 0);
        if self.goal.costs.tilt > 0.0 || self.goal.loosening > 0.0 {
            // The clusters are those of a goal that is all but the same.
            gap = 0.0;
        }
        for _ in 0..MOST_ROUNDS {
            let mut round = self.master(self.attempts()[0]);
            let counts = loop {
                self.solve(&mut round, gap)?;
                let counts = self.price(&mut round);
                let error = round.master.error();
                let size = self.size(round.master.objective());
                self.keeps_limits = round.is_whole && round.master.breach() < NEARLY_KEPT;
                self.last_gap = Some(round.gap / size);
                let is_exact = round.master.is_stalled || error <= full_accuracy(size);
                let is_best =
                    round.gap <= (4.0 * error.max(full_accuracy(size))).max(self.enough * size);
                // By then a small book's slices all stand alone, and the checker's gap is the sharper.
                let is_final = is_best || self.slices <= FEW_SLICES && setbacks > 2 * MERGING.0;
                if is_enough(&round) || round.is_whole && is_final && is_exact {
                    return Ok(round);
                }
                gap = round.gap;
                if !(round.is_whole && is_best) {
                    break counts;
                }
                // Only the master is short of the optimum, so it goes on.
                gap = 0.01 * error;
            };
            // Merging forgets what earlier prices taught, and rough prices may teach nothing new. With
            // neither, the search must end.
            let is_setback = round.is_whole && gap > 0.7 * least;
            setbacks += usize::from(is_setback);
            least = if round.is_whole {
                least.min(gap)
            } else {
                f64::INFINITY
            };
            if is_setback {
                gap = gap.min(round.master.error());
            }
            self.refine(&round, &counts, setbacks);
        }
        Err(StopReason::NotConverged)
    }

    /// Solves the master well enough to improve on a round that had `gap`, and takes its answer.
    fn solve(&mut self, round: &mut Round, gap: f64) -> Result<(), StopReason> {
        self.rounds += 1;
        let goal = |objective| {
            let size = self.size(objective);
            (MASTER_ERROR * gap.min(size)).max(full_accuracy(size))
        };
        let check = || self.run.report(self.stage, self.rounds, self.last_gap);
        check()?;
        round.master.solve(&goal, &check)?;
        for attempt in self.attempts().into_iter().skip(1) {
            if round.master.is_stalled
                && round.master.error() > STALLED_SHORT * self.size(round.master.objective())
            {
                let mut again = self.master(attempt);
                again.master.solve(&goal, &check)?;
                if again.master.error() < round.master.error() {
                    *round = again;
                }
            }
        }
        let (master, years) = (&round.master, self.book.years);
        let mut sector_shares = vec![Vec::new(); years];
        for sector in &master.chains[master.chains.len() - self.book.sectors.len()..] {
            sector_shares
                .iter_mut()
                .zip(sector.holdings(0))
                .for_each(|(shares, share)| shares.push(share));
        }
        let mut risks = vec![Default::default(); years];
        for ((year, scenarios, _), tail) in self.tail_years().zip(&master.tails) {
            risks[year] = scenarios.floor(&tail.pulls());
        }
        self.duals = Duals {
            rows: master.exact_prices(),
            sector_shares,
            risks,
        };
        let blur = (master.error() / self.size(master.objective()))
            .sqrt()
            .clamp(1e-6, 0.05);
        self.adopt(round, &round.master.chains, blur);
        Ok(())
    }

    /// Takes the plan of `chains`, which are laid out as the round's master's are.
    pub fn adopt(&mut self, round: &Round, chains: &[Chains], blur: f64) {
        for ((clusters, piece), span) in self.clusters.iter_mut().zip(self.pieces).zip(&round.spans)
        {
            clusters.adopt(self.book, piece, &chains[span.clone()], blur);
        }
    }

    /// Gives every slice its verdict at these prices.
    fn regret(&mut self, prices: &[f64]) -> Regret {
        let (book, costs) = (self.book, self.goal.costs);
        let typical_width = (book.order.cells.len() as f64).recip();
        let price = |(clusters, piece): (&mut Clusters, &Piece)| {
            let charges = clusters.charges(book, piece, costs, prices);
            clusters.price(piece, &charges, typical_width)
        };
        let regrets: Vec<Regret> = self
            .clusters
            .par_iter_mut()
            .zip(self.pieces)
            .map(price)
            .collect();
        let (mut counts, mut total, mut open) = (vec![0; BANDS], 0.0, 0.0_f64);
        for regret in regrets {
            (total, open) = (total + regret.total, open.max(regret.open));
            counts
                .iter_mut()
                .zip(regret.counts)
                .for_each(|(count, more)| *count += more);
        }
        Regret {
            total,
            open,
            counts,
        }
    }

    /// Sets the round's gap, and returns the number of slices whose margin is in each band.
    fn price(&mut self, round: &mut Round) -> Vec<u32> {
        let (book, prices) = (self.book, &round.master.prices);
        let Regret {
            total,
            open,
            counts,
        } = self.regret(prices);
        // In any one year the open slices can take no more than the whole book.
        round.gap = round.master.error() + total.max(0.0) + open * book.years as f64;
        round.is_whole = !self
            .dormant
            .par_iter()
            .any(|narrow| self.breaks(narrow, 0.0));
        for (year, scenarios, cost) in self.tail_years() {
            let error = scenarios.error(&self.duals.sector_shares[year]);
            round.gap += error * (cost + prices[RISK * book.years + year]);
            round.is_whole &= error <= 1e-10;
        }
        counts
    }

    /// The piece that holds a place.
    fn piece_of(&self, place: usize) -> usize {
        self.pieces
            .partition_point(|piece| piece.places.end <= place)
    }

    /// Whether the plan comes within `near` of a narrow family's bound, as a part of it.
    fn breaks(&self, narrow: &Narrow, near: f64) -> bool {
        let mut sums = vec![0.0; self.book.years];
        for term in &narrow.terms {
            let at = self.piece_of(term.place);
            let (piece, clusters) = (&self.pieces[at], &self.clusters[at]);
            sums[term.year] += term.entry
                * clusters.share(
                    piece,
                    term.place - piece.places.start,
                    term.year,
                    sums.len(),
                );
        }
        let is_broken = |(line, sum): (&Line, f64)| match *line {
            Line::Rule { rhs, .. } => sum > rhs - near * rhs.abs() + 1e-13,
            _ => false,
        };
        narrow.lines.iter().zip(sums).any(is_broken)
    }

    /// Begins from the clusters that suit a like problem's prices, and the narrow families that have any.
    pub fn follow(&mut self, lead: &Lead) {
        let by_rule = lead.by_rule(self.book.problem);
        if self.slices <= FEW_SLICES || by_rule.iter().all(|&price| price == 0.0) {
            return;
        }
        let is_priced =
            |line: &Line| matches!(*line, Line::Rule { rule, .. } if by_rule[rule] > 0.0);
        self.take_in(|_, narrow| narrow.lines.iter().any(is_priced));
        let price = |(row, line): (usize, &Line)| match *line {
            Line::Absent => 0.0,
            Line::Equal(_) => lead.of_sum(row),
            Line::Rule { rule, unit, .. } => by_rule[rule] * unit,
        };
        let prices: Vec<f64> = self.lines.iter().enumerate().map(price).collect();
        for clusters in &mut self.clusters {
            clusters.plan_nothing(self.book.years);
        }
        let counts = self.regret(&prices).counts;
        self.regroup(&counts, 0, false);
    }

    fn refine(&mut self, round: &Round, counts: &[u32], setbacks: usize) {
        if !round.is_whole {
            self.take_in(|search, narrow| search.breaks(narrow, NEARLY_BROKEN));
            self.refine_scenarios();
        }
        let is_near =
            round.is_whole && round.gap < FREEZING_GAP * self.size(round.master.objective());
        self.regroup(counts, setbacks, is_near);
    }

    fn regroup(&mut self, counts: &[u32], setbacks: usize, is_near: bool) {
        let alone = (ALONE.0 + ALONE.1 * self.book.years as f64).max(ALONE.2 * self.slices as f64);
        let alone = alone * (1 + setbacks) as f64;
        let mut below = 0.0;
        let ring = |&count: &u32| {
            below += f64::from(count);
            match (below / alone).log(RING_GROWTH).ceil() as u8 {
                0 => Ring::Alone,
                ring @ 1..=2 => Ring::Near(ring),
                4.. if is_near => Ring::Frozen,
                _ => Ring::Far,
            }
        };
        let rings: Vec<Ring> = counts.iter().map(ring).collect();
        let may_merge = setbacks < MERGING.0 && self.rounds < MERGING.1;
        let pieces = self.clusters.par_iter_mut().zip(self.pieces);
        pieces.for_each(|(clusters, piece)| clusters.refine(piece, &rings, may_merge));
    }

    /// Gives the master the narrow families that are wanted.
    fn take_in(&mut self, is_wanted: impl Fn(&Self, &Narrow) -> bool + Sync) {
        let dormant = std::mem::take(&mut self.dormant);
        let (wanted, dormant): (Vec<&Narrow>, _) = dormant
            .into_par_iter()
            .partition(|narrow| is_wanted(self, narrow));
        self.dormant = dormant;
        let mut terms = vec![Vec::new(); self.pieces.len()];
        for narrow in wanted {
            let family = self.lines.len() / self.book.years;
            self.lines.extend(&narrow.lines);
            narrow
                .terms
                .iter()
                .for_each(|&term| terms[self.piece_of(term.place)].push((term, family)));
        }
        self.duals.rows.resize(self.lines.len(), 0.0);
        for ((clusters, piece), terms) in self.clusters.iter_mut().zip(self.pieces).zip(terms) {
            if !terms.is_empty() {
                clusters.add_terms(piece, terms);
            }
        }
    }

    fn refine_scenarios(&mut self) {
        for (scenarios, shares) in self.scenarios.iter_mut().zip(&self.duals.sector_shares) {
            if let Some(scenarios) = scenarios
                .as_mut()
                .filter(|scenarios| scenarios.error(shares) > 1e-12)
            {
                scenarios.refine(shares);
            }
        }
    }
}

fn full_accuracy(size: f64) -> f64 {
    (FULL_ACCURACY.0 * size).max(FULL_ACCURACY.1)
}
