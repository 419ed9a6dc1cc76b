//! Nonlinear methods and evoked potentials.

use super::{Scratch, data, open, values};

#[test]
fn a_saturated_mixture_is_separated_and_left_exactly_if_nothing_is_rejected() {
    let scratch = Scratch::new();
    scratch.json("simulate post-nonlinear -o mix.csv");
    let report = scratch.json("decompose mix.csv --method post-nonlinear");
    assert!(report["converged"] == true);
    assert!(report["unmixing"].is_null());
    assert!(report["linear_approximation"].is_object());
    // The inverse of tanh is steeper at the ends than in the middle.
    let point = |k: usize, axis: usize| report["sensor_curves"][0][k][axis].as_f64().unwrap();
    let slope = |k: usize| (point(k + 1, 1) - point(k, 1)) / (point(k + 1, 0) - point(k, 0));
    assert!(slope(0) > 3.0 * slope(32));
    assert!(slope(63) > 3.0 * slope(32));

    let fit = "--method misep-nlfa --hidden-unit arctan --misep-units 5 --nlfa-pca --max-iterations 20";
    let ended = scratch.run(&format!("clean mix.csv -o same.csv --reject none {fit}"));
    assert!(ended.code == 0, "{}", ended.err);
    assert!(ended.err.contains("without converging"), "{}", ended.err);
    assert_eq!(scratch.values("same.csv"), scratch.values("mix.csv"));
    assert_eq!(scratch.run("decompose mix.csv --method misep --misep-units 0").code, 2);
}

#[test]
fn stored_networks_and_curves_of_version_1_give_the_exports_that_they_gave_then() {
    let scratch = Scratch::new();
    let fixtures = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    for name in ["analysis-v1-networks", "analysis-v1-curves"] {
        for file in [&format!("{name}.demix"), "export-v1.edf"] {
            std::fs::copy(fixtures.join(file), scratch.path(file)).unwrap();
        }
        scratch.json(&format!("clean {name}.demix -o again.csv"));
        let then = values(&open(&fixtures.join(format!("{name}.csv")))).concat();
        let now = scratch.values("again.csv").concat();
        assert!(then.len() == now.len(), "{name}");
        assert!(then.iter().zip(now).all(|(a, b)| (a - b).abs() < 1e-3), "{name}");
    }
}

#[test]
fn evoked_writes_the_estimate_first_and_names_what_is_wrong() {
    let scratch = Scratch::new();
    scratch.json("simulate evoked -o trials.edf --seconds 60");
    let line = "evoked trials.edf --channel cz --event cue";
    let report = scratch.json(&format!("{line} --window -0.25,0.75 --trials 1-6 --method denoised -o wave.csv"));
    assert_eq!((&report["events"], &report["baseline_s"]), (&30.into(), &serde_json::json!([-0.25, 0.0])));
    let agreement = |k: usize| report["estimates"][k]["correlation_with_others"].as_f64().unwrap();
    assert!(agreement(0) > agreement(1));
    let text = std::fs::read_to_string(scratch.path("wave.csv")).unwrap();
    assert!(text.starts_with("time [s],Cz denoised [uV],Cz average [uV],Cz lower 95% [uV]"));
    assert!(text.contains("\n-0.25,"));
    assert_eq!(scratch.values("wave.csv")[0].len(), 256);

    for (more, code, cause) in [
        ("--trials 31", 1, "numbered 1 to 30"),
        ("--trials 0", 2, "numbered from 1"),
        ("--window 0.5,0.1", 2, "--window"),
        ("--trials 1 --method misep-nlfa", 1, "at least 2 trials"),
        ("--max-swing 0.1", 1, "too large a swing"),
        ("-o trials.edf", 1, "trials.edf"),
    ] {
        let ended = scratch.run(&format!("{line} {more}"));
        assert!(ended.code == code, "{more}: {}", ended.err);
        assert!(ended.err.contains(cause), "{more}: {}", ended.err);
    }
}

#[test]
fn the_study_refuses_a_wrong_folder_before_it_starts() {
    let ended = Scratch::new().run("study nonlinear --bci2-ia .");
    assert!(ended.code == 1, "{}", ended.err);
    assert!(ended.err.contains("TRAIN.mat"), "{}", ended.err);
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn the_study_finds_denoising_above_the_plain_mean_in_both_classes_of_real_trials() {
    let report = Scratch::new()
        .json(&format!("study nonlinear --mixtures 1 --draws 12 --bci2-ia {}", data("bci2-ia").display()));
    let denoised = report["potentials"].as_array().unwrap().iter().filter(|score| score["method"] == "Denoised");
    assert_eq!(denoised.filter(|score| score["share_above_plain_mean"].as_f64() > Some(0.6)).count(), 3);
    assert!(report["mixtures"].as_array().unwrap().len() == 10);
    assert!(report["claims"][0]["holds"] == true);
}
