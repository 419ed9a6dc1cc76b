//! Reading a table, whether it is a device's or a plain one, with its channels in columns or in rows.

use std::io::Read;

use super::body::Table;
use super::description::Description;
use super::devices::{Block, Device};
use super::dialect::{Dialect, WHITESPACE};
use super::heading::Heading;
use super::{blocks, channels, transpose};
use crate::error::{ensure, invalid};
use crate::formats::options::ReadOptions;
use crate::formats::text;
use crate::{Error, Progress, Recording, Result};

pub fn read(mut file: impl Read, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let mut notes = Vec::new();
    let text = text::decode(bytes, &mut notes);
    ensure!(!text.trim().is_empty(), "the file is empty but for blank lines");
    if let Some((device, blocks)) = Device::recognise(&text) {
        return of_device(device, &text, &blocks, options.rate_hz, notes, progress);
    }
    let Some(turned) = transpose::if_in_rows(&text, options.channels_in, progress)? else {
        return plain(&text, options.rate_hz, notes, progress);
    };
    drop(text);
    notes.push("Each row was read as a channel.".into());
    let mut recording = plain(&turned, options.rate_hz, notes, progress).map_err(|error| match error {
        Error::Invalid(reason) => invalid!("its channels are in rows; with rows and columns swapped, {reason}"),
        other => other,
    })?;
    recording.origin.format = "table of rows".into();
    recording.origin.channels_in_rows = Some(true);
    Ok(recording)
}

fn plain(text: &str, given_hz: Option<f64>, mut notes: Vec<String>, progress: &Progress) -> Result<Recording> {
    let dialect = Dialect::detect(text)?;
    let format = match dialect.delimiter {
        b'\t' => "TSV",
        WHITESPACE => "text table",
        _ => "CSV",
    };
    let Heading { columns, rate_hz, body_offset } = Heading::read(text, &dialect, &mut notes)?;
    let description = Description { columns, rate_hz, ..Description::default() };
    let table = Table::read(text, body_offset, dialect, description, &mut notes, progress)?;
    let mut recording = channels::recording(table, format, given_hz, notes)?;
    recording.origin.channels_in_rows = Some(false);
    Ok(recording)
}

fn of_device(
    device: &Device,
    text: &str,
    blocks: &[Block],
    given_hz: Option<f64>,
    notes: Vec<String>,
    progress: &Progress,
) -> Result<Recording> {
    let longest = blocks.iter().max_by_key(|block| block.rows.len());
    let longest = longest.ok_or_else(|| invalid!("it has the header of a table from {}, but no rows", device.name))?;
    let dialect = Dialect::detect(&text[longest.rows.clone()])?;
    let mut recordings = Vec::new();
    let mut may_continue = false;
    for block in blocks {
        let (description, start) = device.describe(text, block, &dialect)?;
        may_continue = description.may_continue;
        let mut notes = notes.clone();
        let table = Table::read(&text[..block.rows.end], start, dialect.clone(), description, &mut notes, progress)?;
        recordings.push(channels::recording(table, device.name, given_hz, notes)?);
    }
    blocks::join(recordings, may_continue)
}
