//! The `plan` command, on every reference case.

use std::collections::HashMap;

use serde_json::Value;

use crate::support::{Sandbox, assert_close, assert_mentions, case, number, numbers, reference};

const OBJECTIVE_TOLERANCE: f64 = 1e-6;
const LIMIT_TOLERANCE: f64 = 1e-7;
const BALANCE_TOLERANCE: f64 = 1e-9;

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Plans with `--out`, checks the objective, and checks the plan using only what was written.
#[track_caller]
fn check(scenario: &str, objective: f64) -> Value {
    let sandbox = Sandbox::new();
    let plan = sandbox.solve(&["plan", scenario, "--out", "out"]);
    assert_close(&plan["objective"], objective, OBJECTIVE_TOLERANCE);
    assert_close(&plan["lower_bound"], objective, 2.0 * OBJECTIVE_TOLERANCE);
    assert!((0.0..=OBJECTIVE_TOLERANCE).contains(&number(&plan["gap"])));
    let [trading, risk, ambiguity, income] =
        ["transport_cost", "risk_cost", "ambiguity_cost", "income"].map(|key| number(&plan[key]));
    assert_close(
        &plan["objective"],
        trading + risk + ambiguity - income,
        1e-12,
    );
    let turnover = follow_trades(&plan, &sandbox);
    check_limits(&plan, &turnover);
    for (contributions, risk) in list(&plan["sector_risk"]).iter().zip(list(&plan["risk"])) {
        assert_close(risk, numbers(contributions).iter().sum(), 1e-9);
    }
    plan
}

/// Checks that `trades.csv` carries each year's shares to the next, and gives each year's turnover.
fn follow_trades(plan: &Value, sandbox: &Sandbox) -> Vec<f64> {
    let cells: HashMap<_, _> = list(&plan["cells"])
        .iter()
        .map(|cell| cell["name"].as_str().unwrap())
        .zip(0..)
        .collect();
    assert_eq!(
        cells.len(),
        list(&plan["cells"]).len(),
        "cells share a name"
    );
    let mut reader = csv::Reader::from_path(sandbox.path("out/trades.csv")).unwrap();
    assert_eq!(
        reader.headers().unwrap().iter().take(4).collect::<Vec<_>>(),
        ["year", "from", "to", "amount"]
    );
    let trades: Vec<(f64, String, String, f64, f64)> =
        reader.deserialize().map(Result::unwrap).collect();
    let mut held = numbers(&plan["path"][0]);
    let mut turnover = Vec::new();
    for (year, shares) in numbers(&plan["years"]).into_iter().zip(list(&plan["path"])) {
        let mut traded = 0.0;
        for (_, from, to, amount, _) in trades.iter().filter(|trade| trade.0 == year) {
            let share = amount / number(&plan["total_exposure"]);
            assert!(share > 0.0);
            held[cells[from.as_str()]] -= share;
            held[cells[to.as_str()]] += share;
            traded += share;
        }
        for (held, share) in held.iter().zip(numbers(shares)) {
            assert!(
                share >= 0.0 && (held - share).abs() <= BALANCE_TOLERANCE,
                "{year}: {held} against {share}"
            );
        }
        turnover.push(traded);
    }
    turnover
}

/// Measures each limited quantity from the path, and holds it to its bound.
fn check_limits(plan: &Value, turnover: &[f64]) {
    let (cells, scores) = (list(&plan["cells"]), numbers(&plan["mean_score"]));
    let greener = (scores[scores.len() - 1] - scores[0]).signum();
    for limit in list(&plan["limits"]) {
        let date = list(&plan["years"])
            .iter()
            .position(|year| *year == limit["year"])
            .unwrap();
        let shares = numbers(&plan["path"][date]);
        let held = cells
            .iter()
            .zip(&shares)
            .filter(|(cell, _)| limit["sector"].is_null() || cell["sector"] == limit["sector"]);
        let (share, scored) = held.fold((0.0, 0.0), |sum, (cell, share)| {
            (sum.0 + share, sum.1 + share * number(&cell["score"]))
        });
        let (value, looser) = match limit["name"].as_str().unwrap() {
            "turnover" => (turnover[date], 1.0),
            "score" | "sector_score" => (scored / share, -greener),
            "risk" => (number(&plan["risk"][date]), 1.0),
            "sector_min" => (share, -1.0),
            "sector_max" => (share, 1.0),
            "cell_max" => (shares.iter().copied().fold(0.0, f64::max), 1.0),
            "floor" => (shares[number(&limit["cell"]) as usize], -1.0),
            other => panic!("unknown limit {other}"),
        };
        assert!(
            (value - number(&limit["value"])).abs() <= LIMIT_TOLERANCE,
            "{value}: {limit}"
        );
        assert!(
            looser * (value - number(&limit["bound"])) <= LIMIT_TOLERANCE,
            "{value}: {limit}"
        );
        assert!(number(&limit["shadow_price"]) >= 0.0, "{limit}");
    }
}

