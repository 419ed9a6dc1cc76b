//! What each writer keeps, and that no export harms a file that is there.

use std::fs;

use super::{at, files_in, opened_among, sample, samples, written_files};
use crate::formats::Format;
use crate::recording::{Channel, Segment, Timeline};
use crate::testing::largest_difference;
use crate::{Annotation, ChannelKind, Progress, Recording};

/// Magnetic and electric channels, one bad and one with a missing sample, a trigger, a gap and a start.
fn rich() -> Recording {
    let mut rich = sample();
    let mut field: Vec<f64> = rich.channels[0].values();
    field[7] = f64::NAN;
    rich.channels[1].bad = true;
    rich.channels.push(Channel {
        position_m: Some([0.03, -0.06, 0.01]),
        ..Channel::new("胸, sensor: far left", "pT", 100.0, field)
    });
    rich.channels.push(Channel::new("STI", "", 100.0, (0..300).map(|t| f64::from(t / 100)).collect::<Vec<_>>()));
    rich.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 2.0, clock_s: 12.0 }]);
    rich.annotate([Annotation::new(12.5, Some(0.25), "BAD_a, b: c")]);
    Recording { start: "2020-01-02T03:04:05.250".parse().ok(), ..rich }
}

#[test]
fn each_format_keeps_what_it_can_and_warns_of_the_rest() {
    let rich = rich();
    for (extension, keeps_gaps, keeps_bad, keeps_start) in [
        ("mat", true, true, true),
        ("vhdr", true, false, true),
        ("fif", false, true, true),
        ("set", false, true, false),
    ] {
        let (files, warnings) = written_files(&rich, extension);
        let back = opened_among(&files, &at(100.0)).unwrap();
        for (a, b) in rich.channels.iter().zip(&back.channels) {
            let scaled: Vec<f64> = b.values().iter().map(|x| x * b.unit.factor() / a.unit.factor()).collect();
            assert!(largest_difference(&a.values(), &scaled) < 1e-5, "{extension} {}", a.name);
            assert_eq!((a.name(), a.unit.base(), a.kind, a.bad && keeps_bad), (b.name(), b.unit.base(), b.kind, b.bad));
            let [here, there] = [a, b].map(|channel| channel.position_m.unwrap_or_default());
            assert!(largest_difference(&here, &there) < 1e-6, "{extension} {}", a.name);
        }
        let times = |recording: &Recording| -> Vec<f64> {
            let ends = recording.annotations.iter().flat_map(|annotation| [annotation.onset_s, annotation.end_s()]);
            ends.map(|time_s| recording.timeline.stored_s(time_s)).collect()
        };
        assert!(largest_difference(&times(&rich), &times(&back)) < 1e-9, "{extension}");
        assert!(rich.annotations.iter().zip(&*back.annotations).all(|(a, b)| a.text == b.text), "{extension}");
        assert_eq!(back.timeline.ranges(100.0, 300), [0..200, 200..300]);
        assert_eq!(
            (back.timeline == rich.timeline, back.start == rich.start),
            (keeps_gaps, keeps_start),
            "{extension}"
        );
        assert_eq!(
            warnings.len(),
            [keeps_gaps, keeps_bad, keeps_start, extension != "set"].iter().filter(|kept| !**kept).count(),
            "{warnings:?}"
        );
    }
    assert_eq!(rich.channels[3].kind, ChannelKind::Mcg);
}

#[test]
fn no_file_of_a_recording_is_replaced_nor_a_stranger_with_the_name_of_a_part() {
    let folder = tempfile::tempdir().unwrap();
    let files = samples::brainvision_ascii();
    for (name, bytes) in files.iter().zip(["other.vhdr", "a.eeg", "a.vmrk"]).map(|(file, name)| (name, &file.1)) {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let input = Recording::open(folder.path().join("other.vhdr"), &at(100.0), &Progress::default()).unwrap();
    let refusal = |recording: &Recording| {
        recording.save(folder.path().join("a.vhdr"), &Progress::default()).unwrap_err().to_string()
    };
    assert!(
        refusal(&input).contains("never overwrites") && refusal(&sample()).contains("a.eeg, which is not part of it")
    );
    assert_eq!(files_in(folder.path()), ["a.eeg", "a.vmrk", "other.vhdr"]);
}

#[test]
fn an_export_in_several_files_is_the_old_or_the_new_wherever_it_stops() {
    let (old, new, progress) = (sample(), rich(), Progress::default());
    let outline =
        |recording: &Recording| (recording.channels.len(), recording.channels[0].len(), recording.annotations.len());
    for steps in 0..=4 {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.vhdr");
        old.save(&path, &progress).unwrap();
        Format::BrainVision
            .write(&new, &path, &progress.guard(), &mut Vec::new(), &progress)
            .unwrap()
            .commit_first(steps)
            .unwrap();
        let found = Recording::open(&path, &at(100.0), &progress).unwrap();
        assert_eq!((outline(&found), found.notes.len()), (outline(if steps == 0 { &old } else { &new }), 0), "{steps}");
        assert_eq!(files_in(folder.path()).len() == 3, steps == 0 || steps == 4);
    }
}
