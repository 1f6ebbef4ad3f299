//! Exact transport between two finite sets of points, for the score `u . y`.

use nalgebra::DMatrix;
use ot_core::{Costs, Error, Flow, Points};
use pulp::{Arch, Simd, WithSimd};

/// Targets scored at once, so that their sums stay in registers.
const BLOCK: usize = 32;

/// Minus the score of each source against each target, worked out on demand.
pub struct Scores {
    sources: Points,
    targets: Points,
    /// For each block of targets and each coordinate, the negated values.
    blocks: Vec<[f64; BLOCK]>,
    arch: Arch,
}

impl Scores {
    /// Both tables have one point to a row.
    pub fn new(sources: &DMatrix<f64>, targets: &DMatrix<f64>) -> Result<Self, Error> {
        let (count, dimension) = targets.shape();
        let block = |at: usize| {
            let (first, axis) = (at / dimension * BLOCK, at % dimension);
            std::array::from_fn(|lane| {
                targets
                    .get((first + lane, axis))
                    .map_or(0.0, |value| -value)
            })
        };
        let points = |table: &DMatrix<f64>| Points::new(dimension, table.transpose().data.into());
        Ok(Self {
            sources: points(sources)?,
            blocks: (0..count.div_ceil(BLOCK) * dimension).map(block).collect(),
            targets: points(targets)?,
            arch: Arch::new(),
        })
    }
}

impl Costs for Scores {
    fn shape(&self) -> (usize, usize) {
        (self.sources.count(), self.targets.count())
    }

    fn points(&self) -> Option<(&Points, &Points)> {
        Some((&self.sources, &self.targets))
    }

    fn row<'a>(&'a self, source: usize, buffer: &'a mut [f64]) -> &'a [f64] {
        let point = self.sources.point(source);
        self.arch.dispatch(Row {
            point,
            blocks: &self.blocks,
            costs: buffer,
        });
        buffer
    }
}

struct Row<'a> {
    point: &'a [f64],
    blocks: &'a [[f64; BLOCK]],
    costs: &'a mut [f64],
}

impl WithSimd for Row<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        #[inline(always)]
        fn score<S: Simd>(simd: S, point: &[f64], block: &[[f64; BLOCK]]) -> [f64; BLOCK] {
            let mut sums = [0.0; BLOCK];
            for (&coordinate, values) in point.iter().zip(block) {
                let coordinate = simd.splat_f64s(coordinate);
                for (sum, &value) in S::as_mut_simd_f64s(&mut sums)
                    .0
                    .iter_mut()
                    .zip(S::as_simd_f64s(values).0)
                {
                    *sum = simd.mul_add_e_f64s(coordinate, value, *sum);
                }
            }
            sums
        }
        let (whole, rest) = self.costs.as_chunks_mut::<BLOCK>();
        let mut blocks = self.blocks.chunks_exact(self.point.len());
        for (costs, block) in whole.iter_mut().zip(&mut blocks) {
            *costs = score(simd, self.point, block);
        }
        if let Some(block) = blocks.next() {
            rest.copy_from_slice(&score(simd, self.point, block)[..rest.len()]);
        }
    }
}

/// A table moved to have its centre at the origin and shrunk to about unit size. Neither changes
/// the best coupling, and both keep the solver's rounding small beside what is at stake.
pub struct Standardised {
    pub points: DMatrix<f64>,
    pub scale: f64,
}

impl Standardised {
    pub fn new(points: &DMatrix<f64>, masses: &[f64], centre: &[f64]) -> Self {
        let centred = DMatrix::from_fn(points.nrows(), points.ncols(), |row, axis| {
            points[(row, axis)] - centre[axis]
        });
        let spread: f64 = centred
            .row_iter()
            .zip(masses)
            .map(|(row, mass)| mass * row.abs().sum())
            .sum();
        let scale = if spread.is_normal() { spread } else { 1.0 };
        Self {
            points: centred / scale,
            scale,
        }
    }
}

/// For each site, the mean of the baseline points that a plan couples with it. `ends` gives a
/// flow's site and its point.
pub fn mean_partners(
    flows: &[Flow],
    ends: impl Fn(&Flow) -> (usize, usize),
    sites: usize,
    points: &DMatrix<f64>,
) -> DMatrix<f64> {
    let mut received = vec![0.0; sites];
    for flow in flows {
        received[ends(flow).0] += flow.mass;
    }
    let mut means = DMatrix::zeros(sites, points.ncols());
    for flow in flows {
        let (site, point) = ends(flow);
        for axis in 0..points.ncols() {
            means[(site, axis)] += flow.mass / received[site] * points[(point, axis)];
        }
    }
    means
}
