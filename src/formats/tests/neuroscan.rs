use proptest::prelude::*;

use super::reading::{annotations, checked_with, gaps, refusal};
use super::samples::{LEN, value};
use super::{Files, opened_among, put};
use crate::formats::{ReadOptions, SampleType};
use crate::testing::largest_difference;

/// `rows` in steps of 2.5 µV above a baseline of 5, stored with `width` bytes in blocks of `block_len`.
fn file_of(rows: &[Vec<f64>], width: usize, block_len: usize) -> Files {
    let (count, len) = (rows.len(), rows[0].len());
    let mut bytes = vec![0; 900 + 75 * count];
    let first = bytes.len();
    put(&mut bytes, 0, b"Version 3.0");
    put(&mut bytes, 225, b"01/02/20\0\x0003:04:05");
    put(&mut bytes, 370, &(count as u16).to_le_bytes());
    put(&mut bytes, 376, &100u16.to_le_bytes());
    put(&mut bytes, 886, &((first + count * len * width) as u32).to_le_bytes());
    put(&mut bytes, 894, &(if block_len > 1 { block_len * width } else { 1 } as u32).to_le_bytes());
    for (k, name) in ["1", "Cz", "VEOG"].iter().cycle().take(count).enumerate() {
        let own = &mut bytes[900 + 75 * k..];
        put(own, 0, name.as_bytes());
        own[14] = u8::from(k == 1);
        own[47] = 5;
        put(own, 59, &1024f32.to_le_bytes());
        put(own, 71, &0.5f32.to_le_bytes());
    }
    for start in (0..len).step_by(block_len) {
        for &value in rows.iter().flat_map(|row| &row[start..start + block_len]) {
            bytes.extend(&(value as i32 + 5).to_le_bytes()[..width]);
        }
    }
    let events = [(7u8, 0u8, 6), (0, 2, 11), (0, 0xc0, 16), (0, 0xd0, 19), (0, 0xe0, 20)];
    bytes.extend([2, 19 * events.len() as u8, 0, 0, 0, 0, 0, 0, 0]);
    for (code, flags, after) in events {
        let place = (first + after * count * width) as u32;
        bytes.extend([&[code, 0, 0, flags][..], &place.to_le_bytes(), &[0; 11]].concat());
    }
    vec![("a.cnt".into(), bytes)]
}

pub fn file(width: usize, block_len: usize) -> Files {
    file_of(&Vec::from_iter((0..3).map(|k| (0..LEN).map(|t| value(k, t)).collect())), width, block_len)
}

#[test]
fn every_layout_gives_the_same_samples_and_events() {
    for (width, block_len) in [(2, 1), (4, 1), (2, 10), (4, 10)] {
        let recording = checked_with(&file(width, block_len), &ReadOptions::default(), [2.5; 3]);
        assert_eq!(annotations(&recording), ["0.05+0.00 7", "0.10+0.00 Response 2", "0.15+0.03 BAD_marked"]);
        assert_eq!(gaps(&recording), ["0.20-0.20"]);
        assert_eq!(recording.describe_kinds(), "2 EEG, 1 EOG");
        assert_eq!(Vec::from_iter(recording.channels.iter().map(|own| own.bad)), [false, true, false]);
        assert_eq!(recording.start.unwrap().to_string(), "2020-01-02 03:04:05");
        assert!(recording.notes[0].ends_with(&format!("it is int{}.", 8 * width)));
    }
}

#[test]
fn a_stated_length_or_type_leaves_nothing_to_guess() {
    let options = ReadOptions { sample_type: Some(SampleType::Int32), ..ReadOptions::default() };
    let mut files = file(4, 1);
    assert!(checked_with(&files, &options, [2.5; 3]).notes.is_empty());
    files[0].1[864] = LEN as u8;
    assert!(checked_with(&files, &ReadOptions::default(), [2.5; 3]).notes.is_empty());
}

#[test]
fn a_cut_file_keeps_its_samples_and_says_that_the_events_are_lost() {
    let mut files = file(2, 1);
    files[0].1.truncate(900 + 3 * 75 + 30 * 6 + 1);
    let recording = opened_among(&files, &ReadOptions::default()).unwrap();
    assert_eq!(recording.channels[0].len(), 30);
    assert!(recording.notes.iter().any(|note| note.contains("events is cut off")));
    assert!(refusal(&vec![("a.cnt".into(), b"RIFF\0\0\0\0CNT ".into())]).contains("ANT Neuro"));
}

proptest! {
    #![proptest_config(crate::testing::properties(100))]

    #[test]
    fn the_width_is_told_from_noise_of_any_size(
        count in 1..9usize, is_wide: bool, bits in 2..15u32, offset in -9000..9000i32,
        noise in prop::collection::vec(-1.0..1.0f64, 8 * 400),
    ) {
        let (width, size) = if is_wide { (4, 1 << (bits + 6)) } else { (2, 1 << bits) };
        let stored = |x: &f64| (x * f64::from(size)).round() + f64::from(offset);
        let rows: Vec<Vec<f64>> = noise.chunks(400).take(count).map(|row| row.iter().map(stored).collect()).collect();
        let recording = opened_among(&file_of(&rows, width, 1), &ReadOptions::default()).unwrap();
        for (channel, row) in recording.channels.iter().zip(&rows) {
            let steps: Vec<f64> = channel.values().iter().map(|x| x / 2.5).collect();
            prop_assert!(steps.len() == row.len() && largest_difference(&steps, row) < 1e-3);
        }
    }
}
