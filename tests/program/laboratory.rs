//! A day in an MCG laboratory, on the command line. The recordings are simulated.

use crate::Scratch;

/// Sensors as columns of a table, with the one at `dead` nearly silent.
fn record(scratch: &Scratch, name: &str, seed: u32, dead: Option<usize>) {
    scratch.json(&format!("simulate mcg --seconds 16 --seed {seed} -o whole.fif"));
    scratch.json("convert whole.fif -o whole.csv");
    let table = std::fs::read_to_string(scratch.path("whole.csv")).unwrap();
    let line = |(row, line): (usize, &str)| {
        let mut cells = Vec::from_iter(line.split(',').map(String::from));
        if let Some(dead) = dead.filter(|_| cells[0].parse::<f64>().is_ok()) {
            cells[dead + 1] = (1e-4 * cells[dead + 1].parse::<f64>().unwrap() * (row as f64).powi(2).sin()).to_string();
        }
        cells.join(",") + "\n"
    };
    std::fs::write(scratch.path(name), String::from_iter(table.lines().enumerate().map(line))).unwrap();
}

#[test]
fn a_cleaning_ends_in_a_verdict_a_beat_and_a_report_to_sign() {
    let scratch = Scratch::new();
    scratch.json("simulate mcg --seconds 16 -o in.fif");
    let options = "--report out.pdf --averaged-beat beat.csv --beat-events --operator Lab --comment First";
    let printed = scratch.json(&format!("clean in.fif -o out.fif --reject auto --require-pass {options}"));
    assert_eq!((&printed["verdict"], &printed["quality"]["verdict"]), (&"pass".into(), &"pass".into()));
    assert!(std::fs::read(scratch.path("out.pdf")).unwrap().starts_with(b"%PDF"));
    let beat = std::fs::read_to_string(scratch.path("beat.csv")).unwrap();
    assert!(beat.starts_with("time [s],MCG A01") && beat.lines().all(|line| line.split(',').count() == 121));
    let events = crate::open(&scratch.path("out.fif")).annotations().len();
    assert_eq!(events, printed["quality"]["beats_s"].as_array().unwrap().len());

    let again = scratch.json("report out.fif.demix -o out.json --cursors -200,-40,50,360");
    assert!((again["quality"]["intervals_s"]["qt"].as_f64().unwrap() - 0.4).abs() < 1e-9);
    let text = std::fs::read_to_string(scratch.path("out.json")).unwrap();
    assert!(text.starts_with("{\n  \"verdict\": \"pass\"") && text.contains("\"comment\": \"First\""));

    let failed = scratch.run("clean in.fif -o raw.fif --reject none --require-pass");
    assert!(failed.code == 1 && failed.out.contains("Verdict: Fail") && failed.out.contains("Noise left"));
    let refusal = scratch.run("clean in.fif -o x.fif --reject auto --empty-room out.fif");
    assert!(refusal.err.contains("it holds a heartbeat"), "{}", refusal.err);
}

#[test]
fn a_series_names_the_sensor_that_has_newly_died() {
    let scratch = Scratch::new();
    record(&scratch, "day1.csv", 1, None);
    record(&scratch, "day2.csv", 2, Some(14));
    let printed = scratch.json("clean day1.csv day2.csv -o done --format edf --reject auto");
    let bad = |day: usize| printed["results"][day]["bad_sensors"].clone();
    assert_eq!([bad(0), bad(1)], [serde_json::json!([]), serde_json::json!(["MCG B03 (dead)"])]);
    let summary = std::fs::read_to_string(scratch.path("done/summary.csv")).unwrap();
    assert!(summary.contains("Remarks,Verdict,SNR [dB],Bad sensors") && summary.contains("MCG B03 (dead)"));
    assert!(std::fs::read_to_string(scratch.path("done/summary.html")).unwrap().contains("Signal to noise [dB]"));
}
