//! Files written by released versions, which every later version must still open whole.
//!
//! The exports hold one second of the simulated EEG's first three channels.

use std::path::{Path, PathBuf};

use crate::{Scratch, open, values};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

#[test]
fn exports_of_version_1_open_whole() {
    let fixture = |extension| open(&fixture(&format!("export-v1.{extension}")));
    let exact = values(&fixture("csv"));
    assert_eq!((exact.len(), exact[0].len()), (3, 256));
    for extension in ["csv", "tsv", "txt", "edf", "bdf", "wav", "vhdr", "set", "mat"] {
        let recording = fixture(extension);
        let first = &recording.channels()[0];
        assert!(first.rate_hz() == 256.0);
        assert!((extension == "wav" || (first.name(), first.unit()) == ("Fp1", "uV")));
        let found = values(&recording).concat();
        assert!(found.len() == 768, "{extension}");
        assert!(found.iter().zip(exact.concat()).all(|(a, b)| (a - b).abs() < 0.01), "{extension}");
    }
    let in_volts = values(&fixture("fif")).concat();
    assert!(in_volts.len() == 768);
    assert!(in_volts.iter().zip(exact.concat()).all(|(a, b)| (a * 1e6 - b).abs() < 1e-4));
    let scratch = Scratch::new();
    std::fs::copy(self::fixture("export-v1.npy"), scratch.path("in.npy")).unwrap();
    scratch.json("convert in.npy --rate 256 -o out.csv");
    assert_eq!(scratch.values("out.csv"), exact);
}

#[test]
fn an_analysis_of_version_1_gives_the_export_that_it_gave_then() {
    let scratch = Scratch::new();
    for name in ["analysis-v1.demix", "export-v1.edf"] {
        std::fs::copy(fixture(name), scratch.path(name)).unwrap();
    }
    scratch.json("clean analysis-v1.demix -o again.csv");
    let then = values(&open(&fixture("analysis-v1.csv"))).concat();
    let now = scratch.values("again.csv").concat();
    assert!(then.len() == now.len());
    assert!(then.iter().zip(now).all(|(a, b)| (a - b).abs() < 1e-6));
    let analysis =
        |name| serde_json::from_slice::<serde_json::Value>(&std::fs::read(scratch.path(name)).unwrap()).unwrap();
    assert_kept(&analysis("analysis-v1.demix")["analysis"], &analysis("again.csv.demix")["analysis"]);
}

/// Later versions may add keys, but none that was stored changes its value.
fn assert_kept(then: &serde_json::Value, now: &serde_json::Value) {
    match then.as_object() {
        Some(keys) => keys.iter().for_each(|(key, value)| assert_kept(value, &now[key])),
        None => assert_eq!(then, now),
    }
}

#[test]
fn an_analysis_with_modes_and_limits_and_its_report_are_what_they_were() {
    let scratch = Scratch::new();
    for name in ["analysis-v1-modes.demix", "export-v1.edf"] {
        std::fs::copy(fixture(name), scratch.path(name)).unwrap();
    }
    scratch.json("clean analysis-v1-modes.demix -o again.csv --report again.json");
    let then = values(&open(&fixture("analysis-v1-modes.csv"))).concat();
    let now = scratch.values("again.csv").concat();
    assert!(then.len() == now.len());
    assert!(then.iter().zip(now).all(|(a, b)| (a - b).abs() < 1e-6));
    let [then, now] = [fixture("report-v1.json"), scratch.path("again.json")]
        .map(|path| serde_json::from_slice::<serde_json::Value>(&std::fs::read(path).unwrap()).unwrap());
    assert_kept(&then["analysis"], &now["analysis"]);
    for pointer in ["", "/quality", "/quality/figures", "/quality/figures/alpha_kept", "/rejected/0"] {
        let [then, now] = [&then, &now].map(|report| report.pointer(pointer).unwrap().as_object().unwrap());
        assert!(then.keys().all(|key| now.contains_key(key)), "{pointer}");
    }
}

fn json_of(path: &Path) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// Repeats an analysis of a demo. Gives its warnings, and its largest error as a share of the export's peak.
///
/// The expected values are every 997th sample of the export.
fn repeated(scratch: &Scratch, name: &str, exports: &str) -> (String, f64) {
    std::fs::copy(fixture(name), scratch.path(name)).unwrap();
    let warnings = scratch.json(&format!("clean {name} -o again.csv"))["warnings"].to_string();
    let then: Vec<f64> = serde_json::from_value(json_of(&fixture(exports))[name].take()).unwrap();
    let now: Vec<f64> = scratch.values("again.csv").concat().into_iter().step_by(997).collect();
    assert_eq!(then.len(), now.len(), "{name}");
    assert_kept(&json_of(&fixture(name))["analysis"], &json_of(&scratch.path("again.csv.demix"))["analysis"]);
    let peak = then.iter().fold(0.0, |peak: f64, x| peak.max(x.abs()));
    (warnings, then.iter().zip(now).fold(0.0, |error: f64, (a, b)| error.max((a - b).abs())) / peak)
}

#[test]
fn the_automatic_cleaners_of_version_2_run_again_and_say_so_until_saved_anew() {
    let scratch = Scratch::new();
    for name in ["analysis-v2.demix", "analysis-v2-mcg.demix"] {
        let (warnings, error) = repeated(&scratch, name, "analysis-v2-exports.json");
        assert!(warnings.contains("Demix 0.2.0") && error < 0.1, "{name}: {error}, {warnings}");
    }
    assert!(!scratch.json("clean again.csv.demix -o third.csv")["warnings"].to_string().contains("0.2.0"));
    assert_eq!(scratch.json("evoked analysis-v2.demix")["event"], "Spike");
    assert_eq!(scratch.json("classify train analysis-v2.demix")["network"], "llgmn");
}

#[test]
fn analyses_that_store_all_they_need_give_the_exports_that_they_gave_then() {
    for name in ["analysis-v2-components.demix", "analysis-v3.demix", "analysis-v3-mcg.demix"] {
        let (warnings, error) = repeated(&Scratch::new(), name, "analysis-exports.json");
        assert!(error < 1e-4 && !warnings.contains("Review it"), "{name}: {error}, {warnings}");
    }
}
