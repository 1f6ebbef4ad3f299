//! From an interior point to exact trades.
//!
//! An interior point holds a little of every column. Those that are on their way to a bound are
//! put there, and the rest are shifted until the rows hold to rounding. What remains free is the
//! set of equally cheap plans, and the most gradual of them is found by a second, small program.

use std::sync::Arc;

use otrisk_linalg::add_scaled;

use super::converge::{Settings, converge};
use super::interior::Iterate;
use super::normal::Normal;
use super::program::{Frame, Layout, Lists, Program, largest};
use crate::methods::forest::sparsify;
use crate::outcome::{Run, StopReason};
use crate::plan::{Schedule, Trade};
use crate::problem::Problem;

/// The rows of a settled point hold within this.
const SETTLED: f64 = 1e-13;
/// Or within this, where limits are met to their last digit, or specks are cleared.
const ROUGHLY_SETTLED: f64 = 2e-10;
/// Gradualness is a preference, and is sought only as closely as this.
const GRADUAL_ERROR: f64 = 1e-9;
/// The search for it starts from this gap.
const FIRST_GAP: f64 = 0.02;
/// A model of risk gives way only after the columns that have more room than this.
const FIRM_RISK: f64 = 1e-9;
/// A move below this share is a speck.
const SPECK: f64 = 1e-10;

/// A program with no choice but among equally cheap columns, and a point that meets its rows.
pub(super) struct Face {
    program: Program,
    x: Vec<f64>,
    /// Whether each column is so clearly off its bounds that it may change at no cost.
    is_tied: Vec<bool>,
    /// The room that each column of a model of risk is taken to have, beyond what it has.
    risk_room: f64,
    normal: Normal,
}

impl Face {
    /// A column is put on a bound if its distance from it is less than `on_bound` times the bound's
    /// price. `None` if the other columns cannot then meet the rows.
    pub fn settle(mut at: Iterate, on_bound: f64, run: &Run) -> Result<Option<Self>, StopReason> {
        at.retain_moves(|_, x, z, _| x > on_bound * z);
        let Iterate {
            program,
            point,
            bounded,
            ..
        } = at;
        let pairs = || point.x.iter().zip(&point.z);
        let mut is_tied: Vec<bool> = pairs().map(|(x, z)| x > z).collect();
        let mut x: Vec<f64> = pairs()
            .map(|(&x, z)| if x > on_bound * z { x } else { 0.0 })
            .collect();
        for ((j, room), price) in bounded.into_iter().zip(point.room).zip(point.room_price) {
            is_tied[j] &= room > price;
            if room <= on_bound * price && room < x[j] {
                x[j] = program.upper[j].max(0.0);
            }
        }
        let mut face = Self {
            program,
            x,
            is_tied,
            risk_room: if on_bound > 0.0 { FIRM_RISK } else { 1.0 },
            normal: Normal::default(),
        };
        let mut miss = f64::INFINITY;
        for _ in 0..4 {
            miss = face.project(run)?;
            if miss <= SETTLED {
                break;
            }
        }
        if miss > ROUGHLY_SETTLED {
            return Ok(None);
        }
        face.clear_specks(run)?;
        Ok(Some(face))
    }

    /// Clears the moves that are too small to mean anything, if the rows can do without them.
    fn clear_specks(&mut self, run: &Run) -> Result<(), StopReason> {
        let general = self.program.general_columns();
        if self.x[general..]
            .iter()
            .any(|x| (0.1 * SETTLED..SPECK).contains(x))
        {
            let before = self.x.clone();
            (self.x[general..].iter_mut())
                .filter(|x| **x < SPECK)
                .for_each(|x| *x = 0.0);
            if self.project(run)? > ROUGHLY_SETTLED {
                self.x = before;
            }
        }
        Ok(())
    }

    fn room(&self, column: usize) -> f64 {
        self.x[column]
            .min(self.program.upper_of(column) - self.x[column])
            .max(0.0)
    }

    /// Shifts each column in proportion to its room, and returns by how much the rows then miss:
    /// without bound, if the equations for that break down.
    fn project(&mut self, run: &Run) -> Result<f64, StopReason> {
        match self.shift(run) {
            Err(StopReason::NotConverged) => Ok(f64::INFINITY),
            miss => miss,
        }
    }

    fn shift(&mut self, run: &Run) -> Result<f64, StopReason> {
        // The shifts are tiny and a plan's risk is measured afresh, so the model of it may give way.
        let weight = |j: usize| self.room(j) + f64::from(self.program.is_risk(j)) * self.risk_room;
        let weights = (0..self.x.len()).map(weight).collect();
        self.normal.factor(&self.program, weights, &[], run)?;
        for _ in 0..3 {
            let rows = self.program.shortfall(&self.x);
            let miss = largest(&rows);
            if miss < 1e-16 {
                break;
            }
            add_scaled(
                &mut self.x,
                1.0,
                &self.normal.supply(&self.program, rows, miss * miss, run)?.1,
            );
        }
        for (j, x) in self.x.iter_mut().enumerate() {
            *x = x.min(self.program.upper_of(j)).max(0.0);
        }
        let mut misses = self.program.shortfall(&self.x);
        for place in &self.program.layout().risks {
            misses[place.rows.clone()].fill(0.0);
            misses[place.total] = 0.0;
        }
        Ok(largest(&misses))
    }

