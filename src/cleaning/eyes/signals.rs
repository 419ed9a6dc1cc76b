//! A block's channels and the eye leads, at a rate that is just enough for the eyes.

use std::ops::Range;

use crate::cleaning::blocks::Block;
use crate::dsp::series::{Band, around, dot, mask_of};
use crate::rows::Rows;

const MIN_RATE_HZ: f64 = 80.0;
const ANTI_ALIAS_HZ: f64 = 32.0;
/// Events are found, and their fields measured, in this band.
const SLOW_HZ: Range<f64> = 1.0..10.0;
/// An event's field is measured this far on both sides of its peak.
const FIELD_REACH_S: f64 = 0.15;

pub struct Signals {
    /// The block's rows, then the eye leads.
    pub data: Rows<f32>,
    /// For finding only. See [`Self::filter_slow`].
    pub slow: Rows<f32>,
    /// The number of rows that are the block's.
    pub scalp_count: usize,
    pub rate_hz: f64,
    /// The block's samples for each of these.
    pub step: usize,
    pub segments: Vec<Range<usize>>,
    pub is_sound: Vec<bool>,
    pub is_training: Vec<bool>,
}

impl Signals {
    pub fn new(block: &Block, leads: Vec<Vec<f32>>) -> Self {
        let step = ((block.rate_hz / MIN_RATE_HZ) as usize).max(1);
        let rate_hz = block.rate_hz / step as f64;
        let band = Band::new(0.0..ANTI_ALIAS_HZ, block.rate_hz);
        let rows = Vec::from_iter(block.data.iter().chain(leads.iter().map(Vec::as_slice)));
        let data = band.thinned(&rows, &block.segments, step);
        let segments = block.segments.iter().map(|segment| segment.start.div_ceil(step)..segment.end.div_ceil(step));
        let segments: Vec<Range<usize>> = segments.filter(|segment| !segment.is_empty()).collect();
        Self {
            slow: Rows::zeros(0, 0),
            data,
            scalp_count: block.rows.len(),
            rate_hz,
            step,
            segments,
            is_sound: block.is_sound.iter().copied().step_by(step).collect(),
            is_training: block.is_training.iter().copied().step_by(step).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.data.len()
    }

    pub fn samples(&self, seconds: f64) -> usize {
        (seconds * self.rate_hz).round() as usize
    }

    /// The samples around `peak`, as far as they lie in its segment.
    pub fn around(&self, peak: usize, before_s: f64, after_s: f64) -> Range<usize> {
        let segment = self.segments.get(self.segments.partition_point(|segment| segment.end <= peak));
        let Some(segment) = segment.filter(|segment| segment.contains(&peak)) else { return peak..peak + 1 };
        let range = around(peak, self.samples(before_s), self.samples(after_s), segment.end);
        range.start.max(segment.start)..range.end
    }

    /// Whether every row has a signal where the field of an event at `peak` is measured.
    pub fn is_whole(&self, peak: usize) -> bool {
        let range = self.around(peak, FIELD_REACH_S, FIELD_REACH_S);
        range.len() > 2 * self.samples(FIELD_REACH_S) && !self.is_sound[range].contains(&false)
    }

    /// How much of `signal` each row shows around `peak`.
    pub fn field(&self, signal: &[f32], peak: usize) -> Vec<f32> {
        let range = self.around(peak, FIELD_REACH_S, FIELD_REACH_S);
        let signal = &signal[range.clone()];
        let energy = dot(signal, signal).max(f32::MIN_POSITIVE);
        self.slow.iter().map(|row| dot(&row[range.clone()], signal) / energy).collect()
    }

    /// Whether each sample lies within these times before and after one of the `peaks`.
    pub fn near(&self, peaks: &[usize], [before_s, after_s]: [f64; 2]) -> Vec<bool> {
        mask_of(peaks.iter().map(|&peak| self.around(peak, before_s, after_s)), self.len())
    }

    pub fn in_block(&self, range: &Range<usize>) -> Range<usize> {
        range.start * self.step..range.end * self.step
    }

    /// Brings `slow` up to date with `data`.
    pub fn filter_slow(&mut self) {
        self.slow = Band::gentle(SLOW_HZ, self.rate_hz).of(&self.data, &self.segments);
    }
}
