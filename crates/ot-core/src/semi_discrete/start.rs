//! Starting prices at which no cell is empty.
//!
//! Any strictly convex function with its gradient in the cube will do: at prices `f(y_k)`, site `k`
//! wins at the gradient of `f` at `y_k`. The nearer `f` is to the answer, the fewer steps remain.

use nalgebra::{SMatrix, SVector};
use rayon::prelude::*;

use super::cell::Cell;
use super::cloud::Cloud;
use super::diagram::{Diagram, Guess};
use super::price::Price;
use super::vector::{dot, minus, plus_scaled};

/// A starting cell must have this share of its target, or of an average cell if that is less.
const LEAST_SHARE: f64 = 1e-6;
/// The most bowls compared for one site.
const MOST_BOWLS: usize = 64;

pub fn from_marginals<const D: usize, C: Cell<D>>(cloud: &Cloud<D>) -> Diagram<D> {
    let (prices, ranks): (_, Vec<_>) = cloud
        .sites
        .iter()
        .map(|site| (site.marginal_price, site.marginal_rank))
        .unzip();
    Diagram::build_any::<C>(
        cloud,
        prices,
        Guess {
            centroids: &ranks,
            faces: None,
        },
    )
}

/// Shares out each cell of a solved coarse problem among the sites that it stood for.
///
/// A little of the marginal prices is mixed in, and more if need be, to open the cells of sites
/// too close together for the bowls to tell apart.
pub fn from_coarse<const D: usize, C: Cell<D>>(
    cloud: &Cloud<D>,
    coarse: &Cloud<D>,
    solved: &Diagram<D>,
) -> Diagram<D> {
    let bowls: Vec<_> = (0..coarse.len())
        .into_par_iter()
        .with_min_len(256)
        .map(|site| Bowl::new(site, cloud, coarse, solved))
        .collect();
    let mut bowl_of_leaf = vec![0; coarse.len()];
    for (bowl, site) in coarse.sites.iter().enumerate() {
        bowl_of_leaf[site.origin] = bowl;
    }
    let sites = cloud.sites.par_iter().enumerate().with_min_len(256);
    let (prices, ranks): (Vec<Price>, Vec<[f64; D]>) = sites
        .map_init(Vec::new, |seen, (index, site)| {
            highest_bowl(
                &bowls,
                solved,
                bowl_of_leaf[cloud.leaf_of(index)],
                site.point,
                seen,
            )
        })
        .unzip();

    let average_mass = 1.0 / cloud.len() as f64;
    let least_mass = |site: usize| LEAST_SHARE * cloud.sites[site].mass.min(average_mass);
    // About the width of a cell, so that the mixture moves no cell far.
    let mut mixture = 0.5f64.powi((cloud.len().ilog2() / D as u32) as i32);
    while mixture < 1.0 {
        let mixed = prices.iter().zip(&cloud.sites);
        let mixed = mixed.map(|(&price, site)| {
            price
                .plus_scaled(-mixture, price)
                .plus_scaled(mixture, site.marginal_price)
        });
        let centroids: Vec<_> = ranks
            .iter()
            .zip(&cloud.sites)
            .map(|(&rank, site)| plus_scaled(rank, mixture, minus(site.marginal_rank, rank)))
            .collect();
        let guess = Guess {
            centroids: &centroids,
            faces: None,
        };
        if let Some(diagram) = Diagram::build::<C>(cloud, mixed.collect(), guess, least_mass) {
            return diagram;
        }
        mixture *= 4.0;
    }
    from_marginals::<D, C>(cloud)
}

/// The strictly convex function `price + centroid . z + sqrt(radius^2 + z' shape z) - radius` of
/// `z = y - centre`. Its gradients fill an ellipsoid inside one coarse cell.
struct Bowl<const D: usize> {
    centre: [f64; D],
    price: Price,
    centroid: [f64; D],
    shape: SMatrix<f64, D, D>,
    radius: f64,
}

