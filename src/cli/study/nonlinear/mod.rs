//! `demix study nonlinear`: the experiments of Li and Feng (2005), and which of their claims hold.

mod mixtures;
mod potentials;

use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;

use crate::cli::Outcome;
use crate::stats;
use crate::{Progress, Result};

#[derive(clap::Args)]
pub struct Options {
    /// The folder with TRAIN.mat of BCI Competition II, data set Ia. Without it, the real trials are skipped
    #[arg(long, value_name = "FOLDER")]
    bci2_ia: Option<PathBuf>,
    /// How many mixtures of each kind to simulate
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..))]
    mixtures: u16,
    /// How many times to draw six trials
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u16).range(1..))]
    draws: u16,
    /// Each seed gives other mixtures and draws
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

#[derive(Serialize)]
struct Claim {
    claim: String,
    holds: bool,
    evidence: String,
}

/// A lead in correlation of less than this counts as none.
const MIN_LEAD: f64 = 0.003;

impl Claim {
    /// That `ours` is above `rival`, both being correlations.
    fn leads(claim: impl Into<String>, ours: f64, rival: f64) -> Self {
        Self { claim: claim.into(), holds: ours > rival + MIN_LEAD, evidence: format!("{ours:.3} against {rival:.3}") }
    }
}

fn median(values: impl Iterator<Item = f64> + Clone) -> f64 {
    stats::lower_median(values.clone()).midpoint(stats::quantile(values, 0.5))
}

pub(in crate::cli) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    // Read first, so that a wrong folder does not cost the whole run.
    let recorded = options.bci2_ia.as_deref().map(|folder| potentials::recorded(folder, progress)).transpose()?;
    let mut claims = mixtures::run(options, outcome, progress)?;
    claims.extend(potentials::run(options, recorded, outcome, progress)?);
    outcome.say("\nThe paper's claims");
    for Claim { claim, holds, evidence } in &claims {
        outcome.say(format!("{:14} {claim}: {evidence}", if *holds { "Holds" } else { "Does not hold" }));
    }
    outcome.report(json!({ "claims": claims }));
    Ok(())
}
