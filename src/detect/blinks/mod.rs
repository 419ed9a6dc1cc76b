//! Blinks: smooth peaks of a few tenths of a second, all to one side.

mod scalp;
mod waves;

use rayon::prelude::*;

pub use scalp::Scalp;
pub use waves::find_blinks;

use super::Signal;
use crate::stats::{energy, quantile, ratio};

/// At half the height.
const MIN_WIDTH_S: f64 = 0.07;
const MAX_WIDTH_S: f64 = 0.5;
/// Of two peaks that are nearer, the higher counts.
const SPACING_S: f64 = 0.3;
/// A blink has no shape at lower rates.
const MIN_RATE_HZ: f64 = 20.0;
/// In standard deviations of the background.
const MIN_HEIGHT: f64 = 4.0;
/// Muscle is measured over this time.
const BURST_S: f64 = 0.3;
/// How many times its usual size the fast activity is in a burst.
const BURST: f64 = 3.0;

#[derive(Debug, Default)]
pub struct Blinks {
    pub times: Vec<usize>,
    /// Of the signal's power.
    pub share: f64,
    /// The share of the large peaks, of either sign and any width, that are blink-shaped.
    pub purity: f64,
}

impl Blinks {
    /// Whether there are enough, and clear enough, to say that the signal blinks.
    pub fn are_clear(&self) -> bool {
        self.times.len() >= 2 && self.share >= 0.3 && self.purity >= 0.6
    }

    /// Whether the signal holds so little else that it can go on their evidence alone.
    pub fn dominate(&self) -> bool {
        self.share >= 0.6 && self.purity >= 0.8
    }
}

/// Finds bursts of muscle. A clenched jaw pulls on the electrodes, and but for those that looks like a blink.
pub struct Bursts<'a> {
    rows: &'a [&'a [f32]],
    len: usize,
    /// Each row's usual fast activity.
    usual: Vec<f64>,
}

fn fast_activity(values: &[f32]) -> f64 {
    values.windows(3).map(|x| f64::from(x[0] - 2.0 * x[1] + x[2]).powi(2)).sum::<f64>().sqrt()
}

impl<'a> Bursts<'a> {
    pub fn new(rows: &'a [&'a [f32]], rate_hz: f64) -> Self {
        let len = ((BURST_S * rate_hz) as usize).max(3);
        let usual = rows.par_iter().map(|row| quantile(row.chunks_exact(len).map(fast_activity), 0.5)).collect();
        Self { rows, len, usual }
    }

    /// Whether most rows burst at most of the peaks.
    pub fn come_with(&self, peaks: &[usize]) -> bool {
        let growth = |(row, &usual): (&&[f32], &f64)| {
            let at_peaks = peaks.iter().filter_map(|t| row.get(t.checked_sub(self.len / 2)?..)?.get(..self.len));
            ratio(quantile(at_peaks.map(fast_activity), 0.5), usual)
        };
        self.rows.len() >= 4 && quantile(self.rows.iter().zip(&self.usual).map(growth), 0.5) >= BURST
    }
}

/// At half the height of a peak. Zero if it does not point to that `side`.
fn width_s(slow: &Signal, peak: usize, side: f64) -> f64 {
    let segment = slow.segment_at(peak);
    let is_high = |t: &usize| side * slow.values[*t] > slow.values[peak].abs() / 2.0;
    let before = (segment.start..peak).rev().take_while(is_high).count();
    (before + (peak..segment.end).take_while(is_high).count()) as f64 / slow.rate_hz
}

/// In one separated signal, of which `slow` is the part below about 10 Hz.
pub fn find(slow: &Signal) -> Blinks {
    if slow.rate_hz < MIN_RATE_HZ {
        return Blinks::default();
    }
    let side = slow.values.iter().map(|x| x.powi(3)).sum::<f64>().signum();
    let size = Signal { values: slow.values.iter().map(|x| x.abs()).collect(), ..*slow };
    let peaks = size.peaks(MIN_HEIGHT * slow.background(), SPACING_S);
    // The high-pass leaves a trough on either side of a blink, which is no peak of its own.
    let floor = 0.4 * quantile(peaks.iter().map(|&t| size.values[t]), 0.8);
    let peaks: Vec<usize> = peaks.into_iter().filter(|&t| size.values[t] >= floor).collect();

    let mut times = Vec::new();
    let mut power = 0.0;
    let mut counted_to = 0;
    for &t in &peaks {
        let segment = slow.segment_at(t);
        let reach = slow.samples(0.4);
        if (MIN_WIDTH_S..MAX_WIDTH_S).contains(&width_s(slow, t, side)) {
            let around = t.saturating_sub(reach).max(counted_to)..(t + reach).min(segment.end);
            counted_to = around.end;
            power += energy(&slow.values[around]);
            times.push(t);
        }
    }
    let purity = ratio(times.len() as f64, peaks.len() as f64);
    Blinks { times, share: ratio(power, slow.values.len() as f64), purity }
}
