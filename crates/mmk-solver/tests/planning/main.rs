//! The planner against closed forms, Clarabel and its own checker.

mod at_size;
mod borrowers;
mod closed_forms;
mod conflicts;
mod faults;
mod huge_costs;
mod properties;
mod second_opinion;

use mmk_solver::{Better, Cell, Formula, Options, Plan, Problem, ProblemBuilder, solve};

fn score_cost(score: f64, power: f64) -> Formula {
    let mut formula = Formula::default();
    (formula.score, formula.power) = (score, power);
    formula
}

/// A book that starts wholly in the brown of two cells, 20 points apart, and pays 0.2 to move.
fn brown_and_green(years: &[i32]) -> ProblemBuilder {
    let cells = vec![Cell::new("Coal", 30.0), Cell::new("Wind", 10.0)];
    Problem::builder(years.to_vec(), cells, vec![100.0, 0.0], Better::Lower)
        .cost(.., score_cost(0.01, 1.0))
}

fn plan(builder: ProblemBuilder) -> Plan {
    solve(&builder.build().unwrap(), &Options::default())
        .unwrap()
        .plan()
        .clone()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "found {found}, expected {expected}"
    );
}
