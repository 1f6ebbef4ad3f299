//! Random plans against Clarabel, drawn as in the planner's own tests.

#[path = "../../../crates/mmk-solver/tests/planning/random.rs"]
mod random;

pub fn check(seed: u64) -> anyhow::Result<()> {
    random::agrees_with_clarabel(seed)
        .map(drop)
        .map_err(anyhow::Error::msg)
}
