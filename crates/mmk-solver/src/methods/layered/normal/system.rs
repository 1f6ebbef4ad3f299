//! Finds the change in the columns that supplies given amounts to the rows.
//!
//! Most moves weigh far too little to matter, and it is they that make a factor dense. So they are
//! left out of it, and conjugate gradients make up for them. However soon those stop, the last
//! residual is supplied through the columns that were kept, so the rows are always met.

use itertools::Itertools;
use otrisk_linalg::{add_scaled, dot};

use super::blocks::Blocks;
use super::risk_rows::RiskRows;
use super::thin::Thin;
use super::thinning::worth_keeping;
use crate::methods::layered::program::{Ends, Program, sparse_dot};
use crate::outcome::{Run, StopReason};

const MOST_GRADIENT_STEPS: usize = 40;
/// An omitted move that carries this many times the factor's whole load is kept: from the next
/// factorisation on, and at once.
const OVERLOAD: (f64, f64) = (1.0, 1e7);
const NEEDED_AT_ONCE: usize = 12;
const MOST_REPAIRS: usize = 5;
/// The moves for each cell that the first factor keeps beyond a spanning tree.
const FIRST_SPARE: f64 = 3.0;
/// So many more cost next to nothing, whatever the size.
const FREE_SPARE: f64 = 200.0;
/// What the work of the gradients counts for, against that of a factorisation.
const GRADIENT_WEIGHT: f64 = 0.7;
/// With no more moves than this, factoring them all is as quick as choosing among them.
const FEW_MOVES: usize = 900;

/// A column that is in one row only, and so can make up whatever that row lacks.
#[derive(Debug, Clone, Copy)]
pub(in crate::methods::layered) struct Slack {
    pub row: usize,
    pub column: usize,
    pub entry: f64,
}

/// A factorisation. Its memory is reused by the next.
#[derive(Default)]
pub(in crate::methods::layered) struct Normal {
    weights: Vec<f64>,
    risks: Vec<RiskRows>,
    /// The rows that are left to their slacks.
    loose: Vec<Slack>,
    /// The moves left out of the factor, with their columns and weights.
    omitted: Vec<(Ends, u32, f64)>,
    /// What each of those lacked in the last supply.
    owed: Vec<f64>,
    /// Moves that are kept however little they weigh.
    needed: Vec<Ends>,
    thin: Thin,
    blocks: Option<Blocks>,
    /// How many moves the factor keeps beyond a spanning tree.
    spare: f64,
    /// Steps of conjugate gradients since it was made.
    gradient_steps: usize,
}

impl Normal {
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The `loose` rows are left out: their prices will not change, and their slacks meet them.
    pub fn factor(
        &mut self,
        program: &Program,
        weights: Vec<f64>,
        loose: &[Slack],
        run: &Run,
    ) -> Result<(), StopReason> {
        self.weights = weights;
        loose.clone_into(&mut self.loose);
        self.balance(program);
        self.factor_kept(program, run)
    }

    fn factor_kept(&mut self, program: &Program, run: &Run) -> Result<(), StopReason> {
        let (layout, mut kept) = (program.layout(), self.weights.clone());
        let risks = (layout.risks.iter()).map(|place| RiskRows::new(program, place, &mut kept));
        self.risks = (risks.collect::<Result<_, _>>()).map_err(|_| StopReason::NotConverged)?;
        let mut loose = self.loose.iter().map(|slack| slack.row).peekable();
        let is_tight = |row: &usize| loose.next_if_eq(row).is_none();
        let sides: Vec<usize> = layout.side_rows().filter(is_tight).collect();

        // The thin factor treats the side rows as dense, which many years make too dear.
        let ports = (program.moves().len()).min(layout.ground() / 2);
        let side_work = sides.len().pow(2) * (ports + sides.len() / 3);
        self.omitted.clear();
        if Blocks::work(program).is_some_and(|work| work < side_work) {
            let blocks = self.blocks.get_or_insert_default();
            return blocks.factor(program, &kept, &sides, &self.risks, run);
        }
        self.blocks = None;
        let (general, spare) = (program.general_columns(), self.spare as usize);
        // Moves that end at the ground cause no fill.
        let joins_chains = |ends: &Ends| (ends.tail.max(ends.head) as usize) < layout.ground();
        if program.moves().len() > spare.max(FEW_MOVES)
            && program.moves().first().is_some_and(joins_chains)
        {
            let keep = worth_keeping(layout.ground() + 1, &program.ends, &kept, general, spare);
            let mut is_suspect = vec![false; layout.ground()];
            (self.needed.iter()).for_each(|ends| is_suspect[ends.tail as usize] = true);
            let is_needed =
                |ends: Ends| is_suspect[ends.tail as usize] && self.needed.contains(&ends);
            for column in (general..kept.len()).filter(|&j| !keep[j] && !is_needed(program.ends[j]))
            {
                let weight = std::mem::take(&mut kept[column]);
                self.omitted
                    .push((program.ends[column], column as u32, weight));
            }
        }
        self.thin.factor(program, &kept, &sides, &self.risks, run)
    }

