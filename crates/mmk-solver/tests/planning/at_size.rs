//! Problems large enough that moves are priced, left out of the factor, and stopped part way.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use mmk_solver::{
    Better, Cell, Cost, FrontierPoint, Limit, Losses, Options, Problem, Progress, Risk, SolveError,
    WholeProgram, frontier, solve, verify,
};
use multivariate_risk::{Baseline, Sample};
use nalgebra::DMatrix;
use otrisk_random_plans::{Verdict, agrees_with_clarabel, book, transition};

use crate::{assert_near, plan, score_cost};

/// Evenly spread between 0 and 1, in no order.
fn wobble(index: usize, rate: f64) -> f64 {
    (index as f64 * rate).fract()
}

fn verdicts(problems: impl Iterator<Item = Problem>) -> usize {
    let judge = |(index, problem)| {
        agrees_with_clarabel(&problem).unwrap_or_else(|fault| panic!("{index}: {fault}"))
    };
    problems
        .enumerate()
        .map(judge)
        .filter(|&verdict| verdict == Verdict::Agreed)
        .count()
}

#[test]
fn transitions_agree_with_clarabel() {
    assert!(verdicts((0..16).map(|seed| transition(seed, 30, 3).build().unwrap())) >= 12);
}

#[test]
fn wide_and_long_transitions_are_proved_within_their_limits_as_given() {
    for seed in 0..24 {
        let (cells, steps) = [(120, 4), (50, 12), (20, 40)][seed as usize % 3];
        let solved = solve(
            &transition(seed, cells, steps).build().unwrap(),
            &Options::default(),
        );
        let solution = solved.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert!(solution.certificate().residual() < 5e-9, "seed {seed}");
    }
}

/// A cost by score does not separate, so each borrower is planned as a cell.
#[test]
fn every_limit_of_a_book_agrees_with_clarabel_on_cells() {
    let problems = (0..120).map(|seed| book(seed).cost(.., score_cost(1e-5, 1.0)).build().unwrap());
    assert!(verdicts(problems.inspect(|problem| assert!(!problem.is_by_borrower()))) >= 100);
}

/// The optima are HiGHS's. Each of these books has a limit whose price is over a thousand.
#[test]
fn books_at_the_edge_of_their_limits_have_the_true_optimum() {
    for (seed, least) in [(1321, 1.140_549_867_24), (3602, 2.229_265_360_16)] {
        let problem = book(seed).build().unwrap();
        assert_near(plan(book(seed)).objective(), least, 1e-6 * least);
        if let Ok(found) = WholeProgram::new(&problem).unwrap().solve_with_clarabel() {
            assert_near(found.unwrap(), least, 1e-6 * least);
        }
    }
}

/// Each cell then has a side row in every year, which is what the factorisation by years is for.
#[test]
fn scenarios_by_cell_agree_with_clarabel() {
    let rates = (0..12 * 40)
        .map(|index| 0.1 * wobble(index * index, 0.618_034))
        .collect();
    let risk = Risk::shortfall(Losses::by_cell(12, rates).unwrap(), 0.9).unwrap();
    assert!(
        verdicts((0..6).map(|seed| {
            transition(seed, 12, 8)
                .risk(.., risk.clone())
                .build()
                .unwrap()
        })) >= 4
    );
}

#[test]
fn a_formula_composes_along_envelopes_as_its_matrix_does_by_products() {
    let count = 300;
    let score = |cell: usize| 40.0 * wobble(cell, 0.618_034);
    let cells: Vec<Cell> = (0..count)
        .map(|cell| Cell::new("Power", score(cell)))
        .collect();
    let masses = |rate: f64| {
        (0..count)
            .map(|cell| wobble(cell, rate) + 0.02 * rate * score(cell))
            .collect()
    };
    let builder = Problem::builder(vec![0, 1, 2, 3], cells, masses(0.414_214), Better::Lower)
        .target(masses(2.732_051))
        .risk(
            1,
            Risk::linear(
                (0..count)
                    .map(|cell| 0.01 * wobble(cell, 0.236_068))
                    .collect(),
            ),
        );
    let matrix = (0..count * count)
        .map(|index| 1e-3 * (score(index / count) - score(index % count)).powi(2));
    let by_matrix = plan(builder.clone().cost(.., Cost::Matrix(matrix.collect())));
    let by_formula = plan(builder.cost(.., score_cost(1e-3, 2.0)));
    assert_near(by_formula.objective(), by_matrix.objective(), 1e-12);
}

