//! Protected spans, chosen cleaners, and the warning after a harmful cleaning.

use crate::Scratch;

fn with_eeg() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o eeg.csv --seconds 40");
    scratch
}

#[test]
fn no_cleaner_changes_a_protected_span_also_when_the_analysis_is_repeated() {
    let scratch = with_eeg();
    let before = scratch.values("eeg.csv");
    for how in
        ["--reject auto", "--reject 1,2 --drop-remainder", "--reject-targeted 1", "--remove-imfs 0,4 --imfs-of Fp1"]
    {
        scratch.json(&format!("clean eeg.csv -o out.csv --protect 10,20 {how}"));
        let after = scratch.values("out.csv");
        assert!(before.iter().zip(&after).all(|(was, is)| was[2560..5120] == is[2560..5120]), "{how}");
        assert_ne!(before[0][..2400], after[0][..2400], "{how}");
        scratch.json("clean out.csv.demix -o again.csv");
        assert_eq!(scratch.values("again.csv"), after, "{how}");
    }
    assert!(scratch.run("clean eeg.csv -o out.csv --reject 1 --protect 50,60").err.contains("outside the recording"));
}

#[test]
fn a_harmful_cleaning_ends_in_a_warning_with_channel_band_and_time() {
    let scratch = with_eeg();
    let ended = scratch.run("clean eeg.csv -o out.csv --reject 1-4");
    assert_eq!(ended.code, 0);
    assert!(ended.err.contains("calmest seconds"), "{}", ended.err);
    assert!(ended.err.contains("alpha, most at"), "{}", ended.err);
    assert!(!scratch.run("clean eeg.csv -o out.csv --reject auto").err.contains("The cleaning"));
    assert!(!scratch.run("clean eeg.csv -o out.csv --reject 1-4 --limit calm_change=none").err.contains("calm"));
}

#[test]
fn cleaners_can_be_chosen_one_by_one_and_need_no_components() {
    let scratch = with_eeg();
    scratch.json("convert eeg.csv -o one.csv --keep Cz");
    let reasons = |line: &str| {
        let actions = scratch.json(line)["actions"].as_array().unwrap().clone();
        let mut reasons: Vec<String> = actions.iter().map(|action| action["reason"].as_str().unwrap().into()).collect();
        reasons.dedup();
        reasons
    };
    assert_eq!(reasons("clean eeg.csv -o out.csv --remove mains"), ["mains hum"]);
    assert!(reasons("clean one.csv -o out.csv --reject auto").contains(&"mains hum".into()));
    assert!(reasons("clean one.csv -o other.csv --settings out.csv.demix").contains(&"mains hum".into()));
    assert!(scratch.run("clean eeg.csv -o out.csv --remove noise").err.contains("mains, electrodes, eyes"));
}
