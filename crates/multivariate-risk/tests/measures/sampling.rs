//! The sampled method's error must cover its distance from an exact answer.

use multivariate_risk::{Baseline, Method, Options, Risk, Sample, Solver, maximal_correlation};
use nalgebra::DMatrix;
use otrisk_numerics::normal;

use crate::{made_up, measure, sample};

fn sampled(losses: &Sample, baseline: &Baseline, points: usize, seed: u64) -> Risk {
    let mut options = Options::default();
    (options.method, options.points, options.seed) = (Method::Sampled, Some(points), seed);
    maximal_correlation(losses, baseline, &options).unwrap()
}

#[track_caller]
fn assert_covers(risk: &Risk, truth: f64, widest: f64) {
    let (value, error) = (risk.value(), risk.error());
    assert!(
        (value - truth).abs() <= error && error <= widest * truth,
        "{value} +- {error}, for {truth}"
    );
}

#[test]
fn the_error_covers_the_exact_cells() {
    for seed in 0..12 {
        let losses = sample(made_up(300, 2 + seed as usize % 2, seed));
        let truth = measure(&losses, &Baseline::uniform()).value();
        assert_covers(
            &sampled(&losses, &Baseline::uniform(), 64 << (seed % 4), seed),
            truth,
            0.1,
        );
    }
}

#[test]
fn the_error_covers_the_bias_in_twenty_dimensions() {
    // The corners of an 8-dimensional cube, turned into 20 dimensions. The normal baseline does not
    // notice the turn, and matches each corner with an orthant.
    let corners = DMatrix::from_fn(
        256,
        8,
        |row, axis| if row >> axis & 1 == 1 { 1.0 } else { -1.0 },
    );
    let losses = sample(corners * made_up(20, 8, 1).qr().q().transpose());
    let risk = sampled(&losses, &Baseline::gaussian(), 2048, 0);
    assert_covers(&risk, 8.0 * 2.0 * normal::pdf(0.0), 0.03);
}

#[test]
fn sampled_prices_and_constant_columns_fit_together() {
    let varying = made_up(30, 4, 2);
    let plain = sampled(&sample(varying.clone()), &Baseline::uniform(), 2048, 0);
    let losses = sample(varying.insert_column(2, 1e6));
    let padded = sampled(&losses, &Baseline::uniform(), 2048, 0);
    assert!((padded.value() - plain.value() - 5e5).abs() < 1e-6);
    for (rank, loss) in padded
        .ranks()
        .transpose()
        .column_iter()
        .zip(losses.values().transpose().column_iter())
    {
        assert_eq!(padded.quantile(rank.as_slice()).unwrap(), loss.as_slice());
    }
}

#[test]
fn rows_on_a_twisted_curve_fall_back_on_sampling() {
    let along = made_up(1500, 1, 3).map(f64::ln);
    let losses = sample(DMatrix::from_fn(1500, 3, |row, axis| {
        along[row].powi(axis as i32 + 1)
    }));
    let mut options = Options::default();
    options.points = Some(64);
    let risk = maximal_correlation(&losses, &Baseline::uniform(), &options).unwrap();
    assert_eq!(risk.solver(), Solver::Sampled { points: 64 });
}
