//! Numbers, dates and lists as the headers of several formats spell them.

use std::path::Path;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};

use super::binary::Stored;
use crate::error::invalid;
use crate::recording::Samples;
use crate::{Result, words};

/// Lines may end as on any system. Empty ones are left out.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty())
}

/// A finite one, with a decimal point or comma.
pub fn number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// `None` unless every word is one.
pub fn numbers(line: &str) -> Option<Vec<f64>> {
    line.split_whitespace().map(number).collect()
}

/// The value of `key`, without which the samples cannot be read.
pub fn required(value: Option<&str>, key: &str) -> Result<f64> {
    let value = value.ok_or_else(|| invalid!("the header is damaged: it has no {key}"))?;
    number(value).ok_or_else(|| invalid!("the header is damaged: {key} is \"{}\"", words::excerpt(value)))
}

/// In the first of the `spellings` that gives a likely year.
pub fn date(text: &str, spellings: &[&str]) -> Option<NaiveDate> {
    let mut dates = spellings.iter().filter_map(|spelling| NaiveDate::parse_from_str(text.trim(), spelling).ok());
    dates.find(|date| (1880..2200).contains(&date.year()))
}

pub fn moment(day: &str, spellings: &[&str], time: &str) -> Option<NaiveDateTime> {
    let parsed = |spelling| NaiveTime::parse_from_str(time.trim(), spelling).ok();
    Some(date(day, spellings)?.and_time(["%H:%M:%S%.f", "%H.%M.%S", "%H:%M"].into_iter().find_map(parsed)?))
}

/// Recorders give an input that is not in use a gain of zero.
pub fn scaled_or_flat(stored: Stored, gain: f64, baseline: f64) -> Result<Samples> {
    if gain == 0.0 { Ok(Samples::Zeros(stored.scaled(1.0)?.len())) } else { stored.calibrated(gain, baseline) }
}

pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

pub fn note_unreadable(count: usize, noun: &str, notes: &mut Vec<String>) {
    notes.extend((count > 0).then(|| format!("Skipped as unreadable: {}.", words::count(count, noun))));
}

/// The samples are worth having without a file that only describes them, so its fault becomes a note.
pub fn unless_damaged<T>(read: Result<T>, path: &Path, notes: &mut Vec<String>) -> Option<T> {
    read.map_err(|error| notes.push(format!("The file {} was not used: {error}.", name_of(path)))).ok()
}
