//! Plans a small made-up book along a glide path, and prints what each limit costs.

use mmk_solver::{Better, Cell, Formula, Limit, Options, Problem, Risk, SolveError, solve};

fn main() -> Result<(), SolveError> {
    let cells = [
        ("Power", 40.0),
        ("Power", 15.0),
        ("Steel", 35.0),
        ("Steel", 22.0),
    ];
    let cells = cells.map(|(sector, score)| Cell::new(sector, score)).into();
    let mut cost = Formula::default();
    (cost.fixed, cost.sector_change, cost.score) = (0.01, 0.05, 0.002);
    let problem = Problem::builder(
        vec![2030, 2040, 2050],
        cells,
        vec![450.0, 50.0, 400.0, 100.0],
        Better::Lower,
    )
    .cost(.., cost)
    .risk(.., Risk::linear(vec![0.03, 0.02, 0.025, 0.03]))
    .limit(.., Limit::Turnover, 0.35)
    .limit(2050, Limit::Score, 21.0)
    .build()?;

    let solution = solve(&problem, &Options::default())?;
    for year in solution.plan().years() {
        println!(
            "{}: score {:.1}, shares {:.3?}",
            year.year, year.mean_score, year.shares
        );
    }
    for limit in solution.plan().limits() {
        println!(
            "{} in {} costs {:.4} a unit",
            limit.limit, limit.year, limit.shadow_price
        );
    }
    println!("proved within {:.0e}", solution.certificate().gap());
    Ok(())
}
