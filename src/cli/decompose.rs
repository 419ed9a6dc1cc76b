//! `demix decompose`.

use std::path::PathBuf;

use serde_json::json;

use super::fit::FitArgs;
use super::groups::CleanerArgs;
use super::input::InputArgs;
use super::sharing::SharingArgs;
use super::{Outcome, describe};
use crate::error::ensure;
use crate::formats::{Holds, plan};
use crate::pipeline::stages::LABELS;
use crate::pipeline::{Part, Plan};
use crate::{Progress, Result};

#[derive(clap::Args)]
pub struct Options {
    /// The recording. Further ones are runs from the same sitting, which are fitted together with it
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// Where to write the components' time courses
    #[arg(short, long, value_name = "SOURCES")]
    output: Option<PathBuf>,
    /// Add each component's label to --json. The text always has them; they take as long as a small fit
    #[arg(long)]
    labels: bool,
    #[command(flatten)]
    cleaners: CleanerArgs,
    #[command(flatten)]
    source: InputArgs,
    #[command(flatten)]
    fit: FitArgs,
    #[command(flatten)]
    sharing: SharingArgs,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let mut weights = options.sharing.given(progress)?;
    // Further runs are read as the first is, so its options must be kept.
    let open = if options.inputs.len() > 1 { InputArgs::open_recording } else { InputArgs::open_unrecorded };
    let mut pipeline = open(&options.source, &options.inputs[0], outcome, progress)?;
    progress.guard().protect(&options.inputs);
    plan(
        &[(Holds::Recording, options.output.as_ref()), (Holds::Weights, options.sharing.save_ica.as_ref())],
        progress,
    )?;
    pipeline.choices.analysis.fit = options.fit.settings();
    pipeline.choices.analysis.interpolate_bad = false;
    Plan { cleaners: options.cleaners.remove.clone(), ..Plan::default() }.apply(&mut pipeline, progress)?;
    pipeline.choices.analysis.cleaners.retain(|cleaner| cleaner.precedes_separation());
    if options.inputs.len() > 1 {
        ensure!(weights.is_none(), "with --ica nothing is fitted, so give one recording");
        weights = Some(pipeline.fit_with(&options.inputs[1..], progress)?);
    }
    if let Some(weights) = &weights {
        pipeline.choices = pipeline.with_weights(weights, progress)?;
    }
    let decomposition = &pipeline.ensure_components(progress)?.decomposition;
    describe::fit(&pipeline, outcome, progress)?;
    outcome.say("\nComponent  Variance  Cumulative  Strongest in");
    let mut cumulative = 0.0;
    for (k, share) in decomposition.variance_shares().iter().enumerate() {
        let strongest = decomposition.recording.names(decomposition.strongest_channels(k).into_iter().take(3));
        cumulative += share;
        outcome.say(format!("{:>9}  {:>7.2}%  {:>9.2}%  {strongest}", k + 1, 100.0 * share, 100.0 * cumulative));
    }
    if options.labels || !outcome.as_json {
        let labels = pipeline.get(&LABELS, progress)?;
        outcome.say("");
        describe::labels(&labels, outcome);
        outcome.report(json!({ "labels": *labels }));
    }
    if let Some(output) = &options.output {
        outcome.wrote(Part::Components.save(&pipeline, output, None, progress)?);
    }
    options.sharing.save(&pipeline, None, outcome, progress)
}
