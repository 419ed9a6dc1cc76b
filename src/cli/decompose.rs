//! `demix decompose`.

use std::path::PathBuf;

use serde_json::json;

use super::cleaners::CleanerArgs;
use super::fit::FitArgs;
use super::input::InputArgs;
use super::{Outcome, describe};
use crate::formats::check_destination;
use crate::labels::ComponentLabel;
use crate::pipeline::Part;
use crate::pipeline::stages::LABELS;
use crate::{Progress, Result};

#[derive(clap::Args)]
pub struct Options {
    /// The recording
    #[arg(value_name = "IN")]
    input: PathBuf,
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
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    if let Some(output) = &options.output {
        check_destination(output, std::slice::from_ref(&options.input))?;
    }
    let mut pipeline = options.source.open_unrecorded(&options.input, outcome, progress)?;
    pipeline.choices.analysis.fit = options.fit.settings();
    pipeline.choices.analysis.interpolate_bad = false;
    options.cleaners.add_to(&mut pipeline, progress)?;
    pipeline.choices.analysis.cleaners.retain(|cleaner| cleaner.precedes_separation());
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
        list_labels(&pipeline.get(&LABELS, progress)?, outcome);
    }
    if let Some(output) = &options.output {
        outcome.wrote(Part::Components.of(&pipeline, progress)?.save(output, progress)?);
    }
    Ok(())
}

fn list_labels(labels: &[ComponentLabel], outcome: &mut Outcome) {
    outcome.say("\nComponent  Label          Confidence  Suggested  Reason");
    for (number, ComponentLabel { label, confidence, reason, suggested, .. }) in (1..).zip(labels) {
        let title = label.title();
        let advice = if *suggested { "remove" } else { "" };
        outcome.say(format!("{number:>9}  {title:13}  {:>9.0}%  {advice:9}  {reason}", 100.0 * confidence));
    }
    outcome.report(json!({ "labels": labels }));
}
