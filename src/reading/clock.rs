//! The time of day within a recording.

use chrono::{NaiveDateTime, TimeDelta};

/// Such as "10:42:03.5", to so many decimals of a second.
pub fn time_of_day(start: NaiveDateTime, clock_s: f64, decimals: usize) -> String {
    let half_step_s = 0.5 * 10f64.powi(-(decimals as i32));
    let moment = start.checked_add_signed(TimeDelta::microseconds(((clock_s + half_step_s) * 1e6) as i64));
    let text = moment.unwrap_or(start).format("%H:%M:%S%.6f").to_string();
    text[..if decimals == 0 { 8 } else { 9 + decimals.min(6) }].into()
}
