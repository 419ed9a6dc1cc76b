//! A study of many files: resumed, and split into shards.

use std::fs;

use super::Scratch;

const CLEAN: &str = "clean in -o out --remove eyes";

/// Four recordings and a broken file.
fn study() -> Scratch {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("in")).unwrap();
    for (seed, name) in ["Abe", "Bo", "Cy", "Eve"].into_iter().enumerate() {
        scratch.json(&format!("simulate eeg -o in/{name}.edf --seconds 20 --seed {seed}"));
    }
    fs::write(scratch.path("in/Di.edf"), "no recording").unwrap();
    scratch
}

/// For each file: c if it was cleaned, s if it was skipped, and f if it failed.
fn fates(scratch: &Scratch, options: &str) -> String {
    let json: serde_json::Value = serde_json::from_str(&scratch.run(&format!("{CLEAN} --json {options}")).out).unwrap();
    let fate = |row: &serde_json::Value| match (row["error"].is_null(), row["skipped"] == true) {
        (false, _) => 'f',
        (_, true) => 's',
        _ => 'c',
    };
    json["results"].as_array().unwrap().iter().map(fate).collect()
}

#[test]
fn a_batch_does_again_only_what_is_missing_or_has_changed() {
    let scratch = study();
    assert_eq!(fates(&scratch, ""), "cccfc");
    let summary = fs::read(scratch.path("out/summary.csv")).unwrap();
    assert_eq!(fates(&scratch, ""), "sssfs");
    assert_eq!(fs::read(scratch.path("out/summary.csv")).unwrap(), summary);
    assert!(scratch.run(CLEAN).out.contains("Skipped as done and unchanged: 4 of 5 files."));

    scratch.json("simulate eeg -o in/Abe.edf --seconds 20 --seed 9");
    fs::remove_file(scratch.path("out/Bo-clean.edf.demix")).unwrap();
    fs::write(scratch.path("out/Cy-clean.edf"), "cut short").unwrap();
    assert_eq!(fates(&scratch, ""), "cccfs");
    assert_eq!(fates(&scratch, "--redo"), "cccfc");
    assert_eq!(fates(&scratch, "--highpass 1"), "cccfc");
    // The first settings have their receipts still, but the results are no longer theirs.
    assert_eq!(fates(&scratch, ""), "cccfc");
    fs::read_dir(scratch.path("out/.demix-batch"))
        .unwrap()
        .for_each(|own| fs::write(own.unwrap().path(), "{").unwrap());
    assert_eq!(fates(&scratch, ""), "cccfc");
}

#[test]
fn shards_merge_into_the_summary_of_one_run_and_leave_no_name_in_an_anonymous_one() {
    let scratch = study();
    let summary = |name: &str| fs::read_to_string(scratch.path(&format!("out/{name}.csv"))).unwrap();
    fates(&scratch, "--anonymise");
    let alone = summary("summary");
    fs::remove_dir_all(scratch.path("out")).unwrap();

    assert_eq!(["1/2", "2/2"].map(|shard| fates(&scratch, &format!("--anonymise --shard {shard}"))), ["ccc", "cf"]);
    assert!(summary("summary-2-of-2").contains("recording 4,failed") && !scratch.path("out/summary.csv").exists());
    assert_eq!(fates(&scratch, "--anonymise"), "sssfs");
    assert_eq!(summary("summary"), alone);
    for receipt in fs::read_dir(scratch.path("out/.demix-batch")).unwrap() {
        assert!(!fs::read_to_string(receipt.unwrap().path()).unwrap().contains("Abe"));
    }
    assert_eq!(fates(&scratch, "--shard 7/7"), "");
    assert_eq!(scratch.run(&format!("{CLEAN} --shard 0/2")).code, 2);
}

#[test]
fn no_shard_writes_over_the_result_of_a_namesake() {
    let scratch = study();
    fs::create_dir(scratch.path("more")).unwrap();
    fs::copy(scratch.path("in/Bo.edf"), scratch.path("more/Abe.edf")).unwrap();
    let shard =
        |number: usize| scratch.run(&format!("clean in/Abe.edf more/Abe.edf -o out --remove eyes --shard {number}/2"));
    assert_eq!(shard(1).code, 0);
    assert!(shard(2).out.contains("each needs a file of its own"));
}
