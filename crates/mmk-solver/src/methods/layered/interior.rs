//! A point inside a program's bounds, and how far it is from optimal.

use otrisk_linalg::dot;

use super::normal::Slack;
use super::program::{Ends, Program, greatest, largest};

/// A little stiffness in every column. It caps the weights, so that rounding in the large flows
/// does not hide the tiny ones, and it vanishes from the solution as the steps shrink.
pub(super) const PROXIMAL: f64 = 1e-5;
/// However narrow its range, a column starts with this part of its guess, and as much room again.
const LEAST_ROOM: f64 = 0.2;
/// At the end, a column is on a bound if its distance is less than this part of the bound's price.
pub(super) const ON_BOUND: f64 = 1e-3;

/// How the method goes about a program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Manner {
    /// It drops moves, passes over loose rows, solves each step roughly, and gives up early.
    Quick,
    /// It does none of that, and starts stiffer and from higher prices.
    Thorough,
}

impl Manner {
    /// Stiffer columns take more iterations, but let tinier room in the limits show.
    pub(super) fn proximal(self) -> f64 {
        match self {
            Self::Quick => PROXIMAL,
            Self::Thorough => 1e3 * PROXIMAL,
        }
    }
}

/// An interior point, or a direction from one.
///
/// `z` is dual to the columns `x`, `room_price` to the `room` left under each finite upper bound,
/// and `y` to the rows.
#[derive(Debug, Clone, Default)]
pub(super) struct Point {
    pub x: Vec<f64>,
    pub z: Vec<f64>,
    pub room: Vec<f64>,
    pub room_price: Vec<f64>,
    pub y: Vec<f64>,
}

/// A bound that stands for a limit, and how far it moves for each unit of widening.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub column: usize,
    pub is_upper: bool,
    pub give: f64,
}

/// Moves the limits outwards by `amount`, or back in if that is negative.
pub(super) fn widen(program: &mut Program, edges: &[Edge], amount: f64) {
    for edge in edges {
        match edge.is_upper {
            true => program.upper[edge.column] += amount * edge.give,
            false => program.raise_origin(edge.column, -amount * edge.give),
        }
    }
}

/// How far a point is from optimal.
#[derive(Debug, Clone, Copy)]
pub(super) struct Errors {
    pub objective: f64,
    /// The sum of the complementary products.
    pub gap: f64,
    pub primal: f64,
    pub dual: f64,
}

pub(super) struct Residuals {
    pub primal: Vec<f64>,
    /// What each bounded column and its room lack of their upper bound.
    pub room: Vec<f64>,
    pub dual: Vec<f64>,
    pub errors: Errors,
}

#[derive(Clone)]
pub(super) struct Iterate {
    pub program: Program,
    pub point: Point,
    /// The columns with an upper bound.
    pub bounded: Vec<usize>,
    pub manner: Manner,
    pub proximal: f64,
    /// The most that the stiffness added to a dual residual in the last step.
    pub drag: f64,
    /// The side rows with so much room that the next step need not heed them.
    pub loose: Vec<Slack>,
}

impl Iterate {
    /// A perfectly centred start near `guess`, with every product equal to `mean_product`.
    pub fn near(program: Program, guess: &[f64], mean_product: f64) -> Self {
        let affordable = |(column, (x, &cost)): (usize, (&f64, &f64))| {
            let x = x.min((0.5 * program.upper_of(column)).max(LEAST_ROOM * x));
            if cost > 0.0 {
                x.min(mean_product / cost)
            } else {
                x
            }
        };
        let x = guess
            .iter()
            .zip(&program.cost)
            .enumerate()
            .map(affordable)
            .collect();
        Self::inside(program, x, mean_product)
    }

    /// The same at exactly `x`, which is positive. Room that is lacking is a residual.
    pub fn inside(program: Program, x: Vec<f64>, mean_product: f64) -> Self {
        let bounded = program.bounded();
        let room: Vec<f64> = bounded
            .iter()
            .map(|&j| (program.upper[j] - x[j]).max(LEAST_ROOM * x[j]))
            .collect();
        let duals = |values: &[f64]| values.iter().map(|value| mean_product / value).collect();
        let point = Point {
            z: duals(&x),
            room_price: duals(&room),
            y: vec![0.0; program.rhs.len()],
            x,
            room,
        };
        Self {
            program,
            point,
            bounded,
            proximal: PROXIMAL,
            manner: Manner::Quick,
            drag: 0.0,
            loose: Vec::new(),
        }
    }

