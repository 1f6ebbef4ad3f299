//! Roots of rising functions whose bracket is not known.

use otrisk_numerics::{Tolerance, find_root};

use crate::Error;

/// Where the rising function `f` crosses zero. Steps from `start` double, beginning at `step`, until
/// they pass the root; if they never do, the root is infinite.
pub(crate) fn rising_root(
    f: impl Fn(f64) -> Result<f64, Error>,
    start: f64,
    step: f64,
) -> Result<f64, Error> {
    let tolerance = Tolerance::relative(0.0).or_absolute(f64::EPSILON * step);
    let mut step = if f(start)? > 0.0 { -step } else { step };
    let mut near = start;
    while (near + step).is_finite() && step != 0.0 {
        let far = near + step;
        if f(far)? * step.signum() >= 0.0 {
            let mut failure = None;
            let probe = |x| {
                f(x).map_err(|error| failure = Some(error))
                    .unwrap_or(f64::NAN)
            };
            let root = find_root(probe, near.min(far), near.max(far), tolerance);
            return failure.map_or(root.map_err(Error::from), Err);
        }
        (near, step) = (far, 2.0 * step);
    }
    Ok(step * f64::INFINITY)
}

/// Where `f`, which rises over the positive numbers, crosses zero: 0 or infinity if it does not.
pub(crate) fn positive_root(
    f: impl Fn(f64) -> Result<f64, Error>,
    start: f64,
) -> Result<f64, Error> {
    /// The logarithm of the largest and, negated, of the least number tried.
    const RANGE: f64 = 690.0;
    let on_logs = |log: f64| {
        if log.abs() > RANGE {
            Ok(log)
        } else {
            f(log.exp())
        }
    };
    let log = rising_root(on_logs, start.ln(), 1.0)?;
    Ok(if log.abs() < RANGE - 1.0 {
        log.exp()
    } else {
        (log * f64::INFINITY).exp()
    })
}
