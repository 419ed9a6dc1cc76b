//! The text that ADInstruments' LabChart exports: for each block of the recording, lines such as `Interval=` and
//! `ChannelTitle=`, and then the rows. A comment is an extra cell that starts with `#`.

use chrono::NaiveDate;

use super::header::{Header, interval_to_rate};
use crate::Result;
use crate::error::ensure;
use crate::formats::assemble::later_by;
use crate::formats::table::cells::SECONDS_PER_DAY;
use crate::formats::table::description::{Column, Description, Role, Timing};

pub fn is_signature(line: &str) -> bool {
    line.starts_with("interval=")
}

pub fn describe(header: &Header) -> Result<Description> {
    let values = header.first_row.iter().take_while(|cell| !cell.is_empty() && !cell.starts_with('#')).count();
    let mut titles = header.field("ChannelTitle");
    while let [rest @ .., last] = titles
        && last.is_empty()
    {
        titles = rest;
    }
    let count = if titles.is_empty() { header.field("Range").len() } else { titles.len() };
    ensure!(count > 0, "the LabChart header has no line \"ChannelTitle=\"; export it again with the whole header");
    ensure!(count <= values, "the LabChart header names {count} channels, but the rows have {values} values");

    // The time is optional, and so is a date before it.
    let leading = values - count;
    let mut columns = vec![Column::new("", "", Role::Unused); leading.saturating_sub(1)];
    columns.extend((leading > 0).then(|| Column::new("time", "s", Role::Time)));
    for index in 0..count {
        let title = titles.get(index).map_or("", String::as_str);
        columns.push(Column::new(title, unit(header, index), Role::Unstated));
    }
    columns.push(Column::new("comment", "", Role::Events));

    let first_s = leading.checked_sub(1).and_then(|index| header.number(&header.first_row[index])).unwrap_or(0.0);
    let counts_from_block =
        header.text_of("TimeFormat").is_none_or(|format| format.eq_ignore_ascii_case("StartOfBlock"));
    let start = header.number_of("ExcelDateTime").and_then(|days| {
        let origin = NaiveDate::from_ymd_opt(1899, 12, 30)?.into();
        later_by(origin, days * SECONDS_PER_DAY - if counts_from_block { 0.0 } else { first_s })
    });
    Ok(Description {
        columns,
        rate_hz: header.text_of("Interval").and_then(interval_to_rate),
        timing: Timing::Rate,
        start,
        ..Description::default()
    })
}

/// That of the channel's conversion, or else that of its range, as in "10.000 mV".
fn unit<'a>(header: &'a Header, index: usize) -> &'a str {
    let converted = header.field("UnitName").get(index).map(String::as_str).filter(|name| !["", "*"].contains(name));
    let of_range = || header.field("Range").get(index)?.split_once(' ').map(|(_, unit)| unit);
    converted.or_else(of_range).unwrap_or_default()
}
