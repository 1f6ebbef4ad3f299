//! The made-up example books and scenarios that are embedded in the binary.
