use super::reading::{annotations, checked, checked_with, gaps};
use super::samples::{LEN, value};
use super::{Files, at, opened_among};
use crate::formats::{ReadOptions, SampleType};

fn header(version: i32, bits: i16, range_uv: i16) -> Vec<u8> {
    let date = [2020, 1, 2, 3, 4, 5].map(i16::to_be_bytes).concat();
    let layout = [100, 3, 1, bits, range_uv].map(i16::to_be_bytes).concat();
    [&version.to_be_bytes()[..], &date, &250i32.to_be_bytes(), &layout].concat()
}

/// Floats in µV, a stimulus of five samples, and a new epoch halfway.
pub fn continuous() -> Files {
    let mut bytes = [&header(4, 0, 0)[..], &(LEN as i32).to_be_bytes(), &2i16.to_be_bytes(), b"stimepoc"].concat();
    for t in 0..LEN {
        let flags = [(10..15).contains(&t), t == 20].map(f64::from);
        let frame = (0..3).map(|channel| value(channel, t)).chain(flags);
        bytes.extend(frame.flat_map(|x| (x as f32).to_be_bytes()));
    }
    vec![("a.raw".into(), bytes)]
}

/// Integers at half a µV, in two segments.
pub fn segmented() -> Files {
    let counts = [&2i16.to_be_bytes()[..], &(LEN as i32 / 2).to_be_bytes(), &0i16.to_be_bytes()].concat();
    let mut bytes = [&header(3, 12, 2048)[..], b"\0\x02\x04rare\x05often", &counts].concat();
    for t in 0..LEN {
        if t % (LEN / 2) == 0 {
            bytes.extend([0, if t == 0 { 2 } else { 1 }, 0, 0, 0, 0]);
        }
        bytes.extend((0..3).flat_map(|channel| (value(channel, t) as i16).to_be_bytes()));
    }
    vec![("a.raw".into(), bytes)]
}

#[test]
fn a_continuous_file_gives_electrodes_events_and_breaks() {
    let recording = checked(&continuous());
    assert_eq!(recording.describe_kinds(), "3 EEG");
    assert_eq!(annotations(&recording), ["0.10+0.05 stim", "0.20+0.00 epoc"]);
    assert_eq!(gaps(&recording), ["0.20-0.20"]);
    assert_eq!(recording.start.unwrap().to_string(), "2020-01-02 03:04:05.250");
}

#[test]
fn segments_lie_end_to_end_under_their_categories() {
    let recording = checked_with(&segmented(), &ReadOptions::default(), [0.5; 3]);
    assert_eq!(annotations(&recording), ["0.00+0.20 often", "0.20+0.20 rare"]);
    assert_eq!(gaps(&recording), ["0.20-0.20"]);
}

#[test]
fn a_cut_off_file_is_read_up_to_the_cut() {
    for (mut files, len) in [(continuous(), LEN - 1), (segmented(), LEN / 2)] {
        files[0].1.pop();
        let recording = opened_among(&files, &ReadOptions::default()).unwrap();
        assert_eq!(recording.channels[0].len(), len);
        assert!(recording.notes[0].contains("cut off"));
    }
}

#[test]
fn a_stated_layout_still_reads_it_as_raw_binary() {
    let layout = ReadOptions { sample_type: Some(SampleType::Float32), channel_count: Some(5), ..at(100.0) };
    let options = ReadOptions { skip_bytes: 44, big_endian: true, ..layout };
    assert_eq!(opened_among(&continuous(), &options).unwrap().origin.format, "raw binary");
}
