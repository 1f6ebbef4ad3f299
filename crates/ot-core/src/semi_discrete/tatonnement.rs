//! The price adjustment of Ekeland, Galichon and Henry: from zero, raise the price of each site in
//! proportion to its excess demand.

use std::collections::VecDeque;

use super::Error;
use super::cell::Cell;
use super::cloud::Cloud;
use super::diagram::{Diagram, Guess, MASS_FLOOR, MASS_TOLERANCE};
use super::price::Price;
use super::vector::dot;

/// The steps needed grow with the number of sites, and each costs a whole diagram.
pub const MOST_SITES: usize = 2_000;
const MOST_STEPS: usize = 200_000;
/// Cells built in all before giving up, which bounds the time whatever the size.
const MOST_CELLS: usize = 30_000_000;
/// A step may raise the objective, but not above the worst of this many before it.
const MEMORY: usize = 50;
/// The objective is of about unit size, so it cannot be compared more finely than this.
const ROUNDING: f64 = 1e-14;
/// The factor by which the rate may grow in one step. While a cell is empty, its demand does not
/// answer to its price, and the secant rule alone would leap without bound.
const FASTEST_GROWTH: f64 = 1e3;

/// The paper leaves the rate of adjustment open. Here it follows the secant rule of Barzilai and
/// Borwein with Raydan's safeguard, so that it needs no tuning to the sites.
pub fn solve<const D: usize, C: Cell<D>>(cloud: &Cloud<D>) -> Result<(Diagram<D>, usize), Error> {
    let ranks = cloud.marginal_ranks();
    let guess = Guess {
        centroids: &ranks,
        faces: None,
    };
    let mut diagram = Diagram::build_any::<C>(cloud, vec![Price::default(); cloud.len()], guess);
    let mut recent = VecDeque::from([objective(cloud, &diagram); MEMORY]);
    let mut rate = 0.01;
    let most_steps = MOST_STEPS.min(MOST_CELLS / cloud.len());
    for steps in 0..most_steps {
        if diagram.mass_error(cloud, MASS_FLOOR) <= MASS_TOLERANCE {
            return Ok((diagram, steps));
        }
        let surpluses = diagram.surpluses(cloud);
        let trial = Diagram::build_any::<C>(
            cloud,
            diagram.prices_along(&surpluses, rate),
            diagram.as_guess(),
        );
        let reached = objective(cloud, &trial);
        if recent.iter().any(|&earlier| reached < earlier + ROUNDING) {
            rate *= secant_factor(&surpluses, &trial.surpluses(cloud));
            recent.pop_front();
            recent.push_back(reached);
            diagram = trial;
        } else {
            rate /= 4.0;
        }
    }
    Err(Error::NotConverged {
        steps: most_steps,
        mass_error: diagram.mass_error(cloud, MASS_FLOOR),
    })
}

fn objective<const D: usize>(cloud: &Cloud<D>, diagram: &Diagram<D>) -> f64 {
    let terms = cloud.sites.iter().enumerate().map(|(index, site)| {
        let mass = diagram.masses[index];
        mass * dot(diagram.centroids[index], site.point)
            + (site.mass - mass) * diagram.prices[index].rounded()
    });
    otrisk_numerics::compensated_sum(terms)
}

/// The multiple of the last step at which the objective, were it quadratic, would be least.
fn secant_factor(before: &[f64], after: &[f64]) -> f64 {
    let square: f64 = before.iter().map(|surplus| surplus * surplus).sum();
    let fall: f64 = before
        .iter()
        .zip(after)
        .map(|(before, after)| before * (before - after))
        .sum();
    square / fall.max(square / FASTEST_GROWTH)
}
