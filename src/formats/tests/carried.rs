//! What Demix did not change comes out of an export as it went in, or the export says that it is lost.

use std::sync::Arc;

use super::reading::{annotations, gaps};
use super::samples::{self, foreign, frames};
use super::{Files, at, opened, opened_among, sample, written, written_files};
use crate::formats::assemble::{broken_at, cut_into_epochs};
use crate::formats::mat::write::Unnamed;
use crate::recording::{AnnotationDetails, Channel, EeglabDetails};
use crate::testing::recording;
use crate::{Annotation, Filter, Progress, Recording, Step};

fn read(files: &Files) -> Recording {
    opened_among(files, &at(100.0)).unwrap()
}

pub fn through(recording: &Recording, extension: &str) -> Recording {
    read(&written_files(recording, extension).0)
}

pub fn after(recording: &Recording, steps: &[Step]) -> Recording {
    recording.preprocess(steps, &Progress::default()).unwrap()
}

pub fn holds(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

/// MNE's file with a block for the subject, and a tag that nobody knows, at the start of its info.
fn fif_with_subject() -> Recording {
    let tag = |kind: i32, data_type: i32, bytes: &[u8]| {
        [&[kind, data_type, bytes.len() as i32, 0].map(i32::to_be_bytes).concat(), bytes].concat()
    };
    let edge = |kind: i32, block: i32| tag(kind, 3, &block.to_be_bytes());
    let mut files = foreign(&["mne-raw.fif"]);
    let info = files[0].1.windows(20).position(|window| window == edge(104, 101)).unwrap() + 20;
    files[0]
        .1
        .splice(info..info, [edge(104, 106), tag(403, 10, b"Surname"), edge(105, 106), tag(9999, 10, b"odd")].concat());
    read(&files)
}

#[test]
fn fif_keeps_tags_that_demix_does_not_know_but_not_when_anonymous() {
    let original = fif_with_subject();
    let bytes = written(&original, "fif").0;
    assert!(holds(&bytes, "Surname"));
    assert!(holds(&bytes, "odd"));
    assert_eq!(written(&opened(&bytes, "fif").unwrap(), "fif").0, bytes);
    assert!(!holds(&written(&original.anonymised(), "fif").0, "Surname"));
    assert!(written(&original, "edf").1[0].contains("details of the acquisition"));
}

#[test]
fn fif_keeps_its_count_of_samples_and_states_the_filters() {
    let original = fif_with_subject();
    let first_s = original.origin.fif.as_ref().unwrap().first_s;
    let steps = [Step::Crop(0.05, 1.0), Step::Filter(Filter::HighPass(2.0)), Step::Filter(Filter::LowPass(30.0))];
    let back = through(&after(&original, &steps), "fif");
    let details = back.origin.fif.as_ref().unwrap();
    assert!(first_s > 0.0);
    assert!((details.first_s - first_s - 0.05).abs() < 1e-9);
    assert_eq!([details.highpass_hz, details.lowpass_hz], [Some(2.0), Some(30.0)]);
    assert_eq!(annotations(&back), ["0.05+0.05 go: now", "0.25+0.00 仰臥"]);
    assert_eq!(back.start.unwrap().to_string(), "2020-01-02 03:04:07.550");
}

#[test]
fn fif_keeps_the_stand_in_for_a_long_name_to_the_last_space() {
    let mut original = through(&recording(&["C3 referential lead", "Cz"], 100.0, 9, |_, t| t), "fif");
    let details = Arc::make_mut(original.origin.fif.as_mut().unwrap());
    details.channels[0].1[80..95].copy_from_slice(b"C3 referential ");
    original.channels.iter_mut().for_each(|channel| channel.bad = true);
    let bytes = written(&original, "fif").0;
    assert!(holds(&bytes, "C3 referential \0"));
    assert!(opened(&bytes, "fif").unwrap().channels[0].bad);
}

#[test]
fn fif_positions_far_from_the_origin_stay_in_metres() {
    let sensor = Channel::new("S1", "T", 100.0, vec![1e-12, 2e-12]).with_position([0.0, 0.0, 0.5]);
    let back = through(&Recording { channels: vec![sensor], ..Recording::default() }, "fif");
    assert_eq!(back.channels[0].position_m, Some([0.0, 0.0, 0.5]));
}

#[test]
fn markers_keep_their_type_and_annotations_their_channel() {
    let marks = ["Time 0,,3,1,0", "Pulse Artifact,R,5,1,0", "Bad Interval,Userdefined,7,5,3"];
    let mut files = samples::brainvision("[Binary Infos]\nBinaryFormat=INT_16", frames(|x| (x as i16).to_le_bytes()));
    let entries: String = (1..).zip(marks).map(|(number, mark)| format!("Mk{number}={mark}\n")).collect();
    files[2].1 = format!("[Marker Infos]\n{entries}").into();
    let original = read(&files);
    let again = written_files(&original, "vhdr").0;
    assert!(marks.iter().all(|mark| holds(&again[2].1, mark)));
    assert_eq!(through(&original, "fif").annotations[2].channels(), ["EOG"]);
    assert!(written(&original, "edf").1[0].contains("the channels of 1 annotation"));
}

#[test]
fn repeated_labels_are_made_unique() {
    let (files, warnings) = written_files(&recording(&["T8-P8", "Cz", "T8-P8"], 100.0, 9, |_, t| t), "vhdr");
    assert_eq!(read(&files).names(0..3), "T8-P8, Cz, T8-P8~2");
    assert!(warnings[0].contains("T8-P8 as T8-P8~2"));
}

#[test]
fn biosemi_codes_reach_fif_and_eeglab_without_the_state_of_the_amplifier() {
    let codes = [0.0, 255.0, 0.0, 65_533.0];
    let mut original = recording(&["Cz"], 100.0, 4, |_, t| t);
    original.channels.push(Channel::new("Status", "", 100.0, codes.map(|code| code - 6_553_600.0).to_vec()));
    let bdf = through(&original, "bdf");
    for extension in ["fif", "set"] {
        assert_eq!(through(&through(&bdf, extension), extension).channels[1].values(), codes, "{extension}");
    }
}

#[test]
fn eeglab_keeps_epochs_fields_and_the_lengths_of_cuts() {
    let field = |name: &str, text: &str| vec![(name.to_owned(), Unnamed::text(text).named(""))];
    let mut epoched = recording(&["Cz", "Pz"], 100.0, 60, |k, t| k as f64 + t);
    cut_into_epochs(&mut epoched, 20);
    let details = AnnotationDetails { fields: field("response", "left hand"), ..AnnotationDetails::default() };
    epoched.annotate([Annotation::new(0.25, None, "cue").with_details(details)]);
    epoched.origin.format = "EEGLAB".into();
    let details =
        EeglabDetails { fields: field("subject", "Surname"), epoch_s: Some((-0.05, 0.2)), ..Default::default() };
    epoched.origin.eeglab = Some(Arc::new(details));

    let back = through(&after(&through(&epoched, "set"), &[Step::Resample(50.0)]), "set");
    assert_eq!(back.origin.eeglab.as_ref().unwrap().epoch_s, Some((-0.05, 0.2)));
    assert_eq!(annotations(&back), ["0.25+0.00 cue"]);
    for text in ["left hand", "Surname"] {
        assert!(holds(&written(&back, "set").0, text));
        assert!(!holds(&written(&back.anonymised(), "set").0, text));
    }
    assert!(written(&after(&back, &[Step::Crop(0.1, 1.0)]), "set").1[0].contains("no longer whole"));

    let mut paused = recording(&["Cz"], 100.0, 60, |_, t| t);
    paused.timeline = broken_at([(30, 2.5)], 100.0, 60);
    let twice = through(&through(&paused, "set"), "set");
    assert_eq!(twice.origin.eeglab.unwrap().boundaries_s, [(0.3, 2.5)]);
}

#[test]
fn only_a_gap_in_time_makes_an_edf_discontinuous() {
    for (pause_s, format, gap) in [(0.0, "EDF+C", "1.37-1.37"), (2.0, "EDF+D", "1.37-3.37")] {
        let original = Recording { timeline: broken_at([(137, pause_s)], 100.0, 300), ..sample() };
        let (bytes, warnings) = written(&original, "edf");
        let back = opened(&bytes, "edf").unwrap();
        assert_eq!(back.origin.format, format);
        assert_eq!(gaps(&back), [gap]);
        assert_eq!(back.annotations, original.annotations);
        assert_eq!(warnings.iter().any(|warning| warning.contains("some viewers")), pause_s > 0.0);
    }
}

#[test]
fn an_edf_header_follows_edf_plus_whatever_its_date_and_patient() {
    let mut old = through(&sample(), "edf");
    old.start = "1980-05-06T10:00:00".parse().ok();
    old.origin.header.as_mut().unwrap().patient = "Subject 12".into();
    let (bytes, warnings) = written(&old, "edf");
    assert!(bytes[8..].starts_with(b"X X X X Subject 12 "));
    assert!(bytes[88..].starts_with(b"Startdate X "));
    assert!(warnings[0].contains("1980-05-06"));
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions_and_its_group() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.edf");
    std::fs::write(&path, "old").unwrap();
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o666)).unwrap();
    // Only a privileged user, or a member, can give it that group.
    _ = chown(&path, None, Some(4321));
    let group = path.metadata().unwrap().gid();
    sample().save(&path, &Progress::default()).unwrap();
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o666);
    assert_eq!(path.metadata().unwrap().gid(), group);
}
