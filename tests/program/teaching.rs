//! What the user adds to an automatic cleaning: examples, strengths, separated spans and swapped electrodes.

use serde_json::Value;

use crate::{Scratch, data};

fn with_eeg() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o eeg.csv --seconds 40");
    scratch
}

fn group(report: &Value, kind: &str) -> Value {
    report["groups"].as_array().unwrap().iter().find(|group| group["kind"] == kind).unwrap().clone()
}

fn assert_repeats(scratch: &Scratch) {
    let warnings = scratch.json("clean out.csv.demix -o again.csv")["warnings"].to_string();
    assert!(scratch.values("again.csv") == scratch.values("out.csv"));
    assert!(!warnings.contains("Review it"), "{warnings}");
}

#[test]
fn one_blink_as_an_example_finds_the_others_and_the_record_repeats_it() {
    let scratch = with_eeg();
    let blinks = group(&scratch.json("clean eeg.csv -o auto.csv --reject auto"), "blink")["spans_s"].take();
    let like = format!("--remove-like {},{}", blinks[1][0], blinks[1][1]);
    let found = group(&scratch.json(&format!("clean eeg.csv -o out.csv --remove mains {like}")), "example");
    assert_eq!(found["likeness"].as_array().unwrap().len(), blinks.as_array().unwrap().len());
    assert_repeats(&scratch);
    for (line, cause) in [
        ("--remove-like 1,20", "one event"),
        ("--remove-like 50,51", "outside"),
        ("--reject auto --unlike 1,2", "needs an example"),
    ] {
        assert!(scratch.run(&format!("clean eeg.csv -o no.csv {line}")).err.contains(cause), "{line}");
    }
}

#[test]
fn a_strong_span_is_named_in_the_warnings_the_export_the_record_and_the_report() {
    let scratch = with_eeg();
    let told =
        scratch.json("clean eeg.csv -o out.edf --reject auto --strong 10,20 --report out.html")["warnings"].to_string();
    assert!(told.contains("strong from 10 to 20 s"), "{told}");
    assert!(scratch.run("info out.edf").out.contains("strongly from 10 to 20 s"));
    let text = |name| std::fs::read_to_string(scratch.path(name)).unwrap();
    assert!(text("out.html").contains("Cleaned strongly") && text("out.edf.demix").contains("\"strong\""));
    scratch.json("clean eeg.csv -o out.csv --reject auto --strength careful --strong 10,20");
    assert_repeats(&scratch);
    assert!(scratch.run("clean eeg.csv -o no.csv --reject 1 --strength strong").err.contains("neither is switched on"));
}

#[test]
fn each_separated_span_changes_only_itself_and_the_record_repeats_it() {
    let scratch = with_eeg();
    let report = scratch.json("clean eeg.csv -o out.csv --separate 5,15:eye --separate 25,35:2,3");
    let spans = &report["separated_spans"];
    let first = spans[0]["rejected"][0].as_u64().unwrap() as usize;
    assert_eq!(spans[0]["labels"][first - 1]["label"], "eye");
    let [before, after] = ["eeg.csv", "out.csv"].map(|name| scratch.values(name).remove(0));
    let change = |start_s: f64, end_s: f64| {
        ((256.0 * start_s) as usize..(256.0 * end_s) as usize).map(|t| (before[t] - after[t]).abs()).fold(0.0, f64::max)
    };
    assert_eq!([change(0.0, 5.0), change(15.0, 25.0), change(35.0, 40.0)], [0.0; 3]);
    assert!(change(5.0, 15.0) > 50.0 && change(25.0, 35.0) > 50.0 && change(5.0, 5.01) < 1.0);
    assert_repeats(&scratch);
    assert!(scratch.run("clean eeg.csv -o no.csv --separate 5,15:99").err.contains("no component 99"));
    assert!(scratch.run("clean eeg.csv -o no.csv --separate 5,6").err.contains("must last"));
}

#[test]
fn all_components_of_a_label_are_rejected_at_once() {
    let scratch = with_eeg();
    let labels = scratch.json("decompose eeg.csv --labels")["labels"].take();
    let is_wanted = |number: &usize| labels[number - 1]["label"] == "eye" || labels[number - 1]["label"] == "muscle";
    let wanted = Vec::from_iter((1..=20).filter(is_wanted));
    assert!(wanted.len() >= 2);
    assert_eq!(scratch.json("clean eeg.csv -o out.csv --reject eye,muscle")["rejected"], Value::from(wanted));
}

#[test]
fn swapping_exchanges_two_signals_and_keeps_the_names() {
    let scratch = with_eeg();
    scratch.json("convert eeg.csv -o out.csv --swap Fp1,Fp2");
    let mut expected = scratch.values("eeg.csv");
    expected.swap(0, 1);
    assert!(scratch.values("out.csv") == expected);
    assert!(scratch.run("convert eeg.csv -o no.csv --swap Fp1,Fp1").err.contains("itself"));
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn real_swapped_electrodes_and_real_patting_are_named() {
    let scratch = Scratch::new();
    let [swapped, patting] =
        ["swapped-electrodes", "chest-physiotherapy"].map(|name| data(&format!("ward/{name}.edf")));
    assert!(scratch.run(&format!("info {}", swapped.display())).out.contains("O1 and F3: swapped"));
    let report = scratch.json(&format!("clean {} -o out.npy --reject auto", patting.display()));
    let holds = |span_s: &Value| span_s[0].as_f64() < Some(37.0) && span_s[1].as_f64() > Some(39.0);
    assert!(group(&report, "movement")["spans_s"].as_array().unwrap().iter().any(holds));
}
