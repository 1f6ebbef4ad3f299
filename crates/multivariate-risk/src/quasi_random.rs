//! Owen-scrambled Sobol points. Each point is uniform, so means over them are unbiased.

use nalgebra::DMatrix;
use otrisk_numerics::normal;
use rayon::prelude::*;

use crate::Error;

/// The length of the sequence.
pub const MOST_POINTS: usize = 1 << 16;
/// The sequence has 23 binary digits. Half of the last keeps a point off the edge of the cube.
const HALF_DIGIT: f64 = 1.0 / (1 << 24) as f64;

/// The law of each of a baseline's independent coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Marginal {
    Uniform,
    Normal,
}

impl Marginal {
    pub fn mean(self) -> f64 {
        match self {
            Self::Uniform => 0.5,
            Self::Normal => 0.0,
        }
    }

    pub fn deviation(self) -> f64 {
        match self {
            Self::Uniform => (1.0f64 / 12.0).sqrt(),
            Self::Normal => 1.0,
        }
    }

    /// One point to a row. Each `stream` of a seed is scrambled independently.
    pub fn points(
        self,
        count: usize,
        dimension: usize,
        seed: u64,
        stream: u32,
    ) -> Result<DMatrix<f64>, Error> {
        let columns = u64::from(sobol_burley::NUM_DIMENSIONS);
        Error::limit(
            "columns to sample",
            dimension as u64,
            columns,
            "add up related columns first",
        )?;
        Error::limit(
            "quasi-random points",
            count as u64,
            MOST_POINTS as u64,
            "ask for fewer",
        )?;
        // An odd multiplier spreads neighbouring seeds far apart, so their streams do not overlap.
        let scrambling =
            ((seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32).wrapping_add(stream);
        let coordinate = |at: usize| {
            let digits = sobol_burley::sample((at % count) as u32, (at / count) as u32, scrambling);
            let level = f64::from(digits) + HALF_DIGIT;
            match self {
                Self::Uniform => level,
                Self::Normal => normal::quantile(level),
            }
        };
        Ok(DMatrix::from_vec(
            count,
            dimension,
            (0..count * dimension)
                .into_par_iter()
                .map(coordinate)
                .collect(),
        ))
    }
}