    /// Keeps more moves if the gradients took longer than the factorisation, and fewer if not.
    fn balance(&mut self, program: &Program) {
        let steps = std::mem::take(&mut self.gradient_steps);
        let cells = program.layout().cells as f64;
        let (factor, solve) = self.thin.work();
        if self.spare == 0.0 {
            self.spare = FIRST_SPARE * cells + FREE_SPARE;
        } else if !self.omitted.is_empty() {
            let gradients = (steps + 1) * (solve + 3 * self.omitted.len());
            let change = (GRADIENT_WEIGHT * gradients as f64 / factor as f64)
                .powf(0.3)
                .clamp(0.75, 1.4);
            self.spare = (self.spare * change).max(0.5 * cells + FREE_SPARE);
        }
    }

    /// The prices `y`, and the columns' changes that add `rows` to `A x`. Those are `W A' y`, but
    /// for an error in the omitted moves, whose sum of squares over weights is about `tolerance`.
    pub fn supply(
        &mut self,
        program: &Program,
        mut rows: Vec<f64>,
        tolerance: f64,
        run: &Run,
    ) -> Result<(Vec<f64>, Vec<f64>), StopReason> {
        let wanted: Vec<f64> = self
            .loose
            .iter()
            .map(|slack| std::mem::take(&mut rows[slack.row]))
            .collect();
        let mut last = self.solved(program, &rows);
        for _ in 0..MOST_REPAIRS {
            if !self.note_needed(&last, dot(&rows, &last), tolerance) {
                break;
            }
            self.factor_kept(program, run)?;
            last = self.solved(program, &rows);
        }
        let mut prices = vec![0.0; rows.len()];
        // The search direction, and what the whole matrix makes of it.
        let (mut search, mut pushed) = (prices.clone(), prices.clone());
        let mut energy = f64::INFINITY;
        for _ in 0..MOST_GRADIENT_STEPS {
            let (mut response, mut error) = (rows.clone(), 0.0);
            for &(ends, _, weight) in &self.omitted {
                let drop = ends.drop_in(&last);
                error += weight * drop * drop;
                ends.send(weight * drop, &mut response);
            }
            let before = std::mem::replace(&mut energy, dot(&rows, &last));
            if !(error > tolerance && energy > 0.0) {
                break;
            }
            run.check()?;
            self.gradient_steps += 1;
            let turn = energy / before;
            (search.iter_mut().zip(&last)).for_each(|(old, new)| *old = new + turn * *old);
            (pushed.iter_mut().zip(&response)).for_each(|(old, new)| *old = new + turn * *old);
            let length = energy / dot(&search, &pushed);
            add_scaled(&mut prices, length, &search);
            add_scaled(&mut rows, -length, &pushed);
            last = self.solved(program, &rows);
        }
        add_scaled(&mut last, 1.0, &prices);
        let mut changes = program.column_values(&last);
        (changes.iter_mut().zip(&self.weights)).for_each(|(change, weight)| *change *= weight);
        self.owed.clear();
        for &(ends, column, weight) in &self.omitted {
            let (change, given) = (
                &mut changes[column as usize],
                weight * ends.drop_in(&prices),
            );
            self.owed.push(std::mem::replace(change, given) - given);
        }
        for (slack, wanted) in self.loose.iter().zip(wanted) {
            let given = sparse_dot(program.frame.row(slack.row), &changes);
            changes[slack.column] += (wanted - given) / slack.entry;
        }
        Ok((last, changes))
    }

    /// A move is omitted because there is a heavier way round it, but tight side rows may close that
    /// way. It then carries far more at the factor's `prices` than all the rest, whose `energy` is
    /// given. Notes the worst such moves, and returns whether they are beyond the gradients' repair.
    fn note_needed(&mut self, prices: &[f64], energy: f64, tolerance: f64) -> bool {
        let load = |&(ends, _, weight): &(Ends, u32, f64)| weight * ends.drop_in(prices).powi(2);
        let bar = (OVERLOAD.0 * energy.abs()).max(tolerance);
        let overloaded = self.omitted.iter().filter(|omitted| load(omitted) > bar);
        let worst = overloaded.k_largest_by(NEEDED_AT_ONCE, |a, b| load(a).total_cmp(&load(b)));
        let mut is_beyond_repair = false;
        for omitted in worst {
            is_beyond_repair |= load(omitted) > OVERLOAD.1 * energy.abs();
            if !self.needed.contains(&omitted.0) {
                self.needed.push(omitted.0);
            }
        }
        is_beyond_repair
    }

    /// Adds what the omitted moves lacked in the last supply, so that the next can make up for it.
    pub fn repay(&self, changes: &mut [f64]) {
        for (&(_, column, _), owed) in self.omitted.iter().zip(&self.owed) {
            changes[column as usize] += owed;
        }
    }

    /// The solution with the omitted moves and the loose rows left out.
    fn solved(&self, program: &Program, rows: &[f64]) -> Vec<f64> {
        let mut values = rows.to_vec();
        let folded: Vec<_> = self
            .risks
            .iter()
            .map(|risk| risk.fold(&mut values))
            .collect();
        match &self.blocks {
            Some(blocks) => blocks.solve(program, &mut values),
            None => self.thin.solve(&mut values),
        }
        for (risk, folded) in self.risks.iter().zip(folded) {
            risk.recover(folded, &mut values);
        }
        values
    }
}
