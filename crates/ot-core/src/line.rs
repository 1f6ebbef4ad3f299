//! Transport on the line, where sorting both sides gives the optimal plan.

use crate::masses::Masses;
use crate::{Certificate, Error, Flow, Points, Transport};

/// What is left of a point after a move is rounding if it is below this share.
const DUST: f64 = 1e-15;

/// The cheapest plan when a move costs its distance raised to `power`, which must be at least 1.
///
/// The potentials follow the plan from left to right. They are feasible because the cost is convex.
pub fn solve(
    source: &Points,
    source_masses: &[f64],
    target: &Points,
    target_masses: &[f64],
    power: f64,
) -> Result<Transport, Error> {
    Error::check("the power", power, power >= 1.0, "1 or more")?;
    let masses = Masses::new(source_masses, target_masses)?;
    let (from, to) = (
        rising(source, source_masses)?,
        rising(target, target_masses)?,
    );
    let cost = |i: usize, j: usize| {
        (source.point(from[i])[0] - target.point(to[j])[0])
            .abs()
            .powf(power)
    };
    let (mut f, mut g) = (vec![0.0; from.len()], vec![0.0; to.len()]);
    let (mut supply, mut demand) = (masses.source.to_vec(), masses.target.to_vec());
    let (mut flows, mut primal) = (Vec::new(), 0.0);
    let (mut i, mut j) = (0, 0);
    f[from[0]] = cost(0, 0);
    loop {
        let share = supply[from[i]].min(demand[to[j]]);
        if share > DUST.min(0.5 * masses.source[from[i]].min(masses.target[to[j]])) {
            flows.push(Flow {
                source: from[i],
                target: to[j],
                mass: share * masses.total,
            });
            primal += share * masses.total * cost(i, j);
            supply[from[i]] -= share;
            demand[to[j]] -= share;
        }
        if i + 1 < from.len() && (supply[from[i]] <= demand[to[j]] || j + 1 == to.len()) {
            i += 1;
            f[from[i]] = cost(i, j) - g[to[j]];
        } else if j + 1 < to.len() {
            j += 1;
            g[to[j]] = cost(i, j) - f[from[i]];
        } else {
            break;
        }
    }
    flows.sort_unstable_by_key(|flow| (flow.source, flow.target));
    let worths = masses
        .source
        .iter()
        .zip(&f)
        .chain(masses.target.iter().zip(&g));
    let worths = worths.map(|(share, potential)| masses.total * share * potential);
    let residual = masses.total * supply.into_iter().chain(demand).fold(0.0, f64::max);
    let certificate = Certificate::new(primal, primal, residual, worths);
    Error::check(
        "the cost",
        primal + certificate.dual(),
        true,
        "a finite number; use a lower power or larger units",
    )?;
    Ok(Transport {
        flows,
        source_potentials: f,
        target_potentials: g,
        certificate,
    })
}

fn rising(points: &Points, masses: &[f64]) -> Result<Vec<usize>, Error> {
    Error::shape("coordinates of a point on the line", points.dimension(), 1)?;
    Error::shape("masses", masses.len(), points.count())?;
    let mut order: Vec<usize> = (0..masses.len()).collect();
    order.sort_by(|&a, &b| points.point(a)[0].total_cmp(&points.point(b)[0]));
    Ok(order)
}
