//! Inputs on which transport solvers are known to go wrong.

use ot_core::{CostMatrix, Distances, Error, Points, exact, sinkhorn};

use crate::problems::Problem;

const THIRDS: [f64; 3] = [1.0 / 3.0; 3];
const HALVES: [f64; 2] = [0.5; 2];

#[test]
fn a_cap_that_is_hit_is_an_error() {
    let problem = Problem::new(&[0.9, 0.1], &HALVES, &[1.0, 2.0, 2.0, 1.0]);
    let (source, target, costs) = (&problem.source, &problem.target, problem.matrix());
    for capped in [
        exact::solve_within(source, target, &costs, 1),
        sinkhorn::solve_within(source, target, &costs, 0.01, 2),
    ] {
        assert!(capped.unwrap_err().to_string().contains("not converged"));
    }
}

#[test]
fn totals_may_differ_by_rounding_but_no_more() {
    let costs: Vec<f64> = (0..25).map(|index| f64::from(index % 6 != 0)).collect();
    let single = Problem::new(&[f64::from(0.2_f32); 5], &[0.2; 5], &costs);
    assert!(single.solve().unwrap().cost() < 1e-14);
    let many = Problem::new(&[1.0 / 292.0; 292], &HALVES, &[1.0; 584]);
    assert!((many.solve().unwrap().cost() - 1.0).abs() < 1e-13);
    assert!(matches!(
        Problem::new(&[1.0], &[1.001], &[1.0]).solve(),
        Err(Error::Unbalanced { .. })
    ));
}

#[test]
fn an_empty_row_has_a_feasible_potential() {
    let problem = Problem::new(&[1.0, 0.0], &[1.0], &[5.0, 0.0]);
    let transport = problem.solve().unwrap();
    assert_eq!(transport.cost(), 5.0);
    problem.assert_optimal(&transport, 1e-14);
}

#[test]
fn a_prohibitive_cost_leaves_the_others_exact() {
    for never in [1e32, f64::INFINITY] {
        let costs = [2.0, 1.0, never, 1.0, 2.0, never, never, never, 0.0];
        let problem = Problem::new(&THIRDS, &THIRDS, &costs);
        let transport = problem.solve().unwrap();
        assert!((transport.cost() - 2.0 / 3.0).abs() < 1e-15);
        problem.assert_optimal(&transport, 1e-14);
        let smooth = sinkhorn::solve(&THIRDS, &THIRDS, &problem.matrix(), 0.01).unwrap();
        assert!((smooth.cost() - 2.0 / 3.0).abs() < 1e-6);
    }
}

#[test]
fn a_bad_cost_is_told_apart_from_no_plan() {
    let messages = |source: &[f64], costs: &[f64]| {
        let problem = Problem::new(source, &HALVES, costs);
        let smooth = sinkhorn::solve(source, &HALVES, &problem.matrix(), 0.1);
        [problem.solve(), smooth].map(|result| result.unwrap_err().to_string())
    };
    let never = f64::INFINITY;
    for (source, costs, words) in [
        (HALVES, [1.0, 2.0, f64::NAN, 1.0], "row 2, column 1 is NaN"),
        (
            [1.0, 0.0],
            [1.0, 2.0, f64::NAN, 1.0],
            "row 2, column 1 is NaN",
        ),
        (HALVES, [1.0, -never, 2.0, 1.0], "row 1, column 2 is -inf"),
        (HALVES, [1.0, never, 2.0, never], "no finite plan"),
        (HALVES, [never; 4], "no finite plan"),
    ] {
        for message in messages(&source, &costs) {
            assert!(message.contains(words), "{message}");
        }
    }
}

#[test]
fn malformed_problems_are_refused() {
    for source in [[-1.0, 2.0], [f64::NAN, 1.0], [0.0, 0.0], [f64::MAX; 2]] {
        assert!(Problem::new(&source, &source, &[1.0; 4]).solve().is_err());
    }
    assert!(Problem::new(&[1e200], &[1e200], &[1e200]).solve().is_err());
    assert!(Problem::new(&[], &[], &[]).solve().is_err());
    assert!(CostMatrix::new(2, 2, &[1.0; 3]).is_err());
    let one = CostMatrix::new(1, 1, &[1.0]).unwrap();
    assert!(exact::solve(&HALVES, &[1.0], &one).is_err());
    assert!(exact::solve_from(&[1.0], &[1.0], &one, &[f64::NAN]).is_err());
    assert!(sinkhorn::solve(&[1.0], &[1.0], &one, 0.0).is_err());
    assert!(Points::new(2, vec![1.0; 3]).is_err());
    let (near, far) = (
        Points::new(1, vec![0.0]).unwrap(),
        Points::new(1, vec![1e90]).unwrap(),
    );
    let overflow = exact::solve(&[1.0], &[1.0], &Distances::new(&near, &far, 9.0).unwrap());
    assert!(matches!(overflow, Err(Error::Cost { .. })));
}

#[test]
fn the_stranded_share_is_the_least_possible_on_a_long_chain() {
    const POINTS: usize = 2_000;
    let onwards = |index: usize| match (index % POINTS).saturating_sub(index / POINTS) {
        0 => f64::INFINITY,
        steps => steps as f64,
    };
    let costs: Vec<f64> = (0..POINTS * POINTS).map(onwards).collect();
    let Err(Error::NoFinitePlan { stranded, .. }) =
        Problem::new(&[1.0; POINTS], &[1.0; POINTS], &costs).solve()
    else {
        panic!("the last source has nowhere to go");
    };
    assert!((stranded * POINTS as f64 - 1.0).abs() < 1e-9, "{stranded}");
}

#[test]
fn a_cost_as_small_as_the_masses_last_digits_is_solved() {
    let costs = [
        0., 0., 0., 1., 0., 0., 2., 2., 1., 0., 0., 2., 2., 0., 2., 0.,
    ];
    let problem = Problem::new(
        &[0.7, 0.3, 1.0, 1e-12],
        &[0.7, 0.30000000001, 1.0, 1.1e-11],
        &costs,
    );
    // The last target is 1e-11 short, and the first source is the cheapest to fill it.
    assert!((problem.solve().unwrap().cost() - 1e-11).abs() < 1e-15);
}