    /// The same point in a program that differs only in its bounds and entries. A column keeps its
    /// distance from a lower bound that it is on, and otherwise its value as far as it can.
    pub fn carried_to(&self, program: Program) -> Self {
        let mut point = self.point.clone();
        for (column, (new, old)) in program.origin.iter().zip(&self.program.origin).enumerate() {
            let x = &mut point.x[column];
            if *x > point.z[column] {
                *x = (*x - (new - old)).max(0.1 * *x);
            }
        }
        Self {
            program,
            point,
            bounded: self.bounded.clone(),
            proximal: self.manner.proximal(),
            loose: Vec::new(),
            ..*self
        }
    }

    /// Draws away from the bounds, until no product is below `least`.
    pub fn retreat(&mut self, least: f64) {
        let Point {
            x,
            z,
            room,
            room_price,
            ..
        } = &mut self.point;
        for (x, z) in x.iter_mut().zip(z).chain(room.iter_mut().zip(room_price)) {
            // A flow is measured in even shares, and a price in typical costs.
            let lesser = usize::from(*x * self.program.frame.layout.cells as f64 > *z);
            let factor = (least / (*x * *z)).max(1.0);
            *[x, z][lesser] *= factor;
        }
    }

    /// Goes back along the last step, which began at `before`, so that only `part` of it is taken.
    pub fn shorten_step(&mut self, before: &Point, part: f64) {
        let Point {
            x,
            z,
            room,
            room_price,
            y,
        } = &mut self.point;
        let olds = [
            &before.x,
            &before.z,
            &before.room,
            &before.room_price,
            &before.y,
        ];
        for (values, olds) in [x, z, room, room_price, y].into_iter().zip(olds) {
            (values.iter_mut().zip(olds))
                .for_each(|(value, old)| *value = part * *value + (1.0 - part) * old);
        }
    }

    /// A general column's value.
    pub fn value(&self, column: usize) -> f64 {
        self.program.origin[column] + self.point.x[column]
    }

    pub fn pairs(&self) -> f64 {
        (self.point.x.len() + self.point.room.len()) as f64
    }

    pub fn gap(&self) -> f64 {
        dot(&self.point.x, &self.point.z) + dot(&self.point.room, &self.point.room_price)
    }

    pub fn add_move(&mut self, ends: Ends, cost: f64, x: f64, z: f64) {
        self.program.ends.push(ends);
        self.program.cost.push(cost);
        self.point.x.push(x);
        self.point.z.push(z);
    }

    /// Keeps the moves for which `keep` holds, given their ends, `x`, `z` and reduced cost.
    pub fn retain_moves(&mut self, mut keep: impl FnMut(Ends, f64, f64, f64) -> bool) {
        let first = self.program.general_columns();
        let mut count = first;
        let (Program { ends, cost, .. }, Point { x, z, y, .. }) =
            (&mut self.program, &mut self.point);
        for j in first..ends.len() {
            (ends[count], cost[count], x[count], z[count]) = (ends[j], cost[j], x[j], z[j]);
            count += usize::from(keep(ends[j], x[j], z[j], cost[j] - ends[j].drop_in(y)));
        }
        ends.truncate(count);
        [cost, x, z]
            .into_iter()
            .for_each(|values| values.truncate(count));
    }

    /// Whether a column of a converged program is on one of its bounds.
    pub fn is_at_bound(&self, column: usize, is_upper: bool) -> bool {
        match self.bounded.binary_search(&column) {
            Ok(k) if is_upper => self.point.room[k] < ON_BOUND * self.point.room_price[k],
            _ => self.point.x[column] < ON_BOUND * self.point.z[column],
        }
    }

    /// Each column's marginal cost less its value at the rows' prices.
    pub fn reduced_costs(&self) -> Vec<f64> {
        let mut reduced = self.program.column_values(&self.point.y);
        for (reduced, cost) in reduced.iter_mut().zip(&self.program.cost) {
            *reduced = cost - *reduced;
        }
        (self.program).add_curvature(|column| self.point.x[column], &mut reduced);
        reduced
    }

    pub fn residuals(&self) -> Residuals {
        let Point {
            x,
            z,
            room,
            room_price,
            ..
        } = &self.point;
        let lacking = |(&j, room): (&usize, &f64)| self.program.upper[j] - x[j] - room;
        let room: Vec<f64> = self.bounded.iter().zip(room).map(lacking).collect();
        let mut dual = self.reduced_costs();
        dual.iter_mut().zip(z).for_each(|(dual, z)| *dual -= z);
        (self.bounded.iter().zip(room_price)).for_each(|(&j, price)| dual[j] += price);
        let primal = self.program.shortfall(x);
        let errors = Errors {
            objective: self.program.objective(x),
            gap: self.gap(),
            primal: largest(&primal).max(largest(&room)),
            // A miss that is small beside a column's price leaves it priced out of use all the same.
            dual: greatest(&dual, z, |dual, z| dual.abs() - 0.5 * z),
        };
        Residuals {
            primal,
            room,
            dual,
            errors,
        }
    }
}
