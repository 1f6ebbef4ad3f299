//! The neighbour search: which sites could still take a corner from a cell?
//!
//! Prices are close to a convex function of the sites, so over each node of the k-d tree they lie
//! just above a plane. That plane and the node's box bound the score of all its sites at once.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::cloud::{Cloud, LEAF};
use super::price::Price;
use super::vector::{bounds, dot, minus, plus_scaled, sum_of_sizes};

/// Nodes tested together, one to a SIMD lane.
const LANES: usize = LEAF;
/// Levels of the binary tree that one group of lanes spans.
const LEVELS: u32 = LANES.ilog2();
/// A full group on each of eight tiers, which is room for a hundred million sites.
const MOST_PENDING: usize = 8 * LANES;
/// Scores are compared in single floats, so a near tie must count as a rival. This is relative to
/// the terms of the score.
const ROUNDING: f64 = 2e-15;

type Lanes = [f64; LANES];

/// The sites of one leaf.
struct Points<const D: usize> {
    point: [Lanes; D],
    price: Lanes,
}

/// Sibling nodes. A site `y` in one has `|y - centre| <= reach` and a price of at least
/// `price + slope . (y - centre)`.
struct Nodes<const D: usize> {
    centres: Points<D>,
    reach: [Lanes; D],
    slope: [Lanes; D],
}

impl<const D: usize> Points<D> {
    const UNUSED: Self = Self {
        point: [[0.0; LANES]; D],
        price: [f64::INFINITY; LANES],
    };

    fn set(&mut self, lane: usize, point: [f64; D], price: f64) {
        for (lanes, coordinate) in self.point.iter_mut().zip(point) {
            lanes[lane] = coordinate;
        }
        self.price[lane] = price - ROUNDING * (price.abs() + sum_of_sizes(point));
    }
}

/// The test of one group of lanes against a cell's corners.
struct Contest<'a, const D: usize> {
    owner: Owner<D>,
    corners: &'a [[f64; D]],
    points: &'a Points<D>,
}

impl<const D: usize> Contest<'_, D> {
    /// A bit for each lane whose best possible score reaches the owner's at one of the corners.
    #[inline(always)]
    fn rivals<S: Simd>(self, simd: S, boxes: Option<&Nodes<D>>) -> u32 {
        let mut leads = [0.0; LANES];
        for (part, best) in S::as_mut_simd_f64s(&mut leads).0.iter_mut().enumerate() {
            let load = |lanes: &Lanes| S::as_simd_f64s(lanes).0[part];
            let mut apart = [simd.splat_f64s(0.0); D];
            for (axis, apart) in apart.iter_mut().enumerate() {
                *apart = simd.sub_f64s(
                    load(&self.points.point[axis]),
                    simd.splat_f64s(self.owner.point[axis]),
                );
            }
            *best = simd.splat_f64s(f64::NEG_INFINITY);
            for corner in self.corners {
                let mut lead = simd.splat_f64s(self.owner.price);
                for axis in 0..D {
                    let coordinate = simd.splat_f64s(corner[axis]);
                    lead = simd.mul_add_e_f64s(coordinate, apart[axis], lead);
                    if let Some(nodes) = boxes {
                        let tilt =
                            simd.abs_f64s(simd.sub_f64s(coordinate, load(&nodes.slope[axis])));
                        lead = simd.mul_add_e_f64s(tilt, load(&nodes.reach[axis]), lead);
                    }
                }
                *best = simd.max_f64s(*best, lead);
            }
        }
        (0..LANES).fold(0, |bits, lane| {
            bits | u32::from(leads[lane] >= self.points.price[lane]) << lane
        })
    }
}

/// The site whose cell is being built.
#[derive(Clone, Copy)]
struct Owner<const D: usize> {
    point: [f64; D],
    price: f64,
}

/// A cell under construction, as the search sees it.
pub trait Searcher<const D: usize> {
    fn corners(&self) -> &[[f64; D]];
    fn meet(&mut self, rival: usize);
}

pub struct Tree<'a, const D: usize> {
    cloud: &'a Cloud<D>,
    prices: &'a [Price],
    leaves: Vec<Points<D>>,
    /// From the groups of leaves up to the one group under the root.
    tiers: Vec<Vec<Nodes<D>>>,
    arch: Arch,
}

