//! What is said and saved when there is no plan to show: first what to change, then why.

use mmk_solver::{Clash, Conflict, Limit, Miss};
use otrisk_report::{Format, Page, Table, row};
use portfolio_data::listed;
use serde_json::{Value, json};

use super::json::{identity, joined};
use super::report::describe_inputs;
use super::summary::wrapped;
use super::words::{SCORE, limit_format, limit_name, limit_value, mid_sentence};
use crate::jobs::plan::Infeasible;
use crate::jobs::plan::remedy::{Change, Remedy, SUGGESTED_MISS_COST};
use crate::present::output::Output;
use crate::scenario::Scenario;

/// A longer conflict is left to the report and the table's file.
const MOST_ROWS_PRINTED: usize = 8;

pub fn output(infeasible: &Infeasible) -> Output {
    let (scenario, conflict) = (&infeasible.scenario, &infeasible.conflict);
    let (clashes, remedies) = (conflict.limits(), infeasible.remedies());
    let keys = json!({
        "remedies": remedies.iter().map(|remedy| remedy_json(remedy, scenario)).collect::<Value>(),
        "conflict": clashes.iter().map(clash_json).collect::<Value>(),
        "misses": conflict.misses().iter().map(miss_json).collect::<Value>(),
        "crossed_cells": conflict.crossed_cells().iter().map(|&cell| &scenario.cell_names[cell]).collect::<Vec<_>>(),
        "solve_seconds": infeasible.seconds,
    });
    let mut page = Page::new("No plan meets the limits");
    let mut lead = wrapped(&headline(infeasible));
    page.lead(headline(infeasible));
    for remedy in remedies {
        let (typed, advice) = (
            format!("{} = {}", remedy.key, remedy.value()),
            advice(remedy, scenario),
        );
        lead += &format!("\n\n{}\n{}", wrapped(&advice), wrapped(&typed))
            .replace('\n', "\n  ")
            .replace("  \n", "\n");
        page.lead(&advice);
    }
    let mut output = Output::new(infeasible.command, keys).summary(lead);
    if !remedies.is_empty() {
        let table = remedy_table(remedies);
        page.section("What to change").table(&table).paragraph(
            "Each value is within 0.1% of the nearest that works, and is rounded towards the looser \
             side, so it can be typed in as it stands. A plan so near the edge has little choice \
             left, and more room makes it cheaper.",
        );
        output = output.table(table);
    }
    let causes: Vec<String> = out_of_reach(clashes)
        .chain(nearest(conflict))
        .chain([cause(conflict, scenario)])
        .chain(crossed(conflict, scenario))
        .collect();
    page.section("The conflict");
    for sentence in &causes {
        page.paragraph(sentence);
    }
    output = output.summary(wrapped(&causes.join(" ")));
    if !conflict.misses().is_empty() {
        let table = miss_table(conflict.misses());
        page.table(&table);
        output = output.table(table);
    }
    if !clashes.is_empty() {
        let table = clash_table(clashes, scenario);
        page.table(&table).paragraph(
            "Each row moves one limit in one year, and leaves the rest as they are. In the \
             scenario, write 30% as 0.3. Limits that are not listed take no part in this conflict.",
        );
        if clashes.len() <= MOST_ROWS_PRINTED {
            output = output.summary(table.to_text());
        }
        output = output.table(table);
    }
    describe_inputs(&mut page, scenario);
    output.page(page)
}

fn headline(infeasible: &Infeasible) -> String {
    let (years, remedies) = (infeasible.scenario.problem.years(), infeasible.remedies());
    let alone = remedies.iter().filter(|remedy| remedy.is_enough).count();
    let way_out = match (alone, remedies.len()) {
        _ if infeasible.conflict.limits().is_empty() => {
            "Allow more moves, add a year, or change the target."
        }
        _ if infeasible.remedies.is_none() => "The search for what to change did not finish.",
        (_, 0) => {
            "No change to its limits alone gives one: look at the floors, caps and scores in the book."
        }
        (0, _) => "No one change is enough, but these together give a plan:",
        (1, 1) => "This change gives one:",
        (alone, all) if alone == all => "Any one of these changes gives one:",
        _ => "Any one of these changes gives one, if the two lists are emptied together:",
    };
    let (first, last) = (years[0], years[years.len() - 1]);
    format!("No plan for {first} to {last} is possible as the scenario stands. {way_out}")
}

