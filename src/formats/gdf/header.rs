//! The header: 256 fixed bytes, 256 for each signal, and from version 2.10 on a list of tagged values.

use std::io::Read;

use chrono::{NaiveDate, NaiveDateTime};

use crate::error::{ensure, invalid};
use crate::formats::binary::{Coding, take_exactly};
use crate::formats::options::SampleType::{self, *};
use crate::formats::{assemble, limits, text};
use crate::{Result, words};

const BLOCK_BYTES: usize = 256;
/// Drafts of version 2 are numbered from here.
const VERSION_2: f64 = 1.9;
/// From here on the length of a record is a float, and no longer a fraction.
const FLOAT_DURATION_VERSION: f64 = 2.21;
const EVENT_NAMES_TAG: u8 = 1;
/// Days are counted as in MATLAB, from the year 0.
const DAYS_TO_1970: f64 = 719_529.0;

/// The codes of ISO 11073: a unit in the upper 11 bits, and a prefix in the lower 5.
const UNITS: [(u16, &str); 7] =
    [(512, ""), (544, "%"), (2496, "Hz"), (3872, "mmHg"), (4256, "V"), (4288, "Ohm"), (6048, "degC")];
const PREFIXES: [(u16, &str); 7] = [(0, ""), (3, "k"), (18, "m"), (19, "u"), (20, "n"), (21, "p"), (22, "f")];

pub struct Header {
    pub version: f64,
    pub size: u64,
    pub start: Option<NaiveDateTime>,
    pub records: Option<u64>,
    pub record_s: f64,
    pub signals: Vec<Signal>,
    /// By their code, those that the user has defined.
    pub event_names: Vec<String>,
}

pub struct Signal {
    pub label: String,
    pub transducer: String,
    pub unit: String,
    pub physical: [f64; 2],
    pub digital: [f64; 2],
    pub prefilter: String,
    pub per_record: usize,
    pub coding: Coding,
}

impl Header {
    pub fn read(file: &mut impl Read, file_size: u64) -> Result<Self> {
        let fixed = take_exactly(file, BLOCK_BYTES as u64)?;
        let number = |kind: SampleType, at: usize| kind.little().at(&fixed, at);
        let version = text::field(&fixed[4..8]);
        let known = version.parse().ok().filter(|number| (1.0..3.0).contains(number));
        let version =
            known.ok_or_else(|| invalid!("it is GDF {}, and Demix reads 1 and 2", words::excerpt(&version)))?;
        let is_first = version < VERSION_2;

        let count = number(if is_first { Uint32 } else { Uint16 }, 252)?;
        ensure!(count > 0.0, "it holds no signal; a GDF file of events alone is not read");
        let count = limits::channels(count)?;
        let size = if is_first { number(Int64, 184)? } else { number(Uint16, 184)? * BLOCK_BYTES as f64 } as u64;
        ensure!(size >= ((count + 1) * BLOCK_BYTES) as u64, "the header is too short for its {count} signals");
        ensure!(size <= file_size, "the file is cut off within its header");
        limits::size(size, limits::HEADER_BYTES)?;
        let rest = take_exactly(file, size - BLOCK_BYTES as u64)?;
        let (described, tagged) = rest.split_at(count * BLOCK_BYTES);

        let fraction_s = number(Uint32, 244)? / number(Uint32, 248)?;
        let float_s = number(Float64, 244)?;
        let is_float = version >= FLOAT_DURATION_VERSION && (1e-9..1e8).contains(&float_s);
        let record_s = if is_float { float_s } else { fraction_s };
        ensure!(
            record_s.is_normal(),
            "the header is damaged: a record lasts {record_s} s, so there is no sampling rate"
        );

        let records = number(Int64, 236)?;
        let signal = |index: usize| Signal::parse(described, count, index, is_first);
        Ok(Self {
            version,
            size,
            start: if is_first { written_date(&fixed[168..184]) } else { counted_date(number(Uint64, 168)?) },
            records: (records >= 0.0).then_some(records as u64),
            record_s,
            signals: (0..count).map(signal).collect::<Result<_>>()?,
            event_names: if is_first { Vec::new() } else { event_names(tagged).unwrap_or_default() },
        })
    }

