//! From the columns of a table to the channels and annotations of a recording.

use super::body::Table;
use super::description::{Column, INDEX, Role};
use super::dialect::Content;
use super::timing::{Times, counts_rows};
use crate::error::ensure;
use crate::formats::assemble;
use crate::recording::Channel;
use crate::{Annotation, ChannelKind, Recording, Result, words};

/// Fewer rows may rise evenly by chance.
const MIN_INDEX_ROWS: usize = 9;

pub fn recording(mut table: Table, format: &str, given_hz: Option<f64>, mut notes: Vec<String>) -> Result<Recording> {
    notes.extend(table.description.note.map(String::from));
    let times = Times::of(&table, given_hz, &mut notes)?;
    if let Some(index) = times.column {
        table.description.columns[index].role = Role::Time;
    }
    let annotations = annotations(&table, &times, &mut notes);
    let channels = channels(table, &times);
    ensure!(!channels.is_empty(), "the table has a column of times but no channel");

    let mut recording = assemble::recording(format, channels, notes);
    recording.annotate(annotations);
    recording.start = times.start;
    recording.timeline = times.timeline;
    Ok(recording)
}

fn annotations(table: &Table, times: &Times, notes: &mut Vec<String>) -> Vec<Annotation> {
    let rows = table.body.offsets.len();
    let mut annotations = Vec::new();
    let mut annotating = Vec::new();
    let mut skipped = Vec::new();
    for (index, column) in table.description.columns.iter().enumerate() {
        let texts = &table.body.texts[index];
        match (column.role, table.dialect.columns[index]) {
            (Role::Events, _) => {
                for (run, text) in texts.spans(rows) {
                    let text = without_channel_mark(text);
                    annotations.extend(run.map(|row| Annotation::new(times.of_row(row), None, text)));
                }
            }
            (Role::Markers, Content::Number) => {
                let marked = table.body.columns[index].iter().enumerate().filter(|(_, code)| code.abs() > 0.0);
                let annotation = |(row, code)| Annotation::new(times.of_row(row), None, format!("Marker {code}"));
                annotations.extend(marked.map(annotation));
            }
            (Role::Time | Role::Unused, _) | (_, Content::Number) => {}
            _ => {
                let name = if column.name.is_empty() { format!("column {}", index + 1) } else { column.name.clone() };
                let found = texts.annotations(|row| times.of_row(row), times.rate_hz, rows).unwrap_or_default();
                if found.is_empty() { &mut skipped } else { &mut annotating }.push(name);
                annotations.extend(found);
            }
        }
    }
    for (what, names) in [("Read as annotations", annotating), ("Skipped as holding no numbers", skipped)] {
        notes.extend((!names.is_empty()).then(|| format!("{what}: {}.", words::list(names))));
    }
    annotations
}

/// LabChart puts `#*` or `#2` before a comment, for all channels or for one.
fn without_channel_mark(text: &str) -> &str {
    let is_mark = |mark: &str| mark.strip_prefix('#').is_some_and(|rest| rest == "*" || rest.parse::<u8>().is_ok());
    text.split_once(' ').filter(|(mark, _)| is_mark(mark)).map_or(text, |(_, rest)| rest.trim())
}

fn channels(table: Table, times: &Times) -> Vec<Channel> {
    let mut channels: Vec<Channel> = Vec::new();
    let columns = table.description.columns.into_iter().zip(table.body.columns);
    for (index, (mut column, mut values)) in columns.enumerate() {
        let is_channel =
            table.dialect.columns[index] == Content::Number && !matches!(column.role, Role::Time | Role::Unused);
        let is_blank = column.name.is_empty() && values.iter().all(|value| value.is_nan());
        if !is_channel || is_blank {
            continue;
        }
        if let Some((rows, _)) = &times.sparse {
            values = rows.iter().map(|&row| values[row]).collect();
        }
        let may_be_index = index == 0 && column.unit.is_empty() && values.len() >= MIN_INDEX_ROWS;
        let is_index = may_be_index && counts_rows(&values);
        if is_index {
            column.role = Role::Counter;
        }
        if column.name.is_empty() {
            let before = channels.iter().filter(|channel| channel.name != INDEX).count();
            column.name = if is_index { INDEX.into() } else { assemble::numbered(before) };
        }
        channels.push(channel(column, times.rate_hz, values));
    }
    if table.description.signals_first {
        channels.sort_by_key(|channel| !channel.kind.is_signal());
    }
    channels
}

fn channel(column: Column, rate_hz: f64, values: Vec<f64>) -> Channel {
    let channel = Channel::new(column.name, &column.unit, rate_hz, values);
    let kind = match column.role {
        Role::Channel(kind) => Some(kind),
        Role::Markers => Some(ChannelKind::Trigger),
        Role::Other if channel.kind == ChannelKind::Trigger => Some(ChannelKind::Trigger),
        Role::Other | Role::Counter => Some(ChannelKind::Auxiliary),
        _ => None,
    };
    channel.stated_as(kind)
}
