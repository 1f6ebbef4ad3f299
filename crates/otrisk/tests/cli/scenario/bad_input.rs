//! Each fault exits 2 with its place and a remedy.

use super::{CELLS, PLAN, YEARS, sandbox, with_book, with_cells};

#[test]
fn a_missing_file_is_named_with_the_line_that_asks_for_it() {
    let sandbox = sandbox();
    sandbox.refuses(&["plan", "absent.toml"], &["absent.toml"]);
    with_cells(&sandbox, "[risk]\nsectors = 'absent.csv'")
        .refuses(&PLAN, &["line 7", "absent.csv", "relative to the scenario"]);
}

#[test]
fn wrong_keys_and_values_give_their_line() {
    let sandbox = sandbox();
    for (sections, words) in [
        (
            "[limits]\nturnovr = 0.1",
            &["line 7", "turnovr", "`turnover`"][..],
        ),
        ("[risk]\nlevel = 99", &["line 7", "99", "0.99"]),
        ("[risk]\nlgd = 45", &["line 7", "risk.lgd is 45", "0.2"]),
        ("[risk]\nmeasure = 'cvar'", &["line 7", "cvar", "es"]),
        ("[risk]\nbaseline = 'uniform'", &["line 7", "maxcorr"]),
        (
            "[risk]\npaths = 1_000_000_000",
            &["line 7", "100 to 1000000"],
        ),
        (
            "[risk]\nsectors = 'sectors.csv'\nstress = 2",
            &["line 8", "persistence"],
        ),
        ("[cost]\nfixed = nan", &["line 7", "NaN", "finite"]),
        (
            "[cost]\nweight = { 2040 = -1 }",
            &["line 7", "cost.weight.2040", "0 or more"],
        ),
        ("[limits]\nturnover = 15", &["line 7", "15", "0.2"]),
        ("[limits]\nturnover = '15%'", &["line 7", "a number"]),
        ("[limits]\nscore = [20, 19]", &["line 7", "table"]),
        (
            "[limits]\nscore = { 2045 = 20 }",
            &["line 7", "2045", "2030, 2040, 2050"],
        ),
        (
            "[limits.sectors.Powr]\nmax = 0.5",
            &["line 6", "Powr", "\"Power\""],
        ),
        ("[target]\nscore = 19", &["line 6", "`target` column"]),
    ] {
        with_cells(&sandbox, sections).refuses(&PLAN, words);
    }
}

#[test]
fn the_head_of_the_file_is_checked() {
    let sandbox = sandbox();
    for (head, words) in [
        (
            "format = 1\nyears = [2030, 2050, 2040]",
            &["line 2", "2040 follows 2050", "rising"][..],
        ),
        ("format = 1\nyears = [2030]", &["line 2", "later year"]),
        ("years = [2030, 2040]", &["format = 1"]),
        ("format = 2\nnew_key = 1", &["line 1", "newer otrisk"]),
    ] {
        sandbox
            .write("scenario.toml", format!("{head}\n{CELLS}"))
            .refuses(&PLAN, words);
    }
    sandbox
        .write("scenario.toml", YEARS)
        .refuses(&PLAN, &["[book]", "[cells]"]);
}

#[test]
fn a_faulty_book_gives_the_row_and_column() {
    let sandbox = sandbox();
    with_book(&sandbox, "rating = 'ratng'").refuses(&PLAN, &["loans.csv", "ratng", "\"rating\""]);
    with_book(&sandbox, "edges = [20, 15]").refuses(&PLAN, &["line 9", "above the one before"]);
    with_book(&sandbox, "unscored = 'skip'").refuses(&PLAN, &["line 9", "\"drop\""]);
    for (amount, word) in [("-5", "-5"), ("NaN", "Fill in a number")] {
        sandbox.write(
            "loans.csv",
            format!("sector,score,amount\nPower,30,60\nRetail,20,{amount}\n"),
        );
        with_book(&sandbox, "").refuses(&PLAN, &["loans.csv", "row 3", "amount", word]);
    }
}

#[test]
fn a_faulty_risk_table_gives_the_sector_or_the_row() {
    let sandbox = sandbox();
    let moments =
        "sector,beta_mean,beta_variance,gamma_mean,gamma_variance,betas\nRetail,0.1,0.01,2,0.1,\n";
    for (table, words) in [
        (
            "sector,pd,correlation\nPower,0.01,0.1\nRetial,0.01,0.1",
            &["\"Retail\"", "Retial", "Add one"][..],
        ),
        (
            "sector,pd,correlation\nPower,0.01,0.1\npower,0.02,0.1",
            &["row 3", "row 2"],
        ),
        (
            "sector,pd,correlation\nPower,2,0.1\nRetail,0.01,0.1",
            &["row 2", "pd"],
        ),
        (
            "sector,pd\nPower,0.01\nRetail,0.01",
            &["pd, correlation", "loading_NAME"],
        ),
        (
            "sector,pd,loading_a,loading_b\nPower,0.01,0.8,0.8\nRetail,0.01,0,0",
            &["row 2", "at most 1"],
        ),
        (
            &format!("{moments}Power,-0.1,0.01,2,0.1,"),
            &["row 3", "no Beta law", "`betas`"],
        ),
        (
            &format!("{moments}Power,-0.1,0.01,2,0.1,[0.1 0.2]"),
            &["row 3", "mean 0.15"],
        ),
    ] {
        sandbox.write("sectors.csv", table);
        with_cells(&sandbox, "[risk]\nsectors = 'sectors.csv'")
            .refuses(&PLAN, &[words, &["sectors.csv"]].concat());
    }
    sandbox.write("losses.csv", "Power,Retial,Other\n0.1,0.2,0.3\n");
    with_cells(&sandbox, "[risk]\nscenarios = 'losses.csv'")
        .refuses(&PLAN, &["losses.csv", "\"Retail\"", "Retial"]);
}

#[test]
fn a_matrix_or_a_floor_must_fit_the_plan() {
    let sandbox = sandbox();
    sandbox.write("cost.csv", "0,1\n1,0\n");
    with_cells(&sandbox, "[cost]\nmatrix = 'cost.csv'")
        .refuses(&PLAN, &["cost.csv", "2 rows", "expected 3"]);
    sandbox.write("cells.csv", "sector,score,now,floor_2045\nPower,30,60,10\n");
    with_cells(&sandbox, "").refuses(&PLAN, &["cells.csv", "floor_2045", "2030, 2040, 2050"]);
}
