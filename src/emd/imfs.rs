//! The IMFs of one channel. Each stretch between gaps and missing samples is decomposed on its own.

use std::f64::consts::PI;
use std::ops::Range;

use rayon::prelude::*;
use serde::Serialize;

use super::{Imfs, Settings, Sift, Stopping, decompose, instantaneous};
use crate::error::{ensure, invalid};
use crate::recording::{Channel, Timeline};
use crate::rows::total;
use crate::{Progress, Recording, Result, Step, words};

/// Twenty IMFs of this many samples take 3 GB.
const MAX_SAMPLES: usize = 20_000_000;

/// One channel within a span, ready to be decomposed.
pub struct EmdInput {
    /// Holds just that.
    pub recording: Recording,
    /// Where it lies in the whole channel.
    pub start: usize,
    pub values: Vec<f64>,
    /// Never empty.
    pub unbroken: Vec<Range<usize>>,
}

#[derive(Debug, Clone, Serialize)]
pub struct ImfSummary {
    pub name: String,
    /// Weighted by energy, so that an IMF which is mostly a QRS complex counts as fast. 0 for the residue.
    pub mean_frequency_hz: f64,
    /// Of the summed energy of all IMFs and the residue, each about its mean.
    pub energy_share: f64,
}

pub struct ChannelImfs {
    /// The IMFs, fastest first, and then the residue.
    pub recording: Recording,
    pub summaries: Vec<ImfSummary>,
    pub unbroken: Vec<Range<usize>>,
    pub notes: Vec<String>,
}

impl EmdInput {
    pub fn of(recording: &Recording, index: usize, span_s: Option<[f64; 2]>) -> Result<Self> {
        let whole = &recording.channels[index];
        let crop = span_s.map(|[start_s, end_s]| Step::Crop(start_s, end_s));
        let part = recording.with_channels(vec![whole.clone()]).preprocess(crop.as_slice(), &Progress::default())?;
        let channel = &part.channels[0];
        let name = &whole.name;
        ensure!(
            channel.len() <= MAX_SAMPLES,
            "{name} has {} samples; crop or resample it to {MAX_SAMPLES} or fewer",
            channel.len()
        );
        let values = channel.values();
        // The sum of squares overflows before the sifting would.
        ensure!(values.iter().all(|x| x.is_nan() || x.abs() < 1e100), "the values of {name} are impossibly large");
        let unbroken = unbroken(&values, &part.timeline, channel.rate_hz);
        ensure!(!unbroken.is_empty(), "every sample of {name} is missing");
        let start = (recording.timeline.stored_s(part.span_s().start) * channel.rate_hz).round() as usize;
        Ok(Self { recording: part, start, values, unbroken })
    }

    /// Each row is as long as the channel, and lacks the samples that it lacks.
    fn decompose(&self, settings: &Settings, progress: &Progress) -> Result<Imfs> {
        if self.unbroken[0].len() == self.values.len() {
            return decompose(&self.values, settings, progress);
        }
        let blank: Vec<f64> = self.values.iter().map(|x| if x.is_nan() { f64::NAN } else { 0.0 }).collect();
        let mut imfs: Vec<Vec<f64>> = Vec::new();
        let mut residue = blank.clone();
        for stretch in &self.unbroken {
            let found = decompose(&self.values[stretch.clone()], settings, progress)?;
            imfs.resize_with(imfs.len().max(found.imfs.len()), || blank.clone());
            imfs.iter_mut().zip(&found.imfs).for_each(|(row, mode)| row[stretch.clone()].copy_from_slice(mode));
            residue[stretch.clone()].copy_from_slice(&found.residue);
        }
        Ok(Imfs { imfs, residue })
    }

    pub fn longest(&self) -> Range<usize> {
        self.unbroken.iter().max_by_key(|stretch| stretch.len()).cloned().unwrap_or_default()
    }

    /// One sift of the longest stretch, and as channels its signal, envelopes, their mean and the candidate.
    pub fn sift(
        &self,
        stopping: Stopping,
        mode: usize,
        number: usize,
        progress: &Progress,
    ) -> Result<(Sift, Recording)> {
        let stretch = self.longest();
        let channel = &self.recording.channels[0];
        let sift = Sift::of(&self.values[stretch.clone()], stopping, mode, number, progress)?;
        let sift = sift
            .ok_or_else(|| invalid!("{} has no IMF {}: fewer than three extrema are left", channel.name, mode + 1))?;
        let curve = |(name, values): (&str, &Vec<f64>)| {
            let mut whole = vec![f64::NAN; channel.len()];
            whole[stretch.clone()].copy_from_slice(values);
            Channel::new(name, channel.unit(), channel.rate_hz, whole)
        };
        let Sift { signal, upper, lower, mean, candidate, .. } = &sift;
        let curves = [("signal", signal), ("upper", upper), ("lower", lower), ("mean", mean), ("candidate", candidate)];
        let curves = self.recording.with_channels(curves.map(curve).into());
        Ok((sift, curves))
    }
}

fn unbroken(values: &[f64], timeline: &Timeline, rate_hz: f64) -> Vec<Range<usize>> {
    let mut stretches = Vec::new();
    for segment in timeline.ranges(rate_hz, values.len()) {
        let mut start = segment.start;
        for run in values[segment].split(|x| x.is_nan()) {
            stretches.extend((!run.is_empty()).then_some(start..start + run.len()));
            start += run.len() + 1;
        }
    }
    stretches
}

