//! The options for marks and preprocessing, and reading an input with them.

use std::path::{Path, PathBuf};

use super::Outcome;
use super::describe;
use super::parsers::positive;
use super::parsers::{span, time_span};
use super::read::ReadArgs;
use crate::cleaning::EmptyRoom;
use crate::error::ensure;
use crate::formats::{Format, Opening, read_positions};
use crate::pipeline::{Analysis, ListedStep, Loaded, Marks, Pipeline, SavedAnalysis};
use crate::{Annotation, ChannelKind, Filter, Progress, Result, Step};

#[derive(clap::Args)]
#[command(next_help_heading = "Preprocessing, applied in this order and kept in the output")]
pub struct StepArgs {
    /// Draw a line through each stimulation pulse, FROM and TO in seconds from the event; may be repeated
    #[arg(long, value_name = "EVENT,FROM,TO", value_parser = bridge)]
    bridge: Vec<Step>,
    /// Keep only these channels
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    keep: Option<Vec<String>>,
    /// Keep this span of seconds; leave END out to keep the rest
    #[arg(long, value_name = "START,END", value_parser = span, allow_hyphen_values = true)]
    crop: Option<(f64, f64)>,
    /// Add the electrode that the EEG was recorded against, which --reference then gives its signal
    #[arg(long, value_name = "NAME")]
    add_reference: Option<String>,
    /// Re-reference the EEG to the average, or to the mean of the named channels
    #[arg(long, value_name = "average|NAME,...", value_delimiter = ',')]
    reference: Option<Vec<String>>,
    /// Remove mains hum and its harmonics; auto finds 50 or 60 Hz, also where a wrong clock has moved it
    #[arg(long, value_name = "auto|HZ", value_parser = notch)]
    notch: Option<Filter>,
    /// Remove offsets and drift below this frequency
    #[arg(long, value_name = "HZ", value_parser = positive)]
    highpass: Option<f64>,
    /// Remove what is above this frequency
    #[arg(long, value_name = "HZ", value_parser = positive)]
    lowpass: Option<f64>,
    /// Keep this band
    #[arg(long, value_name = "LOW,HIGH", value_parser = band)]
    bandpass: Option<(f64, f64)>,
    /// Remove this band; may be repeated
    #[arg(long, value_name = "LOW,HIGH", value_parser = band)]
    bandstop: Vec<(f64, f64)>,
    /// Bring every channel to this rate
    #[arg(long, value_name = "HZ", value_parser = positive)]
    resample: Option<f64>,
}

fn band(text: &str) -> Result<(f64, f64), &'static str> {
    span(text)
        .ok()
        .filter(|&(low, high)| low > 0.0 && high < f64::MAX)
        .ok_or("give two frequencies above 0, such as 1,40")
}

fn bridge(text: &str) -> Result<Step, &'static str> {
    let (comma, _) = text.rmatch_indices(',').nth(1).ok_or("give an event and two times, such as stim,-0.002,0.006")?;
    let (from_s, to_s) = span(&text[comma + 1..])?;
    Ok(Step::Bridge(text[..comma].into(), from_s, to_s))
}

fn notch(text: &str) -> Result<Filter, &'static str> {
    if text.eq_ignore_ascii_case("auto") { Ok(None) } else { positive(text).map(Some) }.map(Filter::Notch)
}

