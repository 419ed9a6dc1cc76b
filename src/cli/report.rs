//! `demix report`, and the options of a report that `demix clean` shares.

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::anonymity::AnonymityArgs;
use super::describe;
use super::input::InputArgs;
use super::parsers::one_of;
use crate::error::invalid;
use crate::formats::{Holds, plan};
use crate::pipeline::{Analysis, Choices};
use crate::quality::{Cursors, Figure, Limits, Measure, Overall, Verdict};
use crate::report::Report;
use crate::{Modality, Progress, Result};

#[derive(clap::Args)]
pub struct Options {
    /// A saved analysis (.demix), such as the one beside each export; or a recording, to judge it as it is
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write the report: .html, .pdf, or .json for the figures alone
    #[arg(short, long, value_name = "REPORT")]
    output: Option<PathBuf>,
    /// The kind of a recording that is judged as it is [default: guessed from names and units]
    #[arg(long, ignore_case = true, value_parser = one_of(&Modality::ALL, |m| m.label().to_lowercase()))]
    modality: Option<Modality>,
    #[command(flatten)]
    anonymity: AnonymityArgs,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    source: InputArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Quality")]
pub struct ReportArgs {
    /// Set a figure's limit, such as qrs_kept=2, or switch it off with snr=none; may be repeated
    #[arg(long, value_name = "KEY=LIMIT", value_parser = limit)]
    limit: Vec<(Measure, Option<f64>)>,
    /// Add the heartbeats or blinks near these times in seconds
    #[arg(long, value_name = "S,...", value_delimiter = ',', value_parser = time)]
    add_beats: Vec<f64>,
    /// Leave out those near these times
    #[arg(long, value_name = "S,...", value_delimiter = ',', value_parser = time)]
    drop_beats: Vec<f64>,
    /// Write each of the report's plots into this folder, as SVG
    #[arg(long, value_name = "FOLDER")]
    pub plots: Option<PathBuf>,
    /// Write every sensor's averaged heartbeat after the cleaning, as CSV
    #[arg(long, value_name = "FILE.csv")]
    pub averaged_beat: Option<PathBuf>,
    /// Put the cursors for P onset, QRS onset, QRS end and T end at these milliseconds from the R peak
    #[arg(long, value_name = "MS,MS,MS,MS", value_parser = cursors, allow_hyphen_values = true)]
    cursors: Option<Cursors>,
    /// Who made the report
    #[arg(long, value_name = "NAME")]
    operator: Option<String>,
    /// A comment for the report
    #[arg(long, value_name = "TEXT")]
    comment: Option<String>,
    /// End with status 1 unless the verdict on a heart is a pass
    #[arg(long)]
    pub require_pass: bool,
}

fn cursors(text: &str) -> Result<Cursors, &'static str> {
    let times_s = text.split(',').map(|ms| time(ms).map(|ms| ms / 1000.0)).collect::<Result<Vec<f64>, _>>()?;
    let times_s = <[f64; 4]>::try_from(times_s).ok().filter(|own| own.is_sorted());
    times_s.map(|own| Cursors(own.map(Some))).ok_or("give four times in their order, such as -200,-45,50,350")
}

fn time(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite()).ok_or("give a number")
}

fn limit(text: &str) -> Result<(Measure, Option<f64>), String> {
    let (key, value) = text.split_once('=').ok_or("give a figure and its limit, such as qrs_kept=2")?;
    let keys = || Measure::ALL.iter().map(|measure| measure.key()).collect::<Vec<_>>().join(", ");
    let measure = Measure::ALL
        .iter()
        .find(|measure| measure.key() == key)
        .ok_or_else(|| format!("the figures are {}", keys()))?;
    Ok((*measure, if value == "none" { None } else { Some(time(value)?) }))
}

impl ReportArgs {
    pub fn add_to(&self, analysis: &mut Analysis) {
        self.limit.iter().for_each(|&(measure, limit)| analysis.limits.set(measure, limit));
        analysis.corrections.added_s.extend(&self.add_beats);
        analysis.corrections.dropped_s.extend(&self.drop_beats);
        analysis.cursors = self.cursors.or(analysis.cursors);
        self.comment.iter().for_each(|comment| analysis.patient_file.note.clone_from(comment));
    }

