//! Charts of one measure by year, for the plan and the paths beside it.

use mmk_solver::{Limit, Year};
use otrisk_report::{Axis, Chart, Series};

use crate::commands::plan::answer::{Answer, broken_limits};
use crate::commands::plan::words::in_currency;

/// Lines over more years than this are clearer without markers.
const MOST_MARKERS: usize = 12;
const LIMIT_STYLE: usize = 3;

pub fn year_axis(years: &[i32]) -> Axis {
    Axis::new("").ticks(years.iter().map(|&year| year.into()))
}

struct Trend<'a> {
    title: &'a str,
    axis: Axis,
    /// The first date that has a value: 1 for what belongs to a step.
    first: usize,
    value: &'a dyn Fn(&Year) -> f64,
    /// The limit on this measure, and its name in the legend.
    limit: Option<(Limit, &'a str)>,
}

pub fn charts(answer: &Answer) -> Vec<Chart> {
    let scenario = answer.scenario;
    let better = match answer.problem().better() {
        mmk_solver::Better::Lower => "lower",
        mmk_solver::Better::Higher => "higher",
    };
    let of_book = |name: &str| Axis::new(format!("{name}, share of the book")).percent();
    let score = Trend {
        title: "Mean score",
        axis: Axis::new(format!("{} ({better} is better)", scenario.score_name)),
        first: 0,
        value: &|year| year.mean_score,
        limit: Some((Limit::Score, "Glide path")),
    };
    let risk = Trend {
        title: "Credit risk",
        axis: of_book(&scenario.risk_name),
        first: 0,
        value: &|year| year.risk,
        limit: Some((Limit::Risk, "Limit")),
    };
    let cost = Trend {
        title: "Trading cost",
        axis: Axis::new(in_currency("Cost of the step", scenario)).with_zero(),
        first: 1,
        value: &|year| answer.amount(year.transport_cost),
        limit: None,
    };
    let turnover = Trend {
        title: "Turnover",
        axis: of_book("Traded in the step").with_zero(),
        first: 1,
        value: &|year| year.turnover,
        limit: Some((Limit::Turnover, "Limit")),
    };
    let emissions = Trend {
        title: "Financed emissions",
        axis: Axis::new(format!("Exposure × {}", scenario.score_name)).with_zero(),
        first: 0,
        value: &|year| answer.amount(year.mean_score),
        limit: None,
    };
    let trends = [
        Some(score),
        answer.has_risk().then_some(risk),
        Some(cost),
        Some(turnover),
        scenario.score_is_intensity.then_some(emissions),
    ];
    trends
        .into_iter()
        .flatten()
        .map(|trend| draw(answer, trend))
        .collect()
}

fn draw(answer: &Answer, trend: Trend) -> Chart {
    let years = answer.problem().years();
    let point = |year: &Year| (year.year.into(), (trend.value)(year));
    let mut chart = Chart::new(trend.title, year_axis(years), trend.axis);
    let mut breaches = Vec::new();
    for path in answer.paths() {
        let shown = &path.plan.years()[trend.first..];
        let series = Series::new(path.name, shown.iter().map(point)).style(path.style);
        chart = chart.line(if years.len() <= MOST_MARKERS {
            series.markers()
        } else {
            series
        });
        let breaks = |year: &&Year| broken_limits(path.plan).any(|status| status.year == year.year);
        breaches.extend(shown.iter().filter(breaks).map(point));
    }
    if let Some((limit, name)) = trend.limit {
        let set = answer
            .plan()
            .limits()
            .iter()
            .filter(|status| status.limit == limit);
        let bounds: Vec<_> = set
            .map(|status| (status.year.into(), status.bound))
            .collect();
        chart = chart.bounds(Series::new(name, bounds).style(LIMIT_STYLE));
    }
    chart.crosses(Series::new("Breaks some limit that year", breaches))
}
