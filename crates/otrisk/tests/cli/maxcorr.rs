//! The `maxcorr` command.
