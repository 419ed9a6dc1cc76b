//! Saved analyses, the record beside an export, and batches.

use std::fs;

use crate::command_line::with_eeg;

const CLEAN: &str = "clean eeg.edf -o first.edf --notch 50 --bad-channels cz --interpolate --bad-span 3,4 \
                     --annotate 5,6,cough --method picard --components 10 --reject 1 --reject-within 2,8,9";

#[test]
fn the_record_of_an_export_repeats_it_even_after_the_recording_has_moved() {
    let scratch = with_eeg();
    scratch.json(CLEAN);
    let is_same = |name: &str| fs::read(scratch.path(name)).unwrap() == fs::read(scratch.path("first.edf")).unwrap();
    scratch.json("clean first.edf.demix -o second.edf");
    assert!(is_same("second.edf"));
    assert!(scratch.run("info second.edf").out.contains("cough"));

    fs::rename(scratch.path("eeg.edf"), scratch.path("moved.edf")).unwrap();
    assert!(scratch.run("clean first.edf.demix -o third.edf").err.contains("--recording"));
    scratch.json("clean first.edf.demix -o third.edf --recording moved.edf");
    assert!(is_same("third.edf"));
    assert!(scratch.run("clean first.edf.demix -o out.edf --recording first.edf").err.contains("has changed"));
}

#[test]
fn a_damaged_or_newer_analysis_is_refused_with_its_cause() {
    let scratch = with_eeg();
    scratch.json(CLEAN);
    let text = fs::read_to_string(scratch.path("first.edf.demix")).unwrap();
    for (changed, cause) in [
        (text[..text.len() / 2].to_owned(), "damaged"),
        (text.replace("\"version\": 3", "\"version\": 99"), "update Demix"),
        (text.replace("\"shares\": [", "\"shares\": [0.1,"), "do not suit"),
    ] {
        fs::write(scratch.path("bad.demix"), changed).unwrap();
        let ended = scratch.run("clean bad.demix -o out.edf");
        assert!(ended.code == 1, "{}", ended.err);
        assert!(ended.err.contains(cause), "{}", ended.err);
    }
}

#[test]
fn outside_a_rejected_span_an_edf_keeps_its_very_samples() {
    let scratch = with_eeg();
    scratch.json("clean eeg.edf -o out.edf --reject-within 1,1,3");
    let [before, after] = ["eeg.edf", "out.edf"].map(|name| scratch.values(name).remove(0));
    assert!(before[256..768] != after[256..768]);
    assert!(before[..256] == after[..256]);
    assert!(before[768..] == after[768..]);
}

#[test]
fn an_anonymous_export_names_neither_the_patient_nor_the_file() {
    let scratch = with_eeg();
    let mut bytes = fs::read(scratch.path("eeg.edf")).unwrap();
    bytes[8..32].copy_from_slice(b"X F 02-MAY-1951 Jane_Doe");
    bytes[168..184].copy_from_slice(b"24.12.0909.30.00");
    fs::write(scratch.path("Doe.edf"), bytes).unwrap();
    scratch.json("clean Doe.edf -o out.edf --reject none --anonymise");
    for name in ["out.edf", "out.edf.demix"] {
        let text = String::from_utf8_lossy(&fs::read(scratch.path(name)).unwrap()).into_owned();
        assert!(["Doe", "1951 ", "24.12.09"].iter().all(|detail| !text.contains(detail)), "{name}");
    }
}

#[test]
fn a_batch_uses_saved_settings_goes_past_a_bad_file_and_ends_with_a_summary() {
    let scratch = with_eeg();
    scratch.json("clean eeg.edf -o first.edf --resample 128 --components 12 --reject none");
    fs::create_dir(scratch.path("study")).unwrap();
    fs::write(scratch.path("study/=b.edf"), "").unwrap();
    for (name, seed) in [("a", 2), ("c", 3)] {
        scratch.json(&format!("simulate eeg -o study/{name}.edf --seed {seed}"));
    }
    let ended = scratch.run("clean study -o done --settings first.edf.demix --reject auto");
    assert!(ended.code == 1);
    assert!(ended.err.contains("1 of 3 files"));
    assert!(ended.out.contains("the file is empty"));
    let summary = fs::read_to_string(scratch.path("done/summary.csv")).unwrap();
    assert!(summary.contains("\n'=b.edf,failed"));
    assert!(summary.matches("cleaned,").count() == 2);
    assert!(scratch.json("clean done/c-clean.edf.demix -o again.edf")["rejected"].is_array());
    assert!(fs::read_to_string(scratch.path("done/c-clean.edf.demix")).unwrap().contains("\"components\": 12"));
    assert_eq!(scratch.values("done/c-clean.edf")[0].len(), 60 * 128);

    scratch.json("clean study/c.edf -o alone/ --settings first.edf.demix --reject auto");
    assert_eq!(scratch.values("alone/c-clean.edf"), scratch.values("done/c-clean.edf"));
    assert_eq!(scratch.run("clean study -o done --reject 1").code, 2);
}

#[test]
fn a_single_channel_is_cleaned_in_a_batch_as_it_is_alone() {
    let scratch = crate::Scratch::new();
    scratch.json("simulate eeg -o eeg.edf --seconds 10");
    scratch.json("convert eeg.edf -o one.edf --keep Cz");
    scratch.json("clean one.edf -o alone.edf --remove-imfs 0,0.6");
    scratch.json("clean one.edf -o done/ --remove-imfs 0,0.6");
    assert_eq!(scratch.values("done/one-clean.edf"), scratch.values("alone.edf"));
    assert_ne!(scratch.values("alone.edf"), scratch.values("one.edf"));
}
