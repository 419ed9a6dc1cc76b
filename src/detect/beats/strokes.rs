//! Telling a machine's strokes from heartbeats. Both are sharp and regular, but a struck frame rings on.

use super::{qrs_complexes, sharp_peaks};
use crate::detect::{Signal, Signals, Window};
use crate::dsp::Cascade;
use crate::stats::{energy, quantile};

/// After the peak. Even a paced QRS complex is over by then, and the T wave has little in its band.
const TAIL_S: [f64; 2] = [0.17, 0.3];
/// Of the power before the tail. Real beats, paced ones too, have up to 0.01.
const MAX_TAIL_SHARE: f64 = 0.025;
/// In a fast rhythm the tail holds the next beat, so nothing can be told.
const MIN_INTERVAL_S: f64 = 0.42;
const WIDE_HZ: std::ops::Range<f64> = 8.0..120.0;
/// A heart has a beat at least this often.
const MAX_INTERVAL_S: f64 = 2.5;

/// Whether the events at these marks are a machine's. The signals are in one unit, with the strongest first.
pub fn are_strokes(signals: Signals, marks: &[usize]) -> bool {
    let powers = signals.data.iter().take(super::MAX_SIGNALS).filter_map(|row| {
        let signal = Signal::new(row, signals.segments, signals.rate_hz);
        let size: f64 = row.iter().map(|&x| f64::from(x).powi(2)).sum();
        head_and_tail(&sharp_peaks(&signal)?.0, marks).map(|powers| powers.map(|power| size * power))
    });
    let [head, tail] = powers.fold([0.0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]]);
    tail > MAX_TAIL_SHARE * head
}

/// The same for the sharp peaks of one signal.
pub fn rings_on(signal: &Signal) -> bool {
    let Some((sharp, marks, _)) = sharp_peaks(signal) else { return false };
    // Of a ringing above the QRS complex's band, only the start shows within it.
    let wide =
        signal.filtered(&Cascade::band_pass(WIDE_HZ.start..WIDE_HZ.end.min(0.45 * signal.rate_hz), signal.rate_hz));
    [sharp, wide].iter().filter_map(|own| head_and_tail(own, &marks)).any(|[head, tail]| tail > MAX_TAIL_SHARE * head)
}

/// Whether it has QRS complexes from start to end.
pub fn shows_heartbeat(signal: &Signal) -> bool {
    let is_lasting = |(marks, _): (Vec<usize>, f64)| marks.len() as f64 >= signal.duration_s() / MAX_INTERVAL_S;
    qrs_complexes(signal).is_some_and(is_lasting) && !rings_on(signal)
}

/// The energies of the averaged event around its peak, and in its tail.
fn head_and_tail(sharp: &Signal, marks: &[usize]) -> Option<[f64; 2]> {
    let [start, end] = TAIL_S.map(|seconds| sharp.samples(seconds));
    let window = Window { before: start, after: end };
    let marks = window.whole(marks.iter().copied(), sharp.segments);
    let interval = quantile(marks.windows(2).map(|pair| (pair[1] - pair[0]) as f64), 0.5);
    (marks.len() > 2 && interval >= MIN_INTERVAL_S * sharp.rate_hz).then(|| {
        let average = window.mean(&sharp.values, &marks);
        [energy(&average[..2 * start]), energy(&average[2 * start..])]
    })
}
