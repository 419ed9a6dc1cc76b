//! An export says inside itself that it was cleaned, and of what.

use std::fs;

use demix::{Decomposition, Demo, FitSettings, Progress, Rejection};
use serde_json::json;

use crate::Scratch;

const FIRST: &str = "Cleaned by Demix of: component 1.";

impl Scratch {
    fn holds(&self, name: &str, text: &str) -> bool {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).contains(text)
    }
}

fn with_eeg(name: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.json(&format!("simulate eeg --seconds 10 -o {name}"));
    scratch
}

#[test]
fn every_format_with_a_place_says_it_and_only_after_a_cleaning() {
    let scratch = with_eeg("in.edf");
    for format in ["edf", "bdf", "vhdr", "fif", "set", "mat", "wav"] {
        scratch.json(&format!("clean in.edf -o out.{format} --method pca --reject 1"));
        assert!(scratch.holds(&format!("out.{format}"), FIRST), "{format}");
        assert_eq!(scratch.values(&format!("out.{format}"))[0].len(), scratch.values("in.edf")[0].len());
        scratch.json(&format!("clean in.edf -o same.{format} --method pca --reject none --highpass 1"));
        assert!(!scratch.holds(&format!("same.{format}"), "Cleaned"), "{format}");
    }
    scratch.json("clean in.edf -o leads.edf --method pca --reject 1 --montage longitudinal --save-ica before.set");
    assert!(scratch.holds("leads.edf", FIRST) && !scratch.holds("before.set", "Cleaned"));
}

#[test]
fn it_is_read_again_and_survives_conversions_and_a_second_cleaning() {
    let scratch = with_eeg("in.edf");
    scratch.json("clean in.edf -o 0.edf --method pca --reject 1");
    for pair in ["0.edf", "1.fif", "2.fif", "3.set", "4.set", "5.vhdr", "6.bdf"].windows(2) {
        scratch.json(&format!("convert {} -o {}", pair[0], pair[1]));
        assert_eq!(scratch.json(&format!("info {}", pair[1]))["cleanings"], json!([FIRST]), "{}", pair[1]);
    }
    assert!(scratch.run("info 6.bdf").out.contains(FIRST));
    for input in ["0.edf", "2.fif", "4.set"] {
        scratch.json(&format!("clean {input} -o again-{input} --method pca --reject 2 --highpass 1"));
        let said = &scratch.json(&format!("info again-{input}"))["cleanings"];
        assert_eq!(*said, json!([FIRST, "Cleaned by Demix of: component 2."]), "{input}");
    }
    assert!(scratch.holds("again-0.edf", "HP:1Hz Cleaned"));
}

#[test]
fn a_full_edf_field_keeps_what_it_held_and_the_export_warns() {
    let scratch = with_eeg("in.edf");
    let mut bytes = fs::read(scratch.path("in.edf")).unwrap();
    let signals: usize = String::from_utf8_lossy(&bytes[252..256]).trim().parse().unwrap();
    let [long, full] = ["y".repeat(60), "x".repeat(75)];
    bytes[256 + 136 * signals..][..160].copy_from_slice(format!("{long:80}{full:80}").as_bytes());
    fs::write(scratch.path("in.edf"), bytes).unwrap();
    let warnings = &scratch.json("clean in.edf -o out.edf --method pca --reject 1")["warnings"];
    assert!(warnings.to_string().contains("too little room"), "{warnings}");
    assert!(scratch.holds("out.edf", &format!("{long} Cleaned by Demix.  {full}     {FIRST}")));
}

#[test]
fn an_anonymous_export_says_it_without_labels() {
    let scratch = with_eeg("plain.csv");
    let table = fs::read_to_string(scratch.path("plain.csv")).unwrap().replacen("AF3", "Quill", 1);
    fs::write(scratch.path("in.csv"), table).unwrap();
    scratch.json("emd in.csv --channel Quill --remove 1 --cleaned named.fif");
    assert!(scratch.json("info named.fif")["cleanings"].to_string().contains("Quill"));
    scratch.json("clean named.fif.demix -o direct.fif --anonymise");
    assert!(scratch.holds("direct.fif", "Cleaned by Demix of") && !scratch.holds("direct.fif", "Quill"));
    // Here only the note still has the label.
    scratch.json("convert named.fif -o fewer.edf --keep Cz");
    scratch.json("convert fewer.edf -o later.fif --anonymise");
    assert!(scratch.holds("later.fif", "Cleaned by Demix.") && !scratch.holds("later.fif", "Quill"));
}

#[test]
fn what_the_library_cleans_says_it() {
    let (scratch, progress) = (Scratch::new(), Progress::default());
    let recording = Demo::Eeg.simulate(1).recording;
    let fit = Decomposition::fit(&recording, &FitSettings::default(), &progress).unwrap();
    fit.clean(&Rejection::of([1])).unwrap().save(scratch.path("one.edf"), &progress).unwrap();
    recording.remove_artifacts(&progress).unwrap().recording.save(scratch.path("all.fif"), &progress).unwrap();
    assert!(scratch.holds("one.edf", FIRST) && scratch.holds("all.fif", "Cleaned by Demix of: "));
}
