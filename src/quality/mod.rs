//! The quality of a cleaning, measured on a sample of the recording before and after it.

mod beat_table;
mod blinks;
mod cardiac;
mod cursors;
mod figure;
mod gone;
mod harm;
mod heart;
mod in_step;
mod leak;
mod lines;
mod noise;
mod reference;
mod sample;
mod sensors;
#[cfg(test)]
mod tests;
mod truth;
mod verdict;
mod waves;

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub use cursors::Cursors;
pub use figure::{Figure, Limits, Measure, Verdict};
pub use gone::shares_removed;
pub use harm::Harm;
pub use heart::Group;
pub use leak::{Leak, Loss};
pub use sensors::{Array, Sensor};
pub use truth::{noise_components, signal_to_noise_db};
pub use verdict::{Judgement, Overall};

use crate::cleaning::Cleaning;
use crate::decomposition::Decomposition;
use crate::detect::Averaged;
use crate::detect::machines::find_machine;
use crate::detect::sources::ChestModel;
use crate::dsp::{Layout, Spectra, Spectrum, welch};
use crate::recording::{Channel, Unit};
use crate::rows::Rows;
use crate::{Modality, Progress, Result, words};
use blinks::Blinks;
use heart::{Cleaned, Heart};
use lines::{Lines, band_figures};
use sample::Sample;

/// With less time, the figures of the bands never pass.
const MIN_BANDS_S: f64 = 8.0;

/// Heartbeats or blinks that the user has put right, as clock times.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Corrections {
    pub added_s: Vec<f64>,
    pub dropped_s: Vec<f64>,
}

pub struct Quality {
    pub is_cardiac: bool,
    /// The channels that are judged, which share a unit and a rate.
    pub channels: Vec<usize>,
    pub names: Vec<String>,
    pub unit: Unit,
    pub layout: Option<Layout>,
    /// Empty unless it is an MCG.
    pub array: Array,
    pub measured_s: Vec<Range<f64>>,
    /// Heartbeats, or else blinks.
    pub events_s: Vec<f64>,
    /// Of the blinks, or of the most common shape of heartbeat.
    pub averaged: Option<Averaged>,
    /// The heartbeats by their shape, the most common first. That one's figures are also among `figures`.
    pub groups: Vec<Group>,
    /// For each channel: with heartbeats the noise between them, and otherwise the size of what was removed.
    pub per_sensor: Vec<f64>,
    /// Before and after; without the averaged beat, if there is one.
    pub spectra: [Spectrum; 2],
    pub lines: Lines,
    pub leak: Option<Leak>,
    pub figures: Vec<Figure>,
    pub notes: Vec<String>,
}

impl Quality {
    /// `decomposition` is that of the recording before. Without one, `modality` decides what the signal is.
    pub fn measure(
        cleaning: &Cleaning,
        decomposition: Option<&Decomposition>,
        modality: Option<Modality>,
        corrections: &Corrections,
        progress: &Progress,
    ) -> Result<Self> {
        progress.begin("Measuring the quality")?;
        let before = &cleaning.before;
        let modality =
            decomposition.map(|of| of.modality).or(modality).unwrap_or_else(|| Modality::guess(&before.channels));
        let mut notes = cleaning.notes();
        let sample = Sample::new(cleaning, decomposition, modality, &mut notes, progress)?;
        let channels = before.pick(&sample.channels);
        let is_cardiac = modality.is_cardiac();
        let mut data = [sample.of(&channels, progress)?, sample.of(&cleaning.after.pick(&sample.channels), progress)?];
        let removed = Rows::from_fn(channels.len(), data[0].len(), |row, t| data[0].row(row)[t] - data[1].row(row)[t]);
        let signals = data.each_ref().map(|data| sample.signals(data));
        let layout = Layout::of(&channels, modality);
        progress.reach(0.3)?;

        // Only a heart and a magnetometer's cooler are looked for in them.
        let searched = decomposition.filter(|_| is_cardiac || modality == Modality::Meg);
        let components = searched.map(|of| sample.of(&of.components.channels, progress)).transpose()?;
        let size = |row: &[f32]| (row.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / row.len() as f64).sqrt();
        let mut per_sensor: Vec<f64> = removed.iter().map(size).collect();
        let mut figures = Vec::new();
        let mut averaged = None;
        let mut heart = Heart::default();
        let marks = if is_cardiac {
            let model = (modality == Modality::Mcg).then(|| ChestModel::new(&channels).ok()).flatten();
            let cleaned = Cleaned {
                cleaning,
                sample: &sample,
                signals,
                removed: &removed,
                components: components.as_ref(),
                layout: layout.as_ref(),
                model: model.as_ref(),
                is_array: modality == Modality::Mcg,
            };
            heart = Heart::measure(&cleaned, corrections, progress)?;
            if let Some(usual) = heart.groups.first() {
                averaged = Some(usual.averaged.clone());
                figures.clone_from(&usual.figures);
                per_sensor.clone_from(&usual.noise);
            }
            heart.subtract_beats(&mut data);
            notes.append(&mut heart.notes);
            heart.marks
        } else {
            let blinks = Blinks::measure(signals, &channels, modality, &sample, corrections);
            averaged = blinks.averaged;
            figures.extend(blinks.figure);
            heart.cooler = components.and_then(|components| find_machine(&sample.signals(&components).normalised()));
            blinks.marks
        };
        let Heart { groups, cooler, leak, .. } = heart;
        progress.reach(0.7)?;

        let spectra = data.each_ref().map(|data| spectra_of(data, &channels, &sample));
        let (lines, of_lines) = Lines::find(spectra.each_ref(), cooler.as_ref());
        figures.extend(of_lines.into_iter().chain(leak.as_ref().map(Leak::figure)));
        let is_short = (data[0].len() as f64) < MIN_BANDS_S * sample.rate_hz;
        let bands = band_figures(spectra.each_ref()).into_iter().filter(|_| !is_cardiac);
        figures.extend(bands.map(|figure| figure.unsure_if(is_short)));
        let is_array = modality == Modality::Mcg;
        figures.extend((is_array && !groups.is_empty()).then(|| noise::floor_change(spectra.each_ref())));
        noise::excuse_what_cannot_be_better(&mut figures);
        figures.retain(|figure| figure.value.is_finite());
        figures.sort_by_key(|figure| figure.measure);
        progress.check()?;
        Ok(Self {
            names: channels.iter().map(|channel| channel.name.clone()).collect(),
            unit: channels[0].unit.clone(),
            array: if is_array { Array::of(cleaning, &sample.channels, &spectra[1]) } else { Array::default() },
            measured_s: sample.spans_s(),
            events_s: marks.iter().map(|&mark| sample.clock_s(mark)).collect(),
            spectra: spectra.map(|spectra| Spectrum::mean(&channels, spectra.density.iter(), spectra.step_hz)),
            channels: sample.channels,
            is_cardiac,
            layout,
            averaged,
            groups,
            per_sensor,
            lines,
            leak,
            figures,
            notes,
        })
    }

