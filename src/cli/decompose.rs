//! `demix decompose`.

use std::path::PathBuf;

use serde_json::json;

use super::figures::{FigureArgs, path_in};
use super::fit::FitArgs;
use super::groups::CleanerArgs;
use super::input::InputArgs;
use super::sharing::SharingArgs;
use super::{Outcome, describe};
use crate::error::ensure;
use crate::figures::{Figure, Signal};
use crate::formats::{Holds, plan, save_table};
use crate::pipeline::stages::{LABELS, REDUCTION};
use crate::pipeline::{Part, Pipeline, Plan};
use crate::sound::save_audible;
use crate::{Decomposition, Progress, Result, Saved};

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
    /// Write the covariance, the eigenvalues, the matrices and each component's kurtosis into this folder, as CSV
    #[arg(long, value_name = "FOLDER")]
    tables: Option<PathBuf>,
    /// Write each component into this folder, as a WAV to listen to
    #[arg(long, value_name = "FOLDER")]
    sounds: Option<PathBuf>,
    /// Add a scatter plot of two channels or components, such as Fp1,Fp2 or IC1,IC2, to the figures
    #[arg(long, value_name = "X,Y", value_parser = two_names, requires = "figures")]
    scatter: Vec<[String; 2]>,
    #[command(flatten)]
    cleaners: CleanerArgs,
    #[command(flatten)]
    source: InputArgs,
    #[command(flatten)]
    fit: FitArgs,
    #[command(flatten)]
    sharing: SharingArgs,
    #[command(flatten)]
    figures: FigureArgs,
}

fn two_names(text: &str) -> Result<[String; 2], &'static str> {
    text.split_once(',').map(|(x, y)| [x.into(), y.into()]).ok_or("give two names, such as Fp1,Fp2")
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
    save_tables_and_sounds(options, decomposition, outcome, progress)?;
    let figures = || figures(options, &pipeline, decomposition, progress);
    options.figures.save(&pipeline.loaded.recording, figures, outcome, progress)?;
    options.sharing.save(&pipeline, None, outcome, progress)
}

fn save_tables_and_sounds(
    options: &Options,
    fit: &Decomposition,
    outcome: &mut Outcome,
    progress: &Progress,
) -> Result<()> {
    if let Some(folder) = &options.tables {
        for table in fit.tables(progress)? {
            let path = path_in(folder, &table.title, "csv")?;
            save_table(&path, &progress.guard(), table.cells())?;
            outcome.wrote(Saved { files: vec![path], warnings: Vec::new() });
        }
    }
    if let Some(folder) = &options.sounds {
        for (index, channel) in fit.components.channels.iter().enumerate() {
            let path = path_in(folder, &channel.name, "wav")?;
            let mut saved = save_audible(&fit.components, index, fit.components.span_s().start, &path, progress)?;
            saved.warnings.retain(|warning| !outcome.warnings.contains(warning));
            outcome.wrote(saved);
        }
    }
    Ok(())
}

fn figures(options: &Options, pipeline: &Pipeline, fit: &Decomposition, progress: &Progress) -> Result<Vec<Figure>> {
    let reduction = pipeline.get(&REDUCTION, progress)?;
    let mut figures = vec![
        Figure::of_singular_values(&reduction.subspace, fit.count(), reduction.highpass_hz),
        Figure::of_components(fit, |_| false, &fit.components, &options.figures.span_s(&fit.components)?),
    ];
    figures.extend(fit.tables(progress)?.iter().map(Figure::of_table));
    match Figure::of_topomaps(fit, 0..fit.count()) {
        Some(maps) => figures.push(maps),
        None => figures.extend((0..fit.count()).map(|index| Figure::of_weights(fit, index))),
    }
    for [x, y] in &options.scatter {
        let signals = [Signal::named(x, fit)?, Signal::named(y, fit)?];
        figures.push(Figure::of_scatter(&fit.recording, Some(fit), signals, progress)?);
    }
    Ok(figures)
}
