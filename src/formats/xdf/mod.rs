//! XDF, the format of Lab Streaming Layer: chunks of several streams, each stream on its own computer's clock.
//!
//! One regular stream becomes the channels. The irregular streams and those of text become annotations.

mod stream;

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use stream::{Chunk, Stream};

use super::SampleType::{Float64, Uint16, Uint32};
use super::binary::{Signals, take_exactly};
use super::{ReadOptions, assemble, limits, stamps};
use crate::error::{Question, ensure, invalid};
use crate::{Annotation, Progress, Recording, Result, words};

pub const MAGIC: &[u8] = b"XDF:";

const STREAM_HEADER: f64 = 2.0;
const SAMPLES: f64 = 3.0;
const CLOCK_OFFSET: f64 = 4.0;

/// A number after a byte that gives its length.
fn counted(file: &mut impl Read) -> Option<u64> {
    let (mut len, mut number) = ([0], [0; 8]);
    file.read_exact(&mut len).ok().filter(|()| [1, 4, 8].contains(&len[0]))?;
    file.read_exact(&mut number[..len[0].into()]).ok()?;
    Some(u64::from_le_bytes(number))
}

pub fn read(file: File, size: u64, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let (mut file, mut notes) = (BufReader::new(file), Vec::new());
    let streams = index(&mut file, size, &mut notes, progress)?;
    let chosen = choose(&streams, options.stream.as_deref())?;
    let Some(coding) = chosen.coding else { return Err(invalid!("the stream holds text")) };

    // A chunk's length bounds its samples, whatever it claims.
    let frame = chosen.channel_count * coding.bytes();
    let most = chosen.chunks.iter().map(|chunk| chunk.count.min(chunk.len / frame as u64)).sum::<u64>() as usize;
    let mut signals = Signals::new(coding, chosen.channel_count, most);
    let (mut stamps_s, mut frames) = (Vec::with_capacity(most), Vec::new());
    chosen.for_each_sample(&mut file, &mut notes, progress, |stamp_s, values| {
        stamps_s.push(stamp_s);
        frames.extend_from_slice(values[0]);
        if frames.len() >= 1 << 20 {
            signals.push_frames(&frames);
            frames.clear();
        }
    })?;
    signals.push_frames(&frames);
    ensure!(!stamps_s.is_empty(), "the stream {} holds no whole sample", chosen.name);
    let clock = stamps::settle(&stamps_s, &[chosen.rate_hz]).ok_or_else(|| invalid!("the time stamps give no rate"))?;

    let smoothed = clock.smoothed(&stamps_s);
    let mut annotations = Vec::new();
    for markers in streams.iter().filter(|stream| !stream.is_signal()) {
        markers.for_each_sample(&mut file, &mut notes, progress, |stamp_s, values| {
            annotations.push(Annotation::new(smoothed.time_of(stamp_s), None, markers.as_text(values)));
        })?;
    }
    let others = streams.iter().filter(|other| other.is_signal() && other.id != chosen.id && other.len() > 0);
    let others = words::list(others.map(|other| &other.name));
    notes.extend((!others.is_empty()).then(|| format!("Only the stream {} was read, and not {others}.", chosen.name)));
    notes.push(clock.note);

    let mut recording = assemble::recording("XDF", chosen.channels(signals.channels, clock.rate_hz)?, notes);
    recording.timeline = clock.timeline;
    recording.annotate(annotations);
    Ok(recording)
}

/// The streams, and where their samples lie.
fn index(file: &mut BufReader<File>, size: u64, notes: &mut Vec<String>, progress: &Progress) -> Result<Vec<Stream>> {
    let (mut streams, mut at) = (Vec::<Stream>::new(), MAGIC.len() as u64);
    file.seek(SeekFrom::Start(at))?;
    while at < size {
        progress.check()?;
        let len = counted(file);
        let start = file.stream_position()?;
        let Some(len) = len.filter(|&len| len >= 2 && len <= size - start) else {
            notes.push(format!("The file is cut off or damaged at byte {at} of {size}; what comes before was read."));
            break;
        };
        at = start + len;
        let content = &mut file.take(len);
        let tag = Uint16.little().at(&take_exactly(content, 2)?, 0)?;
        if [STREAM_HEADER, SAMPLES, CLOCK_OFFSET].contains(&tag) {
            let id = Uint32.little().at(&take_exactly(content, 4)?, 0)? as u32;
            match (tag, streams.iter_mut().find(|stream| stream.id == id)) {
                (STREAM_HEADER, None) => {
                    ensure!(streams.len() < limits::CHANNELS, "it has more than {} streams", limits::CHANNELS);
                    limits::size(len, limits::HEADER_BYTES)?;
                    streams.push(Stream::parse(id, &take_exactly(content, len - 6)?)?);
                }
                (SAMPLES, Some(stream)) => {
                    let count = counted(content).unwrap_or(0);
                    let (len, offsets_before) = (content.limit(), stream.clock_offsets.len());
                    stream.chunks.push(Chunk { offset: at - len, len, count: count.min(len), offsets_before });
                }
                (CLOCK_OFFSET, Some(stream)) => {
                    let numbers = Float64.little().numbers(&take_exactly(content, 16)?);
                    stream.clock_offsets.push((numbers[0], numbers[1]));
                }
                _ => {}
            }
        }
        let left = content.limit();
        file.seek_relative(left as i64)?;
    }
    Ok(streams)
}

fn choose<'a>(streams: &'a [Stream], wanted: Option<&str>) -> Result<&'a Stream> {
    let signals: Vec<&Stream> = streams.iter().filter(|stream| stream.is_signal() && stream.len() > 0).collect();
    let is_wanted = |stream: &&Stream| {
        wanted.is_none_or(|wanted| stream.name.eq_ignore_ascii_case(wanted) || stream.id.to_string() == wanted)
    };
    ensure!(!signals.is_empty(), "none of its {} holds regular samples", words::count(streams.len(), "stream"));
    let reason = match (&signals.iter().copied().filter(is_wanted).collect::<Vec<_>>()[..], wanted) {
        ([only], _) => return Ok(only),
        ([], Some(wanted)) => format!("it has no stream of signals \"{}\"", words::excerpt(wanted)),
        _ => "it holds several streams of signals".into(),
    };
    let choice = |stream: &&Stream| {
        let is_unique = signals.iter().filter(|other| other.name.eq_ignore_ascii_case(&stream.name)).count() == 1;
        let (channels, length) = (words::count(stream.channel_count, "channel"), stream.len() as f64 / stream.rate_hz);
        let about = format!("{channels} at {} Hz, {}", words::decimal(stream.rate_hz, 4), words::duration(length));
        if is_unique {
            (stream.name.clone(), about)
        } else {
            (stream.id.to_string(), format!("{}, {about}", stream.name))
        }
    };
    Err(Question::Stream(signals.iter().map(choice).collect()).because(reason))
}
