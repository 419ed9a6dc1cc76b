//! How the times of a recording are written and read: as times of the day, or as seconds from its start.

use std::ops::Range;

use chrono::{NaiveDateTime, NaiveTime, TimeDelta, Timelike};

use crate::words;

const DAY_S: f64 = 86_400.0;
/// The steps of a ruler that shows the time of day.
const STEPS_S: [f64; 14] =
    [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 10_800.0, 21_600.0];
/// In Demix's own sentences, a number of seconds after one of these is a time and not a duration.
const BEFORE_A_TIME: [&str; 4] = ["at ", "from ", "of ", "only "];

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Clock {
    /// The date and time at 0 s. Without it, times are seconds.
    pub start: Option<NaiveDateTime>,
}

impl Clock {
    /// Such as "10:42:03.5" or "63.5 s", with at most so many decimals.
    pub fn time(self, time_s: f64, decimals: usize) -> String {
        let Some(start) = self.start else { return format!("{} s", words::decimal(time_s, decimals)) };
        let half_step_s = 0.5 * 10f64.powi(-(decimals as i32));
        let moment = start.checked_add_signed(TimeDelta::microseconds(((time_s + half_step_s) * 1e6) as i64));
        let text = moment.unwrap_or(start).format("%H:%M:%S%.6f").to_string();
        text[..9 + decimals.min(6)].trim_end_matches('0').trim_end_matches('.').into()
    }

    pub fn span(self, span_s: [f64; 2]) -> String {
        self.start.map_or(words::span(span_s), |_| span_s.map(|time_s| self.time(time_s, 1)).join(" to "))
    }

    /// Seconds, or a time of the day. Of a recording that lasts days, that is the one nearest to `near_s`.
    pub fn parse(self, text: &str, near_s: f64) -> Option<f64> {
        let text = text.trim().trim_end_matches('s').trim().replace(',', ".");
        if !text.contains(':') {
            return text.parse().ok().filter(|time_s: &f64| time_s.is_finite());
        }
        let time = ["%H:%M:%S%.f", "%H:%M"].iter().find_map(|form| NaiveTime::parse_from_str(&text, form).ok())?;
        let time_s = (time - self.start?.time()).as_seconds_f64();
        Some(time_s + ((near_s - time_s) / DAY_S).round() * DAY_S)
    }

    /// The multiples of `step_s` on this clock.
    pub fn multiples(self, span_s: &Range<f64>, step_s: f64) -> impl Iterator<Item = f64> + use<> {
        let of_day =
            |start: NaiveDateTime| f64::from(start.num_seconds_from_midnight()) + f64::from(start.nanosecond()) / 1e9;
        let offset_s = self.start.map_or(0.0, of_day);
        let (first, end_s) = (((span_s.start + offset_s) / step_s - 1e-6).ceil(), span_s.end + 1e-9);
        (0..2000).map(move |k| (first + f64::from(k)) * step_s - offset_s).take_while(move |&time_s| time_s <= end_s)
    }

    /// Round times that lie at least `min_step_s` apart, with their labels.
    pub fn ticks(self, span_s: &Range<f64>, min_step_s: f64) -> Vec<(f64, String)> {
        let of_day = STEPS_S.into_iter().find(|&step_s| step_s >= min_step_s);
        let step_s = match self.start {
            Some(_) if min_step_s > 0.5 => of_day.unwrap_or((2.0 * min_step_s / DAY_S).ceil() * DAY_S / 2.0),
            _ => [1.0, 2.0, 2.5]
                .map(|times| words::round_down(times * min_step_s))
                .into_iter()
                .find(|&step_s| step_s >= min_step_s)
                .unwrap_or(min_step_s),
        };
        let label = |time_s: f64| match self.time(time_s, 6) {
            text if self.start.is_some() && step_s >= 60.0 => text[..5].into(),
            text => text,
        };
        self.multiples(span_s, step_s).map(|time_s| (time_s, label(time_s))).collect()
    }

