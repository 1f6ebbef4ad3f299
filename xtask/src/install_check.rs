//! Installs as a user would.

pub fn run() -> anyhow::Result<()> {
    anyhow::bail!("not written yet")
}
