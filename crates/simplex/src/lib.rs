//! Checked probability vectors and projection on the simplex.
