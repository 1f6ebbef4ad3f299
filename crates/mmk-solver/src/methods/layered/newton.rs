//! One step of Mehrotra's predictor-corrector method, with a further corrector after Gondzio.

use otrisk_linalg::{add_scaled, dot};

use super::interior::{Errors, Iterate, Manner, PROXIMAL, Point, Residuals};
use super::normal::{Normal, Slack};
use super::program::{greatest, largest};
use crate::outcome::{Run, StopReason};

/// A corrector aims to bring each product within this factor of the mean.
const CENTRAL_BAND: f64 = 10.0;
/// The least and the greatest part of the way to the boundary that a step leaves untravelled.
const MARGIN: (f64, f64) = (1e-4, 0.05);
/// The error allowed in solving for a predictor and for a corrector, as a part of the gap.
const INEXACT: (f64, f64) = (0.02, 1e-3);
/// Below this gap, directions are solved for more exactly.
const LATE_GAP: f64 = 1e-5;
/// With fewer side rows than this, leaving some out saves nothing.
const FEW_ROWS: usize = 20;
/// A row becomes loose if the predictor moves its slack by less than this part of its room.
const CALM: f64 = 0.3;
/// If a loose row's slack moves by more than this part, the step is begun again with it.
const RESTLESS: f64 = 0.95;
/// No row is loose whose price is more than this many times its room.
const MOST_LOOSE_PRICE: f64 = 10.0;
/// Rows are met to rounding when they miss by less than this.
const NEGLIGIBLE_SHORTFALL: f64 = 1e-15;

/// The longest primal and dual steps along a direction that stay non-negative, up to 1.
#[derive(Clone, Copy)]
struct Lengths(f64, f64);

/// One factorisation, and a step along the corrected Newton direction.
pub(super) fn step(
    at: &mut Iterate,
    normal: &mut Normal,
    residuals: &Residuals,
    run: &Run,
) -> Result<(), StopReason> {
    let Errors {
        gap, primal, dual, ..
    } = residuals.errors;
    if dual < PROXIMAL && dual.min(at.drag) > gap.max(primal) {
        // The stiffness is now what holds the iterate back.
        at.proximal /= 100.0;
    } else if gap < 1e-7 && primal > (10.0 * gap).max(dual).max(1e-11) {
        // Rounding in the heaviest columns is what keeps the rows from being met.
        at.proximal = (30.0 * at.proximal).min(1.0);
    }
    let (mut loose, now) = (std::mem::take(&mut at.loose), &at.point);
    let mut newton = Newton::new(at, normal, &loose, residuals, run)?;
    let to_zero = Aim::of(now, now, |x, z, _, _| -x * z);
    let (mut predictor, mut lengths) = newton.direction(&to_zero, None)?;
    let is_calm =
        |slack: &Slack| predictor.x[slack.column].abs() < RESTLESS * room(at, slack.column).0;
    if !loose.iter().all(is_calm) {
        loose.retain(|slack| predictor.x[slack.column].abs() < CALM * room(at, slack.column).0);
        newton = Newton::new(at, normal, &loose, residuals, run)?;
        (predictor, lengths) = newton.direction(&to_zero, None)?;
    }
    let after = gap
        + lengths.0 * predictor.cross(now)
        + lengths.1 * now.cross(&predictor)
        + lengths.0 * lengths.1 * predictor.cross(&predictor);
    let centring = (after / gap).powi(3).clamp(1e-8, 0.9);
    let centre = centring * gap / at.pairs();
    let aim = Aim::of(now, &predictor, |_, _, dx, dz| centre - dx * dz);
    let (mut direction, mut lengths) = newton.direction(&aim, Some(&predictor))?;

    if lengths.0.min(lengths.1) < 0.9 {
        let further = |length: f64| (1.3 * length + 0.2).min(1.0);
        let (primal, dual) = (further(lengths.0), further(lengths.1));
        let (low, high) = (centre / CENTRAL_BAND, centre * CENTRAL_BAND);
        let aim = Aim::of(now, &direction, |x, z, dx, dz| {
            let product = (x + primal * dx) * (z + dual * dz);
            (product.max(low).min(high) - product).max(-high)
        });
        let (corrected, longer) = newton.direction(&aim, Some(&direction))?;
        if longer.0 + longer.1 > 1.01 * (lengths.0 + lengths.1) {
            (direction, lengths) = (corrected, longer);
        }
    }
    if gap < 10.0 * LATE_GAP {
        lengths = newton.refine(&mut direction)?.unwrap_or(lengths);
    }
    // The nearer the predictor came to the optimum, the nearer to the boundary it is safe to go.
    let reach = 1.0 - centring.clamp(MARGIN.0, MARGIN.1);
    at.point
        .advance(&direction, reach * lengths.0, reach * lengths.1);
    at.drag = at.proximal * largest(&direction.x);
    loosen_rows(at, &predictor);
    Ok(())
}

