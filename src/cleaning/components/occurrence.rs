//! The part of a component that is its artifact: its bursts, in the artifact's band.
//!
//! The rest of the time and of the spectrum holds the brain signal that every component has, and the drift that the
//! fit never saw. That stays.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::cleaning::findings::suits;
use crate::cleaning::gate::opening;
use crate::dsp::{Cascade, filter_rows};
use crate::labels::Label;
use crate::recording::{Channel, Timeline, computed, computed_in_tiles};
use crate::rows::{Rows, blocks};
use crate::stats::{energy, quantile};
use crate::{Progress, Result};

/// Eyes lie below this frequency, and muscle above.
const EDGE_HZ: f64 = 15.0;
/// What is slower than this is not looked at for bursts.
const DRIFT_HZ: f64 = 1.0;
const WINDOW_S: f64 = 0.05;
/// A burst rises to this many times the signal's usual size, and lasts while it is above the second figure.
const BURST_SIZE: f64 = 4.0;
const BURST_END_SIZE: f64 = 2.0;
/// The usual size is this quantile of the windows, so that it holds even if the artifact is there half the time.
const QUIET_QUANTILE: f64 = 0.4;
/// Added at each end of a burst, for the fade.
const MARGIN_S: f64 = 0.2;
/// Fast activity counts as steady if its bursts hold less of its power than this.
const MIN_BURST_SHARE: f64 = 0.5;
/// A long signal is filtered in tiles of this many samples, with margins in which the filter settles.
const TILE_LEN: usize = 1 << 16;

/// It is chosen from the label and then stored, so that a saved analysis does not change with the labels' rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Band {
    Slow,
    Fast,
    All,
}

impl Band {
    pub fn of(label: Label) -> Self {
        match label {
            Label::Eye => Self::Slow,
            Label::Muscle | Label::Mains => Self::Fast,
            _ => Self::All,
        }
    }

    fn filter(self, rate_hz: f64) -> Option<Cascade> {
        let edge_hz = EDGE_HZ.min(0.4 * rate_hz);
        match self {
            Self::Slow => Some(Cascade::low_pass(edge_hz, rate_hz)),
            Self::Fast => Some(Cascade::high_pass(edge_hz, rate_hz)),
            Self::All => None,
        }
    }
}

/// A component's bursts in order, or `None` for steady fast activity, which is taken out throughout.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Occurrences(Option<Vec<Range<usize>>>);

impl Occurrences {
    pub fn find(signal: &Channel, timeline: &Timeline, band: Band, progress: &Progress) -> Result<Self> {
        progress.begin("Finding where it occurs")?;
        let rate_hz = signal.rate_hz;
        let segments = timeline.ranges(rate_hz, signal.len());
        let in_band = filtered(signal, &segments, band.filter(rate_hz));
        let high_pass = Cascade::high_pass(DRIFT_HZ.min(rate_hz / 20.0), rate_hz);
        let without_drift = filtered(&in_band, &segments, Some(high_pass));
        let (bursts, whole_power) = bursts(&without_drift, &segments, progress)?;
        let power = |burst: &Range<usize>| sizes(&without_drift, burst.clone(), TILE_LEN, progress).map(|all| all.1);
        let is_steady =
            band == Band::Fast && bursts.iter().map(power).sum::<Result<f64>>()? < MIN_BURST_SHARE * whole_power;
        Ok(Self((!is_steady).then_some(bursts)))
    }

    pub fn spans_s(&self, timeline: &Timeline, rate_hz: f64) -> Option<Vec<[f64; 2]>> {
        self.0.as_ref().map(|bursts| bursts.iter().map(|burst| clock_s(burst, timeline, rate_hz)).collect())
    }

