//! The text that the OpenBCI program records: a sample counter, the electrodes in µV, and then auxiliary columns.
//!
//! Its times are those of arrival, so the rate is the stated one, and lost samples show in the counter.

use super::dialect::Content;
use super::heading::SKIPPED_ABOVE;
use super::read::Table;
use crate::error::ensure;
use crate::formats::assemble::broken_at;
use crate::{Annotation, ChannelKind, Recording, Result, words};

pub fn recognises(text: &str) -> bool {
    text.trim_start().trim_start_matches(['"', '%', ' ']).starts_with("OpenBCI")
}

pub fn read(mut table: Table, given_hz: Option<f64>, mut notes: Vec<String>) -> Result<Recording> {
    let missing = || crate::Error::MissingRate { reason: "the OpenBCI header does not state it".into() };
    let (rate_hz, rows) = (table.heading.rate_hz.or(given_hz).ok_or_else(missing)?, table.body.offsets.len());
    let (count, width) = (electrode_count(&table), table.dialect.columns.len());
    ensure!(
        (1..width).contains(&count),
        "the OpenBCI header lists {count} channels, but the rows have {width} columns"
    );

    notes.retain(|note| !note.starts_with(SKIPPED_ABOVE));
    let mut recording = Recording { notes, ..Recording::default() };
    let is_time = |k: usize| {
        let first = table.body.columns[k].first().copied().unwrap_or(0.0);
        table.dialect.columns[k] == Content::Clock
            || table.heading.labels[k].name.starts_with("Timestamp")
            || first > 6e8
    };
    let times: Vec<usize> = (count + 1..width).filter(|&k| is_time(k)).collect();
    // Unix time, in seconds or in milliseconds.
    let unix = times.iter().filter_map(|&k| table.body.columns[k].first()).find(|&&first| first > 6e8);
    let micros = unix.map(|&first| (first * if first > 6e11 { 1e3 } else { 1e6 }).round() as i64);
    recording.start = micros.and_then(chrono::DateTime::from_timestamp_micros).map(|start| start.naive_utc());

    let lost = lost_samples(&table.body.columns[0]);
    if !lost.is_empty() {
        let total = words::count(lost.iter().map(|(_, count)| count).sum::<f64>() as usize, "sample");
        recording.notes.push(format!("The counter shows {total} lost in {}.", words::count(lost.len(), "gap")));
    }
    recording.timeline = broken_at(lost.into_iter().map(|(row, count)| (row, count / rate_hz)), rate_hz, rows);

    for (k, label) in table.heading.labels.iter_mut().enumerate() {
        if (1..=count).contains(&k) {
            label.unit = "uV".into();
        }
        if label.name.is_empty() && !times.contains(&k) {
            label.name = match k {
                0 => "Sample Index".into(),
                _ if k <= count => format!("EXG Channel {}", k - 1),
                _ if k <= count + 3 => format!("Accel Channel {}", k - count - 1),
                _ => format!("Other {}", k - count - 4),
            };
        }
    }
    if let Some(k) = table.heading.labels.iter().position(|label| label.name.starts_with("Marker")) {
        let marked = table.body.columns[k].iter().enumerate().filter(|(_, code)| code.abs() > 0.0);
        let at = |row: usize| recording.timeline.clock_s(row as f64 / rate_hz);
        let markers: Vec<_> =
            marked.map(|(row, code)| Annotation::new(at(row), None, format!("Marker {code}"))).collect();
        recording.annotate(markers);
    }
    table.fill(&mut recording, &times, rate_hz);
    for channel in &mut recording.channels {
        let kind = if channel.unit() == "uV" { ChannelKind::Eeg } else { ChannelKind::Auxiliary };
        channel.kind = if channel.kind == ChannelKind::Unknown { kind } else { channel.kind };
    }
    recording.origin.format = "OpenBCI".into();
    Ok(recording)
}

/// Early versions state neither names nor a count, and their boards have 16, 8 or 4 electrodes.
fn electrode_count(table: &Table) -> usize {
    let named = table.heading.labels.iter().filter(|label| label.name.starts_with("EXG")).count();
    let stated = table.text[..table.heading.body_offset].split_once("Number of channels").and_then(|(_, rest)| {
        rest.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
    });
    let fitting = || [16, 8, 4].into_iter().find(|&count| count < table.dialect.columns.len());
    Some(named).filter(|&named| named > 0).or(stated).or_else(fitting).unwrap_or(0)
}

/// Before which row how many samples are missing. A counter that is often irregular tells nothing.
fn lost_samples(counter: &[f64]) -> Vec<(usize, f64)> {
    let steps = || counter.windows(2).map(|pair| pair[1] - pair[0]);
    // With the Daisy module it counts in twos.
    let step = if 2 * steps().filter(|&step| step == 2.0).count() > counter.len() { 2.0 } else { 1.0 };
    let (low, high) = counter.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
    let cycle = high - low + step;
    let missing = |own: f64| (own.rem_euclid(cycle) / step).floor() - 1.0;
    // The Ganglion counts from 0 once and then from 1, so one number less at a new start is no loss.
    let skipped = steps()
        .enumerate()
        .filter(|&(_, own)| own >= 0.0 || missing(own) > 1.0)
        .map(|(row, own)| (row + 1, missing(own)));
    let lost: Vec<_> = skipped.filter(|(_, count)| (1.0..1e6).contains(count)).collect();
    if lost.len() <= 1 + counter.len() / 50 { lost } else { Vec::new() }
}
