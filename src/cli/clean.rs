//! `demix clean`: one recording, a saved analysis again, or a batch.

use std::path::PathBuf;

use serde_json::json;

use super::anonymity::AnonymityArgs;
use super::fit::FitArgs;
use super::groups::{CleanerArgs, ExampleArgs, GroupArgs, StrengthArgs};
use super::imfs::ImfArgs;
use super::input::InputArgs;
use super::montage::MontageArgs;
use super::parsers::{one_of, time_span};
use super::reject::reject;
use super::report::ReportArgs;
use super::sharing::SharingArgs;
use super::spans::SpanArgs;
use super::{Outcome, describe};
use crate::batch::{Batch, Check, Row, Shard, describe_skipped, gather, has_checks};
use crate::derivative::Derivative;
use crate::error::{ensure, invalid};
use crate::formats::{Format, Holds, is_collection, plan};
use crate::pipeline::stages::QUALITY;
use crate::pipeline::{Analysis, Loaded, Part, Pipeline, Plan, Reject, SavedAnalysis, export};
use crate::report::Report;
use crate::{Cleaner, Progress, Rejection, Result, words};

#[derive(clap::Args)]
pub struct Options {
    /// A recording; several, a folder of them, or a BIDS dataset; or a saved analysis (.demix) to repeat
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// The cleaned recording, in the format that its extension names, or a folder for one or more
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What to subtract: auto (each artifact, in the way that harms least), none, or components such as 2,5,7-9, numbered as `decompose` and the
    /// window do, or all with some labels, such as eye,muscle. After PCA also common (the first component; common:2 for two) or individual (all the rest)
    #[arg(long, value_name = "auto|none|2,5", value_parser = reject)]
    reject: Option<Reject>,
    /// Subtract a component only within a span of seconds; may be repeated
    #[arg(long, value_name = "N,START,END", value_parser = within)]
    reject_within: Vec<(usize, [f64; 2])>,
    /// Subtract these components only where they occur, and in their artifact's band
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    reject_targeted: Vec<usize>,
    /// Let no cleaner change this span of seconds; may be repeated
    #[arg(long, value_name = "START,END", value_parser = time_span, allow_hyphen_values = true)]
    protect: Vec<(f64, f64)>,
    /// Also drop what the SVD reduction left out
    #[arg(long)]
    drop_remainder: bool,
    /// For MCG and ECG: estimate the rejected components again with the heartbeat's help
    #[arg(long)]
    refine: bool,
    /// Subtract the components as they are
    #[arg(long, conflicts_with = "refine")]
    no_refine: bool,
    /// Also write a report: .html, .pdf, or .json for its figures alone. In a batch give no name; each result gets one
    #[arg(long, value_name = "FILE")]
    report: Option<Option<PathBuf>>,
    /// Add each heartbeat of an MCG or ECG to the output as an event, such as "beat A"
    #[arg(long)]
    beat_events: bool,
    /// Fit several runs from one sitting together, so that a component's number means the same in each
    #[arg(long, conflicts_with = "ica")]
    together: bool,
    #[command(flatten)]
    anonymity: AnonymityArgs,
    #[command(flatten)]
    montage: MontageArgs,
    /// Take the steps and the fit's settings from a saved analysis, and fit afresh
    #[arg(long, value_name = "FILE.demix")]
    settings: Option<PathBuf>,
    /// The format to write into a folder [default: each input's own]
    #[arg(long, ignore_case = true, value_parser = one_of(&Format::ALL, |format| format.extension().into()))]
    format: Option<Format>,
    /// Clean only the K-th of N parts of a batch. The same command without this then writes the summary of all
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// In a batch, also clean the files that are done and unchanged
    #[arg(long)]
    redo: bool,
    #[command(flatten)]
    cleaners: CleanerArgs,
    #[command(flatten)]
    groups: GroupArgs,
    #[command(flatten)]
    strength: StrengthArgs,
    #[command(flatten)]
    examples: ExampleArgs,
    #[command(flatten)]
    spans: SpanArgs,
    #[command(flatten)]
    source: InputArgs,
    #[command(flatten)]
    fit: FitArgs,
    #[command(flatten)]
    imfs: ImfArgs,
    #[command(flatten)]
    quality: ReportArgs,
    #[command(flatten)]
    sharing: SharingArgs,
}

