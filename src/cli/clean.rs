//! `demix clean`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde_json::json;

use super::args::FitArgs;
use super::preprocess::InputArgs;
use super::{Outcome, decompose};
use crate::error::ensure;
use crate::formats::check_destination;
use crate::{Decomposition, Method, Progress, Recording, Rejection, Result};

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

#[derive(Clone)]
pub enum Choice {
    Numbers(BTreeSet<usize>),
    /// Each with the number of components that the common part has.
    Common(usize),
    Individual(usize),
}

impl Choice {
    pub fn rejection(&self, decomposition: &Decomposition) -> Result<Rejection> {
        let count = decomposition.count();
        let checked = |common: usize| {
            ensure!(decomposition.solver.method == Method::Pca, "the common and individual parts need --method pca");
            ensure!(common <= count, "the common part cannot have {common} components, since there are {count}");
            Ok(common)
        };
        Ok(match self {
            Self::Numbers(numbers) => Rejection::of(numbers.iter().copied()),
            Self::Common(common) => Rejection::common_part(checked(*common)?),
            Self::Individual(common) => Rejection::individual_part(checked(*common)?, count),
        })
    }
}

pub fn choice(text: &str) -> Result<Choice, String> {
    let (word, common) = text.split_once(':').unwrap_or((text, "1"));
    match (word.to_lowercase().as_str(), common.parse()) {
        ("common", Ok(common @ 1..)) => Ok(Choice::Common(common)),
        ("individual", Ok(common @ 1..)) => Ok(Choice::Individual(common)),
        _ => numbers(text).map(Choice::Numbers),
    }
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
    let recording = options.source.open(&options.input, outcome, progress)?;
    let decomposition = decompose::fit(&recording, &options.fit.settings(), outcome, progress)?;
    let mut rejection = options.reject.rejection(&decomposition)?;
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
