//! Reproduces the papers, runs the peer benchmarks and checks a release.

fn main() {}
