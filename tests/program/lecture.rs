//! PCA, ICA and EMD as a course teaches them: tables, figures and sounds.

use serde_json::Value;

use crate::Scratch;

fn text(scratch: &Scratch, name: &str) -> String {
    std::fs::read_to_string(scratch.path(name)).unwrap()
}

#[test]
fn sounds_are_mixed_and_unmixed_into_tables_figures_and_sounds() {
    let scratch = Scratch::new();
    scratch.json("simulate cocktail-party -o party.wav --truth sources.wav --seconds 2");
    scratch.json("mix sources.wav --matrix 1,0,0/0.5,0.5,0/0,0.3,-0.7 -o mixed.wav");
    let line = "decompose mixed.wav --method jade --tables t --sounds s --figures f --figure-format pdf,csv";
    let said = scratch.run(&format!("{line} --scatter IC1,IC2"));
    assert!(said.out.contains("fitted on a copy high-passed at 1 Hz"), "{}", said.err);
    assert!(text(&scratch, "t/mixing-matrix.csv").starts_with("Mixing matrix,IC1,IC2,IC3\n"));
    assert!(scratch.path("f/ic2-against-ic1.pdf").is_file() && scratch.path("f/weights-of-ic3.csv").is_file());
    assert_eq!(scratch.values("s/ic3.wav")[0].len(), 16_000);
    assert!(scratch.run("mix sources.wav --matrix 1,2 -o bad.wav").err.contains("needs 3 numbers"));
    assert_eq!(scratch.run("mix sources.wav -o sources.wav").code, 1);
    assert!(scratch.run(&format!("{line} --scatter IC1,Cz")).err.contains("no channel \"Cz\""));
}

#[test]
fn each_step_of_a_sift_is_a_figure() {
    let scratch = Scratch::new();
    scratch.json("simulate two-tones -o tones.csv");
    scratch.json("emd tones.csv --channel Sum --step 1,1 --figures f --figure-span 0,2 --figure-size 120x80");
    assert!(!text(&scratch, "f/imf-1-sift-1-step-1.svg").contains("Upper envelope"));
    assert!(text(&scratch, "f/imf-1-sift-1-step-2.svg").contains("Upper envelope"));
    scratch.json("emd tones.csv --channel Sum --figures f --figure-format csv");
    assert_eq!(text(&scratch, "f/imfs.csv").lines().count(), 5001);
}

#[test]
fn a_pca_of_an_earlier_analysis_keeps_its_filtered_fit_and_its_names() {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o eeg.csv --seconds 10");
    let choice = "--method pca --components 3 --modes-of-component 1 --remove-modes 0,3";
    scratch.json(&format!("clean eeg.csv -o old.csv {choice} --fit-highpass 1"));
    let mut saved: Value = serde_json::from_str(&text(&scratch, "old.csv.demix").replace("PC1", "IC1")).unwrap();
    saved["version"] = 2.into();
    saved["analysis"]["fit"]["highpass_hz"] = Value::Null;
    let [with_fit, without_fit] = [saved["fit"].take(), Value::Null];
    for fit in [with_fit, without_fit] {
        saved["fit"] = fit;
        saved.as_object_mut().unwrap().remove("findings");
        std::fs::write(scratch.path("earlier.demix"), saved.to_string()).unwrap();
        scratch.json("clean earlier.demix -o again.csv");
        assert!(scratch.values("again.csv") == scratch.values("old.csv"));
    }
    scratch.json(&format!("clean eeg.csv -o new.csv {choice}"));
    assert!(scratch.values("new.csv") != scratch.values("old.csv"));
}
