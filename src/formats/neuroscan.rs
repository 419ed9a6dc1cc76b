//! Neuroscan's continuous files (`.cnt`): a header, a record for each channel, the samples, and a table of events.
//!
//! The header does not say whether a sample has 16 or 32 bits. Its positions are those of panes on the recorder's
//! screen, and so are not used.

use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use super::SampleType::{self, Float32, Int16, Int32, Uint16, Uint32};
use super::binary::{frames_to_read, note_partial_frame, take, take_exactly};
use super::records::Records;
use super::{ReadOptions, assemble, entries, limits, text};
use crate::error::ensure;
use crate::recording::{Channel, DataFile, Patient};
use crate::{Annotation, ChannelKind, Progress, Recording, Result};

pub const MAGIC: &[u8] = b"Version 3.0\0";
const HEADER_BYTES: usize = 900;
const CHANNEL_BYTES: usize = 75;
const DATES: [&str; 4] = ["%m/%d/%y", "%m/%d/%Y", "%d/%m/%y", "%d/%m/%Y"];
/// The upper half of an event's fourth byte.
const DC_RESET: u8 = 0xb;
const REJECT: u8 = 0xc;
const ACCEPT: u8 = 0xd;
const PAUSE: u8 = 0xe;

pub fn read(mut file: File, size: u64, path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let header = take_exactly(&mut file, HEADER_BYTES as u64)?;
    let number = |kind: SampleType, at| kind.little().at(&header, at);
    let count = limits::channels(number(Uint16, 370)?)?;
    let rate_hz = limits::rate(number(Uint16, 376)?)?;
    let electrodes = take_exactly(&mut file, (count * CHANNEL_BYTES) as u64)?;

    let first = (HEADER_BYTES + count * CHANNEL_BYTES) as u64;
    // In a file of over 4 GB, another field holds the upper half.
    let upper = if size >> 32 > 0 { number(Uint32, 16)? as u64 } else { 0 };
    let table_at = Some((upper << 32) + number(Uint32, 886)? as u64).filter(|at| (first..=size).contains(at));
    let data = first..table_at.unwrap_or(size).max(first);
    let bytes = data.end - data.start;

    let mut notes = Vec::new();
    let stated_values = number(Uint32, 864)? as u64 * count as u64;
    let block_bytes = number(Int32, 894)?.max(1.0) as usize;
    let by_length = [Int16, Int32].into_iter().find(|kind| stated_values * kind.bytes() as u64 == bytes);
    let kind = match options.sample_type.or(by_length) {
        Some(kind) => kind,
        None => {
            let kind = kind_by_values(&mut file, &data, if block_bytes > 4 { 1 } else { count })?;
            notes.push(format!(
                "The header does not tell the type of the samples. By their values it is {}.",
                kind.name()
            ));
            kind
        }
    };
    ensure!(matches!(kind, Int16 | Int32), "a Neuroscan file holds int16 or int32, not {}", kind.name());
    // Early amplifiers wrote a block of one channel's samples, then of the next.
    let per_record = (block_bytes / kind.bytes()).max(1);
    let frame_bytes = (count * kind.bytes()) as u64;
    let record_bytes = frame_bytes * per_record as u64;
    let records = frames_to_read(bytes / record_bytes, None, &mut notes)?;
    note_partial_frame(bytes % record_bytes, &mut notes);
    let layout = Records::of(vec![(kind.little(), per_record); count]).then(DataFile::open(path)?, first, records);

    let mut channels = Vec::new();
    for (index, (stored, own)) in
        layout.read(options, progress)?.into_iter().zip(electrodes.chunks(CHANNEL_BYTES)).enumerate()
    {
        let microvolts_per_step = Float32.little().at(own, 59)? * Float32.little().at(own, 71)? / 204.8;
        let samples = entries::scaled_or_flat(stored, microvolts_per_step, Int16.little().at(own, 47)?)?;
        let name = Some(text::field(&own[..10])).filter(|name| !name.is_empty());
        let channel = Channel::new(name.unwrap_or_else(|| assemble::numbered(index)), "uV", rate_hz, samples);
        channels.push(Channel { bad: own[14] != 0, ..channel.presumed(Some(ChannelKind::Eeg)) });
    }

    let mut recording = assemble::recording("Neuroscan", channels, notes);
    match table_at.and_then(|_| events(&mut file, &data, frame_bytes).ok()) {
        Some(events) => annotate(&mut recording, &events),
        None => recording.notes.push("The table of events is cut off or damaged, so there are no annotations.".into()),
    }
    let field = |at: usize, len: usize| text::field(&header[at..at + len]);
    let [id, name] = [21, 121].map(|at| Some(field(at, 20)).filter(|own| own != "Unspecified").unwrap_or_default());
    recording.origin.patient = Patient { name, id, born: None };
    recording.start = entries::moment(&field(225, 10), &DATES, &field(235, 12));
    Ok(recording)
}

