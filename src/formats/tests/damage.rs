//! A seeded mutation fuzzer: files of every format are damaged and cut, and must be read soundly or refused.
//!
//! `DEMIX_FUZZ=FIRST..LAST` runs other cases than the usual few, and prints each, so that the last line names a crash
//! or a hang.

use std::fs;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::samples::{self, foreign, frames};
use super::{
    Files, at, bids, ctf, curry, egi, gdf, mff, neuroscan, nihon_kohden, persyst, specifications, written_files,
};
use crate::formats::table::tests::devices;
use crate::formats::{Format, ReadOptions};
use crate::{Progress, Recording};

const USUAL_CASES: u64 = 4000;
const NUMBERS: [u32; 9] = [0, 1, 2, 8, 0xff, 0x7fff, 0x7ff0_0000, 0x7fff_ffff, 0xffff_ffff];
const WORDS: [&str; 16] = [
    "0",
    "-1",
    "1e308",
    "1e-308",
    "nan",
    "inf",
    "99999999999999999999",
    "4294967296",
    ",",
    ";",
    "\t",
    "\n",
    "\"",
    " ",
    "µ",
    "",
];

pub fn originals() -> Vec<Files> {
    let short = super::sample_of(30);
    let mut all: Vec<Files> = Format::ALL.iter().map(|format| written_files(&short, format.extension()).0).collect();
    let alone = ["scipy-v4.mat", "scipy-v7.mat", "numpy.npy", "numpy-epochs.npy", "h5py-v73.set", "mne-raw.fif"];
    all.extend(alone.map(|name| foreign(&[name])));
    all.extend([foreign(&["nested.set", "nested.fdt"]), samples::wfdb(), samples::kit(), samples::xdf()]);
    all.extend([samples::brainvision_ascii(), samples::brainvision("", frames(|x| (x as i16).to_le_bytes()))]);
    all.extend([egi::continuous(), egi::segmented(), gdf::file("1.25"), gdf::file("2.20"), gdf::file("2.51")]);
    all.extend([nihon_kohden::files(), nihon_kohden::extended(), specifications::wav_24_in_32()]);
    let tables = [
        "Bed 2\ntime;s;0;0,01;0,02;0,03\nFp1;µV;1,5;2;3;4\nO2;µV;-2;;4;5\n".into(),
        "when,Cz,state\n2026-01-05 12:00:07.00,1.5,open\n2026-01-05 12:00:07.01,2,open\n2026-01-05 12:00:07.02,3,\n"
            .into(),
    ];
    all.extend(tables.into_iter().chain(devices::all()).map(|text: String| vec![("a.csv".into(), text.into())]));
    all
}

pub fn laboratory_originals() -> Vec<Files> {
    let single = [persyst::files(), neuroscan::file(2, 1), neuroscan::file(4, 10), curry::current(), curry::old(true)];
    let folders = [ctf::folder(2, 20), ctf::folder(0, 17), mff::folder(&[10, 10, 20]), bids::dataset()];
    single.into_iter().chain([curry::old(false)]).chain(folders).collect()
}

fn damage(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    if bytes.is_empty() {
        return;
    }
    let at = rng.random_range(0..bytes.len());
    let (end, number) = ((at + rng.random_range(1..40)).min(bytes.len()), NUMBERS[rng.random_range(0..NUMBERS.len())]);
    let mut overwrite = |with: [u8; 4]| bytes[at & !3..].iter_mut().zip(with).for_each(|(byte, new)| *byte = new);
    match rng.random_range(0..10) {
        0 | 1 => overwrite(number.to_le_bytes()),
        2 => overwrite(number.to_be_bytes()),
        3 => bytes[at] ^= 1 << rng.random_range(0..8),
        4 => bytes[at] = rng.random(),
        5 => bytes.truncate(at),
        6 => drop(bytes.splice(at..end, bytes[at..end].repeat(rng.random_range(0..3)))),
        _ => {
            // The next number in text gives way to a word.
            let start = bytes[at..].iter().position(u8::is_ascii_digit).map_or(at, |found| at + found);
            let len = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit() || **byte == b'.').count();
            bytes.splice(start..start + len, WORDS[rng.random_range(0..WORDS.len())].bytes());
        }
    }
}

fn assert_sound(recording: &Recording) {
    for channel in &recording.channels {
        assert!(channel.rate_hz.is_normal() && channel.rate_hz > 0.0 && channel.len() > 0);
        assert!(channel.values().iter().all(|value| !value.is_infinite()));
        assert!(channel.position_m.iter().flatten().all(|x| x.is_finite()));
    }
    for group in recording.rate_groups() {
        assert!(group.iter().all(|&index| recording.channels[index].len() == recording.channels[group[0]].len()));
    }
    assert!(recording.annotations.iter().all(|annotation| annotation.end_s().is_finite()));
    assert!(recording.span_s().end.is_finite() && recording.timeline.gaps_s().all(|gap| gap.end - gap.start > -1e-3));
}

#[test]
fn damaged_files_are_read_soundly_or_refused() {
    fuzz(&originals());
}

#[test]
fn damaged_files_of_laboratories_are_read_soundly_or_refused() {
    fuzz(&laboratory_originals());
}

fn fuzz(originals: &[Files]) {
    let asked = std::env::var("DEMIX_FUZZ").ok();
    let range =
        asked.as_ref().and_then(|text| text.split_once("..")).map(|(a, b)| a.parse().unwrap()..b.parse().unwrap());
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let options = ReadOptions { stream: Some("Amp".into()), ..at(100.0) };
    let (cases, mut read) = (range.unwrap_or(0..USUAL_CASES), 0);
    for case in cases.clone() {
        let mut rng = ChaCha8Rng::seed_from_u64(case);
        let mut files = originals[case as usize % originals.len()].clone();
        for _ in 0..rng.random_range(1..4) {
            let which = rng.random_range(0..2 * files.len()).saturating_sub(files.len());
            damage(&mut files[which].1, &mut rng);
        }
        if asked.is_some() {
            println!("case {case}: {}", files[0].0);
        }
        let paths: Vec<_> = files.iter().map(|(name, _)| folder.path().join(name)).collect();
        super::place(folder.path(), &files);
        let variable = (files[0].0 == "scipy-v7.mat").then(|| "session.eeg".into());
        if let Ok(recording) = Recording::open(&paths[0], &ReadOptions { variable, ..options.clone() }, &progress) {
            assert_sound(&recording);
            read += 1;
            // Whatever was read can be written, or is refused with a message.
            let format = Format::ALL[rng.random_range(0..Format::ALL.len())];
            if rng.random_ratio(1, 5) {
                _ = recording.save(folder.path().join("again").with_extension(format.extension()), &progress);
            }
        }
        paths.iter().for_each(|path| fs::remove_file(path).unwrap());
    }
    assert!(read >= (cases.end - cases.start) / 5, "only {read} were read, so the damage is too heavy to reach far");
}
