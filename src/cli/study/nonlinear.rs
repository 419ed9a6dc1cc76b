//! `demix study nonlinear`.

use crate::cli::Outcome;
use crate::{Progress, Result};

#[derive(clap::Args)]
pub struct Options {}

pub(in crate::cli) fn run(_: &Options, _: &mut Outcome, _: &Progress) -> Result<()> {
    Err(crate::error::invalid!("this command is not built yet"))
}
