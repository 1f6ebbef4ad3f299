//! Decisions under several rival models of one risk.

mod ambiguity;
mod error;
mod weights;

pub use ambiguity::Ambiguity;
pub use error::Error;
pub use weights::ModelWeights;
