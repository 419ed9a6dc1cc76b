//! The quality of a cleaning, measured on a sample of the recording before and after it.

mod cardiac;
mod figure;
mod harm;
mod leak;
mod lines;
mod reference;
mod sample;
#[cfg(test)]
mod tests;
mod truth;

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub use figure::{Figure, Limits, Measure, Verdict};
pub use harm::Harm;
pub use leak::Leak;
pub use truth::{noise_components, signal_to_noise_db};

use crate::averaging::{Averaged, BeatGrid, Events, Window, principal_courses};
use crate::cleaning::Cleaning;
use crate::decomposition::Decomposition;
use crate::dsp::{Layout, Spectra, Spectrum, welch};
use crate::labels::{Course, find_machine};
use crate::recording::{Channel, Unit};
use crate::rows::Rows;
use crate::{Modality, Progress, Result, words};
use cardiac::CardiacFigures;
use lines::{Lines, band_figures};
use sample::Sample;

/// Enough principal components to hold a heart, or a cooler and mains.
const LEADING: usize = 12;
/// With less time or fewer blinks, their figures neither pass nor fail.
const MIN_BANDS_S: f64 = 8.0;
const MIN_BLINKS: usize = 4;
const BLINK_REACH_S: f64 = 0.5;
/// A blink's height is its mean over this time, in which 50 and 60 Hz both cancel.
const BLINK_TOP_S: f64 = 0.1;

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
    pub measured_s: Vec<Range<f64>>,
    /// Heartbeats, or else blinks.
    pub events_s: Vec<f64>,
    pub averaged: Option<Averaged>,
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
        let sample = Sample::new(before, decomposition, modality, &mut notes, progress)?;
        let channels = before.pick(&sample.channels);
        let is_cardiac = modality.is_cardiac();
        let mut data = [sample.of(&channels, progress)?, sample.of(&cleaning.after.pick(&sample.channels), progress)?];
        let removed = Rows::from_fn(channels.len(), data[0].len(), |row, t| data[0].row(row)[t] - data[1].row(row)[t]);
        let signals = data.each_ref().map(|data| sample.signals(data));
        let layout = Layout::of(&channels, modality);
        progress.reach(0.3)?;

        // The components also show a heart that was rejected whole, and a cooler that was not rejected.
        let leading = principal_courses(&data[1], LEADING);
        let components = decomposition.map(|of| sample.of(&of.components.channels, progress)).transpose()?;
        let courses: Vec<Course> =
            [&leading].into_iter().chain(&components).flat_map(|data| sample.signals(data).courses()).collect();
        let mut events = if is_cardiac { Events::beats(&courses) } else { Events::blinks(signals[0]) };
        if let Some(components) = components.as_ref().filter(|_| !is_cardiac && events.marks.is_empty()) {
            events = Events::blinks(sample.signals(components));
        }
        events.correct(&sample.places(&corrections.added_s), &sample.places(&corrections.dropped_s), signals[1]);
        let cooler = find_machine(&courses);
        progress.reach(0.5)?;

        let window = events.interval().filter(|_| is_cardiac).map(|interval| Window::of_beat(interval, sample.rate_hz));
        let cardiac = window
            .and_then(|window| CardiacFigures::new(signals, &events.marks, window, cooler.as_ref(), layout.as_ref()));
        let (averaged, mut figures, per_sensor) = match cardiac {
            Some(CardiacFigures { averaged, figures, is_hidden, noise }) => {
                let why = "The cooler keeps step with the heart, so the average before cleaning cannot tell what was kept. Go by the leak test.";
                notes.extend(is_hidden.then(|| why.into()));
                (Some(averaged), figures, noise)
            }
            None => {
                let blink = (!is_cardiac).then(|| blink(signals, &events, &channels)).flatten();
                let (averaged, figure) = blink.unzip();
                let size =
                    |row: &[f32]| (row.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / row.len() as f64).sqrt();
                (averaged, figure.into_iter().collect(), removed.iter().map(size).collect())
            }
        };
        let mut leak = None;
        if let Some(averaged) = averaged.as_ref().filter(|_| is_cardiac) {
            let parts = sample.parts(cleaning, progress)?;
            let removed = principal_courses(&removed, LEADING);
            let test = Leak::test(
                sample.signals(&leading),
                sample.signals(&removed),
                &parts,
                &averaged.marks,
                cooler.as_ref().map_or(&[], |cooler| &cooler.starts),
                averaged.window,
            );
            leak = test.map_err(|why| notes.push(why)).ok();
            let grid = BeatGrid::new(&events.marks, averaged.window, &sample.stretches);
            for row in 0..channels.len() {
                let template = grid.template(data[1].row(row));
                data.iter_mut().for_each(|data| grid.subtract(data.row_mut(row), &template));
            }
        } else if is_cardiac {
            notes.push(
                "Fewer than two whole heartbeats were found. Remove the noise first, or mark the beats by hand.".into(),
            );
        }
        progress.reach(0.7)?;

        let spectra = data.each_ref().map(|data| spectra_of(data, &channels, &sample));
        let (lines, of_lines) = Lines::find(spectra.each_ref(), cooler.as_ref());
        figures.extend(of_lines.into_iter().chain(leak.as_ref().map(Leak::figure)));
        let is_short = (data[0].len() as f64) < MIN_BANDS_S * sample.rate_hz;
        let bands = band_figures(spectra.each_ref()).into_iter().filter(|_| !is_cardiac);
        figures.extend(bands.map(|figure| figure.unsure_if(is_short)));
        figures.retain(|figure| figure.value.is_finite());
        figures.sort_by_key(|figure| figure.measure);
        progress.check()?;
        Ok(Self {
            names: channels.iter().map(|channel| channel.name.clone()).collect(),
            unit: channels[0].unit.clone(),
            measured_s: sample.spans_s(),
            events_s: events.marks.iter().map(|&mark| sample.clock_s(mark)).collect(),
            spectra: spectra.map(|spectra| Spectrum::mean(&channels, spectra.density.iter(), spectra.step_hz)),
            channels: sample.channels,
            is_cardiac,
            layout,
            averaged,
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
        let intervals_s = self.events_s.windows(2).map(|pair| pair[1] - pair[0]);
        let pace = (self.is_cardiac && self.events_s.len() > 1)
            .then(|| format!(" at {:.0} a minute", 60.0 / crate::stats::quantile(intervals_s, 0.5)));
        words::count(self.events_s.len(), self.event_name()) + &pace.unwrap_or_default()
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

fn blink(signals: [crate::averaging::Signals; 2], events: &Events, channels: &[Channel]) -> Option<(Averaged, Figure)> {
    let reach = (BLINK_REACH_S * signals[0].rate_hz) as usize;
    let mut averaged = Averaged::new(signals, events.marks.iter().copied(), Window { before: reach, after: reach })?;
    averaged.level_at(0..reach.div_ceil(3));
    averaged.peaks = vec![("Blink", reach)];
    let half = ((BLINK_TOP_S / 2.0 * signals[0].rate_hz).round() as usize).clamp(1, reach);
    let tops = [&averaged.before, &averaged.after].map(|average| average.columns(reach - half, 2 * half).column_mean());
    let lead = tops[0].iamax();
    let [before, after] = tops.map(|top| top[lead].abs());
    let Channel { name, unit, .. } = &channels[lead];
    let detail = format!("In {name}: from {} to {}.", unit.format(before, 3), unit.format(after, 2));
    let figure = Figure::new(Measure::BlinkLeft, 100.0 * after / before).unsure_if(averaged.marks.len() < MIN_BLINKS);
    Some((averaged, figure.detailed(detail)))
}

fn spectra_of(data: &Rows<f32>, channels: &[Channel], sample: &Sample) -> Spectra {
    let channels: Vec<Channel> =
        channels.iter().zip(data.iter()).map(|(channel, row)| channel.with_samples(row.to_vec())).collect();
    // In a single window, chance peaks would pass for lines.
    welch(&channels, &sample.stretches, Spectrum::WINDOW_S.min(data.len() as f64 / sample.rate_hz / 6.0))
}
