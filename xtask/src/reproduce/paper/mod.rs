//! The experiments of Gobet and Lage (2021).

mod financial;
mod geodesics;
mod market;
mod sectors;
mod timing;
mod toy;

use anyhow::{Result, ensure};
use mmk_solver::{Options, Problem, Solution};
use otrisk_report::{Chart, Table};

use super::{Context, Experiment};

pub const EXPERIMENTS: &[Experiment] = &[
    Experiment {
        name: "toy",
        run: toy::run,
    },
    Experiment {
        name: "timing",
        run: timing::run,
    },
    Experiment {
        name: "sectors",
        run: sectors::run,
    },
    Experiment {
        name: "financial",
        run: financial::run,
    },
    Experiment {
        name: "geodesics",
        run: geodesics::run,
    },
];

/// Two exact routes to one number may differ by this part of it.
const ROUNDING: f64 = 1e-9;

fn show(context: &Context, table: &Table) -> Result<()> {
    println!("{}", table.to_text());
    context.write(&format!("{}.csv", table.name()), table.to_csv())
}

fn draw(context: &Context, name: &str, chart: &Chart) -> Result<()> {
    context.write(&format!("{name}.svg"), chart.to_svg())
}

/// Fails unless the exact optimum lies between a solution's bound and its objective.
fn check_against_exact(problem: &Problem, solution: &Solution) -> Result<f64> {
    let exact = mmk_solver::solve(problem, &Options::default())?;
    let (optimum, objective) = (exact.plan().objective(), solution.plan().objective());
    let (bound, rounding) = (
        solution.certificate().lower_bound(),
        ROUNDING * optimum.abs(),
    );
    ensure!(
        bound - rounding <= optimum && optimum <= objective + rounding,
        "the exact optimum {optimum} is not between the bound {bound} and the objective {objective}"
    );
    Ok(optimum)
}

#[cfg(test)]
mod tests {
    use mmk_solver::primal_dual;
    use otrisk_benches::paper;

    use super::*;

    fn agrees(problem: &Problem, gap: f64) -> f64 {
        let options = Options::default().tolerance(gap).unwrap();
        let solution = primal_dual::solve(problem, &options).unwrap();
        assert!(solution.certificate().gap() <= gap);
        check_against_exact(problem, &solution).unwrap();
        solution.plan().objective()
    }

    #[test]
    fn primal_dual_agrees_with_the_exact_solver_on_the_papers_problems() {
        // The larger toy takes long to reach 1e-4, which its own experiment checks.
        for (side, gap) in [(5, 1e-4), (10, 1e-3)] {
            agrees(&paper::toy(side, side, 3).unwrap(), gap);
        }
        let by_highs = 0.117714938394;
        let ours = agrees(&paper::financial(paper::SECTOR_CHANGE).unwrap(), 1e-6);
        assert!((ours / by_highs - 1.0).abs() < 1e-6, "{ours}");
    }

    #[test]
    fn the_claims_of_the_quick_experiments_hold() {
        let folder = tempfile::tempdir().unwrap();
        let context = Context {
            data: None,
            out: folder.path().into(),
        };
        for run in [sectors::run, financial::run, geodesics::run] {
            run(&context).unwrap();
        }
    }
}
