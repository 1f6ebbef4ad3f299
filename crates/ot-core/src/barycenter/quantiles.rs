//! Laws on the line, known by their quantile functions.

use otrisk_numerics::{Tolerance, find_root};

use super::level::{FAR_SCORE, mean_over_levels};
use super::{Error, Level};

/// An error in a normal score moves a tail probability by at most thirty times as much, relatively.
const SCORE_TOLERANCE: Tolerance = Tolerance::absolute(1e-15);

/// A law on the line. Only [`quantile`](Self::quantile) must be written; the rest follows from it.
pub trait Quantiles: Sync {
    /// The least value with at least `level` of the probability at or below it. It never falls as
    /// the level rises, and may be infinite at [`Level::BOTTOM`] and [`Level::TOP`].
    fn quantile(&self, level: Level) -> f64;

    /// The levels at which the quantile function jumps or has a corner.
    fn breaks(&self) -> Vec<Level> {
        Vec::new()
    }

    /// For the lower and the upper tail, the `shape` with which quantiles grow like `p^-shape` in
    /// the tail's probability `p`, or 0 if they grow more slowly. The mean is finite below 1, and
    /// the variance below 1/2.
    fn tail_shapes(&self) -> [f64; 2] {
        [0.0; 2]
    }

    /// The level that splits the law into the values up to `value` and those above it.
    fn level_of(&self, value: f64) -> Result<Level, Error> {
        let excess = |score: f64| match self.quantile(Level::from_score(score)) - value {
            // The search must run on to the top of an atom.
            0.0 => -f64::MIN_POSITIVE,
            excess => excess,
        };
        Ok(if excess(-FAR_SCORE) > 0.0 {
            Level::BOTTOM
        } else if excess(FAR_SCORE) < 0.0 {
            Level::TOP
        } else {
            Level::from_score(find_root(excess, -FAR_SCORE, FAR_SCORE, SCORE_TOLERANCE)?)
        })
    }

    /// `E[f(X)]`, to about eleven digits, for an `f` that is smooth between the values in `corners`.
    fn expect(&self, f: &dyn Fn(f64) -> f64, corners: &[f64]) -> Result<f64, Error> {
        let mut breaks = self.breaks();
        for &corner in corners {
            breaks.push(self.level_of(corner)?);
        }
        // A law that is narrow for its size leaves few digits to an `f` that subtracts its centre.
        let median = self.quantile(Level::MEDIAN);
        let moved = |side: f64| (f(median * (1.0 + side * 8.0 * f64::EPSILON)) - f(median)).abs();
        let blur = moved(-1.0).min(moved(1.0));
        let noise = if blur.is_finite() { blur } else { 0.0 };
        mean_over_levels(&|level| f(self.quantile(level)), &breaks, noise)
    }

    /// The mean.
    fn mean(&self) -> Result<f64, Error> {
        require_lighter(self.tail_shapes(), 1.0)?;
        self.expect(&|value| value, &[])
    }

    /// The variance.
    fn variance(&self) -> Result<f64, Error> {
        require_lighter(self.tail_shapes(), 0.5)?;
        let mean = self.mean()?;
        let square = |level| (self.quantile(level) - mean).powi(2);
        mean_over_levels(&square, &self.breaks(), f64::EPSILON * mean * mean)
    }

    /// The squared 2-Wasserstein distance to `other`, the integral of `(Q1 - Q2)^2`. It is
    /// [`Error::Infinite`] unless both laws have a variance.
    fn squared_distance(&self, other: &dyn Quantiles) -> Result<f64, Error> {
        require_lighter(self.tail_shapes(), 0.5)?;
        require_lighter(other.tail_shapes(), 0.5)?;
        let typical = |score| self.quantile(Level::from_score(score)).powi(2);
        let noise = f64::EPSILON * (typical(-2.0) + typical(2.0));
        let square = |level| (self.quantile(level) - other.quantile(level)).powi(2);
        mean_over_levels(&square, &[self.breaks(), other.breaks()].concat(), noise)
    }
}

fn require_lighter(shapes: [f64; 2], limit: f64) -> Result<(), Error> {
    let lighter = shapes.iter().all(|&shape| shape < limit);
    lighter.then_some(()).ok_or(Error::Infinite)
}
