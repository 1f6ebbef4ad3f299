//! The damped Newton method of Kitagawa, Mérigot and Thibert, run from coarse to fine.

use super::Error;
use super::cell::Cell;
use super::cloud::Cloud;
use super::diagram::{Diagram, MASS_FLOOR, MASS_TOLERANCE};
use super::{multigrid, start};

const MOST_STEPS: usize = 300;
/// The line search has failed when the step is shorter than this.
const SHORTEST_STEP: f64 = 1e-12;
/// A step must leave each cell this share of its mass or its target, whichever is less. The
/// Hessian is singular once a cell is empty.
const KEPT_MASS: f64 = 0.02;
/// The most that a Newton direction may be off in any one cell, relative to its mass. Within this,
/// a direction never shrinks a cell that is already far too small.
const WORST_RESIDUAL: f64 = 0.2;
/// A coarse problem only gives a start, which is rougher than this anyway.
const COARSE_TOLERANCE: f64 = 0.2;
/// No cell starts with a target below this share of the average.
const LEAST_STARTING_SHARE: f64 = 0.02;
/// The factor by which the least target then falls, stage by stage.
const SHRINKAGE: f64 = 16.0;
/// A cell in space has about 15 faces. When coarse cells have more than this on average, the sites
/// lie along a twisted curve, and the time would grow as the cube of their number.
const MOST_FACES: usize = 40;
/// A cloud this small is solved directly.
const COARSEST: usize = 32;

/// The masses to build the cloud with. A cell far smaller than its neighbours survives only tiny
/// steps, so the smallest start larger, and shrink once the rest are in place.
pub fn starting_masses(masses: &[f64]) -> Vec<f64> {
    raised_to(masses, LEAST_STARTING_SHARE / masses.len() as f64)
}

fn raised_to(masses: &[f64], least: f64) -> Vec<f64> {
    let total = 1.0
        + masses
            .iter()
            .map(|mass| (least - mass).max(0.0))
            .sum::<f64>();
    masses.iter().map(|mass| mass.max(least) / total).collect()
}

/// Takes a cloud from its starting masses to these. Gives the optimal diagram, and the steps that
/// it took on the finest level.
pub fn solve<const D: usize, C: Cell<D>>(
    cloud: &mut Cloud<D>,
    masses: &[f64],
) -> Result<(Diagram<D>, usize), Error> {
    let mut diagram = first_diagram::<D, C>(cloud)?;
    let (mut least, mut steps) = (LEAST_STARTING_SHARE / masses.len() as f64, 0);
    while masses.iter().any(|&mass| mass < least) {
        // Every cell comes within half of the least mass, so later steps are small beside any cell.
        steps += descend::<D, C>(
            cloud,
            &mut diagram,
            MASS_TOLERANCE,
            least / (2.0 * MASS_TOLERANCE),
        );
        least /= SHRINKAGE;
        cloud.reweigh(&raised_to(masses, least));
    }
    steps += descend::<D, C>(cloud, &mut diagram, MASS_TOLERANCE, MASS_FLOOR);
    match diagram.mass_error(cloud, MASS_FLOOR) {
        mass_error if mass_error <= MASS_TOLERANCE => Ok((diagram, steps)),
        mass_error => Err(Error::NotConverged { steps, mass_error }),
    }
}

/// Steps until the mass error is within `tolerance` or no step helps, and counts the steps.
fn descend<const D: usize, C: Cell<D>>(
    cloud: &Cloud<D>,
    diagram: &mut Diagram<D>,
    tolerance: f64,
    floor: f64,
) -> usize {
    let mut length: f64 = 1.0;
    for steps in 0..MOST_STEPS {
        let error = diagram.mass_error(cloud, floor);
        if error <= tolerance {
            return steps;
        }
        let misfit = Misfit::at(cloud, diagram);
        let direction = direction(cloud, diagram, &misfit, tolerance / error);
        match line_search::<D, C>(cloud, diagram, &misfit, &direction, (2.0 * length).min(1.0)) {
            Some(found) => (*diagram, length) = found,
            None => return steps,
        }
    }
    MOST_STEPS
}

