use nalgebra::DMatrix;
use otrisk_simplex::Shares;

use crate::quasi_random::Marginal;
use crate::{Error, Sample};

/// A tail thinner than this would be lost among the masses that the solvers set aside.
const THINNEST_TAIL: f64 = 1e-9;

/// The law of the weights `U` that scenarios put on the columns of a loss.
#[derive(Debug, Clone, PartialEq)]
pub struct Baseline(pub(crate) Law);

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Law {
    Independent(Marginal),
    Shortfall { tail: f64 },
    Points(Sample),
}

impl Baseline {
    /// Uniform on the unit cube.
    pub fn uniform() -> Self {
        Self(Law::Independent(Marginal::Uniform))
    }

    /// Standard normal. Its mean is zero, so it measures dispersion alone.
    pub fn gaussian() -> Self {
        Self(Law::Independent(Marginal::Normal))
    }

    /// `1 / tail` in every column with probability `tail`, and otherwise zero. The risk is then the
    /// expected shortfall of the sum of the columns, over its worst share `tail`.
    pub fn shortfall(tail: f64) -> Result<Self, Error> {
        let expected = "a share from 1e-9 to 1, such as 0.05 for the worst 5%";
        Error::parameter(
            "the shortfall's tail",
            tail,
            (THINNEST_TAIL..=1.0).contains(&tail),
            expected,
        )?;
        Ok(Self(Law::Shortfall { tail }))
    }

    /// Any finite set of weighted points.
    pub fn points(points: Sample) -> Self {
        Self(Law::Points(points))
    }

    /// The share of a shortfall baseline.
    pub fn tail(&self) -> Option<f64> {
        match self.0 {
            Law::Shortfall { tail } => Some(tail),
            _ => None,
        }
    }

    /// The baseline as finitely many points. A uniform or Gaussian one gives `size` quasi-random
    /// points, best a power of two; the others are finite already, and ignore `size` and `seed`.
    pub fn to_points(&self, dimension: usize, size: usize, seed: u64) -> Result<Sample, Error> {
        match &self.0 {
            Law::Independent(marginal) => Sample::new(marginal.points(size, dimension, seed, 0)?),
            &Law::Shortfall { tail } => Sample::weighted(
                DMatrix::from_fn(2, dimension, |row, _| row as f64 / tail),
                Shares::from_weights([1.0 - tail, tail])?,
            ),
            Law::Points(points) => {
                Error::shape("columns in the baseline", points.dimension(), dimension)?;
                Ok(points.clone())
            }
        }
    }

    /// Whether risk never falls when a loss moves within the cone spanned by the rows of
    /// `generators`. The identity matrix asks for the usual monotonicity, column by column.
    pub fn is_monotone(&self, generators: &DMatrix<f64>) -> Result<bool, Error> {
        for &entry in generators {
            Error::parameter(
                "an entry of the cone",
                entry,
                entry.is_finite(),
                "a finite number",
            )?;
        }
        match self.0 {
            Law::Independent(Marginal::Uniform) => Ok(generators.iter().all(|&entry| entry >= 0.0)),
            Law::Independent(Marginal::Normal) => Ok(generators.iter().all(|&entry| entry == 0.0)),
            Law::Shortfall { .. } | Law::Points(_) => {
                let support = self.to_points(generators.ncols(), 0, 0)?;
                let scores = support.values() * generators.transpose();
                // A generator on the edge of the dual cone scores zero, but for rounding.
                let rounding =
                    support.values().abs() * generators.abs().transpose() * (4.0 * f64::EPSILON);
                let lifted = scores + rounding;
                let mut points = lifted.row_iter().zip(support.probabilities().iter());
                Ok(points
                    .all(|(scores, &mass)| mass == 0.0 || scores.iter().all(|&score| score >= 0.0)))
            }
        }
    }
}
