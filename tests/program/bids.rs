//! A BIDS dataset becomes a derivative, and recordings that are folders go wherever files do.

use std::fs;

use serde_json::Value;

use crate::{Scratch, data, open};

const RESULT: &str = "study/derivatives/demix/sub-1/eeg/sub-1_task-a_desc-clean_";

fn study() -> Scratch {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("study/sub-1/eeg")).unwrap();
    scratch.json("simulate eeg -o eeg.edf");
    scratch.json("convert eeg.edf --crop 0,10 -o study/sub-1/eeg/sub-1_task-a_eeg.edf");
    for (name, text) in [
        ("dataset_description.json", r#"{"Name": "Study", "BIDSVersion": "1.9.0"}"#),
        (
            "task-a_eeg.json",
            r#"{"TaskName": "a", "EEGReference": "Cz", "SoftwareFilters": "n/a", "EEGChannelCount": 1}"#,
        ),
        ("sub-1/eeg/sub-1_task-a_channels.tsv", "name\ttype\tunits\tstatus\tnote\nF3\tEEG\tuV\tbad\tloose\n"),
        (
            "sub-1/eeg/sub-1_task-a_events.tsv",
            "onset\tduration\ttrial_type\tsample\trt\n1\t0\tearly\t9\t1\n5\t1\t+\t9\t0.4\n",
        ),
        ("sub-1/eeg/sub-1_electrodes.tsv", "name\tx\ty\tz\nF3\tn/a\tn/a\tn/a\n"),
    ] {
        fs::write(scratch.path("study").join(name), text).unwrap();
    }
    scratch
}

#[test]
fn the_side_files_of_a_derivative_describe_the_result() {
    let scratch = study();
    let text = |name: &str| fs::read_to_string(scratch.path(name)).unwrap();
    // A second run replaces the first.
    for _ in 0..2 {
        scratch.json("clean study -o study/derivatives/demix --reject none --crop 2,8 --highpass 1 --format vhdr");
    }
    let description: Value = serde_json::from_str(&text("study/derivatives/demix/dataset_description.json")).unwrap();
    assert_eq!(
        (&description["DatasetType"], &description["DatasetLinks"]["source"]),
        (&"derivative".into(), &"../..".into())
    );
    assert_eq!(text(&format!("{RESULT}events.tsv")), "onset\tduration\ttrial_type\trt\n3\t1\t+\t0.4\n");
    assert!(
        text(&format!("{RESULT}channels.tsv"))
            .lines()
            .any(|row| row.starts_with("F3\tEEG\tµV\t") && row.contains("bad\tloose"))
    );
    let about: Value = serde_json::from_str(&text(&format!("{RESULT}eeg.json"))).unwrap();
    assert_eq!((&about["TaskName"], &about["RecordingDuration"]), (&"a".into(), &6.0.into()));
    assert_eq!(about["Sources"][0], "bids:source:sub-1/eeg/sub-1_task-a_eeg.edf");
    assert!(about["SoftwareFilters"].is_object() && about["EEGChannelCount"].as_u64() > Some(1));
    assert!(scratch.path("study/derivatives/demix/sub-1/eeg/sub-1_electrodes.tsv").is_file());
    let result = open(&scratch.path(&format!("{RESULT}eeg.vhdr")));
    assert_eq!(Vec::from_iter(result.annotations().iter().filter(|own| own.text == "+").map(|own| own.onset_s)), [3.0]);
}

#[test]
fn what_would_harm_a_dataset_or_break_the_standard_is_refused() {
    let scratch = study();
    fs::create_dir(scratch.path("other")).unwrap();
    fs::write(scratch.path("other/dataset_description.json"), "{}").unwrap();
    for (options, cause) in [
        ("-o study", "among the dataset's own files"),
        ("-o study/derivatives/../sub-1", "among the dataset's own files"),
        ("-o other", "holds another dataset"),
        ("-o out --anonymise", "cannot make it anonymous"),
        ("-o out --format csv", "BIDS does not allow .csv"),
    ] {
        let ended = scratch.run(&format!("clean study --reject none {options}"));
        assert!(ended.code == 1 && (ended.out + &ended.err).contains(cause), "{options}: {}", ended.err);
    }
    assert_eq!(fs::read_to_string(scratch.path("other/dataset_description.json")).unwrap(), "{}");
    let ended = scratch.run("convert study/sub-1/eeg/sub-1_task-a_eeg.edf -o study/sub-1/eeg/sub-1_task-a_events.tsv");
    assert!(ended.err.contains("never overwrites"));
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn a_recording_that_is_a_folder_is_cleaned_alone_in_a_batch_and_again() {
    let scratch = Scratch::new();
    fs::create_dir_all(scratch.path("all/run.ds")).unwrap();
    for entry in fs::read_dir(data("ctf/somMDYO-18av.ds")).unwrap().flatten() {
        fs::copy(entry.path(), scratch.path("all/run.ds").join(entry.file_name())).unwrap();
    }
    scratch.json("clean all/run.ds/ -o one.fif --method pca --components 4 --fit-highpass 0 --reject 1");
    scratch.json("clean one.fif.demix -o again.fif");
    assert!(scratch.values("one.fif") == scratch.values("again.fif"));
    scratch.json("clean all -o out --format fif --reject none");
    assert_eq!(open(&scratch.path("out/run-clean.fif")).channels().len(), 181);
}