    /// One of Demix's own sentences, with its times on this clock.
    pub fn reword(self, text: &str) -> String {
        let mut reworded = text.to_owned();
        for phrase in phrases(text).into_iter().rev().filter(|_| self.start.is_some()) {
            reworded.replace_range(phrase.unit, "");
            for (place, time_s) in phrase.times.into_iter().rev() {
                reworded.replace_range(place, &self.time(time_s, 1));
            }
        }
        reworded
    }
}

/// The first time that one of Demix's own sentences names.
pub fn first_time_s(text: &str) -> Option<f64> {
    Some(phrases(text).first()?.times[0].1)
}

/// Such as "3, 4.5 s", "1 to 3 s" or "1–3 s", by where its parts lie in a text.
struct Phrase {
    times: Vec<(Range<usize>, f64)>,
    unit: Range<usize>,
}

fn phrases(text: &str) -> Vec<Phrase> {
    let mut found: Vec<Phrase> = Vec::new();
    for (start, _) in text.match_indices(|letter: char| letter.is_ascii_digit()) {
        let last_end = found.last().map(|last| last.unit.end);
        if last_end.is_some_and(|end| start < end) || !text[..start].ends_with(' ') {
            continue;
        }
        let Some(phrase) = phrase_at(text, start) else { continue };
        let words = &text[start..phrase.unit.start];
        let before = text[..start].rsplit_terminator(' ').next().unwrap_or_default().to_lowercase() + " ";
        let is_introduced = BEFORE_A_TIME.contains(&before.as_str()) && (before != "of " || words.contains(" to "));
        let goes_on = last_end.is_some_and(|end| &text[end..start] == ", ");
        found.extend((is_introduced || goes_on || words.contains('–')).then_some(phrase));
    }
    found
}

fn phrase_at(text: &str, mut at: usize) -> Option<Phrase> {
    let mut times = Vec::new();
    loop {
        let len = text[at..].find(|letter: char| !letter.is_ascii_digit() && letter != '.')?;
        times.push((at..at + len, text[at..at + len].parse().ok()?));
        at += len;
        let rest = &text[at..];
        let Some(joint) = [", ", " to ", "–"].into_iter().find(|joint| rest.starts_with(joint)) else { break };
        at += joint.len();
    }
    // A long list ends in "and 4 more s".
    at += text[at..].find(" more s").filter(|&len| len < 12).map_or(0, |len| len + " more".len());
    let is_unit = text[at..].strip_prefix(" s").is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
    is_unit.then(|| Phrase { times, unit: at..at + 2 })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn late() -> Clock {
        Clock { start: "2020-03-04T23:59:00".parse().ok() }
    }

    #[test]
    fn what_is_shown_is_accepted_again_also_after_midnight() {
        for clock in [late(), Clock::default()] {
            for time_s in [0.0, 59.5, 70.0, 90_000.25] {
                assert_eq!(clock.parse(&clock.time(time_s, 2), time_s + 1000.0), Some(time_s));
            }
        }
        assert_eq!(late().time(70.0, 1), "00:00:10");
        assert_eq!([late().parse("12,5", 0.0), Clock::default().parse("10:00", 0.0)], [Some(12.5), None]);
    }

    #[test]
    fn times_in_a_sentence_change_and_durations_stay() {
        for (said, reworded) in [
            ("In O1, alpha, most at 41 s.", "In O1, alpha, most at 23:59:41."),
            ("strong from 1 to 3.5 s, 8 to 9 s", "strong from 23:59:01 to 23:59:03.5, 23:59:08 to 23:59:09"),
            ("at 1, 2 and 4 more s. Then", "at 23:59:01, 23:59:02 and 4 more. Then"),
            ("components 1, 2 of 10 to 20 s", "components 1, 2 of 23:59:10 to 23:59:20"),
            ("Crop 10–30 s", "Crop 23:59:10–23:59:30"),
        ] {
            assert_eq!(late().reword(said), reworded);
            assert_eq!(Clock::default().reword(said), said);
        }
        let durations = "it needs 10 s at 100 samples a second, must last 2 to 600 s, and has windows of 4 s";
        assert_eq!((late().reword(durations).as_str(), first_time_s(durations)), (durations, None));
        assert_eq!(first_time_s("most at 41 s"), Some(41.0));
    }
}
