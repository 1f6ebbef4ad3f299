//! Problems small enough to work by hand.

use mmk_solver::{
    Better, Cell, ConvexRisk, Cost, CreditModel, Error, Limit, Losses, Options, Plan, Problem,
    Risk, Ties, frontier, regrets, solve,
};

use crate::{assert_near, brown_and_green, plan, score_cost};

const FIVE_YEARS: [i32; 5] = [2030, 2035, 2040, 2045, 2050];

fn price(plan: &Plan, limit: &Limit, year: i32) -> f64 {
    plan.limits()
        .iter()
        .find(|status| status.limit == *limit && status.year == year)
        .unwrap()
        .shadow_price
}

#[test]
fn a_convex_cost_passes_through_the_middle_cell() {
    let cells = [30.0, 20.0, 10.0]
        .map(|score| Cell::new("Power", score))
        .into();
    let problem = Problem::builder(
        vec![2030, 2040, 2050],
        cells,
        vec![1.0, 0.0, 0.0],
        Better::Lower,
    )
    .target(vec![0.0, 0.0, 1.0])
    .cost(.., score_cost(0.001, 2.0))
    .risk(.., Risk::linear(vec![0.02, 0.01, 0.03]))
    .build()
    .unwrap();
    let solution = solve(&problem, &Options::default()).unwrap();
    assert_eq!(solution.plan().years()[1].shares, [0.0, 1.0, 0.0]);
    assert_near(solution.plan().objective(), 0.21, 1e-15);
    // Half the book jumps at each step, at 0.4 a unit, and the risk between is 0.025.
    let line = problem
        .straight_line(problem.target().unwrap())
        .unwrap()
        .unwrap();
    assert_near(line.objective(), 0.425, 1e-15);
    assert_near(
        problem.doing_nothing().unwrap().unwrap().objective(),
        0.02,
        1e-15,
    );
}

#[test]
fn tied_schedules_are_spread_evenly_with_or_without_limits() {
    let tied = brown_and_green(&FIVE_YEARS).target(vec![0.0, 1.0]);
    plan(tied.clone()).years()[1..]
        .iter()
        .for_each(|year| assert_near(year.turnover, 0.25, 1e-15));
    // With 40% due in the first step, the rest is shared by the other three.
    let hurried = plan(tied.clone().limit(2035, Limit::Score, 22.0));
    hurried
        .years()
        .iter()
        .zip([0.0, 0.4, 0.2, 0.2, 0.2])
        .for_each(|(year, share)| assert_near(year.turnover, share, 1e-7));
    let any = solve(&tied.build().unwrap(), &Options::default().ties(Ties::Any)).unwrap();
    assert_eq!(
        any.plan()
            .years()
            .iter()
            .map(|year| year.trades.len())
            .sum::<usize>(),
        1
    );
}

#[test]
fn a_shadow_price_is_the_saving_from_loosening() {
    // Moving saves 0.5 of risk a year at a cost of 0.2, so turnover binds.
    let eager = brown_and_green(&[2030, 2040, 2050]).risk(.., Risk::linear(vec![0.5, 0.0]));
    let eager = plan(eager.limit(.., Limit::Turnover, 0.3));
    assert_near(price(&eager, &Limit::Turnover, 2040), 0.8, 1e-8);
    assert_near(price(&eager, &Limit::Turnover, 2050), 0.3, 1e-8);
    let promised = plan(brown_and_green(&[2030, 2050]).limit(2050, Limit::Score, 25.0));
    assert_near(price(&promised, &Limit::Score, 2050), 0.01, 1e-9);
}

#[test]
fn a_limit_met_exactly_but_harmlessly_has_no_price() {
    // The floor pins the first step, and the second must then use all its turnover.
    let limited = brown_and_green(&[2030, 2040, 2050])
        .limit(2040, Limit::Floor(0), 1.0)
        .limit(2050, Limit::Turnover, 0.5);
    let plan = plan(limited.limit(2050, Limit::Score, 20.0));
    assert_near(price(&plan, &Limit::Floor(0), 2040), 0.0, 1e-8);
    assert_near(price(&plan, &Limit::Turnover, 2050), 0.0, 1e-8);
    assert_near(price(&plan, &Limit::Score, 2050), 0.01, 1e-8);
}

