//! Where the samples of an `.EEG` file lie: its head lists control blocks, and each of those lists blocks of samples.

use std::fs::File;
use std::io::{Seek, SeekFrom};

use chrono::{NaiveDate, NaiveDateTime};

use crate::Result;
use crate::error::ensure;
use crate::formats::binary::{frames_to_read, take_exactly};
use crate::formats::limits;
use crate::formats::options::SampleType::{self, Uint8, Uint16, Uint32};

/// A list is a byte that counts its entries, each of which begins with an address.
const CONTROL_LIST_AT: u64 = 0x91;
const BLOCK_LIST_AT: u64 = 0x11;
const LIST_ENTRY_BYTES: u64 = 20;
/// Within a block of samples.
const DATE_AT: u64 = 0x14;
const RATE_AT: u64 = 0x1a;
const TENTHS_AT: u64 = 0x1c;
const ELECTRODES_AT: u64 = 0x26;
const ELECTRODE_BYTES: usize = 10;
/// The EEG-1200 keeps its electrodes and samples behind a chain of three addresses.
const EXTENSION_AT: u64 = 0x3ee;
const EXTENSION_LINKS_AT: [u64; 2] = [18, 20];
const EXTENDED_ELECTRODES_AT: u64 = 68;

pub struct Block {
    pub start: Option<NaiveDateTime>,
    pub rate_hz: f64,
    /// The number of each channel's input.
    pub codes: Vec<u16>,
    /// Of the first sample.
    pub offset: u64,
    pub len: usize,
}

fn bytes(file: &mut File, at: u64, len: usize) -> Result<Vec<u8>> {
    file.seek(SeekFrom::Start(at))?;
    take_exactly(file, len as u64)
}

fn number(file: &mut File, at: u64, kind: SampleType) -> Result<u64> {
    Ok(kind.little().at(&bytes(file, at, kind.bytes())?, 0)? as u64)
}

fn addresses(file: &mut File, list_at: u64) -> Result<Vec<u64>> {
    let count = number(file, list_at, Uint8)?;
    (0..count).map(|index| number(file, list_at + 1 + index * LIST_ENTRY_BYTES, Uint32)).collect()
}

/// At least one, in the order of time.
pub fn find(file: &mut File, size: u64, notes: &mut Vec<String>) -> Result<Vec<Block>> {
    let mut places = Vec::new();
    for control in addresses(file, CONTROL_LIST_AT)? {
        places.extend(addresses(file, control + BLOCK_LIST_AT)?);
    }
    ensure!(!places.is_empty(), "it lists no samples; of a Nihon Kohden recording, open the .EEG file");
    let is_1200 = bytes(file, 0, 8)? == b"EEG-1200";
    let extension = if is_1200 { number(file, EXTENSION_AT, Uint32)? } else { 0 };
    if extension != 0 {
        ensure!(places.len() == 1, "it is an EEG-1200 recording in several parts; export it as EDF from Neurofax");
        return Ok(vec![Block::extended(file, size, places[0], extension, notes)?]);
    }

    let mut blocks: Vec<Block> = Vec::new();
    for place in places {
        ensure!(blocks.last().is_none_or(|last| place >= last.end()), "the file is damaged: its parts overlap");
        match Block::plain(file, size, place, notes) {
            Ok(block) => blocks.extend((block.len > 0).then_some(block)),
            Err(error) if blocks.is_empty() => return Err(error),
            Err(error) => {
                notes.push(format!("Only the parts before number {} were read: {error}.", blocks.len() + 1));
                break;
            }
        }
    }
    ensure!(!blocks.is_empty(), "it holds no samples");
    Ok(blocks)
}

impl Block {
    fn plain(file: &mut File, size: u64, place: u64, notes: &mut Vec<String>) -> Result<Self> {
        let count = limits::channels(number(file, place + ELECTRODES_AT, Uint8)? as f64)?;
        let electrodes = bytes(file, place + ELECTRODES_AT + 1, count * ELECTRODE_BYTES)?;
        let codes = electrodes.chunks(ELECTRODE_BYTES).map(|electrode| u16::from(electrode[0])).collect();
        let mut block = Self::without_samples(file, place, codes)?;
        block.offset = place + ELECTRODES_AT + 1 + electrodes.len() as u64;
        let stated = number(file, place + TENTHS_AT, Uint32)? * block.rate_hz as u64 / 10;
        if stated > 0 {
            block.len = frames_to_read((size - block.offset) / block.frame_bytes(), Some(stated), notes)?;
        }
        Ok(block)
    }

    /// Its samples run to the end of the file.
    fn extended(file: &mut File, size: u64, place: u64, mut link: u64, notes: &mut Vec<String>) -> Result<Self> {
        for at in EXTENSION_LINKS_AT {
            link = number(file, link + at, Uint32)?;
        }
        let count = limits::channels(number(file, link + EXTENDED_ELECTRODES_AT, Uint16)? as f64)?;
        let electrodes_at = link + EXTENDED_ELECTRODES_AT + 4;
        let electrodes = bytes(file, electrodes_at, count * ELECTRODE_BYTES)?;
        let codes = electrodes.chunks(ELECTRODE_BYTES).map(|own| u16::from_le_bytes([own[0], own[1]])).collect();
        let mut block = Self::without_samples(file, place, codes)?;
        block.offset = electrodes_at + electrodes.len() as u64;
        block.len = frames_to_read((size - block.offset) / block.frame_bytes(), None, notes)?;
        Ok(block)
    }

    fn without_samples(file: &mut File, place: u64, codes: Vec<u16>) -> Result<Self> {
        // The upper two bits are flags.
        let rate_hz = limits::rate((number(file, place + RATE_AT, Uint16)? & 0x3fff) as f64)?;
        Ok(Self { start: date(&bytes(file, place + DATE_AT, 6)?), rate_hz, codes, offset: 0, len: 0 })
    }

    fn frame_bytes(&self) -> u64 {
        2 * (self.codes.len() as u64 + 1)
    }

    fn end(&self) -> u64 {
        self.offset + self.len as u64 * self.frame_bytes()
    }
}

/// From the year to the second, two decimal digits in each byte.
fn date(bytes: &[u8]) -> Option<NaiveDateTime> {
    let part = |index: usize| u32::from(bytes[index] >> 4) * 10 + u32::from(bytes[index] & 0xf);
    let year = part(0) + if part(0) < 85 { 2000 } else { 1900 };
    NaiveDate::from_ymd_opt(year as i32, part(1), part(2))?.and_hms_opt(part(3), part(4), part(5))
}
