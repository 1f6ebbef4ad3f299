//! Tests of `ot-core` against closed forms, reference values and Clarabel.

mod barycenter;
mod exact;
mod faults;
mod line;
mod problems;
mod semi_discrete;
mod sinkhorn;
