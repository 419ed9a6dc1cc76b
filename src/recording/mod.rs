//! The recording model: channels, annotations, gaps and start time.
//!
//! Samples are immutable and shared, so a clone is cheap. A cleaned recording is a `Recording` too: its
//! channels compute their samples when they are read, and views and writers need not know the difference.

mod arrays;
mod block;
mod channel;
mod cleaning;
mod computed;
mod data_file;
mod details;
mod events;
mod head;
mod holding;
mod kind;
mod label;
mod latin;
mod montage;
mod patient;
mod processing;
mod rails;
mod rounding;
mod samples;
mod summary;
mod timeline;
mod triggers;
mod unit;
mod weights;

use std::path::PathBuf;
use std::sync::Arc;

use chrono::NaiveDateTime;

pub use block::{SPAN_LEN, read_block, read_into, read_len, read_long_block, read_rows, samples_of, visit_rows};
pub use channel::{Channel, Coil};
pub use cleaning::CleaningNote;
pub use computed::{computed, computed_from, computed_in_tiles, computed_together};
pub use data_file::{DataFile, Pages};
pub use details::{AnnotationDetails, EeglabDetails, Fields, FifDetails, FifPersonal, HeaderDetails};
pub use events::Events;
pub use head::{head_directions, misplaced_electrodes};
pub use kind::by_name::is_known_word;
pub use kind::{ChannelKind, KindBasis, Modality};
pub use label::bare_label;
pub use latin::{in_latin, is_east_asian};
pub use montage::reference_label;
pub use montage::{HEAD_RADIUS_M, electrode_position};
pub use patient::Patient;
pub use processing::Processing;
pub use rounding::storage_noise;
pub use samples::{Calibration, Column, Derived, Digital, InFile, Samples};
pub use summary::{MissingRun, Summary, Tally, bridge, summarise};
pub use timeline::{Segment, Timeline, UNIX_TIMES_S};
pub use unit::Unit;
pub use weights::IcaWeights;

use crate::error::{ensure, invalid};
use crate::{Error, Result, words};

/// A multichannel recording.
#[derive(Debug, Clone, Default)]
pub struct Recording {
    pub(crate) channels: Vec<Channel>,
    /// Shared, since a click in the window clones the recording and there may be thousands.
    pub(crate) annotations: Arc<[Annotation]>,
    pub(crate) timeline: Timeline,
    /// The date and time at 0 s of the timeline.
    pub(crate) start: Option<NaiveDateTime>,
    pub(crate) origin: Origin,
    pub(crate) notes: Vec<String>,
    /// Whether filters treat a span that is marked bad like any other.
    pub(crate) filters_cross_marks: bool,
    /// Whether references are mixed and missing samples are bridged as in the analyses of versions 1 and 2.
    pub(crate) follows_first_rules: bool,
}

/// A text attached to a moment or a span.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Annotation {
    /// When it starts, in seconds of the recording's clock.
    pub onset_s: f64,
    /// How long it lasts, if the file says.
    pub duration_s: Option<f64>,
    /// The text.
    pub text: String,
    #[serde(skip)]
    pub(crate) carried: details::Carried,
}

impl Annotation {
    pub(crate) fn new(onset_s: f64, duration_s: Option<f64>, text: impl Into<String>) -> Self {
        Self { onset_s, duration_s, text: text.into(), carried: details::Carried::default() }
    }

    pub(crate) fn with_details(self, details: AnnotationDetails) -> Self {
        Self { carried: details::Carried(Some(Arc::new(details))), ..self }
    }

    pub(crate) fn details(&self) -> Option<&AnnotationDetails> {
        self.carried.0.as_deref()
    }

    /// The channels that it is about, unless it is about all.
    pub(crate) fn channels(&self) -> &[String] {
        self.details().map_or(&[], |details| &details.channels)
    }

    pub(crate) fn bad(span_s: std::ops::Range<f64>) -> Self {
        Self::new(span_s.start, Some(span_s.end - span_s.start), "BAD_marked")
    }

    pub(crate) fn end_s(&self) -> f64 {
        self.onset_s + self.duration_s.unwrap_or(0.0)
    }

    /// By MNE's convention, a text that starts with "BAD" marks data to leave out of a fit.
    pub(crate) fn marks_bad_data(&self) -> bool {
        self.text.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("bad"))
    }
}

