//! Limits that cannot all be met, and what would give a plan.

use mmk_solver::{
    Better, Cell, Clash, Conflict, Cost, Key, Limit, Options, Problem, ProblemBuilder, Remedy,
    SolveError, remedies, solve,
};
use otrisk_random_plans::{Bank, Draft, Verdict, book, remedies_work};

use crate::{assert_near, brown_and_green};

fn conflict(builder: ProblemBuilder) -> Vec<Clash> {
    match solve(&builder.build().unwrap(), &Options::default()) {
        Err(SolveError::Infeasible(conflict)) => conflict.limits().to_vec(),
        other => panic!("expected a conflict, got {other:?}"),
    }
}

#[test]
fn a_conflict_names_the_guilty_limits_and_the_way_out() {
    let limits = brown_and_green(&[2025, 2030, 2035])
        .limit(.., Limit::Turnover, 0.1)
        .limit(2030, Limit::Score, 24.0);
    let clashes = conflict(limits.limit(.., Limit::SectorMax("Wind".into()), 1.0));
    let names: Vec<_> = clashes
        .iter()
        .map(|clash| (clash.limit.name(), clash.year, clash.is_enough))
        .collect();
    assert_eq!(names, [("turnover", 2030, true), ("score", 2030, true)]);
    assert_near(clashes[0].needed, 0.3, 1e-8);
    assert_near(clashes[1].needed, 28.0, 1e-7);
}

#[test]
fn the_smaller_of_two_conflicts_is_named() {
    let limits = brown_and_green(&[2025, 2030, 2035])
        .limit(2030, Limit::Turnover, 0.1)
        .limit(2030, Limit::Score, 24.0);
    let clashes = conflict(limits.limit(2035, Limit::CellMax, 0.4));
    assert_eq!(
        (clashes.len(), &clashes[0].limit, clashes[0].is_enough),
        (1, &Limit::CellMax, false)
    );
    assert_near(clashes[0].needed, 0.5, 1e-8);
}

#[test]
fn floors_and_crossed_bounds_are_explained() {
    let floored = brown_and_green(&[2025, 2030]).limit(2030, Limit::Floor(0), 0.8);
    let clashes = conflict(floored.clone().limit(2030, Limit::Score, 20.0));
    assert_eq!(clashes[1].cells, [0]);
    assert_near(clashes[1].needed, 0.5, 1e-8);
    let needed: Vec<f64> = conflict(floored.limit(2030, Limit::CellMax, 0.6))
        .iter()
        .map(|clash| clash.needed)
        .collect();
    assert_eq!(needed, [0.8, 0.6]);
}

#[test]
fn forbidden_moves_alone_can_leave_no_plan() {
    let stuck = Cost::Matrix([0.0, f64::INFINITY, 1.0, 0.0].into());
    assert_eq!(
        conflict(
            brown_and_green(&[2025, 2030, 2035])
                .target(vec![0.0, 1.0])
                .cost(.., stuck)
        ),
        []
    );
}

/// With one key for each kind of limit.
fn remedies_for(builder: ProblemBuilder) -> Vec<Remedy> {
    let (problem, options) = (builder.build().unwrap(), Options::default());
    let Err(SolveError::Infeasible(conflict)) = solve(&problem, &options) else {
        panic!("expected a conflict")
    };
    let key_of = |limit: &Limit, _| match limit {
        Limit::Floor(_) => None,
        _ => Some(Key::Bound(limit.label().into())),
    };
    remedies(&problem, &conflict, &key_of, &options).unwrap()
}

#[test]
fn a_table_by_year_is_shifted_alike_and_a_number_is_rounded_outward() {
    let limits = brown_and_green(&[2025, 2030, 2035, 2040])
        .limit(.., Limit::Turnover, 0.1)
        .limit(2030, Limit::Score, 29.0)
        .limit(2040, Limit::Score, 20.0)
        .limit(.., Limit::CellMax, 1.0);
    let [score, turnover] = &remedies_for(limits)[..] else {
        panic!("expected two remedies")
    };
    assert_eq!(score.bounds, [(2030, 29.0, 33.0), (2040, 20.0, 24.0)]);
    assert_eq!(
        (turnover.bounds[2], turnover.is_enough),
        ((2040, 0.1, 0.16667), true)
    );
}

#[test]
fn where_no_key_is_enough_a_set_without_a_spare_one_is_given() {
    let limits = brown_and_green(&[2025, 2030, 2035])
        .limit(2030, Limit::Floor(0), 0.8)
        .limit(2030, Limit::Score, 20.0)
        .limit(2035, Limit::CellMax, 0.4)
        .limit(.., Limit::Turnover, 0.9);
    let mut found = remedies_for(limits);
    found.sort_by_key(|remedy| remedy.key.clone());
    let found: Vec<_> = found
        .iter()
        .map(|one| (one.bounds[0].2, one.is_enough))
        .collect();
    assert_eq!(found, [(0.5, false), (26.0, false)]);
    let floors = brown_and_green(&[2025, 2030]).limit(.., Limit::Floor(0), 0.8);
    assert_eq!(remedies_for(floors.limit(.., Limit::Floor(1), 0.8)), []);
}

