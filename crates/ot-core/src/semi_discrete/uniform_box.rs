use std::array;

use nalgebra::DMatrix;

use super::cell::{Cell, Polygon, Polyhedron};
use super::cloud::Cloud;
use super::diagram::{self, Diagram, MASS_FLOOR};
use super::partition::Partition;
use super::price::Price;
use super::{Error, Sites, newton, tatonnement};

/// Keeps the working memory to a few gigabytes.
const MOST_SITES: usize = 5_000_000;

/// How the prices are found. Both methods stop at the same tolerance.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Damped Newton steps from coarse to fine, for up to five million sites.
    #[default]
    Newton,
    /// Prices that rise with excess demand, as in Ekeland, Galichon and Henry (2012). It takes
    /// hundreds of steps or more, and at most 2,000 sites.
    Tatonnement,
}

/// The uniform law on a box whose edges lie along the axes.
#[derive(Debug, Clone, PartialEq)]
pub struct UniformBox {
    middle: Vec<f64>,
    widths: Vec<f64>,
}

impl UniformBox {
    /// The box between two corners.
    pub fn new(lower: &[f64], upper: &[f64]) -> Result<Self, Error> {
        let widths: Vec<f64> = lower
            .iter()
            .zip(upper)
            .map(|(low, high)| high - low)
            .collect();
        if lower.len() != upper.len()
            || !widths.iter().all(|&width| width.is_normal() && width > 0.0)
        {
            return Err(Error::Bounds);
        }
        let middle = lower
            .iter()
            .zip(&widths)
            .map(|(low, width)| low + width / 2.0)
            .collect();
        Ok(Self { middle, widths })
    }

    /// The cube from 0 to 1.
    pub fn unit(dimension: usize) -> Self {
        Self {
            middle: vec![0.5; dimension],
            widths: vec![1.0; dimension],
        }
    }

    /// Divides the box among the sites, so that each cell has its site's mass to 1e-8 of that mass
    /// plus 2e-15.
    pub fn partition(&self, sites: &Sites, method: Method) -> Result<Partition, Error> {
        let limit = match method {
            Method::Newton => MOST_SITES,
            Method::Tatonnement => tatonnement::MOST_SITES,
        };
        let (count, dimension) = sites.points().shape();
        if count > limit {
            return Err(Error::TooManySites {
                sites: count,
                limit,
            });
        }
        match self.widths.len() {
            bounds @ (1 | 2) if bounds == dimension => self.solve::<2, Polygon>(sites, method),
            3 if dimension == 3 => self.solve::<3, Polyhedron>(sites, method),
            bounds => Err(Error::Dimension {
                bounds,
                sites: dimension,
            }),
        }
    }

    /// The corners of each site's cell in a rectangle, anticlockwise, at any prices.
    pub fn outlines(&self, sites: &Sites, prices: &[f64]) -> Result<Vec<Vec<[f64; 2]>>, Error> {
        let (count, dimension) = sites.points().shape();
        if (self.widths.len(), dimension, prices.len()) != (2, 2, count)
            || !prices.iter().all(|price| price.is_finite())
        {
            return Err(Error::Outlines);
        }
        let (cloud, scale) = self.standardise::<2>(sites, sites.masses());
        let price = |site: usize| {
            Price::default().raised((prices[site] - self.score_at_middle(sites, site)) / scale)
        };
        let standard: Vec<Price> = cloud.sites.iter().map(|site| price(site.origin)).collect();
        let mut outlines = vec![Vec::new(); count];
        for (site, corners) in cloud
            .sites
            .iter()
            .zip(diagram::corners::<2, Polygon>(&cloud, &standard))
        {
            let place = |corner| array::from_fn(|axis| self.coordinate(corner, axis));
            outlines[site.origin] = corners.into_iter().map(place).collect();
        }
        Ok(outlines)
    }

    fn solve<const D: usize, C: Cell<D>>(
        &self,
        sites: &Sites,
        method: Method,
    ) -> Result<Partition, Error> {
        let (mut cloud, scale) = match method {
            Method::Newton => {
                self.standardise::<D>(sites, &newton::starting_masses(sites.masses()))
            }
            Method::Tatonnement => self.standardise::<D>(sites, sites.masses()),
        };
        let (diagram, steps) = match method {
            Method::Newton => newton::solve::<D, C>(&mut cloud, sites.masses())?,
            Method::Tatonnement => tatonnement::solve::<D, C>(&cloud)?,
        };
        let mut position = vec![0; cloud.len()];
        for (index, site) in cloud.sites.iter().enumerate() {
            position[site.origin] = index;
        }
        Ok(Partition {
            prices: self.prices(sites, &diagram, &position, scale),
            masses: position
                .iter()
                .map(|&index| diagram.masses[index])
                .collect(),
            centroids: DMatrix::from_fn(cloud.len(), self.widths.len(), |site, axis| {
                self.coordinate(diagram.centroids[position[site]], axis)
            }),
            mass_error: diagram.mass_error(&cloud, MASS_FLOOR),
            steps,
        })
    }

    /// The same problem on the cube from -1/2 to 1/2, with sites of about unit size round the
    /// origin, and the factor by which they shrank. Sites on a line get a second coordinate of 0.
    fn standardise<const D: usize>(&self, sites: &Sites, masses: &[f64]) -> (Cloud<D>, f64) {
        let centred = |site: usize| -> [f64; D] {
            array::from_fn(|axis| match self.widths.get(axis) {
                Some(width) => width * (sites.points()[(site, axis)] - sites.median()[axis]),
                None => 0.0,
            })
        };
        let masses = || masses.iter().copied().enumerate();
        let spread: f64 = masses()
            .map(|(site, mass)| mass * super::vector::sum_of_sizes(centred(site)))
            .sum();
        // Dividing by a power of two is exact, so points on a grid or a line stay on it.
        let scale = if spread.is_normal() {
            spread.log2().round().exp2()
        } else {
            1.0
        };
        (
            Cloud::new(
                masses().map(|(site, mass)| (centred(site).map(|value| value / scale), mass)),
            ),
            scale,
        )
    }

    fn coordinate<const D: usize>(&self, standard: [f64; D], axis: usize) -> f64 {
        self.middle[axis] + self.widths[axis] * standard[axis]
    }

    /// The part of a price that standardising takes away.
    fn score_at_middle(&self, sites: &Sites, site: usize) -> f64 {
        let terms = self.middle.iter().zip(sites.median()).enumerate();
        terms
            .map(|(axis, (middle, median))| middle * (sites.points()[(site, axis)] - median))
            .sum()
    }

    /// The prices in the sites' own units, with a mean of zero.
    fn prices<const D: usize>(
        &self,
        sites: &Sites,
        diagram: &Diagram<D>,
        position: &[usize],
        scale: f64,
    ) -> Vec<f64> {
        let terms = position.iter().zip(sites.masses());
        let level = Price::default().raised(
            terms
                .map(|(&index, mass)| mass * diagram.prices[index].rounded())
                .sum(),
        );
        let price = |(site, &index): (usize, &usize)| {
            scale * diagram.prices[index].above(level) + self.score_at_middle(sites, site)
        };
        let prices: Vec<f64> = position.iter().enumerate().map(price).collect();
        let mean: f64 = prices
            .iter()
            .zip(sites.masses())
            .map(|(price, mass)| price * mass)
            .sum();
        prices.iter().map(|price| price - mean).collect()
    }
}
