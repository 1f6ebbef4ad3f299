//! The experiments of Gobet and Lage.

use super::Experiment;

pub const EXPERIMENTS: &[Experiment] = &[];
