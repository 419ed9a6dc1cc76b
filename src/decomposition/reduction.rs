//! The first half of a fit: choose channels and times, high-pass a copy, and find its SVD.

use std::ops::Range;

use rayon::prelude::*;

use super::FitSettings;
use super::settings::{DEFAULT_MAX_COMPONENTS, default_lags};
use crate::dsp::Cascade;
use crate::error::ensure;
use crate::recording::{Channel, storage_noise};
use crate::rows::total;
use crate::sampling::{Selection, select, training, usable};
use crate::separation::{Sensor, Subspace, Training};
use crate::{ChannelKind, Lags, Modality, Progress, Recording, Result, words};

const MIN_SAMPLES: usize = 32;
/// With fewer samples for each channel, a low rank may be due to their number.
const MIN_SAMPLES_PER_RANK: usize = 20;

#[derive(Debug)]
pub struct Reduction {
    pub recording: Recording,
    pub modality: Modality,
    pub highpass_hz: f64,
    pub selection: Selection,
    /// The samples that are fit to learn from, as unbroken segments.
    pub usable: Vec<Range<usize>>,
    pub training: Training,
    pub subspace: Subspace,
    /// What was left out or assumed, in plain words.
    pub notes: Vec<String>,
}

impl Reduction {
    pub fn run(recording: &Recording, settings: &FitSettings, progress: &Progress) -> Result<Self> {
        progress.begin("Checking channels")?;
        let mut notes = Vec::new();
        let modality = settings.modality.unwrap_or_else(|| Modality::guess(&recording.channels));
        let mut selection = select(recording, modality, settings.channels.as_deref(), &mut notes, progress)?;
        let channels = recording.pick(&selection.fitted);
        let rate_hz = channels[0].rate_hz;
        let highpass_hz = settings.highpass_hz_for(modality, rate_hz);
        if highpass_hz != 0.0 {
            Cascade::check_frequency(highpass_hz, rate_hz).map_err(|error| error.in_step("the fit's high-pass"))?;
        }

        let mut usable = usable::segments(recording, &selection, settings.keep_outliers, &mut notes, progress)?;
        if let Some([start_s, end_s]) = settings.span_s {
            let wanted = recording.timeline.samples_in(start_s..end_s, rate_hz, channels[0].len());
            let whole_s = recording.span_s();
            ensure!(
                !wanted.is_empty(),
                "the span to fit, {}, lies outside the recording, which runs from {}",
                words::span([start_s, end_s]),
                words::span([whole_s.start, whole_s.end])
            );
            usable = usable::only_within(&usable, wanted);
            notes.push(format!(
                "The fit learns only from {}, and is applied to all of the recording.",
                words::span([start_s, end_s])
            ));
        }
        let available = total(&usable);
        ensure!(
            available >= MIN_SAMPLES,
            NotEnoughData: "there are too few samples to fit: {available} of {} are usable, and at least {MIN_SAMPLES} are needed",
            channels[0].len()
        );
        let sampled = training::sample(&usable, channels.len());
        if total(&sampled) < available {
            let [part, whole] = [total(&sampled), available].map(|n| words::duration(n as f64 / rate_hz));
            notes.push(format!(
                "The fit learns from {part} spread evenly over the {whole}, and is applied to all of it."
            ));
        }

        progress.begin("Reducing by SVD")?;
        let training = copy_to_learn_from(&channels, &sampled, highpass_hz, settings.is_plain_pca(), progress)?;
        progress.reach(0.5)?;
        let sensors = sensors(recording, &selection, (!settings.is_plain_pca()).then_some(modality), &usable);
        let mut subspace = Subspace::find(&training, &sensors, progress)?;
        if let Some(inner) = away_from_edges(&channels, &usable) {
            let inner = training::prepare(&channels, &training::sample(&inner, channels.len()), highpass_hz, progress)?;
            subspace.rank = subspace.rank.min(Subspace::find(&inner, &sensors, progress)?.rank);
        }
        // What the fit leaves out must not shift the channels by way of the components' means either.
        if available < channels[0].len() {
            let means = training::means(&channels, &sampled);
            selection.summaries.iter_mut().zip(means).for_each(|(summary, mean)| summary.mean = mean);
        }
        ensure!(subspace.rank > 0, NotEnoughData: "the channels hold nothing but rounding error once their drift is removed");
        if subspace.rank < channels.len() {
            notes.push(format!(
                "The {} channels have rank {}: some are combinations of others, as after an average reference or with \
                 bridged electrodes. More components would be made of rounding error.",
                channels.len(),
                subspace.rank
            ));
        }
        let recording = recording.clone();
        Ok(Self { recording, modality, highpass_hz, selection, usable, training, subspace, notes })
    }

