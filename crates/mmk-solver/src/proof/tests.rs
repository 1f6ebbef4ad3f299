//! The checker against plans and prices that have been tampered with. No solver takes part.

use super::plain::{cheapest_moves, move_cost};
use super::prices::{Prices, RiskFloor};
use super::verify::{lower_bound, verify, verify_as_stated};
use crate::error::Error;
use crate::plan::{Plan, Trade};
use crate::problem::{
    Better, Cell, Cost, Formula, Group, Limit, Losses, Pin, Problem, ProblemBuilder, Risk,
};

/// Coal scores 30 and holds 80%, wind scores 10. A move costs 0.2, and a mean of 20 is wanted.
fn book(by_borrower: bool) -> ProblemBuilder {
    let cells = vec![Cell::new("Power", 30.0), Cell::new("Power", 10.0)];
    let cost = Formula {
        fixed: 0.2,
        ..Formula::default()
    };
    let book = Problem::builder(vec![2025, 2030], cells, vec![0.8, 0.2], Better::Lower);
    let book = book.cost(.., cost);
    if by_borrower {
        book.by_borrower()
    } else {
        book
    }
}

fn halves(problem: &Problem) -> Plan {
    let path = vec![vec![0.8, 0.2], vec![0.5, 0.5]];
    problem.evaluate(path).unwrap().unwrap()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(verdict: Result<T, Error>, fault: &str) {
    match verdict {
        Err(Error::Certificate(said)) if said.contains(fault) => {}
        other => panic!("expected \"{fault}\", got {other:?}"),
    }
}

#[test]
fn only_the_right_price_closes_the_gap() {
    for by_borrower in [false, true] {
        let problem = book(by_borrower).limit(.., Limit::Score, 20.0);
        let problem = problem.build().unwrap();
        let mut prices = Prices::zero(&problem);
        for (price, bound) in [(0.01, 0.06), (0.005, 0.03), (0.02, -0.04)] {
            prices.limits[0] = price;
            let certificate = verify(&problem, &halves(&problem), &prices).unwrap();
            assert!((certificate.lower_bound() - bound).abs() < 1e-15);
            assert!((certificate.gap() - (0.06 - bound) / 0.06).abs() < 1e-12);
        }
    }
}

#[test]
fn doctored_plans_are_refused() {
    type Doctor = fn(&mut Plan);
    let doctors: [(Doctor, &str); 10] = [
        (|plan| drop(plan.years.pop()), "other years"),
        (|plan| plan.years[0].shares = vec![0.5, 0.5], "today's"),
        (|plan| plan.years[1].trades.clear(), "do not add up"),
        (|plan| plan.years[1].shares[1] += 1e-8, "do not add up"),
        (|plan| plan.years[1].shares[0] = f64::NAN, "not a share"),
        (|plan| plan.years[1].trades[0].share = f64::NAN, "a trade"),
        (|plan| plan.years[1].trades[0].share = -0.3, "a trade"),
        (|plan| plan.years[1].trades[0].to = 2, "names no cell"),
        (|plan| plan.years[1].transport_cost /= 2.0, "objective"),
        (
            |plan| {
                let (from, to, share) = (1, 0, 0.3);
                plan.years[1].trades[0].share += share;
                plan.years[1].trades.push(Trade { from, to, share });
            },
            "sells more",
        ),
    ];
    for by_borrower in [false, true] {
        let problem = book(by_borrower).build().unwrap();
        for (doctor, fault) in doctors {
            let mut plan = halves(&problem);
            doctor(&mut plan);
            let prices = Prices::zero(&problem);
            assert_refused(
                verify_as_stated(&problem, &plan, prices, crate::error::UNWATCHED),
                fault,
            );
        }
    }
}

#[test]
fn every_kind_of_limit_is_checked_whatever_the_plan_says_of_it() {
    let (power, wind) = (|| "Power".to_owned(), || Group::new("Wind", vec![1]));
    let both = Group::new("Mean", vec![0, 1]).mean_of(vec![1.0, 3.0]);
    let losses = Losses::by_cell(2, vec![0.0, 0.0, 0.0, 0.4]).unwrap();
    let losses = losses.with_probabilities(vec![0.9, 0.1]).unwrap();
    let shortfall = Risk::shortfall(losses, 0.8).unwrap();
    let cells = || book(false);
    let rated = cells().risk(.., Risk::linear(vec![0.1, 0.3]));
    // Each with the value that the plan has, and the way in which the bound tightens.
    let limits = [
        (cells(), Limit::Turnover, 0.3, -1.0),
        (cells(), Limit::Score, 20.0, -1.0),
        (cells(), Limit::SectorScore(power()), 20.0, -1.0),
        (cells(), Limit::Pathway(power()), 20.0, -1.0),
        (cells(), Limit::SectorMax(power()), 1.0, -1.0),
        (cells(), Limit::CellMax, 0.5, -1.0),
        (cells(), Limit::Floor(0), 0.5, 1.0),
        (cells(), Limit::CellGrowth, 2.5, -1.0),
        (cells(), Limit::GroupMax(wind()), 0.5, -1.0),
        (cells(), Limit::GroupMin(wind()), 0.5, 1.0),
        (cells(), Limit::GroupMin(both), 2.0, 1.0),
        (cells().caps(vec![None, Some(0.5)]), Limit::Cap, 1.0, -1.0),
        (cells().floors(.., vec![0.5, 0.0]), Limit::Floors, 1.0, 1.0),
        (cells().pin(0, Pin::Hold), Limit::Pinned, 0.3, -1.0),
        (rated, Limit::Risk, 0.2, -1.0),
        (cells().risk(.., shortfall), Limit::Risk, 0.1, -1.0),
    ];
    let plan = halves(&cells().build().unwrap());
    for (builder, limit, value, tighter) in limits {
        let check = |bound| {
            let problem = builder.clone().limit(.., limit.clone(), bound);
            let problem = problem.build().unwrap();
            verify(&problem, &plan, &Prices::zero(&problem))
        };
        assert!(check(value).is_ok(), "{limit}");
        assert_refused(check(value * (1.0 + tighter * 1e-5)), "a limit is broken");
    }
}

#[test]
fn a_wrong_end_and_a_forbidden_move_are_refused() {
    let plan = halves(&book(false).build().unwrap());
    let closed = Cost::Matrix([0.0, f64::INFINITY, 1.0, 0.0].into());
    for (builder, fault) in [
        (book(false).target(vec![0.4, 0.6]), "target"),
        (
            book(false).cost(.., closed).cost_weight(.., 0.0),
            "forbidden",
        ),
    ] {
        let problem = builder.build().unwrap();
        assert_refused(verify(&problem, &plan, &Prices::zero(&problem)), fault);
    }
}

#[test]
fn doctored_prices_are_refused() {
    let losses = Losses::by_sector(vec!["Power".into()], vec![0.0, 0.1, 0.4]).unwrap();
    let losses = losses.with_probabilities(vec![0.5, 0.4, 0.1]).unwrap();
    let problem = book(true)
        .risk(.., Risk::shortfall(losses, 0.8).unwrap())
        .limit(.., Limit::Pathway("Power".into()), 13.0)
        .miss_cost(.., 0.1)
        .build()
        .unwrap();
    fn tail(prices: &mut Prices, weights: &[(usize, f64)]) {
        prices.years[1].risk = RiskFloor::Scenarios(weights.to_vec());
    }
    let mut honest = Prices::zero(&problem);
    honest.limits[0] = 0.1;
    tail(&mut honest, &[(1, 0.5), (2, 0.5)]);
    // Nothing is worth moving: the shortfall is 0.25, and 26 misses 13 by half of today's score.
    let idle = problem.doing_nothing().unwrap().unwrap();
    let certificate = verify(&problem, &idle, &honest).unwrap();
    assert!((certificate.lower_bound() - 0.3).abs() < 1e-15 && certificate.gap() < 1e-14);

    type Doctor = fn(&mut Prices);
    let doctors: [(Doctor, &str); 11] = [
        (|prices| prices.limits.clear(), "other years"),
        (|prices| prices.limits[0] = -1e-9, "negative"),
        (|prices| prices.limits[0] = 0.11, "above the cost"),
        (|prices| prices.arrival[0] = f64::NAN, "not finite"),
        (|prices| prices.years[1].cell_min = vec![-1.0], "negative"),
        (|prices| prices.years[1].cell_max = vec![0.0; 3], "cells"),
        (|prices| tail(prices, &[(1, 0.4), (2, 0.6)]), "a tail"),
        (|prices| tail(prices, &[(2, 0.5), (2, 0.5)]), "a tail"),
        (|prices| tail(prices, &[(1, 0.6), (2, 0.5)]), "a tail"),
        (|prices| tail(prices, &[(3, 1.0)]), "a tail"),
        (
            |prices| prices.years[1].risk = RiskFloor::Tangents(vec![(2.0, vec![1.0])]),
            "not probabilities",
        ),
    ];
    for (doctor, fault) in doctors {
        let mut prices = honest.clone();
        doctor(&mut prices);
        assert_refused(lower_bound(&problem, &prices), fault);
    }
}

#[test]
fn a_formulas_structure_finds_the_cheapest_of_all_moves() {
    let scattered = |cell: usize, stride: usize| (cell * stride % 101) as f64 / 101.0;
    let cell = |cell: usize| {
        Cell::new(format!("{}", cell % 7), scattered(cell, 37)).with_spread(scattered(cell, 11))
    };
    let onward: Vec<f64> = (0..300)
        .map(|cell| {
            if cell % 7 == 3 || cell % 5 == 0 {
                f64::INFINITY
            } else {
                scattered(cell, 59)
            }
        })
        .collect();
    for (score, power) in [(0.0, 1.0), (0.7, 1.0), (3.0, 2.0), (2.0, 1.5), (0.7, 0.5)] {
        let formula = Formula {
            fixed: 0.01,
            sector_change: 0.02,
            score,
            power,
            spread: 0.3,
        };
        let problem = Problem::builder(
            vec![2025, 2030],
            (0..300).map(cell).collect(),
            vec![1.0; 300],
            Better::Lower,
        );
        let problem = problem
            .cost(.., formula)
            .cost_weight(.., 0.5)
            .build()
            .unwrap();
        for (from, moved) in cheapest_moves(&problem, 1, &onward).into_iter().enumerate() {
            let costs = (0..300).map(|to| move_cost(&problem, 1, from, to) + onward[to]);
            let least = costs.fold(f64::INFINITY, f64::min);
            assert!(
                (moved.min(onward[from]) - least).abs() < 1e-14,
                "power {power}"
            );
        }
    }
}

#[test]
fn a_limit_on_tiny_scores_is_held_to_their_scale() {
    let cells = vec![Cell::new("Power", 3e-7), Cell::new("Power", 1e-7)];
    let problem = Problem::builder(vec![2025, 2030], cells, vec![1.0, 0.0], Better::Lower);
    let problem = problem.limit(.., Limit::Score, 2.8e-7).build().unwrap();
    let idle = problem.doing_nothing().unwrap().unwrap();
    assert!(!idle.meets_limits());
    assert_refused(
        verify(&problem, &idle, &Prices::zero(&problem)),
        "a limit is broken",
    );
}
