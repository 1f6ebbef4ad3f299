//! The `frontier` command.

mod report;

use mmk_solver::{FrontierPoint, SolveError, Year};
use otrisk_report::{Format, Table, row};
use serde_json::{Value, json};

use super::plan::{COST, RISK, Request, SCORE, explain_failure, money, wrapped};
use crate::scenario::Scenario;
use crate::shell::{Context, Failure, Output};

/// Show the cost and risk of ambition, from no glide path to the steepest that can be met
#[derive(clap::Args)]
#[command(after_help = "Example:\n  otrisk frontier --example --points 6 --out frontier")]
pub struct Args {
    #[command(flatten)]
    request: Request,
    /// How many glide paths to solve, both ends included
    #[arg(long, value_name = "N", default_value_t = 11, value_parser = clap::value_parser!(u16).range(2..=1000))]
    points: u16,
}

/// The plans, from the least ambitious to the most.
struct Frontier<'a> {
    scenario: &'a Scenario,
    points: Vec<FrontierPoint>,
}

pub fn run(args: Args, context: &Context) -> Result<Output, Failure> {
    let scenario = args.request.load(context)?;
    let session = args.request.start(&scenario, context);
    let result =
        session.run(|options| mmk_solver::frontier(&scenario.problem, args.points.into(), options));
    let seconds = session.seconds();
    let points = result.map_err(|mut error| {
        if let SolveError::Stopped(stopped) = &mut error {
            // What is known of one point says nothing of the frontier.
            (stopped.best, stopped.lower_bound) = (None, None);
        }
        explain_failure(error, &scenario, seconds)
    })?;

    let frontier = Frontier {
        scenario: &scenario,
        points,
    };
    let table = frontier.table();
    let results = json!({
        "year": frontier.year(),
        "years": scenario.problem.years(),
        "total_exposure": scenario.total_exposure,
        "solve_seconds": seconds,
        "points": frontier.points.iter().map(|point| frontier.json(point)).collect::<Value>(),
    });
    let output = Output::new(results)
        .summary(
            frontier
                .headline()
                .map(|sentence| wrapped(&sentence))
                .join("\n"),
        )
        .summary(table.to_text());
    Ok(output
        .page(report::page(&frontier, &table, args.request.title_suffix()))
        .table(table))
}

impl Frontier<'_> {
    /// The last decided year, where each glide path ends.
    fn year(&self) -> i32 {
        self.scenario.problem.years()[self.scenario.problem.decided_years().len()]
    }

    fn end<'a>(&self, point: &'a FrontierPoint) -> &'a Year {
        &point.solution.plan().years()[self.scenario.problem.decided_years().len()]
    }

    fn ends(&self) -> [&FrontierPoint; 2] {
        [&self.points[0], &self.points[self.points.len() - 1]]
    }

    /// What a point costs over the first, in the book's currency.
    fn extra_cost(&self, point: &FrontierPoint) -> f64 {
        let objective = |point: &FrontierPoint| point.solution.plan().objective();
        (objective(point) - objective(&self.points[0])) * self.scenario.total_exposure
    }

    fn headline(&self) -> [String; 3] {
        let [least, most] = self.ends();
        let (year, score) = (self.year(), |point| SCORE.show(self.end(point).mean_score));
        let cost = least.solution.plan().objective() * self.scenario.total_exposure;
        let middle = &self.points[self.points.len() / 2];
        let extra = |point| money(self.extra_cost(point), self.scenario);
        [
            format!(
                "With no glide path, the cheapest plan reaches a mean score of {} in {year} and costs {}.",
                score(least),
                money(cost, self.scenario)
            ),
            format!(
                "The steepest glide path that can be met reaches {} and costs {} more.",
                score(most),
                extra(most)
            ),
            format!(
                "Promising {} in {year} costs {} more than no glide path.",
                SCORE.show(middle.promised_score),
                extra(middle)
            ),
        ]
    }

    fn table(&self) -> Table {
        let year = self.year();
        let mut table = Table::new("frontier", "The frontier")
            .headed("ambition", "Ambition", Format::Percent(0))
            .headed("promised_score", "Promised score", SCORE)
            .headed("mean_score", format!("Score in {year}"), SCORE)
            .headed("risk", format!("Risk in {year}"), RISK)
            .headed("objective", "Cost, share of book", COST)
            .headed("extra_cost", "Extra cost", Format::Compact)
            .headed("gap", "Gap", Format::Scientific);
        for point in &self.points {
            let (end, solution) = (self.end(point), &point.solution);
            table.push(row![
                point.ambition,
                point.promised_score,
                end.mean_score,
                end.risk,
                solution.plan().objective(),
                self.extra_cost(point),
                solution.certificate().gap(),
            ]);
        }
        table
    }

    fn json(&self, point: &FrontierPoint) -> Value {
        let (plan, certificate) = (point.solution.plan(), point.solution.certificate());
        let by_year = |value: fn(&Year) -> f64| plan.years().iter().map(value).collect::<Vec<_>>();
        json!({
            "ambition": point.ambition,
            "objective": plan.objective(),
            "mean_score": self.end(point).mean_score,
            "risk": self.end(point).risk,
            "promised_score": point.promised_score,
            "transport_cost": plan.transport_cost(),
            "risk_cost": plan.risk_cost(),
            "lower_bound": certificate.lower_bound(),
            "gap": certificate.gap(),
            "mean_score_by_year": by_year(|year| year.mean_score),
            "risk_by_year": by_year(|year| year.risk),
        })
    }
}