/// A remedy in words.
fn advice(remedy: &Remedy, scenario: &Scenario) -> String {
    let key = match scenario.limit_keys.rule_of(&remedy.key) {
        Some(rule) => format!(
            "the {} of the rule \"{rule}\"",
            &remedy.key[remedy.key.len() - 3..]
        ),
        None => remedy.key.clone(),
    };
    let verb = |shift: f64| if shift > 0.0 { "Raise" } else { "Lower" };
    match &remedy.change {
        Change::Number { from, to } => format!("{} {key} from {from} to {to}.", verb(to - from)),
        Change::Table { shift, .. } => {
            let size = Format::Significant(5).show(shift.abs());
            format!("{} {key} by {size} in each of its years.", verb(*shift))
        }
        Change::Priced => format!(
            "Let goals be missed at a price, by setting {key}. Any price gives a plan, which shows each miss."
        ),
        Change::Emptied => format!("Empty {key}."),
    }
}

fn remedy_table(remedies: &[Remedy]) -> Table {
    let mut table = Table::new("remedies", "What gives a plan")
        .headed("key", "Key", Format::Plain)
        .headed("needed", "Set it to", Format::Plain)
        .headed("is_enough", "Enough alone", Format::Plain);
    for remedy in remedies {
        let enough = if remedy.is_enough {
            "yes"
        } else {
            "only together"
        };
        table.push(row![remedy.key.clone(), remedy.value(), enough]);
    }
    table
}

fn remedy_json(remedy: &Remedy, scenario: &Scenario) -> Value {
    let mut keys = json!({ "key": remedy.key });
    (keys["bound"], keys["needed"]) = match &remedy.change {
        Change::Number { from, to } => (json!(from), json!(to)),
        Change::Table { shift, bounds } => {
            keys["shift"] = json!(shift);
            let entries = bounds.iter().map(|(year, from, to)| {
                (
                    (year.to_string(), json!(from)),
                    (year.to_string(), json!(to)),
                )
            });
            let (from, to) = entries.unzip();
            (Value::Object(from), Value::Object(to))
        }
        Change::Priced => (Value::Null, json!(SUGGESTED_MISS_COST)),
        Change::Emptied => (Value::Null, json!([])),
    };
    if let Some(rule) = scenario.limit_keys.rule_of(&remedy.key) {
        keys["rule"] = rule.into();
    }
    let rest = json!({ "is_enough": remedy.is_enough, "toml": remedy.value(), "advice": advice(remedy, scenario) });
    joined(keys, rest)
}

/// For each goal whose best score is known, how far it is out of reach.
fn out_of_reach(clashes: &[Clash]) -> impl Iterator<Item = String> {
    clashes.iter().filter(|clash| !clash.is_estimate).filter_map(|clash| {
        let Limit::Pathway(sector) = &clash.limit else {
            return None;
        };
        let [goal, best] = [clash.bound, rounded_looser(clash)].map(|score| limit_format(&clash.limit).show(score));
        let year = clash.year;
        Some(format!("{sector} cannot meet its goal of {goal} in {year}: the best score within reach is {best}."))
    })
}

/// How near the goals can come together, unless that is one goal's best score again.
fn nearest(conflict: &Conflict) -> Option<String> {
    let (misses, clashes) = (conflict.misses(), conflict.limits());
    let Miss {
        sector,
        year,
        goal,
        score,
        ..
    } = misses.first()?;
    let [goal, score] = [goal, score].map(|&score| SCORE.show(score));
    match (misses.len(), out_of_reach(clashes).next()) {
        (1, Some(_)) => None,
        (count, Some(_)) => Some(format!(
            "The plan that comes nearest to all the goals misses {count} of them."
        )),
        (count, None) => Some(format!(
            "The goals cannot all be met together. The plan that comes nearest misses {count} of them, and \
             most of all that of {sector} in {year}: the best score within reach is then {score}, against {goal}."
        )),
    }
}

