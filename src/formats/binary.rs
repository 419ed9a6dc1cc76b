//! Numbers as binary files hold them, and channels from and to runs of such numbers.

use std::io::{Read, Write};
use std::sync::Arc;

use rayon::prelude::*;

use super::records::FileColumn;
use super::{SampleType, limits};
use crate::error::{ensure, invalid};
use crate::linalg::vectorised;
use crate::recording::{Calibration, Channel, Column, Digital, InFile, Samples, read_block};
use crate::rows::{block_len, blocks};
use crate::{Progress, Result, words};

/// Small enough to stay in the cache while each channel picks its samples.
const CHUNK_BYTES: usize = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Coding {
    pub kind: SampleType,
    pub big_endian: bool,
}

impl SampleType {
    pub(super) fn little(self) -> Coding {
        Coding { kind: self, big_endian: false }
    }

    pub(super) fn big(self) -> Coding {
        Coding { kind: self, big_endian: true }
    }
}

/// The bytes of the number that starts every `stride` bytes, least significant first.
fn every<const N: usize>(bytes: &[u8], stride: usize, big_endian: bool) -> impl Iterator<Item = [u8; N]> {
    bytes.chunks(stride).map(move |chunk| {
        let mut number = chunk.first_chunk().copied().unwrap_or([0; N]);
        if big_endian {
            number.reverse();
        }
        number
    })
}

fn int24([a, b, c]: [u8; 3]) -> i32 {
    i32::from_le_bytes([0, a, b, c]) >> 8
}

impl Coding {
    pub fn bytes(self) -> usize {
        self.kind.bytes()
    }

    pub fn numbers(self, bytes: &[u8]) -> Vec<f64> {
        let mut numbers = vec![0.0; bytes.len() / self.bytes()];
        self.decode(bytes, self.bytes(), &mut numbers);
        numbers
    }

    /// Fills the start of `out` with the number that starts every `stride` bytes, and gives how many there are.
    pub fn decode(self, bytes: &[u8], stride: usize, out: &mut [f64]) -> usize {
        use SampleType::*;
        macro_rules! fill {
            ($convert:expr) => {
                if stride == self.bytes() && !self.big_endian {
                    vectorised(
                        #[inline(always)]
                        || out.iter_mut().zip(bytes.as_chunks().0).for_each(|(to, &from)| *to = $convert(from)),
                    )
                } else {
                    out.iter_mut()
                        .zip(every(bytes, stride, self.big_endian))
                        .for_each(|(to, from)| *to = $convert(from))
                }
            };
        }
        match self.kind {
            Int8 => fill!(|b| f64::from(i8::from_le_bytes(b))),
            Uint8 => fill!(|b| f64::from(u8::from_le_bytes(b))),
            Int16 => fill!(|b| f64::from(i16::from_le_bytes(b))),
            Uint16 => fill!(|b| f64::from(u16::from_le_bytes(b))),
            Int24 => fill!(|b| f64::from(int24(b))),
            Int32 => fill!(|b| f64::from(i32::from_le_bytes(b))),
            Uint32 => fill!(|b| f64::from(u32::from_le_bytes(b))),
            Int64 => fill!(|b| i64::from_le_bytes(b) as f64),
            Uint64 => fill!(|b| u64::from_le_bytes(b) as f64),
            Float32 => fill!(|b| f64::from(f32::from_le_bytes(b))),
            Float64 => fill!(f64::from_le_bytes),
        }
        bytes.len().div_ceil(stride)
    }

    /// The number at `offset` of a header.
    pub fn at(self, bytes: &[u8], offset: usize) -> Result<f64> {
        let field = bytes.get(offset..).and_then(|rest| rest.get(..self.bytes()));
        Ok(self.numbers(field.ok_or_else(|| invalid!("the file is damaged: a part of its header is too short"))?)[0])
    }
}

/// One channel in the smallest type that holds it exactly, or still in its file.
pub enum Stored {
    Narrow(Vec<i16>),
    Wide(Vec<i32>),
    Single(Vec<f32>),
    Double(Vec<f64>),
    InFile(FileColumn),
}

impl Stored {
    pub fn new(kind: SampleType, capacity: usize) -> Self {
        use SampleType::*;
        match kind {
            Int8 | Uint8 | Int16 => Self::Narrow(Vec::with_capacity(capacity)),
            Uint16 | Int24 | Int32 => Self::Wide(Vec::with_capacity(capacity)),
            Float32 => Self::Single(Vec::with_capacity(capacity)),
            Uint32 | Int64 | Uint64 | Float64 => Self::Double(Vec::with_capacity(capacity)),
        }
    }

