//! Chooses a solver for a baseline, and turns its answer for the sites into one for the rows.

mod cells;
mod line;
mod sampled;
mod shortfall;

use nalgebra::DMatrix;
use ot_core::semi_discrete::{self, Sites};
use otrisk_simplex::Shares;
use rayon::prelude::*;

use crate::baseline::Law;
use crate::quasi_random::Marginal;
use crate::risk::best_site;
use crate::{Baseline, Error, FixedBaseline, Method, Options, Risk, Sample, Solver};

/// The maximal correlation of `losses` with `baseline`, and all that the best coupling shows.
///
/// | baseline | columns that vary | solver |
/// | --- | --- | --- |
/// | uniform | up to 3 | exact cells |
/// | Gaussian | 1 | closed form |
/// | uniform or Gaussian | up to 256 | quasi-random points, with an error estimate |
/// | shortfall | any | closed form |
/// | points | any | exact transport |
pub fn maximal_correlation(
    losses: &Sample,
    baseline: &Baseline,
    options: &Options,
) -> Result<Risk, Error> {
    let sites = losses.sites()?;
    let solution = match (&baseline.0, options.method) {
        (&Law::Independent(marginal), _) => solve_independent(&sites, marginal, options)?,
        (&Law::Shortfall { tail }, Method::Auto) => shortfall::solve(&sites, tail),
        (Law::Points(points), Method::Auto) => FixedBaseline::new(points)?.solve(&sites)?,
        _ => {
            return Err(Error::Method(
                "a shortfall baseline or a set of points has one exact method; leave the method at auto",
            ));
        }
    };
    Ok(Risk::new(losses, sites, solution))
}

/// A coupling of the sites with the baseline.
#[derive(Debug, Clone)]
pub(crate) struct Solution {
    pub solver: Solver,
    /// For each site, the mean baseline point that it is coupled with.
    pub ranks: DMatrix<f64>,
    pub prices: Vec<f64>,
    /// What to add to each column's contribution to undo the bias of sampling. Empty when exact.
    pub corrections: Vec<f64>,
    pub error: f64,
}

impl Solution {
    /// An exact solution, with every price zero.
    pub fn new(solver: Solver, ranks: DMatrix<f64>) -> Self {
        Self {
            solver,
            prices: vec![0.0; ranks.nrows()],
            ranks,
            corrections: Vec::new(),
            error: 0.0,
        }
    }
}

/// Each row takes its site's rank. A row of no weight has no site, and takes the rank at which it
/// would be most in demand.
pub(crate) fn row_ranks(losses: &Sample, sites: &Sites, solution: &Solution) -> DMatrix<f64> {
    let (values, ranks) = (losses.values(), &solution.ranks);
    // The potential at each site's rank, for losses measured from their median.
    let mut potentials: Vec<f64> = solution.prices.iter().map(|price| -price).collect();
    for (axis, median) in sites.median().iter().enumerate() {
        for (site, potential) in potentials.iter_mut().enumerate() {
            *potential += ranks[(site, axis)] * (sites.points()[(site, axis)] - median);
        }
    }
    let origin = vec![0.0; losses.dimension()];
    let site_of = |row| {
        sites.site_of(row).unwrap_or_else(|| {
            let loss: Vec<f64> = values
                .row(row)
                .iter()
                .zip(sites.median())
                .map(|(value, median)| value - median)
                .collect();
            best_site(ranks, &origin, &potentials, &loss).0
        })
    };
    let chosen: Vec<usize> = (0..values.nrows())
        .into_par_iter()
        .with_min_len(4096)
        .map(site_of)
        .collect();
    ranks.select_rows(&chosen)
}

/// A column that never varies is independent of the rest, and takes the baseline's mean as its rank.
fn solve_independent(
    sites: &Sites,
    marginal: Marginal,
    options: &Options,
) -> Result<Solution, Error> {
    let (count, dimension) = sites.points().shape();
    let varies = |&axis: &usize| {
        sites
            .points()
            .column(axis)
            .iter()
            .any(|&value| value != sites.points()[(0, axis)])
    };
    let mut varying: Vec<usize> = (0..dimension).filter(varies).collect();
    if varying.len() == dimension {
        return solve_varying(sites, marginal, options);
    }
    if varying.is_empty() {
        varying.push(0);
    }
    let reduced = Sites::new(
        &sites.points().select_columns(&varying),
        &Shares::from_weights(sites.masses())?,
    )?;
    let solved = solve_varying(&reduced, marginal, options)?;
    let reduced_site = |site| reduced.site_of(site).unwrap_or(0);
    let place = |axis| varying.binary_search(&axis).ok();
    let rank = |site, axis| {
        place(axis).map_or(marginal.mean(), |at| solved.ranks[(reduced_site(site), at)])
    };
    Ok(Solution {
        ranks: DMatrix::from_fn(count, dimension, rank),
        prices: (0..count)
            .map(|site| solved.prices[reduced_site(site)])
            .collect(),
        corrections: (0..dimension)
            .map(|axis| {
                place(axis)
                    .and_then(|at| solved.corrections.get(at))
                    .map_or(0.0, |&term| term)
            })
            .collect(),
        ..solved
    })
}

fn solve_varying(sites: &Sites, marginal: Marginal, options: &Options) -> Result<Solution, Error> {
    match (marginal, sites.points().ncols(), options.method) {
        (Marginal::Uniform, ..=3, Method::Auto) => {
            match cells::solve(sites, semi_discrete::Method::Newton) {
                Err(Error::Cells(semi_discrete::Error::TooManyFaces)) => {
                    sampled::solve(sites, marginal, options)
                }
                outcome => outcome,
            }
        }
        (Marginal::Uniform, ..=3, Method::Newton) => {
            cells::solve(sites, semi_discrete::Method::Newton)
        }
        (Marginal::Uniform, ..=3, Method::Tatonnement) => {
            cells::solve(sites, semi_discrete::Method::Tatonnement)
        }
        (Marginal::Normal, 1, Method::Auto) => Ok(line::solve_normal(sites)),
        (_, _, Method::Auto | Method::Sampled) => sampled::solve(sites, marginal, options),
        (_, _, Method::Newton | Method::Tatonnement) => Err(Error::Method(
            "newton and tatonnement need the uniform baseline and at most 3 columns that vary; leave the method at auto",
        )),
    }
}
