//! The `frontier` command.