#[test]
fn a_large_run_that_is_stopped_in_any_stage_has_a_plan() {
    let cells = (0..300)
        .map(|cell| Cell::new("Power", f64::from(cell)))
        .collect();
    let (brown, green) = (
        (0..300).map(f64::from).collect(),
        (0..300).rev().map(f64::from).collect(),
    );
    let builder = Problem::builder((0..30).collect(), cells, brown, Better::Lower).target(green);
    let builder = builder
        .cost(.., score_cost(1e-5, 2.0))
        .limit(.., Limit::Turnover, 0.02);
    let problem = builder.build().unwrap();
    for stage in ["composing the years", "pairing the ends", "optimising"] {
        let observer = |progress: &Progress| match progress.stage == stage {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        let Err(SolveError::Stopped(stopped)) =
            solve(&problem, &Options::default().observer(&observer))
        else {
            panic!("it did not stop while {stage}");
        };
        assert!(
            stopped.best.is_some_and(|best| best.plan().meets_limits()),
            "{stage}"
        );
    }
}

#[test]
fn a_stop_on_a_very_large_book_does_not_wait_for_a_plan_to_be_checked() {
    let cases = [
        (1_000, "preparing", true),
        (60_000, "preparing", false),
        (60_000, "checking", false),
    ];
    for (borrowers, stage, has_plan) in cases {
        // The first report of a check comes before it, and the others during it.
        let calls = AtomicUsize::new(usize::from(stage == "preparing"));
        let stop = |progress: &Progress| match progress.stage == stage
            && calls.fetch_add(1, Ordering::Relaxed) == 1
        {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        let cells = vec![Cell::new("Power", 1.0); borrowers];
        let builder = Problem::builder(
            (0..26).collect(),
            cells,
            vec![1.0; borrowers],
            Better::Lower,
        );
        let problem = builder.by_borrower().build().unwrap();
        let Err(SolveError::Stopped(stopped)) =
            solve(&problem, &Options::default().observer(&stop))
        else {
            panic!("it did not stop");
        };
        assert_eq!(stopped.best.is_some(), has_plan);
    }
}

#[test]
fn a_frontier_s_points_are_those_found_one_at_a_time() {
    let cell =
        |cell: usize| Cell::new(["Power", "Steel"][cell % 2], 60.0 * wobble(cell, 0.618_034));
    let builder = Problem::builder(
        (0..5).collect(),
        (0..40).map(cell).collect(),
        vec![1.0; 40],
        Better::Lower,
    )
    .cost(.., score_cost(1e-4, 2.0))
    .limit(.., Limit::Turnover, 0.1);
    let today = plan(builder.clone()).years()[0].mean_score;
    let with_promise = |score: f64| {
        let glide = |year: i32| today + (score - today) * f64::from(year) / 4.0;
        (1..5).fold(builder.clone(), |builder, year| {
            builder.limit(year, Limit::Score, glide(year))
        })
    };
    let problem = builder.clone().build().unwrap();
    let points = frontier(&problem, 7, &Options::default()).unwrap();
    let (first, alone) = (&points[0].solution, plan(builder.clone()));
    assert_eq!(first.plan().limits().len(), alone.limits().len());
    let checked = verify(&problem, first.plan(), first.certificate().prices()).unwrap();
    assert!(checked.gap() <= 1e-6);
    for count in [2, 3, 4] {
        let fewer = frontier(&problem, count, &Options::default()).unwrap();
        let promised = |point: &FrontierPoint| (point.promised_score * 1e9).round();
        let same = points.iter().step_by(6 / (count - 1));
        assert!(fewer.iter().map(promised).eq(same.map(promised)));
    }
    for point in &points[1..] {
        let alone = plan(with_promise(point.promised_score)).objective();
        assert_near(point.solution.plan().objective(), alone, 2e-6 * alone);
    }
    let steeper = with_promise(points[6].promised_score - 1e-3)
        .build()
        .unwrap();
    assert!(matches!(
        solve(&steeper, &Options::default()),
        Err(SolveError::Infeasible(_))
    ));
}

#[test]
fn a_frontier_whose_other_limits_conflict_blames_only_those() {
    let cells = vec![Cell::new("Coal", 30.0), Cell::new("Wind", 10.0)];
    let problem = Problem::builder(vec![0, 1, 2], cells, vec![1.0, 0.0], Better::Lower)
        .cost(.., score_cost(1.0, 1.0))
        .limit(.., Limit::Turnover, 0.25)
        .limit(1, Limit::SectorMax("Coal".into()), 0.5)
        .build()
        .unwrap();
    let Err(SolveError::Infeasible(conflict)) = frontier(&problem, 3, &Options::default()) else {
        panic!("there is no plan");
    };
    let blamed: Vec<_> = conflict.limits().iter().map(|clash| &clash.limit).collect();
    assert_eq!(blamed, [&Limit::Turnover, &Limit::SectorMax("Coal".into())]);
}

#[test]
fn a_frontier_by_borrower_ends_where_the_turnover_runs_out() {
    let cells = vec![Cell::new("Coal", 30.0), Cell::new("Wind", 10.0)];
    let mut cost = score_cost(0.0, 1.0);
    cost.fixed = 0.2;
    let builder =
        Problem::builder(vec![0, 1, 2], cells, vec![1.0, 0.0], Better::Lower).by_borrower();
    let problem = builder
        .cost(.., cost)
        .limit(.., Limit::Turnover, 0.25)
        .build()
        .unwrap();
    let points = frontier(&problem, 3, &Options::default()).unwrap();
    assert_near(points[2].promised_score, 20.0, 1e-4);
    assert_near(points[1].solution.plan().objective(), 0.05, 1e-6);
}

#[test]
fn the_error_of_a_sampled_baseline_covers_the_exact_risk() {
    let rates: Vec<f64> = (0..120)
        .map(|index| wobble(index * index, 0.618_034).powi(3))
        .collect();
    let likelihoods: Vec<f64> = (0..40).map(|row| 0.1 + wobble(row, 0.414_214)).collect();
    let thirds = DMatrix::from_row_slice(40, 3, &rates) / 3.0;
    let shares = otrisk_simplex::Shares::from_weights(likelihoods.clone()).unwrap();
    let sample = Sample::weighted(thirds, shares).unwrap();
    let exact =
        multivariate_risk::maximal_correlation(&sample, &Baseline::uniform(), &Default::default());

    let losses = Losses::by_cell(3, rates)
        .unwrap()
        .with_probabilities(likelihoods)
        .unwrap();
    let risk = Risk::max_correlation(losses, &Baseline::uniform(), 1).unwrap();
    let cells = vec![Cell::new("Power", 1.0); 3];
    let builder = Problem::builder(vec![0, 1], cells, vec![1.0; 3], Better::Lower);
    let problem = builder
        .cost(.., score_cost(1.0, 1.0))
        .risk(.., risk)
        .build()
        .unwrap();
    let held = problem.doing_nothing().unwrap().unwrap();
    let (risk, error) = (held.years()[0].risk, problem.risk_errors(&held).unwrap()[0]);
    assert!(error < 0.01 * risk);
    assert_near(risk, exact.unwrap().value(), 2.0 * error);
}
