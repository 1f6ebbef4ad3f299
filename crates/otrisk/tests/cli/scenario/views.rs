//! Several models, and the maximal correlation of the sectors' losses.

use super::risk::ES;
use super::{PLAN, held, sandbox, with_cells};
use crate::support::{assert_close, number};

const MODELS: &str = "[[risk.model]]\nname = 'mild'\nweight = 3\nsectors = 'mild.csv'\n\
                      [[risk.model]]\nname = 'late'\nweight = 1\nsectors = { 2050 = 'harsh.csv' }";

#[test]
fn models_are_blended_year_by_year() {
    let sandbox = sandbox();
    sandbox
        .write(
            "mild.csv",
            "sector,pd,correlation\nRetail,0.01,0.1\nPower,0.01,0.1\n",
        )
        .write(
            "harsh.csv",
            "sector,pd,correlation\nRetail,0.01,0.4\nPower,0.01,0.4\n",
        );
    let results = held(
        &sandbox,
        &format!("measure = 'es'\nlevel = 0.999\nambiguity = 0.5\nsectors = 'mild.csv'\n{MODELS}"),
    );
    assert_close(&results["risk"][1], ES[0], 1e-7);
    assert_close(&results["risk"][2], 0.75 * ES[0] + 0.25 * ES[1], 1e-7);
    assert_close(&results["ambiguity_cost"], 2.0 * 0.25 * (0.36 + 0.16), 1e-5);

    sandbox.write(
        "harsh.csv",
        "sector,pd,loading_a,loading_b\nPower,0.01,0.3,0\nRetail,0.01,0,0.3\n",
    );
    sandbox.refuses(&PLAN, &["harsh.csv", "several factors", "blended"]);
}

#[test]
fn one_model_gives_the_same_plan_as_sectors() {
    let sandbox = sandbox();
    let plan = |source| {
        with_cells(
            &sandbox,
            &format!("[cost]\nfixed = 0.01\n[risk]\n{source}sectors = 'sectors.csv'"),
        )
        .solve(&PLAN)
    };
    let (plain, modelled) = (plan(""), plan("[[risk.model]]\nname = 'only'\n"));
    assert_eq!(plain["path"], modelled["path"]);
    assert_eq!(plain["objective"], modelled["objective"]);
}

#[test]
fn the_shortfall_baseline_gives_the_objective_of_es() {
    let sandbox = sandbox();
    let row = |index: usize| format!("0.{:02},0.{:02}\n", index * 37 % 41, index * 11 % 23);
    sandbox.write(
        "losses.csv",
        format!("Power,Retail\n{}", (0..40).map(row).collect::<String>()),
    );
    let plan = |keys| {
        with_cells(
            &sandbox,
            &format!("[cost]\nfixed = 0.2\n[risk]\nscenarios = 'losses.csv'\n{keys}"),
        )
        .solve(&PLAN)
    };
    let es = number(&plan("measure = 'es'\nlevel = 0.75")["objective"]);
    assert_close(
        &plan("measure = 'maxcorr'\nbaseline = 'shortfall:0.25'")["objective"],
        es,
        2e-6,
    );
}

#[test]
fn a_baseline_file_follows_the_columns_of_the_scenarios() {
    let sandbox = sandbox();
    sandbox
        .write("losses.csv", "Retail,Power\n0.1,0.5\n0.3,0.1\n")
        .write("points.csv", "2.5,0\n0,0\n");
    // The one point away from 0 meets Retail's worse scenario, half of the time.
    let results = held(
        &sandbox,
        "measure = 'maxcorr'\nscenarios = 'losses.csv'\nbaseline = 'points.csv'",
    );
    assert_close(&results["risk"][0], 0.5 * 2.5 * 0.4 * 0.3, 1e-9);
    with_cells(
        &sandbox,
        "[risk]\nmeasure = 'maxcorr'\nsectors = 'sectors.csv'",
    )
    .refuses(&PLAN, &["line 7", "`scenarios`"]);
}
