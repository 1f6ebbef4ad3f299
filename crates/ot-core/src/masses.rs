//! The two sides of a problem, checked and brought to one total.

use otrisk_simplex::Shares;

use crate::{Costs, Error};

/// Totals this near, relatively, are the same total rounded differently, as by single precision.
const SAME_TOTAL: f64 = 1e-6;

pub(crate) struct Masses {
    pub source: Shares,
    pub target: Shares,
    /// The source's total, which a plan moves.
    pub total: f64,
}

impl Masses {
    pub fn new(source: &[f64], target: &[f64]) -> Result<Self, Error> {
        let (source_total, target_total) = (source.iter().sum::<f64>(), target.iter().sum::<f64>());
        let masses = Self {
            source: Shares::from_weights(source)?,
            target: Shares::from_weights(target)?,
            total: source_total,
        };
        if (source_total - target_total).abs() > SAME_TOTAL * source_total {
            return Err(Error::Unbalanced {
                source_total,
                target_total,
            });
        }
        Ok(masses)
    }

    pub fn for_costs(source: &[f64], target: &[f64], costs: &dyn Costs) -> Result<Self, Error> {
        Error::shape("rows of costs", costs.shape().0, source.len())?;
        Error::shape("columns of costs", costs.shape().1, target.len())?;
        Self::new(source, target)
    }
}
