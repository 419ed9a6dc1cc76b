//! Nihon Kohden's Neurofax: samples in `.EEG`, the electrodes' names in `.21E`, events in `.LOG` and the date in `.PNT`.
//!
//! The maker publishes no specification. The layout and the scaling are those that MNE and Brainstorm document.

mod blocks;
mod electrodes;
mod log;

use std::fs::File;

use std::path::{Path, PathBuf};

use blocks::Block;
use chrono::NaiveDateTime;

use super::binary::{Stored, take};
use super::options::SampleType::Uint16;
use super::records::Records;
use super::{ReadOptions, assemble, companions, limits, text};
use crate::error::ensure;
use crate::recording::{Calibration, Channel, DataFile};
use crate::{Annotation, ChannelKind, Progress, Recording, Result, words};

const DEVICES: [&[u8]; 4] = [b"EEG-1", b"EEG-2", b"QI-403A", b"DAE-2100"];
pub const COMPANIONS: [&str; 3] = ["21e", "log", "pnt"];
const DATE_AT: usize = 0x40;
/// How a sample of 0 is stored.
const ZERO: i32 = 0x8000;

/// Each of its binary files begins with the device and a version, as in "EEG-1100C V01.00".
pub fn is_header(start: &[u8]) -> bool {
    DEVICES.iter().any(|device| start.starts_with(device)) && start.get(9..12) == Some(b" V0")
}

pub fn starts_as_recording(path: &Path) -> bool {
    File::open(path).is_ok_and(|mut file| take(&mut file, 16).is_ok_and(|start| is_header(&start)))
}

pub fn read(mut file: File, size: u64, path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let mut notes = Vec::new();
    let blocks = blocks::find(&mut file, size, &mut notes)?;
    let first = &blocks[0];
    for (number, block) in (1..).zip(&blocks) {
        ensure!(
            (&block.codes, block.rate_hz) == (&first.codes, first.rate_hz),
            "its part {number} has other electrodes or another rate than the first; export each as EDF from Neurofax"
        );
    }
    let len = blocks.iter().map(|block| block.len).sum();
    // Each frame ends with a word of marks.
    let layout = Records::of(vec![(Uint16.little(), 1); first.codes.len() + 1]);
    let data = DataFile::open(path)?;
    let layout = blocks.iter().fold(layout, |layout, block| layout.then(data.clone(), block.offset, block.len));
    let signals = layout.read(options, progress)?;

    let found = COMPANIONS.map(|extension| companions::with_extension(path, extension));
    let [names_file, log_file, patient_file] = &found;
    let names = match names_file {
        Some(file) => electrodes::names(&text::read_text(file)?),
        None => {
            notes.push("There is no .21E file, so the electrodes have their usual names, which may be wrong.".into());
            electrodes::Names::new()
        }
    };
    let channels = channels(signals, first, &names);
    let mut recording = assemble::recording("Nihon Kohden", channels, notes);
    recording.start = first.start.or_else(|| date(patient_file.as_ref()?));
    recording.origin.patient = patient_file.as_deref().and_then(patient).unwrap_or_default();
    recording.timeline = assemble::broken_at(pauses(&blocks), first.rate_hz, len);
    match log_file {
        Some(file) => annotate(&mut recording, file)?,
        None => recording.notes.push("There is no .LOG file, so there are no annotations.".into()),
    }
    recording.origin.companions = found.into_iter().flatten().collect::<Vec<PathBuf>>();
    Ok(recording)
}

fn channels(signals: Vec<Stored>, block: &Block, names: &electrodes::Names) -> Vec<Channel> {
    let mut channels = Vec::new();
    for (index, stored) in signals.into_iter().enumerate() {
        if let Some(&code) = block.codes.get(index) {
            channels.push(electrodes::channel(code, names, block.rate_hz, stored.centred(ZERO)));
        } else if !matches!(&stored, Stored::Wide(marks) if marks.iter().all(|&mark| mark == marks[0])) {
            let samples = stored.digital(Calibration::identity([0, u16::MAX.into()]));
            channels.push(Channel::new("Marks", "", block.rate_hz, samples).stated_as(Some(ChannelKind::Trigger)));
        }
    }
    channels
}

/// The first sample of each later block, and the seconds before it that were not recorded.
fn pauses(blocks: &[Block]) -> Vec<(usize, f64)> {
    let mut pauses = Vec::new();
    let mut first_sample = 0;
    for pair in blocks.windows(2) {
        first_sample += pair[0].len;
        let apart_s = pair[0].start.zip(pair[1].start).map_or(0.0, |(last, next)| (next - last).as_seconds_f64());
        pauses.push((first_sample, apart_s - pair[0].len as f64 / pair[0].rate_hz));
    }
    pauses
}

fn date(patient_file: &Path) -> Option<NaiveDateTime> {
    let start = take(&mut File::open(patient_file).ok()?, DATE_AT as u64 + 14).ok()?;
    NaiveDateTime::parse_from_str(&text::field(start.get(DATE_AT..)?), "%Y%m%d%H%M%S").ok()
}

fn patient(patient_file: &Path) -> Option<crate::recording::Patient> {
    let bytes = take(&mut File::open(patient_file).ok()?, 0x66a).ok()?;
    let field = |at: usize, len: usize| bytes.get(at..at + len).map(text::field);
    let born = chrono::NaiveDate::parse_from_str(&field(0x660, 10)?, "%Y/%m/%d").ok();
    Some(crate::recording::Patient { id: field(0x604, 10)?, name: field(0x62e, 20)?, born })
}

fn annotate(recording: &mut Recording, log_file: &Path) -> Result<()> {
    let log::Log { entries, unreadable } = log::parse(&take(&mut File::open(log_file)?, limits::HEADER_BYTES)?);
    if unreadable > 0 {
        recording.notes.push(format!("Skipped as unreadable in the .LOG file: {}.", words::count(unreadable, "part")));
    }
    // The log counts the time that was recorded, without the pauses.
    let timeline = recording.timeline.clone();
    recording
        .annotate(entries.into_iter().map(|(stored_s, text)| Annotation::new(timeline.clock_s(stored_s), None, text)));
    Ok(())
}
