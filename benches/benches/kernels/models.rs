//! Barycenters, and the decisions that are built on them.

use criterion::Criterion;
use frechet_prefs::{
    Consensus, Crra, Discounting, Fit, Gaussian, GaussianBarycenter, Growth, Law, Layer,
    ModelWeights, Party, PowerPenalty,
};
use nalgebra::{DMatrix, DVector};
use ot_core::CostMatrix;
use ot_core::barycenter::DiscreteBarycenter;
use otrisk_simplex::Shares;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

pub fn benchmarks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("models");
    group.sample_size(10);
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let equal = |count| ModelWeights::equal(count).unwrap();

    let mut normal = |_| {
        let factor = DMatrix::from_fn(100, 200, |_, _| rng.random_range(-1.0..1.0));
        Gaussian::new(DVector::zeros(100), &(&factor * factor.transpose())).unwrap()
    };
    let laws: Vec<_> = (0..20).map(&mut normal).collect();
    group.bench_function("20 covariances in 100 dimensions", |bencher| {
        bencher.iter(|| GaussianBarycenter::new(&laws, equal(20).shares()).unwrap())
    });

    let mut histogram = |_| Shares::from_weights(rng.random::<[f64; 144]>()).unwrap();
    let images: Vec<_> = (0..5).map(&mut histogram).collect();
    let apart = |i: usize, j: usize| {
        ((i / 12).abs_diff(j / 12).pow(2) + (i % 12).abs_diff(j % 12).pow(2)) as f64
    };
    let costs = DMatrix::from_fn(144, 144, apart);
    let costs = CostMatrix::new(144, 144, costs.as_slice()).unwrap();
    group.bench_function("5 measures on a 12 x 12 grid", |bencher| {
        bencher.iter(|| DiscreteBarycenter::new(&images, equal(5).shares(), &costs).unwrap())
    });

    let plain = Growth::new(0.0015, 0.0078, 12.0).unwrap();
    let mut trend = |_| {
        plain
            .with_trend(
                0.00034,
                rng.random_range(0.8..0.98),
                rng.random_range(-1e-3..1e-3),
            )
            .unwrap()
    };
    let growth: Vec<_> = (0..100).map(&mut trend).collect();
    let years: Vec<f64> = (1..=300).map(f64::from).collect();
    let discounting = Discounting::new(Crra::new(2.0).unwrap(), 500.0, 0.0).unwrap();
    group.bench_function("300 years of rates from 100 models", |bencher| {
        bencher.iter(|| {
            discounting
                .term_structure(&growth, &equal(100), &years)
                .unwrap()
        })
    });

    let maxima: Vec<f64> = (0..10_000)
        .map(|_| (-rng.random::<f64>().ln()).powf(-0.3))
        .collect();
    group.bench_function("GEV fit to 10,000 maxima", |bencher| {
        bencher.iter(|| Fit::gev(&maxima).unwrap())
    });

    let vendors = [0.1, 0.3, 0.7].map(|shape| Law::gev(100.0, 25.0, shape).unwrap());
    let square = PowerPenalty::new(2.0).unwrap();
    let parties = vendors
        .each_ref()
        .map(|law| Party::new(law, 1e-7, &square).unwrap());
    let layer = Layer::new(200.0, 100.0).unwrap();
    group.bench_function("consensus of 3 parties", |bencher| {
        bencher.iter(|| {
            layer
                .loss(&Consensus::new(&parties, layer).unwrap().models)
                .unwrap()
        })
    });
    group.finish();
}
