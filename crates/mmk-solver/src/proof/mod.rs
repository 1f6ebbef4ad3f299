//! The evidence that a plan is optimal, and the checker that judges it.

mod audit;
mod bound;
mod certificate;
mod plain;
mod prices;
mod solution;
#[cfg(test)]
mod tests;
mod verify;
mod worth;

pub use certificate::Certificate;
pub use prices::{Prices, RiskFloor, YearPrices};
pub use solution::Solution;
pub use verify::{lower_bound, verify};

pub(crate) use certificate::relative_gap;
pub(crate) use prices::RangeEnd;