impl<'a, const D: usize> Tree<'a, D> {
    /// `ranks` says roughly where each cell is. A poor guess costs time, never correctness.
    pub fn new(cloud: &'a Cloud<D>, prices: &'a [Price], ranks: &[[f64; D]]) -> Self {
        let leaf = |index| {
            let mut points = Points::UNUSED;
            for (lane, site) in cloud.node(cloud.depth, index).enumerate() {
                points.set(lane, cloud.sites[site].point, prices[site].rounded());
            }
            points
        };
        let tier = |depth: u32| {
            let groups = (0..(1usize << depth).div_ceil(LANES)).into_par_iter();
            let groups = groups.with_min_len((1 << depth) * 256 / cloud.len() + 1);
            groups
                .map(|group| bound_nodes(cloud, prices, ranks, depth, group))
                .collect()
        };
        Self {
            cloud,
            prices,
            leaves: (0..1usize << cloud.depth)
                .into_par_iter()
                .with_min_len(512)
                .map(leaf)
                .collect(),
            tiers: (1..=cloud.depth)
                .rev()
                .step_by(LEVELS as usize)
                .map(tier)
                .collect(),
            arch: Arch::new(),
        }
    }

    /// Shows the cell every site that could cut it, working outwards from its own leaf.
    pub fn search(&self, site: usize, cell: &mut impl Searcher<D>) {
        self.arch.dispatch(Search {
            tree: self,
            site,
            cell,
        });
    }
}

struct Search<'a, const D: usize, C> {
    tree: &'a Tree<'a, D>,
    site: usize,
    cell: &'a mut C,
}

impl<const D: usize, C: Searcher<D>> WithSimd for Search<'_, D, C> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { tree, site, cell } = self;
        let (point, price) = (tree.cloud.sites[site].point, tree.prices[site].rounded());
        let owner = Owner {
            point,
            price: price + ROUNDING * (price.abs() + sum_of_sizes(point)),
        };
        // What is left to visit, as (height, index): a leaf has height 0, its group height 1.
        let mut pending = [(0, 0); MOST_PENDING];
        let own_leaf = tree.cloud.leaf_of(site);
        let ancestor = |height: u32| (own_leaf >> (LEVELS * height)) as u32;
        for top in 0..=tree.tiers.len() as u32 {
            pending[0] = (top, ancestor(top));
            let mut waiting = 1;
            while waiting > 0 {
                waiting -= 1;
                let (height, index) = pending[waiting];
                let corners = cell.corners();
                if height == 0 {
                    let points = &tree.leaves[index as usize];
                    let first = tree.cloud.node(tree.cloud.depth, index as usize).start;
                    for lane in set_bits(
                        Contest {
                            owner,
                            corners,
                            points,
                        }
                        .rivals(simd, None),
                    ) {
                        cell.meet(first + lane as usize);
                    }
                    continue;
                }
                let nodes = &tree.tiers[height as usize - 1][index as usize];
                let rivals = Contest {
                    owner,
                    corners,
                    points: &nodes.centres,
                }
                .rivals(simd, Some(nodes));
                for child in set_bits(rivals).map(|lane| index << LEVELS | lane) {
                    pending[waiting] = (height - 1, child);
                    waiting += usize::from(child != ancestor(height - 1));
                }
            }
        }
    }
}

fn set_bits(mut bits: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then_some(bits.trailing_zeros());
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

fn bound_nodes<const D: usize>(
    cloud: &Cloud<D>,
    prices: &[Price],
    ranks: &[[f64; D]],
    depth: u32,
    group: usize,
) -> Nodes<D> {
    let mut nodes = Nodes {
        centres: Points::UNUSED,
        reach: [[0.0; LANES]; D],
        slope: [[0.0; LANES]; D],
    };
    for lane in 0..LANES.min(1 << depth) {
        let members = cloud.node(depth, group * LANES + lane);
        let points = || cloud.sites[members.clone()].iter().map(|site| site.point);
        let (low, high) = bounds(points());
        let centre = plus_scaled(low, 0.5, minus(high, low));
        let share = 1.0 / members.len() as f64;
        let slope = ranks[members.clone()]
            .iter()
            .fold([0.0; D], |sum, &rank| plus_scaled(sum, share, rank));
        let floor = points()
            .zip(&prices[members.clone()])
            .map(|(point, price)| price.rounded() - dot(slope, minus(point, centre)))
            .fold(
                f64::INFINITY,
                |least, price| if price < least { price } else { least },
            );
        nodes.centres.set(
            lane,
            centre,
            floor - ROUNDING * sum_of_sizes(minus(high, low)),
        );
        for axis in 0..D {
            nodes.reach[axis][lane] = (high[axis] - low[axis]) / 2.0;
            nodes.slope[axis][lane] = slope[axis];
        }
    }
    nodes
}