fn within(text: &str) -> Result<(usize, [f64; 2]), &'static str> {
    let (number, span) = text.split_once(',').ok_or("give a component, a start and an end, such as 1,10,12.5")?;
    Ok((number.trim().parse().map_err(|_| "the component must be a whole number")?, time_span(span)?.into()))
}

impl Options {
    /// What clap cannot check, since it depends on the kind of input.
    pub fn misuse(&self) -> Option<&'static str> {
        let names_numbers = matches!(&self.reject, Some(Reject::These(rejection)) if !rejection.is_empty())
            || matches!(&self.reject, Some(Reject::Labelled(chosen)) if !chosen.numbers.is_empty())
            || !self.reject_within.is_empty()
            || !self.reject_targeted.is_empty()
            || !self.imfs.modes_of_component.is_empty();
        let is_saved = self.repeats() || self.settings.is_some() || self.sharing.ica.is_some();
        let shares_components = self.together || self.sharing.ica.is_some();
        let finds = !(self.cleaners.remove.is_empty()
            && self.examples.remove_like.is_empty()
            && self.spans.separate.is_empty());
        if !self.chooses() && !self.imfs.are_given() && !finds && !is_saved {
            Some("say what to subtract with --reject auto, none, or a list such as 2,5")
        } else if names_numbers && !shares_components && (self.inputs.len() > 1 || is_collection(&self.inputs[0])) {
            Some(
                "component numbers mean something else in each file; with several files use --reject auto, --together or --ica",
            )
        } else if self.names_spans() && (self.inputs.len() > 1 || is_collection(&self.inputs[0])) {
            Some("a span means something else in each file; give spans for one file at a time")
        } else if !self.spans.separate.is_empty() && self.is_batch() {
            Some("--separate takes one recording and one output file")
        } else if self.source.has_annotation_files() && self.is_batch() {
            Some("--annotations takes one recording and one output file")
        } else if self.groups.are_given() && self.is_batch() {
            Some("group numbers mean something else in each file; give one recording and one output file")
        } else if self.sharing.save_ica.is_some() && self.is_batch() {
            Some("--save-ica takes one recording and one output file; for several runs use demix decompose")
        } else if self.shard.is_some() && (self.repeats() || !self.is_batch()) {
            Some("--shard takes several recordings or a folder of them, and a folder for the results")
        } else if self.together && self.inputs.len() == 1 && !is_collection(&self.inputs[0]) {
            Some("--together takes several recordings, or a folder of them")
        } else {
            None
        }
    }

    fn names_spans(&self) -> bool {
        !(self.protect.is_empty() && self.reject_within.is_empty() && self.examples.remove_like.is_empty())
            || self.strength.has_spans()
    }

    fn chooses(&self) -> bool {
        self.reject.is_some() || !self.reject_within.is_empty() || !self.reject_targeted.is_empty()
    }

    fn is_batch(&self) -> bool {
        let into_folder = self.output.is_dir() || self.output.to_string_lossy().ends_with(['/', '\\']);
        self.inputs.len() > 1 || is_collection(&self.inputs[0]) || into_folder
    }

    fn repeats(&self) -> bool {
        matches!(&self.inputs[..], [only] if SavedAnalysis::is_named(only))
    }

    /// From the options, or from a saved analysis. Mixing the two could not be told from a mistake.
    fn analysis(&self, saved: Option<Analysis>, progress: &Progress) -> Result<Analysis> {
        let own = Analysis { fit: self.fit.settings(), ..self.source.analysis(progress)? };
        ensure!(
            saved.is_none() || own == Analysis::default(),
            "a saved analysis decides the marks, steps and fit; leave those options out"
        );
        let mut analysis = saved.unwrap_or(own);
        analysis.rejection.drop_remainder |= self.drop_remainder;
        if self.reject.is_some() {
            analysis.clear_cleaners();
        }
        self.examples.add_to(&mut analysis.examples)?;
        self.strength.add_to(&mut analysis.strength);
        analysis.imfs.extend(self.imfs.of_channels());
        analysis.protected_s.extend(self.protect.iter().map(|&span_s| <[f64; 2]>::from(span_s)));
        analysis.montage = self.montage.chosen(progress)?.or(analysis.montage);
        self.quality.add_to(&mut analysis);
        Ok(analysis)
    }

    /// The same for one file and for each of a batch.
    fn plan(&self, as_json: bool, progress: &Progress) -> Result<Plan> {
        // Released JSON and reports describe the components beside an automatic cleaning.
        let describes_fit = self.reject.is_some() && (as_json || self.report.is_some() || self.quality.plots.is_some());
        Ok(Plan {
            cleaners: self.cleaners.remove.clone(),
            weights: self.sharing.given(progress)?,
            reject: self.reject.clone().or(self.chooses().then(|| Reject::These(Rejection::default()))),
            targeted: self.reject_targeted.clone(),
            within: self.reject_within.clone(),
            imfs: self.imfs.of_components(self.fit.settings().method),
            refine: (self.refine || self.no_refine).then_some(self.refine),
            wants_components: describes_fit || self.sharing.save_ica.is_some(),
        })
    }

    fn report_path(&self) -> Option<PathBuf> {
        self.report.clone().map(|path| path.unwrap_or_else(|| self.output.with_extension("html")))
    }
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let input = &options.inputs[0];
    let wanted = options.plan(outcome.as_json, progress)?;
    let mut pipeline = if options.repeats() {
        let mut saved = Pipeline::open(input, options.source.recording.as_deref(), progress)?;
        // Before its cleaners are switched off, so that the numbers are those that the window would show.
        if wanted.names_components() && wanted.weights.is_none() {
            saved.ensure_components(progress)?;
        }
        saved.with_analysis(options.analysis(Some(saved.analysis().clone()), progress)?)
    } else {
        let settings =
            options.settings.as_deref().map(|path| SavedAnalysis::read(path, &progress.guard())).transpose()?;
        let analysis = options.analysis(settings.map(|saved| saved.analysis.for_others()), progress)?;
        if options.is_batch() {
            return batch(options, analysis, wanted, outcome, progress);
        }
        Pipeline::new(Loaded::file(input, &options.source.read.options(), progress)?, analysis)
    };
    options.source.annotate(&mut pipeline, outcome, progress)?;
    let report_path = options.report_path();
    let outputs = [
        (Holds::Recording, Some(&options.output)),
        (Holds::Weights, options.sharing.save_ica.as_ref()),
        (Holds::Report, report_path.as_ref()),
        (Holds::Other, options.quality.averaged_beat.as_ref()),
    ];
    plan(&outputs, progress)?;
    describe::steps(&pipeline, outcome, progress)?;
    wanted.apply(&mut pipeline, progress)?;
    options.groups.decide(&mut pipeline, progress)?;
    options.spans.separate(&mut pipeline, outcome, progress)?;
    if pipeline.choices.fit.is_some() && !options.repeats() {
        describe::fit(&pipeline, outcome, progress)?;
    }
    describe::cleaning(&pipeline, outcome, progress)?;
    if options.beat_events {
        let quality = pipeline.get(&QUALITY, progress)?;
        ensure!(quality.is_cardiac, "--beat-events takes an MCG or an ECG");
        let annotations = &mut pipeline.choices.analysis.marks.annotations;
        annotations.extend(quality.beats_as_events(annotations));
    }
    let anonymity = options.anonymity.wish();
    let anonymity = anonymity.as_ref();
    outcome.wrote(export(&pipeline, Part::Cleaned, &options.output, anonymity, progress)?);
    options.sharing.save(&pipeline, anonymity, outcome, progress)?;
    // The cleaning of an MCG never ends without its verdict.
    let is_array = pipeline.analysis().cleaners.contains(&Cleaner::Environment);
    if options.report.is_some() || options.quality.are_given() || is_array {
        let report = Report::new(&pipeline, anonymity, progress)?;
        options.quality.deliver(report, report_path.as_ref(), outcome, progress)?;
    }
    outcome.anonymise(anonymity, &pipeline);
    Ok(())
}

