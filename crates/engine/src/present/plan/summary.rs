//! A plan on the terminal.

use otrisk_report::{Format, Table, phrases, printable};

use super::tables::{against, book, borrowers, goals, limits};
use super::{sentences, words};
use crate::jobs::plan::Answer;

const SECTORS_SHOWN: usize = 20;
const ACTIONS_SHOWN: usize = 8;
const ROWS_SHOWN: usize = 5;
const LINE_WIDTH: usize = 96;

pub fn text(answer: &Answer) -> String {
    let asked = |(question, text): (&str, String)| {
        format!("{question}\n  {}", wrapped(&text).replace('\n', "\n  "))
    };
    let mut paragraphs = vec![
        sentences::answers(answer)
            .into_iter()
            .map(asked)
            .collect::<Vec<_>>()
            .join("\n"),
    ];
    if answer.stop.is_some() {
        paragraphs.insert(
            0,
            "This is not the final answer: the run stopped before it had finished.".into(),
        );
    }
    let tables = [
        goals::overview(answer).head(SECTORS_SHOWN),
        borrowers::largest(answer, ACTIONS_SHOWN),
        goals::misses(answer).head(ROWS_SHOWN),
        against::sectors(answer).head(SECTORS_SHOWN),
        years(answer),
        book::costs(answer),
        limits::binding(answer).head(ROWS_SHOWN),
        book::regret(answer),
    ];
    let tables = tables.iter().filter(|table| !table.is_empty());
    paragraphs
        .extend(tables.map(|table| format!("{}\n{}", printable(table.title()), table.to_text())));
    let precise = |number: f64| Format::Significant(9).show(number);
    paragraphs.push(format!(
        "Objective {} of the book, lower bound {}, gap {}\n{} over {} in {} s",
        precise(answer.plan().objective()),
        precise(answer.certificate().lower_bound()),
        Format::Scientific.show(answer.certificate().gap()),
        words::count(
            answer.problem().cells().len(),
            words::cell_noun(&answer.scenario)
        ),
        words::count(answer.years().len(), "year"),
        Format::Significant(2).show(answer.seconds),
    ));
    paragraphs.join("\n\n")
}

/// The plan's score and risk in each year, beside the straight line's.
fn years(answer: &Answer) -> Table {
    let (scenario, years) = (&answer.scenario, answer.years());
    let line = answer.straight_line.as_ref().map(|line| line.years());
    let mut table = Table::new("", "Year by year");
    table.push_column("", "Year", Format::Plain, answer.problem().years());
    let turnover = years
        .iter()
        .enumerate()
        .map(|(date, year)| (date > 0).then_some(year.turnover));
    table.push_column("", "Turnover", words::SHARE, turnover);
    if scenario.scores_comparable {
        let format = words::score_format(scenario);
        table.push_column(
            "",
            "Mean score",
            format,
            years.iter().map(|year| year.mean_score),
        );
        if let Some(line) = line {
            table.push_column(
                "",
                "(straight line)",
                format,
                line.iter().map(|year| year.mean_score),
            );
        }
    }
    if answer.has_risk() {
        table.push_column(
            "",
            &scenario.risk_name,
            words::RISK,
            years.iter().map(|year| year.risk),
        );
        if let Some(errors) = &answer.standard_errors {
            table.push_column("", "(standard error)", words::COST, errors);
        }
        if let Some(errors) = &answer.baseline_errors {
            table.push_column("", "(baseline error)", words::COST, errors);
        }
        if let Some(line) = line {
            table.push_column(
                "",
                "(straight line)",
                words::RISK,
                line.iter().map(|year| year.risk),
            );
        }
    }
    if let Some(emissions) = answer.emissions() {
        let totals = years
            .iter()
            .enumerate()
            .map(|(date, year)| emissions.total(date, &year.shares));
        table.push_column("", "Financed emissions", book::EMISSIONS, totals);
    }
    table
}

/// A sentence broken into lines, but never inside an amount such as `EUR 600 m`.
pub fn wrapped(sentence: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for phrase in phrases(&printable(sentence)) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + phrase.chars().count() < LINE_WIDTH => {
                *line += &format!(" {phrase}")
            }
            _ => lines.push(phrase),
        }
    }
    lines.join("\n")
}
