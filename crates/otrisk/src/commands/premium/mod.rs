//! The `premium` command.

use crate::shell::{Context, Failure, Output};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args, _: &Context) -> Result<Output, Failure> {
    unimplemented!()
}
