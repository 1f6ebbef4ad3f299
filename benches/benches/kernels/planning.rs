//! The planner's kernels, and how its time grows with years and scenarios.

use criterion::{BenchmarkId, Criterion};
use mmk_solver::{
    Better, Cell, Formula, Limit, Losses, Options, Problem, ProblemBuilder, Risk, solve,
};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

const SECTORS: usize = 10;

/// A made-up book on a grid of sectors and scores, to be moved from brown to green.
fn book(cells: usize, years: i32) -> ProblemBuilder {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let score = |cell: usize| 35.0 + 40.0 * (cell / SECTORS * SECTORS) as f64 / cells as f64;
    let mut around = |centre: f64| -> Vec<f64> {
        (0..cells)
            .map(|cell| {
                rng.random_range(0.5..1.5) * (-((score(cell) - centre) / 10.0).powi(2)).exp()
            })
            .collect()
    };
    let (now, target) = (around(48.0), around(63.0));
    let mut cost = Formula::default();
    (cost.fixed, cost.sector_change, cost.score, cost.power) = (0.01, 0.05, 0.0005, 2.0);
    let grid = (0..cells)
        .map(|cell| Cell::new((cell % SECTORS).to_string(), score(cell)))
        .collect();
    Problem::builder((2025..2025 + years).collect(), grid, now, Better::Higher)
        .target(target)
        .cost(.., cost)
        .risk(
            ..,
            Risk::linear((0..cells).map(|_| rng.random_range(0.01..0.05)).collect()),
        )
}

fn limited(cells: usize, years: i32) -> ProblemBuilder {
    book(cells, years)
        .limit(.., Limit::Turnover, 1.0 / f64::from(years - 1))
        .limit(.., Limit::CellMax, 8.0 / cells as f64)
}

fn shortfall(scenarios: usize) -> Risk {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut rates = Vec::new();
    for _ in 0..scenarios {
        let economy = rng.random::<f64>().powi(4);
        rates.extend((0..SECTORS).map(|_| 0.1 * economy * rng.random::<f64>()));
    }
    let losses = Losses::by_sector(
        (0..SECTORS).map(|sector| sector.to_string()).collect(),
        rates,
    );
    losses
        .and_then(|losses| Risk::shortfall(losses, 0.975))
        .expect("valid losses")
}

pub fn benchmarks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("planning");
    group.sample_size(10);
    let costs: Vec<f64> = (0..500 * 500).map(|index| f64::from(index % 997)).collect();
    group.bench_function("min-plus product/500", |bencher| {
        bencher.iter(|| otrisk_linalg::min_plus(&costs, &costs, 500))
    });
    let mut time = |name: &str, size: usize, builder: ProblemBuilder| {
        let problem = builder.build().expect("a valid problem");
        group.bench_function(BenchmarkId::new(name, size), |bencher| {
            bencher.iter(|| solve(&problem, &Options::default()).expect("a plan"))
        });
    };
    for cells in [200, 2_000] {
        time("no limits, by cells", cells, book(cells, 6));
    }
    for years in [6, 12, 24] {
        time("limits, by years", years as usize, limited(100, years));
    }
    time("limits over 26 years, by cells", 500, limited(500, 26));
    for scenarios in [1_000, 10_000, 100_000] {
        time(
            "shortfall, by scenarios",
            scenarios,
            limited(100, 6).risk(.., shortfall(scenarios)),
        );
    }
    time("ambiguity, by years", 24, limited(100, 24).ambiguity(0.2));
    group.finish();
}
