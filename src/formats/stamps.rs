//! Time stamps that tell when samples arrived, not when they were taken: they jitter, and come in bunches.

use super::assemble::broken_at;
use crate::recording::Timeline;
use crate::words;

/// No delay in a transmission is taken to last longer.
const MAX_DELAY_S: f64 = 0.5;
/// A clock that is further off than this does not run at its nominal rate.
const MAX_DRIFT: f64 = 0.03;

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

impl Clock {
    /// The time on this clock of an event with the stamp `stamp_s`, counted from the sample before it.
    pub fn time_of(&self, stamp_s: f64, stamps_s: &[f64]) -> f64 {
        let before = stamps_s.partition_point(|&own| own <= stamp_s).saturating_sub(1);
        self.timeline.clock_s(before as f64 / self.rate_hz) + (stamp_s - stamps_s[before])
    }
}
