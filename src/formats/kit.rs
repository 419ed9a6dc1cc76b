//! KIT and Yokogawa MEG (`.con`, `.sqd`): a directory of sections, each an array of records of fixed size.
//!
//! The makers publish no specification. The layout and the scaling are those that MNE documents.

use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::path::Path;

use chrono::DateTime;

use super::SampleType::{self, Float64, Int32, Uint32};
use super::binary::{Stored, frames_to_read, take, take_exactly};
use super::records::Records;
use super::{ReadOptions, assemble, limits, text};
use crate::error::{ensure, invalid};
use crate::recording::{Channel, Coil, DataFile, Samples};
use crate::{ChannelKind, Progress, Recording, Result};

/// The directory's entry for itself: at offset 0, with records of 16 bytes.
pub const MAGIC: &[u8] = b"\0\0\0\0\x10\0\0\0";

const SYSTEM: usize = 1;
const CHANNELS: usize = 4;
const CALIBRATION: usize = 5;
const AMPLIFIER: usize = 7;
const ACQUISITION: usize = 8;
const SAMPLES: usize = 9;

const CONTINUOUS: i32 = 1;
const EPOCHS: i32 = 3;
/// In MNE's list of coils.
const GRADIOMETER: i32 = 6001;
const MAGNETOMETER: i32 = 6002;
const USUAL_BASELINE_M: f64 = 0.05;
const AMPLIFIER_GAINS: [f64; 8] = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0];

fn int(bytes: &[u8], at: usize) -> Result<i32> {
    Ok(Int32.little().at(bytes, at)? as i32)
}

fn double(bytes: &[u8], at: usize) -> Result<f64> {
    Float64.little().at(bytes, at)
}

/// What turns the converter's steps into volts and tesla.
struct Electronics {
    system_id: i32,
    stored_bits: i32,
    volts_per_step: f64,
    amplification: f64,
}

pub fn read(mut file: File, size: u64, path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let directory = take_exactly(&mut file, 16 * (SAMPLES as u64 + 1))?;
    let offset = |section: usize| Uint32.little().at(&directory, 16 * section).map(|offset| offset as u64);
    let mut section = |section: usize, len: usize| {
        file.seek(SeekFrom::Start(offset(section)?))?;
        take(&mut file, len as u64)
    };
    let system = section(SYSTEM, 800)?;
    let version = (int(&system, 0)?, int(&system, 4)?);
    ensure!(
        version >= (2, 3),
        "it is a KIT file of version {}.{}, which does not state its scaling; save it again with MEG Laboratory",
        version.0,
        version.1
    );
    let count = limits::channels(int(&system, 268)?.into())?;
    let (range_v, bits_at) =
        if version == (2, 3) { (int(&system, 716)?.into(), 724) } else { (double(&system, 716)?, 728) };
    let (allocated_bits, stored_bits) = (int(&system, bits_at)?, int(&system, bits_at + 4)?);
    ensure!(
        [16, 32].contains(&allocated_bits) && (1..=32).contains(&stored_bits),
        "the KIT header is damaged: samples have {stored_bits} bits in {allocated_bits}"
    );
    // The newer flux-locked loops have three stages.
    let (settings, stages) = (int(&section(AMPLIFIER, 4)?, 0)?, int(&system, 564)? >= 100);
    let stages: &[(i32, i32)] = if stages { &[(12, 7), (24, 7), (28, 7)] } else { &[(0, 7), (11, 3)] };
    let electronics = Electronics {
        system_id: int(&system, 8)?,
        stored_bits,
        volts_per_step: range_v / 2f64.powi(stored_bits),
        amplification: stages
            .iter()
            .map(|(shift, mask)| AMPLIFIER_GAINS[(settings >> shift & mask) as usize])
            .product(),
    };

    let acquisition = section(ACQUISITION, 28)?;
    let rate_hz = limits::rate(double(&acquisition, 4)?)?;
    let number = |at| int(&acquisition, at).map(|number| number.max(0) as u64);
    let (epoch_len, epochs) = match int(&acquisition, 0)? {
        CONTINUOUS => (number(16)?, 1),
        EPOCHS => (number(12)?, number(24)?),
        _ => return Err(invalid!("it is a KIT file of averages or markers, not of raw data")),
    };
    let record_bytes = int(&directory, 16 * CHANNELS + 4)?.clamp(4, 4096) as usize;
    let (records, calibration) = (section(CHANNELS, count * record_bytes)?, section(CALIBRATION, count * 16)?);
    ensure!(records.len() == count * record_bytes, "the file is cut off within its header");

    let (coding, mut notes) = (if allocated_bits == 16 { SampleType::Int16 } else { Int32 }.little(), Vec::new());
    let present = size.saturating_sub(offset(SAMPLES)?) / (count * coding.bytes()) as u64;
    let len = frames_to_read(present, Some(epoch_len * epochs), &mut notes)?;
    let layout = Records::matrix(DataFile::open(path)?, offset(SAMPLES)?, coding, [count, len], true);
    let signals = layout.read(options, progress)?;

    let (mut channels, mut positions) = (Vec::new(), Vec::new());
    for (k, (stored, record)) in signals.into_iter().zip(records.chunks(record_bytes)).enumerate() {
        let (channel, position) = electronics.channel(k, record, double(&calibration, 16 * k + 8)?, rate_hz, stored)?;
        channels.push(channel);
        positions.push(position);
    }
    assemble::place(&mut channels, positions);
    let mut recording = assemble::recording("KIT/Yokogawa", channels, notes);
    let created = Some(int(&system, 528)?).filter(|&seconds| seconds > 0);
    recording.start =
        created.and_then(|seconds| DateTime::from_timestamp(seconds.into(), 0)).map(|date| date.naive_utc());
    assemble::cut_into_epochs(&mut recording, epoch_len as usize);
    Ok(recording)
}

