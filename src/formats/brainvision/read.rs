//! Reading the header and the samples.

use std::path::Path;

use super::{Ini, fields, markers, number};
use crate::error::{ensure, invalid};
use crate::formats::binary::{Coding, Stored, frames_to_read, note_partial_frame};
use crate::formats::records::Records;
use crate::formats::{ReadOptions, SampleType, assemble, companions, limits, read_text, text};
use crate::recording::{Channel, DataFile, HEAD_RADIUS_M};
use crate::{Progress, Recording, Result, words};

const COMMON: &str = "common infos";

pub fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let (text, mut notes) = (read_text(path)?, Vec::new());
    let header = Ini::parse(&text);
    let required = |key| header.number(COMMON, key)?.ok_or_else(|| invalid!("the BrainVision header has no {key}"));
    let (count, rate_hz) = (limits::channels(required("NumberOfChannels")?)?, 1e6 / required("SamplingInterval")?);
    // An interval such as 1953.125 is exact, but 3333.33 stands for 300 Hz.
    let rate_hz = limits::rate(if (rate_hz / rate_hz.round() - 1.0).abs() < 2e-6 { rate_hz.round() } else { rate_hz })?;
    let domain = header.get(COMMON, "DataType").unwrap_or("TIMEDOMAIN");
    ensure!(domain.eq_ignore_ascii_case("TIMEDOMAIN"), "it holds {} data, not signals in time", words::excerpt(domain));

    let name = header.get(COMMON, "DataFile").unwrap_or_default();
    let data = companions::own_or_named(path, name, "eeg", &mut notes).ok_or_else(|| companions::missing(name))?;

    let interleaved = !header.is(COMMON, "DataOrientation", "VECTORIZED");
    let signals = match header.is(COMMON, "DataFormat", "ASCII") {
        true => {
            limits::memory(data.metadata()?.len().saturating_mul(3))?;
            ascii(&header, &text::decode(std::fs::read(&data)?, &mut notes), count, interleaved, progress)?
        }
        false => binary(&header, &data, count, interleaved, &mut notes)?.read(options, progress)?,
    };

    let channel = |(k, stored): (usize, Stored)| {
        let entry = header.get("channel infos", &format!("Ch{}", k + 1));
        let [name, _, resolution, unit] =
            fields(entry.ok_or_else(|| invalid!("the header lists {count} channels but has no entry Ch{}", k + 1))?);
        let gain = if resolution.is_empty() { 1.0 } else { number(&resolution, "a resolution")? };
        let unit = if unit.is_empty() { "uV" } else { unit.trim_start_matches("n/a") };
        let name = if name.is_empty() { assemble::numbered(k) } else { name };
        Ok(Channel::new(name, unit, rate_hz, stored.scaled(gain)?))
    };
    let mut channels: Vec<Channel> = signals.into_iter().enumerate().map(channel).collect::<Result<_>>()?;
    assemble::place(&mut channels, (1..=count).map(|k| position(header.get("coordinates", &format!("Ch{k}"))?)));

    let name = header.get(COMMON, "MarkerFile").unwrap_or_default();
    let marker_file = companions::own_or_named(path, name, "vmrk", &mut notes);
    let mut recording = assemble::recording("BrainVision", channels, notes);
    match &marker_file {
        Some(file) => markers::read(&read_text(file)?, &mut recording),
        None if name.is_empty() => {}
        None => recording.notes.push(format!("The marker file {name} is missing, so there are no annotations.")),
    }
    recording.origin.companions = std::iter::once(data).chain(marker_file).collect();
    Ok(recording)
}

