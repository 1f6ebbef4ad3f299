//! A plan as a page for a board.

mod composition;
mod meaning;
mod trends;

use otrisk_report::{Format, Page, Table, Value, row};

use meaning::{MOST_SECTORS, add_table};
pub use trends::year_axis;

use super::sentences;
use super::tables::{book, left_out, limits};
use super::words::{self, COST, RISK, SCORE, SHARE};
use crate::jobs::plan::Answer;
use crate::scenario::Scenario;

/// Rows of a long table that the page shows. The files hold them all.
const ROWS_SHOWN: usize = 12;

/// A page whose title does not let an example be taken for a real book.
pub fn titled(title: &str, scenario: &Scenario) -> Page {
    let problem = &scenario.problem;
    let mut page = Page::new(format!(
        "{title}{}",
        if scenario.is_example {
            " (made-up example)"
        } else {
            ""
        }
    ));
    page.subtitle(format!(
        "A book of {}: {} in {}",
        words::money(scenario.amount(1.0), scenario),
        words::count(problem.cells().len(), words::cell_noun(scenario)),
        words::count(problem.sectors().len(), "sector")
    ));
    page
}

/// The answers and the figures. `elsewhere` says where the rows that were left out are listed.
fn opening(answer: &Answer, elsewhere: &str) -> Page {
    let scenario = &answer.scenario;
    let mut page = titled(
        &format!(
            "Transition plan, {} to {}",
            answer.today().year,
            answer.last().year
        ),
        scenario,
    );
    if let Some(message) = &answer.stop {
        page.warning(format!("This is not the final answer: {message}."));
    }
    for (question, text) in sentences::answers(answer) {
        page.answer(question, text);
    }
    figures(&mut page, answer);
    let left_out = answer.exposure_left_out();
    if left_out > 0.0 {
        page.warning(format!(
            "The plan leaves out {}% of the exposure in the file. The rows and the reasons are listed {elsewhere}.",
            Format::Significant(3).show(100.0 * left_out / (left_out + scenario.total_exposure))
        ));
    }
    page
}

/// As much as can be taken in while a setting is being moved.
pub fn screen(answer: &Answer) -> Page {
    let mut page = opening(answer, "in the report");
    meaning::goals(&mut page, answer);
    if answer.tracks.is_empty() {
        page.section("Year by year")
            .chart(&composition::sector_mix(answer));
        for chart in trends::charts(answer).iter().take(3) {
            page.chart(chart);
        }
    }
    page
}

pub fn page(answer: &Answer) -> Page {
    let (scenario, mut page) = (&answer.scenario, opening(answer, "below"));
    let sections = [
        meaning::goals,
        meaning::actions,
        meaning::since,
        meaning::reasons,
        comparison,
        emissions,
        portfolio,
        trades,
        limit_prices,
    ];
    sections
        .iter()
        .for_each(|section| section(&mut page, answer));
    describe_inputs(&mut page, scenario);
    page.section("Certificate").paragraph(
        "A checker that is separate from the solver followed the trades from today's book, tested every limit, \
         added up the cost afresh, and worked out a cost below which no plan can go. Costs here are shares \
         of the book.",
    );
    for (label, number, format) in certificate(answer) {
        page.fact(label, format.show(number));
    }
    if !answer.gaps.is_empty() {
        page.chart(&trends::gaps(answer));
    }
    page
}

fn figures(page: &mut Page, answer: &Answer) {
    let (scenario, today, last) = (&answer.scenario, answer.today(), answer.last());
    if !answer.tracks.is_empty() {
        let missed = [
            answer.tally(|track| &track.plan),
            answer.tally(|track| &track.doing_nothing),
        ];
        let [plan, idle] = missed.map(|missed| words::whole(answer.goals() - missed.goals));
        page.figure(
            "Goals met",
            format!("{plan} of {}", words::whole(answer.goals())),
            format!("{idle} if nothing is done"),
        );
    }
    let mut change = |name: &str, format: Format, from: f64, to: f64| {
        let context = format!("from {} in {}", format.show(from), today.year);
        page.figure(format!("{name} in {}", last.year), format.show(to), context);
    };
    if scenario.scores_comparable {
        change("Mean score", SCORE, today.mean_score, last.mean_score);
    }
    if answer.has_risk() {
        change(&scenario.risk_name, RISK, today.risk, last.risk);
    }
    if let Some(emissions) = answer.emissions() {
        let [from, to] = [(0, today), (answer.last_date(), last)]
            .map(|(date, year)| emissions.total(date, &year.shares));
        change("Financed emissions", Format::Compact, from, to);
    }
    let cost = answer.plan().objective();
    let totals = [
        ("Traded", answer.turnover(), SHARE),
        (
            if answer.plan().income() == 0.0 {
                "Total cost"
            } else {
                "Cost less income"
            },
            cost,
            COST,
        ),
    ];
    for (name, share, format) in totals {
        page.figure(
            name,
            words::money(answer.amount(share), scenario),
            format!("{} of the book", format.show(share)),
        );
    }
}

fn comparison(page: &mut Page, answer: &Answer) {
    page.section("The plan beside the alternatives");
    for chart in trends::charts(answer) {
        page.chart(&chart);
    }
    let line = match answer.straight_line {
        Some(_) => {
            "The straight line goes an equal part of the way to the plan's last portfolio at each step. "
        }
        None => "",
    };
    page.paragraph(format!(
        "{line}Doing nothing holds today's book. The total cost is what the plan minimises: trading, plus charges for \
         the risk held and any goal missed in each decided year, less any income, each with the scenario's weight."
    ));
    if answer.straight_line.is_none() && !answer.scenario.by_borrower
        || answer.doing_nothing.is_none()
    {
        page.paragraph("A path that would need a forbidden move is not shown.");
    }
    page.table(&book::costs(answer));
    add_table(page, &limits::broken(answer), 2 * ROWS_SHOWN);
    page.table(&book::by_year(answer, false));
    if !answer.regrets.is_empty() {
        page.section("Regret under each model").paragraph(
            "The plan is made for a blend of the models. Regret is how much more it costs under one model than \
             the plan made for that model alone, within the same limits and with no charge for ambiguity.",
        );
        page.table(&book::regret(answer));
    }
}