fn batch(options: &Options, analysis: Analysis, plan: Plan, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let folder = options.output.clone();
    let read = options.source.read.options();
    ensure!(
        folder.is_dir() || Format::of_path(&folder).is_err(),
        "several files need a folder to go to, not {}",
        folder.display()
    );
    ensure!(options.imfs.modes_of_component.is_empty(), "--modes-of-component needs a file to write, not a folder");
    ensure!(
        !matches!(options.report, Some(Some(_))) && options.quality.plots.is_none(),
        "each file of a batch gets its own report; give --report without a name, and no --plots"
    );
    ensure!(
        options.quality.averaged_beat.is_none() && !options.beat_events,
        "--averaged-beat and --beat-events take one recording and one output file"
    );
    let mut batch = Batch {
        inputs: gather(&options.inputs)?,
        derivative: Derivative::of(&options.inputs, &folder),
        folder,
        format: options.format,
        read,
        analysis,
        plan,
        anonymity: options.anonymity.wish(),
        reports: options.report.is_some(),
        shard: options.shard.unwrap_or(Shard::WHOLE),
        redoes: options.redo,
    };
    if options.together {
        let mut first = Pipeline::new(Loaded::file(&batch.inputs[0], &batch.read, progress)?, batch.analysis.clone());
        first.choices.analysis.cleaners.extend(&batch.plan.cleaners);
        batch.plan.weights = Some(first.fit_with(&batch.inputs[1..], progress)?);
    }
    let rows = batch.run(progress)?;

    let skipped = if has_checks(&rows) { 0 } else { Check::TITLES.len() };
    let titles = [Check::TITLES, Row::TITLES].map(|titles| titles.map(String::from));
    let table = [titles].into_iter().chain(rows.iter().map(|row| [row.check_cells(), row.cells()]));
    let table = Vec::from_iter(table.map(|cells| cells.concat().split_off(skipped)));
    let width = |column: usize| table.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0);
    for cells in &table {
        outcome.say(String::from_iter((0..cells.len()).map(|k| format!("{:1$}  ", cells[k], width(k)))).trim_end());
    }
    outcome.lines.extend(describe_skipped(&rows).map(|line| line + " Give --redo to clean them again."));
    outcome.report(json!({ "results": batch.for_file(&rows) }));
    // One file for each process leaves no summary for parallel runs to fight over.
    let summary =
        (batch.inputs.len() > 1).then(|| batch.summarise(&rows, &progress.guard()).map(|file| outcome.wrote(file)));
    let failed = Vec::from_iter(rows.iter().filter(|row| row.error.is_some()).map(|row| row.input.as_str()));
    let all = words::count(rows.len(), "file");
    let uncleaned =
        (!failed.is_empty()).then(|| format!("{} of {all} could not be cleaned: {}", failed.len(), failed.join(", ")));
    let faults =
        Vec::from_iter(uncleaned.into_iter().chain(summary.and_then(Result::err).map(|error| error.to_string())));
    outcome.shortfall = (!faults.is_empty()).then(|| invalid!("{}", faults.join("; ")));
    if options.quality.require_pass && !rows.iter().all(Row::passes) {
        let passed = rows.iter().filter(|row| row.passes()).count();
        outcome.shortfall.get_or_insert(invalid!("a pass is required, and only {passed} of {} got one", rows.len()));
    }
    Ok(())
}
