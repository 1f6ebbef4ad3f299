//! Scenario files, from what was typed to a checked problem.