impl<const D: usize> Bowl<D> {
    fn new(site: usize, cloud: &Cloud<D>, coarse: &Cloud<D>, solved: &Diagram<D>) -> Self {
        let (centre, price, centroid) = (
            coarse.sites[site].point,
            solved.prices[site],
            solved.centroids[site],
        );
        // Each face as its normal over its distance from the centroid.
        let shared = solved.faces.edges(site).iter().map(|edge| {
            let normal = minus(coarse.sites[edge.to as usize].point, centre);
            SVector::from(normal)
                / (solved.prices[edge.to as usize].above(price) - dot(normal, centroid))
        });
        let walls = (0..D).map(|axis| {
            SVector::from_fn(|row, _| f64::from(row == axis) / (0.5 - centroid[axis].abs()))
        });
        let shape = inscribed_ellipsoid(shared.chain(walls));

        let members = &cloud.sites[cloud.node(cloud.depth, coarse.sites[site].origin)];
        let squares = members.iter().map(|member| {
            let offset = SVector::from(minus(member.point, centre));
            offset.dot(&(shape * offset))
        });
        // Curved over the members' own spread, it sends a typical one part of the way to the edge.
        let radius = (squares.sum::<f64>() / members.len() as f64)
            .max(0.0)
            .sqrt();
        Self {
            centre,
            price,
            centroid,
            shape,
            radius,
        }
    }

    fn at(&self, point: [f64; D]) -> Height<D> {
        let offset = minus(point, self.centre);
        let stretched: [f64; D] = (self.shape * SVector::from(offset)).into();
        let square = dot(offset, stretched).max(0.0);
        let root = (self.radius * self.radius + square)
            .sqrt()
            .max(f64::MIN_POSITIVE);
        let curved = square / (root + self.radius);
        Height {
            price: self.price.raised(dot(self.centroid, offset) + curved),
            gradient: plus_scaled(self.centroid, 1.0 / root, stretched),
            // The cell reaches about twice as far as its ellipsoid.
            headroom: 2.0 * square.sqrt() - curved,
        }
    }
}

struct Height<const D: usize> {
    price: Price,
    gradient: [f64; D],
    /// How much higher a neighbouring bowl could well be.
    headroom: f64,
}

/// Dikin's ellipsoid for the faces `face . u <= 1`, grown until it touches one. It is a point if
/// the cell is too thin for that to be computed.
fn inscribed_ellipsoid<const D: usize>(
    faces: impl Iterator<Item = SVector<f64, D>> + Clone,
) -> SMatrix<f64, D, D> {
    let stiffness: SMatrix<f64, D, D> = faces.clone().map(|face| face * face.transpose()).sum();
    let grown = stiffness.cholesky().map(|factor| {
        let shape = factor.inverse();
        shape
            / faces
                .map(|face| face.dot(&(shape * face)))
                .fold(0.0, f64::max)
    });
    grown
        .filter(|shape| shape.iter().all(|entry| entry.is_finite()))
        .unwrap_or_else(SMatrix::zeros)
}

/// The greatest of the bowls at a point, which is convex as each of them is, and its gradient.
/// The search spreads from the point's own bowl through those that come near the best so far.
fn highest_bowl<const D: usize>(
    bowls: &[Bowl<D>],
    solved: &Diagram<D>,
    own: usize,
    point: [f64; D],
    seen: &mut Vec<u32>,
) -> (Price, [f64; D]) {
    let mut best = bowls[own].at(point);
    seen.clear();
    seen.push(own as u32);
    let mut next = 0;
    while let Some(&bowl) = seen.get(next) {
        let height = bowls[bowl as usize].at(point);
        let shortfall = best.price.above(height.price);
        if shortfall <= height.headroom && seen.len() < MOST_BOWLS {
            for edge in solved.faces.edges(bowl as usize) {
                if !seen.contains(&edge.to) {
                    seen.push(edge.to);
                }
            }
        }
        if shortfall < 0.0 {
            best = height;
        }
        next += 1;
    }
    (best.price, best.gradient)
}
