//! The heartbeats in one signal, which may also be a machine or a brain.

use std::ops::Range;

use rayon::prelude::*;

use super::usual_height;
use crate::detect::machines::follow_cycles;
use crate::detect::{Events, Signal};
use crate::dsp::Cascade;
use crate::stats::{quantile, ratio};

/// From a foetus to an athlete at rest.
const INTERVAL_S: Range<f64> = 0.3..1.8;
/// Where the QRS complex stands out from the brain's waves and from the T wave.
const QRS_HZ: Range<f64> = 8.0..35.0;
const MIN_BEATS: usize = 4;
/// In standard deviations of the background.
const MIN_HEIGHT: f64 = 3.5;
/// A frame that rings on after each stroke stays below this height.
pub const QRS_HEIGHT: f64 = 10.0;
/// The share of the time that even intervals must fill.
const MIN_COVERAGE: f64 = 0.65;
const MIN_LIKENESS: f64 = 0.5;

/// Sharp peaks of one shape, at a nearly even pace, from start to end.
#[derive(Debug, Clone)]
pub struct Pulse {
    pub times: Vec<usize>,
    pub interval_s: f64,
    /// In standard deviations of the background.
    pub height: f64,
}

impl Pulse {
    pub fn find(signal: &Signal) -> Option<Self> {
        let (sharp, times, height) = sharp_peaks(signal)?;
        let unbroken = times.windows(2).filter(|pair| pair[1] < signal.segment_at(pair[0]).end);
        let intervals_s: Vec<f64> = unbroken.map(|pair| (pair[1] - pair[0]) as f64 / signal.rate_hz).collect();
        let interval_s = quantile(intervals_s.iter().copied(), 0.5);
        let even_s: f64 = intervals_s.iter().filter(|&s| (s / interval_s - 1.0).abs() < 0.2).sum();
        let between_s = signal.duration_s() - interval_s * signal.segments.len() as f64;
        let beating = times.len() >= MIN_BEATS
            && INTERVAL_S.contains(&interval_s)
            && height >= MIN_HEIGHT
            && ratio(even_s, between_s) >= MIN_COVERAGE
            && sharp.locked_share(&times, 0.08, 0.08) >= MIN_LIKENESS;
        beating.then_some(Self { times, interval_s, height })
    }

    pub fn per_minute(&self) -> f64 {
        60.0 / self.interval_s
    }

    /// The share of the power of `signal` that comes again with every beat.
    pub fn share_of(&self, signal: &Signal) -> f64 {
        signal.locked_share(&self.times, 0.35 * self.interval_s, 0.65 * self.interval_s)
    }
}

/// The signal in the QRS complex's band with its peaks upwards, their times, and their usual height above the background.
pub fn sharp_peaks<'a>(signal: &Signal<'a>) -> Option<(Signal<'a>, Vec<usize>, f64)> {
    if !(50.0..1e6).contains(&signal.rate_hz) {
        return None;
    }
    let band_hz = QRS_HZ.start..QRS_HZ.end.min(0.45 * signal.rate_hz);
    let mut sharp = signal.filtered(&Cascade::band_pass(band_hz, signal.rate_hz));
    // One side only, or the mark would jump between the R and the S wave.
    let [up, down] = [1.0, -1.0].map(|side| usual_height(&sharp.values, side, signal.samples(INTERVAL_S.end)));
    if down > up {
        sharp.values.iter_mut().for_each(|x| *x = -*x);
    }
    let times = sharp.peaks(0.55 * up.max(down), 0.25);
    let height = ratio(quantile(times.iter().map(|&t| sharp.values[t]), 0.5), sharp.background());
    Some((sharp, times, height))
}

/// The times and height of peaks that are too sharp to be anything else, however uneven their pace.
pub fn qrs_complexes(signal: &Signal) -> Option<(Vec<usize>, f64)> {
    sharp_peaks(signal).map(|(_, times, height)| (times, height)).filter(|(_, height)| *height >= QRS_HEIGHT)
}

/// From whichever signal shows them most sharply. It asks for no even pace, so an arrhythmia keeps its beats.
pub fn sharpest_beats(candidates: &[Signal]) -> Events {
    let beating = candidates.par_iter().filter_map(|signal| {
        let (sharp, marks, height) = sharp_peaks(signal)?;
        let is_machine = || height < QRS_HEIGHT && follow_cycles(signal).is_some();
        let is_lasting = marks.len() >= 2 && marks.len() as f64 >= signal.duration_s() / 2.5;
        (is_lasting && height >= MIN_HEIGHT && !is_machine()).then_some((height, Events { marks, lead: sharp.values }))
    });
    beating.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, beats)| beats).unwrap_or_default()
}
