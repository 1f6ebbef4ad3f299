//! Solves the normal equations `A W A' y = r`, where `W` holds a weight for each column.

mod blocks;
mod chains;
mod couplings;
mod dense;
mod graph;
mod laplacian;
mod risk_rows;
mod system;
mod thin;
mod thinning;

pub(super) use system::{Normal, Slack};
