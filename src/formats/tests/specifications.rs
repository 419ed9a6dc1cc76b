//! Clauses of the formats that a reader easily overlooks.

use super::reading::{annotations, checked, checked_with, gaps, replaced};
use super::samples::{self, LEN, foreign, frames, value};
use super::{Files, at, opened, opened_among, written};
use crate::formats::{Orientation, ReadOptions};
use crate::recording::Channel;
use crate::testing::recording;
use crate::{Annotation, ChannelKind};

#[test]
fn renumbered_files_do_not_read_the_samples_of_another_subject() {
    let brainvision = samples::brainvision("[Binary Infos]\nBinaryFormat=INT_16", frames(|x| (x as i16).to_le_bytes()));
    for (mut files, stem) in [(foreign(&["nested.set", "nested.fdt"]), "nested."), (brainvision, "a.")] {
        let stranger = (files[1].0.clone(), vec![0; files[1].1.len()]);
        files.iter_mut().for_each(|(name, _)| *name = name.replace(stem, "s02."));
        files.push(stranger);
        assert!(checked(&files).notes[0].contains("renamed together with s02."));
    }
}

#[test]
fn eeglab_marks_a_boundary_among_numbers_with_minus_99() {
    let mut original = recording(&["Cz"], 100.0, LEN, |_, t| t);
    original.annotate([Annotation::new(0.195, None, "-99")]);
    let back = opened(&written(&original, "set").0, "set").unwrap();
    assert_eq!(gaps(&back), ["0.20-0.20"]);
    assert!(back.annotations.is_empty());
}

pub fn wav_24_in_32() -> Files {
    let data = frames(|x| ((x as i32) << 8).to_le_bytes());
    let format = [0xfffe, 3, 100, 0, 1200, 0, 12, 32, 22, 24, 0, 0].map(u16::to_le_bytes).concat();
    let integers = b"\x01\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
    let len = |bytes: usize| (bytes as u32).to_le_bytes();
    let head = [&b"RIFF"[..], &len(60 + data.len()), b"WAVEfmt ", &len(40), &format, integers];
    vec![("a.wav".into(), [&head.concat()[..], b"data", &len(data.len()), &data].concat())]
}

#[test]
fn the_valid_bits_of_a_wav_are_the_upper_ones() {
    checked_with(&wav_24_in_32(), &ReadOptions::default(), [256.0; 3]);
}

#[test]
fn wfdb_definitions_name_codes_and_are_no_events() {
    let word = |code: u16, number: usize| (code << 10 | number as u16).to_le_bytes();
    let note = |text: &str| [&word(22, 0)[..], &word(63, text.len()), text.as_bytes(), &[0][..text.len() % 2]].concat();
    let definitions = ["## annotation type definitions", "42 z my beat", "## end of definitions", "asleep"].map(note);
    let mut files = samples::wfdb();
    files.truncate(3);
    files[2].1 = [&definitions.concat()[..], &word(42, 10), &word(1, 20), &[0, 0]].concat();
    assert_eq!(annotations(&checked(&files)), ["0.00+0.00 asleep", "0.10+0.00 z", "0.30+0.00 N"]);
}

#[test]
fn numpy_counts_epochs_first_in_fortran_order_too() {
    let header = "{'descr': '<f8', 'fortran_order': True, 'shape': (2, 3, 20), }\n";
    let mut bytes = [&b"\x93NUMPY\x01\0"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat();
    bytes.extend((0..3 * LEN).flat_map(|k| value(k / 2 % 3, k % 2 * 20 + k / 6).to_le_bytes()));
    let in_rows = ReadOptions { channels_in: Some(Orientation::Rows), ..at(100.0) };
    assert_eq!(gaps(&checked_with(&vec![("a.npy".into(), bytes)], &in_rows, [1.0; 3])), ["0.20-0.20"]);
}

#[test]
fn a_biosemi_pause_is_a_break_and_a_code_on_that_bit_is_none() {
    let with_bit = |is_high: &dyn Fn(usize) -> bool| {
        let mut original = recording(&["Cz"], 100.0, 1000, |_, t| t);
        let status: Vec<f64> = (0..1000).map(|t| f64::from(u8::from(is_high(t))) * 65_536.0 + 3.0).collect();
        original.channels.push(Channel::new("Status", "", 100.0, status));
        opened(&written(&original, "bdf").0, "bdf").unwrap()
    };
    assert_eq!(gaps(&with_bit(&|t| t % 400 < 100)), ["4.00-4.00", "8.00-8.00"]);
    assert!(!with_bit(&|t| t % 50 == 7).timeline.has_gaps());
}

#[test]
fn an_edf_may_have_a_date_for_its_version() {
    let files = vec![("a.edf".to_owned(), written(&super::sample(), "edf").0)];
    let dated = opened_among(&replaced(files, "0       ", "20200101"), &ReadOptions::default());
    assert_eq!(dated.unwrap().channels.len(), 3);
}

#[test]
fn a_stated_kind_survives_a_misleading_name() {
    let mut original = recording(&["ACC1", "HR1", "LOC1"], 100.0, LEN, |_, t| t);
    original.channels.iter_mut().for_each(|channel| channel.kind = ChannelKind::Eeg);
    for extension in ["fif", "set", "mat"] {
        assert_eq!(opened(&written(&original, extension).0, extension).unwrap().describe_kinds(), "3 EEG");
    }
}
