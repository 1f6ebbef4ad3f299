//! The `transport` command.
