//! A machine's cycle, followed from one stroke to the next, so that it may drift.
//!
//! A cooler's pace changes over minutes, and hardly at all between two cycles. A heart's changes from each beat
//! to the next.

use std::f64::consts::TAU;

use rayon::prelude::*;
use rustfft::num_complex::Complex64;

use super::repetition::{CYCLE_S, MIN_DURATION_S, autocorrelation};
use crate::detect::Signal;
use crate::detect::beats::qrs_complexes;
use crate::detect::mains::Hum;
use crate::stats::{energy, quantile, ratio};

/// The first cycle is looked for in this much time, within which a drift does not blur it.
const OPENING_S: f64 = 7.5;
/// How far a cycle's length may lie from that of the one before.
const REACH: f64 = 0.02;
/// The median correlation of each cycle with the next.
const MIN_LIKENESS: f64 = 0.95;
/// The median change of length between two cycles. A resting heart's is above 0.5%.
const MAX_JITTER: f64 = 0.0025;

#[derive(Debug, Clone)]
pub struct Cycles {
    pub starts: Vec<usize>,
    pub period_s: f64,
    /// The longest cycle against the shortest, less 1, without the extreme tenths.
    pub drift: f64,
}

impl Cycles {
    /// From 0 to 1: how well `marks` keep to one phase of the cycle, or of one of its harmonics.
    pub fn locking(&self, marks: &[usize], rate_hz: f64, harmonic: f64) -> f64 {
        let phasor = |mark: &usize| {
            let start = self.starts[..self.starts.partition_point(|start| start <= mark)].last().unwrap_or(&0);
            Complex64::cis(TAU * harmonic * (mark - start) as f64 / (self.period_s * rate_hz))
        };
        ratio(marks.iter().map(phasor).sum::<Complex64>().norm(), marks.len() as f64)
    }

    /// The share of the power of `signal` that comes again with every cycle.
    pub fn share_of(&self, signal: &Signal) -> f64 {
        let len = signal.samples(self.period_s);
        // A ringing keeps its own speed when the cycle lengthens, and a stroke is stretched with it.
        let whole = self.starts.windows(2).filter(|pair| pair[1] < signal.segment_at(pair[0]).end);
        let mut values = Vec::with_capacity(len * self.starts.len());
        for pair in whole {
            let (cycle, stretch) = (&signal.values[pair[0]..], (pair[1] - pair[0]) as f64 / len as f64);
            values.extend((0..len as u32).map(|step| {
                let place = f64::from(step) * stretch;
                let before = place as u32;
                let [from, to] = [cycle[before as usize], cycle[before as usize + 1]];
                from + (to - from) * (place - f64::from(before))
            }));
        }
        let all = 0..values.len();
        let starts: Vec<usize> = all.clone().step_by(len).collect();
        let even = Signal { values, segments: std::slice::from_ref(&all), rate_hz: signal.rate_hz };
        signal.locked_share(&self.starts, 0.0, self.period_s).max(even.locked_share(&starts, 0.0, self.period_s))
    }
}

/// `None` unless the signal is as steady as a machine.
pub fn follow(signal: &Signal) -> Option<Cycles> {
    if signal.duration_s() < MIN_DURATION_S || signal.rate_hz < 20.0 {
        return None;
    }
    let mut starts = Vec::new();
    let mut lengths = Vec::new();
    let mut changes = Vec::new();
    let mut likenesses = Vec::new();
    for segment in signal.segments.iter().filter(|segment| segment.len() >= signal.samples(OPENING_S)) {
        let values = &signal.values[segment.clone()];
        let mut start = 0.0;
        let mut length = first_cycle(signal, values)? as f64;
        while let Some((next, likeness)) = next_cycle(values, start, length) {
            starts.push(segment.start + f64::round(start) as usize);
            changes.extend((start > 0.0).then(|| (next / length - 1.0).abs()));
            lengths.push(next);
            likenesses.push(likeness);
            start += next;
            length = next;
        }
        // The last cycles have no next one to be measured by.
        let rest = (0..).map(|cycle| (start + f64::from(cycle) * length).round() as usize);
        starts.extend(rest.take_while(|&start| start < values.len()).map(|start| segment.start + start));
    }
    let length = |share| quantile(lengths.iter().copied(), share);
    (changes.len() >= 6 && quantile(likenesses, 0.5) >= MIN_LIKENESS && quantile(changes, 0.5) <= MAX_JITTER)
        .then(|| Cycles { starts, period_s: length(0.5) / signal.rate_hz, drift: length(0.9) / length(0.1) - 1.0 })
}

/// The shortest lag at which the opening repeats about as well as at any.
fn first_cycle(signal: &Signal, values: &[f64]) -> Option<usize> {
    let correlations = autocorrelation(&values[..signal.samples(OPENING_S)], signal.samples(CYCLE_S.end));
    let lags = signal.samples(CYCLE_S.start)..correlations.len() - 1;
    let peaks = lags.filter(|&lag| correlations[lag] >= correlations[lag - 1].max(correlations[lag + 1]));
    let best = peaks.clone().map(|lag| correlations[lag]).fold(0.0, f64::max);
    peaks.into_iter().find(|&lag| best > 0.7 && correlations[lag] >= 0.97 * best)
}

/// The length of the cycle at `start`, to a fraction of a sample, and its correlation with the next.
fn next_cycle(values: &[f64], start: f64, expected: f64) -> Option<(f64, f64)> {
    let start = start.round() as usize;
    let len = expected.round() as usize;
    let reach = (REACH * expected) as usize + 2;
    let own = values.get(start..start + len)?;
    let shortest = len.checked_sub(reach)?;
    let later = values.get(start + shortest..start + 2 * len + reach)?;
    let own_energy = energy(own);
    let correlate = |other: &[f64]| {
        let (shared, other_energy) =
            own.iter().zip(other).fold((0.0, 0.0), |sums, (a, b)| (sums.0 + a * b, sums.1 + b * b));
        ratio(shared, (own_energy * other_energy).sqrt())
    };
    // Coarse first, or the time would grow with the square of the rate.
    let step = 1 + len / 1000;
    let correlations: Vec<f64> = later.windows(len).step_by(step).map(correlate).collect();
    let best = (1..correlations.len() - 1).max_by(|&a, &b| correlations[a].total_cmp(&correlations[b]))?;
    let [before, at, after] = [best - 1, best, best + 1].map(|place| correlations[place]);
    let between = ratio(after - before, 2.0 * (2.0 * at - before - after)).clamp(-1.0, 1.0);
    Some((shortest as f64 + (best as f64 + between) * step as f64, at))
}

/// Of the steady cycles in `signals`, those that explain most of all of them.
pub fn find_machine(signals: &[Signal]) -> Option<Cycles> {
    let explained = |cycles: &Cycles| signals.iter().map(|signal| cycles.share_of(signal).powi(2)).sum::<f64>();
    // Hum repeats at any lag, and something as sharp as a QRS complex may be a very even heart.
    let is_other = |signal: &Signal| Hum::of(signal).share >= 0.5 || qrs_complexes(signal).is_some();
    let candidates = signals.par_iter().filter_map(|signal| follow(signal).filter(|_| !is_other(signal)));
    // A multiple of the true cycle explains as much, so it must explain clearly more to count.
    let scored = candidates.map(|cycles| (explained(&cycles) / cycles.period_s.powf(0.1), cycles));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cycles)| cycles)
}