impl Electronics {
    fn channel(
        &self,
        index: usize,
        record: &[u8],
        tesla_per_volt: f64,
        rate_hz: f64,
        stored: Stored,
    ) -> Result<(Channel, Option<[f64; 3]>)> {
        const REFERENCE: i32 = 0x101;
        let named = |at: usize, len: usize| text::field(record.get(at..at + len).unwrap_or_default());
        let lead = |at| double(record, at).map(|gain| gain / 2f64.powi(self.stored_bits - 14));
        let magnetic = self.volts_per_step / self.amplification * tesla_per_volt;
        // One system left its reference sensors without a type.
        let code = int(record, 0)
            .map(|code| if (code, self.system_id) == (0, 52) && index < 160 { REFERENCE } else { code })?;
        let (kind, prefix, name, gain) = match code {
            1 | 2 => (ChannelKind::Meg, "MEG", named(60, 6), magnetic),
            3 | 4 => (ChannelKind::Meg, "MEG", String::new(), magnetic),
            REFERENCE..=0x104 => (ChannelKind::Auxiliary, "REF", String::new(), magnetic),
            -1 => (ChannelKind::Trigger, "TRIGGER", named(12, 32), 0.0),
            -2 => (ChannelKind::Eeg, "EEG", named(12, 8), lead(26)?),
            -3 => (ChannelKind::Ecg, "ECG", named(12, 32), lead(52)?),
            -4 => (ChannelKind::Auxiliary, "MISC", named(12, 32), 0.0),
            0 => (ChannelKind::Auxiliary, "MISC", String::new(), 0.0),
            _ => return Err(invalid!("the KIT header is damaged: channel {} is of type {code}", index + 1)),
        };
        let name = if name.is_empty() || name == prefix { format!("{prefix} {:03}", index + 1) } else { name };
        let samples = match (gain, code) {
            (0.0, 1..) => Samples::Zeros(stored.scaled(1.0)?.len()),
            (0.0, _) => stored.scaled(self.volts_per_step)?,
            _ => stored.scaled(gain)?,
        };
        // x points to the nose and y to the left.
        let position =
            if code > 0 { Some([-double(record, 12)?, double(record, 4)?, double(record, 20)?]) } else { None };
        let mut channel = Channel::new(name, if code > 0 { "T" } else { "V" }, rate_hz, samples).stated_as(Some(kind));
        // The position is followed by the coil's angles from the vertical and from the nose, in degrees.
        if let (1.., Ok(tilt), Ok(turn)) = (code, double(record, 28), double(record, 36)) {
            let [tilt, turn] = [tilt, turn].map(f64::to_radians);
            let coil = Coil::along([-tilt.sin() * turn.sin(), tilt.sin() * turn.cos(), tilt.cos()]);
            // An axial gradiometer's baseline comes next.
            let baseline_m = double(record, 44).ok().filter(|length| (0.005..0.5).contains(length));
            channel.coil = coil.map(|coil| match code & 0xff {
                1 => coil.stated_as(MAGNETOMETER, None),
                2 => coil.stated_as(GRADIOMETER, baseline_m.or(Some(USUAL_BASELINE_M))),
                _ => coil,
            });
        }
        Ok((channel, position))
    }
}
