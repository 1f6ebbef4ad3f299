//! Scenarios with no plan, and the changes that give them one.

use otrisk_engine::set_key;
use serde_json::{Value, json};

use crate::support::{Sandbox, assert_close, assert_mentions, case, number};

/// A sandbox with the files of a made-up case, and the text of its scenario.
fn copy_of(name: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let scenario = std::path::PathBuf::from(case(name));
    for entry in scenario.with_file_name("").read_dir().unwrap().flatten() {
        sandbox.write(
            entry.file_name().to_str().unwrap(),
            std::fs::read(entry.path()).unwrap(),
        );
    }
    (sandbox, std::fs::read_to_string(scenario).unwrap())
}

/// The same, with the scenario at any turnover.
fn by_turnover(name: &str) -> (Sandbox, impl Fn(f64) -> String) {
    let (sandbox, scenario) = copy_of(name);
    let with = move |turnover: f64| {
        set_key(&scenario, "limits.turnover", Some(&turnover.to_string())).unwrap()
    };
    (sandbox, with)
}

fn plan(sandbox: &Sandbox, scenario: &str, code: i32) -> Value {
    sandbox.write("scenario.toml", scenario);
    sandbox
        .run(&["plan", "scenario.toml", "--json"])
        .exits(code)
        .json()
}

/// The result for a scenario with no plan, once each of its remedies has been seen to give one.
fn remedied(sandbox: &Sandbox, scenario: &str) -> Value {
    let result = plan(sandbox, scenario, 3);
    let remedies = result["remedies"].as_array().unwrap();
    for set in remedies.chunk_by(|a, _| a["is_enough"] == false) {
        let changed = set.iter().fold(scenario.to_owned(), |text, remedy| {
            set_key(
                &text,
                remedy["key"].as_str().unwrap(),
                remedy["toml"].as_str(),
            )
            .unwrap()
        });
        plan(sandbox, &changed, 0);
    }
    result
}

/// Each remedy's key with the value that it needs.
fn needed(result: &Value) -> Value {
    let remedies = result["remedies"].as_array().unwrap().iter();
    let entry = |remedy: &Value| {
        (
            remedy["key"].as_str().unwrap().into(),
            remedy["needed"].clone(),
        )
    };
    Value::Object(remedies.map(entry).collect())
}

#[test]
fn a_conflict_leads_with_its_remedies_and_says_how_far_each_limit_must_move() {
    let (sandbox, scenario) = copy_of("infeasible");
    let result = remedied(&sandbox, &scenario);
    assert_eq!(
        needed(&result),
        json!({ "limits.score": { "2030": 28.0 }, "limits.turnover": 0.3 })
    );
    let [turnover, score] = &result["conflict"].as_array().unwrap()[..] else {
        panic!("{result}")
    };
    assert_eq!([&turnover["name"], &score["name"]], ["turnover", "score"]);
    assert_close(&turnover["needed"], 0.3, 1e-6);
    assert_close(&score["needed"], 28.0, 1e-6);
    assert!(result["status"] == "infeasible" && result["path"].is_null());

    let run = sandbox
        .run(&["plan", &case("infeasible"), "--out", "out"])
        .exits(3);
    let place = |words: &str| run.stdout.find(words).expect(words);
    assert!(place("limits.turnover = 0.3") < place("2 limits conflict"));
    assert_mentions(
        &sandbox.read("out/report.html"),
        &["2 limits conflict", "from 0.1 to 0.3"],
    );
    assert_mentions(
        &sandbox.read("out/conflict.csv"),
        &["Mean score,2030,24,28,yes"],
    );
    assert_mentions(
        &sandbox.read("out/remedies.csv"),
        &["limits.turnover,0.3,yes"],
    );
}

#[test]
fn the_least_turnover_is_found_and_the_very_edge_has_a_plan() {
    const LEAST: f64 = 0.1470517013;
    let (sandbox, with) = by_turnover("limits");
    let result = remedied(&sandbox, &with(0.1));
    assert!((LEAST..LEAST * 1.001).contains(&number(&needed(&result)["limits.turnover"])));
    // The five steps' turnover must add up to this, so a fifth of it each is only just enough.
    let total = 0.4 + number(&result["conflict"][0]["needed"]);
    for room in [-1e-12, 0.0, 1e-9, 1e-7] {
        assert!(number(&plan(&sandbox, &with(total / 5.0 + room), 0)["residual"]) < 1e-7);
    }
}

#[test]
fn on_either_side_of_the_least_turnover_there_is_a_plan_or_a_remedy() {
    const LEAST: f64 = 0.1481590511;
    let (sandbox, with) = by_turnover("medium-limits");
    for short in [0.1, 1e-7] {
        let result = remedied(&sandbox, &with(LEAST - short));
        assert!((LEAST..LEAST * 1.001).contains(&number(&needed(&result)["limits.turnover"])));
    }
    // A billionth short is within what the checker allows any plan.
    for room in [-1e-9, 1e-10] {
        assert!(number(&plan(&sandbox, &with(LEAST + room), 0)["residual"]) < 1e-8);
    }
}

