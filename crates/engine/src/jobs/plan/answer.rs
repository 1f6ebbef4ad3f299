//! A plan with everything that is set beside it.

use std::sync::OnceLock;

use mmk_solver::primal_dual::Record;
use mmk_solver::{Certificate, Plan, Problem, Regret, Solution, Trade, Year};
use portfolio_data::{LeftOut, Reason};

use super::against::{Earlier, Since};
use super::emissions::Emissions;
use super::goals::{self, Course, Tally, Track};
use super::limits::{self, Binding};
use super::moves::{Moves, is_dust};
use super::session::Session;
use super::worth::Worth;
use crate::error::Failure;
use crate::host::Context;
use crate::scenario::Scenario;

/// A path ends on the target if no cell misses it by more than this share of the book.
const ON_TARGET: f64 = 1e-9;
/// A trade between cells of a smaller share of the book is rounding.
const NO_TRADE: f64 = 1e-11;

/// A plan, with what is set beside it.
pub struct Answer {
    pub(crate) scenario: Scenario,
    pub(crate) solution: Solution,
    /// Why the run did not finish, if it did not.
    pub(crate) stop: Option<String>,
    /// The gap that was asked for.
    pub(crate) tolerance: f64,
    pub(crate) straight_line: Option<Plan>,
    pub(crate) doing_nothing: Option<Plan>,
    pub(crate) regrets: Vec<Regret>,
    /// One for each year, if the risk is simulated.
    pub(crate) standard_errors: Option<Vec<f64>>,
    /// One for each year, if some points stand for the baseline of a maximal correlation.
    pub(crate) baseline_errors: Option<Vec<f64>>,
    pub(crate) tracks: Vec<Track>,
    pub(crate) binding: Vec<Binding>,
    /// Cells, each with the fall in the objective if its outlook were 1% better, the largest first.
    pub(crate) engagement: Vec<(usize, f64)>,
    pub(crate) since: Option<Since>,
    /// The course of the paper's iteration, if that found the plan.
    pub(crate) gaps: Vec<Record>,
    pub(crate) seconds: f64,
    moves: OnceLock<Moves>,
}

/// The plan, or a path that it is compared with.
pub struct Path<'a> {
    pub name: &'static str,
    pub key: &'static str,
    /// Keeps its look the same on every chart.
    pub style: usize,
    pub plan: &'a Plan,
}

impl Answer {
    pub(super) fn new(
        scenario: Scenario,
        solution: Solution,
        stop: Option<String>,
        tolerance: f64,
    ) -> Self {
        let plan = solution.plan();
        let path: Vec<_> = plan.years().iter().map(|year| &year.shares).collect();
        let mut answer = Self {
            standard_errors: scenario.risk_standard_errors(&path),
            baseline_errors: scenario.problem.risk_errors(plan),
            tracks: goals::tracks(&scenario, plan),
            binding: limits::binding(&scenario, plan),
            straight_line: None,
            doing_nothing: None,
            regrets: Vec::new(),
            engagement: Vec::new(),
            since: None,
            gaps: Vec::new(),
            moves: OnceLock::new(),
            scenario,
            solution,
            stop,
            tolerance,
            seconds: 0.0,
        };
        answer.engagement = answer
            .worth()
            .map(|worth| worth.engagement())
            .unwrap_or_default();
        answer
    }

    /// Adds the other paths, and the regret under each model.
    pub(super) fn compare(&mut self, session: &Session, context: &Context) -> Result<(), Failure> {
        let (problem, plan) = (&self.scenario.problem, self.solution.plan());
        // Borrowers run off as their loans mature, which no straight line does.
        if !self.scenario.by_borrower {
            self.straight_line = problem.straight_line(&self.last().shares)?;
        }
        self.doing_nothing = problem.doing_nothing()?;
        if self.stop.is_none() {
            match session.run(|options| mmk_solver::regrets(problem, plan, options)) {
                Ok(found) => self.regrets = found,
                Err(error) => {
                    context.warn(format!("regret is left out: for a single model, {error}"))
                }
            }
        }
        Ok(())
    }

    pub(super) fn set_against(&mut self, earlier: Earlier) {
        self.since = Some(earlier.compare(&self.scenario, &self.tracks, self.moves()));
    }

    /// The problem that was solved.
    pub fn problem(&self) -> &Problem {
        &self.scenario.problem
    }

    /// The name of each cell, in the problem's order.
    pub fn cell_names(&self) -> &[String] {
        &self.scenario.cell_names
    }

    /// The proof of how near the plan is to the cheapest.
    pub fn certificate(&self) -> &Certificate {
        self.solution.certificate()
    }

    /// The plan, in shares of the book.
    pub fn plan(&self) -> &Plan {
        self.solution.plan()
    }

    /// A share of the book, in the book's currency.
    pub fn amount(&self, share: f64) -> f64 {
        self.scenario.amount(share)
    }

    pub(crate) fn years(&self) -> &[Year] {
        self.plan().years()
    }

    pub(crate) fn last_date(&self) -> usize {
        self.years().len() - 1
    }

    pub(crate) fn today(&self) -> &Year {
        &self.years()[0]
    }

    pub(crate) fn last(&self) -> &Year {
        &self.years()[self.last_date()]
    }