impl StepArgs {
    fn steps(&self) -> Vec<Step> {
        let is_average = |labels: &[String]| matches!(labels, [only] if only.eq_ignore_ascii_case("average"));
        let filters =
            [self.notch, self.highpass.map(Filter::HighPass), self.lowpass.map(Filter::LowPass)].into_iter().flatten();
        let filters = filters
            .chain(self.bandpass.map(|(low, high)| Filter::BandPass(low, high)))
            .chain(self.bandstop.iter().map(|&(low, high)| Filter::BandStop(low, high)));
        let first = [
            self.keep.clone().map(Step::Keep),
            self.crop.map(|(start_s, end_s)| Step::Crop(start_s, end_s)),
            self.add_reference.clone().map(Step::AddReference),
            self.reference.clone().map(|labels| Step::Reference(if is_average(&labels) { Vec::new() } else { labels })),
        ];
        let first = self.bridge.iter().cloned().chain(first.into_iter().flatten());
        first.chain(filters.map(Step::Filter)).chain(self.resample.map(Step::Resample)).collect()
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Marks and positions")]
struct MarkArgs {
    /// Say what channels measure: eeg, meg, mcg, eog, ecg, emg, unspecified, trigger or auxiliary; may be repeated
    #[arg(long, value_name = "NAME,...=KIND", value_parser = kind_of_channels)]
    kind: Vec<(Vec<String>, ChannelKind)>,
    /// Leave these channels out of the fit and of an average reference
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    bad_channels: Vec<String>,
    /// Use these channels although the file or Demix calls them bad
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    good_channels: Vec<String>,
    /// Give two electrodes that were plugged into each other's inputs their own signals back; may be repeated
    #[arg(long, value_name = "NAME,NAME", value_parser = pair)]
    swap: Vec<[String; 2]>,
    /// Give a channel another name, which also gives its kind and its position; may be repeated
    #[arg(long, value_name = "OLD=NEW", value_parser = new_name)]
    rename: Vec<[String; 2]>,
    /// Leave this span of seconds out of the fit, keep it from spreading through the filters, and annotate it; may be repeated
    #[arg(long, value_name = "START,END", value_parser = time_span, allow_hyphen_values = true)]
    bad_span: Vec<(f64, f64)>,
    /// Add an annotation; may be repeated
    #[arg(long, value_name = "START,END,TEXT", value_parser = annotation, allow_hyphen_values = true)]
    annotate: Vec<Annotation>,
    /// Add the annotations of another file, such as a hypnogram, by its own start time; may be repeated
    #[arg(long = "annotations", value_name = "FILE")]
    annotation_files: Vec<PathBuf>,
    /// Rebuild the bad EEG electrodes or MCG sensors from the others, after cleaning
    #[arg(long)]
    interpolate: bool,
    /// Sensor positions: .locs, .ced, .sfp, .elc, or a table with name, x, y and z, and for MCG perhaps nx, ny and nz
    #[arg(long, value_name = "FILE")]
    positions: Option<PathBuf>,
    /// For an MCG: a run of the same array without a patient, which shows the room's fields and each sensor's noise
    #[arg(long, value_name = "FILE")]
    empty_room: Option<PathBuf>,
}

fn kind_of_channels(text: &str) -> Result<(Vec<String>, ChannelKind), String> {
    let (labels, name) = text.rsplit_once('=').ok_or("give names and a kind, such as X1,X2=eog")?;
    let labelled = ChannelKind::ALL.into_iter().find(|kind| kind.label().eq_ignore_ascii_case(name.trim()));
    let kinds = ChannelKind::ALL.map(|kind| kind.label().to_lowercase()).join(", ");
    let kind = labelled.or(ChannelKind::named(name)).ok_or(format!("the kinds are {kinds}"))?;
    Ok((labels.split(',').map(|label| label.trim().into()).collect(), kind))
}

fn pair(text: &str) -> Result<[String; 2], &'static str> {
    Vec::from_iter(text.split(',').map(|label| label.trim().into()))
        .try_into()
        .map_err(|_| "give two names, such as F3,O1")
}

fn new_name(text: &str) -> Result<[String; 2], &'static str> {
    let names = text.rsplit_once('=').map(|(old, new)| [old, new].map(|name| name.trim().to_owned()));
    names.filter(|names| !names.contains(&String::new())).ok_or("give the old name and the new, such as X1=ECG")
}

fn annotation(text: &str) -> Result<Annotation, &'static str> {
    let (comma, _) = text.match_indices(',').nth(1).ok_or("give a start, an end and a text, such as 10,12,cough")?;
    let (start_s, end_s) = time_span(&text[..comma])?;
    Ok(Annotation::new(start_s, Some(end_s - start_s), &text[comma + 1..]))
}

#[derive(clap::Args)]
pub struct InputArgs {
    /// Where the recording of a saved analysis is now
    #[arg(long, value_name = "FILE")]
    pub recording: Option<PathBuf>,
    #[command(flatten)]
    pub read: ReadArgs,
    #[command(flatten)]
    marks: MarkArgs,
    #[command(flatten)]
    steps: StepArgs,
}

