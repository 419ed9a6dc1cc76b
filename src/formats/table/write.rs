//! Writing a table: one row of names, then every value in the fewest digits that read back exactly.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::cells::needs_apostrophe;
use super::dialect::WHITESPACE;
use crate::error::invalid;
use crate::formats::assemble::context_of;
use crate::formats::format::Format;
use crate::formats::output::save_text;
use crate::guard::Guard;
use crate::recording::{Channel, read_block};
use crate::rows::{block_len, blocks};
use crate::{Progress, Recording, Result};

/// The channels share a rate.
pub fn write(
    recording: &Recording,
    delimiter: u8,
    out: &mut impl Write,
    warnings: &mut Vec<String>,
    progress: &Progress,
) -> Result<()> {
    progress.begin("Writing")?;
    let lost = context_of(recording);
    warnings
        .extend((!lost.is_empty()).then(|| format!("A table cannot carry {}. EDF and BDF can.", lost.join(" or "))));

    let titles = std::iter::once("time [s]".to_owned()).chain(recording.channels.iter().map(title));
    if delimiter == WHITESPACE {
        // As a comment, so that numpy.loadtxt and gnuplot read the file as it is.
        let quoted: Vec<String> = titles.map(|t| format!("\"{}\"", t.replace(['"', '\n', '\r'], "'"))).collect();
        writeln!(out, "# {}", quoted.join(" "))?;
    } else {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(&mut *out);
        writer.write_record(titles).map_err(|error| invalid!("{error}"))?;
        writer.flush()?;
    }

    let len = recording.channels[0].len();
    for batch in blocks(0..len, block_len(recording.channels.len())).chunks(16) {
        progress.advance(batch[0].start, len)?;
        let texts: Vec<Vec<u8>> = batch.par_iter().map(|range| rows(recording, range.clone(), delimiter)).collect();
        texts.iter().try_for_each(|text| out.write_all(text))?;
    }
    Ok(())
}

fn title(channel: &Channel) -> String {
    let name = &channel.name;
    let unit = channel.unit();

    // Empty brackets keep the end of a name from being read as its unit.
    as_text(&if unit.is_empty() && !name.ends_with([']', ')']) { name.clone() } else { format!("{name} [{unit}]") })
}

pub fn as_text(title: &str) -> String {
    format!("{}{title}", if needs_apostrophe(title) { "'" } else { "" })
}

/// Writes rows of cells as CSV, for results that are no recording. Whatever is not a number stays text.
pub fn save_table(path: &Path, guard: &Guard, rows: impl Iterator<Item = Vec<String>>) -> Result<()> {
    if Format::of_path(path).ok() != Some(Format::Csv) {
        return Err(invalid!("this table is written as CSV, so the name must end in .csv").writing(path));
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        let cells = row.iter().map(|cell| if cell.parse::<f64>().is_ok() { cell.clone() } else { as_text(cell) });
        writer.write_record(cells).map_err(|error| invalid!("{error}"))?;
    }
    writer.flush()?;
    save_text(path, guard, &String::from_utf8_lossy(writer.get_ref()))
}

/// Titled columns of one length. NaN is an empty cell.
pub fn save_columns(path: &Path, guard: &Guard, columns: &[(String, Vec<f64>)]) -> Result<()> {
    let cell = |value: f64| if value.is_nan() { String::new() } else { ryu::Buffer::new().format(value).into() };
    let row = |row: usize| columns.iter().map(|(_, values)| cell(values[row])).collect();
    let titles = columns.iter().map(|(title, _)| title.clone()).collect();
    save_table(
        path,
        guard,
        std::iter::once(titles).chain((0..columns.first().map_or(0, |first| first.1.len())).map(row)),
    )
}

fn rows(recording: &Recording, range: Range<usize>, delimiter: u8) -> Vec<u8> {
    let block = read_block(&recording.channels, range.clone());
    let starts_at_zero_unbroken = recording.timeline == Default::default();
    let mut text = Vec::new();
    let mut digits = ryu::Buffer::new();
    let mut push = |text: &mut Vec<u8>, value: f64| {
        let number = digits.format(value);
        text.extend(number.strip_suffix(".0").unwrap_or(number).bytes());
    };
    for (t, index) in range.enumerate() {
        let time_s = recording.timeline.clock_s(index as f64 / recording.channels[0].rate_hz);
        // Adding a segment's start leaves rounding error in the last digits.
        push(&mut text, if starts_at_zero_unbroken { time_s } else { (time_s * 1e9).round() / 1e9 });
        for row in block.iter() {
            text.push(delimiter);
            if !row[t].is_nan() || delimiter == WHITESPACE {
                push(&mut text, row[t]);
            }
        }
        text.push(b'\n');
    }
    text
}
