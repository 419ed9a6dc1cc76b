//! Steps that come before the fit. Each makes a new recording from the last, so any can be taken back.

mod concatenation;
mod crop;
mod filter;
mod holes;
mod interpolation;
mod pulses;
mod reference;
mod resample;
#[cfg(test)]
mod tests;
mod triggers;

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use concatenation::concatenate;
pub use crop::clipped;
pub use filter::Filter;
pub use interpolation::{interpolate_bad, not_interpolated};
#[cfg(feature = "gui")]
pub use pulses::check_span as check_pulse_span;

use crate::dsp::Cascade;
use crate::recording::{Channel, Samples, Summary, computed_from, read_block};
use crate::rows::{block_len, blocks, total};
use crate::{Annotation, Progress, Recording, Result, words};

/// The result of a step is held in memory up to this many values, and is otherwise computed when it is read.
const MAX_HELD_VALUES: usize = 16_000_000;
/// Above this many values, channels that must be held are so in single precision, to halve their memory.
const MAX_DOUBLE_VALUES: usize = 50_000_000;

/// A change to a recording, made before it is separated.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Step {
    /// A zero-phase filter, on every channel but triggers and auxiliary ones.
    Filter(Filter),
    /// Keeps the time from the first number of seconds to the second. The clock is not reset.
    Crop(f64, f64),
    /// Brings every channel to this rate, in Hz.
    Resample(f64),
    /// Keeps only the channels with these labels.
    Keep(Vec<String>),
    /// Subtracts the mean of these channels from each EEG channel; of all EEG channels if the list is empty.
    Reference(Vec<String>),
    /// Adds the electrode that the EEG was recorded against, as zeros. A later reference gives it its signal.
    AddReference(String),
    /// Draws a line through the signals at each of these events, between two times in seconds from the event.
    Bridge(String, f64, f64),
}

/// A recording after its steps.
#[derive(Debug, Clone)]
pub struct Preprocessed {
    pub recording: Recording,
    /// What was found out or passed over, in plain words.
    pub notes: Vec<String>,
    /// The steps with every value decided, such as a notch's frequency.
    pub settled_steps: Vec<Step>,
    /// Each filter as it was applied, with the rate that it was designed for.
    filters: Vec<(Cascade, f64)>,
}

impl Step {
    pub(crate) fn added_reference(&self) -> Option<&String> {
        if let Self::AddReference(label) = self { Some(label) } else { None }
    }

    pub(crate) fn describe(&self) -> String {
        match self {
            Self::Filter(filter) => filter.describe(),
            Self::Crop(start_s, end_s) if *end_s == f64::MAX => format!("Crop from {} s", words::decimal(*start_s, 3)),
            Self::Crop(start_s, end_s) => {
                format!("Crop {}–{} s", words::decimal(*start_s, 3), words::decimal(*end_s, 3))
            }
            Self::Resample(rate_hz) => format!("Resample to {rate_hz} Hz"),
            Self::Keep(labels) => format!("Keep {}", words::count(labels.len(), "channel")),
            Self::Reference(labels) if labels.is_empty() => "Average reference".into(),
            Self::Reference(labels) => format!("Reference to {}", words::list(labels)),
            Self::AddReference(label) => format!("Add the reference {label}"),
            // The event's text may be one that an anonymous page must not show.
            Self::Bridge(_, from_s, to_s) => {
                format!(
                    "Bridge pulses from {} to {} ms",
                    words::decimal(1e3 * from_s, 3),
                    words::decimal(1e3 * to_s, 3)
                )
            }
        }
    }
}

impl Preprocessed {
    pub fn unchanged(recording: &Recording) -> Self {
        Self { recording: recording.clone(), notes: Vec::new(), settled_steps: Vec::new(), filters: Vec::new() }
    }

    pub fn run(recording: &Recording, steps: &[Step], progress: &Progress) -> Result<Self> {
        let mut done = Self::unchanged(recording);
        let mut rest = steps;
        while let Some(step) = rest.split_off_first() {
            done.apply(step, &mut rest, progress).map_err(|error| error.in_step(&step.describe()))?;
        }
        Ok(done)
    }

