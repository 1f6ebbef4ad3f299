//! The `plan` command.
