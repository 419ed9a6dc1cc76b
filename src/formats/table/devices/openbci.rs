//! The text that the OpenBCI program records: a sample counter, the electrodes in µV, and then auxiliary columns.
//!
//! Its times are those of arrival, so the rate is the stated one, and lost samples show in the counter.

use super::header::Header;
use crate::error::ensure;
use crate::formats::table::description::{Column, Description, Role, Timing};
use crate::formats::table::dialect::Content;
use crate::formats::table::heading::stated_rate;
use crate::recording::UNIX_TIMES_S;
use crate::{ChannelKind, Result};

pub fn is_signature(line: &str) -> bool {
    let bare = line.trim_start_matches(['%', ' ']);
    bare.starts_with("openbci raw") || (bare.starts_with("openbci") && line.starts_with('%'))
}

pub fn describe(header: &Header) -> Result<Description> {
    let names = header.line_with(|cell| cell.starts_with("exg") || cell == "sample index").unwrap_or_default();
    let count = electrode_count(header, names);
    let has_usual_names = names.iter().any(|name| name.to_lowercase().starts_with("exg"));
    let width = header.width();
    ensure!(
        (1..width).contains(&count),
        "the OpenBCI header lists {count} channels, but the rows have {width} columns"
    );
    // Some versions begin with a row of zeros, even where the times belong.
    let is_zero = |cell: &String| header.number(cell).is_none_or(|value| value == 0.0);
    let skips_first_row = header.first_row.iter().all(is_zero);
    let first_sample = if skips_first_row { &header.second_row } else { &header.first_row };
    let column = |index: usize| {
        let name = names.get(index).cloned().unwrap_or_else(|| usual_name(index, count));
        let lower = name.to_lowercase();
        let first = first_sample.get(index).and_then(|cell| header.number(cell));
        let is_clock = header.dialect.columns[index] == Content::Clock;
        // The user may have given the electrodes other names.
        if lower.starts_with("exg") || (!has_usual_names && (1..=count).contains(&index)) {
            Column::new(name, "uV", Role::Channel(ChannelKind::Eeg))
        } else if lower.contains("index") {
            Column::new(name, "", Role::Counter)
        } else if first.is_some_and(|first| first > UNIX_TIMES_S.start) {
            Column::new("", "", Role::Time)
        } else if is_clock || lower.starts_with("timestamp") {
            Column::new("", "", Role::Unused)
        } else {
            Column::new(name, "", if lower.starts_with("marker") { Role::Markers } else { Role::Other })
        }
    };
    Ok(Description {
        columns: (0..width).map(column).collect(),
        rate_hz: header.lines.iter().find_map(|line| stated_rate(&line.join(" "))),
        timing: Timing::Rate,
        skips_first_row,
        ..Description::default()
    })
}

/// Early versions state neither names nor a count, and their boards have 16, 8 or 4 electrodes.
fn electrode_count(header: &Header, names: &[String]) -> usize {
    let named = names.iter().filter(|name| name.to_lowercase().starts_with("exg")).count();
    let stated = || {
        let text = header.text.to_lowercase();
        let (_, rest) = text.split_once("number of channels")?;
        rest.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
    };
    let fitting = || [16, 8, 4].into_iter().find(|&count| count < header.width());
    Some(named).filter(|&named| named > 0).or_else(stated).or_else(fitting).unwrap_or(0)
}

fn usual_name(index: usize, electrodes: usize) -> String {
    match index {
        0 => "Sample Index".into(),
        _ if index <= electrodes => format!("EXG Channel {}", index - 1),
        _ if index <= electrodes + 3 => format!("Accel Channel {}", index - electrodes - 1),
        _ => format!("Other {}", index - electrodes - 4),
    }
}
