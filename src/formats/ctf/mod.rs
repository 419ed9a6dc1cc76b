//! CTF MEG: a folder (`.ds`) with a header (`.res4`) and trials of 32-bit integers, one channel after another, in
//! `.meg4` and then `.1_meg4` and so on.

mod header;
mod marks;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use marks::short_name;

use super::binary::frames_to_read;
use super::records::Records;
use super::{ReadOptions, SampleType, assemble, companions, entries, extension, read_text};
use crate::error::{ensure, invalid};
use crate::recording::DataFile;
use crate::{Progress, Recording, Result};
use header::{Header, Sensor};

const SIGNATURE_BYTES: u64 = 8;

/// A file, and an offset in it.
type Trial = (Arc<DataFile>, u64);

/// The files keep their names when the folder is renamed.
fn header_in(folder: &Path) -> Result<PathBuf> {
    let own = folder.join(folder.file_name().unwrap_or_default()).with_extension("res4");
    let is_header =
        |path: &PathBuf| extension(path) == "res4" && !entries::name_of(path).starts_with('.') && path.is_file();
    let found: Vec<PathBuf> = companions::neighbours(&own).into_iter().filter(is_header).collect();
    match &found[..] {
        _ if found.contains(&own) => Ok(own),
        [only] => Ok(only.clone()),
        _ => Err(invalid!("the CTF folder lacks its header, {}", entries::name_of(&own))),
    }
}

pub fn read(folder: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let path = header_in(folder)?;
    let header = Header::read(&path)
        .map_err(|error| error.in_step(&format!("its header {} is damaged", entries::name_of(&path))))?;
    let (count, trial_len, mut notes) = (header.sensors.len(), header.trial_len, Vec::new());
    let part = |number: usize| {
        companions::with_extension(&path, &if number == 0 { "meg4".into() } else { format!("{number}_meg4") })
    };
    let mut files: Vec<PathBuf> = (0..).map_while(part).collect();
    ensure!(!files.is_empty(), "the CTF folder lacks its samples, {}", entries::name_of(&path.with_extension("meg4")));

    let trial_bytes = 4 * (count * trial_len) as u64;
    let mut trials: Vec<Trial> = Vec::new();
    for part in &files {
        let file = DataFile::open(part)?;
        let bytes = file.len().saturating_sub(SIGNATURE_BYTES);
        let wanted = (bytes / trial_bytes).min(header.trials - trials.len() as u64);
        trials.extend((0..wanted).map(|trial| (file.clone(), SIGNATURE_BYTES + trial * trial_bytes)));
        // What follows a cut would come too early.
        if bytes % trial_bytes != 0 {
            break;
        }
    }
    ensure!(!trials.is_empty(), "it holds no whole trial, so it is empty or cut off");
    let stored_len =
        frames_to_read((trials.len() * trial_len) as u64, Some(header.trials * trial_len as u64), &mut notes)?;
    let len = recorded_len(&header, &trials).unwrap_or(stored_len);
    if len < stored_len {
        notes.push(format!(
            "The recording was stopped early, so the last {} samples are padding and were dropped.",
            stored_len - len
        ));
    }
    let mut layout = Records::of(vec![(SampleType::Int32.big(), 1); count]);
    for ((file, offset), first) in trials.into_iter().zip((0..len).step_by(trial_len)) {
        layout = layout.then_rows(file, offset, trial_len, trial_len.min(len - first));
    }
    let described = header.sensors.iter().zip(layout.read(options, progress)?);
    let (mut channels, mut positions): (Vec<_>, Vec<_>) =
        described.map(|(sensor, stored)| sensor.channel(header.rate_hz, stored)).collect::<Result<_>>()?;
    notes.extend(header.sensors.iter().find_map(Sensor::gradient_order).map(|order| {
        format!("The MEG is stored as synthetic gradiometers of order {order}. No export holds their coefficients.")
    }));

    let electrodes = entries::name_of(&path.with_extension("eeg"));
    let [markers, classes, bad_spans, bad_channels, electrodes] =
        ["MarkerFile.mrk", "ClassFile.cls", "bad.segments", "BadChannels", &electrodes].map(|name| {
            let text = companions::named(&path, name).and_then(|file| {
                let text = entries::unless_damaged(read_text(&file), &file, &mut notes)?;
                files.push(file);
                Some(text)
            });
            text.unwrap_or_default()
        });
    marks::mark_bad(&mut channels, &bad_channels);
    marks::place_electrodes(&channels, &mut positions, &electrodes);
    assemble::place_in_metres(&mut channels, positions);
    let annotations = [
        header.listed(&markers, &mut notes),
        header.listed(&classes, &mut notes),
        header.bad_spans(&bad_spans, &mut notes),
    ];

    let mut recording = assemble::recording("CTF", channels, notes);
    recording.annotate(annotations.concat());
    // A continuous recording is stored in trials too, but without a trigger.
    if header.lead_len > 0.0 || header.is_average {
        assemble::cut_into_epochs(&mut recording, trial_len);
    } else if len > trial_len {
        recording.notes.push(format!("Its {} trials were read as one continuous recording.", len.div_ceil(trial_len)));
    }
    recording.start = header.start;
    recording.origin.patient.id = header.subject;
    recording.origin.companions = [vec![path], files].concat();
    Ok(recording)
}

/// Up to the last sample at which the system's clock ran, if that is among the channels.
fn recorded_len(header: &Header, trials: &[Trial]) -> Option<usize> {
    let clock = header.sensors.iter().position(Sensor::is_clock)?;
    let mut row = vec![0; 4 * header.trial_len];
    trials.iter().enumerate().rev().find_map(|(number, (file, offset))| {
        file.read_each([(offset + (clock * row.len()) as u64, &mut row[..])]);
        Some(number * header.trial_len + row.iter().rposition(|&byte| byte != 0)? / 4 + 1)
    })
}
