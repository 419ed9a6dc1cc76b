//! `demix clean`: one recording, a saved analysis again, or a batch.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::args::one_of;
use super::choice::{Choice, choice};
use super::fit::FitArgs;
use super::preprocess::{InputArgs, prepare};
use super::{Outcome, decompose};
use crate::analysis::{Analysis, Batch, Loaded, SavedAnalysis, export, gather};
use crate::error::{ensure, invalid};
use crate::formats::{Format, check_destination};
use crate::{Decomposition, Progress, Recording, Rejection, Result, Saved, words};

#[derive(clap::Args)]
pub struct Options {
    /// A recording; several, or a folder of them; or a saved analysis (.demix) to repeat
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The cleaned recording (.edf, .bdf, .csv, .tsv, .txt or .wav), or a folder for one or more
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What to subtract: auto (the suggestions), none, or components such as 2,5,7-9, numbered as `decompose` and the
    /// window do. After PCA also common (the first component; common:2 for two) or individual (all the rest)
    #[arg(long, value_name = "auto|none|2,5", value_parser = choice)]
    reject: Option<Choice>,
    /// Subtract a component only within a span of seconds; may be repeated
    #[arg(long, value_name = "N,START,END", value_parser = within)]
    reject_within: Vec<(usize, [f64; 2])>,
    /// Also drop what the SVD reduction left out
    #[arg(long)]
    drop_remainder: bool,
    /// Remove the patient's details and the start date from the output
    #[arg(long, alias = "anonymize")]
    anonymise: bool,
    /// Take the steps and the fit's settings from a saved analysis, and fit afresh
    #[arg(long, value_name = "FILE.demix")]
    settings: Option<PathBuf>,
    /// Where the recording of a saved analysis is now
    #[arg(long, value_name = "FILE")]
    recording: Option<PathBuf>,
    /// The format to write into a folder [default: each input's own]
    #[arg(long, ignore_case = true, value_parser = one_of(&Format::ALL, |format| format.extension().into()))]
    format: Option<Format>,
    #[command(flatten)]
    source: InputArgs,
    #[command(flatten)]
    fit: FitArgs,
}

fn within(text: &str) -> Result<(usize, [f64; 2]), &'static str> {
    let (number, span) = text.split_once(',').ok_or("give a component, a start and an end, such as 1,10,12.5")?;
    Ok((
        number.trim().parse().map_err(|_| "the component must be a whole number")?,
        super::preprocess::time_span(span)?.into(),
    ))
}

impl Options {
    /// What clap cannot check, since it depends on the kind of input.
    pub fn misuse(&self) -> Option<&'static str> {
        let names_numbers = matches!(&self.reject, Some(Choice::Numbers(numbers)) if !numbers.is_empty())
            || !self.reject_within.is_empty();
        if self.reject.is_none() && self.reject_within.is_empty() && !self.repeats() {
            Some("say what to subtract with --reject auto, none, or a list such as 2,5")
        } else if names_numbers && (self.inputs.len() > 1 || self.inputs[0].is_dir()) {
            Some("component numbers mean something else in each file; with several files use --reject auto")
        } else {
            None
        }
    }

    fn repeats(&self) -> bool {
        matches!(&self.inputs[..], [only] if SavedAnalysis::is_named(only))
    }

    /// From the options, or from a saved analysis. Mixing the two could not be told from a mistake.
    fn analysis(&self, saved: Option<Analysis>) -> Result<Analysis> {
        let own = Analysis { fit: self.fit.settings(), ..self.source.analysis()? };
        ensure!(
            saved.is_none() || own == Analysis::default(),
            "a saved analysis decides the marks, steps and fit; leave those options out"
        );
        let mut analysis = saved.unwrap_or(own);
        analysis.rejection.drop_remainder |= self.drop_remainder;
        Ok(analysis)
    }

    fn choose(&self, decomposition: &Decomposition, progress: &Progress) -> Result<Rejection> {
        let mut rejection = self
            .reject
            .as_ref()
            .map_or(Ok(Rejection::default()), |choice| choice.rejection(decomposition, progress))?;
        self.reject_within.iter().for_each(|&(number, span_s)| rejection.add_span(number, span_s));
        Ok(rejection)
    }
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let input = &options.inputs[0];
    if options.repeats() {
        return repeat(options, input, outcome, progress);
    }
    let settings = options.settings.as_deref().map(SavedAnalysis::read).transpose()?;
    let mut analysis = options.analysis(settings.map(|saved| saved.analysis.for_others()))?;
    if options.inputs.len() > 1
        || input.is_dir()
        || options.output.is_dir()
        || options.output.to_string_lossy().ends_with(['/', '\\'])
    {
        return batch(options, analysis, outcome, progress);
    }
    check_destination(&options.output, &options.inputs)?;
    let loaded = Loaded::file(input, &options.source.read.options(), progress)?;
    let prepared = prepare(&loaded.recording, &analysis, outcome, progress)?;
    let decomposition = decompose::fit(&prepared.recording, &analysis.fit, outcome, progress)?;
    let chosen = options.choose(&decomposition, progress)?;
    analysis.rejection =
        Rejection { drop_remainder: chosen.drop_remainder || analysis.rejection.drop_remainder, ..chosen };
    let result = analysis.finish(reject(&decomposition, &analysis.rejection, outcome)?)?;
    let record = SavedAnalysis::new(loaded.source, &analysis, Some((&decomposition, &analysis)));
    write(options, &result, record, outcome, progress)
}

