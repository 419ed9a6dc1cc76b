mod bids;
mod carried;
mod ctf;
mod curry;
mod damage;
mod egi;
mod gdf;
pub mod mff;
mod neighbours;
mod neuroscan;
mod nihon_kohden;
mod on_demand;
mod persyst;
mod reading;
mod samples;
mod specifications;
mod writing;

use std::fs;
use std::path::{Path, PathBuf};

use super::*;
use crate::recording::Channel;
use crate::testing::{largest_difference, recording, sine};
use crate::{Annotation, Error, Progress, Recording, Result};

/// Saves in a scratch folder, and gives the files and the warnings.
fn written_files(recording: &Recording, extension: &str) -> (Files, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let saved = recording.save(folder.path().join(format!("out.{extension}")), &Progress::default()).unwrap();
    let file = |path: &PathBuf| (path.file_name().unwrap().display().to_string(), fs::read(path).unwrap());
    (saved.files.iter().map(file).collect(), saved.warnings)
}

pub fn written(recording: &Recording, extension: &str) -> (Vec<u8>, Vec<String>) {
    let (mut files, warnings) = written_files(recording, extension);
    (files.swap_remove(0).1, warnings)
}

pub fn at(rate_hz: f64) -> ReadOptions {
    ReadOptions { rate_hz: Some(rate_hz), ..ReadOptions::default() }
}

/// Files by name. The first is the one to open.
pub type Files = Vec<(String, Vec<u8>)>;

pub fn place(folder: &Path, files: &[(impl AsRef<Path>, Vec<u8>)]) {
    for (name, bytes) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), bytes).unwrap();
    }
}

fn put(bytes: &mut [u8], at: usize, new: &[u8]) {
    bytes[at..at + new.len()].copy_from_slice(new);
}

pub fn opened_among(files: &[(impl AsRef<Path>, Vec<u8>)], options: &ReadOptions) -> Result<Recording> {
    let folder = tempfile::tempdir().unwrap();
    place(folder.path(), files);
    Recording::open(folder.path().join(&files[0].0), options, &Progress::default())
}

pub fn opened_with(bytes: &[u8], extension: &str, options: &ReadOptions) -> Result<Recording> {
    opened_among(&[(format!("in.{extension}"), bytes.into())], options)
}

pub fn opened_at(bytes: &[u8], extension: &str, rate_hz: Option<f64>) -> Result<Recording> {
    opened_with(bytes, extension, &ReadOptions { rate_hz, ..ReadOptions::default() })
}

pub fn opened(bytes: &[u8], extension: &str) -> Result<Recording> {
    opened_at(bytes, extension, None)
}

pub fn sample() -> Recording {
    sample_of(300)
}

fn sample_of(len: usize) -> Recording {
    let mut sample =
        recording(&["Fp1", "EEG O2-Ref", "ECG"], 100.0, len, |k, t| 40.0 * sine(3.0 + k as f64, t) + k as f64);
    sample.annotate([Annotation::new(0.5, None, "start"), Annotation::new(1.25, Some(0.5), "仰臥")]);
    sample
}

fn files_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn every_format_reads_back_whatever_the_file_is_called() {
    for format in Format::ALL {
        let mut files = written_files(&sample(), format.extension()).0;
        files[0].0 = "renamed.unknown".into();
        let back = opened_among(&files, &at(if format == Format::Npy { 100.0 } else { 1.0 })).unwrap();
        assert_eq!(back.channels.len(), 3);
        for (a, b) in sample().channels.iter().zip(&back.channels) {
            let scale = if format == Format::Fif { 1e6 } else { 1.0 };
            let values: Vec<f64> = b.values().iter().map(|value| value * scale).collect();
            assert!(largest_difference(&a.values(), &values) < 1e-3 && b.rate_hz == 100.0, "{format:?}");
            let is_bare = matches!(format, Format::Wav | Format::Npy);
            assert!(is_bare || (a.name(), a.unit.base()) == (b.name(), b.unit.base()));
        }
    }
}