#[test]
fn a_forbidden_move_is_gone_round_and_a_huge_cost_does_not_blur_the_rest() {
    for never in [f64::INFINITY, 1e32] {
        let cells = [3.0, 2.0, 1.0]
            .map(|score| Cell::new("Power", score))
            .into();
        let matrix = Cost::Matrix([0.0, 1.0, never, never, 0.0, 2.0, never, never, 0.0].into());
        let builder = Problem::builder(
            vec![2030, 2040, 2050],
            cells,
            vec![1.0, 0.0, 0.0],
            Better::Lower,
        )
        .cost(.., matrix);
        assert_near(
            plan(builder.clone().target(vec![0.0, 0.0, 1.0])).objective(),
            3.0,
            1e-12,
        );
        assert_near(
            plan(builder.limit(2050, Limit::Score, 1.5)).objective(),
            2.0,
            1e-9,
        );
    }
}

/// Two sectors that lose 1 in opposite scenarios.
fn opposed_losses() -> Losses {
    Losses::by_sector(vec!["Wind".into(), "Coal".into()], vec![1.0, 0.0, 0.0, 1.0]).unwrap()
}

#[test]
fn shortfall_is_minimised_and_capped() {
    let risky =
        brown_and_green(&[2030, 2050]).risk(.., Risk::shortfall(opposed_losses(), 0.5).unwrap());
    assert_near(plan(risky.clone()).objective(), 0.1 + 0.5, 1e-9);
    let capped = plan(risky.risk_weight(.., 0.0).limit(.., Limit::Risk, 0.7));
    assert_near(capped.objective(), 0.06, 1e-9);
    assert_near(price(&capped, &Limit::Risk, 2050), 0.2, 1e-7);
    assert_near(capped.years()[1].sector_risk[0], 0.7, 1e-9);
}

#[test]
fn maximal_correlation_with_the_shortfall_baseline_is_shortfall() {
    let risk = Risk::max_correlation(
        opposed_losses(),
        &multivariate_risk::Baseline::shortfall(0.5).unwrap(),
        0,
    )
    .unwrap();
    assert_near(
        plan(brown_and_green(&[2030, 2050]).risk(.., risk)).objective(),
        0.1 + 0.5,
        1e-9,
    );
}

struct SumOfSquares;

impl ConvexRisk for SumOfSquares {
    fn evaluate(&self, shares: &[f64], subgradient: &mut [f64]) -> Result<f64, Error> {
        subgradient
            .iter_mut()
            .zip(shares)
            .for_each(|(slope, share)| *slope = 2.0 * share);
        Ok(shares.iter().map(|share| share * share).sum())
    }
}

#[test]
fn a_custom_measure_and_ambiguity_agree_with_calculus() {
    // 0.2 m + (1 - m)^2 + m^2 is least at m = 0.45.
    let book = brown_and_green(&[2030, 2050]);
    assert_near(
        plan(book.clone().risk(.., Risk::custom(SumOfSquares))).objective(),
        0.595,
        1e-6,
    );
    assert_near(plan(book.ambiguity(2.0)).years()[1].shares[1], 0.45, 1e-8);
}

#[test]
fn regret_sets_the_blend_beside_each_model() {
    let view = |name, weight, coal| CreditModel::new(name, weight).risk(.., vec![coal, 0.0]);
    let problem = brown_and_green(&[2030, 2050])
        .model(view("calm", 3.0, 0.1))
        .model(view("storm", 1.0, 0.9))
        .build()
        .unwrap();
    let solution = solve(&problem, &Options::default()).unwrap();
    // The blend's risk is 0.3, so it moves. In a calm, staying would have cost only 0.1.
    assert_near(solution.plan().years()[0].risk, 0.3, 1e-15);
    let regrets = regrets(&problem, solution.plan(), &Options::default()).unwrap();
    assert_near(regrets[0].regret, 0.1, 1e-12);
    assert_near(regrets[1].regret, 0.0, 1e-12);
}

#[test]
fn the_frontier_ends_where_turnover_runs_out() {
    let problem = brown_and_green(&[2030, 2040, 2050])
        .limit(.., Limit::Turnover, 0.2)
        .limit(2040, Limit::Score, 1.0)
        .build()
        .unwrap();
    for (point, moved) in frontier(&problem, 3, &Options::default())
        .unwrap()
        .iter()
        .zip([0.0, 0.2, 0.4])
    {
        assert_near(point.promised_score, 30.0 - 20.0 * moved, 1e-5);
        assert_near(point.solution.plan().objective(), 0.2 * moved, 1e-7);
    }
}