    /// Whether any of them takes a report to be made.
    pub fn are_given(&self) -> bool {
        self.plots.is_some() || self.averaged_beat.is_some() || self.require_pass
    }

    /// Prints the figures, and writes what was asked for.
    pub(super) fn deliver(
        &self,
        mut report: Report,
        output: Option<&PathBuf>,
        outcome: &mut Outcome,
        progress: &Progress,
    ) -> Result<()> {
        report.operator = self.operator.clone().unwrap_or_default();
        outcome.lines.extend(report.judgement.as_ref().map(|own| format!("\nVerdict: {}", own.describe())));
        let news =
            report.notes().iter().filter(|note| !outcome.warnings.contains(note)).cloned().chain(report.leak_warning());
        let harm = report.harm_warnings().into_iter().filter(|warning| !outcome.warnings.contains(warning));
        outcome.warn(&news.chain(harm).collect::<Vec<_>>());
        if let Some(quality) = &report.quality {
            outcome.say(format!(
                "\n{:22}  {:>15}  {:10}  Measured with {}",
                "Figure",
                "Value",
                "Limit",
                quality.describe_events()
            ));
            outcome.lines.extend(quality.figures.iter().map(|figure| row(figure, &report.limits)));
            outcome
                .lines
                .extend(quality.describe_groups().map(|groups| format!("\nBeats: {groups}. Group A is above")));
            for group in quality.groups.iter().skip(1) {
                outcome.say(format!("\n{}", group.title()));
                outcome.lines.extend(group.figures.iter().map(|figure| row(figure, &report.limits)));
            }
            outcome.lines.extend(report.cursors.map(|cursors| cursors.describe()));
            outcome.say(format!("{}\n", Limits::CAVEAT));
        }
        outcome.report(json!({ "quality": report.quality_json() }));
        if let Some(path) = output {
            outcome.wrote(report.save(path, &progress.guard())?);
        }
        if let Some(path) = &self.averaged_beat {
            outcome.wrote(report.save_averaged_beat(path, &progress.guard())?);
        }
        let verdict = report.judgement.as_ref().map(|judgement| judgement.verdict);
        verdict.inspect(|verdict| outcome.report(json!({ "verdict": verdict })));
        if self.require_pass && verdict != Some(Overall::Pass) {
            let said = verdict.map_or("given only for a heart".into(), |own| own.title().to_lowercase());
            outcome.shortfall = Some(invalid!("a pass is required, and the verdict is {said}"));
        }
        if let Some(folder) = &self.plots {
            outcome.wrote(report.save_plots(folder, &progress.guard())?);
        }
        Ok(())
    }
}

fn row(figure: &Figure, limits: &Limits) -> String {
    let measure = figure.measure;
    let limit = figure.describe_limit(limits);
    let verdict = Some(figure.verdict(limits)).filter(|&verdict| verdict != Verdict::NoLimit);
    let verdict = verdict.map_or("", Verdict::describe);
    format!("{:22}  {:>15}  {limit:10}  {verdict}", measure.title(), figure.describe()).trim_end().into()
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let mut pipeline = options.source.open(&options.input, outcome, progress)?;
    plan(&[(Holds::Report, options.output.as_ref()), (Holds::Other, options.report.averaged_beat.as_ref())], progress)?;
    let Choices { analysis, fit } = &mut pipeline.choices;
    if fit.is_none() {
        analysis.fit.modality = options.modality.or(analysis.fit.modality);
    }
    options.report.add_to(analysis);
    describe::cleaning(&pipeline, outcome, progress)?;
    let anonymity = options.anonymity.wish();
    options.report.deliver(
        Report::new(&pipeline, anonymity.as_ref(), progress)?,
        options.output.as_ref(),
        outcome,
        progress,
    )?;
    outcome.anonymise(anonymity.as_ref(), &pipeline);
    Ok(())
}
