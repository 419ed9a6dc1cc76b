//! `demix convert`.

use std::path::PathBuf;

use super::Outcome;
use super::input::InputArgs;
use crate::formats::check_destination;
use crate::{Progress, Result};

#[derive(clap::Args)]
pub struct Options {
    /// The recording
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write it: .edf, .bdf, .csv, .tsv, .txt, .wav, .vhdr, .fif, .set, .mat or .npy
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Remove the patient's details and the start date from the output
    #[arg(long, alias = "anonymize")]
    anonymise: bool,
    #[command(flatten)]
    source: InputArgs,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    check_destination(&options.output, std::slice::from_ref(&options.input))?;
    let result = options.source.open_unrecorded(&options.input, outcome, progress)?.output(progress)?.after;
    outcome.wrote(if options.anonymise { result.anonymised() } else { result }.save(&options.output, progress)?);
    Ok(())
}
