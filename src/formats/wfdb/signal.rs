//! A file of samples.

use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::path::Path;

use super::header::{Header, Signal};
use super::on_demand;
use super::packing::Packing;
use crate::error::ensure;
use crate::formats::binary::{Stored, frames_to_read, take};
use crate::formats::{ReadOptions, SampleType, limits};
use crate::recording::{Channel, Samples};
use crate::{Progress, Result};

/// A multiple of every packing's group.
const CHUNK_BYTES: u64 = 12 << 16;

struct Growing {
    stored: Stored,
    last: i32,
    sum: i32,
    invalid: Vec<usize>,
    len: usize,
}

/// `signals` are those that share the file at `path`.
pub fn read(
    path: &Path,
    signals: &[Signal],
    header: &Header,
    options: &ReadOptions,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<Vec<Channel>> {
    let Signal { format, byte_offset, .. } = signals[0];
    ensure!(signals.iter().all(|s| s.format == format), "the header is damaged: one file has several formats");
    let (packing, mut file) = (Packing::of(format)?, File::open(path)?);
    let size = file.metadata()?.len().saturating_sub(byte_offset);

    let per_frame: usize = signals.iter().map(|signal| signal.per_frame).sum();
    let present = packing.samples_in(size) / per_frame as u64;
    let len = frames_to_read(present, header.frames, notes)?;
    // A skewed signal runs on beyond the record's last frame.
    let skew = signals.iter().map(|signal| signal.skew).max().unwrap_or(0);
    let frames = len.saturating_add(skew).min(present as usize);

    let holds_differences = format == 8;
    // A difference means nothing without all before it.
    if options.reads_on_demand(size) && !holds_differences {
        notes.push("The file is read on demand, so its checksums are not tested.".into());
        return on_demand::channels(path, signals, header, packing, [len, frames]);
    }
    limits::memory(size.saturating_mul(if holds_differences { 4 } else { 2 }))?;
    let kind = if packing.bits > 16 || holds_differences { SampleType::Int32 } else { SampleType::Int16 };
    let start = |signal: &Signal| {
        let stored = Stored::new(kind, frames * signal.per_frame);
        Growing { stored, last: signal.initial, sum: 0, invalid: Vec::new(), len: 0 }
    };
    let mut growing: Vec<Growing> = signals.iter().map(start).collect();
    let turns = signals.iter().enumerate().flat_map(|(k, signal)| std::iter::repeat_n(k, signal.per_frame));
    let mut turns = turns.cycle().take(frames * per_frame);
    file.seek(SeekFrom::Start(byte_offset))?;
    for done in (0..size).step_by(CHUNK_BYTES as usize) {
        progress.advance(done as usize, size as usize)?;
        for (value, k) in packing.values(&take(&mut file, CHUNK_BYTES)?).zip(&mut turns) {
            let signal = &mut growing[k];
            signal.last = if holds_differences { signal.last.wrapping_add(value) } else { value };
            signal.sum = signal.sum.wrapping_add(signal.last);

            if !holds_differences && value == packing.invalid() {
                signal.invalid.push(signal.len);
            }
            signal.len += 1;
            match &mut signal.stored {
                Stored::Narrow(values) => values.push(signal.last as i16),
                Stored::Wide(values) => values.push(signal.last),
                _ => {}
            }
        }
    }

    let channel = |(signal, grown): (&Signal, Growing)| {
        // Some writers leave the checksum at 0.
        let stated = signal.checksum.filter(|&sum| sum != 0 && header.frames == Some(frames as u64));
        if stated.is_some_and(|sum| sum as u16 != grown.sum as u16) {
            notes.push(format!("{} does not match its checksum, so its file may be damaged.", signal.name));
        }
        let mut samples = grown.stored.calibrated(1.0 / signal.gain, signal.baseline)?;
        if !grown.invalid.is_empty() || skew > 0 {
            let mut values = samples.to_vec(0..samples.len());
            grown.invalid.iter().for_each(|&index| values[index] = f64::NAN);
            values.drain(..signal.skew.saturating_mul(signal.per_frame).min(values.len()));
            values.resize(len * signal.per_frame, f64::NAN);
            samples = Samples::from(values);
        }
        Ok(Channel::new(&signal.name, &signal.unit, header.frame_rate_hz * signal.per_frame as f64, samples))
    };
    signals.iter().zip(growing).map(channel).collect()
}
