//! The method for plans by borrower.
//!
//! A borrower's range is cut into slices, each of which is held or not in each year. Given prices
//! for the few rows that tie borrowers together, a slice's best choice takes one pass through the
//! years. Slices that would choose alike are merged into clusters, and a small master problem over
//! the clusters gives a plan and new prices. Where the prices split a cluster's slices it is split,
//! and the method ends when no slice would choose otherwise than its cluster does.
//!
//! Here a *year* counts from the first decided one, and costs are in units of the problem's scale.

mod answer;
mod assemble;
mod book;
mod checking;
mod clusters;
mod gather;
mod lanes;
mod lead;
mod master;
mod order;
mod pricing;
mod scenarios;
mod search;
mod slices;
mod stages;

pub(crate) use lead::Lead;
pub(crate) use stages::{least_breach, optimise};
