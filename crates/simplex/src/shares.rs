use std::ops::Deref;

use otrisk_numerics::compensated_sum;

use crate::{Error, largest};

/// A probability vector: at least one entry, none negative, summing to 1 up to rounding.
///
/// It dereferences to `[f64]`.
#[derive(Debug, Clone, PartialEq)]
pub struct Shares(Vec<f64>);

impl Shares {
    /// Scales non-negative weights, in any unit, to sum to 1.
    pub fn from_weights(weights: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let mut weights = weights.into();
        let largest = largest(&weights)?;
        if let Some(index) = weights.iter().position(|&weight| weight < 0.0) {
            return Err(Error::Negative {
                index,
                value: weights[index],
            });
        }
        if largest == 0.0 {
            return Err(Error::AllZero);
        }
        // Weights near the top of the range would overflow their sum.
        let unit = if (largest * weights.len() as f64).is_finite() {
            1.0
        } else {
            largest
        };
        let total = compensated_sum(weights.iter().map(|weight| weight / unit));
        for weight in &mut weights {
            *weight = weight.abs() / unit / total;
        }
        Ok(Self(weights))
    }

    /// `len` equal shares.
    pub fn uniform(len: usize) -> Result<Self, Error> {
        Self::from_weights(vec![1.0; len])
    }

    /// The shares, in the order given.
    pub fn as_slice(&self) -> &[f64] {
        &self.0
    }

    /// The shares, as an unchecked vector.
    pub fn into_vec(self) -> Vec<f64> {
        self.0
    }
}

impl Deref for Shares {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl AsRef<[f64]> for Shares {
    fn as_ref(&self) -> &[f64] {
        &self.0
    }
}
