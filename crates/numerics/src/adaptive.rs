use std::sync::LazyLock;

use crate::error::{check_interval, finite};
use crate::{Error, GaussRule, Tolerance, compensated_sum};

static RULE: LazyLock<GaussRule> =
    LazyLock::new(|| GaussRule::legendre(10).expect("ten nodes are within the limit"));

/// Enough to isolate dozens of jumps to full precision.
const MAX_PANELS: usize = 4000;

/// The integral of `f` from `low` to `high`, by Gauss-Legendre panels that are halved where the
/// error is largest.
///
/// It suits bounded functions. Any rule can miss a feature much narrower than the interval, so
/// split the interval at known spikes and jumps. For poles at the ends, use
/// [`integrate_unit`](crate::integrate_unit).
pub fn integrate(
    mut f: impl FnMut(f64) -> f64,
    low: f64,
    high: f64,
    tolerance: Tolerance,
) -> Result<f64, Error> {
    check_interval(low, high)?;
    let whole = Estimate::new(&mut f, low, high)?;
    let mut panels = vec![Panel::new(&mut f, whole)?];
    loop {
        let halves = || panels.iter().flat_map(|panel| &panel.halves);
        let error: f64 = panels.iter().map(|panel| panel.error).sum();
        if error <= tolerance.at(halves().map(|half| half.size).sum()) {
            return Ok(compensated_sum(halves().map(|half| half.value)));
        }
        if panels.len() == MAX_PANELS {
            return Err(Error::NotConverged { error });
        }
        let worst = (0..panels.len()).max_by(|&a, &b| panels[a].error.total_cmp(&panels[b].error));
        for half in panels.swap_remove(worst.unwrap_or(0)).halves {
            panels.push(Panel::new(&mut f, half)?);
        }
    }
}

/// One application of the rule.
#[derive(Clone, Copy)]
struct Estimate {
    low: f64,
    high: f64,
    value: f64,
    /// The integral of the absolute value.
    size: f64,
}

impl Estimate {
    fn new(f: &mut impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<Self, Error> {
        let width = high - low;
        let (mut value, mut size) = (0.0, 0.0);
        for &(node, weight) in RULE.points() {
            let at = low + width * node;
            let term = finite(width * weight * f(at), at)?;
            value += term;
            size += term.abs();
        }
        Ok(Self {
            low,
            high,
            value,
            size,
        })
    }
}

/// An interval whose error is judged by how far its halves disagree with the whole.
struct Panel {
    halves: [Estimate; 2],
    error: f64,
}

impl Panel {
    fn new(f: &mut impl FnMut(f64) -> f64, whole: Estimate) -> Result<Self, Error> {
        let middle = whole.low.midpoint(whole.high);
        let halves = [
            Estimate::new(f, whole.low, middle)?,
            Estimate::new(f, middle, whole.high)?,
        ];
        let error = (halves[0].value + halves[1].value - whole.value).abs();
        Ok(Self { halves, error })
    }
}