fn first_diagram<const D: usize, C: Cell<D>>(cloud: &Cloud<D>) -> Result<Diagram<D>, Error> {
    let varies = |&axis: &usize| {
        cloud
            .sites
            .iter()
            .any(|site| site.point[axis] != cloud.sites[0].point[axis])
    };
    // When only one coordinate varies, the marginal prices are the answer.
    if cloud.len() <= COARSEST || (0..D).filter(varies).count() == 1 {
        return Ok(start::from_marginals::<D, C>(cloud));
    }
    let coarse = cloud.coarsened(cloud.depth);
    let mut solved = first_diagram::<D, C>(&coarse)?;
    descend::<D, C>(&coarse, &mut solved, COARSE_TOLERANCE, 0.0);
    if solved.faces.mean_edges() > MOST_FACES {
        return Err(Error::TooManyFaces);
    }
    Ok(start::from_coarse::<D, C>(cloud, &coarse, &solved))
}

/// The root mean square of relative errors in mass, on scales fixed for the length of one step.
struct Misfit {
    inverse_scales: Vec<f64>,
    current: f64,
}

impl Misfit {
    fn at<const D: usize>(cloud: &Cloud<D>, diagram: &Diagram<D>) -> Self {
        let masses = diagram.masses.iter().zip(&cloud.sites);
        let inverse_scales = masses
            .map(|(mass, site)| 1.0 / (mass.max(site.mass) + MASS_FLOOR))
            .collect();
        let unmeasured = Self {
            inverse_scales,
            current: 0.0,
        };
        Self {
            current: unmeasured.of(&diagram.surpluses(cloud)),
            ..unmeasured
        }
    }

    fn of(&self, surpluses: &[f64]) -> f64 {
        let squares = surpluses
            .iter()
            .zip(&self.inverse_scales)
            .map(|(surplus, scale)| (surplus * scale).powi(2));
        (squares.sum::<f64>() / surpluses.len() as f64).sqrt()
    }
}

/// Solves the Newton system no more finely than the step can use: to the size of the quadratic
/// term, or well past the `needed` reduction if that comes sooner.
fn direction<const D: usize>(
    cloud: &Cloud<D>,
    diagram: &Diagram<D>,
    misfit: &Misfit,
    needed: f64,
) -> Vec<f64> {
    let mut surpluses = diagram.surpluses(cloud);
    let rounding: f64 = surpluses.iter().sum();
    for (surplus, site) in surpluses.iter_mut().zip(&cloud.sites) {
        *surplus -= rounding * site.mass;
    }
    let reduction = (0.1 * misfit.current).max(0.05 * needed).clamp(1e-5, 0.05);
    multigrid::solve(&diagram.laplacian(cloud), surpluses, |residual| {
        let mut cells = residual.iter().zip(&diagram.masses).zip(&cloud.sites);
        misfit.of(residual) <= reduction * misfit.current
            && cells
                .all(|((entry, mass), site)| entry.abs() <= WORST_RESIDUAL * mass.max(site.mass))
    })
}

/// Halves the step until no cell nears empty and the misfit falls.
fn line_search<const D: usize, C: Cell<D>>(
    cloud: &Cloud<D>,
    diagram: &Diagram<D>,
    misfit: &Misfit,
    direction: &[f64],
    mut length: f64,
) -> Option<(Diagram<D>, f64)> {
    let least_mass = |site: usize| KEPT_MASS * diagram.masses[site].min(cloud.sites[site].mass);
    while length >= SHORTEST_STEP {
        let prices = diagram.prices_along(direction, length);
        let trial = Diagram::build::<C>(cloud, prices, diagram.as_guess(), least_mass);
        let improves = |trial: &Diagram<D>| {
            misfit.of(&trial.surpluses(cloud)) <= (1.0 - length / 10.0) * misfit.current
        };
        if let Some(trial) = trial.filter(improves) {
            return Some((trial, length));
        }
        length /= 2.0;
    }
    None
}
