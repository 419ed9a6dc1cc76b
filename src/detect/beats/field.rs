//! Every heartbeat of an MCG or ECG, whatever its shape or timing.
//!
//! Beats are peaks of the whole field's size in the QRS band. One lead was rejected for this: an ectopic beat starts
//! elsewhere in the heart, and the lead that shows the usual beats best may not show it at all.

use std::ops::Range;

use super::{MAX_SIGNALS, usual_height};
use crate::detect::{Events, Signal, Signals};
use crate::dsp::{Cascade, LANES, filter_rows, moving_mean};
use crate::stats::quantile;

/// Low enough for a wide ventricular beat, and above most of the T wave.
const QRS_HZ: Range<f64> = 6.0..30.0;
const SMOOTHING_S: f64 = 0.06;
/// A window this long holds a beat.
const WINDOW_S: f64 = 2.0;
/// Of the usual height of each window's largest beat.
const MIN_HEIGHT: f64 = 0.18;
/// The usual beat over the quiet between beats. A ringing frame stays below it.
const MIN_CONTRAST: f64 = 4.0;
const REFRACTORY_S: f64 = 0.2;
/// A peak this soon after a beat, and this much lower, is its T wave.
const T_WAVE_S: f64 = 0.42;
const T_WAVE_HEIGHT: f64 = 0.5;

/// `signals` are one lead, or principal signals in one unit with the strongest first. Empty if no beats stand out.
pub fn find_beats(signals: Signals) -> Events {
    if signals.rate_hz < 2.5 * QRS_HZ.end {
        return Events::default();
    }
    let size = Signal { values: qrs_size(signals), segments: signals.segments, rate_hz: signals.rate_hz };
    let usual = usual_height(&size.values, 1.0, size.samples(WINDOW_S));
    let quiet = quantile(size.values.iter().copied().step_by(7).filter(|&size| size > 0.0), 0.2);
    if usual <= MIN_CONTRAST * quiet {
        return Events::default();
    }
    let mut marks = size.peaks((MIN_HEIGHT * usual).max(0.6 * MIN_CONTRAST * quiet), REFRACTORY_S);
    let lead = size.values;
    marks.dedup_by(|&mut t, &mut beat| t - beat < signals.samples(T_WAVE_S) && lead[t] < T_WAVE_HEIGHT * lead[beat]);
    Events { marks, lead }
}

/// The root of the smoothed power in the QRS band, over all signals.
fn qrs_size(signals: Signals) -> Vec<f64> {
    let filter = Cascade::band_pass(QRS_HZ, signals.rate_hz);
    let mut size = vec![0.0; signals.data.len()];
    for segment in signals.segments {
        let copy = |row: &[f32]| row[segment.clone()].iter().map(|&x| f64::from(x)).collect::<Vec<f64>>();
        let mut rows: Vec<Vec<f64>> = signals.data.iter().take(MAX_SIGNALS).map(copy).collect();
        for rows in rows.chunks_mut(LANES) {
            filter_rows(&filter, &mut rows.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        }
        let power: Vec<f64> = (0..segment.len()).map(|t| rows.iter().map(|row| row[t] * row[t]).sum()).collect();
        let smoothed = moving_mean(&power, signals.samples(SMOOTHING_S / 2.0));
        size[segment.clone()].iter_mut().zip(smoothed).for_each(|(size, power)| *size = power.max(0.0).sqrt());
    }
    size
}
