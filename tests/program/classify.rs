//! `demix classify` and `demix study classify`.

use std::fs;

use serde_json::Value;

use crate::{Scratch, data, open};

/// With a minute of a simulation in `a.edf`, and another in `b.edf`.
fn simulated(demo: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.json(&format!("simulate {demo} --seconds 60 --seed 1 -o a.edf"));
    scratch.json(&format!("simulate {demo} --seconds 60 --seed 2 -o b.edf"));
    scratch
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_model_finds_the_flash_in_another_recording_and_exports_its_decisions() {
    let scratch = simulated("photic");
    let trained = scratch.json("classify train a.edf --channel Oz --classes dark,flash -o m.json");
    let held_out = &trained["held_out"]["raw"];
    assert!(held_out["windows"] == 120);
    assert!(number(&held_out["accuracy"]) > number(&held_out["commonest"]) + 0.1);

    let applied = scratch.json("classify apply b.edf --model m.json -o out.edf --annotations spans.csv");
    let windows = applied["windows"].as_array().unwrap();
    let truth = open(&scratch.path("b.edf"));
    let is_right = |window: &&Value| {
        let centre_s = (number(&window["start_s"]) + number(&window["end_s"])) / 2.0;
        window["class"] == *truth.annotations().iter().rfind(|span| span.onset_s <= centre_s).unwrap().text
    };
    let accuracy = windows.iter().filter(is_right).count() as f64 / 120.0;
    assert!(accuracy > 0.8, "{accuracy}");
    assert!((accuracy - number(&applied["score"]["accuracy"])).abs() < 0.01, "{accuracy}");

    let exported = open(&scratch.path("out.edf"));
    let decided = exported.annotations().iter().filter(|span| span.text.starts_with("predicted: ")).count();
    assert_eq!(decided + truth.annotations().len(), exported.annotations().len());
    assert_eq!(fs::read_to_string(scratch.path("spans.csv")).unwrap().lines().count(), 1 + decided);
    assert_eq!(crate::values(&exported), crate::values(&truth));
}

#[test]
fn a_saved_analysis_is_scored_raw_and_cleaned() {
    let scratch = simulated("eye-state");
    scratch.json("clean a.edf -o clean.edf --reject 1");
    let train =
        |input: &str| scratch.json(&format!("classify train {input} --channel Fp1 --network llgmn"))["held_out"].take();
    let both = train("clean.edf.demix");
    let raw = train("a.edf");
    assert!(both["raw"] == raw["raw"]);
    assert!(raw["cleaned"].is_null());
    assert!(both["cleaned"] != both["raw"]);
    assert_eq!(both["cleaned"]["confusion"], train("clean.edf")["raw"]["confusion"]);
    assert!(scratch.run("classify train clean.edf.demix -o a.edf").err.contains("never overwrites"));
}

#[test]
fn what_cannot_be_classified_is_refused_by_name() {
    let scratch = simulated("eye-state");
    scratch.json("classify train a.edf --network mlans -o m.json");
    fs::write(scratch.path("new.json"), r#"{"format": "demix-classifier", "version": 2}"#).unwrap();
    for (line, cause) in [
        ("train a.edf --channel O9 -o x.json", "no channel \"O9\""),
        ("train a.edf --classes open -o x.json", "at least two classes"),
        ("train a.edf --window 2048 -o x.json", "training needs 10"),
        ("train a.edf --network mlans --components 20 --channel O1,O2,Oz -o x.json", "MLANS needs 260"),
        ("apply b.edf --model m.json --keep Cz,Pz", "reads O1"),
        ("apply b.edf --model m.json --resample 128", "resample it to 256 Hz"),
        ("apply b.edf --model m.json -o m.json", "never overwrites"),
        ("apply b.edf --model m.json -o x.wav", ".edf or .bdf"),
        ("apply b.edf --model new.json", "update Demix"),
        ("apply b.edf --model a.edf", "not a classifier's model"),
    ] {
        let ended = scratch.run(&format!("classify {line}"));
        assert!(ended.code == 1, "{line}: {}", ended.err);
        assert!(ended.err.contains(cause), "{line}: {}", ended.err);
    }
    assert!(!scratch.path("x.json").exists());
}

/// The fixture was trained on a minute of the simulated eye state with seed 1.
#[test]
fn a_model_of_version_1_decides_as_it_did() {
    let scratch = simulated("eye-state");
    fs::write(scratch.path("m.json"), include_str!("../fixtures/classifier-v1.json")).unwrap();
    let applied = scratch.json("classify apply b.edf --model m.json");
    assert_eq!(applied["score"]["confusion"], serde_json::json!([[50, 13], [2, 55]]));
    assert!((number(&applied["windows"][20]["posteriors"][0]) - 0.96227).abs() < 1e-4);
}

#[test]
fn the_study_compares_five_networks() {
    let scratch = simulated("eye-state");
    let study = scratch.json("study classify a.edf --starts 2 --sweep-starts 0");
    let table = study["subjects"][0]["table"].as_array().unwrap();
    assert_eq!(
        table.iter().map(|row| &row["network"]).collect::<Vec<_>>(),
        ["bpn", "bpn2", "mlans", "llgmn", "llgmn-nf"]
    );
    assert!(table.iter().all(|row| number(&row["rate"]) > number(&row["commonest"])));
    assert!(table[3]["convergence"] == 1.0);
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn the_filter_helps_on_real_open_and_closed_eyes() {
    let scratch = Scratch::new();
    let mut line = "study classify --starts 3 --sweep-starts 1".to_owned();
    for subject in ["S001", "S003"] {
        let [open, closed] = ["R01", "R02"].map(|run| data(&format!("eegmmidb/{subject}{run}.edf")));
        line += &format!(" --runs {} {}", open.display(), closed.display());
    }
    let study = scratch.json(&line);
    let mean = |row: usize| (0..2).map(|k| number(&study["subjects"][k]["table"][row]["rate"])).sum::<f64>() / 2.0;
    assert!(mean(3) > 0.8, "{} and {}", mean(3), mean(4));
    assert!(mean(4) > mean(3), "{} and {}", mean(3), mean(4));
    let sweep = study["subjects"][0]["sweep"].as_array().unwrap();
    let points = |network: &str| sweep.iter().filter(|point| point["network"] == network).count();
    assert!(points("llgmn-nf") == 50);
    assert!(points("mlans") < 50);
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn a_real_table_gives_its_classes_from_a_column() {
    let table = data("eye-state/eeg-eye-state.csv");
    let trained = Scratch::new().json(&format!("classify train {} --rate 128", table.display()));
    assert!(trained["classes"] == serde_json::json!(["0", "1"]));
    assert!(trained["held_out"]["raw"]["windows"] == 117);
}