/// A column's distance from its nearer bound, and the price of its lower bound less its upper's.
fn room(at: &Iterate, column: usize) -> (f64, f64) {
    let Point {
        x,
        z,
        room,
        room_price,
        ..
    } = &at.point;
    match at.bounded.binary_search(&column) {
        Ok(k) => (x[column].min(room[k]), z[column] - room_price[k]),
        Err(_) => (x[column], z[column]),
    }
}

/// Finds the side rows whose slacks the predictor hardly moved, and prices each as its slack asks.
fn loosen_rows(at: &mut Iterate, predictor: &Point) {
    let program = &at.program;
    if at.manner == Manner::Thorough || program.layout().side_rows().len() < FEW_ROWS {
        return;
    }
    for row in program.layout().side_rows() {
        let mut loops = program.loops(row);
        let is_plain = |column: usize| program.curvature[column] == 0.0 && !program.is_risk(column);
        let are_plain = loops.clone().all(|term| is_plain(term.0));
        let Some((column, entry)) = loops.next().filter(|_| are_plain) else {
            continue;
        };
        let (room, price) = room(at, column);
        if predictor.x[column].abs() < CALM * room && price.abs() < MOST_LOOSE_PRICE * room {
            at.point.y[row] = (program.cost[column] - price) / entry;
            at.loose.push(Slack { row, column, entry });
        }
    }
}

impl Point {
    /// The sum of its primal values times another's dual ones.
    fn cross(&self, other: &Self) -> f64 {
        dot(&self.x, &other.z) + dot(&self.room, &other.room_price)
    }

    fn advance(&mut self, direction: &Self, primal: f64, dual: f64) {
        add_scaled(&mut self.x, primal, &direction.x);
        add_scaled(&mut self.room, primal, &direction.room);
        add_scaled(&mut self.z, dual, &direction.z);
        add_scaled(&mut self.room_price, dual, &direction.room_price);
        add_scaled(&mut self.y, dual, &direction.y);
    }
}

/// The change wanted in each complementary product.
struct Aim {
    columns: Vec<f64>,
    bounds: Vec<f64>,
}

impl Aim {
    /// `change` is given each pair, and its change along `direction`.
    fn of(at: &Point, direction: &Point, change: impl Fn(f64, f64, f64, f64) -> f64) -> Self {
        let each = |x: &[f64], z: &[f64], dx: &[f64], dz: &[f64]| {
            let pairs = x.iter().zip(z).zip(dx.iter().zip(dz));
            pairs
                .map(|((&x, &z), (&dx, &dz))| change(x, z, dx, dz))
                .collect()
        };
        Self {
            columns: each(&at.x, &at.z, &direction.x, &direction.z),
            bounds: each(
                &at.room,
                &at.room_price,
                &direction.room,
                &direction.room_price,
            ),
        }
    }
}

/// The Newton system at one point, factored.
struct Newton<'a> {
    at: &'a Iterate,
    normal: &'a mut Normal,
    residuals: &'a Residuals,
    /// One over each value of the point.
    inverse: Point,
    run: &'a Run<'a>,
}

impl<'a> Newton<'a> {
    fn new(
        at: &'a Iterate,
        normal: &'a mut Normal,
        loose: &[Slack],
        residuals: &'a Residuals,
        run: &'a Run,
    ) -> Result<Self, StopReason> {
        let Point {
            x,
            z,
            room,
            room_price,
            ..
        } = &at.point;
        let invert = |values: &[f64]| values.iter().map(|value| value.recip()).collect();
        let inverse = Point {
            x: invert(x),
            z: invert(z),
            room: invert(room),
            room_price: invert(room_price),
            y: Vec::new(),
        };
        let stiffness = z
            .iter()
            .zip(&inverse.x)
            .map(|(z, inverse)| z * inverse + at.proximal);
        let mut weights: Vec<f64> = stiffness.collect();
        at.program.add_curvature(|_| 1.0, &mut weights);
        for ((&j, price), inverse) in at.bounded.iter().zip(room_price).zip(&inverse.room) {
            weights[j] += price * inverse;
        }
        weights
            .iter_mut()
            .for_each(|weight| *weight = weight.recip());
        normal.factor(&at.program, weights, loose, run)?;
        Ok(Self {
            at,
            normal,
            residuals,
            inverse,
            run,
        })
    }

