//! Decisions under several models: Frechet utilities, risk measures, discounting and CAT bonds.
