//! Random problems.

pub fn check(_seed: u64) -> anyhow::Result<()> {
    anyhow::bail!("not written yet")
}
