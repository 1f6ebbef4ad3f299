//! Costs that stand for "never".

use mmk_solver::{Better, Cell, Cost, Limit, Options, Problem, SolveError, solve};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::{assert_near, plan};

/// The least cost between two made-up books, when three moves in five cost `never`.
fn cost_with_most_moves_at(never: f64, seed: usize) -> f64 {
    const CELLS: usize = 12;
    let cells = (0..CELLS).map(|cell| Cell::new("Power", cell as f64));
    let cost = |at: usize| match at * at * seed % 101 {
        _ if at / CELLS == at % CELLS => 0.0,
        40.. => never,
        draw => (draw + 1) as f64 / 40.0,
    };
    let now = (0..CELLS).map(|cell| (1 + cell % 3) as f64).collect();
    let target = (0..CELLS).map(|cell| (1 + cell * seed % 4) as f64);
    let builder = Problem::builder(
        vec![2025, 2030, 2035, 2040],
        cells.collect(),
        now,
        Better::Lower,
    )
    .target(target.collect())
    .cost(.., Cost::Matrix((0..CELLS * CELLS).map(cost).collect()))
    .limit(.., Limit::Turnover, 0.15);
    plan(builder).objective()
}

#[test]
fn huge_costs_give_the_plan_of_forbidden_moves_even_when_most_moves_have_them() {
    for seed in (2..30).filter(|&seed| seed != 10) {
        let least = cost_with_most_moves_at(f64::INFINITY, seed);
        for never in [1e6, 1e9, 1e12] {
            assert_near(cost_with_most_moves_at(never, seed), least, 2e-6 * least);
        }
    }
}

#[test]
fn a_huge_cost_is_paid_where_there_is_no_way_round_it() {
    // A 240th of the book has no other way to go.
    for never in [1e6, 1e9, 1e12] {
        let paid = cost_with_most_moves_at(never, 10);
        assert_near(paid, never / 240.0, 1.0 + 1e-8 * never);
    }
}

#[test]
fn one_huge_cost_among_small_ones_is_paid_if_a_limit_leaves_no_other_way() {
    // Going round by the middle cell takes twice the turnover, and there is room for only half of that.
    for never in [1e7, 1e10, 1e13] {
        let cells = (0..3).map(|cell| Cell::new("Power", f64::from(cell)));
        let costs = [0.0, 1.0, never, 1.0, 0.0, 1.0, 1.0, 1.0, 0.0];
        let now = vec![0.5, 0.5, 0.0];
        let builder = Problem::builder(vec![2025, 2030], cells.collect(), now, Better::Lower)
            .target(vec![0.1, 0.5, 0.4])
            .cost(.., Cost::Matrix(costs.into()))
            .limit(.., Limit::Turnover, 0.6);
        assert_near(plan(builder).objective(), 0.2 * never + 0.4, 1e-6 * never);
    }
}

#[test]
fn a_huge_cost_is_paid_without_limits_too() {
    // The second cell must grow from 2 in 29 to 13 in 35, and every way into it is huge.
    for never in [1e6, 1e9, 1e12] {
        let cells = (0..3).map(|cell| Cell::new("Power", f64::from(cell)));
        let costs = [0.0, never, never, 1.43, 0.0, never, 1.77, never, 0.0];
        let now = vec![9.0, 2.0, 18.0];
        let builder = Problem::builder(vec![2025, 2030, 2035], cells.collect(), now, Better::Lower)
            .target(vec![4.0, 13.0, 18.0])
            .cost(.., Cost::Matrix(costs.into()));
        let least = (13.0 / 35.0 - 2.0 / 29.0) * never;
        assert_near(plan(builder).objective(), least, 1e-9 * least);
    }
}

#[test]
fn sparse_matrices_give_a_plan_or_a_conflict_and_a_plan_once_any_move_has_a_price() {
    let (mut planned, mut paid) = (0, 0);
    for seed in 0..150 {
        let with = |never: f64| {
            let rng = &mut ChaCha8Rng::seed_from_u64(seed);
            let cost = |at: usize| match at % 26 {
                0 => 0.0,
                _ if rng.random_bool(0.8) => never,
                _ => rng.random_range(0.1..2.0),
            };
            let costs = Cost::Matrix((0..25 * 25).map(cost).collect());
            let [now, target] =
                [(); 2].map(|()| (0..25).map(|_| rng.random_range(1.0..20.0)).collect());
            let cells = (0..25).map(|cell| Cell::new("Power", f64::from(cell)));
            let builder = Problem::builder(vec![0, 1, 2], cells.collect(), now, Better::Lower);
            let builder = builder.target(target).cost(.., costs);
            let problem = builder.limit(.., Limit::Turnover, 0.2).build().unwrap();
            match solve(&problem, &Options::default()) {
                Ok(solution) => Some(solution.plan().objective()),
                Err(SolveError::Infeasible(_)) => None,
                Err(error) => panic!("seed {seed}, at {never}: {error}"),
            }
        };
        match (with(f64::INFINITY), with(1e6)) {
            (Some(least), priced) => {
                assert_near(priced.unwrap(), least, 2e-6 * least);
                planned += 1;
            }
            (None, priced) => paid += usize::from(priced.is_some()),
        }
    }
    assert!(planned >= 10 && paid >= 10, "{planned} and {paid}");
}
