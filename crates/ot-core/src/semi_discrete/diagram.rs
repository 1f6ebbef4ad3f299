//! The power diagram at given prices: each cell's mass, centroid and faces.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::cell::{Cell, HalfSpace};
use super::cloud::{Cloud, Site};
use super::laplacian::{Edge, Graph, Laplacian};
use super::price::Price;
use super::tree::{Searcher, Tree};
use super::vector::{dot, minus, sum_of_sizes};

/// Cells given to a thread at a time.
const BATCH: usize = 128;
/// Added to a target mass before an error is taken relative to it. Corners are rounded to about
/// 1e-16, so a very small cell cannot be measured to 1e-8 of itself.
pub const MASS_FLOOR: f64 = 2e-7;
/// The relative error in each cell's mass at which a diagram is the answer.
pub const MASS_TOLERANCE: f64 = 1e-8;

pub struct Diagram<const D: usize> {
    pub prices: Vec<Price>,
    pub masses: Vec<f64>,
    pub centroids: Vec<[f64; D]>,
    /// Each face's area over the distance between its sites: the mass that crosses it for a unit
    /// change in their difference in price.
    pub faces: Graph,
}

/// What is known of a diagram before it is built. It affects only the time taken.
#[derive(Clone, Copy)]
pub struct Guess<'a, const D: usize> {
    pub centroids: &'a [[f64; D]],
    pub faces: Option<&'a Graph>,
}

impl<const D: usize> Diagram<D> {
    /// Builds every cell, or gives up as soon as one is lighter than `least_mass` allows.
    pub fn build<C: Cell<D>>(
        cloud: &Cloud<D>,
        prices: Vec<Price>,
        guess: Guess<D>,
        least_mass: impl Fn(usize) -> f64 + Sync,
    ) -> Option<Self> {
        let tree = Tree::new(cloud, &prices, guess.centroids);
        let mut masses = vec![0.0; cloud.len()];
        let mut centroids = guess.centroids.to_vec();
        let too_light = AtomicBool::new(false);
        let batches = masses
            .par_chunks_mut(BATCH)
            .zip(centroids.par_chunks_mut(BATCH))
            .enumerate();
        let faces = batches.map(|(batch, (masses, centroids))| {
            let mut builder = CellBuilder::<D, C>::new(cloud, &prices);
            let mut faces = Graph::with_capacity(BATCH, BATCH << (D + 1));
            for (site, (mass, centroid)) in (batch * BATCH..).zip(masses.iter_mut().zip(centroids))
            {
                builder.build(site, &tree, guess.faces);
                if !builder.cell.corners().is_empty() {
                    (*mass, *centroid) = builder.measure(&mut faces);
                }
                faces.end_node();
                if *mass < least_mass(site) || too_light.load(Ordering::Relaxed) {
                    too_light.store(true, Ordering::Relaxed);
                    return None;
                }
            }
            Some(faces)
        });
        let faces = Graph::concatenate(faces.collect::<Option<_>>()?);
        Some(Self {
            prices,
            masses,
            centroids,
            faces,
        })
    }

    /// Builds every cell, empty or not.
    pub fn build_any<C: Cell<D>>(cloud: &Cloud<D>, prices: Vec<Price>, guess: Guess<D>) -> Self {
        Self::build::<C>(cloud, prices, guess, |_| 0.0).expect("no cell has a negative mass")
    }

