//! Montages and printed pages.

use std::io::Read;

use super::{Scratch, open};

fn with_eeg() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o a.edf --seconds 25");
    scratch
}

fn channel(scratch: &Scratch, file: &str, name: &str) -> Vec<f64> {
    open(&scratch.path(file)).channels().iter().find(|channel| channel.name() == name).unwrap().values()
}

/// The drawing commands of each sheet.
fn sheets(scratch: &Scratch, name: &str) -> Vec<String> {
    let bytes = std::fs::read(scratch.path(name)).unwrap();
    let starts = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(b"\nstream\n"));
    let inflate = |at: usize| {
        let mut text = Vec::new();
        flate2::read::ZlibDecoder::new(&bytes[at + 8..]).read_to_end(&mut text).unwrap();
        String::from_utf8_lossy(&text).into_owned()
    };
    starts.map(inflate).collect()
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
        // A line with a letter such as µ is written in hexadecimal.
        let hex: String = text.bytes().map(|byte| format!("{byte:02X}")).collect();
        assert!(raw.iter().all(|sheet| sheet.contains(text) || sheet.contains(&hex)), "{text}");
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
