//! Time stamps that tell when samples arrived, not when they were taken: they jitter, and come in bunches.

use std::ops::Range;

use super::assemble::broken_at;
use crate::recording::Timeline;
use crate::words;

/// No delay in a transmission is taken to last longer.
const MAX_DELAY_S: f64 = 0.5;
/// A clock that is further off than this does not run at its nominal rate.
const MAX_DRIFT: f64 = 0.03;

/// The jitter at an event is judged by the samples this near to it, and by at most so many of them.
const SMOOTHING_S: f64 = 5.0;
const MAX_SMOOTHING_SAMPLES: usize = 1024;

pub struct Clock {
    pub rate_hz: f64,
    pub timeline: Timeline,
    pub note: String,
}

/// The first of the `nominal` rates that the stamps bear out, or else their own. A long silence is a gap.
pub fn settle(stamps_s: &[f64], nominal: &[f64]) -> Option<Clock> {
    let steps = || stamps_s.windows(2).map(|pair| pair[1] - pair[0]);
    let mut usual: Vec<f64> = steps().take(10_000).filter(|step| step.is_finite()).collect();
    usual.sort_by(f64::total_cmp);
    let limit = MAX_DELAY_S.max(2.5 * usual.get(usual.len() / 2).unwrap_or(&0.0));
    let (count, span_s) = steps().filter(|step| step.abs() <= limit).fold((0.0, 0.0), |(n, sum), s| (n + 1.0, sum + s));
    let measured_hz = Some(count / span_s).filter(|rate_hz| super::limits::RATES_HZ.contains(rate_hz));

    // A short recording's first and last bunch weigh more.
    let doubt = MAX_DRIFT + 0.05 / span_s.max(0.05);
    let borne_out = nominal.iter().find(|&rate_hz| measured_hz.is_none_or(|own| (own / rate_hz - 1.0).abs() < doubt));
    let measured = measured_hz.map(|rate_hz| words::significant(rate_hz, 5));
    let rate_hz = borne_out.copied().or_else(|| measured.as_ref()?.parse().ok())?;
    let note = match (borne_out, measured.filter(|own| own.parse() != Ok(rate_hz))) {
        (Some(_), Some(own)) => {
            format!("The samples are taken as evenly spaced at {rate_hz} Hz; their time stamps give {own} Hz.")
        }
        (Some(_), None) => format!("The samples are taken as evenly spaced at {rate_hz} Hz."),
        (None, _) => {
            format!("The samples are taken as evenly spaced at {rate_hz} Hz, the mean rate of their time stamps.")
        }
    };
    let breaks =
        steps().enumerate().filter(|(_, step)| step.abs() > limit).map(|(k, step)| (k + 1, step - 1.0 / rate_hz));
    Some(Clock { rate_hz, timeline: broken_at(breaks, rate_hz, stamps_s.len()), note })
}

/// Places events that were stamped when they happened among samples whose stamps jitter.
pub struct Smoothed<'a> {
    clock: &'a Clock,
    stamps_s: &'a [f64],
    /// Each with the usual step of its stamps.
    segments: Vec<(Range<usize>, f64)>,
}

impl Smoothed<'_> {
    /// The median of where the samples around it put the event. One line through all stamps was rejected: a few lost
    /// samples would shift every event.
    pub fn time_of(&self, stamp_s: f64) -> f64 {
        let Self { clock, stamps_s, segments } = self;
        let before = stamps_s.partition_point(|&own| own <= stamp_s).saturating_sub(1);
        let (segment, step_s) = &segments[segments.partition_point(|(segment, _)| segment.end <= before)];
        let is_among_samples = (stamp_s - stamps_s[before]).abs() <= MAX_DELAY_S;
        if !(is_among_samples && step_s.is_normal()) {
            return clock.time_of(stamp_s, stamps_s);
        }
        let reach = (SMOOTHING_S * clock.rate_hz) as usize;
        let near = before.saturating_sub(reach).max(segment.start)..(before + reach + 1).min(segment.end);
        let stride = near.len().div_ceil(MAX_SMOOTHING_SAMPLES);
        let places: Vec<f64> =
            near.step_by(stride).map(|index| index as f64 + (stamp_s - stamps_s[index]) / step_s).collect();
        let place = median(places);
        clock.timeline.clock_s(before as f64 / clock.rate_hz) + (place - before as f64) / clock.rate_hz
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// Measured over each eighth of the stamps, so that neither jitter nor a loss of samples counts. NaN for one stamp.
fn usual_step_s(stamps_s: &[f64]) -> f64 {
    let lag = stamps_s.len().div_ceil(8).min(stamps_s.len() - 1);
    let stride = stamps_s.len().div_ceil(MAX_SMOOTHING_SAMPLES);
    median(stamps_s.windows(lag + 1).step_by(stride).map(|run| (run[lag] - run[0]) / lag as f64).collect())
}

impl Clock {
    /// `stamps_s` are those that the clock was settled on, at least one.
    pub fn smoothed<'a>(&'a self, stamps_s: &'a [f64]) -> Smoothed<'a> {
        let mut segments = self.timeline.ranges(self.rate_hz, stamps_s.len());
        segments.retain(|segment| !segment.is_empty());
        let with_step = |segment: Range<usize>| (segment.clone(), usual_step_s(&stamps_s[segment]));
        Smoothed { clock: self, stamps_s, segments: segments.into_iter().map(with_step).collect() }
    }

    /// The time on this clock of an event that arrived with the samples, counted from the sample before it.
    pub fn time_of(&self, stamp_s: f64, stamps_s: &[f64]) -> f64 {
        let before = stamps_s.partition_point(|&own| own <= stamp_s).saturating_sub(1);
        self.timeline.clock_s(before as f64 / self.rate_hz) + (stamp_s - stamps_s[before])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    const RATE_HZ: f64 = 500.0;

    fn worst_error_s(stamps_s: &[f64], events: impl Iterator<Item = (f64, f64)>) -> f64 {
        let clock = settle(stamps_s, &[RATE_HZ]).unwrap();
        let smoothed = clock.smoothed(stamps_s);
        events.map(|(stamp_s, true_s)| (smoothed.time_of(stamp_s) - true_s).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn events_do_not_take_on_the_jitter_of_the_samples() {
        let jitter = gaussian_matrix(1, 1500, 1);
        // Bunches of 20 with 10 ms of jitter, from a clock that is 1% slow.
        let stamps_s: Vec<f64> =
            (0..30_000).map(|k| 100.0 + 1.01 * k as f64 / RATE_HZ + 0.01 * jitter[k / 20]).collect();
        let events = (1..59).map(f64::from).map(|true_s| (100.0 + 1.01 * true_s, true_s));
        assert!(worst_error_s(&stamps_s, events) < 0.003);
    }

    #[test]
    fn lost_samples_do_not_shift_the_events_around_them() {
        let stamps_s: Vec<f64> =
            (0..30_100).filter(|k| !(15_000..15_100).contains(k)).map(|k| k as f64 / RATE_HZ).collect();
        let events = [(10.0, 10.0), (29.5, 29.5), (30.7, 30.5), (50.2, 50.0)];
        assert!(worst_error_s(&stamps_s, events.into_iter()) < 0.002);
    }
}
