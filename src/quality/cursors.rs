//! Where the waves of an averaged beat begin and end.

use std::ops::Range;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use crate::detect::Averaged;
use crate::dsp::moving_mean;
use crate::stats::quantile;

const SMOOTHING_S: f64 = 0.003;
/// The slow waves' slopes are taken over this time on either side.
const SLOPE_S: f64 = 0.008;
/// The QRS complex ends where the field changes by less than this share of its fastest change, for this long.
const QUIET_SHARE: f64 = 0.05;
const QUIET_S: f64 = 0.012;
/// A slow wave is this many times as large as the quietest part of the beat.
const MIN_CONTRAST: f64 = 2.0;

/// In seconds from the R peak, in the order of [`Self::NAMES`]. `None` where there is no such wave to be seen.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
pub struct Cursors(pub [Option<f64>; 4]);

impl Cursors {
    pub const NAMES: [&str; 4] = ["P onset", "QRS onset", "QRS end", "T end"];

    /// The QRS complex by the speed of the whole field, and the slow waves by the tangent at their steepest slope.
    pub fn of(averaged: &Averaged) -> Self {
        let samples = |seconds: f64| ((seconds * averaged.rate_hz).round() as usize).max(1);
        let (len, r) = (averaged.window.len(), averaged.window.before);
        let reach = samples(SMOOTHING_S);
        let smoothed =
            averaged.after.row_iter().flat_map(|row| moving_mean(&Vec::from_iter(row.iter().copied()), reach));
        let beat = DMatrix::from_row_iterator(averaged.after.nrows(), len, smoothed);
        let change = |t: usize| beat.column((t + reach).min(len - 1)) - beat.column(t.saturating_sub(reach));
        let speeds = Vec::from_iter((0..len).map(|t| change(t).norm()));
        let usual = quantile(speeds.iter().copied(), 0.5);
        let limit = 1.3 * usual + QUIET_SHARE * (speeds.iter().copied().fold(0.0, f64::max) - usual);
        let quiet = samples(QUIET_S);
        let is_quiet = |start: usize| speeds[start..start + quiet].iter().all(|&speed| speed < limit);
        let onset = (quiet..r).rfind(|&t| is_quiet(t - quiet));
        let end = (r..len.saturating_sub(quiet)).find(|&t| is_quiet(t));

        let sizes = moving_mean(&Vec::from_iter(beat.column_iter().map(|map| map.norm())), samples(SLOPE_S) / 2);
        let floor = quantile(sizes.iter().copied(), 0.1);
        let (slope, gap) = (samples(SLOPE_S), samples(0.03));
        let backwards = Vec::from_iter(sizes.iter().rev().copied());
        let p = onset.and_then(|onset| wave_end(&backwards, len - onset + gap..len, slope, floor));
        let t = end.and_then(|end| wave_end(&sizes, end + 2 * gap..len, slope, floor));
        Self([p.map(|p| len - 1 - p), onset, end, t].map(|column| Some(averaged.time_s(column?))))
    }

    /// Each with its name, if both its cursors are there.
    pub fn intervals_s(&self) -> [(&'static str, Option<f64>); 3] {
        let between = |from: usize, to: usize| Some(self.0[to]? - self.0[from]?);
        [("PQ", between(0, 1)), ("QRS", between(1, 2)), ("QT", between(1, 3))]
    }

    /// Such as "PQ 160 ms, QRS 90 ms, QT not found".
    pub fn describe(&self) -> String {
        let each = self.intervals_s().map(|(name, seconds)| match seconds {
            Some(seconds) => format!("{name} {:.0} ms", 1000.0 * seconds),
            None => format!("{name} not found"),
        });
        each.join(", ")
    }

    /// Moves one, but not past the others.
    pub fn moved(mut self, cursor: usize, time_s: f64) -> Self {
        let earliest = self.0[..cursor].iter().flatten().copied().fold(f64::MIN, f64::max);
        let latest = self.0[cursor + 1..].iter().flatten().copied().fold(f64::MAX, f64::min);
        self.0[cursor] = Some(time_s.max(earliest).min(latest));
        self
    }

    /// The peak of the P wave, if there is one.
    pub fn p_peak(&self, averaged: &Averaged) -> Option<usize> {
        let size = |column: &usize| averaged.after.column(*column).norm();
        (averaged.column(self.0[0]?)..averaged.column(self.0[1]? - 0.03)).max_by(|a, b| size(a).total_cmp(&size(b)))
    }
}

/// Where the tangent at the steepest fall after the largest of `sizes` within `among` meets the lowest level after it.
fn wave_end(sizes: &[f64], among: Range<usize>, reach: usize, floor: f64) -> Option<usize> {
    let peak = among.max_by(|&a, &b| sizes[a].total_cmp(&sizes[b])).filter(|&t| sizes[t] > MIN_CONTRAST * floor)?;
    let fall = |t: usize| (sizes[t - reach] - sizes[t + reach]) / (2 * reach) as f64;
    let steepest = (peak.max(reach)..sizes.len().saturating_sub(reach)).max_by(|&a, &b| fall(a).total_cmp(&fall(b)))?;
    let level = sizes[steepest..].iter().copied().fold(f64::MAX, f64::min);
    let has_ended = fall(steepest) > 0.0 && level < 0.6 * sizes[peak];
    has_ended.then(|| (steepest + ((sizes[steepest] - level) / fall(steepest)) as usize).min(sizes.len() - 1))
}

#[test]
fn the_cursors_lie_where_known_waves_begin_and_end() {
    let averaged = |p_size: f64| {
        // Each wave is half a sine: its onset and length in milliseconds, and its size.
        let waves = [(-200.0, 90.0, p_size), (-45.0, 90.0, 10.0), (180.0, 180.0, 2.5)];
        let after = DMatrix::from_fn(3, 900, |row, column| {
            let (onset, length, size) = waves[row];
            let phase = (column as f64 - 315.0 - onset) / length;
            0.01 * (column as f64 * 2.1).sin() + size * (std::f64::consts::PI * phase.clamp(0.0, 1.0)).sin()
        });
        let window = crate::detect::Window::of_beat(900, 1000.0);
        Averaged { window, rate_hz: 1000.0, marks: Vec::new(), before: after.clone(), after, peaks: Vec::new() }
    };
    let found = Cursors::of(&averaged(1.0));
    for (time_s, true_s) in found.0.into_iter().zip([-0.2, -0.045, 0.045, 0.36]) {
        assert!((time_s.unwrap() - true_s).abs() < 0.008, "{found:?}");
    }
    assert!(Cursors::of(&averaged(0.0)).describe().starts_with("PQ not found, QRS"));
    assert_eq!(found.moved(1, 0.3).0[1], found.0[2]);
}
