//! Credit risk of made-up sectors: by quadrature, by slices of one factor and by simulation.

use credit_risk::{
    BetaLaw, Confidence, Error, FactorLaw, FactorModel, GammaLaw, LossSample, Measure, Obligor,
    Pool, Sector,
};
use criterion::Criterion;

const SECTORS: u32 = 10;
const PATHS: usize = 20_000;
const OBLIGORS: u32 = 100_000;
const VALID: &str = "the made-up model is valid";

pub fn benchmarks(criterion: &mut Criterion) {
    let level = Confidence::new(0.99).expect(VALID);
    let mut group = criterion.benchmark_group("credit");
    for (name, measure) in [
        ("VaR", Measure::ValueAtRisk(level)),
        ("ES", Measure::ExpectedShortfall(level)),
    ] {
        group.bench_function(format!("{name} of ten sectors"), |bencher| {
            let pools = pools().expect(VALID);
            bencher.iter(|| {
                pools
                    .iter()
                    .map(|pool| pool.risk(measure).expect(VALID))
                    .sum::<f64>()
            });
        });
        group.bench_function(format!("{name} of 100,000 obligors"), |bencher| {
            let pool = obligors().expect(VALID);
            bencher.iter(|| pool.risk(measure).expect(VALID));
        });
    }
    group.bench_function("20,000 slices of ten sectors", |bencher| {
        // A pool keeps its fitted curve, so each run needs new ones.
        bencher.iter(|| {
            LossSample::from_pools(&pools().expect(VALID), FactorLaw::STANDARD, PATHS).expect(VALID)
        });
    });
    group.bench_function("20,000 paths of three factors", |bencher| {
        let model = three_factors().expect(VALID);
        bencher.iter(|| {
            model
                .simulate(&[FactorLaw::STANDARD; 3], PATHS, 1)
                .expect(VALID)
        });
    });
    group.finish();
}

/// `count` even steps from 0 to just below 1.
fn steps(count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |step| f64::from(step) / f64::from(count))
}

/// Beta laws with a pole at 0, and some with one at 1 as well.
fn pools() -> Result<Vec<Pool>, Error> {
    let pool = |step: f64| {
        let betas = BetaLaw::from_moments(0.08 + 0.1 * step, 0.03 + 0.06 * step)?;
        Ok(Pool::new(
            betas,
            GammaLaw::from_moments(2.5, 0.05 + 0.2 * step)?,
        ))
    };
    steps(SECTORS).map(pool).collect()
}

fn obligors() -> Result<Pool, Error> {
    let loans = steps(OBLIGORS).map(|step| Ok((Obligor::basel(0.0003 + 0.2 * step)?, 1.0)));
    Pool::from_obligors(loans.collect::<Result<Vec<_>, Error>>()?)
}

fn three_factors() -> Result<FactorModel, Error> {
    let sector =
        |step: f64| Sector::new(0.005 + 0.02 * step, vec![0.3, 0.4 * step, 0.2 - 0.4 * step]);
    FactorModel::new(steps(SECTORS).map(sector).collect::<Result<_, _>>()?)
}
