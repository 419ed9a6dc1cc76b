//! `demix decompose`, and the account of a fit that other commands share.

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::fit::FitArgs;
use super::preprocess::InputArgs;
use crate::analysis::Reduction;
use crate::formats::check_destination;
use crate::labels::Assessment;
use crate::linalg::to_rows;
use crate::separation::Unmixing;
use crate::{Decomposition, FitSettings, Progress, Recording, Result, words};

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
    source: InputArgs,
    #[command(flatten)]
    fit: FitArgs,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    if let Some(output) = &options.output {
        check_destination(output, std::slice::from_ref(&options.input))?;
    }
    let recording = options.source.open(&options.input, outcome, progress)?;
    let decomposition = fit(&recording, &options.fit.settings(), outcome, progress)?;
    outcome.say("\nComponent  Variance  Cumulative  Strongest in");
    let mut cumulative = 0.0;
    for (k, share) in decomposition.variance_shares().iter().enumerate() {
        let strongest = decomposition.recording.names(decomposition.strongest_channels(k).into_iter().take(3));
        cumulative += share;
        outcome.say(format!("{:>9}  {:>7.2}%  {:>9.2}%  {strongest}", k + 1, 100.0 * share, 100.0 * cumulative));
    }
    if options.labels || !outcome.as_json {
        list_labels(&decomposition.assess(progress)?, outcome);
    }
    if let Some(output) = &options.output {
        outcome.wrote(decomposition.components().save(output, progress)?);
    }
    Ok(())
}

fn list_labels(assessments: &[Assessment], outcome: &mut Outcome) {
    outcome.say("\nComponent  Label          Confidence  Suggested  Reason");
    for (number, Assessment { label, confidence, reason, suggested }) in (1..).zip(assessments) {
        let (title, advice) = (label.title(), if *suggested { "remove" } else { "" });
        outcome.say(format!("{number:>9}  {title:13}  {:>9.0}%  {advice:9}  {reason}", 100.0 * confidence));
    }
    outcome.report(json!({ "labels": assessments }));
}

pub(super) fn fit(
    recording: &Recording,
    settings: &FitSettings,
    outcome: &mut Outcome,
    progress: &Progress,
) -> Result<Decomposition> {
    let reduction = Reduction::run(recording, settings, progress)?;
    let decomposition = Decomposition::from_reduction(&reduction, settings, progress)?;
    let (subspace, fitted) = (&reduction.subspace, &reduction.selection.fitted);
    outcome.warn(decomposition.notes());
    outcome.say(format!(
        "SVD reduced {} {} channels of rank {} to {}, keeping {:.1}% of the variance",
        fitted.len(),
        reduction.modality.label(),
        subspace.rank,
        words::count(decomposition.count(), "component"),
        100.0 * subspace.kept_share(decomposition.count())
    ));
    outcome.say(decomposition.describe());
    outcome.report(json!({
        "method": decomposition.solver.method,
        "modality": decomposition.modality,
        "fit_highpass_hz": decomposition.highpass_hz,
        "channels": fitted.iter().map(|&index| &recording.channels[index].name).collect::<Vec<_>>(),
        "samples": subspace.samples,
        "rank": subspace.rank,
        "components": decomposition.count(),
        "converged": decomposition.convergence.converged,
        "iterations": decomposition.convergence.iterations,
        "residual": decomposition.convergence.residual,
        "singular_values": subspace.singular_values(),
        "variance_shares": decomposition.variance_shares(),
    }));
    let Unmixing { filters, patterns, .. } = &decomposition.unmixing;
    let matrices = json!({ "unmixing": to_rows(filters), "mixing": to_rows(patterns) });
    // A script must not take an approximation for the way to the components.
    outcome.report(if decomposition.is_linear() { matrices } else { json!({ "linear_approximation": matrices }) });
    if let Some(curves) = (0..fitted.len()).map(|place| decomposition.sensor_curve(place)).collect::<Option<Vec<_>>>() {
        outcome.report(json!({ "sensor_curves": curves }));
    }
    Ok(decomposition)
}
