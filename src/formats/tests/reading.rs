//! Each reader against files of known content.

use super::samples::{self, LEN, foreign, frames, value};
use super::{Files, at, opened_among, opened_with};
use crate::error::Question;
use crate::formats::{Orientation, ReadOptions, SampleType};
use crate::testing::largest_difference;
use crate::{ChannelKind, Error, Recording};

/// Opens the files, and checks that each channel is its [`value`] times its gain.
pub fn checked_with(files: &Files, options: &ReadOptions, gains: [f64; 3]) -> Recording {
    let recording = opened_among(files, options).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(recording.channels.len(), 3);
    for (k, channel) in recording.channels.iter().enumerate() {
        let found: Vec<f64> = channel.values().iter().map(|x| x / gains[k]).collect();
        let expected: Vec<f64> = (0..LEN).map(|t| value(k, t)).collect();
        assert!(channel.rate_hz == 100.0 && largest_difference(&found, &expected) < 1e-4, "{}: {found:?}", files[0].0);
    }
    recording
}

pub fn checked(files: &Files) -> Recording {
    checked_with(files, &ReadOptions::default(), [1.0; 3])
}

pub fn refusal(files: &Files) -> String {
    opened_among(files, &at(100.0)).unwrap_err().to_string()
}

fn question(files: &Files, options: &ReadOptions) -> Question {
    match opened_among(files, options) {
        Err(Error::MissingOption { question, .. }) => question,
        other => panic!("{other:?}"),
    }
}

/// Each as "onset+duration text".
pub fn annotations(recording: &Recording) -> Vec<String> {
    let line = |a: &crate::Annotation| format!("{:.2}+{:.2} {}", a.onset_s, a.duration_s.unwrap_or(0.0), a.text);
    recording.annotations.iter().map(line).collect()
}

pub fn gaps(recording: &Recording) -> Vec<String> {
    recording.timeline.gaps_s().map(|gap| format!("{:.2}-{:.2}", gap.start, gap.end)).collect()
}

pub fn replaced(mut files: Files, old: &str, new: &str) -> Files {
    let at = files[0].1.windows(old.len()).position(|window| window == old.as_bytes()).unwrap();
    files[0].1.splice(at..at + old.len(), new.bytes());
    files
}

#[test]
fn wfdb_opens_by_any_of_its_files_with_all_annotators() {
    let mut files = samples::wfdb();
    let recording = checked(&files);
    assert_eq!(annotations(&recording), ["0.10+0.00 N", "0.20+0.00 fqrs N", "0.30+0.00 + (AFIB", "50.00+0.00 V"]);
    assert_eq!(
        (recording.origin.files().len(), recording.start.unwrap().to_string()),
        (4, "2020-01-02 03:04:05".into())
    );
    assert!(recording.notes.is_empty() && recording.channels[2].kind == ChannelKind::Eog);
    files.swap(0, 1);
    assert_eq!(checked(&files).origin.format, "WFDB");
    files[0].1[50] ^= 1;
    assert!(opened_among(&files, &ReadOptions::default()).unwrap().notes[0].contains("checksum"));
    assert!(refusal(&files[..1].to_vec()).contains("its .hea file"));
    assert!(refusal(&files[1..].to_vec()).contains("\"wfdb.dat\", which is not in the same folder"));
}

