//! Groups of events, the user's word on them, and the record that stores it.

use demix::{ArtifactKind, CleanSettings, Cleaner, Decision, Demo, Error, Progress};
use serde_json::{Value, json};

use crate::{Scratch, data, values};

fn group<'a>(report: &'a Value, kind: &str) -> &'a Value {
    report["groups"].as_array().unwrap().iter().find(|group| group["kind"] == kind).unwrap()
}

fn with_eeg() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o eeg.csv --seconds 40");
    scratch
}

/// The largest difference in the first channel within a span.
fn change(a: &[Vec<f64>], b: &[Vec<f64>], span_s: &Value) -> f64 {
    let [start, end] = [0, 1].map(|side| (256.0 * span_s[side].as_f64().unwrap()) as usize);
    (start..end).map(|t| (a[0][t] - b[0][t]).abs()).fold(0.0, f64::max)
}

fn edit(scratch: &Scratch, name: &str, change: impl FnOnce(&mut Value)) {
    let mut record: Value = serde_json::from_slice(&std::fs::read(scratch.path(name)).unwrap()).unwrap();
    change(&mut record);
    std::fs::write(scratch.path("edited.demix"), record.to_string()).unwrap();
}

#[test]
fn a_group_or_one_event_is_kept_and_the_record_repeats_it_exactly() {
    let scratch = with_eeg();
    let proposed = scratch.json("clean eeg.csv -o auto.csv --reject auto");
    let Value::Object(blinks) = group(&proposed, "blink") else { panic!() };
    assert_eq!((&blinks["removed"], &blinks["channels"][0].as_str().unwrap()[..2]), (&json!(true), "Fp"));
    let (id, spans_s) = (&blinks["id"], &blinks["spans_s"]);

    let one = scratch.json(&format!("clean eeg.csv -o one.csv --reject auto --keep-groups {id}.2"));
    assert_eq!(group(&one, "blink")["events_removed"].as_array().unwrap()[..3], [true, false, true]);
    let [auto, kept] = ["auto.csv", "one.csv"].map(|name| scratch.values(name));
    assert!(change(&auto, &kept, &spans_s[1]) > 50.0);
    assert_eq!(change(&auto, &kept, &spans_s[4]), 0.0);

    let again = scratch.json("clean one.csv.demix -o again.csv");
    assert!(scratch.values("again.csv") == kept);
    assert!(!again["warnings"].to_string().contains("Review it"), "{}", again["warnings"]);
    let line = format!("clean one.csv.demix -o other.csv --keep-groups {id} --remove-groups {id}.2");
    assert_eq!(group(&scratch.json(&line), "blink")["events_removed"].as_array().unwrap()[..3], [false, true, false]);
}

#[test]
fn numbers_that_name_nothing_are_refused() {
    let scratch = with_eeg();
    for (options, code, message) in [
        ("-o out.csv --keep-groups 99", 1, "there is no group 99"),
        ("-o out.csv --remove-groups 1.999", 1, "has no event 999"),
        ("-o out.csv --keep-groups 1 --remove-groups 1", 1, "the same group"),
        ("-o out.csv --keep-groups first", 2, "such as 3.2"),
        ("-o folder/ --keep-groups 1", 2, "something else in each file"),
    ] {
        let ended = scratch.run(&format!("clean eeg.csv --remove eyes {options}"));
        assert!(ended.code == code && ended.err.contains(message), "{options}: {}", ended.err);
    }
    assert!(!scratch.path("out.csv").exists());
}

#[test]
fn remove_narrows_reject_auto() {
    let report = with_eeg().json("clean eeg.csv -o out.csv --reject auto --remove mains");
    assert_eq!(Vec::from_iter(report["groups"].as_array().unwrap().iter().map(|own| &own["kind"])), ["mains-hum"]);
}

#[test]
fn nothing_is_separated_until_a_component_is_named() {
    let scratch = with_eeg();
    let ended = scratch.run("clean eeg.csv -o out.csv --reject auto");
    assert!(ended.out.contains("removed       blink, in Fp") && !ended.out.contains("SVD"), "{}", ended.out);
    edit(&scratch, "out.csv.demix", |record| assert!(record["fit"].is_null()));
    assert_eq!(scratch.json("clean out.csv.demix -o one.csv --reject 1")["rejected"], json!([1]));
}

#[test]
fn a_record_names_an_unknown_key_and_tells_of_damage_and_of_another_result() {
    let scratch = with_eeg();
    scratch.json("clean eeg.csv -o out.csv --reject auto --highpass 0.5");
    let ended = |change: &dyn Fn(&mut Value)| {
        edit(&scratch, "out.csv.demix", change);
        scratch.run("clean edited.demix -o again.csv")
    };
    for place in ["", "/analysis", "/analysis/marks", "/analysis/cleaners/0/mains", "/fit", "/recording/file/read"] {
        let ended = ended(&|record| record.pointer_mut(place).unwrap()["strenght"] = json!(2));
        assert!(ended.code == 1 && ended.err.contains("\"strenght\""), "{place}: {}", ended.err);
    }
    assert_eq!(ended(&|record| record["analysis"]["protected_s"] = json!([])).code, 0);
    assert!(ended(&|record| record["findings"]["cleaners"][2]["packed"] = json!("AAAA")).err.contains("damaged"));
    let refiltered =
        ended(&|record| record["analysis"]["preprocessing"][0]["step"]["filter"]["high-pass"] = json!(4.0));
    assert!(refiltered.err.contains("differs from the one that this analysis was saved with"), "{}", refiltered.err);
}

#[test]
fn a_program_chooses_cleaners_protects_a_span_and_keeps_an_event() {
    let progress = Progress::default();
    let recording = Demo::Eeg.simulate(1).recording;
    let mut settings = CleanSettings::default();
    (settings.cleaners, settings.protected_s) = (vec![Cleaner::Eyes], vec![[30.0, 60.0]]);
    let mut artifacts = recording.find_artifacts(&settings, &progress).unwrap();
    let groups = artifacts.groups(&progress).unwrap();
    assert!(groups.iter().all(|group| group.kind.cleaner() == Some(Cleaner::Eyes)));
    let blinks = groups.iter().find(|group| group.kind == ArtifactKind::Blink).unwrap();
    artifacts.decide_event(blinks.id, 1, Decision::Keep).unwrap();
    assert!(matches!(artifacts.decide(99, Decision::Keep), Err(Error::NotFound(_))));
    let [before, after] = [&recording, &artifacts.clean(&progress).unwrap().recording].map(values);
    assert_eq!(change(&before, &after, &json!(blinks.spans_s[0])), 0.0);
    assert!(change(&before, &after, &json!(blinks.spans_s[1])) > 50.0);
    assert_eq!(change(&before, &after, &json!([30, 60])), 0.0);
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn the_record_of_a_real_recording_repeats_its_export_exactly() {
    let scratch = Scratch::new();
    for name in ["mumtaz/HS5EO.edf", "eegmmidb/S001R03.edf", "clinical/SZ1.edf"] {
        std::fs::copy(data(name), scratch.path("in.edf")).unwrap();
        scratch.json("clean in.edf -o out.npy --reject auto --highpass 0.5");
        scratch.json("clean out.npy.demix -o again.npy");
        let [first, second] = ["out.npy", "again.npy"].map(|name| std::fs::read(scratch.path(name)).unwrap());
        assert!(first == second, "{name}");
    }
}
