//! `demix convert`.

use std::path::PathBuf;

use super::Outcome;
use super::anonymity::AnonymityArgs;
use super::input::InputArgs;
use super::montage::MontageArgs;
use crate::formats::{Format, Holds, plan};
use crate::pipeline::Part;
use crate::{Progress, Result};

#[derive(clap::Args)]
pub struct Options {
    /// The recording
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write it: .edf, .bdf, .csv, .tsv, .txt, .wav, .vhdr, .fif, .set, .mat or .npy
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    anonymity: AnonymityArgs,
    #[command(flatten)]
    montage: MontageArgs,
    #[command(flatten)]
    source: InputArgs,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let montage = options.montage.chosen(progress)?;
    let mut pipeline =
        options.source.open_for(Format::of_path(&options.output).ok(), &options.input, outcome, progress)?;
    plan(&[(Holds::Recording, Some(&options.output))], progress)?;
    pipeline.choices.analysis.montage = montage;
    let anonymity = options.anonymity.wish();
    outcome.wrote(Part::Cleaned.save(&pipeline, &options.output, anonymity.as_ref(), progress)?);
    outcome.anonymise(anonymity.as_ref(), &pipeline);
    Ok(())
}
