//! WFDB, PhysioNet's format: a header of text, files of samples that it names, and annotation files beside them.

mod annotations;
mod header;
mod on_demand;
mod packing;
mod signal;

use std::path::Path;

use header::Header;

use super::format::extension;
use super::{ReadOptions, assemble, companions, read_text};
use crate::{Progress, Recording, Result};

/// Whether `text`, the start of a file, is a header. A table never names a file and a format on its second line.
pub fn is_header(text: &str) -> bool {
    let mut lines = header::lines(text).map(|line| line.split_whitespace().collect::<Vec<_>>());
    let (record, signal) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    let is_file = |name: &str| name.rsplit_once('.').is_some_and(|(_, end)| end.starts_with(char::is_alphabetic));
    matches!((&record[..], &signal[..]), ([_, count, ..], [file, format, ..])
        if count.parse::<u16>().is_ok() && is_file(file) && format.starts_with(|c: char| c.is_ascii_digit()))
}

/// Whether the header at `path` keeps samples in a file with the extension of `file`.
pub fn uses(path: &Path, file: &Path) -> bool {
    let header = read_text(path).and_then(|text| Header::parse(&text, &mut Vec::new()));
    let is_alike = |name: &str| extension(Path::new(name)) == extension(file);
    header.is_ok_and(|header| header.signals.iter().any(|signal| is_alike(&signal.file)))
}

pub fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let mut notes = Vec::new();
    let header = Header::parse(&read_text(path)?, &mut notes)?;
    let (mut channels, mut files) = (Vec::new(), Vec::new());
    for group in header.signals.chunk_by(|a, b| a.file == b.file) {
        let name = &group[0].file;
        let file = companions::named_or_renamed(path, name, "dat", &mut notes).filter(|file| !files.contains(file));
        let file = file.ok_or_else(|| companions::missing(name))?;
        channels.extend(signal::read(&file, group, &header, options, &mut notes, progress)?);
        files.push(file);
    }
    // One of several files may be cut off.
    let frames = |channel: &crate::Channel| (channel.len() as f64 * header.frame_rate_hz / channel.rate_hz).round();
    let shortest = channels.iter().map(frames).fold(f64::INFINITY, f64::min);
    for channel in channels.iter_mut().filter(|channel| frames(channel) > shortest) {
        channel.samples =
            channel.samples.slice(0..(shortest * channel.rate_hz / header.frame_rate_hz).round() as usize);
    }

    let mut recording = assemble::recording("WFDB", channels, notes);
    recording.start = header.start;
    for file in companions::neighbours(path) {
        let may_annotate = file.file_stem() == path.file_stem() && file != path && !files.contains(&file);
        if let Some(found) = may_annotate.then(|| annotations::read(&file, header.frame_rate_hz)).flatten() {
            match found {
                Ok(annotations) => recording.annotate(annotations),
                Err(error) => recording.notes.push(format!("Annotations were skipped: {error}.")),
            }
            files.push(file);
        }
    }
    recording.origin.companions = files;
    Ok(recording)
}
