//! The least that some rules must all be loosened for a plan to exist.

use super::probe::{Bounds, Probe};
use crate::methods::layered::Detail;
use crate::outcome::{SolveError, StopReason};
use crate::problem::{Form, Limit, Problem, Rule};

/// Newton's method takes a handful of tests, and halving an interval about thirty.
const MOST_TESTS: usize = 80;
/// The solver's error, in units of the last digit, is not worth a whole digit.
const NOISE: f64 = 1e-4;

/// Rough steps would reach a precision finer than this only after many more tests.
const FINE: f64 = 1e-5;

/// A bound that ends near 0 is given to the digits of this part of its shift.
const LEAST_SIZE: f64 = 0.01;

/// Rules that move together, each by the same amount in its own units.
pub(super) struct Easing<'a> {
    pub problem: &'a Problem,
    /// Indices into the problem's rules, in order.
    pub rules: &'a [usize],
    /// The answer is a decimal whose last digit is worth at most this part of it.
    pub precision: f64,
}

/// The rule's bound once it is loosened by `shift`, as far as that has a meaning.
pub(super) fn eased(rule: &Rule, shift: f64) -> f64 {
    let bound = rule.bound + rule.looser * shift;
    // Twelve digits drop the rounding error of that sum, and no digit that anyone typed.
    let decimals = 11.0 - bound.abs().max(rule.bound.abs()).log10().floor();
    let scale = 10_f64.powi(decimals.clamp(0.0, 22.0) as i32);
    let bound = (bound * scale).round() / scale + 0.0;
    match &rule.limit {
        Limit::GroupMin(group) | Limit::GroupMax(group) if group.is_mean() => bound,
        Limit::Score | Limit::SectorScore(_) | Limit::Pathway(_) | Limit::Risk => bound,
        Limit::CellGrowth | Limit::Cap | Limit::DriftDown(_) | Limit::DriftUp(_) => bound,
        _ => bound.clamp(0.0, 1.0),
    }
}

impl Easing<'_> {
    fn each(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().map(|&rule| &self.problem.rules[rule])
    }

    /// Sets the rules in `bounds` to their own bounds, loosened by `shift`.
    pub fn apply(&self, bounds: &mut Bounds, shift: f64) {
        for (&index, rule) in self.rules.iter().zip(self.each()) {
            let bound = eased(rule, shift);
            let is_idle = matches!(rule.limit, Limit::Floor(_)) && bound == 0.0;
            bounds[index] = (!is_idle).then_some(bound);
        }
    }

    /// Whether the breach is convex in the shift, so that Newton's method never overshoots. The mean
    /// of a part of the book is not: its breach also depends on how much that part holds.
    pub fn is_convex(&self) -> bool {
        let whole = self.problem.cells.len();
        self.each().all(|rule| match self.problem.form(rule) {
            Form::Row(row) if rule.limit.group().is_some() => !row.is_mean(),
            Form::Row(row) => !row.is_mean() || row.cells.len() == whole,
            _ => true,
        })
    }

    /// About the shift that takes each bound on a mean to the worst of its values, and so is enough
    /// whatever is held. Infinite for other limits.
    fn ample(&self) -> f64 {
        let everything = vec![1.0; self.problem.cells.len()];
        let ample = |rule: &Rule| match self.problem.form(rule) {
            Form::Row(row) if row.is_mean() && row.held(&everything) > 0.0 => {
                let worst = row.terms().fold(0.0, |worst, term| term.1.max(worst));
                worst * row.held(&everything) / row.slope(&everything)
            }
            _ => f64::INFINITY,
        };
        self.each().map(ample).fold(0.0, f64::max)
    }

    /// The first shift from `least` up that reads well, and what its last digit is worth. One bound
    /// becomes a short decimal itself. Several that differ all move by one.
    fn rounded(&self, least: f64) -> (f64, f64) {
        let first = &self.problem.rules[self.rules[0]];
        let (origin, size) = if self.each().all(|rule| rule.bound == first.bound) {
            let origin = first.looser * first.bound;
            (origin, (origin + least).abs())
        } else {
            let sizes = self.each().map(|rule| eased(rule, least).abs());
            (0.0, sizes.filter(|&size| size > 0.0).fold(least, f64::min))
        };
        let size = size.max(LEAST_SIZE * least);
        let digit = 10_f64.powf((self.precision * size).log10().floor());
        let shift = ((origin + least) / digit - NOISE).ceil() * digit - origin;
        (shift, digit)
    }

    /// The least shift at which `bounds` can be met, to two units of its last digit, or `None` if no
    /// shift is enough. They cannot be met without one, and can without these rules. `guess` is a
    /// Newton step from no shift.
    pub fn least(
        &self,
        probe: &mut Probe,
        mut bounds: Bounds,
        guess: f64,
    ) -> Result<Option<f64>, SolveError> {
        let (is_convex, ample) = (self.is_convex(), self.ample());
        let detail = if self.precision < FINE {
            Detail::Path
        } else {
            Detail::Slope
        };
        let (mut too_little, mut enough) = (0.0, f64::INFINITY);
        let (mut next, mut is_newton) = (guess, true);
        for _ in 0..MOST_TESTS {
            // A part that has been all but emptied gives a slope near 0, and so a wild step.
            if next > ample && too_little < ample {
                (next, is_newton) = (ample, false);
            }
            if !(next > too_little && next < enough) {
                next = match enough.is_finite() {
                    true => f64::midpoint(too_little, enough),
                    false => 2.0 * too_little + self.each().map(size).fold(0.0, f64::max),
                };
                is_newton = false;
            }
            let (rounded, digit) = self.rounded(next);
            if enough - too_little <= 2.0 * digit {
                return Ok(Some(enough));
            }
            let shift = match rounded {
                shift if shift <= too_little + NOISE * digit => shift + digit,
                shift if shift >= enough - NOISE * digit => shift - digit,
                shift => shift,
            };
            self.apply(&mut bounds, shift);
            (next, is_newton) = match probe.examine(&bounds, self.rules, detail)? {
                None if is_newton && is_convex => return Ok(Some(shift)),
                None => {
                    enough = shift;
                    // Newton's method was probably right, which one test just short of it shows.
                    (if is_newton { shift - digit } else { 0.0 }, false)
                }
                Some(evidence) => {
                    too_little = shift;
                    // A share that has reached 0 or 1 goes no further.
                    let mut free = self.rules.to_vec();
                    free.retain(|&index| {
                        let rule = &self.problem.rules[index];
                        eased(rule, shift) != eased(rule, 2.0 * shift + size(rule))
                    });
                    let step = evidence.step(&free);
                    let is_stuck = !evidence.blames(&free)
                        || is_convex && step.is_infinite()
                        || shift > 2.0 * ample;
                    if is_stuck && enough.is_infinite() {
                        return Ok(None);
                    }
                    (shift + step, true)
                }
            };
        }
        Err(StopReason::NotConverged.into())
    }
}

/// A stride for a rule whose breach gives no slope to follow.
fn size(rule: &Rule) -> f64 {
    (rule.bound.abs() / 8.0).max(NOISE)
}
