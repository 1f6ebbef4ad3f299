//! Transport from a uniform box to weighted points.