    /// The point of the face with the least `sum of m + m^2 / 2` over moves `m`, measured in the
    /// largest move. The first term shuns needless trades, and the second evens them out in time.
    /// `None` if there is no choice, or no better point was found.
    pub fn most_gradual(mut self, run: &Run) -> Result<Option<Self>, StopReason> {
        let general = self.program.general_columns();
        let curvature = 0.9 / largest(&self.x[general..]);
        // Columns with curvature have one optimal value. Those of a convex risk are only modelled
        // near this point. Both stay as they are.
        let is_free = |&j: &usize| {
            self.is_tied[j]
                && self.room(j) > 0.0
                && self.program.curvature.get(j).is_none_or(|&own| own == 0.0)
                && !self.program.is_risk(j)
        };
        let free: Vec<usize> = (0..self.x.len()).filter(is_free).collect();
        if free.last().is_none_or(|&last| last < general) || self.is_stationary(curvature, run)? {
            return Ok(None);
        }
        let x: Vec<f64> = free.iter().map(|&j| self.x[j]).collect();
        let start = Iterate::inside(
            self.restricted(&free, &x, curvature),
            x,
            FIRST_GAP / free.len() as f64,
        );
        let settings = Settings {
            stage: "spreading the trades",
            pricing: None,
            roughness: 0.0,
            is_enough: &|_, errors| {
                errors.gap.max(errors.primal).max(1e-3 * errors.dual) < GRADUAL_ERROR
            },
        };
        let outcome = converge(start, &mut self.normal, settings, run);
        if let Some(reason) = outcome.interrupted {
            return Err(reason);
        }
        if outcome.error > 1e-6 && !outcome.was_enough {
            return Ok(None);
        }
        let point = outcome.at.point;
        for ((j, x), z) in free.into_iter().zip(point.x).zip(point.z) {
            self.x[j] = if x > 1e-3 * z { x } else { 0.0 };
        }
        if self.project(run)? > ROUGHLY_SETTLED {
            return Ok(None);
        }
        self.clear_specks(run)?;
        Ok(Some(self))
    }

    /// The program of gradualness in the `free` columns alone, whose values are `x`.
    fn restricted(&self, free: &[usize], x: &[f64], move_curvature: f64) -> Program {
        let whole = &self.program;
        let general = &free[..free.partition_point(|&j| j < whole.general_columns())];
        let mut columns = Lists::default();
        general
            .iter()
            .for_each(|&j| columns.push(whole.frame.columns.get(j).iter().copied()));
        let layout = Layout {
            risks: Vec::new(),
            ..whole.layout().clone()
        };
        let rows = layout.side_rows().end;
        let mut program = Program {
            frame: Arc::new(Frame::new(layout, columns, rows)),
            rhs: vec![0.0; rows],
            ends: free.iter().map(|&j| whole.ends[j]).collect(),
            cost: (0..free.len())
                .map(|j| f64::from(j >= general.len()))
                .collect(),
            constant: 0.0,
            origin: vec![0.0; general.len()],
            upper: general.iter().map(|&j| whole.upper[j]).collect(),
            curvature: vec![0.0; general.len()],
            move_curvature,
        };
        program.rhs = program.shortfall(x).iter().map(|row| -row).collect();
        program
    }

    /// Whether no shift within the face changes the measure of gradualness.
    fn is_stationary(&mut self, curvature: f64, run: &Run) -> Result<bool, StopReason> {
        let general = self.program.general_columns();
        let slope = |j: usize| f64::from(j >= general) * (1.0 + curvature * self.x[j]);
        let weights = self.normal.weights().iter().enumerate();
        let mut descent: Vec<f64> = weights.map(|(j, weight)| weight * slope(j)).collect();
        let rows = (self.program).less_product(&vec![0.0; self.program.rhs.len()], &descent);
        add_scaled(
            &mut descent,
            1.0,
            &self
                .normal
                .supply(&self.program, rows, f64::INFINITY, run)?
                .1,
        );
        Ok(largest(&descent) < 1e-10)
    }

    pub fn schedule(&self, problem: &Problem) -> Schedule {
        let mut trades = vec![Vec::new(); problem.years.len()];
        let shares = &self.x[self.program.general_columns()..];
        for (&ends, &share) in self
            .program
            .moves()
            .iter()
            .zip(shares)
            .filter(|pair| *pair.1 > 0.0)
        {
            let (date, from, to) = self.program.layout().locate(ends);
            trades[date].push(Trade { from, to, share });
        }
        let sparse = trades.into_iter().enumerate().map(|(date, mut trades)| {
            trades.sort_unstable_by_key(|trade| (trade.from, trade.to));
            sparsify(problem, date, trades)
        });
        Schedule::follow(problem, sparse.collect())
    }
}