#[test]
fn bad_files_get_their_cause() {
    let wav = written(&sample(), "wav").0;
    for (bytes, extension, cause) in [
        (&b""[..], "edf", "empty"),
        (b" \n\n", "csv", "empty"),
        (b"1,2\n3,4\n", "edf", "rename it to .csv"),
        (b"Dear colleague,\nhere is the data.\n", "txt", "no table of numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0", "png", "a picture"),
        (b"* MICROMED  Brain-Quick file\0\0\0\0", "dat", "a Micromed file"),
        (b"\0\0\x2d\0\0\0", "acq", "export it from AcqKnowledge"),
        (&wav[..30], "wav", "cut off"),
    ] {
        let message = opened(bytes, extension).unwrap_err().to_string();
        assert!(message.contains(cause) && message.contains("in."), "{message}");
    }
    let missing = Recording::open("no/such.edf", &ReadOptions::default(), &Progress::default());
    assert!(missing.unwrap_err().to_string().contains("no such file"));
}

#[test]
fn wav_says_what_it_cannot_carry_and_survives_being_cut() {
    let (bytes, warnings) = written(&sample(), "wav");
    assert!(["channel names", "units", "2 annotations"].iter().all(|lost| warnings[0].contains(lost)));
    let cut = opened(&bytes[..bytes.len() - 14], "wav").unwrap();
    assert!(cut.channels.iter().all(|channel| channel.len() == 298) && cut.notes[0].contains("cut off"));
}

#[test]
fn an_integer_wav_stays_what_it_was() {
    let mut bytes = std::io::Cursor::new(Vec::new());
    let spec =
        hound::WavSpec { channels: 3, sample_rate: 500, bits_per_sample: 24, sample_format: hound::SampleFormat::Int };
    let mut writer = hound::WavWriter::new(&mut bytes, spec).unwrap();
    (0..30).for_each(|k| writer.write_sample(k * 100_000 - 8_388_608).unwrap());
    writer.finalize().unwrap();
    assert_eq!(written(&opened(bytes.get_ref(), "wav").unwrap(), "wav").0, *bytes.get_ref());
}

#[test]
fn a_format_with_one_rate_gets_one_file_for_each() {
    let (mut mixed, folder) = (sample(), tempfile::tempdir().unwrap());
    mixed.channels.insert(0, Channel::new("Resp", "", 1.0, vec![1.0, 2.0, 3.0]));
    mixed.save(folder.path().join("out.csv"), &Progress::default()).unwrap();
    assert_eq!(files_in(folder.path()), ["out.csv", "out_1Hz.csv"]);
    assert_eq!(fs::read_to_string(folder.path().join("out_1Hz.csv")).unwrap(), "time [s],Resp\n0,1\n1,2\n2,3\n");
}

#[test]
fn a_failed_or_cancelled_export_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.wav");
    fs::write(&path, "old").unwrap();
    let too_slow = recording(&["x"], 0.1, 10, |_, t| t);
    assert!(too_slow.save(&path, &Progress::default()).unwrap_err().to_string().contains("0.1 Hz"));
    let cancelled = Progress::default();
    cancelled.cancel();
    assert!(matches!(sample().save(&path, &cancelled), Err(Error::Cancelled)));
    assert_eq!((files_in(folder.path()), fs::read_to_string(&path).unwrap()), (vec!["out.wav".into()], "old".into()));
}

#[test]
fn the_input_is_never_overwritten_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let (path, link) = (folder.path().join("in.edf"), folder.path().join("link.edf"));
    sample().save(&path, &Progress::default()).unwrap();
    fs::hard_link(&path, &link).unwrap();
    let input = Recording::open(&path, &ReadOptions::default(), &Progress::default()).unwrap();
    for target in [path, link, folder.path().join(".").join("in.edf")] {
        assert!(input.save(target, &Progress::default()).unwrap_err().to_string().contains("never overwrites"));
    }
}
