use nalgebra::DMatrix;
use ot_core::semi_discrete::Sites;
use otrisk_numerics::compensated_sum;
use otrisk_simplex::Shares;

use crate::Error;

/// The square of a loss times a baseline point must not overflow.
const LARGEST_ENTRY: f64 = 1e75;

/// A law on finitely many points: a table with one probability for each row.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    values: DMatrix<f64>,
    probabilities: Shares,
}

impl Sample {
    /// Equally likely rows.
    pub fn new(values: DMatrix<f64>) -> Result<Self, Error> {
        let probabilities = Shares::uniform(values.nrows()).map_err(|_| Error::Empty)?;
        Self::weighted(values, probabilities)
    }

    /// Rows with the given probabilities.
    pub fn weighted(values: DMatrix<f64>, probabilities: Shares) -> Result<Self, Error> {
        if values.is_empty() {
            return Err(Error::Empty);
        }
        let rows = values.nrows();
        Error::shape("probabilities", probabilities.len(), rows)?;
        let in_range = |value: &f64| value.abs() <= LARGEST_ENTRY;
        match values.iter().position(|value| !in_range(value)) {
            Some(at) => Err(Error::Entry {
                row: at % rows,
                column: at / rows,
                value: values[at],
            }),
            None => Ok(Self {
                values,
                probabilities,
            }),
        }
    }

    /// The table.
    pub fn values(&self) -> &DMatrix<f64> {
        &self.values
    }

    /// Each row's probability.
    pub fn probabilities(&self) -> &Shares {
        &self.probabilities
    }

    /// The number of columns.
    pub fn dimension(&self) -> usize {
        self.values.ncols()
    }

    /// Each column's mean.
    pub fn mean(&self) -> Vec<f64> {
        (0..self.dimension())
            .map(|column| self.expect(|row| self.values[(row, column)]))
            .collect()
    }

    pub(crate) fn expect(&self, of_row: impl Fn(usize) -> f64) -> f64 {
        let terms = self.probabilities.iter().enumerate();
        compensated_sum(terms.map(|(row, probability)| probability * of_row(row)))
    }

    /// Each column's mean when its entries are weighted by their ranks.
    pub(crate) fn contributions(&self, ranks: &DMatrix<f64>) -> Vec<f64> {
        let contribution =
            |column| self.expect(|row| ranks[(row, column)] * self.values[(row, column)]);
        (0..self.dimension()).map(contribution).collect()
    }

    pub(crate) fn sites(&self) -> Result<Sites, Error> {
        Ok(Sites::new(&self.values, &self.probabilities)?)
    }
}