    /// What is taken out of `signal` for the bursts whose span `goes`.
    pub fn removed(
        &self,
        signal: &Channel,
        timeline: &Timeline,
        band: Band,
        goes: impl Fn([f64; 2]) -> bool,
    ) -> Result<Channel> {
        let in_band = filtered(signal, &timeline.ranges(signal.rate_hz, signal.len()), band.filter(signal.rate_hz));
        let Some(mut bursts) = self.0.clone() else { return Ok(in_band) };
        suits(bursts.iter().all(|burst| !burst.is_empty() && burst.end <= signal.len()))?;
        bursts.retain(|burst| goes(clock_s(burst, timeline, signal.rate_hz)));
        Ok(within_bursts(in_band, band, bursts))
    }
}

fn clock_s(burst: &Range<usize>, timeline: &Timeline, rate_hz: f64) -> [f64; 2] {
    let start_s = timeline.clock_s(burst.start as f64 / rate_hz);
    [start_s, start_s + burst.len() as f64 / rate_hz]
}

fn within_bursts(in_band: Channel, band: Band, bursts: Vec<Range<usize>>) -> Channel {
    let (signal, rate_hz) = (in_band.clone(), in_band.rate_hz);
    let removed = move |rows: &[usize], range: Range<usize>| {
        let mut removed = vec![0.0; range.len()];
        let first = bursts.partition_point(|burst| burst.end <= range.start);
        for burst in bursts[first..].iter().take_while(|burst| burst.start < range.end) {
            // The line from end to end is the drift, which a fast band no longer has.
            let margin = ((MARGIN_S * rate_hz) as usize).min(burst.len() / 2).max(1);
            let between = (burst.len() - margin).max(1) as f64;
            let [first, last] = if band == Band::Fast { [0.0; 2] } else { levels(&in_band, burst, margin) };
            let shared = burst.start.max(range.start)..burst.end.min(range.end);
            for (t, value) in shared.clone().zip(in_band.samples.to_vec(shared)) {
                let baseline = first + (last - first) * ((t - burst.start) as f64 - margin as f64 / 2.0) / between;
                removed[t - range.start] = (value - baseline) * opening(burst, t, rate_hz);
            }
        }
        Rows::from_fn(rows.len(), range.len(), |_, t| removed[t])
    };
    signal.with_samples(computed(1, signal.len(), removed).remove(0))
}

/// Each segment on its own.
fn filtered(signal: &Channel, segments: &[Range<usize>], filter: Option<Cascade>) -> Channel {
    let Some(filter) = filter else { return signal.clone() };
    let input = signal.samples.clone();
    let segments = segments.to_vec();
    let margin = 3 * filter.settling_len();
    let compute = move |tile: Range<usize>| {
        let range = tile.start.saturating_sub(margin)..(tile.end + margin).min(input.len());
        let mut values = input.to_vec(range.clone());
        for segment in segments.iter().filter(|segment| segment.start < range.end && segment.end > range.start) {
            let own = segment.start.max(range.start) - range.start..segment.end.min(range.end) - range.start;
            filter_rows(&filter, &mut [&mut values[own]]);
        }
        Rows::from_fn(1, tile.len(), |_, t| values[tile.start - range.start + t])
    };
    signal.with_samples(computed_in_tiles(1, signal.len(), TILE_LEN, compute).remove(0))
}

/// The root mean square of each window of `range`, and the energy of all.
fn sizes(signal: &Channel, range: Range<usize>, window_len: usize, progress: &Progress) -> Result<(Vec<f32>, f64)> {
    let mut sizes = Vec::new();
    let mut total = 0.0;
    for block in blocks(range, TILE_LEN.next_multiple_of(window_len)) {
        progress.advance(block.start, signal.len())?;
        for window in signal.samples.to_vec(block).chunks(window_len) {
            let energy = energy(window);
            total += energy;
            sizes.push((energy / window.len() as f64).sqrt() as f32);
        }
    }
    Ok((sizes, total))
}

/// The means over a burst's first and last `len` samples.
fn levels(signal: &Channel, burst: &Range<usize>, len: usize) -> [f64; 2] {
    let ends = [burst.start..burst.start + len, burst.end - len..burst.end];
    ends.map(|end| signal.samples.to_vec(end).iter().sum::<f64>() / len as f64)
}

