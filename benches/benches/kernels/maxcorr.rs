//! Maximal correlation by exact cells, by sampling and against a fixed baseline.

use criterion::Criterion;
use multivariate_risk::{Baseline, FixedBaseline, Options, Sample, maximal_correlation};
use nalgebra::DMatrix;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

pub fn benchmarks(criterion: &mut Criterion) {
    let cases = [
        ("uniform-2d-10000", uniform(10_000, 2)),
        ("uniform-2d-100000", uniform(100_000, 2)),
        ("uniform-3d-10000", uniform(10_000, 3)),
        ("heavy-tails-2d-10000", heavy_tailed(10_000, 2)),
        ("heavy-tails-3d-2000", heavy_tailed(2000, 3)),
        ("sampled-20d-2000", heavy_tailed(2000, 20)),
    ];
    let mut group = criterion.benchmark_group("maxcorr");
    for (name, values) in cases {
        let losses = Sample::new(values).unwrap();
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                maximal_correlation(&losses, &Baseline::uniform(), &Options::default()).unwrap()
            });
        });
    }

    // As in a plan: the same scenarios again and again, with one column's scale moved a little.
    let mut baseline =
        FixedBaseline::new(&Baseline::uniform().to_points(10, 512, 0).unwrap()).unwrap();
    let (mut losses, mut random) = (heavy_tailed(2000, 10), ChaCha8Rng::seed_from_u64(2));
    group.bench_function("fixed-10d-2000", |bencher| {
        bencher.iter(|| {
            losses
                .column_mut(random.random_range(0..10))
                .scale_mut(random.random_range(0.95..1.05));
            baseline
                .couple(&Sample::new(losses.clone()).unwrap())
                .unwrap()
        });
    });
    group.finish();
}

fn uniform(rows: usize, columns: usize) -> DMatrix<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    DMatrix::from_fn(rows, columns, |_, _| random.random())
}

/// Lognormal losses with a common factor.
fn heavy_tailed(rows: usize, columns: usize) -> DMatrix<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let normal = DMatrix::<f64>::from_fn(rows, columns + 1, |_, _| random.sample(StandardNormal));
    DMatrix::from_fn(rows, columns, |row, column| {
        (1.5 * normal[(row, columns)] + normal[(row, column)]).exp()
    })
}