    /// Appends the number that starts every `stride` bytes. `coding` is of the type that this was made for.
    pub fn extend(&mut self, Coding { kind, big_endian }: Coding, bytes: &[u8], stride: usize) {
        use SampleType::*;
        macro_rules! push {
            ($values:ident, $convert:expr) => {
                if stride == kind.bytes() && !big_endian {
                    $values.extend(bytes.as_chunks().0.iter().copied().map($convert))
                } else {
                    $values.extend(every(bytes, stride, big_endian).map($convert))
                }
            };
        }
        match (self, kind) {
            (Self::Narrow(values), Int8) => push!(values, |b| i16::from(i8::from_le_bytes(b))),
            (Self::Narrow(values), Uint8) => push!(values, |[b]| i16::from(b)),
            (Self::Narrow(values), _) => push!(values, i16::from_le_bytes),
            (Self::Wide(values), Uint16) => push!(values, |b| i32::from(u16::from_le_bytes(b))),
            (Self::Wide(values), Int24) => push!(values, int24),
            (Self::Wide(values), _) => push!(values, i32::from_le_bytes),
            (Self::Single(values), _) => push!(values, f32::from_le_bytes),
            (Self::Double(values), Uint32) => push!(values, |b| f64::from(u32::from_le_bytes(b))),
            (Self::Double(values), Int64) => push!(values, |b| i64::from_le_bytes(b) as f64),
            (Self::Double(values), Uint64) => push!(values, |b| u64::from_le_bytes(b) as f64),
            (Self::Double(values), _) => push!(values, f64::from_le_bytes),
            (Self::InFile(_), _) => {}
        }
    }

    /// For unsigned numbers of up to 16 bits, whose zero is stored as `zero`.
    pub fn centred(self, zero: i32) -> Self {
        match self {
            Self::Narrow(values) => Self::Narrow(values.into_iter().map(|value| value - zero as i16).collect()),
            Self::Wide(values) => Self::Narrow(values.into_iter().map(|value| (value - zero) as i16).collect()),
            Self::InFile(mut column) => {
                column.shift = -f64::from(zero);
                Self::InFile(column)
            }
            other => other,
        }
    }

    /// Integers with the calibration that their file states. Floats are as they are.
    pub fn digital(self, calibration: Calibration) -> Samples {
        let digital = match self {
            Self::Narrow(values) => Digital::Narrow(values),
            Self::Wide(values) => Digital::Wide(values),
            Self::InFile(column) if column.limits().is_some() => Digital::InFile(InFile::new(column)),
            Self::InFile(column) => return Samples::InFile(InFile::new(column)),
            Self::Single(values) => return values.into(),
            Self::Double(values) => return values.into(),
        };
        Samples::Digital(Arc::new(digital), calibration)
    }

    /// Physical values, where a stored 1 stands for `gain`.
    pub fn scaled(self, gain: f64) -> Result<Samples> {
        self.calibrated(gain, 0.0)
    }

    /// Physical values, `gain` times the distance from `baseline`.
    pub fn calibrated(self, gain: f64, baseline: f64) -> Result<Samples> {
        ensure!(
            limits::GAINS.contains(&gain.abs()) && baseline.abs() < 1e12,
            "the file is damaged: a channel has a gain of {gain:?} and a baseline of {baseline:?}"
        );
        let physical = |stored: f64| (stored - baseline) * gain;
        let digital = |values, digital: [i32; 2]| {
            Samples::Digital(Arc::new(values), Calibration { digital, physical: digital.map(|d| physical(d.into())) })
        };
        Ok(match self {
            Self::Narrow(values) => digital(Digital::Narrow(values), [i16::MIN.into(), i16::MAX.into()]),
            Self::Wide(values) => {
                // The narrowest usual range lets an export keep the integers.
                let largest = values.iter().map(|&value| value ^ (value >> 31)).max().unwrap_or(0);
                let top = [0x7fff, 0x7f_ffff].into_iter().find(|&top| largest <= top).unwrap_or(i32::MAX);
                digital(Digital::Wide(values), [-top - 1, top])
            }
            Self::InFile(mut column) => match column.limits() {
                Some([_, high]) => {
                    let top = [0x7fff, 0x7f_ffff].into_iter().find(|&top| high <= top).unwrap_or(i32::MAX);
                    digital(Digital::InFile(InFile::new(column)), [-top - 1, top])
                }
                None => {
                    column.shift = -baseline;
                    column.gain = gain;
                    Samples::InFile(InFile::new(column))
                }
            },
            Self::Single(mut values) => {
                values.iter_mut().for_each(|value| *value = physical((*value).into()) as f32);
                values.into()
            }
            Self::Double(mut values) => {
                values.iter_mut().for_each(|value| *value = physical(*value));
                values.into()
            }
        })
    }
}

