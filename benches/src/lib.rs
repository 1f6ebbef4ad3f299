//! Criterion benchmarks and the peers' scripts.
