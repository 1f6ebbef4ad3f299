//! Random plans against Clarabel, drawn as in the planner's own tests.

use otrisk_benches::random_plans::agrees_with_clarabel;

pub fn check(seed: u64) -> anyhow::Result<()> {
    agrees_with_clarabel(seed)
        .map(drop)
        .map_err(anyhow::Error::msg)
}
