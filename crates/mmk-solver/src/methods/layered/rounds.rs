//! Solves a problem's program, refining its model of any convex risk until that is exact.

use super::converge::{Outcome, Settings, converge};
use super::interior::{Errors, Iterate, Manner, widen};
use super::model::{Goal, Model};
use super::normal::Normal;
use super::pricing;
use super::program::Program;
use super::risk_model::RiskModel;
use super::warm::{Warm, with_more_tangents};
use crate::outcome::{Run, SolveError, StopReason};
use crate::plan::{Trade, paired_trades};
use crate::problem::Problem;

/// The error to which a program is solved while its tangents are still few.
const ROUGHEST: f64 = 2e-3;
/// Each later round's error may be this part of that in the tangents.
const FIT_PART: f64 = 0.05;
/// Meanwhile a date borrows another's new tangent, if that is nearer than this part of its own.
const BORROWING: f64 = 0.8;
/// Every complementary product starts at this, over the number of cells.
const FIRST_PRODUCT: f64 = 0.7;
/// Limits that can only just be met have prices of about this many typical costs.
const THOROUGH_PRICE: f64 = 100.0;
/// The most trades for each cell that are taken from a hint.
const MOST_SUGGESTED: usize = 4;
/// Rounds of refining the model of a convex risk.
const MOST_ROUNDS: usize = 400;

/// A program to solve.
pub(super) struct Task<'a> {
    pub problem: &'a Problem,
    pub goal: Goal<'a>,
    pub manner: Manner,
    /// How far every limit is widened.
    pub width: f64,
    /// Whether an iterate already says all that is wanted.
    pub is_enough: &'a dyn Fn(&Iterate, &Errors) -> bool,
    pub run: &'a Run<'a>,
}

impl<'a> Task<'a> {
    /// `end` is a guess at the last shares, and `suggested` are trades that may be worth making.
    pub fn solve(
        &self,
        end: &[f64],
        mut suggested: Vec<Trade>,
        warm: &mut Warm,
    ) -> Result<(Model<'a>, Outcome), SolveError> {
        let problem = self.problem;
        let mut risks = RiskModel::along(problem, end)?;
        suggested.sort_by(|a, b| {
            (a.from, a.to)
                .cmp(&(b.from, b.to))
                .then(b.share.total_cmp(&a.share))
        });
        suggested.dedup_by_key(|trade| (trade.from, trade.to));
        suggested.sort_by(|a, b| b.share.total_cmp(&a.share));
        suggested.truncate(MOST_SUGGESTED * problem.cells.len());
        // Tight turnover calls for long moves, straight from today to the end.
        suggested.extend(paired_trades(problem, &problem.now, end));
        let has_tangents = risks
            .iter()
            .any(|risk| matches!(risk, RiskModel::Tangents(_)));
        let mut roughness = if has_tangents { ROUGHEST } else { 0.0 };
        let may_resume = has_tangents
            && (self.manner == Manner::Quick && matches!(self.goal, Goal::Cost))
            && !(risks.iter()).any(|risk| matches!(risk, RiskModel::Groups(_)));
        let mut refitted = None;
        for round in 0..MOST_ROUNDS {
            let (model, mut program, guess) = Model::new(problem, self.goal, risks);
            widen(&mut program, &model.edges(self.width), self.width);
            self.run.check()?;
            let resumed = match refitted.take() {
                Some((at, misfit)) => {
                    Some(with_more_tangents(&at, &model, program.clone(), misfit))
                }
                None if round == 0 => warm.resume(&model, &program),
                None => None,
            };
            let mut outcome = (resumed.map(|start| self.converge(&model, start, roughness)))
                .filter(|outcome| outcome.is_solved() || outcome.interrupted.is_some())
                .unwrap_or_else(|| {
                    self.converge(
                        &model,
                        self.start(&model, program, guess, &suggested),
                        roughness,
                    )
                });
            warm.0.clone_from(&outcome.warm);
            let is_linear = model
                .risks
                .iter()
                .all(|risk| matches!(risk, RiskModel::Unneeded));
            risks = model.risks.clone();
            loop {
                if is_linear
                    || outcome.interrupted.is_some()
                    || !(outcome.is_solved() || outcome.was_enough)
                {
                    return Ok((model, outcome));
                }
                let rough = outcome.is_rough.then_some(roughness);
                let error = self.refine(&model, &outcome.at, &mut risks, rough)?;
                // There is no use in solving a model much more closely than it fits.
                roughness = roughness.min(FIT_PART * error * self.run.options.tolerance);
                if error > 1.0 {
                    let misfit = error * self.run.options.tolerance;
                    refitted = may_resume.then(|| (outcome.at.clone(), misfit));
                    break;
                } else if !outcome.is_rough {
                    return Ok((model, outcome));
                }
                risks.clone_from(&model.risks);
                outcome = self.converge(&model, outcome.at, 0.0);
            }
            if !model.trades_with_ground() {
                suggested = used_moves(&outcome.at);
            }
        }
        Err(StopReason::NotConverged.into())
    }