/// Where a recording came from.
#[derive(Debug, Clone, Default)]
pub struct Origin {
    /// The file or folder that was read, which no export may replace.
    pub path: Option<PathBuf>,
    /// The other files of a recording that is made of several.
    pub companions: Vec<PathBuf>,
    /// The files of a BIDS dataset that describe it.
    pub side_files: Vec<PathBuf>,
    /// Such as "EDF+C".
    pub format: String,
    /// For a table or a matrix: whether its rows, and not its columns, were read as channels.
    pub channels_in_rows: Option<bool>,
    /// For a WAV of integers: their bits, whose full scale says how loud it is.
    pub sound_bits: Option<u16>,
    pub patient: Patient,
    pub header: Option<HeaderDetails>,
    pub fif: Option<Arc<FifDetails>>,
    pub eeglab: Option<Arc<EeglabDetails>>,
    /// The decomposition that an EEGLAB dataset holds, or is to hold.
    pub ica: Option<Arc<IcaWeights>>,
    /// What the EEG was re-referenced to since it was read: `average`, the labels, or nothing for a montage's leads.
    pub new_reference: Option<String>,
    /// The cleanings that it has been through, the earliest first.
    pub cleanings: Vec<CleaningNote>,
    /// Those from which samples are read on demand.
    pub open_files: Vec<Arc<DataFile>>,
}

impl Origin {
    /// Every file that was read.
    pub fn files(&self) -> Vec<PathBuf> {
        [self.own_files(), self.side_files.clone()].concat()
    }

    /// Those that make the recording what it is. A folder counts by the files within it.
    pub fn own_files(&self) -> Vec<PathBuf> {
        self.path.iter().filter(|path| !path.is_dir()).chain(&self.companions).cloned().collect()
    }
}

impl Recording {
    /// The channels, in the file's order.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// The annotations, in order of onset.
    pub fn annotations(&self) -> &[Annotation] {
        &self.annotations
    }

    /// Every repair and assumption made on reading, in plain words.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Seconds of data, gaps not counted.
    pub fn duration_s(&self) -> f64 {
        self.channels.iter().map(|channel| channel.len() as f64 / channel.rate_hz).fold(0.0, f64::max)
    }

    /// Without the header's patient and recording fields, the start date and time, and whatever
    /// else the file held that Demix only carries along. Annotations stay.
    pub fn anonymised(&self) -> Self {
        let mut anonymous = Self { start: None, ..self.clone() };
        anonymous.origin.patient = Patient::default();
        anonymous.origin.header = self.origin.header.clone().map(|details| {
            let patient = "X X X X".into();
            let recording = "Startdate X X X X".into();
            HeaderDetails { patient, recording, plus: true, ..details }
        });
        if let Some(details) = &mut anonymous.origin.fif {
            Arc::make_mut(details).personal = FifPersonal::default();
        }
        if let Some(details) = &mut anonymous.origin.eeglab {
            Arc::make_mut(details).forget_texts();
        }
        anonymous.origin.cleanings.iter_mut().filter(|note| note.was_read).for_each(|note| note.removed.clear());
        let without_fields = |annotation: &Annotation| match annotation.details().cloned() {
            Some(own) => annotation.clone().with_details(AnnotationDetails { fields: Vec::new(), extras: None, ..own }),
            None => annotation.clone(),
        };
        anonymous.annotations = self.annotations.iter().map(without_fields).collect();
        anonymous
    }

    /// Fails if a file has changed or gone while samples were read from it. Nothing computed since may be kept.
    pub(crate) fn verify(&self) -> Result<()> {
        self.origin.open_files.iter().try_for_each(|file| file.verify())
    }

    /// The clock's reading at the first sample and just after the last.
    pub(crate) fn span_s(&self) -> std::ops::Range<f64> {
        self.timeline.clock_s(0.0)..self.timeline.clock_s(self.duration_s())
    }

    /// Some of the span must lie within the recording. `name` is such as "the protected span".
    pub(crate) fn validate_span(&self, name: &str, [start_s, end_s]: [f64; 2]) -> Result<()> {
        let std::ops::Range { start, end } = self.span_s();
        ensure!(
            start_s.max(start) < end_s.min(end),
            "{name} from {start_s} to {end_s} s lies outside the recording, which runs from {start} to {end} s"
        );
        Ok(())
    }

    /// The same timeline and annotations with other channels.
    pub(crate) fn with_channels(&self, channels: Vec<Channel>) -> Self {
        Self { channels, ..self.clone() }
    }

    pub(crate) fn pick(&self, indices: &[usize]) -> Vec<Channel> {
        indices.iter().map(|&index| self.channels[index].clone()).collect()
    }

    pub(crate) fn annotate(&mut self, more: impl IntoIterator<Item = Annotation>) {
        let mut all: Vec<Annotation> = self.annotations.iter().cloned().chain(more).collect();
        all.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        self.annotations = all.into();
    }

    /// Takes out one annotation for each of these that it has.
    pub(crate) fn remove_annotations(&mut self, unwanted: &[Annotation]) {
        if unwanted.is_empty() {
            return;
        }
        let mut all = self.annotations.to_vec();
        for annotation in unwanted {
            let first = all.partition_point(|own| own.onset_s < annotation.onset_s);
            let mut same_onset = all[first..].iter().take_while(|own| own.onset_s == annotation.onset_s);
            if let Some(place) = same_onset.position(|own| own == annotation) {
                all.remove(first + place);
            }
        }
        self.annotations = all.into();
    }

