//! Reports and quality figures on the command line.

use crate::{Scratch, data};

#[test]
fn a_report_stands_alone_keeps_names_as_text_and_has_the_figures_of_the_json() {
    let scratch = Scratch::new();
    scratch.json("simulate eeg --seconds 30 -o plain.csv");
    let table = std::fs::read_to_string(scratch.path("plain.csv")).unwrap().replacen("AF3", "<b>&x", 1);
    std::fs::write(scratch.path("in.csv"), table).unwrap();
    let printed =
        scratch.json("clean in.csv -o out.edf --reject 1 --report out.html --plots plots --limit alpha_kept=200");
    let page = std::fs::read_to_string(scratch.path("out.html")).unwrap();
    assert!(page.contains("&#60;b&#62;&#38;x"));
    assert!(!page.contains("<b>"));
    assert!(!page.contains("src="));
    assert!(!page.contains("href=\"http"));
    assert!(page.contains("Singular values"));
    assert!(page.contains("blink-shaped"));
    assert!(page.contains("no accepted standard"));
    assert!(std::fs::read_to_string(scratch.path("plots/component-1.svg")).unwrap().starts_with("<svg xmlns"));
    let figures = &printed["quality"]["figures"];
    assert!(figures["alpha_kept"]["verdict"] == "outside");
    assert!(figures["blink_left"]["verdict"] == "within");

    scratch.json("report out.edf.demix -o again.json --anonymise");
    let text = std::fs::read_to_string(scratch.path("again.json")).unwrap();
    let again: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert!(again["quality"] == printed["quality"]);
    assert!(again["rejected"][0]["label"] == "eye");
    assert!(!text.contains("in.csv"));
    assert!(scratch.run("clean in.csv -o x.edf --reject 1 --report x.doc").err.contains(".html, .pdf or .json"));
    assert!(!scratch.path("x.edf").exists());
    assert!(scratch.run("clean in.csv -o x.edf --reject 1 --refine").err.contains("MCG or an ECG"));
}

#[test]
fn every_file_of_a_batch_gets_its_report() {
    let scratch = Scratch::new();
    scratch.json("simulate eeg --seconds 10 -o a.edf");
    scratch.json("simulate eeg --seconds 1 -o b.csv");
    scratch.json("clean a.edf b.csv -o done --reject auto --report");
    assert!(scratch.path("done/a-clean.html").exists());
    assert!(scratch.path("done/b-clean.html").exists());
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn real_hearts_get_their_beats_and_a_leak_test_only_where_there_are_enough() {
    let scratch = Scratch::new();
    let kiel = scratch.json(&format!("report {} --modality mcg", data("kiel-mcg/kiel_excerpt.csv").display()));
    assert!(kiel["quality"]["beats_s"].as_array().unwrap().len() == 3, "{kiel}");
    assert!(kiel["quality"]["leak"].is_null(), "{kiel}");
    let labels = scratch.json(&format!("decompose {} --labels", data("kiel-mcg/kiel_excerpt.csv").display()));
    assert!((0..3).all(|index| labels["labels"][index]["label"] == "heart"), "{labels}");
    assert!(kiel["warnings"].to_string().contains("leak test needs"));

    assert!(
        scratch
            .run(&format!("report {}", data("edf/SC4001EC-Hypnogram.edf").display()))
            .err
            .contains("holds no signal")
    );

    let clean = |choice: &str| {
        scratch.json(&format!("clean {} -o out.edf --reject {choice} --report", data("wfdb/s0010_re.hea").display()))
    };
    let labels = scratch.json(&format!("decompose {} --labels", data("wfdb/s0010_re.hea").display()));
    let heart = 1 + labels["labels"].as_array().unwrap().iter().position(|one| one["label"] == "heart").unwrap();
    let [right, wrong] = ["auto".to_owned(), heart.to_string()].map(|choice| clean(&choice)["quality"].clone());
    assert!(right["beats_s"].as_array().unwrap().len() == 52);
    assert!(right["figures"]["leak"]["verdict"] == "within");
    assert!(wrong["figures"]["leak"]["verdict"] == "outside");
    assert!(wrong["leak"]["components"][0][0] == heart);
}

#[test]
fn a_report_names_only_the_channels_that_were_interpolated() {
    let scratch = Scratch::new();
    scratch.json("simulate eeg --seconds 10 -o in.edf");
    let row = |bad: &str| {
        let options = "--method pca --reject none --kind Fp1=eog --interpolate --report";
        scratch.json(&format!("clean in.edf -o out.edf {options} --bad-channels {bad}"));
        let page = std::fs::read_to_string(scratch.path("out.html")).unwrap();
        page.split_once("Interpolated").map(|(_, rest)| rest.split("</tr>").next().unwrap().to_owned())
    };
    assert_eq!(row("Fp1"), None);
    let both = row("Fp1,Cz").unwrap();
    assert!(both.contains("Cz") && !both.contains("Fp1"), "{both}");
}