#[test]
fn a_cell_whose_floor_is_above_its_cap_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "cells.csv",
        "sector,score,now,floor_2030\nWind,10,10,0\nCoal,30,60,55\nGas,20,30,5\n",
    );
    sandbox.write(
        "scenario.toml",
        "format = 1\nyears = [2025, 2030]\n[cells]\nfile = 'cells.csv'\nbetter = 'lower'\n\
         [limits]\ncell_max = 0.5\n",
    );
    let said = sandbox.run(&["plan", "scenario.toml"]).exits(3).stdout;
    assert_mentions(&said.replace('\n', " "), &["no room for Coal 30."]);
    let result = sandbox
        .run(&["plan", "scenario.toml", "--json"])
        .exits(3)
        .json();
    assert_eq!(result["crossed_cells"], json!(["Coal 30"]));
}

#[test]
fn a_sectors_own_limit_is_named_as_typed_and_two_faults_need_two_changes() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "cells.csv",
        "sector,score,now\nOil & Gas,30,90\nWind,10,10\n",
    );
    let scenario = "format = 1\nyears = [2025, 2030, 2035]\n[cells]\nfile = 'cells.csv'\nbetter = 'lower'\n\
                    [limits]\nsector_max = 0.9\n[limits.sectors.'oil & gas']\nmax = { 2035 = 0.05 }\n";
    let own = "limits.sectors.\"oil & gas\".max";
    let result = remedied(&sandbox, scenario);
    assert_eq!(
        needed(&result),
        json!({ "limits.sector_max": 0.95, own: { "2035": 0.1 } })
    );

    let scenario = scenario.replace(
        "sector_max = 0.9",
        "cell_max = { 2030 = 0.4 }\nscore = { 2035 = 8 }",
    );
    let result = remedied(&sandbox, &scenario);
    assert_eq!(
        needed(&result),
        json!({ "limits.cell_max": { "2030": 0.5 }, "limits.score": { "2035": 10.0 } })
    );
    assert_eq!(result["remedies"][0]["is_enough"], false);
}

#[test]
fn a_goal_out_of_reach_is_named_with_the_best_score() {
    let sandbox = Sandbox::new();
    sandbox
        .write(
            "loans.csv",
            "Name,Sector,Exposure,Score\nCoal,Power,80,1\nWind,Power,20,0.2\n",
        )
        .write(
            "pathways.csv",
            "sector,year,value\nPower,2025,0.8\nPower,2030,0.5\n",
        );
    let scenario = "format = 1\nyears = [2025, 2030]\n\
                    [book]\nfile = 'loans.csv'\ncells = 'borrowers'\nid = 'Name'\nsector = 'Sector'\n\
                    exposure = 'Exposure'\nscore = 'Score'\nbetter = 'lower'\n\
                    [pathways]\nfile = 'pathways.csv'\nmethod = 'level'\n[cost]\nfixed = 0.01\n\
                    [limits]\nturnover = 0.1\n\
                    [[limits.rule]]\nname = 'Wind'\nwhere = { Name = 'Wind' }\nmax = 0.7\n";
    let result = remedied(&sandbox, scenario);
    // Each point of the book that moves gains 0.008, from a mean of 0.84.
    assert_eq!(
        needed(&result),
        json!({ "limits.turnover": 0.425, "pathways.miss_cost": 0.1 })
    );
    let summary = sandbox
        .write("scenario.toml", scenario)
        .run(&["plan", "scenario.toml"])
        .exits(3)
        .stdout;
    let words = summary.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_mentions(
        &words,
        &["Power cannot meet its goal of 0.5 in 2030: the best score within reach is 0.76."],
    );

    let result = remedied(
        &sandbox,
        &scenario
            .replace("turnover = 0.1", "")
            .replace("0.7\n", "0.4\n"),
    );
    assert_eq!(needed(&result)["limits.rule.0.max"], 0.625);
    assert_eq!(result["remedies"][0]["rule"], "Wind");
}

#[test]
fn clarabel_gives_a_second_opinion_with_a_certificate() {
    let result = Sandbox::new().solve(&["plan", &case("tiny"), "--solver", "clarabel"]);
    assert_close(&result["objective"], 0.21, 1e-8);
    assert_close(&result["lower_bound"], 0.21, 1e-8);
    let run = Sandbox::new().run(&[
        "plan",
        &case("infeasible"),
        "--solver",
        "clarabel",
        "--json",
    ]);
    assert_eq!(needed(&run.exits(3).json())["limits.turnover"], 0.3);
}
