//! Points in space, and powers of the distances between them.

use crate::{Costs, Error};

/// Points of one dimension, with finite coordinates.
#[derive(Debug, Clone, PartialEq)]
pub struct Points {
    dimension: usize,
    coordinates: Vec<f64>,
}

impl Points {
    /// Takes one point after another. There must be at least one.
    pub fn new(dimension: usize, coordinates: Vec<f64>) -> Result<Self, Error> {
        Error::check(
            "the dimension",
            dimension as f64,
            dimension > 0,
            "1 or more",
        )?;
        Error::shape(
            "coordinates",
            coordinates.len(),
            coordinates.len().div_ceil(dimension).max(1) * dimension,
        )?;
        coordinates.iter().try_for_each(|&value| {
            Error::check(
                "a coordinate",
                value,
                value.abs() <= 1e100,
                "a number up to 1e100 in size",
            )
        })?;
        Ok(Self {
            dimension,
            coordinates,
        })
    }

    /// The number of coordinates that each point has.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of points.
    pub fn count(&self) -> usize {
        self.coordinates.len() / self.dimension
    }

    /// One point's coordinates.
    pub fn point(&self, index: usize) -> &[f64] {
        &self.coordinates[index * self.dimension..][..self.dimension]
    }

    /// Every point, in order.
    pub fn iter(&self) -> std::slice::ChunksExact<'_, f64> {
        self.coordinates.chunks_exact(self.dimension)
    }
}

/// Targets handled together: enough to fill the vector registers.
const BATCH: usize = 16;

/// The Euclidean distance between two sets of points, raised to a power, worked out on demand.
#[derive(Debug, Clone)]
pub struct Distances<'a> {
    source: &'a Points,
    targets: usize,
    /// For each batch of targets, one coordinate after another.
    batches: Vec<[f64; BATCH]>,
    power: f64,
}

impl<'a> Distances<'a> {
    /// The power must be above 0.
    pub fn new(source: &'a Points, target: &Points, power: f64) -> Result<Self, Error> {
        Error::shape(
            "coordinates of a target point",
            target.dimension,
            source.dimension,
        )?;
        Error::check("the power", power, power > 0.0, "a number above 0")?;
        let mut batches = vec![[0.0; BATCH]; target.count().div_ceil(BATCH) * target.dimension];
        for (index, point) in target.iter().enumerate() {
            for (axis, &value) in point.iter().enumerate() {
                batches[index / BATCH * target.dimension + axis][index % BATCH] = value;
            }
        }
        Ok(Self {
            source,
            targets: target.count(),
            batches,
            power,
        })
    }
}

impl Costs for Distances<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.source.count(), self.targets)
    }

    fn row<'b>(&'b self, source: usize, buffer: &'b mut [f64]) -> &'b [f64] {
        let from = self.source.point(source);
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for (costs, batch) in buffer
                    .chunks_mut(BATCH)
                    .zip(self.batches.chunks_exact(from.len()))
                {
                    let mut squares = [0.0; BATCH];
                    for (from, to) in from.iter().zip(batch) {
                        for lane in 0..BATCH {
                            squares[lane] += (to[lane] - from) * (to[lane] - from);
                        }
                    }
                    match <&mut [f64; BATCH]>::try_from(&mut *costs) {
                        Ok(whole) => *whole = squares,
                        Err(_) => costs.copy_from_slice(&squares[..costs.len()]),
                    }
                }
                match self.power {
                    2.0 => {}
                    1.0 => buffer.iter_mut().for_each(|cost| *cost = cost.sqrt()),
                    // An overflow must not pass for a forbidden move.
                    power => buffer
                        .iter_mut()
                        .for_each(|cost| *cost = cost.powf(power / 2.0).min(f64::MAX)),
                }
            },
        );
        buffer
    }
}
