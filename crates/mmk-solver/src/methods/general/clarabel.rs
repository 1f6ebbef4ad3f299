//! Hands a programme to Clarabel.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SolverStatus,
    SupportedConeT,
};

use super::program::Program;
use crate::error::Error;
use crate::outcome::{Run, SolveError, StopReason};

/// How often the run is asked whether to stop, while Clarabel is in the middle of an iteration.
const PATIENCE: Duration = Duration::from_millis(100);

/// Where Clarabel ended. Only the checker can say whether that is a plan.
pub(super) struct Point {
    /// Whether Clarabel holds that it reached the tolerance.
    pub is_solved: bool,
    pub objective: f64,
    pub values: Vec<f64>,
    /// Each row's multiplier, which is not negative for an inequality.
    pub multipliers: Vec<f64>,
    /// For each variable, the multiplier of its high bound less that of its low bound.
    pub pressures: Vec<f64>,
}

impl Point {
    /// What its breaches of the rows and the bounds are worth, at its own multipliers.
    pub fn gain_by_breach(&self, program: &Program) -> f64 {
        let mut excess: Vec<f64> = program.rows.iter().map(|row| -row.rhs).collect();
        for entry in &program.entries {
            excess[entry.row as usize] += entry.value * self.values[entry.column as usize];
        }
        let outside = (program.variables.iter().zip(&self.values))
            .map(|(variable, value)| value - value.max(variable.low).min(variable.high));
        let breaches = excess.into_iter().zip(&self.multipliers);
        (breaches.chain(outside.zip(&self.pressures)))
            .map(|(breach, price)| breach * price)
            .sum()
    }
}

/// The programme as `A x + s = b`, with `s` zero in the first rows and not negative in the rest.
struct Conic {
    constraints: CscMatrix,
    rhs: Vec<f64>,
    equalities: usize,
    /// The place of each of the programme's rows.
    places: Vec<usize>,
    /// The place, variable and sign of each bound.
    bounds: Vec<(usize, usize, f64)>,
}

impl Conic {
    fn new(program: &Program) -> Self {
        let (mut rhs, mut bounds) = (Vec::new(), Vec::new());
        let (mut places, mut equalities) = (vec![0; program.rows.len()], 0);
        for is_equality in [true, false] {
            equalities = rhs.len();
            let rows = program.rows.iter().zip(&mut places);
            for (row, place) in rows.filter(|(row, _)| row.is_equality == is_equality) {
                *place = rhs.len();
                rhs.push(row.rhs);
            }
            for (column, variable) in program.variables.iter().enumerate() {
                let ends = [(1.0, variable.high), (-1.0, variable.low)];
                let count = match (variable.low == variable.high, is_equality) {
                    (true, true) => 1,
                    (false, false) => 2,
                    _ => 0,
                };
                for &(sign, end) in ends[..count].iter().filter(|end| end.1.is_finite()) {
                    bounds.push((rhs.len(), column, sign));
                    rhs.push(sign * end);
                }
            }
        }
        let entries = (program.entries.iter()).map(|entry| {
            (
                places[entry.row as usize],
                entry.column as usize,
                entry.value,
            )
        });
        let (rows, columns, values) = entries.chain(bounds.iter().copied()).collect();
        let size = program.variables.len();
        Self {
            constraints: CscMatrix::new_from_triplets(rhs.len(), size, rows, columns, values),
            rhs,
            equalities,
            places,
            bounds,
        }
    }
}

/// Minimises the objective, whose terms are of about the size `scale`. `None` if Clarabel finds
/// that no point meets the constraints.
pub(super) fn solve(
    program: &Program,
    scale: f64,
    tolerance: f64,
    run: &Run,
) -> Result<Option<Point>, SolveError> {
    let conic = Conic::new(program);
    let (size, count) = (program.variables.len(), conic.rhs.len());
    let (curvatures, costs): (Vec<f64>, Vec<f64>) = (program.variables.iter())
        .map(|variable| (variable.curvature / scale, variable.cost / scale))
        .unzip();
    let (starts, rows) = ((0..=size).collect(), (0..size).collect());
    let quadratic = CscMatrix::new(size, size, starts, rows, curvatures);
    let cones = [
        SupportedConeT::ZeroConeT(conic.equalities),
        SupportedConeT::NonnegativeConeT(count - conic.equalities),
    ];
    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: tolerance,
        tol_gap_rel: tolerance,
        tol_feas: tolerance,
        ..DefaultSettings::default()
    };
    let (constraints, rhs) = (conic.constraints, conic.rhs);
    let solution = watch(run, move || {
        DefaultSolver::new(&quadratic, &costs, &constraints, &rhs, &cones, settings)
            .map_err(|error| Error::Unsupported(error.to_string()))
    })?;
    if solution.status == SolverStatus::PrimalInfeasible {
        return Ok(None);
    }
    let mut pressures = vec![0.0; size];
    for (place, column, sign) in conic.bounds {
        pressures[column] += scale * sign * solution.z[place];
    }
    let multipliers = conic.places.iter().map(|&place| scale * solution.z[place]);
    Ok(Some(Point {
        is_solved: solution.status == SolverStatus::Solved,
        objective: scale * solution.obj_val,
        multipliers: multipliers.collect(),
        values: solution.x,
        pressures,
    }))
}

/// Runs Clarabel on a thread of its own, so that a stop need not wait for a long factorisation.
/// Once nobody listens, that thread ends at its next iteration.
fn watch(
    run: &Run,
    set_up: impl FnOnce() -> Result<DefaultSolver, Error> + Send + 'static,
) -> Result<DefaultSolution<f64>, SolveError> {
    let (progress, iterations) = mpsc::channel();
    let worker = std::thread::spawn(move || {
        let mut solver = set_up()?;
        solver.set_termination_callback(move |info: &DefaultInfo<f64>| {
            progress.send((info.iterations, info.gap_rel)).is_err()
        });
        solver.solve();
        Ok::<_, Error>(solver.solution)
    });
    let (mut iteration, mut gap) = (0, None);
    loop {
        run.report("solving with Clarabel", iteration, gap)?;
        match iterations.recv_timeout(PATIENCE) {
            Ok(reached) => (iteration, gap) = (reached.0 as usize, Some(reached.1)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    Ok(worker.join().map_err(|_| StopReason::NotConverged)??)
}
