//! Annotations from other files, and the steps that go by events.

use std::fs;

use super::{Scratch, open};

fn annotations(scratch: &Scratch, name: &str) -> Vec<(f64, Option<f64>, String)> {
    let recording = open(&scratch.path(name));
    let stages = recording.annotations().iter().filter(|own| own.text.starts_with(['N', 'W']));
    stages.map(|own| (own.onset_s, own.duration_s, own.text.clone())).collect()
}

/// It starts on 2 January 2020 at 22:00.
fn with_night() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("simulate eeg --seconds 20 -o night.edf");
    let mut bytes = fs::read(scratch.path("night.edf")).unwrap();
    bytes[88..168].copy_from_slice(format!("{:80}", "Startdate 02-JAN-2020 X X X").as_bytes());
    bytes[168..184].copy_from_slice(b"02.01.2022.00.00");
    fs::write(scratch.path("night.edf"), bytes).unwrap();
    scratch
}

#[test]
fn a_hypnogram_is_placed_by_its_own_start_and_stays_in_the_record() {
    let scratch = with_night();
    let stages = "# orig_time : 2020-01-02 21:59:00\n# onset, duration, description\n0,30,W\n30,35,N1\n65,5,N2\n";
    fs::write(scratch.path("stages.txt"), stages).unwrap();
    let done = scratch.json("clean night.edf --annotations stages.txt --reject none -o out.edf");
    assert!(done["warnings"].to_string().contains("not added: 1 annotation"));
    let expected = [(0.0, Some(5.0), "N1".to_owned()), (5.0, Some(5.0), "N2".to_owned())];
    assert_eq!(annotations(&scratch, "out.edf"), expected);
    scratch.json("clean out.edf.demix --annotations out.edf -o again.edf");
    assert_eq!(annotations(&scratch, "again.edf"), expected);

    scratch.json("convert out.edf -o stages-annot.fif");
    scratch.json("convert night.edf --annotations stages-annot.fif -o third.edf");
    assert_eq!(annotations(&scratch, "third.edf"), expected);

    fs::write(scratch.path("stages.txt"), stages.replace("01-02", "01-05")).unwrap();
    assert!(scratch.run("convert night.edf --annotations stages.txt -o no.edf").err.contains("2020-01-05"));
}

#[test]
fn pulses_that_only_the_user_has_marked_are_bridged_and_marked_once() {
    let scratch = with_night();
    scratch.json("convert night.edf --annotate 2,2.5,Needle --bridge Needle,0,0.5 -o out.bdf");
    assert_eq!(annotations(&scratch, "out.bdf").len(), 1);
    let line = &scratch.values("out.bdf")[0][512..=640];
    assert!((line[64] - line[0].midpoint(line[128])).abs() < 0.01);
}

#[test]
fn a_bad_span_outside_the_recording_is_pointed_out() {
    assert!(with_night().run("convert night.edf --bad-span 5000,7000 -o out.edf").err.contains("lies outside"));
}
