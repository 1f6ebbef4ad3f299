//! Exact transport between two finite sets of points, for the score `u . y`.

use nalgebra::DMatrix;
use ot_core::{Costs, Flow};
use pulp::Arch;

/// Targets scored at once, so that their sums stay in registers.
const BLOCK: usize = 32;

/// Minus the score of each source against each target, worked out on demand.
pub struct Scores {
    /// One source to a column.
    sources: DMatrix<f64>,
    /// For each block of targets and each coordinate, the negated values.
    blocks: Vec<[f64; BLOCK]>,
    targets: usize,
    arch: Arch,
}

impl Scores {
    /// Both tables have one point to a row.
    pub fn new(sources: &DMatrix<f64>, targets: &DMatrix<f64>) -> Self {
        let (count, dimension) = targets.shape();
        let block = |at: usize| {
            let (first, axis) = (at / dimension * BLOCK, at % dimension);
            std::array::from_fn(|lane| {
                targets
                    .get((first + lane, axis))
                    .map_or(0.0, |value| -value)
            })
        };
        Self {
            sources: sources.transpose(),
            blocks: (0..count.div_ceil(BLOCK) * dimension).map(block).collect(),
            targets: count,
            arch: Arch::new(),
        }
    }
}

impl Costs for Scores {
    fn shape(&self) -> (usize, usize) {
        (self.sources.ncols(), self.targets)
    }

    fn row<'a>(&'a self, source: usize, buffer: &'a mut [f64]) -> &'a [f64] {
        let dimension = self.sources.nrows();
        let point = &self.sources.as_slice()[source * dimension..][..dimension];
        self.arch.dispatch(
            #[inline(always)]
            || {
                for (costs, block) in buffer
                    .chunks_mut(BLOCK)
                    .zip(self.blocks.chunks_exact(dimension))
                {
                    let mut sums = [0.0; BLOCK];
                    for (coordinate, values) in point.iter().zip(block) {
                        for (sum, value) in sums.iter_mut().zip(values) {
                            *sum += coordinate * value;
                        }
                    }
                    match <&mut [f64; BLOCK]>::try_from(&mut *costs) {
                        Ok(whole) => *whole = sums,
                        Err(_) => costs.copy_from_slice(&sums[..costs.len()]),
                    }
                }
            },
        );
        buffer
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
