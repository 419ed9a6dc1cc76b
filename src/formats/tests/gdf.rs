use super::reading::{annotations, checked_with, gaps, refusal};
use super::samples::{LEN, value};
use super::{Files, opened_among};
use crate::Recording;
use crate::formats::ReadOptions;

const PER_RECORD: usize = 10;

/// Channels of 16-bit integers at half a µV, 24-bit integers and floats, in records of 0.1 s.
pub fn file(version: &str) -> Files {
    let is_first = version.starts_with('1');
    let mut bytes = vec![0; if is_first { 1024 } else { 1280 }];
    let mut put = |at: usize, field: &[u8]| bytes[at..at + field.len()].copy_from_slice(field);
    put(0, format!("GDF {version}").as_bytes());
    put(236, &((LEN / PER_RECORD) as i64).to_le_bytes());
    put(244, &if version < "2.21" { [1, 10].map(u32::to_le_bytes).concat() } else { 0.1f64.to_le_bytes().into() });
    put(252, &[3]);
    if is_first {
        put(168, b"2020010212000000");
        put(184, &1024i64.to_le_bytes());
    } else {
        put(168, &(737_792u64 << 32 | 1 << 31).to_le_bytes());
        put(184, &[5]);
        put(1024, b"\x01\x05\0\0\0go\0\0");
    }
    for (index, (label, kind, top)) in
        [("Fp1", 3u32, 500.0f64), ("Cz", 279, 1000.0), ("EOG", 16, 1000.0)].into_iter().enumerate()
    {
        let mut put = |at: usize, width: usize, field: &[u8]| put(256 + 3 * at + index * width, field);
        let digital = |x: i64| if is_first { x.to_le_bytes() } else { (x as f64).to_le_bytes() };
        put(0, 16, label.as_bytes());
        if is_first {
            put(96, 8, b"uV")
        } else {
            put(102, 2, &4275u16.to_le_bytes())
        }
        put(104, 8, &(-top).to_le_bytes());
        put(112, 8, &top.to_le_bytes());
        put(120, 8, &digital(-1000));
        put(128, 8, &digital(1000));
        put(216, 4, &(PER_RECORD as u32).to_le_bytes());
        put(220, 4, &kind.to_le_bytes());
    }
    for first in (0..LEN).step_by(PER_RECORD) {
        let values = |channel: usize| (first..first + PER_RECORD).map(move |t| value(channel, t));
        bytes.extend(values(0).flat_map(|x| (x as i16).to_le_bytes()));
        bytes.extend(values(1).flat_map(|x| (x as i32).to_le_bytes().into_iter().take(3)));
        bytes.extend(values(2).flat_map(|x| (x as f32).to_le_bytes()));
    }
    if is_first {
        bytes.extend([1, 100, 0, 0, 3, 0, 0, 0]);
        bytes.extend([11, 16, 21].map(u32::to_le_bytes).concat());
        bytes.extend([769, 0x8000 + 769, 0x7ffe].map(u16::to_le_bytes).concat());
    } else {
        bytes.extend([[3, 2, 0, 0], 100f32.to_le_bytes(), 11u32.to_le_bytes(), 21u32.to_le_bytes()].concat());
        bytes.extend([1, 0x7ffe, 0, 0].map(u16::to_le_bytes).concat());
        bytes.extend([5, 0].map(u32::to_le_bytes).concat());
    }
    vec![("a.gdf".into(), bytes)]
}

fn read(files: &Files) -> Recording {
    checked_with(files, &ReadOptions::default(), [0.5, 1.0, 1.0])
}

#[test]
fn each_version_gives_its_samples_units_date_and_events() {
    for (version, first_event) in [("1.25", "0.10+0.05 769"), ("2.20", "0.10+0.05 go"), ("2.51", "0.10+0.05 go")] {
        let recording = read(&file(version));
        assert_eq!(recording.describe_kinds(), "2 EEG, 1 EOG");
        assert_eq!(recording.channels[0].unit(), "uV");
        assert_eq!(recording.start.unwrap().to_string(), "2020-01-02 12:00:00");
        assert_eq!(annotations(&recording), [first_event, "0.20+0.00 32766"]);
        assert_eq!(gaps(&recording), ["0.20-0.20"]);
    }
}

#[test]
fn a_cut_off_file_keeps_its_whole_records() {
    let mut files = file("2.20");
    files[0].1.pop();
    assert!(read(&files).notes[0].contains("table of events is damaged"));
    files[0].1.truncate(1280 + 3 * 90 + 7);
    let recording = opened_among(&files, &ReadOptions::default()).unwrap();
    assert_eq!(recording.channels[0].len(), 30);
    assert!(recording.notes[0].contains("3 of its 4 records"));
}

#[test]
fn a_claim_beyond_the_file_is_refused() {
    for (at, cause) in [(253, "reads up to 9999"), (185, "cut off"), (256 + 3 * 216 + 3, "no whole record")] {
        let mut files = file("2.20");
        files[0].1[at] = 0x7f;
        assert!(refusal(&files).contains(cause), "{}", refusal(&files));
    }
}
