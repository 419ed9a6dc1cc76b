//! The channels that are cleaned together: one kind of sensor at one rate, brought to one scale.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::dsp::series::{Band, whole};
use crate::recording::{Channel, ChannelKind, Timeline, head_directions, read_block};
use crate::rows::Rows;
use crate::stats::quantile;
use crate::stats::quantiles::spread;
use crate::{Modality, Progress, Recording, Result, words};

/// The band in which the size of the background is measured.
const BACKGROUND_HZ: Range<f64> = 1.0..30.0;
/// A background outside this range shows that the stated unit is wrong.
const PLAUSIBLE_BACKGROUND_UV: Range<f64> = 0.1..1000.0;
/// Channels whose unit is no help are scaled to this background, which is that of a waking EEG in µV.
const USUAL_BACKGROUND: f64 = 8.0;
const SAMPLED_PIECES: usize = 8;
const SAMPLED_PIECE_S: f64 = 4.0;

/// Of the leads for the eyes, and of those for the heart.
const MAX_LEADS: usize = 6;

#[derive(Debug)]
pub struct Sensors {
    pub scaled: Scaled,
    pub channels: Vec<Channel>,
    directions: Vec<Option<Vector3<f64>>>,
    /// For the eyes and the heart, each with its scale. They are evidence, and never change.
    pub leads: Vec<(Channel, f64)>,
    pub rate_hz: f64,
    pub timeline: Timeline,
    /// The samples between the recording's gaps.
    pub segments: Vec<Range<usize>>,
    /// The samples that are annotated as bad.
    pub bad_spans: Vec<Range<usize>>,
}

/// What was decided about the sensors, which a saved analysis keeps.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Scaled {
    /// Each channel's index in the recording.
    pub indices: Vec<usize>,
    /// From each channel's unit to µV, or to a scale on which its background is as large as an EEG's in µV.
    pub scales: Vec<f64>,
    pub is_magnetic: bool,
    /// Each lead's index and scale.
    leads: Vec<(usize, f64)>,
    len: usize,
}

impl Scaled {
    fn new(recording: &Recording, mut indices: Vec<usize>, is_magnetic: bool, progress: &Progress) -> Self {
        let channels = &recording.channels;
        let len = indices.iter().map(|&index| channels[index].len()).max().unwrap_or(0);
        indices.retain(|&index| channels[index].len() == len);
        let of_kind = |kind| {
            let is_lead = move |&index: &usize| channels[index].kind == kind && !channels[index].bad;
            (0..channels.len()).filter(is_lead).filter(|&index| channels[index].len() > 0).take(MAX_LEADS)
        };
        let leads = of_kind(ChannelKind::Eog).chain(of_kind(ChannelKind::Ecg));
        let leads = leads.map(|index| (index, scales(&channels[index..=index], progress)[0])).collect();
        Self { scales: scales(&recording.pick(&indices), progress), indices, is_magnetic, leads, len }
    }

    pub fn suits(&self, recording: &Recording) -> bool {
        self.indices.iter().all(|&index| recording.channels.get(index).is_some_and(|own| own.len() == self.len))
            && self.leads.iter().all(|(index, _)| *index < recording.channels.len())
    }
}

impl Sensors {
    /// Channels that are marked bad, and leads for the eyes, heart or muscles, belong to none.
    pub fn all_of(recording: &Recording, modality: Modality, progress: &Progress) -> Result<Vec<Arc<Self>>> {
        let channels = &recording.channels;
        let count = |kind| channels.iter().filter(|channel| channel.kind == kind).count();
        let named = count(ChannelKind::Eeg) + count(ChannelKind::Meg) + count(ChannelKind::Mcg);
        // Beside a few named channels, many numbered ones are the cap; beside many, they are other inputs.
        let takes_unknown = count(ChannelKind::Unknown) > named;
        let is_magnetic = |channel: &Channel| match channel.kind {
            ChannelKind::Eeg => Some(false),
            ChannelKind::Meg | ChannelKind::Mcg => Some(true),
            ChannelKind::Unknown if takes_unknown || channel.position_m.is_some() => Some(modality == Modality::Meg),
            _ => None,
        };
        let mut sets = Vec::new();
        for magnetic in [false, true] {
            let belongs = |index: &usize| {
                let channel = &channels[*index];
                is_magnetic(channel) == Some(magnetic) && !channel.bad && channel.len() > 0
            };
            for indices in recording.rate_groups_among((0..channels.len()).filter(belongs)) {
                sets.push(Arc::new(Self::new(recording, Scaled::new(recording, indices, magnetic, progress))));
            }
        }
        progress.check().map(|()| sets)
    }

