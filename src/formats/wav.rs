//! Multichannel WAV. It holds samples and one whole-number rate, and a comment.

use std::fs::File;
use std::io::{BufWriter, Cursor, Read, Seek, SeekFrom, Write};
use std::path::Path;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

use super::binary::Stored;
use super::records::Records;
use super::{ReadOptions, SampleType, cleanings};
use crate::error::{ensure, invalid};
use crate::recording::{Calibration, Channel, DataFile, Origin, Samples, read_block};
use crate::rows::{block_len, blocks};
use crate::{Error, Progress, Recording, Result, words};

const EXTENSIBLE: u16 = 0xfffe;

fn explain(error: hound::Error) -> Error {
    match error {
        hound::Error::IoError(error) if error.kind() != std::io::ErrorKind::Other => error.into(),
        hound::Error::IoError(_) => invalid!("the WAV file is cut off"),
        hound::Error::Unsupported | hound::Error::TooWide => {
            invalid!("only WAV files of 8- to 32-bit integers or 32-bit floats can be read")
        }
        other => invalid!("the WAV header is damaged ({other})"),
    }
}

pub fn read(mut file: File, size: u64, path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let mut notes = Vec::new();
    let (header, frame_bytes) = mended_header(&mut file, size, &mut notes)?;
    let reader = WavReader::new(Cursor::new(header)).map_err(explain)?;
    let (spec, frames) = (reader.spec(), reader.duration() as usize);
    ensure!(spec.sample_rate > 0, "the WAV header gives a sampling rate of 0");
    ensure!(frames > 0, "the WAV file holds no samples");

    let count = usize::from(spec.channels);
    let width = frame_bytes / u64::from(spec.channels);
    let (container, kind) = match (spec.sample_format, spec.bits_per_sample, width) {
        (SampleFormat::Float, 32, 4) => (SampleType::Float32, SampleType::Float32),
        (SampleFormat::Int, 8, 1) => (SampleType::Uint8, SampleType::Uint8),
        (SampleFormat::Int, 16, 2) => (SampleType::Int16, SampleType::Int16),
        (SampleFormat::Int, 24, 3) => (SampleType::Int24, SampleType::Int24),
        (SampleFormat::Int, 24, 4) => (SampleType::Int32, SampleType::Int24),
        (SampleFormat::Int, 32, 4) => (SampleType::Int32, SampleType::Int32),
        _ => return Err(explain(hound::Error::Unsupported)),
    };
    let mut layout = Records::of(vec![(container.little(), 1); count]);
    layout.fields.iter_mut().for_each(|field| field.coding = kind.little());
    let stored = layout.then(DataFile::open(path)?, file.stream_position()?, frames).read(options, progress)?;
    let centred = |stored: Stored| if kind == SampleType::Uint8 { stored.centred(0x80) } else { stored };
    let calibration = Calibration::identity(integer_range(spec.bits_per_sample));
    let signals = stored.into_iter().map(|stored| centred(stored).digital(calibration));

    notes.push(
        "WAV holds no channel names or units, so the channels are numbered and their values are as stored.".into(),
    );
    let channel = |(k, samples)| Channel::new(super::assemble::numbered(k), "", f64::from(spec.sample_rate), samples);
    Ok(Recording {
        channels: signals.enumerate().map(channel).collect(),
        origin: Origin {
            format: "WAV".into(),
            sound_bits: (spec.sample_format == SampleFormat::Int).then_some(spec.bits_per_sample),
            ..Origin::default()
        },
        notes,
        ..Recording::default()
    })
}

/// Everything before the samples, and the size of a frame. It is mended where hound is stricter than real files are: samples of 12 or 24 bits
/// are declared as the 16 or 32 that hold them, and the data's length as the whole frames that are there.
fn mended_header(file: &mut File, size: u64, notes: &mut Vec<String>) -> Result<(Vec<u8>, u64)> {
    let mut header = Vec::new();
    let mut consumed = 0;
    let mut take = |header: &mut Vec<u8>, len: u64| {
        consumed += len;
        let start = header.len();
        ensure!(file.take(len).read_to_end(header)? as u64 == len, "the WAV file is cut off within its header");
        Ok((start, consumed))
    };
    take(&mut header, 12)?;
    ensure!(header.ends_with(b"WAVE"), "it is a RIFF file, but not WAV");
    let mut frame_bytes = 1;
    loop {
        let (at, position) = take(&mut header, 8)?;
        let stated = u64::from(u32::from_le_bytes(std::array::from_fn(|k| header[at + 4 + k])));
        if header[at..].starts_with(b"data") {
            let present = (size - position).min(stated) / frame_bytes;
            if present < stated / frame_bytes {
                notes.push(format!(
                    "The file is cut off: {present} of its {} samples per channel were read.",
                    stated / frame_bytes
                ));
            }
            header[at + 4..].copy_from_slice(&((present * frame_bytes) as u32).to_le_bytes());
            return Ok((header, frame_bytes));
        }
        let (body, _) = take(&mut header, stated.next_multiple_of(2))?;
        if header[at..].starts_with(b"fmt ") && stated >= 16 {
            frame_bytes = u64::from(u16::from_le_bytes([header[body + 12], header[body + 13]])).max(1);
            header[body + 14] = header[body + 14].min(64).next_multiple_of(8);
            // The extensible format counts the valid bits. They are the upper ones, and hound would take the lower.
            if stated >= 20 && header[body..].starts_with(&EXTENSIBLE.to_le_bytes()) {
                header.copy_within(body + 14..body + 16, body + 18);
            }
        } else {
            // hound has no use for other chunks, and stumbles over those of odd length.
            header.truncate(at);
        }
    }
}

