//! The primal-dual method on the paper's problems.

use criterion::Criterion;
use mmk_solver::primal_dual::{self, Method, Settings};
use mmk_solver::{Options, Solution};
use otrisk_benches::paper;

pub fn benchmarks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("primal_dual");
    let options = Options::default().tolerance(1e-4).unwrap();
    for (name, method) in [("restarted", Method::Restarted), ("plain", Method::Plain)] {
        group.bench_function(format!("paper-sectors to 1e-4, {name}"), |bencher| {
            let problem = paper::financial(paper::SECTOR_CHANGE).unwrap();
            let settings = Settings::default().method(method);
            bencher.iter(|| -> Solution {
                let trace = primal_dual::trace(&problem, &options, &settings);
                trace.unwrap().into_solution().unwrap()
            });
        });
    }
    group.bench_function("100 plain iterations, N = 200, T = 20", |bencher| {
        let problem = paper::toy(10, 20, 20).unwrap();
        bencher.iter(|| paper::plain_iterations(&problem, 100).unwrap());
    });
    group.finish();
}
