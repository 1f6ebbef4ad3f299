//! When no plan exists: which limits clash, and what would give a plan.

mod clashes;
mod easing;
mod evidence;
mod goals;
mod probe;
mod remedies;

pub use remedies::{Key, Remedy, remedies};

pub(crate) use clashes::{check, check_crossed_bounds};
pub(crate) use probe::can_be_met;
