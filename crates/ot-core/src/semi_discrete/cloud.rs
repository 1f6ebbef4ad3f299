//! Sites in the order of a balanced k-d tree, which needs no storage beyond that order.

use std::ops::Range;

use rayon::prelude::*;

use super::price::Price;
use super::vector::{bounds, minus, plus_scaled, sum_of_sizes};

/// The most sites in a leaf of the tree. The fewest is half of this.
pub const LEAF: usize = 8;
/// A subtree with fewer sites is not worth a thread.
const PARALLEL_SITES: usize = 2048;

#[derive(Debug, Clone, Copy)]
pub struct Site<const D: usize> {
    pub point: [f64; D],
    pub mass: f64,
    /// The position that the site had before it was put in tree order.
    pub origin: usize,
    /// The site's rank in each coordinate alone, from -1/2 to 1/2.
    pub marginal_rank: [f64; D],
    /// The price that would be optimal if the coordinates were independent. At these prices every
    /// cell holds a box round its marginal rank, so none is empty.
    pub marginal_price: Price,
}

#[derive(Debug, Clone)]
pub struct Cloud<const D: usize> {
    pub sites: Vec<Site<D>>,
    /// The depth of the leaves.
    pub depth: u32,
}

impl<const D: usize> Cloud<D> {
    /// Takes distinct points with their masses.
    pub fn new(points: impl Iterator<Item = ([f64; D], f64)>) -> Self {
        let site = |(origin, (point, mass))| Site {
            point,
            mass,
            origin,
            marginal_rank: [0.0; D],
            marginal_price: Price::default(),
        };
        let mut sites: Vec<_> = points.enumerate().map(site).collect();
        for axis in 0..D {
            add_marginal(&mut sites, axis);
        }
        // Prices are most precise near zero, and most sites are near the origin.
        let central = sites
            .iter()
            .min_by(|a, b| sum_of_sizes(a.point).total_cmp(&sum_of_sizes(b.point)));
        let level = central.map_or(Price::default(), |site| site.marginal_price);
        for site in &mut sites {
            site.marginal_price = site.marginal_price.plus_scaled(-1.0, level);
        }
        let count = sites.len();
        let depth = count.div_ceil(LEAF).next_power_of_two().ilog2();
        arrange(&mut sites, count, 0, 0, depth);
        Self { sites, depth }
    }

    pub fn len(&self) -> usize {
        self.sites.len()
    }

    /// Takes new masses, listed in the order that the points came in.
    pub fn reweigh(&mut self, masses: &[f64]) {
        for site in &mut self.sites {
            site.mass = masses[site.origin];
        }
    }

    pub fn marginal_ranks(&self) -> Vec<[f64; D]> {
        self.sites.iter().map(|site| site.marginal_rank).collect()
    }

    /// The sites under a node of the tree.
    pub fn node(&self, depth: u32, index: usize) -> Range<usize> {
        span(self.len(), depth, index)
    }

    pub fn leaf_of(&self, site: usize) -> usize {
        (((((site as u64) + 1) << self.depth) - 1) / self.len() as u64) as usize
    }

    /// The smaller cloud with one site at the centre of mass of each node at this depth.
    pub fn coarsened(&self, depth: u32) -> Self {
        Self::new((0..1 << depth).map(|index| {
            let members = &self.sites[self.node(depth, index)];
            let mass: f64 = members.iter().map(|site| site.mass).sum();
            let first = members[0].point;
            let pull =
                |sum, site: &Site<D>| plus_scaled(sum, site.mass / mass, minus(site.point, first));
            (
                plus_scaled(first, 1.0, members.iter().fold([0.0; D], pull)),
                mass,
            )
        }))
    }
}

fn span(count: usize, depth: u32, index: usize) -> Range<usize> {
    let edge = |index: usize| ((index as u64 * count as u64) >> depth) as usize;
    edge(index)..edge(index + 1)
}

/// Solves the problem on the line for one coordinate.
fn add_marginal<const D: usize>(sites: &mut [Site<D>], axis: usize) {
    let mut order: Vec<(f64, usize)> = sites.iter().map(|site| site.point[axis]).zip(0..).collect();
    order.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let (mut wall, mut price) = (Price::default().raised(-0.5), Price::default());
    let mut previous = order[0].0;
    for tied in order.chunk_by(|a, b| a.0 == b.0) {
        let mass: f64 = tied.iter().map(|&(_, site)| sites[site].mass).sum();
        price = price.raised(wall.rounded() * (tied[0].0 - previous));
        for &(_, site) in tied {
            let site = &mut sites[site];
            site.marginal_rank[axis] = wall.rounded() + mass / 2.0;
            site.marginal_price = site.marginal_price.plus_scaled(1.0, price);
        }
        (wall, previous) = (wall.raised(mass), tied[0].0);
    }
}

/// Splits a node at its median, and then its halves, down to the leaves.
fn arrange<const D: usize>(
    sites: &mut [Site<D>],
    count: usize,
    depth: u32,
    index: usize,
    leaf_depth: u32,
) {
    if depth == leaf_depth {
        return;
    }
    let axis = widest_axis(sites);
    let middle = span(count, depth + 1, 2 * index).len();
    // Breaking ties by the other coordinates keeps the halves' centres of mass apart.
    sites.select_nth_unstable_by(middle, |a, b| {
        let by = |axis: usize| a.point[axis % D].total_cmp(&b.point[axis % D]);
        by(axis)
            .then_with(|| by(axis + 1))
            .then_with(|| by(axis + 2))
    });
    let (low, high) = sites.split_at_mut(middle);
    let half = |sites: &mut [Site<D>], index| arrange(sites, count, depth + 1, index, leaf_depth);
    if middle >= PARALLEL_SITES {
        rayon::join(|| half(low, 2 * index), || half(high, 2 * index + 1));
    } else {
        half(low, 2 * index);
        half(high, 2 * index + 1);
    }
}

/// The score `u . y` varies over a node by its extent in `y` times its cells' extent in `u`, so
/// that product is the width to reduce.
fn widest_axis<const D: usize>(sites: &[Site<D>]) -> usize {
    let (low, high) = bounds(sites.iter().map(|site| site.point));
    let (first, last) = bounds(sites.iter().map(|site| site.marginal_rank));
    let width = |axis: usize| (high[axis] - low[axis]) * (last[axis] - first[axis]);
    (0..D)
        .max_by(|&a, &b| width(a).total_cmp(&width(b)))
        .unwrap_or(0)
}