fn score_limits(plan: &Value) -> Vec<&Value> {
    list(&plan["limits"])
        .iter()
        .filter(|limit| limit["name"] == "score")
        .collect()
}

macro_rules! cases {
    ($($name:ident: $objective:literal,)*) => {$(
        #[test]
        fn $name() {
            check(&case(&stringify!($name).replace('_', "-")), $objective);
        }
    )*};
}

cases! {
    paper_sectors: 0.117714938394,
    open_end: 0.084402724542,
    shortfall: 0.304312887556,
    medium_limits: 0.118620002654,
    large: 0.368197221009,
    large_limits: 0.472810547393,
    wide: 0.099542669769,
    wide_limits: 0.125277361186,
}

#[test]
fn tiny_passes_through_the_middle_cell() {
    assert_close(&check(&case("tiny"), 0.21)["path"][1][1], 1.0, 1e-12);
}

#[test]
fn a_tie_is_spread_over_the_years() {
    let turnover = numbers(&check(&case("tie"), 0.2)["turnover"]);
    assert!(
        turnover
            .iter()
            .all(|step| *step <= turnover.iter().sum::<f64>() / 2.0)
    );
    assert_close(
        &Sandbox::new().solve(&["plan", &case("tie"), "--ties", "any"])["objective"],
        0.2,
        1e-12,
    );
}

#[test]
fn slack_limits_have_no_price() {
    let plan = check(&case("limits"), 0.149507257296);
    assert!(!score_limits(&plan).is_empty());
    assert!(
        score_limits(&plan)
            .iter()
            .all(|limit| number(&limit["shadow_price"]) < 1e-9)
    );
}

#[test]
fn several_models_come_with_their_regret() {
    let plan = check(&case("models"), 0.325545498483);
    let regrets = list(&plan["regret"]);
    assert_eq!(
        regrets
            .iter()
            .map(|view| &view["model"])
            .collect::<Vec<_>>(),
        ["orderly", "disorderly", "hot-house"]
    );
    // The blend is linear, so the weighted costs under each model add up to the plan's, less ambiguity.
    let blended: f64 = regrets
        .iter()
        .zip([0.5, 0.3, 0.2])
        .map(|(view, weight)| weight * number(&view["objective"]))
        .sum();
    assert_close(
        &plan["objective"],
        blended + number(&plan["ambiguity_cost"]),
        1e-9,
    );
    assert!(regrets.iter().all(|view| number(&view["regret"]) > 0.0));
}

#[test]
fn several_models_without_ambiguity() {
    let sandbox = Sandbox::new();
    for name in [
        "scenario.toml",
        "cells.csv",
        "orderly.csv",
        "disorderly.csv",
        "hot-house.csv",
    ] {
        let text = std::fs::read_to_string(case("models").replace("scenario.toml", name)).unwrap();
        sandbox.write(name, text.replace("ambiguity = 0.2", ""));
    }
    let summary = sandbox.run(&["plan", "scenario.toml"]).exits(0).stdout;
    assert_mentions(&summary, &["Objective 0.276936", "Regret", "hot-house"]);
    let result = sandbox.solve(&["plan", "scenario.toml"]);
    assert_close(&result["objective"], 0.276936232281, 1e-7);
}

#[test]
#[ignore = "needs the reference data"]
fn real_book() {
    let scenario = reference("cases/real-book/scenario.toml");
    let plan = check(&scenario, 0.152521431579);
    assert_eq!(
        (list(&plan["cells"]).len(), number(&plan["total_exposure"])),
        (52, 220.0)
    );
    assert_close(&plan["mean_score"][0], 22.840909, 1e-7);
    assert_close(&plan["risk"][0], 0.04170099, 1e-6);
}

#[test]
#[ignore = "needs the reference data"]
fn real_book_limits() {
    let scenario = reference("cases/real-book-limits/scenario.toml");
    let plan = check(&scenario, 0.190969698747);
    assert_eq!(score_limits(&plan).len(), 3);
    for (limit, price) in score_limits(&plan)
        .into_iter()
        .zip([0.00359924, 0.00143866, 0.01412777])
    {
        assert_close(&limit["shadow_price"], price, 1e-5);
        assert_close(&limit["shadow_price_amount"], 220.0 * price, 1e-5);
    }
}

