//! Properties of the network simplex.

use ot_core::{Costs, Distances, Error, Flow, certify, exact};
use proptest::prelude::*;
use proptest::sample::select;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::problems::{
    FORBIDDEN, HUGE, MASSES, ORDINARY, Problem, masses, points, recipes, seeded,
};

/// Checks an answer of either kind. The mass that must be stranded is the optimum of the problem
/// in which a forbidden move costs 1 and the others nothing.
fn assert_right(problem: &Problem) {
    match problem.solve() {
        Ok(transport) => problem.assert_optimal(&transport, 1e-9),
        Err(Error::NoFinitePlan { stranded, .. }) => {
            let costs = problem
                .costs
                .iter()
                .map(|cost| f64::from(cost.is_infinite()))
                .collect();
            let lenient = Problem {
                costs,
                ..problem.clone()
            };
            let least = lenient.solve().unwrap();
            lenient.assert_optimal(&least, 1e-9);
            assert!(stranded > 0.0 && (stranded - least.cost()).abs() < 1e-13);
        }
        Err(error) => panic!("{error}"),
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn small_plans_meet_their_masses_and_their_bounds(recipe in recipes(1..=20, &[ORDINARY, FORBIDDEN])) {
        assert_right(&recipe.make());
    }

    #[test]
    fn huge_costs_do_not_drown_the_others(recipe in recipes(1..=20, &[HUGE])) {
        let problem = recipe.make();
        let transport = problem.solve().unwrap();
        // A mass of 1e-9 may have to pay the huge cost, and it is known to only 1e-16.
        problem.assert_optimal(&transport, 1e-5);
        let forbid = |&cost: &f64| if cost >= 1e32 { f64::INFINITY } else { cost };
        let strict = Problem { costs: problem.costs.iter().map(forbid).collect(), ..problem };
        if let Ok(strict) = strict.solve() {
            prop_assert!((transport.cost() - strict.cost()).abs() <= 1e-9 * strict.cost().abs());
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn agrees_with_clarabel(recipe in recipes(1..=9, &[ORDINARY, FORBIDDEN])) {
        let problem = recipe.make();
        match problem.solve() {
            Ok(transport) => prop_assert!((transport.cost() - problem.clarabel().unwrap()).abs() < 1e-6),
            // Clarabel cannot tell a little stranded mass from none.
            Err(Error::NoFinitePlan { stranded, .. }) => prop_assert!(stranded < 1e-4 || problem.clarabel().is_none()),
            Err(error) => panic!("{error}"),
        }
    }

    #[test]
    fn order_sides_and_units_do_not_matter(recipe in recipes(1..=150, &[ORDINARY]), seed: u64, power in -30..30) {
        let problem = recipe.make();
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut shuffled = |count: usize| {
            let mut order: Vec<usize> = (0..count).collect();
            order.shuffle(&mut random);
            order
        };
        let (rows, columns) = (shuffled(problem.source.len()), shuffled(problem.target.len()));
        let unit = 10_f64.powi(power);
        let pairs = columns.iter().flat_map(|&j| rows.iter().map(move |&i| (i, j)));
        let turned = Problem {
            source: columns.iter().map(|&j| 50.0 * problem.target[j]).collect(),
            target: rows.iter().map(|&i| 50.0 * problem.source[i]).collect(),
            costs: pairs.map(|(i, j)| unit * problem.cost(i, j)).collect(),
        };
        let (cost, again) = (problem.solve().unwrap().cost(), turned.solve().unwrap().cost());
        prop_assert!((cost - again / unit / 50.0).abs() < 1e-11);
    }

    #[test]
    fn any_guess_gives_the_optimum(
        recipe in recipes(1..=60, &[ORDINARY]),
        seed: u64,
        size in select(&[0.0, 1e-12, 1e-2, 1e9, 1e40]),
    ) {
        let problem = recipe.make();
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let cold = problem.solve().unwrap();
        let guess: Vec<f64> =
            cold.target_potentials().iter().map(|value| value + size * random.random::<f64>()).collect();
        let warm = exact::solve_from(&problem.source, &problem.target, &problem.matrix(), &guess).unwrap();
        problem.assert_optimal(&warm, 1e-9);
    }

    #[test]
    fn any_earlier_plan_gives_the_optimum(
        recipe in recipes(1..=60, &[ORDINARY]),
        seed: u64,
        size in select(&[0.0, 1e-6, 1e-2, 1.0, 1e6]),
        other_sources in select(&[None, Some(1), Some(70)]),
    ) {
        let problem = recipe.make();
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let total: f64 = problem.target.iter().sum();
        let source = other_sources.map_or(problem.source.clone(), |count| vec![total / count as f64; count]);
        let costs = problem.costs.iter().cycle().take(source.len() * problem.target.len());
        let costs: Vec<f64> = costs.map(|cost| cost + size * random.random::<f64>()).collect();
        let earlier = Problem::new(&source, &problem.target, &costs).solve().unwrap();
        let warm = exact::solve_after(&problem.source, &problem.target, &problem.matrix(), &earlier).unwrap();
        problem.assert_optimal(&warm, 1e-9);
    }
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn sampled_problems_are_solved_as_exactly(recipe in recipes(100..=600, &[ORDINARY, FORBIDDEN, HUGE])) {
        assert_right(&recipe.make());
    }

    #[test]
    fn distances_on_demand_match_their_matrix(
        (sources, targets, dimension) in (1..600_usize, 1..200_usize, 1..5_usize),
        power in select(&[0.5, 1.0, 2.0, 3.0]),
        kind in select(MASSES),
        seed: u64,
    ) {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (from, to) = (points(dimension, sources, random), points(dimension, targets, random));
        let cost = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| (x - y).powi(2)).sum::<f64>().sqrt().powf(power);
        let costs = from.iter().flat_map(|x| to.iter().map(move |y| cost(x, y))).collect();
        let problem = Problem { source: masses(kind, sources, random), target: masses(kind, targets, random), costs };
        let distances = Distances::new(&from, &to, power).unwrap();
        prop_assert_eq!(distances.shape(), (sources, targets));
        problem.assert_optimal(&exact::solve(&problem.source, &problem.target, &distances).unwrap(), 1e-9);
    }
}

#[test]
fn the_plan_is_the_same_on_any_number_of_threads() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let (from, to) = (points(2, 600, random), points(2, 600, random));
    let solve = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| exact::solve(&[1.0; 600], &[1.0; 600], &Distances::new(&from, &to, 2.0)?))
    };
    assert_eq!(solve(1).unwrap(), solve(3).unwrap());
}

#[test]
fn the_checker_exposes_a_dear_plan_a_short_one_and_false_potentials() {
    let problem = Problem::new(&[0.5, 0.5], &[0.5, 0.5], &[1.0, 2.0, 2.0, 1.0]);
    let check = |moves: &[(usize, usize)], potentials: &[f64]| {
        let flows: Vec<Flow> = moves
            .iter()
            .map(|&(source, target)| Flow {
                source,
                target,
                mass: 0.5,
            })
            .collect();
        certify(
            &problem.source,
            &problem.target,
            &problem.matrix(),
            &flows,
            potentials,
        )
        .unwrap()
    };
    assert!(check(&[(0, 0), (1, 1)], &[0.0, 0.0]).gap() < 1e-15);
    assert!((check(&[(0, 1), (1, 0)], &[0.0, 0.0]).gap() - 0.5).abs() < 1e-15);
    assert_eq!(check(&[(0, 0)], &[0.0, 0.0]).residual(), 0.5);
    for potentials in [[9.0, -3.0], [1e32, 1e32], [-3e16, -3e16]] {
        assert!(check(&[(0, 1), (1, 0)], &potentials).dual() <= 1.0);
    }
}