    pub fn event_name(&self) -> &'static str {
        if self.is_cardiac { "beat" } else { "blink" }
    }

    /// Such as "52 beats at 82 a minute".
    pub fn describe_events(&self) -> String {
        if self.is_cardiac && self.events_s.is_empty() {
            return "no heartbeat".into();
        }
        let intervals_s = self.events_s.windows(2).map(|pair| pair[1] - pair[0]);
        let pace = (self.is_cardiac && self.events_s.len() > 1)
            .then(|| format!(" at {:.0} a minute", 60.0 / crate::stats::quantile(intervals_s, 0.5)));
        words::count(self.events_s.len(), self.event_name()) + &pace.unwrap_or_default()
    }

    /// Of the whole cleaning, or of the usual beats.
    pub fn figure(&self, measure: Measure) -> Option<&Figure> {
        self.figures.iter().find(|figure| figure.measure == measure)
    }

    /// The user's, or else those that were found, on the usual beat.
    pub fn cursors(&self, moved: Option<Cursors>) -> Option<Cursors> {
        self.groups.first().map(|usual| moved.unwrap_or(usual.cursors))
    }

    /// The direction of the usual beat's map at the peak of this name, after the cleaning.
    pub fn angle_degrees(&self, peak: &str) -> Option<f64> {
        let averaged = &self.groups.first()?.averaged;
        let &(_, column) = averaged.peaks.iter().find(|(name, _)| *name == peak)?;
        self.layout.as_ref()?.angle_degrees(&averaged.maps(column)[1])
    }

    /// Every figure once: those of the whole cleaning and the usual beats, then those of the other groups.
    pub fn all_figures(&self) -> impl Iterator<Item = &Figure> {
        self.figures.iter().chain(self.groups.iter().skip(1).flat_map(|group| &group.figures))
    }

    /// Those of one group of beats, and those of the whole cleaning.
    pub fn figures_of(&self, group: usize) -> Vec<&Figure> {
        let own = |index: usize| self.groups.get(index).map_or(&[][..], |group| &group.figures);
        let is_shared = |figure: &&Figure| own(0).iter().all(|usual| usual.measure != figure.measure);
        let mut figures: Vec<&Figure> = self.figures.iter().filter(is_shared).chain(own(group)).collect();
        figures.sort_by_key(|figure| figure.measure);
        figures
    }

    /// Such as "41 in group A, 9 in group B, 2 in no group". `None` if all beats are alike.
    pub fn describe_groups(&self) -> Option<String> {
        let each = self.groups.iter().map(|group| format!("{} in group {}", group.times_s.len(), group.name));
        let grouped: usize = self.groups.iter().map(|group| group.times_s.len()).sum();
        let others = self.events_s.len().saturating_sub(grouped);
        let parts: Vec<String> = each.chain((others > 0).then(|| format!("{others} in no group"))).collect();
        (self.groups.len() > 1 || (!self.groups.is_empty() && others > 2)).then(|| parts.join(", "))
    }

    pub fn per_sensor_title(&self) -> &'static str {
        if self.is_cardiac && self.averaged.is_some() { "Noise left" } else { "Removed" }
    }

    /// The channel in which the events are largest, as its place in [`Self::channels`].
    pub fn lead(&self) -> usize {
        let strongest =
            |of: &Averaged| if self.is_cardiac { &of.after } else { &of.before }.column(of.window.before).iamax();
        self.averaged.as_ref().map_or(0, strongest)
    }

    /// What the cleaning of an EEG or MEG has cost, where that is outside the limits.
    pub fn harm_warnings(&self, limits: &Limits) -> Vec<String> {
        harm::warnings(&self.figures, limits)
    }

    pub fn leak_warning(&self, limits: &Limits) -> Option<String> {
        self.leak.as_ref()?.warning(limits.of(Measure::Leak)?)
    }
}

fn spectra_of(data: &Rows<f32>, channels: &[Channel], sample: &Sample) -> Spectra {
    let channels: Vec<Channel> =
        channels.iter().zip(data.iter()).map(|(channel, row)| channel.with_samples(row.to_vec())).collect();
    // In a single window, chance peaks would pass for lines.
    welch(&channels, &sample.segments, Spectrum::WINDOW_S.min(data.len() as f64 / sample.rate_hz / 6.0))
}
