//! `--reject auto` on EEG. The tests on public recordings need `DEMIX_TEST_DATA` and `--ignored`.

use demix::Demo;
use serde_json::Value;

use crate::{Scratch, data, values};

fn count(report: &Value, reason: &str) -> usize {
    report["actions"].as_array().unwrap().iter().filter(|action| action["reason"] == reason).count()
}

fn distance(a: &[Vec<f64>], b: &[Vec<f64>]) -> f64 {
    a.iter().flatten().zip(b.iter().flatten()).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

#[test]
fn reject_auto_finds_each_artifact_of_the_demo_and_comes_near_its_truth() {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o eeg.csv");
    let report = scratch.json("clean eeg.csv -o clean.csv --reject auto");
    assert_eq!(report["rejected"], Value::from([0; 0]));
    for reason in ["mains hum", "blink", "heartbeat", "muscle burst"] {
        assert!(count(&report, reason) > 0, "{reason}");
    }
    let truth = &values(&Demo::Eeg.simulate(1).truth)[..32];
    let before = scratch.values("eeg.csv");
    let after = scratch.values("clean.csv");
    let left = distance(&after, truth) / distance(&before, truth);
    assert!(left < 0.35, "{left}");
    assert!(after[32..] == before[32..], "the eye and heart leads stay as they are");
}

#[test]
fn a_cleaner_that_stands_back_says_why() {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o eeg.csv --seconds 20");
    let ended = scratch.run("clean eeg.csv -o clean.csv --keep O1,O2 --reject auto");
    assert_eq!(ended.code, 0);
    assert!(ended.err.contains("Blinks were left alone: that needs an eye lead"), "{}", ended.err);
    assert!(ended.err.contains("No electrode was repaired"), "{}", ended.err);
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn real_blinks_go_and_a_real_seizure_stays() {
    let scratch = Scratch::new();
    for (name, copy) in [("mumtaz/HS5EO.edf", "blinks.edf"), ("clinical/SZ1.edf", "seizure.edf")] {
        std::fs::copy(data(name), scratch.path(copy)).unwrap();
    }
    assert!(count(&scratch.json("clean blinks.edf -o clean.edf --reject auto"), "blink") >= 20);

    assert_eq!(count(&scratch.json("clean seizure.edf -o clean.edf --reject auto"), "blink"), 0);
    let during = |name: &str| -> Vec<Vec<f64>> {
        scratch.values(name)[..19].iter().map(|row| row[4400..6000].to_vec()).collect()
    };
    let before = during("seizure.edf");
    let size = distance(&before, &vec![vec![0.0; 1600]; 19]);
    assert!(distance(&during("clean.edf"), &before) < 0.05 * size);
}
