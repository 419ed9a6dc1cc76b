//! NumPy's `.npy`: a Python dictionary that describes one array, and then the array.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use super::binary::{Coding, take_exactly, write_frames};
use super::matrix::{self, EpochAxis, Matrix};
use super::{ReadOptions, SampleType, limits};
use crate::error::{ensure, invalid};
use crate::recording::DataFile;
use crate::{Progress, Recording, Result, words};

pub const MAGIC: &[u8] = b"\x93NUMPY";

pub fn read(mut file: File, size: u64, path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let version = take_exactly(&mut file, 8)?[6];
    ensure!((1..=3).contains(&version), "it is a NumPy file of version {version}, and Demix reads 1 to 3");
    let counted = if version == 1 { SampleType::Uint16 } else { SampleType::Uint32 }.little();
    let header_len = counted.at(&take_exactly(&mut file, counted.bytes() as u64)?, 0)? as u64;
    let header = String::from_utf8_lossy(&take_exactly(&mut file, header_len)?).replace('"', "'");
    let entry = |key: &str| Some(header.split_once(&format!("'{key}'"))?.1.trim_start_matches([':', ' ']));
    let damaged = || invalid!("the NumPy header is damaged");

    let coding = coding(entry("descr").ok_or_else(damaged)?)?;
    let column_major = entry("fortran_order").ok_or_else(damaged)?.starts_with("True");
    let (sides, _) = entry("shape").and_then(|rest| rest.strip_prefix('(')?.split_once(')')).ok_or_else(damaged)?;
    let sides = sides.split(',').map(|side| side.trim().trim_end_matches('L')).filter(|side| !side.is_empty());
    let shape: Vec<usize> = sides.map(|side| side.parse().map_err(|_| damaged())).collect::<Result<_>>()?;
    let present = size.saturating_sub(8 + counted.bytes() as u64 + header_len);
    ensure!(
        matrix::bytes_of(&shape, coding).is_some_and(|bytes| bytes <= present),
        "the file is cut off: its {present} bytes cannot hold an array of {}",
        matrix::describe_shape(&shape)
    );

    let (matrix, mut notes) = (Matrix::new(&shape, column_major, EpochAxis::First)?, Vec::new());
    let orientation = matrix.orient(options, 0, &mut notes)?;
    let rate_hz = options.given_rate("a NumPy file holds only samples")?;
    let signals = match matrix.records(DataFile::open(path)?, size - present, coding, orientation)? {
        Some(records) => records.read(options, progress)?,
        None => {
            limits::memory(2 * present)?;
            matrix.load(file, coding, orientation, progress)?
        }
    };
    let mut recording = matrix.recording(signals, orientation, rate_hz)?;
    recording.notes.extend(notes);
    recording.origin.format = "NumPy".into();
    Ok(recording)
}

/// From text that starts as `'<f8'` does. Objects are pickled, and are never read.
fn coding(text: &str) -> Result<Coding> {
    use SampleType::*;
    let code = text.strip_prefix('\'').and_then(|rest| rest.split('\'').next()).unwrap_or("records");
    let kind = match code.trim_start_matches(['<', '>', '|', '=']) {
        "i1" => Int8,
        "u1" | "b1" => Uint8,
        "i2" => Int16,
        "u2" => Uint16,
        "i4" => Int32,
        "u4" => Uint32,
        "i8" => Int64,
        "u8" => Uint64,
        "f4" => Float32,
        "f8" => Float64,
        _ => {
            let code = words::excerpt(code);
            return Err(invalid!("the array's type is \"{code}\"; save plain numbers, as with array.astype(float)"));
        }
    };
    Ok(Coding { kind, big_endian: code.starts_with('>') })
}

/// Channels in rows, as MNE has them. Fortran's order lets the file be written from start to end.
pub fn write(recording: &Recording, file: &mut File, warnings: &mut Vec<String>, progress: &Progress) -> Result<()> {
    let channels = &recording.channels;
    let mut lost = vec![format!("the rate ({})", recording.describe_rates()), "channel names".into(), "units".into()];
    lost.extend(super::assemble::context_of(recording));
    lost.extend(recording.timeline.has_gaps().then(|| "gaps (the segments are joined)".into()));
    warnings.push(format!("A NumPy array cannot carry {}. A .mat file can.", words::list(lost)));

    let header =
        format!("{{'descr': '<f8', 'fortran_order': True, 'shape': ({}, {}), }}", channels.len(), channels[0].len());
    // The array starts at a multiple of 64 bytes.
    let header = format!("{header:117}\n");
    file.write_all(&[MAGIC, &[1, 0], &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat())?;
    write_frames(channels, file, |_, value| value.to_le_bytes(), |_| Vec::new(), progress)
}
