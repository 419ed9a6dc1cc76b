//! Emotiv headsets. A title line of `key:value` pairs states the rate. TestBench lists the columns there too, and
//! EmotivPRO in a row of names below it.

use super::header::Header;
use crate::error::ensure;
use crate::formats::table::description::{Column, Description, Role, Timing};
use crate::recording::electrode_position;
use crate::{ChannelKind, Result};

pub fn is_signature(line: &str) -> bool {
    line.starts_with("title:") && (line.contains("sampling:") || line.contains("sampling rate:eeg_"))
}

pub fn describe(header: &Header) -> Result<Description> {
    let row =
        header.line_with(|cell| ["timestamp", "counter", "eeg.counter"].contains(&cell) || cell.starts_with("eeg."));
    let names: Vec<&str> = match row {
        Some(row) => row.iter().map(String::as_str).collect(),
        None => value(header, "labels:").unwrap_or_default().split_whitespace().collect(),
    };
    // Rows may end in a delimiter.
    ensure!(
        names.len().abs_diff(header.width()) <= 1,
        "the Emotiv header names {} columns, but the rows have {}",
        names.len(),
        header.width()
    );
    let rate = value(header, "sampling:").or_else(|| value(header, "sampling rate:eeg_"));
    Ok(Description {
        columns: names.into_iter().map(column).collect(),
        rate_hz: rate.and_then(|rate| rate.parse().ok()),
        timing: Timing::Arrival(&[]),
        ..Description::default()
    })
}

fn value<'a>(header: &Header<'a>, key: &str) -> Option<&'a str> {
    let start = header.text.to_ascii_lowercase().find(key)? + key.len();
    header.text[start..].split([',', ';', '\t', '|', '"', '\n', '\r']).next().map(str::trim)
}

/// The headset fills in lost packets itself, so its counter shows no gaps.
fn column(name: &str) -> Column {
    match name.to_lowercase().as_str() {
        "timestamp" => Column::new(name, "", Role::Time),
        "markervalueint" => Column::new(name, "", Role::Markers),
        _ if electrode_position(name).is_some() => Column::new(name, "uV", Role::Channel(ChannelKind::Eeg)),
        _ => Column::new(name, "", Role::Other),
    }
}
