use nalgebra::DMatrix;
use ot_core::semi_discrete::Sites;
use ot_core::{Transport, certify, exact};

use crate::scores::{Scores, Standardised, mean_partners};
use crate::solution::{Solution, row_ranks};
use crate::{Error, Sample, Solver};

/// Exact transport passes over every pair of a row and a point some dozens of times.
pub(crate) const MOST_PAIRS: u64 = 2_000_000_000;

/// A baseline of finitely many points, against which risk is exact.
///
/// It suits an optimiser: the ranks give a subgradient, and each call starts from what the last
/// one found.
///
/// ```
/// use multivariate_risk::{Baseline, FixedBaseline, Sample};
/// use nalgebra::DMatrix;
///
/// let mut worst_half = FixedBaseline::new(&Baseline::shortfall(0.5)?.to_points(2, 0, 0)?)?;
/// let coupling = worst_half.couple(&Sample::new(DMatrix::from_row_slice(2, 2, &[1.0, 0.0, 2.0, 3.0]))?)?;
/// assert_eq!(coupling.value(), 5.0);
/// assert_eq!(coupling.ranks(), &DMatrix::from_row_slice(2, 2, &[0.0, 0.0, 2.0, 2.0]));
/// # Ok::<(), multivariate_risk::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct FixedBaseline {
    points: Sites,
    /// The last solution, for standardised losses.
    last: Option<Transport>,
    /// Its price for each distinct row.
    prices: Vec<f64>,
}

/// The best coupling of a table of losses with a [`FixedBaseline`].
#[derive(Debug, Clone, PartialEq)]
pub struct Coupling {
    value: f64,
    error: f64,
    ranks: DMatrix<f64>,
}

impl Coupling {
    /// The maximal correlation: the mean over the rows of rank times loss.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The most by which the true maximum can exceed [`value`](Self::value), by duality.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// For each row, the mean baseline point that it is coupled with. Any other losses on the same
    /// rows have a risk of at least their own mean of rank times loss, so this is a subgradient.
    pub fn ranks(&self) -> &DMatrix<f64> {
        &self.ranks
    }
}

impl FixedBaseline {
    /// Takes the points of [`Baseline::to_points`](crate::Baseline::to_points), or any others.
    pub fn new(points: &Sample) -> Result<Self, Error> {
        Ok(Self {
            points: points.sites()?,
            last: None,
            prices: Vec::new(),
        })
    }

    /// Solves the transport problem exactly.
    pub fn couple(&mut self, losses: &Sample) -> Result<Coupling, Error> {
        let sites = losses.sites()?;
        let solution = self.solve(&sites)?;
        let ranks = row_ranks(losses, &sites, &solution);
        self.prices = solution.prices;
        Ok(Coupling {
            value: losses.contributions(&ranks).iter().sum(),
            error: solution.error,
            ranks,
        })
    }

    /// What the prices of the last [coupling](Self::couple), which was of `losses`, make of `fresh`
    /// points of the same law.
    ///
    /// Points that stand for a continuous baseline give too low a risk on average, since the prices
    /// fit them too well. Any prices give too high a one on the whole law, which `fresh` stands for.
    pub fn ceiling(&self, losses: &Sample, fresh: &Sample) -> Result<f64, Error> {
        Error::shape(
            "columns in the baseline",
            fresh.dimension(),
            losses.dimension(),
        )?;
        let (sites, prices) = (losses.sites()?, &self.prices);
        let rows = sites.masses().len();
        Error::shape("distinct rows in the last coupling", prices.len(), rows)?;
        let centred =
            (sites.points()).map_with_location(|_, axis, value| value - sites.median()[axis]);
        let scores = Scores::new(fresh.values(), &centred)?;
        let potentials: Vec<f64> = prices.iter().map(|price| -price).collect();
        let bound = certify(
            fresh.probabilities(),
            sites.masses(),
            &scores,
            &[],
            &potentials,
        )?;
        let shifts = fresh.mean().into_iter().zip(sites.median());
        Ok(shifts.map(|(mean, median)| mean * median).sum::<f64>() - bound.dual())
    }

    pub(crate) fn solve(&mut self, sites: &Sites) -> Result<Solution, Error> {
        let (transport, scale) = self.transport(sites)?;
        let count = sites.masses().len();
        let ranks = mean_partners(
            transport.flows(),
            |flow| (flow.source, flow.target),
            count,
            self.points.points(),
        );
        // Centring the baseline took `median . y` from each site's score.
        let price = |(site, potential): (usize, &f64)| {
            let terms = self.points.median().iter().zip(sites.median()).enumerate();
            let shift: f64 = terms
                .map(|(axis, (weight, median))| weight * (sites.points()[(site, axis)] - median))
                .sum();
            shift - scale * potential
        };
        let certificate = transport.certificate();
        Ok(Solution {
            prices: transport
                .source_potentials()
                .iter()
                .enumerate()
                .map(price)
                .collect(),
            error: scale * (certificate.primal() - certificate.dual()).abs(),
            ..Solution::new(Solver::Transport, ranks)
        })
    }

    /// The best plan from the sites to the points, and the unit of its costs.
    pub(crate) fn transport(&mut self, sites: &Sites) -> Result<(Transport, f64), Error> {
        let (rows, columns) = sites.points().shape();
        Error::shape(
            "columns in the baseline",
            self.points.points().ncols(),
            columns,
        )?;
        let pairs = rows as u64 * self.points.masses().len() as u64;
        Error::limit(
            "pairs of a distinct row and a baseline point",
            pairs,
            MOST_PAIRS,
            "use fewer baseline points",
        )?;
        let standardise = |law: &Sites| Standardised::new(law.points(), law.masses(), law.median());
        let (losses, points) = (standardise(sites), standardise(&self.points));
        let scores = Scores::new(&losses.points, &points.points)?;
        let (from, to) = (sites.masses(), self.points.masses());
        let transport = match &self.last {
            Some(last) => exact::solve_after(from, to, &scores, last)?,
            None => exact::solve(from, to, &scores)?,
        };
        self.last = Some(transport.clone());
        Ok((transport, losses.scale * points.scale))
    }
}
