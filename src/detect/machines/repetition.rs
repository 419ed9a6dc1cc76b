//! Exact repetition, which tells a machine from a heart of the same rate.
//!
//! A heart resembles itself one beat later, but its pace wanders, so ten seconds later it is out of step.

use std::cell::RefCell;
use std::ops::Range;

use realfft::RealFftPlanner;

use crate::detect::Signal;
use crate::stats::ratio;

const FAR_S: Range<f64> = 8.0..16.0;
/// In less time a calm heart does not fall out of step.
pub const MIN_DURATION_S: f64 = 12.0;
pub const CYCLE_S: Range<f64> = 0.3..2.5;
/// More adds time and no certainty.
const MAX_DURATION_S: f64 = 48.0;

/// All zero if no segment is long enough to tell.
#[derive(Debug, Default)]
pub struct Repetition {
    /// The best correlation of the signal with itself many cycles later.
    pub far: f64,
    pub far_s: f64,
    /// The same, a cycle or a few later.
    pub near: f64,
}

impl Repetition {
    pub fn of(signal: &Signal) -> Self {
        let longest = signal.segments.iter().max_by_key(|segment| segment.len()).cloned().unwrap_or_default();
        let values = &signal.values[longest];
        let values = &values[..values.len().min(signal.samples(MAX_DURATION_S))];
        let length_s = values.len() as f64 / signal.rate_hz;
        if length_s < MIN_DURATION_S || signal.rate_hz < 20.0 {
            return Self::default();
        }
        let far_s = FAR_S.start.min(length_s / 3.0)..FAR_S.end.min(length_s / 2.0);
        let correlations = autocorrelation(values, signal.samples(far_s.end));
        let best = |span_s: Range<f64>| {
            let lags = signal.samples(span_s.start)..signal.samples(span_s.end);
            lags.map(|lag| (correlations[lag], lag)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
        };
        let (far, lag) = best(far_s);
        Self { far, far_s: lag as f64 / signal.rate_hz, near: best(CYCLE_S).0 }
    }

    /// Whether most of it repeats, and no worse after many cycles than after one.
    pub fn is_exact(&self) -> bool {
        self.far >= 0.6 && self.far >= 0.95 * self.near
    }
}

/// For each lag below `lags`, the correlation of the two parts that overlap.
pub fn autocorrelation(values: &[f64], lags: usize) -> Vec<f64> {
    let len = values.len();
    let size = (values.len() + lags).next_power_of_two();
    // Planning costs more than transforming, and every component needs the same plan.
    thread_local!(static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::default());
    let (forward, inverse) =
        PLANNER.with_borrow_mut(|planner| (planner.plan_fft_forward(size), planner.plan_fft_inverse(size)));
    let mut padded = values.to_vec();
    let mut spectrum = forward.make_output_vec();
    padded.resize(size, 0.0);
    let done = forward.process(&mut padded, &mut spectrum).and_then(|()| {
        spectrum.iter_mut().for_each(|z| *z = (z.norm_sqr() / size as f64).into());
        inverse.process(&mut spectrum, &mut padded)
    });
    if done.is_err() {
        return vec![0.0; lags];
    }
    let mut before = vec![0.0; len + 1];
    for (t, x) in values.iter().enumerate() {
        before[t + 1] = before[t] + x * x;
    }
    (0..lags).map(|lag| ratio(padded[lag], (before[len - lag] * (before[len] - before[lag])).sqrt()).min(1.0)).collect()
}
