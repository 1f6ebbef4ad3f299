//! The cases of Yannacopoulos's lecture.

use super::Experiment;

pub const EXPERIMENTS: &[Experiment] = &[];
