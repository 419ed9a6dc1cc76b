use std::fs;

use crate::Scratch;

pub fn with_eeg() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o eeg.edf --seconds 20");
    scratch
}

#[test]
fn info_lists_channels_and_annotations() {
    let scratch = with_eeg();
    let text = scratch.run("info eeg.edf").out;
    assert!(
        ["EDF+C", "20 s", "32 EEG, 1 EOG, 1 ECG, at 256 Hz", "µV", "Jaw clench"].iter().all(|fact| text.contains(fact))
    );
    assert_eq!(scratch.json("info eeg.edf")["channels"][0]["name"], "Fp1");
}

#[test]
fn converting_to_csv_loses_no_precision_and_warns_on_standard_error() {
    let scratch = with_eeg();
    let ended = scratch.run("convert eeg.edf -o eeg.CSV");
    assert!(ended.err.contains("cannot carry"));
    assert!(ended.out == "Wrote eeg.CSV\n");
    assert!(fs::read_to_string(scratch.path("eeg.CSV")).unwrap().starts_with("time [s],Fp1 [uV],Fp2 [uV],"));
    assert_eq!(scratch.values("eeg.CSV"), scratch.values("eeg.edf"));
}

#[test]
fn rejecting_nothing_returns_the_file() {
    let scratch = with_eeg();
    scratch.json("clean eeg.edf -o same.edf --components 10 --reject none");
    assert_eq!(fs::read(scratch.path("same.edf")).unwrap(), fs::read(scratch.path("eeg.edf")).unwrap());
}

#[test]
fn clean_subtracts_the_components_that_decompose_reports() {
    let scratch = with_eeg();
    let report = scratch.json("decompose eeg.edf -o sources.csv --components 12");
    assert!(report["converged"] == true);
    assert!(report["rank"] == 32);
    assert!(report["iterations"].as_u64() > Some(0));
    let len = |value: &serde_json::Value| value.as_array().unwrap().len();
    assert_eq!([&report["singular_values"], &report["unmixing"], &report["unmixing"][0]].map(len), [32, 12, 32]);

    scratch.json("clean eeg.edf -o clean.csv --components 12 --reject 1,3");
    let [before, after, sources] = ["eeg.edf", "clean.csv", "sources.csv"].map(|name| scratch.values(name));
    for (channel, t) in [(0, 400), (17, 2000), (31, 5119)] {
        let removed: f64 = [0, 2].map(|k| report["mixing"][channel][k].as_f64().unwrap() * sources[k][t]).iter().sum();
        assert!((before[channel][t] - removed - after[channel][t]).abs() < 1e-9);
    }
    assert_eq!(before[32..], after[32..], "the reference leads are untouched");
}

#[test]
fn the_demo_reports_its_gain_and_writes_the_result() {
    let scratch = Scratch::new();
    let report = scratch.json("demo");
    assert!(report["snr_after_db"].as_f64().unwrap() - report["snr_before_db"].as_f64().unwrap() > 25.0);
    assert_eq!(scratch.values("simulated-mcg-clean.edf").len(), 120);
}

#[test]
fn a_sick_heart_is_cleaned_by_place_and_its_saved_analysis_gives_the_same() {
    let scratch = Scratch::new();
    scratch.json("simulate mcg-arrhythmia --seconds 20 -o in.fif");
    let printed = scratch.json("clean in.fif -o out.npy --reject auto --report out.json");
    assert_eq!(printed["quality"]["figures"]["leak"]["verdict"], "within");
    assert_eq!(printed["quality"]["beat_groups"][1]["name"], "B");
    assert!(printed["actions"].to_string().contains("flux jump"));
    let report = std::fs::read_to_string(scratch.path("out.json")).unwrap();
    assert!(report.contains("\"location\": \"chest\""));
    scratch.json("clean out.npy.demix -o again.npy");
    assert_eq!(std::fs::read(scratch.path("again.npy")).unwrap(), std::fs::read(scratch.path("out.npy")).unwrap());
}

