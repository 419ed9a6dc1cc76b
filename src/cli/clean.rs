//! `demix clean`.

use std::path::PathBuf;

use serde_json::json;

use super::args::FitArgs;
use super::choice::{Choice, choice};
use super::preprocess::InputArgs;
use super::{Outcome, decompose};
use crate::formats::check_destination;
use crate::{Decomposition, Progress, Recording, Rejection, Result};

#[derive(clap::Args)]
pub struct Options {
    /// The recording
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write the cleaned recording: .edf, .bdf, .csv, .tsv, .txt or .wav
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What to subtract: none, or components such as 2,5,7-9, numbered as `decompose` and the window do. After PCA
    /// also common (the first component; common:2 for two) or individual (all the rest)
    #[arg(long, value_name = "none|2,5", value_parser = choice)]
    reject: Choice,
    /// Also drop what the SVD reduction left out
    #[arg(long)]
    drop_remainder: bool,
    #[command(flatten)]
    source: InputArgs,
    #[command(flatten)]
    fit: FitArgs,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    check_destination(&options.output, std::slice::from_ref(&options.input))?;
    let recording = options.source.open(&options.input, outcome, progress)?;
    let decomposition = decompose::fit(&recording, &options.fit.settings(), outcome, progress)?;
    let mut rejection = options.reject.rejection(&decomposition, progress)?;
    rejection.drop_remainder |= options.drop_remainder;
    let cleaned = reject(&decomposition, &rejection, outcome)?;
    outcome.wrote(cleaned.save(&options.output, progress)?);
    Ok(())
}

pub(super) fn reject(decomposition: &Decomposition, rejection: &Rejection, outcome: &mut Outcome) -> Result<Recording> {
    let cleaned = decomposition.clean(rejection)?;
    let share = decomposition.removed_share(rejection);
    outcome.say(format!("Rejected {}: {:.1}% of the variance", rejection.describe(), 100.0 * share));
    outcome.report(
        json!({ "rejected": rejection.components, "drop_remainder": rejection.drop_remainder, "removed_share": share }),
    );
    Ok(cleaned)
}