fn binary(header: &Ini, path: &Path, count: usize, interleaved: bool, notes: &mut Vec<String>) -> Result<Records> {
    const BINARY: &str = "binary infos";
    let kind = match header.get(BINARY, "BinaryFormat").unwrap_or("INT_16").to_uppercase().as_str() {
        "INT_16" => SampleType::Int16,
        "UINT_16" => SampleType::Uint16,
        "INT_32" => SampleType::Int32,
        "IEEE_FLOAT_32" => SampleType::Float32,
        other => return Err(invalid!("its samples are of the unknown type {}", words::excerpt(other))),
    };
    let big_endian = kind != SampleType::Float32 && header.is(BINARY, "UseBigEndianOrder", "YES");
    let [offset, trailer] = ["DataOffset", "TrailerSize"].map(|key| header.number(BINARY, key));
    let (offset, frame) = (offset?.unwrap_or(0.0) as u64, (count * kind.bytes()) as u64);
    let file = DataFile::open(path)?;
    let size = file.len().saturating_sub(offset).saturating_sub(trailer?.unwrap_or(0.0) as u64);
    let stated = header.number(COMMON, "DataPoints")?.map(|points| points as u64).filter(|&points| points > 0);
    // Without its full length, there is no telling where the second channel starts.
    ensure!(
        interleaved || (size.is_multiple_of(frame) && stated.is_none_or(|stated| stated == size / frame)),
        "its data file holds one channel after another and is cut off, or belongs to another header"
    );
    let len = frames_to_read(size / frame, stated.filter(|&stated| stated > size / frame), notes)?;
    note_partial_frame(size % frame, notes);
    Ok(Records::matrix(file, offset, Coding { kind, big_endian }, [count, len], interleaved))
}

fn ascii(header: &Ini, text: &str, count: usize, interleaved: bool, progress: &Progress) -> Result<Vec<Stored>> {
    let [lines, columns] = ["SkipLines", "SkipColumns"].map(|key| header.number("ascii infos", key));
    let (lines, columns) = (lines?.unwrap_or(0.0) as usize, columns?.unwrap_or(0.0) as usize);
    let is_comma_decimal = header.is("ascii infos", "DecimalSymbol", ",");
    let mut rows: Vec<Vec<f64>> = if interleaved { vec![Vec::new(); count] } else { Vec::new() };
    let all = text.split(if text.contains('\n') { '\n' } else { '\r' });
    for (index, line) in all.enumerate().skip(lines).filter(|(_, line)| !line.trim().is_empty()) {
        progress.advance(line.as_ptr().addr() - text.as_ptr().addr(), text.len())?;
        let cells = line.split(|c: char| c.is_whitespace() || c == ';' || (c == ',' && !is_comma_decimal));
        let values = cells.filter(|cell| !cell.is_empty()).skip(columns).map(|cell| {
            let fault = |_| {
                invalid!("line {} of its data holds \"{}\", which is not a number", index + 1, words::excerpt(cell))
            };
            cell.replace(',', ".").parse().map_err(fault)
        });
        let values: Vec<f64> = values.collect::<Result<_>>()?;
        let width = if interleaved { count } else { rows.first().map_or(values.len(), Vec::len) };
        ensure!(values.len() == width, "line {} of its data has {} numbers, not {width}", index + 1, values.len());
        match interleaved {
            true => rows.iter_mut().zip(values).for_each(|(row, value)| row.push(value)),
            false => rows.push(values),
        }
    }
    ensure!(rows.len() == count, "the header lists {count} channels, and its data has {}", rows.len());
    ensure!(!rows[0].is_empty(), "it holds no samples");
    Ok(rows.into_iter().map(Stored::Double).collect())
}

/// A radius in mm (1 for an ideal head, 0 for no position), degrees from the vertex, and degrees from the right ear.
fn position(entry: &str) -> Option<[f64; 3]> {
    let [radius, theta, phi] = fields(entry).map(|field| field.parse::<f64>().ok());
    let radius_m = if radius? == 1.0 { HEAD_RADIUS_M } else { radius? * 1e-3 };
    let (theta, phi) = (theta?.to_radians(), phi?.to_radians());
    Some([theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos()].map(|x| x * radius_m))
}
