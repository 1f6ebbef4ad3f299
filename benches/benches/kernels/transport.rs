//! Discrete transport: exact, entropic and on the line.

use criterion::Criterion;
use ot_core::{CostMatrix, Distances, Points, certify, exact, line, sinkhorn};
use otrisk_simplex::Shares;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

/// Random points in the unit cube, with random weights.
fn cloud(dimension: usize, count: usize, seed: u64) -> (Points, Shares) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut draw = |count: usize| (0..count).map(|_| random.random()).collect::<Vec<f64>>();
    (
        Points::new(dimension, draw(dimension * count)).unwrap(),
        Shares::from_weights(draw(count)).unwrap(),
    )
}

pub fn benchmarks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("transport");
    for dimension in [2, 10] {
        let ((from, source), (to, target)) =
            (cloud(dimension, 1_000, 1), cloud(dimension, 1_000, 2));
        let costs = Distances::new(&from, &to, 2.0).unwrap();
        let name = |work: &str| format!("{work}, 1,000 points in {dimension} dimensions");
        let solve = || exact::solve(&source, &target, &costs).unwrap();
        group.bench_function(name("exact"), |bencher| bencher.iter(solve));
        group.bench_function(name("warm start"), |bencher| {
            let solved = solve();
            bencher.iter(|| {
                exact::solve_from(&source, &target, &costs, solved.target_potentials()).unwrap()
            })
        });
        group.bench_function(name("certificate"), |bencher| {
            let solved = solve();
            bencher.iter(|| {
                certify(
                    &source,
                    &target,
                    &costs,
                    solved.flows(),
                    solved.target_potentials(),
                )
                .unwrap()
            })
        });
        group.bench_function(name("Sinkhorn"), |bencher| {
            bencher.iter(|| sinkhorn::solve(&source, &target, &costs, 0.01).unwrap())
        });
    }

    let ((_, source), (_, target)) = (cloud(1, 200, 1), cloud(1, 200, 2));
    let apart: Vec<f64> = (0..200 * 200_usize)
        .map(|index| (index / 200).abs_diff(index % 200) as f64)
        .collect();
    let tied = CostMatrix::new(200, 200, &apart).unwrap();
    group.bench_function("exact, 200 points with tied costs", |bencher| {
        bencher.iter(|| exact::solve(&source, &target, &tied).unwrap())
    });

    let ((from, source), (to, target)) = (cloud(1, 100_000, 1), cloud(1, 100_000, 2));
    group.bench_function("100,000 points on the line", |bencher| {
        bencher.iter(|| line::solve(&from, &source, &to, &target, 2.0).unwrap())
    });
    group.finish();
}