    pub fn rate_hz(&self) -> f64 {
        self.recording.channels[self.selection.fitted[0]].rate_hz
    }

    pub fn longest_segment(&self) -> usize {
        self.training.segments.iter().map(Range::len).max().unwrap_or(0)
    }

    pub fn default_lags(&self) -> Lags {
        default_lags(self.modality, self.rate_hz(), self.longest_segment())
    }

    /// How many components these settings keep.
    pub fn count(&self, settings: &FitSettings) -> usize {
        settings.components.unwrap_or(self.subspace.rank.min(DEFAULT_MAX_COMPONENTS))
    }
}

/// For a plain PCA the segments keep their levels, which are part of the covariance.
pub(super) fn copy_to_learn_from(
    channels: &[Channel],
    segments: &[Range<usize>],
    highpass_hz: f64,
    is_plain_pca: bool,
    progress: &Progress,
) -> Result<Training> {
    let mut copy = training::prepare(channels, segments, highpass_hz, progress)?;
    if is_plain_pca && highpass_hz == 0.0 && segments.len() > 1 {
        let overall = training::means(channels, segments);
        for (segment, place) in segments.iter().zip(&copy.segments) {
            progress.check()?;
            let levels = training::means(channels, std::slice::from_ref(segment));
            for ((row, level), mean) in copy.data.iter_mut().zip(levels).zip(&overall) {
                row[place.clone()].iter_mut().for_each(|value| *value += (level - mean) as f32);
            }
        }
    }
    Ok(copy)
}

/// Near a gap or a bad segment, a filter treats each channel in its own way, which adds to the rank. These are the
/// samples beyond its reach, unless no filter did that or too few are left.
fn away_from_edges(channels: &[Channel], usable: &[Range<usize>]) -> Option<Vec<Range<usize>>> {
    let edge_s = channels.iter().filter_map(|channel| Some(channel.processing.as_ref()?.edge_s)).fold(0.0, f64::max);
    let edge_len = (edge_s * channels[0].rate_hz).ceil() as usize;
    let inner = |segment: &Range<usize>| {
        let margin = edge_len.min(segment.len() / 3);
        segment.start + margin..segment.end - margin
    };
    let inner: Vec<Range<usize>> = usable.iter().map(inner).collect();
    (edge_len > 0 && total(&inner) >= MIN_SAMPLES_PER_RANK * channels.len()).then_some(inner)
}

/// Channels are scaled as groups, by quantity, so that tesla and volts can share a fit. Given a modality, each kind of
/// lead beside its own is a group too.
fn sensors(
    recording: &Recording,
    selection: &Selection,
    modality: Option<Modality>,
    usable: &[Range<usize>],
) -> Vec<Sensor> {
    let channels = recording.pick(&selection.fitted);
    let key = |index: usize| {
        let unit = &channels[index].unit;
        let kind = channels[index].kind;
        (
            unit.base(),
            (modality.is_some_and(|modality| !modality.is_about(kind)) && kind != ChannelKind::Unknown).then_some(kind),
        )
    };
    let longest = usable.iter().max_by_key(|segment| segment.len()).cloned().unwrap_or_default();
    let sensor = |index: usize| {
        let group = (0..index).find(|&other| key(other) == key(index)).unwrap_or(index);
        Sensor {
            group,
            factor: channels[index].unit.factor() / channels[group].unit.factor(),
            storage_noise: storage_noise(&channels[index], &selection.summaries[index], longest.clone()),
        }
    };
    (0..channels.len()).into_par_iter().map(sensor).collect()
}