    fn start(
        &self,
        model: &Model,
        mut program: Program,
        mut guess: Vec<f64>,
        suggested: &[Trade],
    ) -> Iterate {
        let layout = program.layout().clone();
        let moves = pricing::starting_moves(model, &layout, suggested);
        guess.resize(
            guess.len() + moves.len(),
            layout.steps as f64 / moves.len() as f64,
        );
        pricing::add_moves(model, &mut program, &moves);
        // Prices fall far more readily than they rise, so they start no lower than they may end.
        let loops =
            (program.ends.iter().zip(&program.cost)).filter(|pair| pair.0.tail == pair.0.head);
        let dearest = loops.fold(0.0, |most, pair| pair.1.max(most));
        let thorough = if self.manner == Manner::Thorough {
            THOROUGH_PRICE
        } else {
            1.0
        };
        let first_product = FIRST_PRODUCT * (0.03 * dearest).max(thorough) / layout.cells as f64;
        Iterate {
            manner: self.manner,
            proximal: self.manner.proximal(),
            ..Iterate::near(program, &guess, first_product)
        }
    }

    pub fn converge(&self, model: &Model, start: Iterate, roughness: f64) -> Outcome {
        let settings = Settings {
            stage: match self.goal {
                Goal::Cost => "optimising",
                _ => "testing the limits",
            },
            pricing: Some(model).filter(|model| !model.trades_with_ground()),
            is_enough: self.is_enough,
            roughness,
        };
        converge(start, &mut Normal::default(), settings, self.run)
    }

    /// Refines the models at an iterate, and returns their error there as a multiple of what is
    /// tolerable. `roughness` is the iterate's own error, if it is rough.
    fn refine(
        &self,
        model: &Model,
        at: &Iterate,
        risks: &mut [RiskModel],
        roughness: Option<f64>,
    ) -> Result<f64, SolveError> {
        let (problem, mut path) = (self.problem, model.path(at));
        for shares in &mut path {
            let total: f64 = shares.iter().sum();
            shares.iter_mut().for_each(|share| *share /= total);
        }
        // A tangent's error grows as the square of the distance from it, unless a kink lies between.
        let near = match (roughness, self.manner) {
            (Some(roughness), _) => (0.1 * roughness.sqrt()).min(ROUGHEST),
            (None, Manner::Quick) => 10.0 * self.run.options.tolerance,
            (None, Manner::Thorough) => 0.0,
        };
        let borrowing = if roughness.is_some() { BORROWING } else { 0.0 };
        let dates = RiskModel::due(problem, risks, &path, near, borrowing);
        self.run.check()?;
        problem.anticipate_risks(dates.iter().map(|&date| (date, &path[date][..])));
        let (mut understated, mut breach) = (0.0, 0.0_f64);
        for date in dates {
            self.run.check()?;
            let settings = &problem.dates[date];
            let (risk, short) = risks[date].refine(&settings.risk, &path[date])?;
            understated += settings.risk_weight * model.cost_factor * short;
            let cap = problem.risk_limit(date);
            breach = breach.max(cap.map_or(0.0, |cap| short.min(risk - cap)));
        }
        RiskModel::share_tangents(problem, risks);
        let objective = at.program.objective(&at.point.x).abs().max(1e-4);
        Ok((understated / (0.3 * self.run.options.tolerance * objective)).max(breach / 1e-9))
    }
}

fn used_moves(at: &Iterate) -> Vec<Trade> {
    let (program, point) = (&at.program, &at.point);
    let moves =
        (program.general_columns()..point.x.len()).filter(|&j| point.x[j] > 0.01 * point.z[j]);
    let trade = |j: usize| {
        let (_, from, to) = program.layout().locate(program.ends[j]);
        Trade {
            from,
            to,
            share: point.x[j],
        }
    };
    moves.map(trade).collect()
}
