//! Probability levels that keep their digits in both tails, and integrals over them.

use otrisk_numerics::{Tolerance, compensated_sum, integrate, normal};

use super::Error;

/// The normal score where quadrature ends, leaving 5e-198 in each tail. There the square of a
/// quantile with a finite variance is still far from overflow.
pub(super) const FAR_SCORE: f64 = 30.0;
/// The scores, on each side of 0, at which every integral is split, so that no peak is missed.
const SPLITS: [f64; 9] = [0.0, 2.0, 4.0, 6.0, 9.0, 13.0, 18.0, 24.0, FAR_SCORE];
/// Relative to the mean of the integrand's absolute value.
const INTEGRAL_TOLERANCE: f64 = 1e-11;
/// The widest piece, in normal scores, that is tried with three points.
const SLIVER_WIDTH: f64 = 2e-3;
/// The most that those may differ from the midpoint rule, relatively. Their error is about its cube.
const SLIVER_BEND: f64 = 1e-6;
/// A tail that grows like `p^-a` is infinite from `a = 1`; this allows for rounding in `a`.
const STEEPEST_TAIL: f64 = 1.0 - 1e-9;

/// A probability level `s`, held as `s`, as `1 - s` and as its normal score, so that a level of
/// `1 - 1e-100` is as exact as one of `1e-100`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Level {
    below: f64,
    above: f64,
    score: f64,
}

impl Level {
    /// Level 0, whose quantile is the least possible value.
    pub const BOTTOM: Self = Self {
        below: 0.0,
        above: 1.0,
        score: f64::NEG_INFINITY,
    };
    /// Level 1/2.
    pub const MEDIAN: Self = Self {
        below: 0.5,
        above: 0.5,
        score: 0.0,
    };
    /// Level 1, whose quantile is the greatest possible value.
    pub const TOP: Self = Self {
        below: 1.0,
        above: 0.0,
        score: f64::INFINITY,
    };

    /// The level with this probability below it, strictly between 0 and 1.
    pub fn new(below: f64) -> Result<Self, Error> {
        if below > 0.0 && below < 1.0 {
            Ok(Self {
                below,
                above: 1.0 - below,
                score: normal::quantile(below),
            })
        } else {
            Err(Error::Level(below))
        }
    }

    /// The level with this probability above it: one over a return period.
    pub fn exceeded(above: f64) -> Result<Self, Error> {
        let mirror = Self::new(above)?;
        Ok(Self {
            below: mirror.above,
            above,
            score: -mirror.score,
        })
    }

    /// The level at which the standard normal law has the quantile `score`.
    pub fn from_score(score: f64) -> Self {
        let tail = normal::survival(score.abs());
        let (below, above) = if score < 0.0 {
            (tail, 1.0 - tail)
        } else {
            (1.0 - tail, tail)
        };
        Self {
            below,
            above,
            score,
        }
    }

    /// The probability below the level.
    pub fn below(self) -> f64 {
        self.below
    }

    /// The probability above the level.
    pub fn above(self) -> f64 {
        self.above
    }

    /// The standard normal law's quantile at the level.
    pub fn score(self) -> f64 {
        self.score
    }
}

/// The integral of `f` over all levels, where `f` is smooth between the `breaks` and rounding
/// blurs it by about `noise`. It is taken over normal scores, which turn poles into bumps.
pub(super) fn mean_over_levels(
    f: &dyn Fn(Level) -> f64,
    breaks: &[Level],
    noise: f64,
) -> Result<f64, Error> {
    let tails = far_tail(f, -1.0)? + far_tail(f, 1.0)?;
    let inner = breaks
        .iter()
        .map(|level| level.score)
        .filter(|score| score.abs() < FAR_SCORE);
    let mut edges: Vec<f64> = SPLITS.iter().flat_map(|&s| [-s, s]).chain(inner).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();

    let weighted = |score: f64| f(Level::from_score(score)) * normal::pdf(score);
    let by_midpoint = |&[low, high]: &[f64; 2]| (high - low) * weighted(low.midpoint(high));
    let rough: Vec<f64> = edges.array_windows().map(by_midpoint).collect();
    let size: f64 = rough.iter().map(|piece| piece.abs()).sum();
    let allowed = (INTEGRAL_TOLERANCE * size / edges.len() as f64).max(noise);
    let tolerance = Tolerance::relative(INTEGRAL_TOLERANCE).or_absolute(allowed);
    let piece = |(&[low, high], rough): (&[f64; 2], f64)| match sliver(weighted, low, high, rough) {
        Some(value) => Ok(value),
        None => integrate(weighted, low, high, tolerance),
    };
    let pieces = edges.array_windows().zip(rough).map(piece);
    match pieces.collect::<Result<Vec<_>, _>>() {
        Ok(pieces) => Ok(compensated_sum(pieces) + tails),
        Err(otrisk_numerics::Error::NotFinite { .. }) => Err(Error::Infinite),
        Err(error) => Err(error.into()),
    }
}

/// The three-point Gauss rule, if the piece is so narrow and `f` so straight that it is exact to
/// rounding. A large sample cuts an integral into such pieces, one for each value.
fn sliver(f: impl Fn(f64) -> f64, low: f64, high: f64, by_midpoint: f64) -> Option<f64> {
    let width = high - low;
    if width > SLIVER_WIDTH {
        return None;
    }
    let (middle, offset) = (low.midpoint(high), width * 0.15f64.sqrt());
    let bend = (width * (f(middle - offset) + f(middle + offset)) - 2.0 * by_midpoint) * 5.0 / 18.0;
    (bend.abs() <= SLIVER_BEND * by_midpoint.abs() && bend.is_finite())
        .then_some(by_midpoint + bend)
}

/// The integral beyond the last score on one `side`, where `f` is taken to follow a power law.
fn far_tail(f: &dyn Fn(Level) -> f64, side: f64) -> Result<f64, Error> {
    let probe = |score: f64| (normal::survival(score), f(Level::from_score(side * score)));
    let ((near_mass, near), (far_mass, far)) = (probe(FAR_SCORE - 1.0), probe(FAR_SCORE));
    let steepness = if near * far > 0.0 {
        (far / near).ln() / (near_mass / far_mass).ln()
    } else {
        0.0
    };
    if far.is_finite() && steepness < STEEPEST_TAIL {
        Ok(far * far_mass / (1.0 - steepness))
    } else {
        Err(Error::Infinite)
    }
}