/// The share of the book whose emissions are known, and how well.
fn emission_facts(answer: &Answer) -> Vec<(&'static str, f64, Format)> {
    let Some(emissions) = answer.emissions() else {
        return Vec::new();
    };
    let quality = emissions.quality().map(|quality| {
        (
            "Data quality, from 1 (best) to 5",
            quality,
            Format::Fixed(2),
        )
    });
    let today = (
        "Financed emissions today",
        emissions.total(0, &answer.today().shares),
        book::EMISSIONS,
    );
    [
        today,
        (
            "Share of the book that they cover",
            emissions.coverage(),
            SHARE,
        ),
    ]
    .into_iter()
    .chain(quality)
    .collect()
}

fn emissions(page: &mut Page, answer: &Answer) {
    let Some(emissions) = answer.emissions() else {
        return;
    };
    page.section("Financed emissions").paragraph(match emissions.is_attributed() {
        true => {
            "By the attribution of PCAF: each company's emissions, times what we lend as a share of its value, in the \
             unit of the emissions given. The book is taken to keep its size, and each company its value; its \
             emissions follow its outlook where a lower score is better."
        }
        false => {
            "Each loan's intensity times its exposure: tonnes, if the intensity is in tonnes for an amount lent. The \
             book is taken to keep its size."
        }
    });
    for (label, number, format) in emission_facts(answer) {
        page.fact(label, format.show(number));
    }
    page.chart(&trends::emissions(answer, &emissions))
        .chart(&composition::sector_emissions(answer, &emissions));
}

fn portfolio(page: &mut Page, answer: &Answer) {
    page.section("The mix of sectors")
        .chart(&composition::sector_mix(answer));
    if answer.has_risk() {
        page.chart(&composition::sector_risk(answer));
    }
    add_table(page, &book::sector_changes(answer), MOST_SECTORS);
    if answer.scenario.by_borrower || !answer.scenario.scores_comparable {
        return;
    }
    page.section("Where the book sits")
        .paragraph("The area of a bubble is the share of the book in that cell.");
    for chart in composition::bubbles(answer) {
        page.chart(&chart);
    }
    page.section("Scores, year by year");
    for chart in composition::histograms(answer) {
        page.chart(&chart);
    }
}

fn trades(page: &mut Page, answer: &Answer) {
    if !answer.scenario.by_borrower && answer.first_trading_date().is_some() {
        page.section("Trades")
            .table(&book::largest_trades(answer).head(ROWS_SHOWN));
        page.paragraph("Every trade is in trades.csv and plan.xlsx.");
    }
}

fn limit_prices(page: &mut Page, answer: &Answer) {
    page.section("Limits and their prices");
    if answer.plan().limits().is_empty() {
        page.paragraph("The scenario sets no limit.");
    } else if answer.stop.is_some() {
        page.paragraph("Every limit is kept. Prices are known only for a run that finishes.");
    } else if answer.binding.is_empty() {
        page.paragraph("Every limit is kept, and loosening any one of them would save nothing.");
    } else {
        page.table(&limits::binding(answer).head(ROWS_SHOWN)).paragraph(
            "A saving is the limit's price at the margin; a larger loosening may save less than in proportion. \
             The other limits are in limits.csv and plan.xlsx.",
        );
    }
}

/// Adds the rows that were left out and the assumptions.
pub fn describe_inputs(page: &mut Page, scenario: &Scenario) {
    page.section("Rows left out");
    if scenario.left_out.is_empty() {
        page.paragraph("Every row was used.");
    } else {
        page.table(&left_out::by_reason(scenario))
            .table(&left_out::rows(scenario).head(ROWS_SHOWN));
        page.paragraph("A plan's left_out.csv lists them all.");
    }
    page.section("Assumptions");
    for (topic, assumption) in &scenario.assumptions {
        page.fact(topic, assumption);
    }
}

fn certificate(answer: &Answer) -> [(&'static str, f64, Format); 4] {
    let certificate = answer.certificate();
    [
        (
            "Objective",
            answer.plan().objective(),
            Format::Significant(10),
        ),
        (
            "Lower bound on any plan",
            certificate.lower_bound(),
            Format::Significant(10),
        ),
        ("Relative gap", certificate.gap(), Format::Scientific),
        (
            "Largest breach of a limit or a balance",
            certificate.residual(),
            Format::Scientific,
        ),
    ]
}

/// The workbook's first sheet: the answer, the certificate and the assumptions.
pub fn about(answer: &Answer) -> Table {
    let scenario = &answer.scenario;
    let mut table = Table::new("summary", "")
        .column("Item", Format::Plain)
        .column("Value", Format::Plain);
    table.push(row!["Status", answer.stop.as_deref().unwrap_or("solved")]);
    for (question, text) in sentences::answers(answer) {
        table.push(row![question, text]);
    }
    let book = Value::Formatted(answer.amount(1.0), words::amount_format(scenario));
    table.push(row![words::in_currency("Book", scenario), book]);
    for (label, number, format) in emission_facts(answer)
        .into_iter()
        .chain(certificate(answer))
    {
        table.push(row![label, Value::Formatted(number, format)]);
    }
    for (topic, assumption) in &scenario.assumptions {
        table.push(row![topic, assumption]);
    }
    table
}
