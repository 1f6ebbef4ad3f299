//! Starting a program from a point of a like one: with other bounds, or with fewer tangents.

use itertools::Itertools;

use super::interior::Iterate;
use super::model::Model;
use super::pricing;
use super::program::Program;
use crate::problem::range;

/// The point is drawn back to at least this relative gap, to have room to move. Its worth lies more
/// in holding few moves, and the right ones, than in being near the end.
const RESUMED_GAP: f64 = 0.3;
/// After new tangents, it is drawn back to this many times what the old ones missed by.
const REFITTED_GAP: f64 = 20.0;
/// About this many tangents share a date's price.
const BINDING_TANGENTS: f64 = 3.0;

/// A point from which the optimum of a program that differs only in its bounds is soon reached.
#[derive(Default)]
pub(crate) struct Warm(pub(super) Option<Iterate>);

impl Warm {
    /// The point in `program`, which has no moves yet, if that has the same rows and columns.
    pub(super) fn resume(&mut self, model: &Model, program: &Program) -> Option<Iterate> {
        let warm = self.0.take().filter(|at| is_alike(program, &at.program))?;
        let mut program = program.clone();
        pricing::add_moves(model, &mut program, warm.program.moves());
        let mut start = warm.carried_to(program);
        refit_slacks(&mut start);
        let size = warm.program.objective(&warm.point.x).abs().max(1.0);
        start.retreat(RESUMED_GAP * size / start.pairs());
        Some(start)
    }
}

fn is_alike(new: &Program, old: &Program) -> bool {
    new.rhs.len() == old.rhs.len()
        && new.ends == old.ends[..old.general_columns()]
        && new.bounded() == old.bounded()
}

/// A bound on a mean is in its row's entries, so each slack takes what its row now leaves.
fn refit_slacks(at: &mut Iterate) {
    let (program, mean_product) = (&at.program, at.gap() / at.pairs());
    let missing = program.shortfall(&at.point.x);
    for row in program.layout().side_rows() {
        if let Ok((column, entry)) = program.loops(row).exactly_one()
            && program.upper[column].is_infinite()
        {
            let x = &mut at.point.x[column];
            *x = (*x + missing[row] / entry).max(x.min(mean_product / at.point.z[column]));
        }
    }
}

/// The point `old` in `program`, which has no moves yet and differs from its own only in having more
/// tangents. Its own fell short by the part `misfit` of the objective. Each date's price is shared
/// out afresh among its tangents, by how near each is to binding.
pub(super) fn with_more_tangents(
    old: &Iterate,
    model: &Model,
    mut program: Program,
    misfit: f64,
) -> Iterate {
    // A tangent's row ends with its slack and the threshold.
    let slack = |program: &Program, row: usize| {
        program
            .frame
            .row(row)
            .iter()
            .nth_back(1)
            .map_or(0, |term| term.0 as usize)
    };
    pricing::add_moves(model, &mut program, old.program.moves());
    let (layout, mut point) = (program.layout().clone(), old.point.clone());
    let places = || old.program.layout().risks.iter().zip(&layout.risks);
    for (was, is) in places() {
        let first = slack(&program, is.rows.start);
        for values in [&mut point.x, &mut point.z] {
            values.splice(first..first + was.rows.len(), is.rows.clone().map(|_| 1.0));
        }
    }
    point.y.resize(program.rhs.len(), 0.0);
    let mut at = Iterate {
        bounded: program.bounded(),
        program,
        point,
        loose: Vec::new(),
        proximal: old.manner.proximal(),
        ..*old
    };
    let size = old.program.objective(&old.point.x).abs().max(1e-2);
    let gap = (REFITTED_GAP * misfit).min(RESUMED_GAP) * size;
    let (missing, product) = (at.program.shortfall(&at.point.x), gap / at.pairs());
    for (was, is) in places() {
        let (pull, missing): (f64, _) = (
            old.point.y[was.rows.clone()].iter().sum(),
            &missing[is.rows.clone()],
        );
        let (pull, highest) = (pull.max(product), range(missing.iter().copied()).1);
        let room = || {
            missing
                .iter()
                .map(|missing| highest - missing + BINDING_TANGENTS * product / pull)
        };
        let total: f64 = room().map(f64::recip).sum();
        for (row, room) in is.rows.clone().zip(room()) {
            let (column, price) = (slack(&at.program, row), pull / (total * room));
            (at.point.x[column], at.point.z[column], at.point.y[row]) = (room, price, price);
        }
    }
    at.retreat(product);
    at
}