    pub fn record_bytes(&self) -> u64 {
        self.signals.iter().map(|signal| signal.per_record as u64 * signal.coding.bytes() as u64).sum()
    }
}

/// Digits from the year to the hundredth of a second.
fn written_date(bytes: &[u8]) -> Option<NaiveDateTime> {
    let text = text::field(bytes);
    let whole = NaiveDateTime::parse_from_str(text.get(..14)?, "%Y%m%d%H%M%S").ok()?;
    assemble::later_by(whole, f64::from(text[14..].parse::<u8>().unwrap_or(0)) / 100.0)
}

/// Days, with 32 bits of fraction.
fn counted_date(number: f64) -> Option<NaiveDateTime> {
    let days = number / 32f64.exp2() - DAYS_TO_1970;
    let milliseconds = (days * 86_400e3).round();
    let is_stated = number > 0.0 && milliseconds.abs() < 1e3 * limits::CLOCK_S / 2.0;
    assemble::later_by(NaiveDate::from_ymd_opt(1970, 1, 1)?.into(), milliseconds / 1e3).filter(|_| is_stated)
}

/// Each value follows its tag and three bytes of length.
fn event_names(mut tagged: &[u8]) -> Option<Vec<String>> {
    loop {
        let &[tag @ 1..=u8::MAX, low, middle, high] = tagged.split_off(..4)? else { return None };
        let value = tagged.split_off(..u32::from_le_bytes([low, middle, high, 0]) as usize)?;
        if tag == EVENT_NAMES_TAG {
            return Some(value.split(|&byte| byte == 0).take(256).map(text::field).collect());
        }
    }
}

impl Signal {
    /// Each field is given for all `count` signals in turn.
    fn parse(bytes: &[u8], count: usize, index: usize, is_first: bool) -> Result<Self> {
        let field = |at: usize, len: usize| &bytes[at * count + index * len..][..len];
        let number = |kind: SampleType, at: usize| kind.little().at(field(at, kind.bytes()), 0);
        let label = Some(text::field(field(0, 16))).filter(|label| !label.is_empty());
        let label = label.unwrap_or_else(|| assemble::numbered(index));
        let kind = match number(Uint32, 220)? as u32 {
            1 => Int8,
            2 => Uint8,
            3 => Int16,
            4 => Uint16,
            5 => Int32,
            6 => Uint32,
            7 => Int64,
            8 => Uint64,
            16 => Float32,
            17 => Float64,
            279 => Int24,
            other => {
                return Err(invalid!("{label} has samples of GDF's type {other}; convert it with BioSig's save2gdf"));
            }
        };
        let unit = match is_first {
            true => text::field(field(96, 8)),
            false => coded_unit(number(Uint16, 102)? as u16).unwrap_or_else(|| text::field(field(96, 6))),
        };
        let prefilter = match is_first {
            true => text::field(field(136, 80)),
            false => prefilter([number(Float32, 208)?, number(Float32, 204)?, number(Float32, 212)?]),
        };
        let digital_kind = if is_first { Int64 } else { Float64 };
        Ok(Self {
            label,
            transducer: text::field(field(16, 80)),
            unit,
            physical: [number(Float64, 104)?, number(Float64, 112)?],
            digital: [number(digital_kind, 120)?, number(digital_kind, 128)?],
            prefilter,
            per_record: number(Uint32, 216)? as usize,
            coding: kind.little(),
        })
    }
}

fn coded_unit(code: u16) -> Option<String> {
    let (_, unit) = UNITS.iter().find(|(known, _)| *known == code & !0x1f)?;
    let (_, prefix) = PREFIXES.iter().find(|(known, _)| *known == code & 0x1f)?;
    Some(format!("{prefix}{unit}"))
}

/// The high-pass, the low-pass and the notch, as EDF would state them.
fn prefilter(frequencies_hz: [f64; 3]) -> String {
    let stated = ["HP", "LP", "N"].into_iter().zip(frequencies_hz).filter(|(_, hz)| *hz > 0.0 && hz.is_finite());
    stated.map(|(name, hz)| format!("{name}:{}Hz", words::significant(hz, 4))).collect::<Vec<_>>().join(" ")
}