#[test]
fn a_sectors_mean_is_eased_to_the_best_within_reach() {
    // Coal cannot fall below 0.3 nor the sector rise above 0.9, so the best mean is 50 / 3.
    let cells = [("Power", 30.0), ("Power", 10.0), ("Steel", 5.0)];
    let cells = cells
        .map(|(sector, score)| Cell::new(sector, score))
        .to_vec();
    let limits = Problem::builder(vec![2025, 2030], cells, vec![4.0, 0.0, 6.0], Better::Lower)
        .limit(.., Limit::Floor(0), 0.3)
        .limit(.., Limit::SectorMax("Power".into()), 0.9)
        .limit(.., Limit::SectorScore("Power".into()), 11.0);
    assert_near(
        conflict(limits.clone())
            .iter()
            .map(|clash| clash.needed)
            .fold(0.0, f64::max),
        50.0 / 3.0,
        1e-4,
    );
    assert_eq!(remedies_for(limits)[0].bounds, [(2030, 11.0, 16.667)]);
}

#[test]
fn goals_that_compete_are_told_from_one_that_is_out_of_reach() {
    // Each sector is half of the book, and gains 0.2 for every tenth of the book that moves in it.
    let conflict = |power: f64, steel: f64| {
        let cells = [
            ("Power", 1.0),
            ("Power", 0.0),
            ("Steel", 1.0),
            ("Steel", 0.0),
        ];
        let cells = cells
            .map(|(sector, score)| Cell::new(sector, score))
            .to_vec();
        let problem = Problem::builder(
            vec![2025, 2030],
            cells,
            vec![1.0, 0.0, 1.0, 0.0],
            Better::Lower,
        )
        .by_borrower()
        .sector_drift(.., 0.0)
        .limit(.., Limit::Turnover, 0.1)
        .limit(.., Limit::Pathway("Power".into()), power)
        .limit(.., Limit::Pathway("Steel".into()), steel);
        match solve(&problem.build().unwrap(), &Options::default()) {
            Err(SolveError::Infeasible(conflict)) => conflict,
            other => panic!("expected a conflict, got {other:?}"),
        }
    };
    let goals = |conflict: &Conflict| -> Vec<Clash> {
        let clashes = conflict.limits().iter().cloned();
        clashes
            .filter(|clash| clash.limit.name() == "pathway")
            .collect()
    };
    let competing = conflict(0.85, 0.85);
    assert_eq!(goals(&competing).len(), 2);
    assert_near(
        competing
            .misses()
            .iter()
            .map(|miss| miss.score - miss.goal)
            .sum(),
        0.1,
        2e-3,
    );
    let [steel] = &goals(&conflict(0.95, 0.5))[..] else {
        panic!("expected one goal")
    };
    assert_eq!(
        (steel.limit.sector(), steel.is_enough),
        (Some("Steel"), true)
    );
    assert_near(steel.needed, 0.85, 1e-5);
}

#[test]
fn every_remedy_gives_a_plan_and_a_little_less_does_not() {
    let cells = |seed| Draft::new(seed).builder(&Draft::new(seed).identity());
    let kinds: [fn(u64) -> ProblemBuilder; 2] = [cells, |seed| book(seed).by_borrower()];
    for (kind, draw) in kinds.into_iter().enumerate() {
        let tried = (0..80).filter(|&seed| {
            let verdict = remedies_work(&draw(seed));
            verdict.unwrap_or_else(|fault| panic!("kind {kind}, seed {seed}: {fault}"))
                == Verdict::Agreed
        });
        assert!(tried.count() >= 8);
    }
}

/// Borrowers are merged in a book of this size, and each test of the limits starts from the last.
#[test]
fn remedies_work_for_a_bank_whose_pathways_are_out_of_reach() {
    let bank = Bank::new(1_200, 4, 3).on_pathways(0.9);
    let builder = bank
        .limit(.., Limit::Turnover, 0.1)
        .limit(.., Limit::CellGrowth, 3.0);
    assert_eq!(remedies_work(&builder), Ok(Verdict::Agreed));
}

/// These books have sectors of next to nothing, or need many keys, each moved to its very edge.
#[test]
fn remedies_that_leave_almost_no_room_give_a_plan() {
    let as_cells = [58, 367, 455].map(book);
    let by_borrower = [605, 688].map(|seed| book(seed).by_borrower());
    for (index, builder) in as_cells.iter().chain(&by_borrower).enumerate() {
        assert_eq!(remedies_work(builder), Ok(Verdict::Agreed), "book {index}");
    }
}

#[test]
fn a_drift_that_crosses_a_sector_limit_is_a_conflict() {
    let cells = vec![Cell::new("Power", 30.0), Cell::new("Steel", 10.0)];
    let builder = Problem::builder(vec![2025, 2030], cells, vec![0.5, 0.5], Better::Lower)
        .limit(.., Limit::DriftDown("Power".into()), 0.1)
        .limit(.., Limit::SectorMax("Power".into()), 0.4);
    // Power may fall only to 45%. To reach 40% is to fall by a fifth.
    let needed: Vec<f64> = conflict(builder).iter().map(|clash| clash.needed).collect();
    assert_eq!(needed.len(), 2);
    for expected in [0.2, 0.45] {
        assert!(
            needed.iter().any(|found| (found - expected).abs() < 1e-6),
            "{needed:?}"
        );
    }
}