fn write(
    options: &Options,
    result: &Recording,
    record: SavedAnalysis,
    outcome: &mut Outcome,
    progress: &Progress,
) -> Result<()> {
    let inputs: Vec<PathBuf> = options.inputs.iter().chain(&options.settings).cloned().collect();
    outcome.wrote(export(result, record, &options.output, options.anonymise, &inputs, progress)?);
    Ok(())
}

fn repeat(options: &Options, path: &Path, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    check_destination(&options.output, &options.inputs)?;
    let saved = SavedAnalysis::read(path)?;
    let mut analysis = options.analysis(Some(saved.analysis.clone()))?;
    let loaded = saved.recording.load(path, options.recording.as_deref(), progress)?;
    let (fitted, chooses) =
        (saved.restore(&loaded, progress)?, options.reject.is_some() || !options.reject_within.is_empty());
    let result = match &fitted {
        Some(fitted) => {
            let is_current = fitted.made_with.for_fit() == analysis.for_fit();
            ensure!(
                is_current,
                "its settings were changed after its components were made; open it in the window and separate again"
            );
            if chooses {
                analysis.rejection = options.choose(&fitted.decomposition, progress)?;
                analysis.rejection.drop_remainder |= options.drop_remainder;
            }
            reject(&fitted.decomposition, &analysis.rejection, outcome)?
        }
        None if chooses => {
            return Err(invalid!("it holds no components; clean the recording with --settings {}", path.display()));
        }
        None => prepare(&loaded.recording, &analysis, outcome, progress)?.recording,
    };
    let record =
        SavedAnalysis::new(loaded.source, &analysis, fitted.as_ref().map(|fitted| (&fitted.decomposition, &analysis)));
    write(options, &analysis.finish(result)?, record, outcome, progress)
}

fn batch(options: &Options, analysis: Analysis, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let (folder, read) = (options.output.clone(), options.source.read.options());
    ensure!(
        folder.is_dir() || Format::of_path(&folder).is_err(),
        "several files need a folder to go to, not {}",
        folder.display()
    );
    let batch = Batch {
        inputs: gather(&options.inputs)?,
        folder,
        format: options.format,
        read,
        analysis,
        anonymise: options.anonymise,
    };
    let rows = batch.run(&|decomposition, progress| options.choose(decomposition, progress), progress)?;

    let table: Vec<[String; 5]> = std::iter::once(crate::analysis::Row::TITLES.map(String::from))
        .chain(rows.iter().map(|row| row.cells()))
        .collect();
    let width = |column: usize| table.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0);
    for cells in &table {
        outcome.say(
            format!("{}{}", (0..4).map(|k| format!("{:1$}  ", cells[k], width(k))).collect::<String>(), cells[4])
                .trim_end(),
        );
    }
    outcome.report(json!({ "results": rows }));
    // One file for each process leaves no summary for parallel runs to fight over.
    if rows.len() > 1 {
        outcome.wrote(Saved { files: vec![batch.summarise(&rows)?], warnings: Vec::new() });
    }
    let failed = rows.iter().filter(|row| row.error.is_some()).count();
    outcome.shortfall =
        (failed > 0).then(|| invalid!("{failed} of {} could not be cleaned", words::count(rows.len(), "file")));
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
