//! The figures of Ekeland, Galichon and Henry.

use super::Experiment;

pub const EXPERIMENTS: &[Experiment] = &[];
