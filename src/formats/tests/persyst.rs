use super::reading::{annotations, checked_with, gaps, refusal, replaced};
use super::samples::frames;
use super::{Files, at, opened_among};
use crate::formats::{ReadOptions, SampleType};

/// It starts just before midnight and pauses over it.
pub fn files() -> Files {
    let layout = "[FileInfo]\r\nFile=C:\\EEG\\a.dat\r\nFileType=Interleaved\r\nSamplingRate=100\r\nHeaderLength=0\r\n\
        Calibration=0.5\r\nWaveformCount=3\r\nDataType=0\r\n[Patient]\r\nFirst=Test\r\nLast=Patient\r\nID=4711\r\n\
        BirthDate=03/02/1964\r\nTestDate=01/02/2020\r\nTestTime=23:59:59\r\n[ChannelMap]\r\nEKG=3\r\nFp1-Ref=1\r\n\
        Cz-Ref=2\r\n[SampleTimes]\r\n0=86399.25\r\n10=86399.351\r\n20=1.25\r\n[Comments]\r\n\
        0.10,0.05,0,65543,jerk, left arm\r\n0.30,0,0,65543,awake\r\nbroken\r\n";
    vec![("a.lay".into(), layout.into()), ("a.dat".into(), frames(|x| (x as i16).to_le_bytes()))]
}

#[test]
fn it_opens_by_either_file_with_its_gaps_comments_and_patient() {
    let mut files = files();
    for _ in 0..2 {
        let recording = checked_with(&files, &ReadOptions::default(), [0.5; 3]);
        assert_eq!(recording.names(0..3), "Fp1-Ref, Cz-Ref, EKG");
        assert_eq!(recording.describe_kinds(), "2 EEG, 1 ECG");
        assert_eq!(gaps(&recording), ["0.20-2.00"]);
        assert_eq!(annotations(&recording), ["0.10+0.05 jerk, left arm", "2.10+0.00 awake"]);
        assert_eq!(recording.start.unwrap().to_string(), "2020-01-02 23:59:59.250");
        assert_eq!(recording.origin.patient.describe(), "Test Patient, ID 4711, born 1964-03-02");
        assert_eq!(recording.notes, ["Skipped as unreadable: 1 comment."]);
        files.reverse();
    }
}

#[test]
fn wide_samples_may_follow_a_header() {
    let mut files = replaced(replaced(files(), "DataType=0", "DataType=7"), "HeaderLength=0", "HeaderLength=6");
    files[1].1 = [vec![9; 6], frames(|x| (x as i32).to_le_bytes())].concat();
    checked_with(&files, &ReadOptions::default(), [0.5; 3]);
}

#[test]
fn a_stated_layout_still_opens_the_samples_as_raw_binary() {
    let files: Files = files().into_iter().rev().collect();
    let options = ReadOptions { sample_type: Some(SampleType::Int16), channel_count: Some(3), ..at(100.0) };
    assert!(opened_among(&files, &options).unwrap().annotations.is_empty());
}

#[test]
fn a_refusal_names_its_cause() {
    assert!(refusal(&files()[..1].to_vec()).contains("a.dat\", which is not in the same folder"));
    for (old, new, cause) in [
        ("Interleaved", "XLTEK", "of the type XLTEK"),
        ("DataType=0", "DataType=3", "DataType 3"),
        ("Rate=100", "Rate=fast", "SamplingRate is \"fast\""),
        ("Count=3", "Count=10000", "up to 9999"),
    ] {
        assert!(refusal(&replaced(files(), old, new)).contains(cause), "{cause}");
    }
}
