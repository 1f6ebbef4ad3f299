//! Gaussian-copula credit risk: ratings, VaR, expected shortfall and calibration.

mod basel;
mod error;
mod measure;
mod obligor;
mod rating;

pub use basel::{basel_capital, basel_correlation, basel_risk_weight};
pub use error::Error;
pub use measure::{Confidence, Measure};
pub use obligor::Obligor;
pub use rating::{RatingTable, pd_from_spread};
