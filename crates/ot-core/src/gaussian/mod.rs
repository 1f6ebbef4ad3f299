//! Transport between Gaussian laws.
