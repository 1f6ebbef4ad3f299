//! Symmetric matrices.
