//! Tests of `ot-core` against closed forms, reference values and Clarabel.

mod barycenter;
mod semi_discrete;