    /// The direction that changes the products by `aim`: on top of `base`, if there is one, and
    /// otherwise while it clears the residuals.
    fn direction(
        &mut self,
        aim: &Aim,
        base: Option<&Point>,
    ) -> Result<(Point, Lengths), StopReason> {
        let (
            Iterate {
                program, bounded, ..
            },
            weights,
        ) = (self.at, self.normal.weights());
        let pulls = aim.columns.iter().zip(&self.inverse.x).zip(weights);
        let mut x: Vec<f64> = match base {
            Some(_) => pulls
                .map(|((aim, inverse), weight)| weight * aim * inverse)
                .collect(),
            None => (pulls.zip(&self.residuals.dual))
                .map(|(((aim, inverse), weight), dual)| weight * (aim * inverse - dual))
                .collect(),
        };
        let lacking = base.is_none().then_some(&self.residuals.room[..]);
        for (k, &j) in bounded.iter().enumerate() {
            let filled = lacking.map_or(0.0, |lacking| self.at.point.room_price[k] * lacking[k]);
            x[j] -= weights[j] * (aim.bounds[k] - filled) * self.inverse.room[k];
        }
        if base.is_some() {
            self.normal.repay(&mut x);
        }
        let rows = match base {
            Some(_) => program.less_product(&vec![0.0; program.rhs.len()], &x),
            None => program.less_product(&self.residuals.primal, &x),
        };
        let gap = self.residuals.errors.gap;
        let mut tolerance = gap * if base.is_some() { INEXACT.1 } else { INEXACT.0 };
        if gap < LATE_GAP || self.at.manner == Manner::Thorough {
            tolerance /= 100.0;
        }
        let (y, changes) = self.normal.supply(program, rows, tolerance, self.run)?;
        add_scaled(&mut x, 1.0, &changes);
        let mut direction = self.completed(x, y, aim, lacking);
        base.inspect(|base| direction.advance(base, 1.0, 1.0));
        let lengths = self.lengths(&direction);
        Ok((direction, lengths))
    }

    /// Late on, a solve misses by more than the rows do. Solving again for the miss repairs it.
    fn refine(&mut self, direction: &mut Point) -> Result<Option<Lengths>, StopReason> {
        let (program, errors) = (&self.at.program, self.residuals.errors);
        let enough = NEGLIGIBLE_SHORTFALL
            .max(0.01 * errors.primal)
            .max(1e-5 * errors.gap);
        let mut lengths = None;
        for _ in 0..2 {
            let rows = program.less_product(&self.residuals.primal, &direction.x);
            if largest(&rows) <= enough {
                break;
            }
            let (y, x) = self.normal.supply(program, rows, f64::INFINITY, self.run)?;
            let nothing = Aim::of(direction, direction, |_, _, _, _| 0.0);
            direction.advance(&self.completed(x, y, &nothing, None), 1.0, 1.0);
            lengths = Some(self.lengths(direction));
        }
        Ok(lengths)
    }

    /// Adds the changes in the dual values that, with `x`, change the products by `aim`.
    fn completed(&self, x: Vec<f64>, y: Vec<f64>, aim: &Aim, lacking: Option<&[f64]>) -> Point {
        let duals = |aim: &[f64], z: &[f64], dx: &[f64], inverse: &[f64]| {
            let terms = aim.iter().zip(z).zip(dx.iter().zip(inverse));
            terms
                .map(|((aim, z), (dx, inverse))| (aim - z * dx) * inverse)
                .collect()
        };
        let (now, inverse) = (&self.at.point, &self.inverse);
        let mut room: Vec<f64> = self.at.bounded.iter().map(|&j| -x[j]).collect();
        lacking.inspect(|lacking| add_scaled(&mut room, 1.0, lacking));
        Point {
            z: duals(&aim.columns, &now.z, &x, &inverse.x),
            room_price: duals(&aim.bounds, &now.room_price, &room, &inverse.room),
            x,
            room,
            y,
        }
    }

    fn lengths(&self, direction: &Point) -> Lengths {
        let fall =
            |changes, inverse| greatest(changes, inverse, |change, inverse| -change * inverse);
        let inverse = &self.inverse;
        let primal = fall(&direction.x, &inverse.x).max(fall(&direction.room, &inverse.room));
        let dual =
            fall(&direction.z, &inverse.z).max(fall(&direction.room_price, &inverse.room_price));
        Lengths(primal.max(1.0).recip(), dual.max(1.0).recip())
    }
}