    /// Each borrower's move, if the plan is by borrower.
    pub(crate) fn moves(&self) -> Option<&Moves> {
        let find = || {
            let path = self
                .years()
                .iter()
                .map(|year| year.shares.clone())
                .collect();
            let mut moves = Moves::new(path, Moves::least_change(self.amount(1.0)));
            if self.stop.is_none() {
                let limits = self.solution.held_back_by(self.problem());
                for each in &mut moves.ranked {
                    each.held_back_by = limits[each.cell].map(|status| status.limit.clone());
                }
            }
            moves
        };
        self.scenario
            .by_borrower
            .then(|| self.moves.get_or_init(find))
    }

    /// What each borrower means to the goals, if there are both and the prices are proved.
    pub(crate) fn worth(&self) -> Option<Worth<'_>> {
        let is_known = self.scenario.by_borrower && self.stop.is_none() && !self.tracks.is_empty();
        is_known.then(|| Worth::new(self.problem(), &self.solution, &self.tracks))
    }

    pub(crate) fn emissions(&self) -> Option<Emissions<'_>> {
        Emissions::of(&self.scenario)
    }

    /// The misses along one of each sector's courses.
    pub(crate) fn tally(&self, course: fn(&Track) -> &Course) -> Tally {
        Tally::of(self.tracks.iter().map(course))
    }

    /// How many goals there are, over all sectors and years.
    pub(crate) fn goals(&self) -> usize {
        self.tracks.len() * self.problem().decided_years().len()
    }

    /// The sectors that have a pathway, the largest first.
    pub(crate) fn largest_tracks(&self) -> Vec<&Track> {
        let mut tracks: Vec<_> = self.tracks.iter().collect();
        tracks.sort_by(|a, b| b.alignment.share.total_cmp(&a.alignment.share));
        tracks
    }

    /// Whether any borrower's score changes over the years.
    pub(crate) fn has_outlooks(&self) -> bool {
        (1..self.years().len()).any(|date| self.problem().scores(date) != self.problem().scores(0))
    }

    /// Whether the scenario asks for a greener book at all, by a target, a pathway or a limit on scores.
    pub(crate) fn has_goal(&self) -> bool {
        self.problem().target().is_some()
            || self
                .plan()
                .limits()
                .iter()
                .any(|status| limits::is_score(&status.limit))
    }

    /// The trades into a date, less dust, the largest first.
    pub(crate) fn trades(&self, date: usize) -> Vec<&Trade> {
        let (cells, least) = (
            self.problem().cells().len(),
            Moves::least_change(self.amount(1.0)),
        );
        let is_dust = |share: f64| match self.scenario.by_borrower {
            true => is_dust(share, 0.0, cells) || share < least,
            false => share < NO_TRADE,
        };
        let mut trades: Vec<_> = self.years()[date]
            .trades
            .iter()
            .filter(|trade| !is_dust(trade.share))
            .collect();
        trades.sort_by(|a, b| b.share.total_cmp(&a.share));
        trades
    }

    pub(crate) fn turnover(&self) -> f64 {
        self.years().iter().map(|year| year.turnover).sum()
    }

    /// The first date with a trade.
    pub(crate) fn first_trading_date(&self) -> Option<usize> {
        match self.moves() {
            Some(moves) => moves.first_step().map(|step| step.date),
            None => (0..self.years().len()).find(|&date| !self.trades(date).is_empty()),
        }
    }

    /// The exposure that the plan does not cover, in the file's unit. An id's older rows are not exposure.
    pub(crate) fn exposure_left_out(&self) -> f64 {
        let current = self
            .scenario
            .left_out
            .iter()
            .filter(|row| row.reason() != Reason::Superseded);
        current
            .filter_map(LeftOut::exposure)
            .fold(0.0, |sum, exposure| sum + exposure)
    }

    pub(crate) fn has_miss_cost(&self) -> bool {
        self.paths().iter().any(|path| path.plan.miss_cost() != 0.0)
    }

    pub(crate) fn has_risk(&self) -> bool {
        self.paths()
            .iter()
            .flat_map(|path| path.plan.years())
            .any(|year| year.risk != 0.0)
    }

    /// The plan, then each comparison that needs no forbidden move.
    pub(crate) fn paths(&self) -> Vec<Path<'_>> {
        let all = [
            ("Plan", "plan", Some(self.plan())),
            (
                "Straight line",
                "straight_line",
                self.straight_line.as_ref(),
            ),
            (
                "Doing nothing",
                "doing_nothing",
                self.doing_nothing.as_ref(),
            ),
        ];
        let path = |(style, (name, key, plan)): (usize, (_, _, Option<_>))| {
            Some(Path {
                name,
                key,
                style,
                plan: plan?,
            })
        };
        all.into_iter().enumerate().filter_map(path).collect()
    }

    pub(crate) fn misses_target(&self, plan: &Plan) -> bool {
        let end = &plan.years()[self.last_date()].shares;
        let misses = |target: &[f64]| {
            target
                .iter()
                .zip(end)
                .any(|(wanted, held)| (wanted - held).abs() > ON_TARGET)
        };
        self.problem().target().is_some_and(misses)
    }
}
