//! The steady drift at the end of a signal.
//!
//! A mirror turns a drift round, and a high-pass answers that bend with a step. Where a recording drifts, the drift is
//! therefore carried on beyond its ends. Where it does not, the slope would only be that of its last slow waves.

use super::Cascade;

/// How a filter continues a signal beyond its ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ends {
    Mirrored,
    /// Mirrored about the line of its drift.
    Drifting,
}

/// Over the filter's settling time, a drift must rise by so many standard deviations of the rest to count. One that
/// does not leaves a step of about a tenth of a standard deviation.
const MIN_RISE: f64 = 4.0;
/// In less than this part of the settling time, which is half a period of the cut-off, a slope may be a wave.
const MIN_SETTLING_PART: usize = 8;

/// How many samples from the end of a signal show its drift, or `None` if it is too short to tell.
pub fn drift_len(cascade: &Cascade, signal_len: usize) -> Option<usize> {
    let settling_len = cascade.settling_len();
    (signal_len >= (settling_len / MIN_SETTLING_PART).max(8)).then(|| settling_len.min(signal_len))
}

/// The line through the values, by weighted least squares: its value at the first, and its slope.
fn line(values: &[f64], weight: impl Fn(usize) -> f64) -> (f64, f64) {
    let origin = values[0];
    let [mut total, mut sum_t, mut sum_tt, mut sum_x, mut sum_tx] = [0.0; 5];
    for (index, value) in values.iter().enumerate() {
        let t = index as f64;
        let w = weight(index);
        let x = value - origin;
        total += w;
        sum_t += w * t;
        sum_tt += w * t * t;
        sum_x += w * x;
        sum_tx += w * t * x;
    }
    let slope = (total * sum_tx - sum_t * sum_x) / (total * sum_tt - sum_t * sum_t);
    (origin + (sum_x - slope * sum_t) / total, slope)
}

/// The rise per sample inwards. Samples near the end weigh more, since an electrode's drift slowly levels off.
pub fn slope_at_end(inward: &[f64]) -> f64 {
    line(inward, |index| (1.0 - index as f64 / inward.len() as f64).powi(2)).1
}

/// Whether `values`, of [`drift_len`], rise or fall steadily by much more than they waver.
pub fn drifts(cascade: &Cascade, values: &[f64]) -> bool {
    let len = values.len() as f64;
    let (first, slope) = line(values, |_| 1.0);
    let squares: f64 = values.iter().enumerate().map(|(t, x)| (x - first - slope * t as f64).powi(2)).sum();
    // A shorter segment is more often straight by chance.
    let min_rise = MIN_RISE * (cascade.settling_len() as f64 / len).sqrt();
    (slope * len).abs() > min_rise * (squares / len).sqrt()
}