    /// It may take the first of the `later` steps along.
    fn apply(&mut self, step: &Step, later: &mut &[Step], progress: &Progress) -> Result<()> {
        let Self { recording, notes, settled_steps, filters } = self;
        crate::error::ensure!(recording.duration_s() > 0.0, "the recording holds no signal");
        if matches!(step, Step::Filter(_) | Step::Resample(_) | Step::Reference(_) | Step::Bridge(..)) {
            let signals = recording.channels.par_iter_mut().filter(|channel| channel.kind.is_signal());
            signals.for_each(Channel::begin_processing);
        }
        let mut step = step.clone();
        if let Step::Filter(Filter::Notch(nominal_hz)) = step {
            let Some(located) = filter::mains::locate(recording, nominal_hz, notes) else { return Ok(()) };
            step = Step::Filter(located);
        }
        let mut taken_along: &[Step] = &[];
        match &step {
            Step::Filter(filter) => {
                let next = if let Some(Step::Filter(next)) = later.first() { Some(*next) } else { None };
                let applied = filter.apply(next, recording, notes, progress)?;
                taken_along = later.split_off(..applied.len() - 1).unwrap_or_default();
                filters.extend(applied);
            }
            Step::Crop(start_s, end_s) => crop::apply(recording, *start_s..*end_s, progress)?,
            Step::Resample(rate_hz) => resample::apply(recording, *rate_hz, notes, progress)?,
            Step::Keep(labels) => recording.channels = recording.pick(&recording.find_channels(labels)?),
            Step::Reference(labels) => {
                let added = settled_steps.iter().find_map(Step::added_reference);
                reference::apply(recording, labels, added, notes, progress)?;
            }
            Step::AddReference(label) => reference::add(recording, label)?,
            Step::Bridge(event, from_s, to_s) => {
                notes.push(pulses::bridge(recording, event, [*from_s, *to_s], progress)?);
                let is_late = !filters.is_empty() || settled_steps.iter().any(|own| matches!(own, Step::Resample(_)));
                notes.extend(is_late.then(|| "An earlier step has spread the pulses. Bridge them first.".into()));
            }
        }
        settled_steps.push(step);
        settled_steps.extend_from_slice(taken_along);
        Ok(())
    }

    /// The recording as if its annotations had been changed before the steps.
    pub fn with_annotations(&self, added: &[&Annotation], removed: &[&Annotation]) -> Recording {
        let mut recording = self.recording.clone();
        let kept_s = recording.span_s();
        let is_cropped = self.settled_steps.iter().any(|step| matches!(step, Step::Crop(..)));
        let after_steps = |annotation: &&Annotation| match is_cropped {
            true => crop::clipped(annotation, &kept_s),
            false => Some((*annotation).clone()),
        };
        recording.remove_annotations(&removed.iter().filter_map(after_steps).collect::<Vec<_>>());
        recording.annotate(added.iter().filter_map(after_steps));
        recording
    }

    pub fn has_filters(&self) -> bool {
        !self.filters.is_empty()
    }

    /// The gain of all filters together.
    pub fn gain_db(&self, hz: f64) -> f64 {
        self.filters.iter().map(|(cascade, rate_hz)| cascade.gain_db(hz.min(rate_hz / 2.0), *rate_hz)).sum::<f64>()
            + 0.0
    }
}

impl Recording {
    /// The recording after these steps, in order.
    pub fn preprocess(&self, steps: &[Step], progress: &Progress) -> Result<Self> {
        let Preprocessed { mut recording, notes, .. } = Preprocessed::run(self, steps, progress)?;
        recording.notes.extend(notes);
        Ok(recording)
    }
}

/// Says once which of the channels are railed.
fn note_rails(channels: &[Channel], summaries: &[Summary], notes: &mut Vec<String>) {
    const START: &str = "Railed samples are kept as they are, and apart from the others";
    let railed = channels.iter().zip(summaries).filter(|(_, summary)| !summary.railed.is_empty());
    let spans = words::list(railed.map(|(channel, summary)| {
        let len = total(&summary.railed);
        format!("{} of {}", words::duration(len as f64 / channel.rate_hz), channel.name)
    }));
    if !spans.is_empty() && !notes.iter().any(|note| note.starts_with(START)) {
        notes.push(format!("{START}: {spans}."));
    }
}

/// `range` of some of `count` channels of one rate. Computed ones are held in memory if the recording is short.
fn excerpt(channels: &[Channel], range: Range<usize>, count: usize, progress: &Progress) -> Result<Vec<Samples>> {
    let is_computed = |channel: &Channel| channel.samples.is_computed();
    let computed: Vec<Channel> = channels.iter().filter(|channel| is_computed(channel)).cloned().collect();
    let first = range.start;
    let excerpts = if range.len() * count > MAX_HELD_VALUES {
        computed_from(computed, range.len(), move |wanted, part| {
            read_block(wanted, first + part.start..first + part.end)
        })
    } else {
        let mut rows: Vec<Vec<f64>> = computed.iter().map(|_| Vec::with_capacity(range.len())).collect();
        for batch in blocks(range.clone(), 4 * block_len(computed.len())).chunks(16) {
            progress.advance(batch[0].start - first, range.len())?;
            for block in batch.par_iter().map(|range| read_block(&computed, range.clone())).collect::<Vec<_>>() {
                rows.iter_mut().zip(block.iter()).for_each(|(row, more)| row.extend(more));
            }
        }
        rows.into_iter().map(Samples::from).collect()
    };
    let mut excerpts = excerpts.into_iter();
    let of_channel = |channel: &Channel| match is_computed(channel) {
        true => excerpts.next(),
        false if range.len() == channel.len() => Some(channel.samples.clone()),
        false => Some(channel.samples.slice(range.clone())),
    };
    Ok(channels.iter().filter_map(of_channel).collect())
}

/// Holds one of `channels` changed channels.
pub fn stored(values: Vec<f64>, channels: usize) -> Samples {
    if values.len() * channels <= MAX_DOUBLE_VALUES {
        values.into()
    } else {
        values.iter().map(|&value| value as f32).collect::<Vec<_>>().into()
    }
}