#[test]
fn failures_name_their_cause_and_leave_nothing_behind() {
    let scratch = with_eeg();
    fs::write(scratch.path("bare.csv"), "a,b\n1.5,2\n0.5,7\n2.5,1\n").unwrap();
    let original = fs::read(scratch.path("eeg.edf")).unwrap();
    for (line, code, cause) in [
        ("info missing.edf", 1, "no such file"),
        ("info bare.csv", 1, "--rate"),
        ("decompose bare.csv --rate 100", 1, "too few samples"),
        ("decompose eeg.edf --components 33 -o out.csv", 1, "rank"),
        ("clean eeg.edf -o out.edf --reject 21", 1, "no component 21"),
        ("clean eeg.edf -o eeg.edf --reject 1", 1, "never overwrites"),
        ("clean eeg.edf -o nowhere/out.edf --reject 1", 1, "does not exist"),
        ("convert eeg.edf -o out.xyz", 1, ".edf, .bdf"),
        ("clean eeg.edf -o out.edf --reject one", 2, "not a component number"),
        ("clean eeg.edf -o out.edf", 2, "--reject"),
        ("decompose eeg.edf --method magic", 2, "sobi"),
        ("decompose eeg.edf --lags 0", 2, "not a lag"),
    ] {
        let ended = scratch.run(line);
        assert!(ended.code == code, "{line}: {}", ended.err);
        assert!(ended.err.contains(cause), "{line}: {}", ended.err);
        assert!(ended.out.is_empty(), "{line}: {}", ended.err);
    }
    assert_eq!(fs::read_dir(scratch.path(".")).unwrap().count(), 2);
    assert_eq!(fs::read(scratch.path("eeg.edf")).unwrap(), original);
}

#[test]
#[cfg(target_os = "linux")]
fn without_a_display_it_points_to_the_demo() {
    let ended = Scratch::new().run("");
    assert!(ended.code == 1);
    assert!(ended.err.contains("display"));
    assert!(ended.err.contains("demix demo"));
}

#[test]
fn every_method_reports_its_convergence_and_repeats_exactly() {
    let scratch = with_eeg();
    for method in [
        "pca",
        "amuse",
        "sobi",
        "fastica",
        "fastica --deflation --contrast gaussian",
        "infomax",
        "infomax-plain",
        "picard",
        "picard-o",
        "jade",
    ] {
        let [first, second] =
            [(); 2].map(|()| scratch.json(&format!("decompose eeg.edf --components 8 --method {method}")));
        assert!(first == second, "{method}");
        assert!(first["converged"] == true, "{method}");
        assert!(first["residual"].as_f64().unwrap() < 1e-5, "{method}");
    }
    let cut_short = scratch.json("decompose eeg.edf --method picard --max-iterations 3");
    assert!(cut_short["converged"] == false);
    assert!(cut_short["warnings"].to_string().contains("without converging"));
}

#[test]
fn the_common_and_individual_parts_add_up_to_the_chosen_channels() {
    let scratch = with_eeg();
    for part in ["common", "individual"] {
        scratch.json(&format!("clean eeg.edf -o {part}.csv --method pca --channels veog,fp1,fp2 --reject {part}"));
    }
    let [whole, a, b] = ["eeg.edf", "common.csv", "individual.csv"].map(|name| scratch.values(name));
    let mean = whole[0].iter().sum::<f64>() / whole[0].len() as f64;
    assert!((0..whole[0].len()).all(|t| (a[0][t] + b[0][t] - mean - whole[0][t]).abs() < 1e-9));
    assert!(a[0] != whole[0]);
    assert!(a[2] == whole[2]);
    assert!(b[2] == whole[2]);
    assert!(scratch.run("clean eeg.edf -o out.csv --reject common").err.contains("--method pca"));
}