fn integer_range(bits: u16) -> [i32; 2] {
    let shift = 32 - u32::from(bits.clamp(8, 32));
    [i32::MIN >> shift, i32::MAX >> shift]
}

/// The channels share a rate. Values are written unscaled, so that they read back the same. What came from a WAV of
/// integers is as loud as it was: in such integers, or else as floats against their full scale.
pub fn write(recording: &Recording, file: &mut File, warnings: &mut Vec<String>, progress: &Progress) -> Result<()> {
    progress.begin("Writing")?;
    let channels = &recording.channels;
    let (rate_hz, len) = (channels[0].rate_hz, channels[0].len());
    let is_plain_integer = |bits: u16| {
        let plain = Calibration::identity(integer_range(bits));
        channels.iter().all(|channel| matches!(channel.samples, Samples::Digital(_, own) if own == plain))
    };
    let mut integer_bits = [8, 16, 24, 32].into_iter().find(|&bits| is_plain_integer(bits));
    let mut full_scale = 1.0;
    if let Some(bits) = recording.origin.sound_bits.filter(|_| integer_bits.is_none()) {
        let [low, high] = integer_range(bits).map(f64::from);
        let fits = |range| read_block(channels, range).iter().flatten().all(|x| (low..=high).contains(&x.round()));
        match blocks(0..len, block_len(channels.len())).into_iter().all(fits) {
            true => integer_bits = Some(bits),
            false => full_scale = -low,
        }
    }
    let frame_bytes = channels.len() as f64 * f64::from(integer_bits.unwrap_or(32) / 8);
    ensure!(rate_hz >= 0.5, "WAV cannot hold a rate of {rate_hz} Hz; use EDF or CSV");
    ensure!(
        frame_bytes < 8192.0 && frame_bytes * rate_hz.max(len as f64) < 4e9,
        "the recording is too large for WAV, which ends at 4 GB; use BDF"
    );
    let spec = WavSpec {
        channels: channels.len() as u16,
        sample_rate: rate_hz.round() as u32,
        bits_per_sample: integer_bits.unwrap_or(32),
        sample_format: if integer_bits.is_some() { SampleFormat::Int } else { SampleFormat::Float },
    };

    let mut lost = vec!["channel names".to_owned(), "units".to_owned()];
    lost.extend(super::assemble::context_of(recording));
    lost.extend(recording.timeline.has_gaps().then(|| "gaps (the segments are joined)".into()));
    warnings.push(format!("WAV cannot carry {}. EDF and BDF can.", words::list(lost)));
    if full_scale != 1.0 {
        warnings.push(format!(
            "Some samples are missing or exceed the original's full scale, so the WAV holds 32-bit floats, divided by {full_scale}. Audio programs clip them beyond ±1."
        ));
    } else if integer_bits.is_none() {
        warnings.push("The WAV holds 32-bit floats in the channels' units. Audio programs clip them beyond ±1.".into());
    }
    if f64::from(spec.sample_rate) != rate_hz {
        warnings.push(format!("WAV holds only whole rates, so {rate_hz} Hz is written as {} Hz.", spec.sample_rate));
    }

    let mut writer = WavWriter::new(BufWriter::new(&mut *file), spec).map_err(explain)?;
    for range in blocks(0..len, block_len(channels.len())) {
        progress.advance(range.start, len)?;
        let block = read_block(channels, range);
        for value in (0..block.len()).flat_map(|t| block.iter().map(move |row| row[t])) {
            if integer_bits.is_some() {
                writer.write_sample(value.round() as i32)
            } else {
                writer.write_sample((value / full_scale) as f32)
            }
            .map_err(explain)?;
        }
    }
    writer.finalize().map_err(explain)?;
    if recording.origin.cleanings.is_empty() {
        Ok(())
    } else {
        append_comment(file, &cleanings::added_to("", recording))
    }
}

/// Behind the samples, where it cannot mislead a program that expects those at a fixed place.
fn append_comment(file: &mut File, comment: &str) -> Result<()> {
    let chunk =
        |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat();
    let list = chunk(b"LIST", &[b"INFO", &chunk(b"ICMT", format!("{comment}\0").as_bytes())[..]].concat());
    let end = file.seek(SeekFrom::End(0))?;
    file.write_all(&[&[0][..end as usize % 2], &list].concat())?;
    let size = file.stream_position()? - 8;
    file.seek(SeekFrom::Start(4))?;
    Ok(file.write_all(&(size as u32).to_le_bytes())?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{recording, sine};

    #[test]
    fn a_changed_sound_is_as_loud_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        let (path, progress) = (folder.path().join("a.wav"), Progress::default());
        for (peak, format, stored) in [(8000.4, SampleFormat::Int, 8000.0), (49_152.0, SampleFormat::Float, 1.5)] {
            let mut sound = recording(&["1"], 8000.0, 80, |_, t| peak * sine(1000.0, t));
            sound.origin.sound_bits = Some(16);
            sound.save(&path, &progress).unwrap();
            assert_eq!(WavReader::open(&path).unwrap().spec().sample_format, format);
            let read = Recording::open(&path, &ReadOptions::default(), &progress).unwrap();
            assert_eq!(read.channels[0].values()[2], stored);
        }
    }
}
