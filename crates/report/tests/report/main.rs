//! Tests of the public interface.

mod charts;
mod tables;