impl InputArgs {
    /// With default settings for the fit, and nothing rejected.
    pub fn analysis(&self, progress: &Progress) -> Result<Analysis> {
        let MarkArgs {
            kind,
            bad_channels,
            good_channels,
            swap,
            rename,
            bad_span,
            annotate,
            interpolate,
            positions,
            empty_room,
            ..
        } = &self.marks;
        let bad_spans = bad_span.iter().map(|&(start_s, end_s)| Annotation::bad(start_s..end_s));
        Ok(Analysis {
            positions: positions
                .as_deref()
                .map(|path| read_positions(path, &progress.guard()))
                .transpose()?
                .unwrap_or_default(),
            empty_room: empty_room
                .as_deref()
                .map(|path| EmptyRoom::read(path, &self.read.options(), progress))
                .transpose()?,
            marks: Marks {
                bad_channels: bad_channels.clone(),
                good_channels: good_channels.clone(),
                swapped: swap.clone(),
                renamed: rename.clone(),
                annotations: bad_spans.chain(annotate.iter().cloned()).collect(),
                kinds: kind
                    .iter()
                    .flat_map(|(labels, kind)| labels.iter().map(|label| (label.clone(), *kind)))
                    .collect(),
                ..Marks::default()
            },
            preprocessing: self.steps.steps().into_iter().map(|step| ListedStep { on: true, step }).collect(),
            interpolate_bad: *interpolate,
            interpolate_sensors: *interpolate,
            ..Analysis::default()
        })
    }

    /// A recording with these options, or a saved analysis with its components.
    pub fn open(&self, path: &Path, outcome: &mut Outcome, progress: &Progress) -> Result<Pipeline> {
        if !SavedAnalysis::is_named(path) {
            return self.open_recording(path, outcome, progress);
        }
        ensure!(
            self.analysis(progress)? == Analysis::default(),
            "a saved analysis decides the marks and steps; leave those options out"
        );
        let mut pipeline = Pipeline::open(path, self.recording.as_deref(), progress)?;
        self.annotate(&mut pipeline, outcome, progress)?;
        describe::steps(&pipeline, outcome, progress)?;
        Ok(pipeline)
    }

    /// For commands that write no record, and so need no checksum.
    pub fn open_unrecorded(&self, path: &Path, outcome: &mut Outcome, progress: &Progress) -> Result<Pipeline> {
        self.open_for(None, path, outcome, progress)
    }

    /// The same, for a plain copy in `format`. Samples that are only cut out depend on no annotation.
    pub fn open_for(
        &self,
        format: Option<Format>,
        path: &Path,
        outcome: &mut Outcome,
        progress: &Progress,
    ) -> Result<Pipeline> {
        let only_cuts = self.steps.steps().iter().all(|step| matches!(step, Step::Crop(..) | Step::Keep(_)));
        let holds_none = matches!(format, Some(Format::Csv | Format::Tsv | Format::Text | Format::Npy | Format::Wav));
        let opening = Opening::new(path, &self.read.options(), progress)?;
        let needs_none = only_cuts && holds_none && self.steps.crop.is_some();
        let recording = match needs_none.then(|| opening.signals(progress)).transpose()?.flatten() {
            Some(mut signals) => {
                signals.notes.push("Its annotations are not read, since the output cannot hold them.".into());
                signals
            }
            None => opening.recording(progress)?,
        };
        self.start(Loaded::in_memory(recording), outcome, progress)
    }

    pub fn open_recording(&self, path: &Path, outcome: &mut Outcome, progress: &Progress) -> Result<Pipeline> {
        self.start(Loaded::file(path, &self.read.options(), progress)?, outcome, progress)
    }

    pub fn has_annotation_files(&self) -> bool {
        !self.marks.annotation_files.is_empty()
    }

    /// Adds the annotations of other files, which can be placed only once the recording is open.
    pub fn annotate(&self, pipeline: &mut Pipeline, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
        for path in &self.marks.annotation_files {
            let (annotations, notes) = pipeline.annotations_from(path, progress)?;
            pipeline.choices.analysis.marks.annotations.extend(annotations);
            outcome.warn(&notes);
        }
        Ok(())
    }

    fn start(&self, loaded: Loaded, outcome: &mut Outcome, progress: &Progress) -> Result<Pipeline> {
        let mut pipeline = Pipeline::new(loaded, self.analysis(progress)?);
        self.annotate(&mut pipeline, outcome, progress)?;
        describe::steps(&pipeline, outcome, progress)?;
        Ok(pipeline)
    }
}