#[test]
fn every_wfdb_packing_gives_its_values_and_its_lowest_is_missing() {
    let (nan, bytes_of) =
        (f64::NAN, |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
    for (format, bytes, expected) in [
        ("8", vec![1, 0xfd, 0x80], [1.0, -2.0, -130.0]),
        ("16", bytes_of(&[1, 0xfffe, 0x8000]), [1.0, -2.0, nan]),
        ("16:1+2", bytes_of(&[9, 9, 1, 0xfffe]), [1.0, -2.0, nan]),
        ("24", vec![1, 0, 0, 0xfe, 0xff, 0xff, 0, 0, 0x80], [1.0, -2.0, nan]),
        ("32", bytes_of(&[1, 0, 0xfffe, 0xffff, 0, 0x8000]), [1.0, -2.0, nan]),
        ("61", vec![0, 1, 0xff, 0xfe, 0x80, 0], [1.0, -2.0, nan]),
        ("80", vec![129, 126, 0], [1.0, -2.0, nan]),
        ("160", bytes_of(&[0x8001, 0x7ffe, 0]), [1.0, -2.0, nan]),
        ("212", vec![1, 0xf0, 0xfe, 0, 8], [1.0, -2.0, nan]),
        ("310", bytes_of(&[3 << 11 | 1 << 1, 1 << 11 | 0x3fe << 1]), [1.0, -2.0, 35.0]),
        ("311", u32::to_le_bytes(1 | 0x3fe << 10 | 0x200 << 20).into(), [1.0, -2.0, nan]),
    ] {
        let files = [("a.hea", format!("a 1 100 3\na.dat {format} 1/mV\n").into_bytes()), ("a.dat", bytes)];
        let found = opened_among(&files, &ReadOptions::default()).unwrap().channels[0].values();
        assert_eq!(largest_difference(&found, &expected), 0.0, "{format}: {found:?}");
    }
}

#[test]
fn brainvision_is_read_in_each_layout() {
    let binary = |format: &str, data| samples::brainvision(&format!("[Binary Infos]\nBinaryFormat={format}"), data);
    checked(&binary("INT_32\nUseBigEndianOrder=YES", frames(|x| (x as i32).to_be_bytes())));
    checked(&samples::brainvision_ascii());
    let mut files = binary("INT_16", frames(|x| (x as i16).to_le_bytes()));
    let recording = checked(&files);
    let facts: Vec<_> =
        recording.channels.iter().map(|c| (c.name(), c.unit(), c.position_m.map(|p| p[0] < 0.0))).collect();
    assert_eq!(facts, [("Fp1", "uV", Some(true)), ("C,z", "mV", Some(false)), ("EOG", "uV", None)]);
    assert_eq!(annotations(&recording), ["0.10+0.05 Stimulus/S  1", "2.10+0.00 a, b"]);
    assert_eq!(gaps(&recording), ["0.20-2.00"]);

    files.iter_mut().for_each(|(name, _)| *name = name.replace("a.", "renamed.").to_uppercase());
    assert!(checked(&files).notes[0].contains("RENAMED.EEG was read in its place"));
    files.pop();
    files.swap(0, 1);
    assert!(checked(&files).notes[1].contains("no annotations"));
}

#[test]
fn eeglab_is_read_nested_with_its_fdt_and_flat_in_hdf5() {
    for files in
        [foreign(&["nested.set", "nested.fdt"]), foreign(&["nested.fdt", "nested.set"]), foreign(&["h5py-v73.set"])]
    {
        let recording = checked(&files);
        assert_eq!(
            (recording.describe_kinds(), recording.channels[0].position_m),
            ("2 EEG, 1 EOG".into(), Some([-0.03, 0.08, 0.0]))
        );
        assert_eq!(annotations(&recording), ["0.10+0.05 go", "0.30+0.00 7"]);
        assert_eq!(gaps(&recording), ["0.20-0.20"]);
    }
}

#[test]
fn fif_from_mne_keeps_long_names_bad_channels_and_the_times_of_annotations() {
    for (name, start) in [("mne-raw.fif", Some("2020-01-02 03:04:07.500")), ("mne-undated-raw.fif", None)] {
        let recording = checked_with(&foreign(&[name]), &ReadOptions::default(), [1e-6; 3]);
        let second = &recording.channels[1];
        assert_eq!((second.name(), second.unit(), second.bad), ("a name: longer than 15", "V", true));
        assert_eq!(annotations(&recording), ["0.10+0.05 go: now", "0.30+0.00 仰臥"]);
        assert_eq!(recording.start.map(|start| start.to_string()).as_deref(), start);
    }
}

#[test]
fn kit_is_scaled_by_its_converter_amplifier_and_sensors() {
    let recording = checked_with(&samples::kit(), &ReadOptions::default(), [1e-15, 1e-6, 1e-3]);
    assert_eq!((recording.describe_kinds(), recording.channels[1].name()), ("1 EEG, 1 MEG, 1 trigger".into(), "Cz"));
    assert_eq!(recording.channels[0].position_m, Some([0.0, 0.1, 0.0]));
}

#[test]
fn xdf_asks_for_the_stream_and_puts_markers_on_its_clock() {
    let Question::Stream(choices) = question(&samples::xdf(), &ReadOptions::default()) else { panic!() };
    assert_eq!(choices[1], ("Spare".into(), "3 channels at 100 Hz, 0.4 s".into()));
    let recording = checked_with(&samples::xdf(), &ReadOptions { stream: Some("amp".into()), ..at(100.0) }, [1.0; 3]);
    assert_eq!((gaps(&recording), annotations(&recording)), (vec!["0.20-2.20".into()], vec!["2.30+0.00 go".into()]));
    assert_eq!((recording.channels[0].name(), recording.channels[0].unit()), ("Fp1", "uV"));
}

#[test]
fn matlab_asks_for_the_variable_and_finds_what_lies_beside_it() {
    checked(&foreign(&["scipy-v4.mat"]));
    let files = foreign(&["scipy-v7.mat"]);
    let choices = vec![("noise".into(), "20 × 21".into()), ("session.eeg".into(), "40 × 3".into())];
    assert_eq!(question(&files, &ReadOptions::default()), Question::Variable(choices));
    let variable = |name: &str| ReadOptions { variable: Some(name.into()), ..ReadOptions::default() };
    let recording = checked_with(&files, &variable("session.eeg"), [1.0; 3]);
    assert_eq!((recording.channels[1].name(), recording.channels[1].unit()), ("Cz", "uV"));
    assert_eq!(question(&files, &variable("noise")), Question::Orientation);
    let oriented = ReadOptions { channels_in: Some(Orientation::Rows), ..variable("noise") };
    assert!(matches!(opened_among(&files, &oriented), Err(Error::MissingRate { .. })));
}

#[test]
fn numpy_needs_a_rate_and_may_hold_epochs() {
    let files = foreign(&["numpy.npy"]);
    assert!(matches!(opened_among(&files, &ReadOptions::default()), Err(Error::MissingRate { .. })));
    let recording = checked_with(&files, &ReadOptions { unit: Some("pT".into()), ..at(100.0) }, [1.0; 3]);
    assert_eq!(recording.describe_kinds(), "3 MCG");
    let in_rows = ReadOptions { channels_in: Some(Orientation::Rows), ..at(100.0) };
    assert_eq!(gaps(&checked_with(&foreign(&["numpy-epochs.npy"]), &in_rows, [1.0; 3])), ["0.20-0.20"]);
    assert!(refusal(&replaced(files, ">i4", "|O8")).contains("save plain numbers"));
}

#[test]
fn raw_binary_is_read_as_stated_and_a_count_that_does_not_fit_is_refused() {
    let stated = |kind, count| ReadOptions { sample_type: Some(kind), channel_count: Some(count), ..at(100.0) };
    let file = |bytes| vec![("a.bin".to_owned(), bytes)];
    let wide = file([vec![0; 5], frames(|x| *(-x as i32).to_be_bytes().last_chunk::<3>().unwrap())].concat());
    let options = ReadOptions { big_endian: true, skip_bytes: 5, gain: Some(0.5), ..stated(SampleType::Int24, 3) };
    checked_with(&wide, &options, [-0.5; 3]);
    let in_rows = file((0..3 * LEN).flat_map(|k| value(k / LEN, k % LEN).to_le_bytes()).collect());
    let options = ReadOptions { channels_in: Some(Orientation::Rows), ..stated(SampleType::Float64, 3) };
    checked_with(&in_rows, &options, [1.0; 3]);
    assert_eq!(question(&in_rows, &at(100.0)), Question::Layout);
    let misfit = opened_with(&in_rows[0].1, "bin", &stated(SampleType::Float64, 7)).unwrap_err();
    assert!(misfit.to_string().contains("do not divide into 7 channels"));
}

#[test]
fn a_claim_beyond_the_file_or_the_limits_is_refused_before_it_is_allocated() {
    let nested = |depth| (0..depth).fold(b"<info/>".to_vec(), |inner, _| [&b"<a>"[..], &inner, b"</a>"].concat());
    let mut kit = samples::kit();
    kit[0].1[512 + 268 + 2] = 0x7f;
    let mut hdf5 = foreign(&["h5py-v73.set"]);
    // The top byte of a chunk's length.
    hdf5[0].1[5779] = 0x7f;
    for (files, cause) in [
        (hdf5, "chunks claim more"),
        (replaced(foreign(&["numpy.npy"]), "(3, 40), }          ", "(3, 400000000000), }"), "cannot hold an array"),
        (replaced(samples::wfdb(), "wfdb 3", "wfdb 3000000"), "reads up to 9999"),
        (replaced(samples::brainvision_ascii(), "Channels=3", "Channels=1e9"), "reads up to 9999"),
        (replaced(foreign(&["scipy-v4.mat"]), "(\0\0\0", "(\0\0\x7f"), "cut off"),
        (kit, "reads up to 9999"),
        (vec![("a.xdf".into(), [b"XDF:".to_vec(), samples::xdf_chunk(2, 1, &nested(5000))].concat())], "nested"),
    ] {
        assert!(refusal(&files).contains(cause), "{}", refusal(&files));
    }
    let long = opened_among(&replaced(samples::wfdb(), "100 40", "100 40000000000000"), &ReadOptions::default());
    assert!(long.unwrap().notes[0].contains("40 of its 40000000000000"));
}

#[test]
fn content_outranks_the_name() {
    for files in [foreign(&["mne-raw.fif"]), foreign(&["h5py-v73.set"]), samples::kit(), samples::wfdb()] {
        let (mut renamed, format) = (files.clone(), opened_among(&files, &at(100.0)).unwrap().origin.format);
        renamed[0].0 = "wfdb.CSV".into();
        assert_eq!(opened_among(&renamed, &at(100.0)).unwrap().origin.format, format);
    }
}