    pub fn as_guess(&self) -> Guess<'_, D> {
        Guess {
            centroids: &self.centroids,
            faces: Some(&self.faces),
        }
    }

    /// The Hessian of the objective.
    pub fn laplacian(&self, cloud: &Cloud<D>) -> Laplacian {
        let gap = |(index, site): (usize, &Site<D>)| {
            let neighbours = self
                .faces
                .edges(index)
                .iter()
                .map(|edge| cloud.sites[edge.to as usize].point);
            neighbours
                .map(|point| sum_of_sizes(minus(point, site.point)))
                .fold(f64::INFINITY, f64::min)
        };
        let gaps: Vec<f64> = cloud.sites.iter().enumerate().map(gap).collect();
        Laplacian::of_faces(&self.faces, &gaps)
    }

    /// Each cell's mass less its target, which is minus the gradient of the objective.
    pub fn surpluses(&self, cloud: &Cloud<D>) -> Vec<f64> {
        self.masses
            .iter()
            .zip(&cloud.sites)
            .map(|(mass, site)| mass - site.mass)
            .collect()
    }

    /// The worst relative error in a cell's mass, each taken relative to its target plus `floor`.
    pub fn mass_error(&self, cloud: &Cloud<D>, floor: f64) -> f64 {
        let errors = self.masses.iter().zip(&cloud.sites);
        errors
            .map(|(mass, site)| (mass - site.mass).abs() / (site.mass + floor))
            .fold(0.0, f64::max)
    }

    /// The prices, each raised by `step` times its entry in `direction`.
    pub fn prices_along(&self, direction: &[f64], step: f64) -> Vec<Price> {
        self.prices
            .iter()
            .zip(direction)
            .map(|(price, change)| price.raised(step * change))
            .collect()
    }
}

/// The corners of every cell.
pub fn corners<const D: usize, C: Cell<D>>(
    cloud: &Cloud<D>,
    prices: &[Price],
) -> Vec<Vec<[f64; D]>> {
    let tree = Tree::new(cloud, prices, &cloud.marginal_ranks());
    let mut builder = CellBuilder::<D, C>::new(cloud, prices);
    let corners = |site| {
        builder.build(site, &tree, None);
        builder.cell.corners().to_vec()
    };
    (0..cloud.len()).map(corners).collect()
}

struct CellBuilder<'a, const D: usize, C> {
    cloud: &'a Cloud<D>,
    prices: &'a [Price],
    cell: C,
    site: usize,
    /// For each rival, by its index modulo the length, the last site and rival that met there.
    met: Vec<(u32, u32)>,
}

impl<'a, const D: usize, C: Cell<D>> CellBuilder<'a, D, C> {
    /// A clash in the table only makes a cut happen twice, which changes nothing.
    const MET_SLOTS: usize = 1024;

    fn new(cloud: &'a Cloud<D>, prices: &'a [Price]) -> Self {
        Self {
            cloud,
            prices,
            cell: C::default(),
            site: 0,
            met: vec![(0, 0); Self::MET_SLOTS],
        }
    }

    /// Former neighbours go first: they leave the cell nearly finished, so the search is short.
    fn build(&mut self, site: usize, tree: &Tree<D>, former: Option<&Graph>) {
        self.site = site;
        self.cell.reset();
        for edge in former.map_or(&[][..], |faces| faces.edges(site)) {
            self.meet(edge.to as usize);
        }
        tree.search(site, self);
    }

    fn measure(&mut self, faces: &mut Graph) -> (f64, [f64; D]) {
        let sites = &self.cloud.sites;
        let point = sites[self.site].point;
        self.cell.measure(|to, area| {
            let apart = minus(sites[to as usize].point, point);
            faces.push(Edge {
                to,
                weight: (area / dot(apart, apart).sqrt()) as f32,
            });
        })
    }
}

impl<const D: usize, C: Cell<D>> Searcher<D> for CellBuilder<'_, D, C> {
    #[inline(always)]
    fn corners(&self) -> &[[f64; D]] {
        self.cell.corners()
    }

    #[inline(always)]
    fn meet(&mut self, rival: usize) {
        let pair = (self.site as u32, rival as u32);
        let last = std::mem::replace(&mut self.met[rival % Self::MET_SLOTS], pair);
        if last != pair && rival != self.site {
            self.cell.cut(HalfSpace {
                normal: minus(
                    self.cloud.sites[rival].point,
                    self.cloud.sites[self.site].point,
                ),
                offset: self.prices[rival].above(self.prices[self.site]),
                neighbour: rival as u32,
            });
        }
    }
}
