//! GDF 1 and 2, the format of BioSig (Schlögl, 2006): data records as in EDF, but with a binary header, samples of any
//! type, and a table of events at the end.

mod events;
mod header;

use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::path::Path;

use header::{Header, Signal};

use super::binary::{Stored, take};
use super::records::Records;
use super::{ReadOptions, assemble, limits};
use crate::error::ensure;
use crate::recording::{Channel, DataFile};
use crate::{Progress, Recording, Result, words};

/// "GDF 2.10" and the like.
pub fn is_header(start: &[u8]) -> bool {
    matches!(start, [b'G', b'D', b'F', b' ', b'0'..=b'9', b'.', ..]) && start.contains(&0)
}

pub fn read(mut file: File, size: u64, path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let header = Header::read(&mut file, size)?;
    let mut notes = Vec::new();
    let records = record_count(&header, size, &mut notes)?;
    let layout = Records::of(header.signals.iter().map(|signal| (signal.coding, signal.per_record)));
    let stored = layout.then(DataFile::open(path)?, header.size, records).read(options, progress)?;
    let mut channels = Vec::new();
    for (signal, stored) in header.signals.iter().zip(stored) {
        if signal.per_record == 0 {
            notes.push(format!("{} has no regular samples and was skipped.", signal.label));
        } else {
            channels.push(channel(signal, stored, header.record_s, &mut notes)?);
        }
    }

    let mut recording = assemble::recording(&format!("GDF {}", header.version as u8), channels, notes);
    recording.start = header.start;
    // Without a whole count of records, nothing tells where the table of events begins.
    if header.records == Some(records as u64) {
        file.seek(SeekFrom::Start(header.size + records as u64 * header.record_bytes()))?;
        events::read(&take(&mut file, limits::HEADER_BYTES)?, &header, &mut recording)?;
    }
    Ok(recording)
}

fn record_count(header: &Header, size: u64, notes: &mut Vec<String>) -> Result<usize> {
    let record_bytes = header.record_bytes();
    ensure!(record_bytes > 0, "it holds no signal; a GDF file of events alone is not read");
    let present = (size - header.size) / record_bytes;
    ensure!(present > 0 && header.records != Some(0), "it holds no whole record of samples");
    match header.records {
        None => notes.push(format!("The header gives no record count; the file holds {present}.")),
        Some(stated) if stated > present => {
            let stated = words::count(stated as usize, "record");
            notes.push(format!("The file is cut off: {present} of its {stated} were read, and its events are lost."));
        }
        Some(stated) => return Ok(stated as usize),
    }
    Ok(present as usize)
}

fn channel(signal: &Signal, stored: Stored, record_s: f64, notes: &mut Vec<String>) -> Result<Channel> {
    let rate_hz = signal.per_record as f64 / record_s;
    let rate_hz =
        limits::rate(if (rate_hz / rate_hz.round() - 1.0).abs() < 1e-12 { rate_hz.round() } else { rate_hz })?;
    // Files of floats often state the widest range there is, for both.
    let is_identity = signal.physical == signal.digital;
    let gain = (signal.physical[1] - signal.physical[0]) / (signal.digital[1] - signal.digital[0]);
    let baseline = signal.digital[0] - signal.physical[0] / gain;
    let (samples, unit) = if is_identity {
        (stored.scaled(1.0)?, signal.unit.as_str())
    } else if limits::GAINS.contains(&gain.abs()) {
        (stored.calibrated(gain, baseline)?, signal.unit.as_str())
    } else {
        notes.push(format!("{} has no usable range in the header, so its values are as stored.", signal.label));
        (stored.scaled(1.0)?, "")
    };
    Ok(Channel {
        transducer: signal.transducer.clone(),
        prefilter: signal.prefilter.clone(),
        ..Channel::new(&signal.label, unit, rate_hz, samples)
    })
}
