//! Checks against reference values, closed forms and plain simulation.

mod calibration;
mod one_factor;
mod scenarios;

use credit_risk::{Confidence, Measure};

fn var(level: f64) -> Measure {
    Measure::ValueAtRisk(Confidence::new(level).unwrap())
}

fn es(level: f64) -> Measure {
    Measure::ExpectedShortfall(Confidence::new(level).unwrap())
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not {expected} to {tolerance:e}"
    );
}