fn miss_table(misses: &[Miss]) -> Table {
    let mut table = Table::new("misses", "Goals missed by the plan that comes nearest")
        .headed("sector", "Sector", Format::Plain)
        .headed("year", "Year", Format::Plain)
        .headed("goal", "Goal", SCORE)
        .headed("score", "Score reached", SCORE);
    for miss in misses {
        table.push(row![miss.sector.clone(), miss.year, miss.goal, miss.score]);
    }
    table
}

fn miss_json(miss: &Miss) -> Value {
    json!({ "sector": miss.sector, "year": miss.year, "goal": miss.goal, "score": miss.score })
}

fn cause(conflict: &Conflict, scenario: &Scenario) -> String {
    match conflict.limits() {
        [] => {
            "The moves that the cost matrix forbids leave part of the book with no way to the end."
                .into()
        }
        [only] => format!(
            "One limit cannot be met, whatever the others are: {} in {}.",
            mid_sentence(&label(only, scenario)),
            only.year
        ),
        clashes => {
            let mut kinds: Vec<&str> = clashes.iter().map(|clash| clash.limit.label()).collect();
            kinds.sort_unstable();
            kinds.dedup();
            let (first, last) = (clashes[0].year, clashes[clashes.len() - 1].year);
            let when = if first == last {
                format!("in {first}")
            } else {
                format!("from {first} to {last}")
            };
            let fewer = if conflict.is_irreducible() {
                ", though any fewer of them can"
            } else {
                ""
            };
            format!(
                "{} limits conflict ({}, {when}): they cannot all be met{fewer}.",
                clashes.len(),
                kinds.join(", ")
            )
        }
    }
}

/// Who must hold more than is allowed.
fn crossed(conflict: &Conflict, scenario: &Scenario) -> Option<String> {
    let cells = conflict.crossed_cells();
    let names = listed(
        cells.iter().map(|&cell| &scenario.cell_names[cell]),
        MOST_ROWS_PRINTED,
    );
    (!cells.is_empty()).then(|| format!("They leave no room for {names}."))
}

fn label(clash: &Clash, scenario: &Scenario) -> String {
    match clash.cells.len() {
        0 | 1 => limit_name(&clash.limit, scenario),
        cells => format!("Floors of {cells} cells, together"),
    }
}

/// The bound that is needed, to the digits that are shown, on the side that still ends the conflict.
fn rounded_looser(clash: &Clash) -> f64 {
    /// The solver's error, in units of the last digit, is not worth a whole digit.
    const NOISE: f64 = 1e-4;
    let decimals = match limit_format(&clash.limit) {
        Format::Significant(digits) if clash.needed != 0.0 => {
            i32::from(digits) - 1 - clash.needed.abs().log10().floor() as i32
        }
        _ => 4,
    };
    let scale = 10f64.powi(decimals.max(0));
    let scaled = clash.needed * scale;
    (if clash.needed > clash.bound {
        (scaled - NOISE).ceil()
    } else {
        (scaled + NOISE).floor()
    }) / scale
}

fn clash_table(clashes: &[Clash], scenario: &Scenario) -> Table {
    let mut table = Table::new("conflict", "How far each limit would have to move")
        .headed("limit", "Limit", Format::Plain)
        .headed("year", "Year", Format::Plain)
        .headed("bound", "Set at", Format::Plain)
        .headed("needed", "Would need", Format::Plain)
        .headed("is_enough", "A plan then exists", Format::Plain);
    for clash in clashes {
        let [bound, needed] =
            [clash.bound, rounded_looser(clash)].map(|value| limit_value(&clash.limit, value));
        let enough = match (clash.is_enough, clash.is_estimate) {
            (true, _) => "yes",
            (false, false) => "no",
            (false, true) => "not tested",
        };
        table.push(row![
            label(clash, scenario),
            clash.year,
            bound,
            needed,
            enough
        ]);
    }
    table
}

fn clash_json(clash: &Clash) -> Value {
    let figures = json!({
        "bound": clash.bound,
        "needed": clash.needed,
        "is_enough": clash.is_enough,
        "is_estimate": clash.is_estimate,
    });
    let mut keys = joined(identity(&clash.limit, clash.year), figures);
    if !clash.cells.is_empty() {
        keys["cells"] = json!(clash.cells);
    }
    keys
}
