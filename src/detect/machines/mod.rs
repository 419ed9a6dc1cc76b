//! What is certainly no heart, told from its signal alone.
//!
//! Exact repetition is not enough: a paced ventricle, atrial flutter and a foetus can be steadier than a cooler. But
//! no heart hums at the mains' frequency, and none rings like a struck frame. A cycle is a machine's only if several
//! signals ring in it.

mod cycles;
mod repetition;

use std::ops::Range;

use rayon::prelude::*;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

pub use cycles::{Cycles, find_machine, follow as follow_cycles};
pub use repetition::Repetition;

use super::beats::qrs_complexes;
use super::mains::Hum;
use super::{Signal, Window};
use crate::stats::{energy, ratio, standardised};

const MIN_MAINS_SHARE: f64 = 0.9;
/// Of a signal's power, that comes again with every cycle.
const MIN_CYCLE_SHARE: f64 = 0.8;
const MIN_RINGING_SIGNALS: usize = 2;
/// Above the fundamental of any flutter.
const MIN_RINGING_HZ: f64 = 6.5;
/// A ringing has this share of its power within this factor of one frequency. A QRS complex is far broader.
const MIN_BAND_SHARE: f64 = 0.7;
const BAND_FACTOR: f64 = 1.3;
/// It dies away, which spreads it over several harmonics. One line alone could be a harmonic of a flutter.
const MAX_LINE_SHARE: f64 = 0.85;
/// It lasts longer than a QRS complex: the strongest 90% of its power take this long.
const MIN_RINGING_S: f64 = 0.11;
/// A cooler's pressure wave lies in its first harmonics, the fundamental most of all.
const SWING_HARMONICS: Range<usize> = 1..4;
const MIN_SWING_SHARE: f64 = 0.9;
const MIN_FUNDAMENTAL_SHARE: f64 = 0.6;
const MAX_SWING_HZ: f64 = 2.5;
/// Beats that keep to one phase of the cycle by more than this may be the cycle's own source.
const MAX_BEAT_LOCKING: f64 = 0.9;
/// Below any cooler's pace.
const DRIFT_HZ: f64 = 0.6;
/// A slow source that is busy for a smaller share of the time passes by.
const MAX_PASSING_SHARE: f64 = 0.25;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Signature {
    Mains,
    /// After each stroke of a machine.
    Ringing,
    /// At the pace of that machine.
    Swing,
}

/// A signal that is certainly from the environment.
#[derive(Debug, Clone, Copy)]
pub struct Machine {
    signature: Signature,
    /// The share of its power that fits the signature.
    pub purity: f64,
}

/// For each of some separated signals, the proof that it is no heart, if there is one.
pub fn find_machines(signals: &[Signal]) -> Vec<Option<Machine>> {
    let cycles = find_machine(signals);
    let found: Vec<Option<Machine>> =
        signals.par_iter().map(|signal| hum(signal).or_else(|| in_cycle(signal, cycles.as_ref()?))).collect();
    let ringing = found.iter().flatten().filter(|machine| machine.signature == Signature::Ringing);
    let rings = ringing.count() >= MIN_RINGING_SIGNALS;
    let unproven = || signals.iter().zip(&found).filter(|(_, machine)| machine.is_none());
    let has_heart_in_step =
        cycles.as_ref().is_some_and(|cycles| unproven().any(|(signal, _)| beats_in_step(signal, cycles)));
    let is_proven = |machine: &Machine| match machine.signature {
        Signature::Mains => true,
        Signature::Ringing => rings,
        Signature::Swing => rings && !has_heart_in_step,
    };
    found.into_iter().map(|machine| machine.filter(is_proven)).collect()
}

/// What a source in the environment looks like.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Disturbance {
    Mains,
    Vibration,
    Passing,
    Drift,
}

impl Disturbance {
    pub fn of(signal: &Signal) -> Self {
        let slow = signal.below(DRIFT_HZ);
        if Hum::of(signal).share >= 0.5 {
            Self::Mains
        } else if energy(&slow.values) < 0.5 * energy(&signal.values) {
            Self::Vibration
        } else if busy_s(&slow.values, signal.rate_hz) < MAX_PASSING_SHARE * signal.duration_s() {
            Self::Passing
        } else {
            Self::Drift
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Mains => "mains hum",
            Self::Vibration => "vibration",
            Self::Passing => "a passing disturbance",
            Self::Drift => "slow drift",
        }
    }
}

fn hum(signal: &Signal) -> Option<Machine> {
    let purity = Hum::of(signal).share;
    (purity >= MIN_MAINS_SHARE).then_some(Machine { signature: Signature::Mains, purity })
}

fn in_cycle(signal: &Signal, cycles: &Cycles) -> Option<Machine> {
    let purity = cycles.share_of(signal);
    if purity < MIN_CYCLE_SHARE {
        return None;
    }
    let cycle = mean_cycle(signal, cycles);
    let shares = harmonic_shares(&cycle);
    let cycle_hz = cycles.period_s.recip();
    let (top, &line_share) = shares.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    let share_of = |harmonics: Range<usize>| shares.iter().take(harmonics.end).skip(harmonics.start).sum::<f64>();
    let band = (top as f64 / BAND_FACTOR).round() as usize..(top as f64 * BAND_FACTOR).round() as usize + 1;
    let top_hz = top as f64 * cycle_hz;

    let is_narrow = share_of(band) >= MIN_BAND_SHARE && line_share <= MAX_LINE_SHARE;
    let is_swing = share_of(SWING_HARMONICS) >= MIN_SWING_SHARE && share_of(1..2) >= MIN_FUNDAMENTAL_SHARE;
    let signature = if top_hz >= MIN_RINGING_HZ && is_narrow && busy_s(&cycle, signal.rate_hz) >= MIN_RINGING_S {
        Signature::Ringing
    } else if is_swing && cycle_hz <= MAX_SWING_HZ {
        Signature::Swing
    } else {
        return None;
    };
    Some(Machine { signature, purity })
}

fn mean_cycle(signal: &Signal, cycles: &Cycles) -> Vec<f64> {
    let window = Window { before: 0, after: signal.samples(cycles.period_s) };
    standardised(window.mean(&signal.values, &window.whole(cycles.starts.iter().copied(), signal.segments)))
}

/// The share of a cycle's power in each harmonic, from the zeroth.
fn harmonic_shares(cycle: &[f64]) -> Vec<f64> {
    let mut spectrum: Vec<Complex64> = cycle.iter().map(Complex64::from).collect();
    FftPlanner::new().plan_fft_forward(cycle.len()).process(&mut spectrum);
    let total = energy(cycle) * cycle.len() as f64 / 2.0;
    spectrum[..cycle.len().div_ceil(2)].iter().map(|z| ratio(z.norm_sqr(), total)).collect()
}

/// How long the strongest samples take that hold 90% of the power.
fn busy_s(cycle: &[f64], rate_hz: f64) -> f64 {
    let mut powers: Vec<f64> = cycle.iter().map(|x| x * x).collect();
    powers.sort_by(|a, b| b.total_cmp(a));
    let mut missing = 0.9 * energy(cycle);
    let is_needed = |power: &&f64| {
        missing -= **power;
        missing > 0.0
    };
    powers.iter().take_while(is_needed).count() as f64 / rate_hz
}

/// Whether it has QRS complexes that keep step with the cycle, so that a slow wave in the cycle may be their T wave.
fn beats_in_step(signal: &Signal, cycles: &Cycles) -> bool {
    qrs_complexes(signal).is_some_and(|(marks, _)| cycles.locking(&marks, signal.rate_hz, 1.0) > MAX_BEAT_LOCKING)
}
