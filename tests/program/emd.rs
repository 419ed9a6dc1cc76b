//! Empirical modes on the command line.

use crate::{Scratch, data, open};

fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn modes_are_removed_by_number_or_by_frequency_and_the_record_repeats_it() {
    let scratch = Scratch::new();
    scratch.json("simulate two-tones -o in.csv --truth parts.csv");
    scratch.json("emd in.csv --channel Sum --remove 1 --cleaned slow.csv --hilbert hilbert.csv");
    scratch.json("clean in.csv -o rule.csv --remove-modes 5,");
    scratch.json("clean slow.csv.demix -o again.csv");
    let slow = scratch.values("slow.csv");
    assert!(slow == scratch.values("rule.csv"));
    assert!(slow == scratch.values("again.csv"));
    assert!(largest_difference(&slow[0][100..9900], &scratch.values("parts.csv")[1][100..9900]) < 0.01);
    let hilbert = scratch.values("hilbert.csv");
    assert!((hilbert[0][5000] - 0.1).abs() < 0.005);
    assert!((hilbert[1][5000] - 15.92).abs() < 0.2);

    let sift = scratch.json("emd in.csv --channel Sum --step 1,1 -o sift.csv");
    assert!(sift["conditions"]["is_centred"] == true);
    assert!(scratch.values("sift.csv").len() == 5);
    assert!(scratch.run("emd in.csv --channel Sum --remove 9 --cleaned x.csv").err.contains("no IMF 9"));
    assert!(scratch.run("emd in.csv --component 1").err.contains("needs a saved analysis"));
    assert!(
        scratch.run("clean in.csv -o x.csv --remove-modes 0,1 --modes-span 50,60").err.contains("runs from 0 to 20")
    );
}

#[test]
fn a_component_loses_the_same_modes_through_either_command() {
    let scratch = Scratch::new();
    scratch.json("simulate eeg --seconds 12 -o in.csv");
    scratch.json("clean in.csv -o none.csv --reject none");
    scratch.json("clean in.csv -o rule.csv --remove-modes 0,4 --modes-of-component 1");
    let listed = scratch.json("emd none.csv.demix --component 1");
    let first = listed["modes"].as_array().unwrap().iter().position(|m| m["mean_frequency_hz"].as_f64() < Some(4.0));
    let first = first.unwrap() + 1;
    let last = listed["modes"].as_array().unwrap().len() - 1;
    scratch.json(&format!("emd none.csv.demix --component 1 --remove {first}-{last},residue --cleaned list.csv"));
    assert!(scratch.values("rule.csv") == scratch.values("list.csv"));
    assert!(scratch.values("rule.csv") != scratch.values("in.csv"));
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn baseline_wander_leaves_a_real_ecg_and_the_qrs_keeps_its_height() {
    let scratch = Scratch::new();
    let original = open(&data("wfdb/100.hea"));
    let ecg = original.channels()[0].values()[..21_600].to_vec();
    let rate_hz = 360.0;
    let wave = |hz: f64, t: usize| (std::f64::consts::TAU * hz * t as f64 / rate_hz).sin();
    let wander: Vec<f64> = (0..ecg.len()).map(|t| 0.6 * wave(0.25, t) + 0.8 * wave(0.07, t)).collect();
    let rows: Vec<String> = (0..ecg.len()).map(|t| format!("{},{}", t as f64 / rate_hz, ecg[t] + wander[t])).collect();
    std::fs::write(scratch.path("in.csv"), format!("time [s],MLII [mV]\n{}", rows.join("\n"))).unwrap();
    scratch.json("clean in.csv -o out.csv --remove-modes 0,0.6");
    let cleaned = scratch.values("out.csv").remove(0);

    let beats = original
        .annotations()
        .iter()
        .map(|beat| (beat.onset_s * rate_hz) as usize)
        .filter(|t| (360..21_240).contains(t));
    let swing = |values: &[f64]| {
        values.iter().fold(f64::MIN, |a, &b| a.max(b)) - values.iter().fold(f64::MAX, |a, &b| a.min(b))
    };
    let kept: Vec<f64> = beats.map(|t| swing(&cleaned[t - 18..t + 18]) / swing(&ecg[t - 18..t + 18])).collect();
    let error: Vec<f64> = cleaned.iter().zip(&ecg).map(|(a, b)| a - b).collect();
    let deviation = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
    };
    let left = deviation(&error) / deviation(&wander);
    let worst = largest_difference(&kept, &vec![1.0; kept.len()]);
    println!("{left} of the wander is left, and of {} beats the worst is off by {worst}", kept.len());
    assert!(kept.len() > 60);
    assert!(worst < 0.02);
    assert!(left < 0.15);
}
