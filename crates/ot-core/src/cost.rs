//! Costs, as a matrix or worked out on demand.

use crate::{Error, Points};

/// Leaves room to add costs along any path without overflow.
const LARGEST_COST: f64 = 1e200;
/// Above any sum of costs along a path, and as far again from overflow.
const LARGEST_POTENTIAL: f64 = 1e250;

/// The cost of moving a unit from each source to each target. Infinity forbids a move.
pub trait Costs: Sync {
    /// The number of sources and of targets.
    fn shape(&self) -> (usize, usize);

    /// The costs from one source: written into `buffer`, which has a place for each target, or
    /// borrowed from `self`. They must be the same each time.
    fn row<'a>(&'a self, source: usize, buffer: &'a mut [f64]) -> &'a [f64];

    /// The sources and the targets, if they are points and near points have similar costs. It
    /// only speeds the exact solver up, by letting it sample them evenly.
    fn points(&self) -> Option<(&Points, &Points)> {
        None
    }
}

/// A borrowed matrix of costs, stored by rows.
#[derive(Debug, Clone, Copy)]
pub struct CostMatrix<'a> {
    rows: usize,
    columns: usize,
    values: &'a [f64],
}

impl<'a> CostMatrix<'a> {
    /// Checks the shape. The solvers check the values.
    pub fn new(rows: usize, columns: usize, values: &'a [f64]) -> Result<Self, Error> {
        Error::shape(
            "entries in the cost matrix",
            values.len(),
            rows.saturating_mul(columns),
        )?;
        Ok(Self {
            rows,
            columns,
            values,
        })
    }
}

impl Costs for CostMatrix<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.rows, self.columns)
    }

    fn row<'a>(&'a self, source: usize, _: &'a mut [f64]) -> &'a [f64] {
        &self.values[source * self.columns..][..self.columns]
    }
}

/// Fails at the first cost in a row that is neither a usable number nor infinity.
#[inline(always)]
pub(crate) fn check_row(row: usize, costs: &[f64]) -> Result<(), Error> {
    let valid = |cost: f64| (cost.abs() <= LARGEST_COST) | (cost == f64::INFINITY);
    if costs.iter().fold(true, |all, &cost| all & valid(cost)) {
        return Ok(());
    }
    let column = costs.iter().position(|&cost| !valid(cost)).unwrap_or(0);
    Err(Error::Cost {
        row,
        column,
        value: costs[column],
    })
}

/// Checks that a caller has given one usable potential for each target.
pub(crate) fn check_potentials(potentials: &[f64], targets: usize) -> Result<(), Error> {
    Error::shape("target potentials", potentials.len(), targets)?;
    let check = |&value: &f64| {
        Error::check(
            "a potential",
            value,
            value.abs() <= LARGEST_POTENTIAL,
            "a number up to 1e250 in size",
        )
    };
    potentials.iter().try_for_each(check)
}
