//! Tests of `frechet-prefs` against closed forms, reference values and the theory's inequalities.

mod catbond;
mod discount;
mod fit;
mod laws;
mod risk;
mod utility;

use frechet_prefs::{Law, Level, ModelSet, ModelWeights};
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}

fn level(below: f64) -> Level {
    Level::new(below).unwrap()
}

fn blend(laws: &[Law], weights: &[f64]) -> ModelSet {
    ModelSet::new(laws.to_vec(), ModelWeights::new(weights).unwrap().shares()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "found {found}, expected {expected}"
    );
}
