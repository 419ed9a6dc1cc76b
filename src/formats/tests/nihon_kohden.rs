use std::ops::Range;

use super::reading::{annotations, gaps, refusal};
use super::samples::{LEN, value};
use super::{Files, opened_among};
use crate::Recording;
use crate::formats::ReadOptions;
use crate::testing::largest_difference;

const CODES: [u8; 3] = [0, 17, 44];
const FIRST_BLOCK: usize = 0x480;
const SECOND_BLOCK: usize = FIRST_BLOCK + 0x27 + 30 + 8 * LEN / 2;

fn head(device: &str, len: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = format!("{device} V01.00").into_bytes();
    bytes.resize(len, 0);
    fields.iter().for_each(|(at, field)| bytes[*at..at + field.len()].copy_from_slice(field));
    bytes
}

fn address(at: usize) -> [u8; 4] {
    (at as u32).to_le_bytes()
}

fn electrodes_and_frames(samples: Range<usize>) -> Vec<u8> {
    let mut bytes: Vec<u8> = CODES.iter().flat_map(|&code| [code, 0, 0, 0, 0, 0, 0, 0, 0, 0]).collect();
    for t in samples {
        bytes.extend((0..3).flat_map(|channel| (0x8000 + value(channel, t) as u16).to_le_bytes()));
        bytes.extend([0, 0]);
    }
    bytes
}

/// Of two tenths of a second at 100 Hz.
fn block_head(second: u8) -> Vec<u8> {
    let mut bytes = vec![0; 0x27];
    bytes[0x14..0x1d].copy_from_slice(&[0x20, 0x01, 0x02, 0x03, 0x04, second, 100, 0xc0, 2]);
    bytes[0x26] = 3;
    bytes
}

/// Two blocks that begin 5 s apart, and an event 0.3 s into the samples.
pub fn files() -> Files {
    let lists: [(usize, &[u8]); 5] = [
        (0x91, &[1]),
        (0x92, &address(0x400)),
        (0x411, &[2]),
        (0x412, &address(FIRST_BLOCK)),
        (0x426, &address(SECOND_BLOCK)),
    ];
    let eeg = [
        head("EEG-1100C", FIRST_BLOCK, &lists),
        block_head(0x05),
        electrodes_and_frames(0..LEN / 2),
        block_head(0x10),
        electrodes_and_frames(LEN / 2..LEN),
    ];
    let log: [(usize, &[u8]); 8] = [
        (0x91, &[1]),
        (0x92, &address(0x280)),
        (0x92 + 22 * 20, &address(0x300)),
        (0x292, &[1]),
        (0x294, b"Eyes closed, and the000000"),
        (0x312, &[1]),
        (0x314, b"n open"),
        (0x314 + 24, b"300000"),
    ];
    vec![
        ("A.EEG".into(), eeg.concat()),
        ("A.21E".into(), b"[ELECTRODE]\r\n0000=Fp2\r\n0044=Belt\r\n[SD_DEF]\r\n0017=0017,0000\r\n".into()),
        ("A.LOG".into(), head("EEG-1100C", 0x350, &log)),
    ]
}

pub fn extended() -> Files {
    let fields: [(usize, &[u8]); 9] = [
        (0x91, &[1]),
        (0x92, &address(0x400)),
        (0x411, &[1]),
        (0x412, &address(FIRST_BLOCK)),
        (FIRST_BLOCK, &block_head(0x05)),
        (0x3ee, &address(0x500)),
        (0x512, &address(0x520)),
        (0x534, &address(0x540)),
        (0x540 + 68, &[3]),
    ];
    vec![("a.eeg".into(), [head("EEG-1200A", 0x540 + 72, &fields), electrodes_and_frames(0..LEN)].concat())]
}

fn read(files: &Files) -> Recording {
    let recording = opened_among(files, &ReadOptions::default()).unwrap();
    for (index, step) in [3200.0 / 32_768.0, 3200.0 / 32_768.0, 0.366_3].into_iter().enumerate() {
        let steps: Vec<f64> = recording.channels[index].values().iter().map(|x| x / step).collect();
        assert!(largest_difference(&steps, &(0..LEN).map(|t| value(index, t)).collect::<Vec<_>>()) < 0.05);
    }
    recording
}

fn labels(recording: &Recording) -> Vec<String> {
    recording.channels.iter().map(|own| format!("{} {} {}", own.name, own.unit(), own.kind.label())).collect()
}

#[test]
fn the_companions_give_names_and_events_and_a_pause_is_a_gap() {
    let mut files = files();
    for _ in 0..files.len() {
        let recording = read(&files);
        assert_eq!(labels(&recording), ["Fp2 uV EEG", "Cz uV EEG", "Belt mV auxiliary"]);
        assert_eq!(gaps(&recording), ["0.20-5.00"]);
        assert_eq!(annotations(&recording), ["5.10+0.00 Eyes closed, and then open"]);
        assert_eq!(recording.start.unwrap().to_string(), "2020-01-02 03:04:05");
        assert_eq!(recording.origin.files().len(), 3);
        files.rotate_left(1);
    }
}

#[test]
fn the_eeg_1200_is_read_and_missing_companions_are_noted() {
    let recording = read(&extended());
    assert_eq!(labels(&recording), ["Fp1 uV EEG", "Cz uV EEG", "DC03 mV auxiliary"]);
    assert!(recording.notes[0].contains("no .21E file"));
    assert!(recording.notes[1].contains("no .LOG file"));
}

#[test]
fn a_brainvision_header_of_its_name_does_not_claim_it() {
    let mut all = files();
    all.push((all[0].0.replace("EEG", "vhdr"), super::written(&super::sample(), "vhdr").0));
    assert_eq!(read(&all).origin.format, "Nihon Kohden");
}

#[test]
fn damage_is_named() {
    assert!(refusal(&files()[2..].to_vec()).contains("open its .EEG file"));
    let mut other_rate = files();
    other_rate[0].1[SECOND_BLOCK + 0x1a] = 50;
    assert!(refusal(&other_rate).contains("part 2 has other electrodes or another rate"));
    let mut repeated = files();
    repeated[0].1[0x426..0x42a].copy_from_slice(&address(FIRST_BLOCK));
    assert!(refusal(&repeated).contains("overlap"));
    let mut cut = files();
    cut[0].1.truncate(SECOND_BLOCK + 5);
    assert_eq!(opened_among(&cut, &ReadOptions::default()).unwrap().channels[0].len(), LEN / 2);
}
