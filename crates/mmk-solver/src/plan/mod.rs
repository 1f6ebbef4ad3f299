//! Paths with their trades, and everything measured on them.

mod evaluate;
mod measure;
mod pairing;
mod status;

pub use measure::{Plan, Trade, Year};
pub use status::LimitStatus;

pub(crate) use measure::{Schedule, dates_per_task, scatter};
pub(crate) use pairing::paired_trades;
pub(crate) use status::{LIMIT_TOLERANCE, breach_unit};
