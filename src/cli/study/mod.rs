//! `demix study`: the papers' experiments, each with its baselines.

mod classify;
mod nonlinear;

use super::Outcome;
use crate::{Progress, Result};

#[derive(clap::Subcommand)]
pub enum Study {
    /// Li and Feng: MISEP and NLFA on nonlinear mixtures, and evoked potentials from six trials
    Nonlinear(nonlinear::Options),
    /// Fukuda, Tsuji and Kaneko: the LLGMN and the neural filter against other networks
    Classify(Box<classify::Options>),
}

pub(super) fn run(study: &Study, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    match study {
        Study::Nonlinear(options) => nonlinear::run(options, outcome, progress),
        Study::Classify(options) => classify::run(options, outcome, progress),
    }
}
