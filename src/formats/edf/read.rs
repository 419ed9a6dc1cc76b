//! Reading: samples stay the integers that the file holds.

use std::io::Read;
use std::path::Path;

use super::header::{Header, Signal};
use super::lists::Lists;
use super::{Width, biosemi, breaks, identity};
use crate::error::ensure;
use crate::formats::assemble::later_by;
use crate::formats::binary::Stored;
use crate::formats::records::Records;
use crate::formats::{ReadOptions, SampleType};
use crate::recording::{Calibration, Channel, DataFile, HeaderDetails, Origin, Segment, Timeline};
use crate::{Annotation, Progress, Recording, Result, words};

/// `file` is at `path`, and has `size` bytes. The recording lacks all that is spread over the records' lists.
pub fn read(
    mut file: impl Read,
    size: u64,
    path: &Path,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<(Recording, Lists)> {
    let data = DataFile::open(path)?;
    let mut notes = Vec::new();
    let header = Header::read(&mut file, &mut notes)?;
    let records = record_count(&header, size, &mut notes)?;
    let (lists, signals): (Vec<_>, Vec<_>) =
        header.signals.iter().zip(header.spans()).partition(|(signal, _)| signal.holds_annotations());
    ensure!(
        signals.is_empty() || (1e-9..1e8).contains(&header.record_s),
        "the header is damaged: a record lasts {} s, so there is no sampling rate",
        header.record_s
    );

    let coding = if header.width == Width::Edf { SampleType::Int16 } else { SampleType::Int24 }.little();
    let mut layout = Records::of(header.signals.iter().map(|signal| (coding, signal.per_record)));
    let mut described = header.signals.iter();
    layout.fields.retain(|_| described.next().is_some_and(|signal| !signal.holds_annotations()));
    let samples = layout.then(data.clone(), header.size() as u64, records).read(options, progress)?;
    let spans = Vec::from_iter(lists.iter().map(|(_, span)| span.clone()));
    let channels = signals.iter().zip(samples).filter_map(|((s, _), samples)| channel(s, samples, &header, &mut notes));
    let mut recording = Recording { channels: channels.collect(), ..Recording::default() };

    let Header { patient, record_s, encoding, .. } = header.clone();
    let details =
        HeaderDetails { patient, recording: header.recording.clone(), record_s, plus: !lists.is_empty(), encoding };
    let variant = if is_discontinuous(&header) {
        "+D"
    } else if details.plus {
        "+C"
    } else {
        ""
    };
    recording.origin =
        Origin { format: format!("{}{variant}", header.width.name()), header: Some(details), ..Origin::default() };
    recording.origin.patient = super::identity::read_patient(&header.patient);
    recording.notes = notes;
    Ok((recording, Lists { file: data, header, spans, records }))
}

impl Lists {
    /// Gives the `recording` its annotations, gaps and breaks. That takes a pass over the file.
    pub fn complete(&self, recording: &mut Recording, progress: &Progress) -> Result<()> {
        let (parsed, stamps) = self.all(progress)?;
        let first_s = self.set_clock(recording, &stamps);
        if parsed.unreadable > 0 {
            recording.notes.push(format!("Skipped as unreadable: {}.", words::count(parsed.unreadable, "annotation")));
        }
        if self.header.width == Width::Bdf {
            biosemi::break_at_pauses(recording, progress)?;
        }
        recording
            .annotate(parsed.annotations.into_iter().map(|own| Annotation { onset_s: own.onset_s - first_s, ..own }));
        breaks::from_annotations(recording);
        Ok(())
    }

    /// The first record may start a fraction of a second after the header's time. Our clock starts with it, and this
    /// gives that fraction.
    pub fn set_clock(&self, recording: &mut Recording, stamps: &[Option<f64>]) -> f64 {
        let first_s = stamps.first().copied().flatten().unwrap_or(0.0);
        recording.start = identity::read_start(&self.header).and_then(|start| later_by(start, first_s));
        recording.timeline = timeline(&self.header, stamps, first_s, &mut recording.notes);
        first_s
    }
}

fn is_discontinuous(header: &Header) -> bool {
    header.reserved.get(3..5) == Some("+D")
}

/// The file's size decides: recorders that crash leave the header's count wrong or at −1.
fn record_count(header: &Header, size: u64, notes: &mut Vec<String>) -> Result<usize> {
    let (available, record_bytes) = ((size as usize).saturating_sub(header.size()), header.record_bytes());
    ensure!(record_bytes > 0, "the header is damaged: no signal has any samples");
    let (whole, partial) = (available / record_bytes, available % record_bytes);
    ensure!(whole > 0, "the file is cut off: it holds {available} bytes of data, and one record takes {record_bytes}");
    if header.records < 0 {
        notes.push(format!("The header gives no record count; the file holds {whole}."));
    } else if header.records as usize > whole {
        notes.push(format!("The file is cut off: {whole} of its {} records were read.", header.records));
    } else if (header.records as usize) < whole {
        notes.push(format!("The header counts {} records, but the file holds {whole}; all were read.", header.records));
    }
    if partial > 0 {
        notes.push(format!("A partial record of {} at the end was dropped.", words::count(partial, "byte")));
    }
    Ok(whole)
}

fn channel(signal: &Signal, samples: Stored, header: &Header, notes: &mut Vec<String>) -> Option<Channel> {
    if signal.per_record == 0 {
        notes.push(format!("{} has no samples and was skipped.", signal.label));
        return None;
    }
    let (mut calibration, mut unit) = (signal.calibration, signal.unit.as_str());
    if !calibration.gain().is_normal() || !(calibration.gain() * 1e100 + calibration.offset()).is_finite() {
        notes.push(format!(
            "{} has no usable range in the header, so its values are as stored, without a unit.",
            signal.label
        ));
        (calibration, unit) = (Calibration::identity(header.width.range()), "");
    }
    // BioSemi's trigger codes are bits of the stored integer, and some writers give that channel the range of the EEG.
    let is_status = header.width == Width::Bdf && signal.label.eq_ignore_ascii_case("status");
    if is_status && (calibration.gain(), calibration.offset()) != (1.0, 0.0) {
        notes.push(format!("{} holds trigger codes, so its values are as stored, without a unit.", signal.label));
        (calibration, unit) = (Calibration::identity(header.width.range()), "");
    }
    // Rounding keeps 3 samples in 0.003 s at exactly 1000 Hz.
    let rate_hz = signal.per_record as f64 / header.record_s;
    let rate_hz = if (rate_hz / rate_hz.round() - 1.0).abs() < 1e-12 { rate_hz.round() } else { rate_hz };
    Some(Channel {
        transducer: signal.transducer.clone(),
        prefilter: signal.prefilter.clone(),
        ..Channel::new(&signal.label, unit, rate_hz, samples.digital(calibration))
    })
}

fn timeline(header: &Header, stamps: &[Option<f64>], first_s: f64, notes: &mut Vec<String>) -> Timeline {
    let fastest = header.signals.iter().filter(|signal| !signal.holds_annotations()).map(|s| s.per_record).max();
    let Some(fastest) = fastest else { return Timeline::default() };
    // A continuous file's stamps are often rounded, so only a jump of a whole record counts there.
    let tolerance_s = header.record_s * if is_discontinuous(header) { 0.5 / fastest as f64 } else { 0.999 };
    let (mut segments, mut last, mut doubtful) = (vec![Segment::default()], Segment::default(), 0);
    for (record, stamp) in stamps.iter().enumerate() {
        let stored_s = record as f64 * header.record_s;
        let expected_s = last.clock_s + (stored_s - last.stored_s);
        match stamp.map(|stamp| stamp - first_s) {
            Some(clock_s) if clock_s > expected_s + tolerance_s => {
                last = Segment { stored_s, clock_s };
                segments.push(last);
            }
            Some(clock_s) if clock_s >= expected_s - tolerance_s => {}
            _ => doubtful += 1,
        }
    }
    if doubtful > 0 {
        let records = words::count(doubtful, "record");
        notes.push(format!(
            "The time stamp of {records} is missing or goes back; each was taken to follow the one before."
        ));
    }
    if is_discontinuous(header) && stamps.is_empty() {
        notes.push("The file is marked discontinuous but has no time stamps, so it was read as continuous.".into());
    }
    Timeline::new(segments)
}
