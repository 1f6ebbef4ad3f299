//! The method for limits and convex risk: an interior-point method on the layered network.

mod block;
mod breach;
mod converge;
mod face;
mod interior;
mod model;
mod newton;
mod normal;
mod optimise;
mod pricing;
mod program;
mod risk_model;
mod rounds;
mod warm;
mod wide;

pub(crate) use breach::{Breach, Detail, least_breach, least_relief};
pub(crate) use interior::Manner;
pub(crate) use optimise::{optimise, wants_hint};
pub(crate) use warm::Warm;