/// In order, apart from each other, and each within one segment. With the energy of the whole signal.
fn bursts(signal: &Channel, segments: &[Range<usize>], progress: &Progress) -> Result<(Vec<Range<usize>>, f64)> {
    let window_len = ((WINDOW_S * signal.rate_hz).round() as usize).max(1);
    let margin = (MARGIN_S * signal.rate_hz).ceil() as usize;
    let (long_sizes, power) = sizes(signal, 0..signal.len(), 10 * window_len, progress)?;
    let long_sizes = || long_sizes.iter().copied().map(f64::from);
    // Padding is constant, and would pass for the quietest time.
    let floor = 1e-4 * long_sizes().sum::<f64>() / long_sizes().count() as f64;
    let usual = quantile(long_sizes().filter(|&size| size > floor), QUIET_QUANTILE);
    let is_raised = |size: &f32| f64::from(*size) > BURST_END_SIZE * usual;
    let mut bursts: Vec<Range<usize>> = Vec::new();
    for segment in segments {
        let mut run_end = segment.start;
        for run in sizes(signal, segment.clone(), window_len, progress)?.0.chunk_by(|a, b| is_raised(a) == is_raised(b))
        {
            let run_start = run_end;
            run_end += run.len() * window_len;
            if run.iter().all(|&size| f64::from(size) <= BURST_SIZE * usual) {
                continue;
            }
            let start = run_start.saturating_sub(margin).max(segment.start);
            let end = (run_end + margin).min(segment.end);
            match bursts.last_mut().filter(|last| last.end > start) {
                Some(last) => last.end = end,
                None => bursts.push(start..end),
            }
        }
    }
    Ok((bursts, power))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{gaussian_matrix, largest_difference, recording, sine};

    const RATE_HZ: f64 = 200.0;

    fn found(band: Band, value: impl Fn(f64) -> f64) -> (Vec<f64>, Option<Vec<[f64; 2]>>) {
        let noise = gaussian_matrix(1, 4000, 1);
        let signal = recording(&["IC1"], RATE_HZ, 4000, |_, t| value(t) + noise[(0, (t * RATE_HZ).round() as usize)]);
        let (channel, timeline) = (&signal.channels[0], &signal.timeline);
        let found = Occurrences::find(channel, timeline, band, &Progress::default()).unwrap();
        (found.removed(channel, timeline, band, |_| true).unwrap().values(), found.spans_s(timeline, RATE_HZ))
    }

    fn wave(value: impl Fn(f64) -> f64) -> Vec<f64> {
        (0..4000).map(|t| value(f64::from(t) / RATE_HZ)).collect()
    }

    #[test]
    fn a_blink_goes_while_drift_and_a_rhythm_stay() {
        let blinks = |t: f64| [5.0, 13.0].iter().map(|at| 40.0 * (-((t - at) / 0.1).powi(2)).exp()).sum::<f64>();
        let (removed, spans_s) = found(Band::Slow, |t| blinks(t) + 30.0 * t + 1.5 * sine(10.0, t));
        assert_eq!(spans_s.unwrap().len(), 2);
        assert!(largest_difference(&removed, &wave(blinks)) < 4.0);
        assert!(removed[1400..2200].iter().all(|&x| x == 0.0));
    }

    #[test]
    fn steady_fast_activity_goes_throughout_but_only_in_its_band() {
        let (removed, spans_s) = found(Band::Fast, |t| 30.0 * sine(50.0, t) + 30.0 * sine(6.0, t));
        assert!(spans_s.is_none());
        assert!(largest_difference(&removed[200..3800], &wave(|t| 30.0 * sine(50.0, t))[200..3800]) < 5.0);
    }

    #[test]
    fn a_signal_without_bursts_loses_nothing() {
        let (removed, spans_s) = found(Band::All, |t| 5.0 * sine(10.0, t));
        assert_eq!(spans_s, Some(Vec::new()));
        assert!(removed.iter().all(|&x| x == 0.0));
    }
}