impl ChannelImfs {
    pub fn of(input: &EmdInput, settings: &Settings, progress: &Progress) -> Result<Self> {
        settings.check()?;
        let channel = &input.recording.channels[0];
        let unbroken = input.unbroken.clone();
        let Imfs { imfs: mut rows, residue } = input.decompose(settings, progress)?;

        let mut notes = Vec::new();
        if rows.is_empty() {
            notes.push(format!("{} has fewer than three extrema, so it has no IMFs and is all residue.", channel.name));
        }
        if unbroken.len() > 1 {
            notes.push(format!(
                "{} unbroken stretches were decomposed each on its own, so an IMF may differ in speed between them.",
                unbroken.len()
            ));
        }
        rows.push(residue);
        let summaries = summarise(&rows, &unbroken, channel.rate_hz);
        let named = summaries.iter().zip(rows);
        let channels = named.map(|(mode, row)| Channel::new(&mode.name, channel.unit(), channel.rate_hz, row));
        Ok(Self { recording: input.recording.with_channels(channels.collect()), summaries, unbroken, notes })
    }

    pub fn frequencies_hz(&self) -> Vec<f64> {
        self.summaries.iter().map(|mode| mode.mean_frequency_hz).collect()
    }

    /// The clock times at which row `index` rests on mirrored extrema: about one period at each end of a stretch.
    pub fn uncertain_s(&self, index: usize) -> Vec<Range<f64>> {
        let rate_hz = self.recording.channels[0].rate_hz;
        let Some(hz) = self.frequencies_hz()[..=index].iter().copied().rfind(|&hz| hz > 0.0) else { return Vec::new() };
        let ends = |stretch: &Range<usize>| {
            let start_s = self.recording.timeline.clock_s(stretch.start as f64 / rate_hz);
            let length_s = stretch.len() as f64 / rate_hz;
            let reach_s = hz.recip().min(length_s / 4.0);
            [start_s..start_s + reach_s, start_s + length_s - reach_s..start_s + length_s]
        };
        self.unbroken.iter().flat_map(ends).collect()
    }

    /// For each IMF its instantaneous amplitude and then its instantaneous frequency.
    pub fn hilbert(&self, progress: &Progress) -> Result<Recording> {
        progress.begin("Taking the Hilbert transform")?;
        let imfs = &self.recording.channels[..self.summaries.len() - 1];
        ensure!(!imfs.is_empty(), "a signal without IMFs has no Hilbert spectrum");
        let of_mode = |mode: &Channel| {
            progress.check()?;
            let mut rows = [(); 2].map(|()| vec![f64::NAN; mode.len()]);
            for stretch in &self.unbroken {
                let found = instantaneous(&mode.samples.to_vec(stretch.clone()), mode.rate_hz);
                rows[0][stretch.clone()].copy_from_slice(&found.amplitude);
                rows[1][stretch.clone()].copy_from_slice(&found.frequency_hz);
            }
            let [amplitude, frequency] = rows;
            Ok([
                Channel::new(format!("{} amplitude", mode.name), mode.unit(), mode.rate_hz, amplitude),
                Channel::new(format!("{} frequency", mode.name), "Hz", mode.rate_hz, frequency),
            ])
        };
        Ok(self.recording.with_channels(imfs.par_iter().map(of_mode).collect::<Result<Vec<_>>>()?.concat()))
    }
}

fn summarise(rows: &[Vec<f64>], unbroken: &[Range<usize>], rate_hz: f64) -> Vec<ImfSummary> {
    let measure = |row: &Vec<f64>| {
        let parts = || unbroken.iter().map(|stretch| &row[stretch.clone()]);
        // Two sums in one loop, since each addition has to wait for the one before.
        let (mut sum, mut steps) = (0.0, 0.0);
        for part in parts() {
            sum += part[0];
            for pair in part.windows(2) {
                sum += pair[1];
                steps += (pair[1] - pair[0]).powi(2);
            }
        }
        let mean = sum / total(unbroken) as f64;
        (parts().flatten().map(|x| (x - mean).powi(2)).sum::<f64>(), steps)
    };
    let measures: Vec<(f64, f64)> = rows.par_iter().map(measure).collect();
    let whole = measures.iter().map(|(energy, _)| energy).sum::<f64>().max(f64::MIN_POSITIVE);
    let summary = |(number, (energy, steps)): (usize, (f64, f64))| {
        // A sine's steps have 4 sin²(πf/rate) times its energy.
        let hz = ((steps / energy.max(f64::MIN_POSITIVE)).sqrt() / 2.0).min(1.0).asin() / PI * rate_hz;
        let (name, mean_frequency_hz) =
            if number == rows.len() { ("residue".into(), 0.0) } else { (format!("mode {number}"), hz) };
        ImfSummary { name, mean_frequency_hz, energy_share: energy / whole }
    };
    (1..).zip(measures).map(summary).collect()
}

impl ImfSummary {
    /// Such as "IMF 2". Files and JSON keep [`Self::name`], "mode 2", which scripts rely on.
    pub fn title(&self) -> String {
        self.name.replace("mode", "IMF")
    }

    /// Such as "10.2 Hz".
    pub fn speed(&self) -> String {
        match self.mean_frequency_hz {
            0.0 => "trend".into(),
            hz => format!("{} Hz", words::significant(hz, 3)),
        }
    }
}
