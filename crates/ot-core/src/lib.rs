//! Optimal transport with certificates: exact, entropic, Gaussian and semi-discrete.

pub mod barycenter;
pub mod gaussian;
pub mod semi_discrete;
