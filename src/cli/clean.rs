//! `demix clean`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde_json::json;

use super::args::{FitArgs, ReadArgs};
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
    /// The components to subtract, numbered as `decompose` and the window do: none, or a list such as 2,5,7-9
    #[arg(long, value_name = "none|2,5", value_parser = numbers)]
    reject: BTreeSet<usize>,
    /// Also drop what the SVD reduction left out
    #[arg(long)]
    drop_remainder: bool,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    fit: FitArgs,
}

fn numbers(text: &str) -> Result<BTreeSet<usize>, String> {
    let mut numbers = BTreeSet::new();
    for part in text.split(',').filter(|_| !text.eq_ignore_ascii_case("none")) {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        match (first.trim().parse::<u16>(), last.trim().parse::<u16>()) {
            (Ok(first), Ok(last)) if first <= last => numbers.extend(usize::from(first)..=usize::from(last)),
            _ => return Err(format!("\"{part}\" is not a component number; write none, or a list such as 2,5,7-9")),
        }
    }
    Ok(numbers)
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    check_destination(&options.output, std::slice::from_ref(&options.input))?;
    let recording = options.read.open(&options.input, outcome, progress)?;
    let decomposition = decompose::fit(&recording, &options.fit.settings(), outcome, progress)?;
    let rejection = Rejection { components: options.reject.clone(), drop_remainder: options.drop_remainder };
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
