//! Labels, `--reject auto` and suspects. The tests on public recordings need `DEMIX_TEST_DATA` and `--ignored`.

use serde_json::Value;

use crate::Scratch;

/// A scratch folder with a copy of a public recording, and the copy's name.
fn with_public(name: &str) -> (Scratch, &str) {
    let folder = std::env::var_os("DEMIX_TEST_DATA").expect("DEMIX_TEST_DATA names the recordings' folder");
    let scratch = Scratch::new();
    let file = name.rsplit('/').next().unwrap();
    std::fs::copy(std::path::Path::new(&folder).join(name), scratch.path(file)).unwrap();
    (scratch, file)
}

/// The number and label of each suggested component.
fn suggested(report: &Value) -> Vec<(usize, &str)> {
    let numbered = (1..).zip(report["labels"].as_array().unwrap());
    numbered
        .filter(|(_, found)| found["suggested"] == true)
        .map(|(k, found)| (k, found["label"].as_str().unwrap()))
        .collect()
}

#[test]
fn reject_auto_removes_the_artifacts_that_decompose_suggests_but_no_whole_component() {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o eeg.edf");
    let numbers: Vec<usize> =
        suggested(&scratch.json("decompose --labels eeg.edf")).iter().map(|found| found.0).collect();
    assert!(numbers.len() >= 4);
    let cleaned = scratch.json("clean eeg.edf -o clean.edf --reject auto");
    assert_eq!(cleaned["rejected"], serde_json::json!([]));
    for reason in ["blink", "muscle burst", "heartbeat", "mains hum"] {
        assert!(cleaned["actions"].as_array().unwrap().iter().any(|action| action["reason"] == reason), "{reason}");
    }
    let text = scratch.run("decompose eeg.edf").out;
    assert!(
        ["Eye", "frontal map", "blink-shaped peaks", "correlation with VEOG"].iter().all(|part| text.contains(part))
    );
    assert!(scratch.run("info eeg.edf").out.contains("Suspect channels and spans: none"));
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn blinks_are_suggested_with_open_eyes() {
    for name in ["eegmmidb/S001R01.edf", "eegmmidb/S001R03.edf", "eegmmidb/S003R01.edf"] {
        let (scratch, file) = with_public(name);
        assert!(matches!(suggested(&scratch.json(&format!("decompose --labels {file}")))[0], (1 | 2, "eye")), "{name}");
    }
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn alpha_is_brain_with_closed_eyes() {
    for name in ["eegmmidb/S001R02.edf", "eegmmidb/S003R02.edf"] {
        let (scratch, file) = with_public(name);
        let report = scratch.json(&format!("decompose --labels {file}"));
        assert!(report["labels"][0]["label"] == "brain");
        assert!(suggested(&report).iter().all(|found| found.1 != "eye"));
    }
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn neither_mother_nor_foetus_is_suggested() {
    let (scratch, file) = with_public("daisy/FOETAL_ECG.dat");
    let report = scratch.json(&format!("decompose --labels {file} --modality ecg"));
    assert!(suggested(&report).is_empty());
    assert!(report["labels"][0]["label"] == "heart");
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn the_four_spikes_of_the_eye_state_recording_are_suspects() {
    let (scratch, file) = with_public("eye-state/eeg-eye-state.csv");
    let report = scratch.json(&format!("info {file} --rate 128"));
    let suspects = report["suspects"].as_array().unwrap();
    assert!(suspects.len() == 4);
    assert!(suspects.iter().all(|span| span["reason"].as_str().unwrap().starts_with("spike")));
}
