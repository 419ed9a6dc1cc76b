//! The `.res4` file: fixed fields, the filters, the channels' names, and a record for each channel. All is big-endian.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use chrono::NaiveDateTime;

use crate::error::ensure;
use crate::formats::SampleType::{self, Float64, Int16, Int32, Uint16};
use crate::formats::binary::{Stored, take_exactly};
use crate::formats::{entries, limits, text};
use crate::recording::{Channel, Coil};
use crate::{ChannelKind, Result};

const FIXED_BYTES: u64 = 1844;
const NAME_BYTES: usize = 32;
const SENSOR_BYTES: usize = 1328;
/// Of a sensor's first coil, in the frame of the dewar and in that of the head. An electrode has only the first.
const COIL_AT: usize = 48;
const HEAD_COIL_AT: usize = 688;
const DATES: [&str; 4] = ["%d/%m/%Y", "%d-%b-%Y", "%a, %b %d, %Y", "%Y/%m/%d"];

pub struct Header {
    pub rate_hz: f64,
    pub trial_len: usize,
    pub trials: u64,
    /// The samples of each trial before its trigger.
    pub lead_len: f64,
    pub is_average: bool,
    pub start: Option<NaiveDateTime>,
    pub subject: String,
    pub sensors: Vec<Sensor>,
}

pub struct Sensor {
    name: String,
    code: u16,
    record: Vec<u8>,
}

fn next(file: &mut impl Read, kind: SampleType) -> Result<u64> {
    Ok(kind.big().at(&take_exactly(file, kind.bytes() as u64)?, 0)? as u64)
}

/// From centimetres, with x to the nose and y to the left.
pub fn in_metres([x, y, z]: [f64; 3]) -> [f64; 3] {
    [-y, x, z].map(|own| own / 100.0)
}

impl Header {
    pub fn read(path: &Path) -> Result<Self> {
        let mut file = BufReader::new(File::open(path)?);
        let fixed = take_exactly(&mut file, FIXED_BYTES)?;
        ensure!(fixed.starts_with(b"MEG4"), "it does not start like a CTF header");
        let number = |kind: SampleType, at| kind.big().at(&fixed, at);
        let field = |at: usize, len: usize| text::field(&fixed[at..at + len]);
        let count = limits::channels(number(Int16, 1292)?)?;
        let trial_len = number(Int32, 1288)?;
        ensure!(trial_len >= 1.0, "it gives {trial_len} samples to a trial");

        let description_bytes = number(Int32, 1836)? as u64;
        limits::size(description_bytes, limits::HEADER_BYTES)?;
        take_exactly(&mut file, description_bytes)?;
        for _filter in 0..next(&mut file, Uint16)? {
            take_exactly(&mut file, 16)?;
            let parameters = next(&mut file, Uint16)?;
            take_exactly(&mut file, 8 * parameters)?;
        }
        let names = take_exactly(&mut file, (count * NAME_BYTES) as u64)?;
        let records = take_exactly(&mut file, (count * SENSOR_BYTES) as u64)?;
        let sensor = |(name, record): (&[u8], &[u8])| Sensor {
            name: text::field(name),
            code: u16::from_be_bytes([record[0], record[1]]),
            record: record.into(),
        };
        let (time, date) = (field(778, 255), field(1033, 255));
        Ok(Self {
            rate_hz: limits::rate(number(Float64, 1296)?)?,
            trial_len: trial_len as usize,
            trials: number(Uint16, 1312)? as u64,
            lead_len: number(Int32, 1316)?,
            is_average: number(Int16, 776)? > 1.0,
            // Some programs swap the two fields.
            start: entries::moment(&date, &DATES, &time).or_else(|| entries::moment(&time, &DATES, &date)),
            subject: field(1712, 32),
            sensors: names.chunks(NAME_BYTES).zip(records.chunks(SENSOR_BYTES)).map(sensor).collect(),
        })
    }
}

impl Sensor {
    pub fn is_clock(&self) -> bool {
        self.code == 17
    }

    fn is_meg(&self) -> bool {
        (4..=7).contains(&self.code)
    }

    /// The order of the synthetic gradiometer that the reference sensors have made of it.
    pub fn gradient_order(&self) -> Option<u8> {
        Some(self.record[43]).filter(|order| self.is_meg() && (1..=3).contains(order))
    }

    /// The channel and its position.
    pub fn channel(&self, rate_hz: f64, stored: Stored) -> Result<(Channel, Option<[f64; 3]>)> {
        use ChannelKind::{Auxiliary, Eeg, Meg, Trigger};
        let double = |at| Float64.big().at(&self.record, at);
        let vector = |at| Ok::<_, crate::Error>(in_metres([double(at)?, double(at + 8)?, double(at + 16)?]));
        let (unit, stated, presumed) = match self.code {
            0..=3 => ("T", Some(Auxiliary), None),
            4..=7 => ("T", Some(Meg), None),
            9 => ("V", None, Some(Eeg)),
            // Electrodes off the scalp, and bipolar ones.
            8 | 21 => ("V", None, None),
            11 | 20 => ("", Some(Trigger), None),
            18 => ("V", Some(Auxiliary), None),
            _ => ("", Some(Auxiliary), None),
        };
        let steps_per_unit = double(8)? * double(16)?;
        let gain = if steps_per_unit == 0.0 { f64::from(unit.is_empty()) } else { 1.0 / steps_per_unit };
        let samples = entries::scaled_or_flat(stored, gain, 0.0)?;
        let mut channel = Channel::new(&self.name, unit, rate_hz, samples).stated_as(stated).presumed(presumed);
        if !self.is_meg() {
            return Ok((channel, Some(vector(COIL_AT)?).filter(|_| presumed.is_some())));
        }
        // A positive gain means that the field is measured against the coil's normal.
        let sign = -double(8)?.signum();
        channel.coil = Coil::along(vector(HEAD_COIL_AT + 32)?.map(|x| x * sign));
        if channel.kind == ChannelKind::Meg {
            // CTF's axial gradiometer, by its number in FIF.
            channel.coil = channel.coil.map(|coil| coil.stated_as(5001, Some(0.05)));
        }
        Ok((channel, Some(vector(HEAD_COIL_AT)?)))
    }
}
