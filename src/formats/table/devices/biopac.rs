//! The text that Biopac's AcqKnowledge and Student Lab export: the sampling interval, the number of channels, a line
//! for each name and each unit, the columns' numbers, and a row that counts each channel's samples.

use super::header::{Header, interval_to_rate};
use crate::Result;
use crate::error::{ensure, invalid};
use crate::formats::table::cells;
use crate::formats::table::description::{Column, Description, Role, Timing};

/// A first row of whole numbers counts samples only if they are at least this.
const MIN_SAMPLE_COUNT: f64 = 100.0;

pub fn is_signature(line: &str) -> bool {
    line.starts_with(|c: char| c.is_ascii_digit()) && line.contains("sec/sample")
}

pub fn describe(header: &Header) -> Result<Description> {
    // Names may hold the delimiter and a unit may be blank, so these lines are read whole.
    let lines = header.whole_lines();
    let place = lines.iter().position(|line| is_signature(&line.to_lowercase())).unwrap_or(0);
    let mut below = lines[place + 1..].iter().skip_while(|line| line.is_empty());
    let count = below.next().and_then(|line| line.split(' ').next()?.parse::<usize>().ok());
    let count = count.ok_or_else(|| invalid!("the Biopac header does not state the number of channels"))?;

    let filled = |cells: &[String]| cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    let width = filled(&header.first_row);
    let numbering = header.line_with(is_channel_number);
    let has_times = numbering.map_or(width > count, |cells| !is_channel_number(&cells[0].to_lowercase()));
    ensure!(
        width.checked_sub(has_times.into()) == Some(count),
        "the Biopac header lists {count} channels{}, but the rows have {width} columns",
        if has_times { " after the time" } else { "" }
    );
    let mut columns = Vec::new();
    if has_times {
        columns.push(Column::new("time", numbering.map_or("s", |cells| &cells[0]), Role::Time));
    }
    for _ in 0..count {
        let name = below.next().copied().unwrap_or_default();
        columns.push(Column::new(name, below.next().copied().unwrap_or_default(), Role::Unstated));
    }

    let date = lines.iter().find_map(|line| cells::date_time(line.strip_prefix("Recording on:")?));
    Ok(Description {
        columns,
        rate_hz: lines[place].split('/').next().and_then(interval_to_rate),
        timing: Timing::Rate,
        start: date,
        skips_first_row: numbering.is_some() && counts_samples(header),
        ..Description::default()
    })
}

fn is_channel_number(cell: &str) -> bool {
    cell.strip_prefix("ch").is_some_and(|number| number.parse::<u32>().is_ok())
}

fn counts_samples(header: &Header) -> bool {
    let row = &header.first_row;
    let least = if row[0].is_empty() { 0.0 } else { MIN_SAMPLE_COUNT };
    let is_count = |cell: &String| header.number(cell).is_some_and(|count| count >= least && count.fract() == 0.0);
    row.iter().filter(|cell| !cell.is_empty()).all(is_count)
}
