//! Components that travel between recordings and programs.

use super::Scratch;

fn difference(scratch: &Scratch, a: &str, b: &str) -> f64 {
    let [a, b] = [a, b].map(|name| scratch.values(name).concat());
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn with_eeg() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o a.edf --seconds 20");
    scratch
}

#[test]
fn components_give_the_same_cleaning_through_each_file_and_bring_their_marks() {
    let scratch = with_eeg();
    scratch.json("clean a.edf --components 8 --reject 1,3 -o own.csv --save-ica a-ica.fif");
    scratch.json("clean own.csv.demix -o unused.csv --save-ica a.set");
    for file in ["a-ica.fif", "a.set", "own.csv.demix"] {
        let report = scratch.json(&format!("clean a.edf --ica {file} -o again.csv"));
        assert_eq!(report["rejected"], serde_json::json!([1, 3]), "{file}");
        assert!(difference(&scratch, "own.csv", "again.csv") < 0.01, "{file}");
    }
    scratch.json("clean again.csv.demix -o repeated.csv");
    assert_eq!(difference(&scratch, "again.csv", "repeated.csv"), 0.0);
}

#[test]
fn channels_are_matched_by_name_and_a_missing_one_is_named() {
    let scratch = with_eeg();
    scratch.json("decompose a.edf --channels Fp1,Fp2,Cz,O1 --save-ica a-ica.fif");
    scratch.json("clean a.edf --ica a-ica.fif --reject 1 -o all.csv");
    let mut channels = super::open(&scratch.path("a.edf")).channels().to_vec();
    channels.reverse();
    let reversed = demix::Recording::from_channels(channels).unwrap();
    reversed.save(scratch.path("reversed.edf"), &demix::Progress::default()).unwrap();
    scratch.json("clean reversed.edf --ica a-ica.fif --reject 1 -o reversed.csv");
    let [first, last] =
        [&scratch.values("all.csv")[0], scratch.values("reversed.csv").last().unwrap()].map(Clone::clone);
    assert!(first.iter().zip(last).all(|(a, b)| (a - b).abs() < 0.01));

    let ended = scratch.run("clean a.edf --keep Fp1,Fp2,O1 --ica a-ica.fif --reject 1 -o few.csv");
    assert_eq!(ended.code, 1);
    assert!(ended.err.contains("Cz"), "{}", ended.err);
    assert!(!scratch.path("few.csv").exists());
}

#[test]
fn what_a_decomposition_cannot_express_is_said() {
    let ended = with_eeg().run("clean a.edf --components 8 --reject-targeted 1 -o out.edf --save-ica a-ica.fif");
    assert_eq!(ended.code, 0, "{}", ended.err);
    assert!(ended.err.contains("can mark only whole components"), "{}", ended.err);
}

#[test]
fn runs_fitted_together_lose_the_same_component() {
    let scratch = with_eeg();
    scratch.json("convert a.edf --crop 0,10 -o run1.edf");
    scratch.json("convert a.edf --crop 10,20 -o run2.edf");
    assert_eq!(scratch.run("clean run1.edf run2.edf --reject 1 -o out/").code, 2);
    scratch.json("clean run1.edf run2.edf --together --components 6 --reject 1 -o out/ --format csv");
    scratch.json("decompose run1.edf run2.edf --components 6 --save-ica both-ica.fif");
    scratch.json("clean run2.edf --ica both-ica.fif --reject 1 -o alone.csv");
    assert!(difference(&scratch, "out/run2-clean.csv", "alone.csv") < 0.01);
    assert!(difference(&scratch, "run2.edf", "alone.csv") > 5.0);
}