/// Channels that grow as a file is read from start to end, for formats that are loaded whole.
pub struct Signals {
    coding: Coding,
    pub channels: Vec<Stored>,
    chunk: Vec<u8>,
    /// Samples of all channels together, for the progress.
    done: usize,
    total: usize,
}

impl Signals {
    /// The caller has checked that the file holds `count` channels of `len` samples.
    pub fn new(coding: Coding, count: usize, len: usize) -> Self {
        let channels = (0..count).map(|_| Stored::new(coding.kind, len)).collect();
        Self { coding, channels, chunk: Vec::new(), done: 0, total: count * len }
    }

    /// Appends frames, each of which holds one sample of every channel.
    pub fn push_frames(&mut self, frames: &[u8]) {
        let (coding, stride) = (self.coding, self.channels.len() * self.coding.bytes());
        let pick = |(k, channel): (usize, &mut Stored)| {
            channel.extend(coding, frames.get(k * coding.bytes()..).unwrap_or_default(), stride);
        };
        match frames.len() < CHUNK_BYTES / 8 {
            true => self.channels.iter_mut().enumerate().for_each(pick),
            false => self.channels.par_iter_mut().enumerate().for_each(pick),
        }
    }

    /// Reads `len` more samples of each channel: as frames if `interleaved`, and otherwise channel after channel.
    pub fn read(&mut self, file: &mut impl Read, len: usize, interleaved: bool, progress: &Progress) -> Result<()> {
        let (width, runs) = if interleaved { (self.channels.len(), 1) } else { (1, self.channels.len()) };
        let mut chunk = std::mem::take(&mut self.chunk);
        for run in 0..runs {
            for range in blocks(0..len, CHUNK_BYTES / (width * self.coding.bytes())) {
                progress.advance(self.done, self.total)?;
                chunk.resize(range.len() * width * self.coding.bytes(), 0);
                file.read_exact(&mut chunk)?;
                match interleaved {
                    true => self.push_frames(&chunk),
                    false => self.channels[run].extend(self.coding, &chunk, self.coding.bytes()),
                }
                self.done += range.len() * width;
            }
        }
        self.chunk = chunk;
        Ok(())
    }
}

/// How many frames to read of a file that holds `present` whole ones, where its header may state another number.
pub fn frames_to_read(present: u64, stated: Option<u64>, notes: &mut Vec<String>) -> Result<usize> {
    ensure!(present > 0 && stated != Some(0), "it holds no samples");
    if let Some(stated) = stated.filter(|&stated| stated > present) {
        let note = format!("The data is cut off: {present} of its {stated} samples per channel were read.");
        notes.extend((!notes.contains(&note)).then_some(note));
    }
    Ok(stated.map_or(present, |stated| stated.min(present)) as usize)
}

pub fn note_partial_frame(bytes: u64, notes: &mut Vec<String>) {
    let bytes = (bytes > 0).then(|| words::count(bytes as usize, "byte"));
    notes.extend(bytes.map(|bytes| format!("The last {bytes} do not make a sample of each channel and were dropped.")));
}

/// Up to `len` bytes, allocated only as they arrive.
pub fn take(file: &mut impl Read, len: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(len.min(1 << 12) as usize);
    file.take(len).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn take_exactly(file: &mut impl Read, len: u64) -> Result<Vec<u8>> {
    let bytes = take(file, len)?;
    ensure!(bytes.len() as u64 == len, "the file is cut off");
    Ok(bytes)
}

/// Writes channels of one rate as frames. `encode` gets a channel's index and a value; `lead` gives what
/// goes before a block of so many bytes. Blocks are of one length, but for the last.
pub fn write_frames<const N: usize>(
    channels: &[Channel],
    out: &mut impl Write,
    encode: impl Fn(usize, f64) -> [u8; N] + Sync,
    lead: impl Fn(usize) -> Vec<u8>,
    progress: &Progress,
) -> Result<()> {
    progress.begin("Writing")?;
    let (count, len) = (channels.len(), channels[0].len());
    let frames = |range: &std::ops::Range<usize>| {
        let mut frames = vec![[0; N]; count * range.len()];
        for (k, row) in read_block(channels, range.clone()).iter().enumerate() {
            frames[k..].iter_mut().step_by(count).zip(row).for_each(|(to, &value)| *to = encode(k, value));
        }
        frames.into_flattened()
    };
    for batch in blocks(0..len, block_len(count)).chunks(32) {
        progress.advance(batch[0].start, len)?;
        for bytes in batch.par_iter().map(frames).collect::<Vec<_>>() {
            out.write_all(&lead(bytes.len()))?;
            out.write_all(&bytes)?;
        }
    }
    Ok(())
}