    pub fn new(recording: &Recording, scaled: Scaled) -> Self {
        let channels = recording.pick(&scaled.indices);
        let rate_hz = channels[0].rate_hz;
        let timeline = recording.timeline.clone();
        let marked = recording.annotations.iter().filter(|annotation| annotation.marks_bad_data());
        Self {
            leads: scaled.leads.iter().map(|&(index, scale)| (recording.channels[index].clone(), scale)).collect(),
            segments: timeline.ranges(rate_hz, scaled.len),
            bad_spans: marked.map(|bad| timeline.samples_in(bad.onset_s..bad.end_s(), rate_hz, scaled.len)).collect(),
            directions: head_directions(&channels),
            scaled,
            channels,
            rate_hz,
            timeline,
        }
    }

    /// Such as "the 60 EEG channels at 256 Hz".
    pub fn describe(&self) -> String {
        let noun = if self.scaled.is_magnetic { "MEG channel" } else { "EEG channel" };
        format!("the {} at {} Hz", words::count(self.channels.len(), noun), words::decimal(self.rate_hz, 4))
    }

    /// The places among the leads of those of one kind.
    pub fn leads_of(&self, kind: ChannelKind) -> impl Iterator<Item = usize> {
        (0..self.leads.len()).filter(move |&place| self.leads[place].0.kind == kind)
    }

    /// Whether their sizes can be compared with the electrodes'.
    pub fn are_eye_leads_in_volts(&self) -> bool {
        let is_true =
            |channel: &Channel, scale: f64| channel.unit.base() == "V" && scale == 1e6 * channel.unit.factor();
        is_true(&self.channels[0], self.scaled.scales[0])
            && self.leads_of(ChannelKind::Eog).all(|place| is_true(&self.leads[place].0, self.leads[place].1))
    }

    pub fn len(&self) -> usize {
        self.channels[0].len()
    }

    /// From the middle of the head towards a sensor: x to the right, y to the nose, z up.
    pub fn direction(&self, row: usize) -> Option<Vector3<f64>> {
        self.directions[row]
    }
}

/// Channels whose units have one base share a scale, so that a field keeps its shape. If it is cancelled,
/// the scales are not to be used.
fn scales(channels: &[Channel], progress: &Progress) -> Vec<f64> {
    let backgrounds = backgrounds(channels, progress);
    let scale = |channel: &Channel| {
        let alike = channels.iter().zip(&backgrounds).filter(|(other, _)| other.unit.base() == channel.unit.base());
        let sizes = alike.map(|(other, background)| background * other.unit.factor());
        let background = quantile(sizes.filter(|size| *size > 0.0), 0.5);
        let is_voltage = channel.unit.base() == "V" && PLAUSIBLE_BACKGROUND_UV.contains(&(1e6 * background));
        let from_base = if is_voltage || background == 0.0 { 1e6 } else { USUAL_BACKGROUND / background };
        channel.unit.factor() * from_base
    };
    channels.iter().map(scale).collect()
}

/// Each channel's usual size in its own unit, from a few pieces of the recording.
fn backgrounds(channels: &[Channel], progress: &Progress) -> Vec<f64> {
    let len = channels[0].len();
    let rate_hz = channels[0].rate_hz;
    let piece_len = ((SAMPLED_PIECE_S * rate_hz) as usize).clamp(1, len.max(1)).min(len);
    let mut sizes = vec![Vec::new(); channels.len()];
    for piece in (0..SAMPLED_PIECES).take_while(|_| progress.check().is_ok()) {
        let start = (len - piece_len) * (2 * piece + 1) / (2 * SAMPLED_PIECES);
        let tile = read_block(channels, start..start + piece_len);
        let centred = Rows::from_fn(channels.len(), piece_len, |row, t| {
            let value = tile.row(row)[t] - tile.row(row)[0];
            if value.is_finite() { value as f32 } else { 0.0 }
        });
        let filtered = Band::new(BACKGROUND_HZ, rate_hz).of(&centred, &whole(piece_len));
        for (sizes, row) in sizes.iter_mut().zip(filtered.iter()) {
            sizes.push(f64::from(spread(row)));
        }
    }
    sizes.into_iter().map(|sizes| quantile(sizes.into_iter().filter(|size| *size > 0.0), 0.5)).collect()
}