#[test]
fn the_example_is_set_beside_the_alternatives() {
    let sandbox = Sandbox::new();
    let summary = sandbox.run(&["plan", "--example"]).exits(0).stdout;
    assert_mentions(
        &summary,
        &[
            "proved to be the cheapest",
            "Straight line",
            "Doing nothing",
            "limits that bind",
        ],
    );
    assert_eq!(
        std::fs::read_dir(sandbox.path("")).unwrap().count(),
        0,
        "files need --out"
    );

    let plan = sandbox.solve(&["plan", "--example", "--compare"]);
    assert_eq!(plan["doing_nothing"]["transport_cost"], 0.0);
    assert!(!list(&plan["doing_nothing"]["broken_limits"]).is_empty());
    let (own, line) = (
        numbers(&plan["mean_score"]),
        list(&plan["straight_line"]["mean_score"]),
    );
    assert_close(
        &line[1],
        own[0] + (own[own.len() - 1] - own[0]) / (own.len() - 1) as f64,
        1e-12,
    );
}

#[test]
fn the_thread_count_does_not_change_the_plan() {
    let path = |threads| {
        Sandbox::new().solve(&["plan", &case("paper-sectors"), "--threads", threads])["path"].take()
    };
    assert_eq!(path("1"), path("3"));
}

#[test]
fn the_primal_dual_method_brackets_the_optimum() {
    let plan = Sandbox::new().solve(&[
        "plan",
        &case("tiny"),
        "--solver",
        "primal-dual",
        "--tolerance",
        "1e-3",
    ]);
    let (low, high) = (number(&plan["lower_bound"]), number(&plan["objective"]));
    assert!(low <= 0.21 + 1e-12 && 0.21 - 1e-12 <= high && high - low <= 1e-3 * high);
}

#[test]
fn a_run_that_is_out_of_time_is_not_an_answer() {
    let result = Sandbox::new()
        .run(&["plan", &case("limits"), "--time-limit", "0", "--json"])
        .exits(4)
        .json();
    assert_eq!(result["status"], "stopped");
    assert_mentions(
        result["message"].as_str().unwrap(),
        &["time limit", "--time-limit"],
    );
}

#[test]
fn a_plan_that_is_not_proved_says_so_everywhere() {
    let sandbox = Sandbox::new();
    let arguments = [
        "--solver",
        "primal-dual",
        "--time-limit",
        "0",
        "--json",
        "--out",
        "out",
    ];
    let result = sandbox
        .run(&[&["plan", &case("paper-sectors")], &arguments[..]].concat())
        .exits(4)
        .json();
    assert!(
        number(&result["lower_bound"]) <= 0.117714939
            && number(&result["objective"]) >= 0.117714938
    );
    assert_mentions(
        &sandbox.read("out/report.html"),
        &["not the final answer", "not proved optimal"],
    );
    assert_mentions(
        &sandbox.read("out/result.json"),
        &["\"status\": \"stopped\""],
    );
}

#[test]
fn the_whole_problem_can_be_exported() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&["plan", &case("infeasible"), "--export-lp", "plan.mps"])
        .exits(3);
    assert_mentions(
        &sandbox.read("plan.mps"),
        &["ROWS", "COLUMNS", "RHS", "ENDATA"],
    );
}

#[test]
fn bad_options_are_refused() {
    let sandbox = Sandbox::new();
    for (option, value) in [
        ("--tolerance", "0"),
        ("--tolerance", "NaN"),
        ("--time-limit", "-1"),
        ("--threads", "0"),
    ] {
        sandbox.refuses(&["plan", "--example", option, value], &[option]);
    }
    sandbox.refuses(&["plan"], &["SCENARIO.toml"]);
    sandbox.refuses(&["plan", "absent.toml"], &["absent.toml"]);
    sandbox
        .write("book.csv", "a,b\n")
        .refuses(&["plan", "book.csv"], &["otrisk init"]);
}

#[test]
fn simulated_risk_comes_with_an_error_that_covers_another_seed() {
    let sandbox = Sandbox::new();
    let scenario = "format = 1\nyears = [2025, 2030]\n[cells]\nfile = \"cells.csv\"\nbetter = \"lower\"\n\
                    [cost]\nfixed = 1\n[risk]\nmeasure = \"es\"\nsectors = \"sectors.csv\"\n";
    sandbox
        .write("scenario.toml", scenario)
        .write("cells.csv", "sector,score,now\nA,30,1\nB,10,1\n")
        .write(
            "sectors.csv",
            "sector,pd,loading_x,loading_y\nA,0.02,0.5,0.1\nB,0.01,0.1,0.5\n",
        );
    let [first, second] =
        ["1", "2"].map(|seed| sandbox.solve(&["plan", "scenario.toml", "--seed", seed]));
    let difference = (number(&first["risk"][1]) - number(&second["risk"][1])).abs();
    let error = number(&first["risk_standard_error"][1]);
    assert!(
        difference > 0.0 && difference < 5.0 * error,
        "{difference} against {error}"
    );
    assert_mentions(
        &sandbox.run(&["plan", "scenario.toml"]).exits(0).stdout,
        &["standard error"],
    );
}
