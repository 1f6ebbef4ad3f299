//! The main loop: price the moves, measure, step.

use otrisk_linalg::dot;

use super::interior::{Errors, Iterate, Manner, Point};
use super::model::Model;
use super::newton::step;
use super::normal::Normal;
use super::pricing::Offers;
use super::program::largest;
use crate::outcome::{Run, StopReason};

/// As near as the arithmetic usually gets.
const FULL_ACCURACY: f64 = 1e-11;
/// The mean product to reach. It tells a flow or a slack of a billionth from none.
const LEAST_PRODUCT: f64 = 1e-16;
const MOST_ITERATIONS: usize = 200;
/// After this many iterations no move is dropped, since one that comes back late costs several.
const DROPPING_ITERATIONS: usize = 25;
/// A run this long is sorting out moves that all but tie. From then on it leaves out those that
/// together can gain no more than this part of the gap to be proved.
const LONG_RUN: usize = 40;
const HARMLESS_PART: f64 = 0.5;
/// Iterations without progress that end a run: once rounding has taken over, and before that.
const PATIENCE: (usize, usize) = (3, 25);
/// From this error on, rounding may be what stops progress.
const NEARLY_THERE: f64 = 1e-8;
/// The error at which a point is kept as a warm start: far along, but still well inside.
const WARM_ERROR: f64 = 0.2;
/// A step is trusted to leave a move outside gaining this many typical reduced costs,
const TRUSTED_GAIN: f64 = 1.0;
/// or this part of the largest price, if that is more.
const TRUSTED_PART: f64 = 0.1;

/// How a run of the loop is conducted.
#[derive(Clone, Copy)]
pub(super) struct Settings<'a> {
    pub stage: &'static str,
    /// The model to price moves by. Without it the program's moves are all there are.
    pub pricing: Option<&'a Model<'a>>,
    /// Whether an iterate already says all that is wanted.
    pub is_enough: &'a dyn Fn(&Iterate, &Errors) -> bool,
    /// An error at which to stop for now, or 0.
    pub roughness: f64,
}

pub(super) struct Outcome {
    /// The last iterate, or the best if rounding spoiled the later ones.
    pub at: Iterate,
    pub error: f64,
    pub was_enough: bool,
    /// Whether it stopped at the roughness allowed.
    pub is_rough: bool,
    pub warm: Option<Iterate>,
    pub interrupted: Option<StopReason>,
}

impl Outcome {
    pub fn is_solved(&self) -> bool {
        self.is_rough || self.error <= 1e-6
    }
}

pub(super) fn converge(
    mut at: Iterate,
    normal: &mut Normal,
    settings: Settings,
    run: &Run,
) -> Outcome {
    let mut run = *run;
    let (mut best, mut warm, mut interrupted) = (None::<(f64, Iterate)>, None, None);
    let (mut idle, mut records) = (0, [f64::INFINITY; 2]);
    let (mut error, mut was_enough, mut is_rough) = (f64::INFINITY, false, false);
    // The prices need only be as good as the gap asked for.
    let leniency = (1e4 * FULL_ACCURACY / run.options.tolerance).clamp(0.01, 1.0);
    let (mut before, mut harmless) = (None, 0.0);
    for iteration in 0.. {
        let may_drop = at.manner == Manner::Quick && iteration < DROPPING_ITERATIONS;
        let priced = settings.pricing.zip(before.as_ref());
        let overlooked = match priced.map_or(Ok(0.0), |(model, before)| {
            price(model, &mut at, before, may_drop, harmless, &run)
        }) {
            Ok(overlooked) => overlooked,
            Err(reason) => {
                interrupted = Some(reason);
                break;
            }
        };
        let residuals = at.residuals();
        let Errors {
            objective,
            gap,
            primal,
            dual,
        } = residuals.errors;
        let relative_gap = gap / objective.abs().max(1e-2);
        if iteration >= LONG_RUN && relative_gap < 10.0 * run.options.tolerance {
            let steps = at.program.layout().steps as f64;
            harmless = HARMLESS_PART * run.options.tolerance * objective.abs() / steps;
        }
        let blur = gap / at.pairs() * (FULL_ACCURACY / LEAST_PRODUCT);
        let distance = gap + primal + dual + overlooked;
        if !(distance + objective).is_finite() {
            error = f64::INFINITY;
            break;
        }
        error = [
            blur.min(relative_gap * 1e4),
            primal,
            dual.max(overlooked) * leniency,
        ]
        .into_iter()
        .fold(relative_gap, f64::max);
        was_enough = (settings.is_enough)(
            &at,
            &Errors {
                dual: dual.max(overlooked),
                ..residuals.errors
            },
        );
        is_rough = relative_gap.max(primal).max(0.01 * dual.max(overlooked)) < settings.roughness
            && error > FULL_ACCURACY;
        let least_error = best.as_ref().map_or(1e-5, |best| best.0);
        // While prices climb to where they belong the gap grows, but the rows are met ever better.
        idle += 1;
        for (now, least) in [distance, primal.max(NEARLY_THERE)]
            .into_iter()
            .zip(&mut records)
        {
            if now < 0.9 * *least {
                (idle, *least) = (0, now);
            }
        }
        let patience = if least_error < NEARLY_THERE {
            PATIENCE.0
        } else {
            PATIENCE.1
        };
        // Once the gap is far below the goal, only rounding is left to blame for the rest.
        let is_spent =
            blur.max(relative_gap) < 1e-3 * FULL_ACCURACY && error < 1e-6 && primal > dual;
        if error <= FULL_ACCURACY
            || was_enough
            || is_rough
            || is_spent
            || idle > patience
            || iteration == MOST_ITERATIONS
        {
            break;
        }
        if error < least_error {
            best = Some((error, at.clone()));
        }
        if warm.is_none() && iteration >= 3 && relative_gap < WARM_ERROR {
            warm = Some(at.clone());
        }
        before = settings.pricing.map(|_| at.point.clone());
        let stepped = (run.begin(settings.stage, iteration, Some(error))).and_then(|begun| {
            run = begun;
            step(&mut at, normal, &residuals, &run)
        });
        if let Err(reason) = stepped {
            interrupted = Some(reason).filter(|&reason| reason != StopReason::NotConverged);
            break;
        }
    }
    let (error, at) = best
        .filter(|best| best.0 < error && !was_enough)
        .unwrap_or((error, at));
    Outcome {
        at,
        error,
        was_enough,
        is_rough,
        warm,
        interrupted,
    }
}

/// Updates the moves after a step from `before`. Returns the most that one outside could have gained.
///
/// Where the moves held cannot meet the rows, the step sends some prices off without bound. It is
/// then cut short, so that they have gone just far enough to show which moves are missing.
fn price(
    model: &Model,
    at: &mut Iterate,
    before: &Point,
    may_drop: bool,
    harmless: f64,
    run: &Run,
) -> Result<f64, StopReason> {
    let mut offers = Offers::at(model, at, run)?;
    let typical = (dot(&before.x, &before.z) / before.x.len() as f64
        * model.problem.cells.len() as f64)
        .max(1.0);
    let trusted = (TRUSTED_GAIN * typical).max(TRUSTED_PART * largest(&before.y));
    if offers.overlooked() > 2.0 * trusted {
        at.shorten_step(before, trusted / offers.overlooked());
        offers = Offers::at(model, at, run)?;
    }
    let overlooked = offers.overlooked();
    if overlooked < harmless {
        return Ok(0.0);
    }
    offers.admit(model, at, may_drop);
    Ok(overlooked)
}
