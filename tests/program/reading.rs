//! Montages and printed pages.

use super::pdf_text::pdf_text;
use super::{Scratch, open};

fn with_eeg() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o a.edf --seconds 25");
    scratch
}

fn channel(scratch: &Scratch, file: &str, name: &str) -> Vec<f64> {
    open(&scratch.path(file)).channels().iter().find(|channel| channel.name() == name).unwrap().values()
}

/// The texts of each sheet.
fn sheets(scratch: &Scratch, name: &str) -> Vec<String> {
    pdf_text(&scratch.path(name))
        .split_terminator("true scale at 100%\n")
        .filter(|sheet| sheet.contains("Sheet "))
        .map(String::from)
        .collect()
}

#[test]
fn a_cleaned_recording_is_exported_in_a_montage_of_the_users() {
    let scratch = with_eeg();
    std::fs::write(scratch.path("mine.txt"), "Fp1-F7\nFp1-Nowhere\n").unwrap();
    scratch.json("clean a.edf --components 6 --reject 1 -o plain.csv");
    let ended = scratch.run("clean a.edf --components 6 --reject 1 --montage mine.txt -o leads.csv");
    assert!(ended.err.contains("Fp1-Nowhere"), "{}", ended.err);
    let [first, second] = ["Fp1", "F7"].map(|name| channel(&scratch, "plain.csv", name));
    let lead = channel(&scratch, "leads.csv", "Fp1-F7");
    assert!((0..lead.len()).all(|t| (lead[t] - first[t] + second[t]).abs() < 1e-3));

    std::fs::remove_file(scratch.path("mine.txt")).unwrap();
    scratch.json("clean leads.csv.demix -o again.csv");
    assert_eq!(scratch.values("again.csv"), scratch.values("leads.csv"));
}

#[test]
fn each_sheet_says_how_it_was_drawn_and_whether_it_was_cleaned() {
    let scratch = with_eeg();
    scratch.json("pages a.edf --montage longitudinal --low-cut 1 --sensitivity 10 -o raw.pdf");
    let raw = sheets(&scratch, "raw.pdf");
    assert_eq!(raw.len(), 3);
    for text in ["AS RECORDED", "Longitudinal bipolar", "low cut 1 Hz", "25 mm/s", "Fp1-F7"] {
        assert!(raw.iter().all(|sheet| sheet.contains(text)), "{text}");
    }
    scratch.json("clean a.edf --components 6 --reject 1 -o clean.edf");
    scratch.json("pages clean.edf.demix --montage transverse --span 0,10 -o clean.pdf");
    assert!(matches!(&sheets(&scratch, "clean.pdf")[..], [only] if only.contains("CLEANED")));
    assert!(scratch.run("pages a.edf --span 90,100 -o none.pdf").err.contains("outside the recording"));
}

#[test]
fn an_analysis_in_the_place_of_a_recording_is_named_as_such() {
    let scratch = with_eeg();
    scratch.json("clean a.edf --reject none -o clean.edf");
    let ended = scratch.run("info clean.edf.demix");
    assert!(ended.err.contains("a saved analysis, not a recording"), "{}", ended.err);
}

#[test]
fn a_page_names_every_annotation_and_says_what_is_hidden_or_magnified() {
    let scratch = with_eeg();
    let marks = "--annotate 2,2.1,Eyes-closed --annotate 2.1,2.2,Seizure-onset --annotate 9.9,14,Nurse-comes";
    scratch.json(&format!("pages a.edf --montage double-distance --hide Fz-Pz --lead-gain Fp1-C3=2 {marks} -o a.pdf"));
    let all = sheets(&scratch, "a.pdf");
    for text in ["Eyes-closed", "Seizure-onset", "Nurse-comes", "Fp1-C3 ×2", "hidden: Fz-Pz"] {
        assert!(all[0].contains(text), "{text}");
    }
    assert!(all[1].contains("Nurse-comes") && !all[1].contains("Seizure-onset"));
}

#[test]
fn a_review_has_its_note_its_measurements_and_its_pages() {
    let scratch = with_eeg();
    scratch.json("clean a.edf --reject auto -o clean.edf");
    let review = "--patient-file --page 0,10 --page 15,25 --measure 3,3.1,Fp1 --note Normal. --operator Reader";
    scratch.json(&format!("pages clean.edf.demix {review} -o review.pdf"));
    let text = pdf_text(&scratch.path("review.pdf"));
    for part in ["Normal.", "by Reader on", "blink (", "Fp1: 100 ms, 10 Hz", "Sheet 5 of 5"] {
        assert!(text.contains(part), "{part} is not in {text}");
    }
}

#[test]
fn a_new_name_gives_a_place_in_a_montage_and_is_withheld_from_an_anonymous_export() {
    let scratch = with_eeg();
    scratch.json("convert a.edf --rename FC5=T1 --montage t1-t2 -o leads.csv");
    let [first, second] = ["F7", "FC5"].map(|name| channel(&scratch, "a.edf", name));
    assert!((channel(&scratch, "leads.csv", "F7-T1")[99] - first[99] + second[99]).abs() < 1e-3);
    scratch.json("convert a.edf --rename Cz=Surname --anonymise -o anonymous.csv");
    assert!(!std::fs::read_to_string(scratch.path("anonymous.csv")).unwrap().contains("Surname"));
    assert!(scratch.run("convert a.edf --rename Cz=Pz -o twice.csv").err.contains("another channel"));
}
