use crate::error::check_interval;
use crate::{Error, Tolerance};

/// A point and the function's value there.
type Probe = (f64, f64);

/// Infinite values are welcome, since they still tell which way to go.
fn probe(f: &mut impl FnMut(f64) -> f64, at: f64) -> Result<Probe, Error> {
    let value = f(at);
    if value.is_nan() {
        Err(Error::NotFinite { at })
    } else {
        Ok((at, value))
    }
}

/// A point between `low` and `high` where `f` changes sign, to within `tolerance`.
///
/// This is Chandrupatla's method (1997): inverse quadratic interpolation where that is safe,
/// and bisection elsewhere. The root stays bracketed throughout.
pub fn find_root(
    mut f: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
    tolerance: Tolerance,
) -> Result<f64, Error> {
    check_interval(low, high)?;
    let (mut newest, mut opposite) = (probe(&mut f, low)?, probe(&mut f, high)?);
    if newest.1.min(opposite.1) > 0.0 || newest.1.max(opposite.1) < 0.0 {
        return Err(Error::NoSignChange { low, high });
    }
    let mut fraction = 0.5_f64;
    loop {
        let best = if newest.1.abs() < opposite.1.abs() {
            newest
        } else {
            opposite
        };
        let width = opposite.0 - newest.0;
        let margin = 0.5 * tolerance.at(best.0) / width.abs();
        if best.1 == 0.0 || margin >= 0.5 {
            return Ok(best.0);
        }
        // The margin keeps rounding from putting the next point on an end of the bracket.
        let margin = margin.max(f64::EPSILON);
        let next = probe(
            &mut f,
            newest.0 + width * fraction.clamp(margin, 1.0 - margin),
        )?;
        let dropped = if (next.1 > 0.0) == (newest.1 > 0.0) {
            newest
        } else {
            std::mem::replace(&mut opposite, newest)
        };
        newest = next;
        fraction = interpolate(newest, opposite, dropped).unwrap_or(0.5);
    }
}

/// How far from `a` towards `b` the inverse parabola through three probes crosses zero, if it
/// is monotone between them.
fn interpolate((a, fa): Probe, (b, fb): Probe, (c, fc): Probe) -> Option<f64> {
    let (along, up) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
    let monotone = up * up < along && (1.0 - up).powi(2) < 1.0 - along;
    let fraction =
        fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb);
    (monotone && fraction.is_finite()).then_some(fraction)
}

/// The least value that [`find_minimum`] found.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Minimum {
    /// Where it is.
    pub at: f64,
    /// The function's value there.
    pub value: f64,
}

/// The minimum between `low` and `high` of a function that falls and then rises, by
/// golden-section search. It may be at an end, and the function is never evaluated there.
///
/// `tolerance` applies to the place. A smooth minimum is flat, so rounding limits that to about
/// eight digits, while the value has them all.
pub fn find_minimum(
    mut f: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
    tolerance: Tolerance,
) -> Result<Minimum, Error> {
    /// The smaller part of the golden section.
    const SECTION: f64 = 0.381_966_011_250_105_1;
    check_interval(low, high)?;
    let (mut low, mut high) = (low, high);
    let mut best = probe(&mut f, low + SECTION * (high - low))?;
    while high - low > 2.0 * tolerance.at(best.0) {
        let far_end = if high - best.0 > best.0 - low {
            high
        } else {
            low
        };
        let mut other = probe(&mut f, best.0 + SECTION * (far_end - best.0))?;
        if other.1 < best.1 {
            std::mem::swap(&mut best, &mut other);
        }
        if other.0 > best.0 {
            high = other.0
        } else {
            low = other.0
        }
    }
    Ok(Minimum {
        at: best.0,
        value: best.1,
    })
}
