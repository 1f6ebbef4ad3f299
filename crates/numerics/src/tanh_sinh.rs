use std::f64::consts::PI;

use crate::error::finite;
use crate::{Error, Tolerance, compensated_sum};

/// The first grid's spacing.
const FIRST_STEP: f64 = 0.5;
/// The first grid's nodes on each side of the middle; the last is 1e-275 from its end.
const FIRST_NODES: i32 = 12;
/// Coarser grids than this can agree by accident.
const MIN_HALVINGS: u32 = 2;
/// About 50,000 evaluations a piece.
const MAX_HALVINGS: u32 = 11;

/// The integral over `(0, 1)` of `f(s, 1 - s)`, by tanh-sinh quadrature.
///
/// Both arguments have full relative accuracy, so `f` may have an integrable pole at either
/// end, as quantile functions do. `f` must be smooth between the `breaks`: list its kinks and
/// jumps there, in any order. Breaks outside `(0, 1)` are ignored. An infinite integral is an error.
pub fn integrate_unit(
    mut f: impl FnMut(f64, f64) -> f64,
    breaks: &[f64],
    tolerance: Tolerance,
) -> Result<f64, Error> {
    let inner = breaks.iter().copied().filter(|&at| at > 0.0 && at < 1.0);
    let mut edges: Vec<f64> = inner.chain([0.0, 1.0]).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let pieces = edges
        .windows(2)
        .map(|ends| Piece::new(&mut f, ends[0], ends[1]));
    let mut pieces = pieces.collect::<Result<Vec<_>, _>>()?;
    loop {
        let size = pieces.iter().map(|piece| piece.size).sum();
        let allowed = tolerance.at(size) / pieces.len() as f64;
        let mut settled = true;
        for piece in &mut pieces {
            if piece.halvings < MIN_HALVINGS || piece.change.max(piece.cut_off) > allowed {
                piece.halve(&mut f)?;
                settled = false;
            }
        }
        if settled {
            return Ok(compensated_sum(pieces.iter().map(|piece| piece.value)));
        }
    }
}

/// The trapezoid rule on one smooth piece, in the variable that sends its ends to infinity.
#[derive(Default)]
struct Piece {
    low: f64,
    high: f64,
    /// The stretch of the first grid outside which the terms vanish in rounding.
    span: (i32, i32),
    halvings: u32,
    value: f64,
    /// The integral of the absolute value.
    size: f64,
    /// How far the last halving moved the value.
    change: f64,
    /// The size of the outermost terms, which no halving reduces.
    cut_off: f64,
}

impl Piece {
    fn new(f: &mut impl FnMut(f64, f64) -> f64, low: f64, high: f64) -> Result<Self, Error> {
        let mut piece = Self {
            low,
            high,
            span: (-FIRST_NODES, FIRST_NODES),
            ..Self::default()
        };
        let mut terms = Vec::new();
        for node in -FIRST_NODES..=FIRST_NODES {
            terms.push((
                node,
                FIRST_STEP * piece.term(f, f64::from(node) * FIRST_STEP)?,
            ));
        }
        piece.value = terms.iter().map(|(_, term)| term).sum();
        piece.size = terms.iter().map(|(_, term)| term.abs()).sum();
        piece.cut_off = terms[0].1.abs() + terms[terms.len() - 1].1.abs();
        let matters = |(_, term): &&(i32, f64)| term.abs() > f64::EPSILON.powi(2) * piece.size;
        if let (Some(first), Some(last)) = (terms.iter().find(matters), terms.iter().rfind(matters))
        {
            piece.span = (
                (first.0 - 1).max(-FIRST_NODES),
                (last.0 + 1).min(FIRST_NODES),
            );
        }
        Ok(piece)
    }

    fn halve(&mut self, f: &mut impl FnMut(f64, f64) -> f64) -> Result<(), Error> {
        if self.halvings == MAX_HALVINGS {
            return Err(Error::NotConverged {
                error: self.change.max(self.cut_off),
            });
        }
        self.halvings += 1;
        let scale = 1 << self.halvings;
        let step = FIRST_STEP / f64::from(scale);
        let (mut added, mut added_size) = (0.0, 0.0);
        for node in (self.span.0 * scale + 1..self.span.1 * scale).step_by(2) {
            let term = step * self.term(f, f64::from(node) * step)?;
            added += term;
            added_size += term.abs();
        }
        self.change = (added - 0.5 * self.value).abs();
        self.value = 0.5 * self.value + added;
        self.size = 0.5 * self.size + added_size;
        Ok(())
    }

    /// The integrand times the derivative of the change of variable, at `t`.
    fn term(&self, f: &mut impl FnMut(f64, f64) -> f64, t: f64) -> Result<f64, Error> {
        let odds = (PI * t.sinh()).exp();
        let (below, above) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
        let width = self.high - self.low;
        let weight = width * PI * t.cosh() * below * above;
        if weight == 0.0 {
            return Ok(0.0);
        }
        let s = self.low + width * below;
        finite(weight * f(s, (1.0 - self.high) + width * above), s)
    }
}