    /// The channels of each sampling rate; the group with most channels comes first, then the fastest.
    pub(crate) fn rate_groups(&self) -> Vec<Vec<usize>> {
        self.rate_groups_among(0..self.channels.len())
    }

    /// The signals of each sampling rate, with the group that the recording is about first.
    pub(crate) fn signal_groups(&self) -> Vec<Vec<usize>> {
        let signals = (0..self.channels.len()).filter(|&index| self.channels[index].kind.is_signal());
        self.main_first(signals, Modality::guess(&self.channels))
    }

    /// These channels by rate. The group with most of the modality's own comes first, if it has two, and then the
    /// largest.
    pub(crate) fn main_first(&self, indices: impl IntoIterator<Item = usize>, modality: Modality) -> Vec<Vec<usize>> {
        let mut groups = self.rate_groups_among(indices);
        groups.sort_by_cached_key(|group| {
            let own = group.iter().filter(|&&index| modality.is_about(self.channels[index].kind)).count();
            std::cmp::Reverse(if own >= 2 { own } else { 0 })
        });
        groups
    }

    pub(crate) fn rate_groups_among(&self, indices: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let rate = |group: &[usize]| self.channels[group[0]].rate_hz;
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for index in indices {
            match groups.iter_mut().find(|group| rate(group) == self.channels[index].rate_hz) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        groups.sort_by(|a, b| b.len().cmp(&a.len()).then(rate(b).total_cmp(&rate(a))));
        groups
    }

    /// Finds a channel by its label as the file has it, or else ignoring case, padding dots and a prefix.
    pub(crate) fn find_channel(&self, label: &str) -> Result<usize> {
        let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.channels.len()).filter(|&index| same(&self.channels[index].name)).collect()
        };
        let bare = bare_label(label);
        let exact = matching(&|name| name == label);
        let found = if exact.is_empty() { matching(&|name| bare_label(name) == bare) } else { exact };
        match found[..] {
            [index] => Ok(index),
            [] => Err(Error::NotFound(format!(
                "there is no channel \"{label}\"; the channels are {}",
                self.names(0..self.channels.len())
            ))),
            _ => Err(invalid!("\"{label}\" matches more than one channel: {}", self.names(found))),
        }
    }

    /// In the recording's order. A label that several channels have exactly gives them all.
    pub(crate) fn find_channels(&self, labels: &[String]) -> Result<Vec<usize>> {
        crate::error::ensure!(!labels.is_empty(), "no channel is named");
        let found = labels.iter().filter(|&label| self.channels.iter().all(|channel| channel.name != *label));
        let found = found.map(|label| self.find_channel(label)).collect::<Result<Vec<_>>>()?;
        Ok((0..self.channels.len())
            .filter(|index| found.contains(index) || labels.contains(&self.channels[*index].name))
            .collect())
    }

    /// The channel here from which channel `index` of `later` was made.
    pub(crate) fn counterpart(&self, later: &Self, index: usize) -> Option<usize> {
        let name = &later.channels[index].name;
        let namesakes = later.channels[..index].iter().filter(|channel| channel.name == *name).count();
        (0..self.channels.len()).filter(|&own| self.channels[own].name == *name).nth(namesakes)
    }

    pub(crate) fn names(&self, indices: impl IntoIterator<Item = usize>) -> String {
        words::list(indices.into_iter().map(|index| &self.channels[index].name))
    }

    /// Such as "64 EEG, 1 ECG".
    pub(crate) fn describe_kinds(&self) -> String {
        let mut counts = std::collections::BTreeMap::new();
        for channel in &self.channels {
            *counts.entry(channel.kind).or_insert(0) += 1;
        }
        words::list(counts.iter().map(|(kind, count)| format!("{count} {}", kind.label())))
    }

    /// Such as "160 Hz".
    pub(crate) fn describe_rates(&self) -> String {
        let rates = self.rate_groups().into_iter().map(|group| words::decimal(self.channels[group[0]].rate_hz, 4));
        format!("{} Hz", words::list(rates))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::recording;

    #[test]
    fn channels_are_found_despite_case_dots_and_prefix() {
        let recording = recording(&["Fp1.", "EEG O2-Ref", "Cz", "CZ"], 100.0, 1, |_, _| 0.0);
        assert_eq!(["fp1", "o2", "CZ"].map(|label| recording.find_channel(label).unwrap()), [0, 1, 3]);
        assert!(recording.find_channel("cz").unwrap_err().to_string().contains("more than one"));
        assert!(recording.find_channel("T7").unwrap_err().to_string().contains("Fp1., EEG O2-Ref"));
    }
}