#[test]
fn preprocessing_reaches_the_output_and_the_spectrum_shows_it() {
    let scratch = with_eeg();
    scratch.json(
        "convert eeg.edf -o out.edf --keep fp1,cz,o1,o2 --crop 5, --reference average --bandpass 1,40 --resample 128",
    );
    let values = scratch.values("out.edf");
    assert_eq!((values.len(), values[0].len()), (4, 15 * 128));
    assert!(values.iter().map(|channel| channel[700]).sum::<f64>().abs() < 0.02);

    let report = scratch.json("spectrum eeg.edf -o spectrum.csv --notch auto --channel cz");
    let bin = report["frequencies_hz"].as_array().unwrap().iter().position(|hz| hz == 50.0).unwrap();
    let [before, after] = ["before", "after"].map(|version| report["spectra"][0][version][bin].as_f64().unwrap());
    assert!(after < 1e-3 * before);
    assert!(report["filter_gain_db"][bin].as_f64().unwrap() < -80.0);
    let table = fs::read_to_string(scratch.path("spectrum.csv")).unwrap();
    assert!(table.starts_with("frequency [Hz],filter gain [dB],Cz before [µV²/Hz],Cz after [µV²/Hz]\n"));
}

#[test]
fn the_modes_of_a_channel_add_up_to_it_across_gaps_and_missing_samples() {
    let scratch = Scratch::new();
    let value = |k: i32| (f64::from(k) * 0.9).sin() + 3.0 * (f64::from(k) * 0.07).sin();
    let cell = |k: i32| if k == 700 { String::new() } else { value(k).to_string() };
    let rows: String =
        (0..1000).map(|k| format!("{},{},1\n", f64::from(k + 500 * (k / 400)) / 100.0, cell(k))).collect();
    fs::write(scratch.path("in.csv"), format!("time [s],x [mV],flat [mV]\n{rows}")).unwrap();
    for method in ["emd", "eemd --trials 4", "ceemdan --trials 4"] {
        let report = scratch.json(&format!("emd in.csv --channel x -o modes.csv --method {method}"));
        assert!(report["warnings"].to_string().contains("4 unbroken stretches"));
        let modes = scratch.values("modes.csv");
        let sum = |k: i32| modes.iter().map(|mode| mode[k as usize]).sum::<f64>();
        assert!(
            (0..1000).all(|k| if k == 700 { sum(k).is_nan() } else { (sum(k) - value(k)).abs() < 1e-9 }),
            "{method}"
        );
    }
    let fastest_hz = scratch.json("emd in.csv --channel x")["modes"][0]["mean_frequency_hz"].as_f64().unwrap();
    assert!((fastest_hz - 90.0 / std::f64::consts::TAU).abs() < 0.3);
    assert!(scratch.run("emd in.csv --channel flat").err.contains("all residue"));
}

#[test]
fn methods_are_compared_against_the_sources_of_a_simulation() {
    let scratch = Scratch::new();
    scratch.json("simulate post-nonlinear -o in.csv --truth sources.csv");
    let found = scratch.json("compare in.csv --methods jade,pca --truth sources.csv --fit-highpass 0");
    let correlation = |place: usize| found["methods"][place]["score"]["correlation"].as_f64().unwrap();
    assert!(correlation(0) > 0.9, "{found}");
    assert!(correlation(0) > correlation(1), "{found}");
    assert!(found["matches"][0][1]["component"] == 2, "{found}");
    scratch.json("simulate two-tones -o other.csv");
    assert!(scratch.run("compare in.csv --truth other.csv").err.contains("another length or rate"));
}

#[test]
fn it_fits_into_a_shell_and_a_desktop() {
    let scratch = Scratch::new();
    assert!(scratch.run("completions bash").out.contains("--fit-highpass"));
    scratch.json("desktop-entry --into data");
    let entry = std::fs::read_to_string(scratch.path("data/applications/demix.desktop")).unwrap();
    assert!(entry.contains(&format!("Exec=\"{}\" %f", env!("CARGO_BIN_EXE_demix"))));
    assert!(scratch.path("data/icons/hicolor/scalable/apps/demix.svg").exists());
}