/// From one sample to the next, the upper half of a 32-bit number hardly moves. Two 16-bit numbers move alike.
fn kind_by_values(file: &mut File, data: &Range<u64>, count: usize) -> Result<SampleType> {
    const PIECE_BYTES: u64 = 1 << 17;
    let mut movement = [0.0; 2];
    for quarter in 0..4 {
        let start = data.start + (data.end - data.start) / 16 * 4 * quarter;
        file.seek(SeekFrom::Start(start))?;
        let halves = Int16.little().numbers(&take(file, PIECE_BYTES.min(data.end - start) & !3)?);
        for (place, (earlier, later)) in halves.iter().zip(halves.iter().skip(2 * count)).enumerate() {
            movement[place % 2] += (later - earlier).abs();
        }
    }
    Ok(if movement[0] > 64.0 * movement[1] { Int32 } else { Int16 })
}

struct Event {
    /// How many samples had been stored.
    after: usize,
    text: Option<String>,
    mark: u8,
}

fn events(file: &mut File, data: &Range<u64>, frame_bytes: u64) -> Result<Vec<Event>> {
    file.seek(SeekFrom::Start(data.end))?;
    let head = take_exactly(file, 9)?;
    let (version, bytes) = (head[0], Uint32.little().at(&head, 1)? as u64);
    ensure!((1..=3).contains(&version), "the table of events is of an unknown type");
    limits::size(bytes, limits::HEADER_BYTES)?;
    let event = |own: &[u8]| {
        let place = Uint32.little().at(own, 4)? as u64;
        let text = match (u16::from_le_bytes([own[0], own[1]]), own[2], own[3] & 0xf) {
            (0, 0, 0) => None,
            (0, key, 0) => Some(format!("Keyboard {key}")),
            (0, _, button) => Some(format!("Response {button}")),
            (code, ..) => Some(code.to_string()),
        };
        let after = if version == 3 { place } else { place.saturating_sub(data.start) / frame_bytes };
        Ok(Event { after: after as usize, text, mark: own[3] >> 4 })
    };
    take_exactly(file, bytes)?.chunks_exact(if version == 1 { 8 } else { 19 }).map(event).collect()
}

fn annotate(recording: &mut Recording, events: &[Event]) {
    let (rate_hz, len) = (recording.channels[0].rate_hz, recording.channels[0].len());
    let (mut annotations, mut rejected_from_s) = (Vec::new(), None);
    for event in events {
        let time_s = event.after.saturating_sub(1) as f64 / rate_hz;
        annotations.extend(event.text.as_ref().map(|text| Annotation::new(time_s, None, text)));
        match event.mark {
            REJECT => _ = rejected_from_s.get_or_insert(time_s),
            ACCEPT => annotations.extend(rejected_from_s.take().map(|from_s| Annotation::bad(from_s..time_s))),
            _ => {}
        }
    }
    annotations.extend(rejected_from_s.map(|from_s| Annotation::bad(from_s..len as f64 / rate_hz)));
    recording.annotate(annotations);
    let breaks = events.iter().filter(|event| matches!(event.mark, PAUSE | DC_RESET));
    recording.timeline = assemble::broken_at(breaks.map(|event| (event.after, 0.0)), rate_hz, len);
}
