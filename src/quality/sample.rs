//! The channels and times on which the quality is measured.

use std::ops::Range;

use nalgebra::DVector;

use super::leak::Part;
use crate::cleaning::Cleaning;
use crate::decomposition::Decomposition;
use crate::detect::Signals;
use crate::error::ensure;
use crate::recording::{Channel, Timeline};
use crate::rows::end_to_end;
use crate::rows::{Rows, total};
use crate::sampling::training::sample_in_pieces;
use crate::sampling::{select, training, usable};
use crate::{Modality, Progress, Result, words};

/// Two minutes of 120 sensors at 1 kHz, which takes about a second.
const MAX_VALUES: usize = 15_000_000;
const MAX_SAMPLES: usize = 300_000;
const PIECE_S: f64 = 30.0;
const MIN_SAMPLES: usize = 64;

pub struct Sample {
    pub channels: Vec<usize>,
    pub rate_hz: f64,
    /// Where the pieces lie in the recording, and where in the sample.
    pieces: Vec<Range<usize>>,
    pub segments: Vec<Range<usize>>,
    highpass_hz: f64,
    timeline: Timeline,
}

impl Sample {
    pub fn new(
        cleaning: &Cleaning,
        decomposition: Option<&Decomposition>,
        modality: Modality,
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Self> {
        let recording = &cleaning.before;
        let (mut channels, usable) = match decomposition {
            Some(decomposition) => (decomposition.selection.fitted.clone(), decomposition.usable.clone()),
            None => {
                let selection = select(recording, modality, None, notes, progress)?;
                let usable = usable::segments(recording, &selection, false, notes, progress)?;
                (selection.fitted, usable)
            }
        };
        let faults = cleaning.faults();
        channels.retain(|index| faults.iter().all(|(faulty, _)| faulty != index));
        ensure!(!channels.is_empty(), NotEnoughData: "all the sensors that were separated are bad");
        let unit_of = |index: usize| &recording.channels[index].unit;
        let sharing = |index: usize| channels.iter().filter(|&&other| unit_of(other) == unit_of(index)).count();
        let unit = unit_of(channels.iter().copied().rev().max_by_key(|&index| sharing(index)).unwrap_or(0));
        let others: Vec<usize> = channels.extract_if(.., |index| unit_of(*index) != unit).collect();
        if !others.is_empty() {
            notes.push(format!("Not judged, for their other unit: {}.", recording.names(others)));
        }

        let rate_hz = recording.channels[channels[0]].rate_hz;
        let pieces =
            sample_in_pieces(&usable, (PIECE_S * rate_hz) as usize, (MAX_VALUES / channels.len()).min(MAX_SAMPLES));
        let [part, whole] = [&pieces, &usable].map(|segments| total(segments));
        ensure!(
            pieces.iter().any(|piece| piece.len() >= MIN_SAMPLES),
            NotEnoughData: "the quality needs {MIN_SAMPLES} unbroken samples"
        );
        if part < whole {
            let [part, whole] = [part, whole].map(|samples| words::duration(samples as f64 / rate_hz));
            notes.push(format!("The quality is measured on {part} spread evenly over the {whole}."));
        }
        // Low enough to leave the ST level alone.
        let highpass_hz = f64::min(if modality.is_cardiac() { 0.1 } else { 0.5 }, rate_hz / 20.0);
        Ok(Self {
            channels,
            rate_hz,
            segments: end_to_end(&pieces),
            pieces,
            highpass_hz,
            timeline: recording.timeline.clone(),
        })
    }

    pub fn of(&self, channels: &[Channel], progress: &Progress) -> Result<Rows<f32>> {
        Ok(training::prepare(channels, &self.pieces, self.highpass_hz, progress)?.data)
    }

    pub fn signals<'a>(&'a self, data: &'a Rows<f32>) -> Signals<'a> {
        Signals { data, segments: &self.segments, rate_hz: self.rate_hz }
    }

    /// What was taken out of each component, at the size that it has in the channels.
    pub fn parts(&self, cleaning: &Cleaning, progress: &Progress) -> Result<Vec<Part>> {
        let sources = cleaning.sources();
        if sources.is_empty() {
            return Ok(Vec::new());
        }
        let waveforms = self.of(&sources.iter().map(|part| part.signal.clone()).collect::<Vec<_>>(), progress)?;
        let scaled = sources.iter().zip(waveforms.iter()).map(|(part, signal)| {
            let pattern = DVector::from_iterator(self.channels.len(), self.channels.iter().map(|&k| part.pattern[k]));
            let size = pattern.norm().max(f64::MIN_POSITIVE);
            Part {
                number: part.number,
                pattern: pattern / size,
                signal: signal.iter().map(|x| x * size as f32).collect(),
            }
        });
        Ok(scaled.collect())
    }

    pub fn clock_s(&self, place: usize) -> f64 {
        let piece = self.segments.partition_point(|segment| segment.end <= place).min(self.pieces.len() - 1);
        self.timeline.clock_s((self.pieces[piece].start + place - self.segments[piece].start) as f64 / self.rate_hz)
    }

    pub fn spans_s(&self) -> Vec<Range<f64>> {
        self.segments.iter().map(|segment| self.clock_s(segment.start)..self.clock_s(segment.end - 1)).collect()
    }

    /// Of those clock times that are in the sample.
    pub fn places(&self, times_s: &[f64]) -> Vec<usize> {
        let place = |&time_s: &f64| {
            let index = (self.timeline.stored_s(time_s) * self.rate_hz).round() as usize;
            let piece = self.pieces.iter().position(|piece| piece.contains(&index))?;
            let place = self.segments[piece].start + index - self.pieces[piece].start;
            ((self.clock_s(place) - time_s).abs() * self.rate_hz <= 1.0).then_some(place)
        };
        times_s.iter().filter_map(place).collect()
    }
}
