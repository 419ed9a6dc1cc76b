//! EGI's simple binary (`.raw`), as Net Station exports it: a short big-endian header, and frames that hold a sample of
//! each electrode and then a flag for each kind of event. Odd versions are cut into segments of one length.

use std::fs::File;
use std::io::{BufReader, Read, Seek};

use chrono::{NaiveDate, NaiveDateTime};

use super::binary::{Coding, Signals, frames_to_read, take_exactly};
use super::options::SampleType::{Float32, Float64, Int16, Int32};
use super::{assemble, limits, text};
use crate::error::{ensure, invalid};
use crate::recording::{Channel, Samples};
use crate::rows::blocks;
use crate::{Annotation, ChannelKind, Progress, Recording, Result};

const FIXED_BYTES: usize = 30;
/// The event that marks where recording starts again in a continuous file.
const NEW_EPOCH: &str = "epoc";

struct Header {
    coding: Coding,
    start: NaiveDateTime,
    rate_hz: f64,
    channel_count: usize,
    microvolts_per_step: f64,
    /// `None` for a continuous file.
    categories: Option<Vec<String>>,
    segments: u64,
    segment_len: u64,
    event_names: Vec<String>,
}

/// The format has no signature, but its version and its date leave little to chance.
pub fn is_header(start: &[u8]) -> bool {
    Int32.big().at(start, 0).is_ok_and(|version| (2.0..=7.0).contains(&version)) && date(start).is_some()
}

fn date(header: &[u8]) -> Option<NaiveDateTime> {
    let part = |index: usize| Int16.big().at(header, 4 + 2 * index).ok().filter(|&x| x >= 0.0).map(|x| x as u32);
    let year = part(0).filter(|year| (1900..2200).contains(year))?;
    let time = NaiveDate::from_ymd_opt(year as i32, part(1)?, part(2)?)?.and_hms_opt(part(3)?, part(4)?, part(5)?)?;
    assemble::later_by(time, Int32.big().at(header, 16).ok()? / 1000.0)
}

fn count(file: &mut impl Read, coding: Coding) -> Result<u64> {
    let number = coding.at(&take_exactly(file, coding.bytes() as u64)?, 0)?;
    ensure!(number >= 0.0, "the EGI header is damaged: it has a count of {number}");
    Ok(number as u64)
}

impl Header {
    fn read(file: &mut impl Read) -> Result<Self> {
        let fixed = take_exactly(file, FIXED_BYTES as u64)?;
        let short = |at: usize| Int16.big().at(&fixed, at);
        let version = Int32.big().at(&fixed, 0)? as u8;
        let kind = match version / 2 {
            1 => Int16,
            2 => Float32,
            _ => Float64,
        };
        let bits = short(26)?;
        let range_uv = short(28)?;

        let mut categories = None;
        let mut segments = 1;
        if version % 2 == 1 {
            let mut names = Vec::new();
            for _ in 0..count(file, Int16.big())? {
                let len = take_exactly(file, 1)?[0];
                names.push(text::field(&take_exactly(file, len.into())?));
            }
            categories = Some(names);
            segments = count(file, Int16.big())?;
        }
        let segment_len = count(file, Int32.big())?;
        let events = count(file, Int16.big())?;
        Ok(Self {
            coding: kind.big(),
            start: date(&fixed).ok_or_else(|| invalid!("the EGI header is damaged: it has no date"))?,
            rate_hz: limits::rate(short(20)?)?,
            channel_count: limits::channels(short(22)?)?,
            // Both are 0 where the values are in µV already.
            microvolts_per_step: if bits == 0.0 || range_uv == 0.0 { 1.0 } else { range_uv / bits.exp2() },
            categories,
            segments,
            segment_len,
            event_names: take_exactly(file, 4 * events)?.chunks(4).map(text::field).collect(),
        })
    }
}

pub fn read(file: File, size: u64, progress: &Progress) -> Result<Recording> {
    let mut file = BufReader::new(file);
    let header = Header::read(&mut file)?;
    let width = limits::channels((header.channel_count + header.event_names.len()) as f64)?;
    let frame_bytes = (width * header.coding.bytes()) as u64;
    let available = size.saturating_sub(file.stream_position()?);
    // Each segment begins with its category and its time.
    let present = match header.categories {
        Some(_) => available / (6 + header.segment_len * frame_bytes) * header.segment_len,
        None => available / frame_bytes,
    };
    let mut notes = Vec::new();
    let len = frames_to_read(present, Some(header.segments * header.segment_len), &mut notes)?;

    let mut signals = Signals::new(header.coding, width, len);
    let mut annotations = Vec::new();
    for segment in blocks(0..len, header.segment_len as usize) {
        if let Some(categories) = &header.categories {
            let category = Int16.big().at(&take_exactly(&mut file, 6)?, 0)? as usize;
            let name = categories.get(category.wrapping_sub(1)).cloned().unwrap_or_else(|| category.to_string());
            let duration_s = segment.len() as f64 / header.rate_hz;
            annotations.push(Annotation::new(segment.start as f64 / header.rate_hz, Some(duration_s), name));
        }
        signals.read(&mut file, segment.len(), true, progress)?;
    }

    let mut breaks = Vec::new();
    for (name, flags) in header.event_names.iter().zip(signals.channels.split_off(header.channel_count)) {
        for (first, count) in raised(&flags.scaled(1.0)?) {
            let duration_s = (count > 1).then(|| count as f64 / header.rate_hz);
            annotations.push(Annotation::new(first as f64 / header.rate_hz, duration_s, name));
            breaks.extend((name == NEW_EPOCH).then_some((first, 0.0)));
        }
    }
    let mut channels = Vec::new();
    for (index, stored) in signals.channels.into_iter().enumerate() {
        let samples = stored.scaled(header.microvolts_per_step)?;
        let channel = Channel::new(format!("E{}", index + 1), "uV", header.rate_hz, samples);
        channels.push(channel.stated_as(Some(ChannelKind::Eeg)));
    }
    let mut recording = assemble::recording("EGI simple binary", channels, notes);
    recording.start = Some(header.start);
    recording.timeline = assemble::broken_at(breaks, header.rate_hz, len);
    recording.annotate(annotations);
    assemble::cut_into_epochs(&mut recording, header.segment_len as usize);
    Ok(recording)
}

/// The first sample and the length of each run in which the flag is set.
fn raised(flags: &Samples) -> Vec<(usize, usize)> {
    let is_set = |value: &f64| value.abs() > 0.0;
    let mut runs = Vec::new();
    let mut first = 0;
    for run in flags.to_vec(0..flags.len()).chunk_by(|a, b| is_set(a) == is_set(b)) {
        runs.extend(is_set(&run[0]).then_some((first, run.len())));
        first += run.len();
    }
    runs
}
