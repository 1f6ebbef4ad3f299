//! Tests of `multivariate-risk` against closed forms and the axioms.

mod axioms;
mod closed_forms;
mod consequences;
mod sampling;

use multivariate_risk::{Baseline, Options, Risk, Sample, maximal_correlation};
use nalgebra::DMatrix;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

fn table<const D: usize>(rows: &[[f64; D]]) -> DMatrix<f64> {
    DMatrix::from_row_slice(rows.len(), D, rows.as_flattened())
}

fn sample(values: DMatrix<f64>) -> Sample {
    Sample::new(values).unwrap()
}

#[track_caller]
fn measure(losses: &Sample, baseline: &Baseline) -> Risk {
    maximal_correlation(losses, baseline, &Options::default()).unwrap()
}

/// Skewed losses with a common factor.
fn made_up(rows: usize, columns: usize, seed: u64) -> DMatrix<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let normal = DMatrix::<f64>::from_fn(rows, columns + 1, |_, _| random.sample(StandardNormal));
    DMatrix::from_fn(rows, columns, |row, column| {
        (0.6 * normal[(row, columns)] + 0.6 * normal[(row, column)]).exp()
    })
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "found {found}, expected {expected}"
    );
}
