//! No command writes over a file that it reads, or over another of its results, under any name.

use std::fs;

use crate::Scratch;

/// Each way to write, with IN for what is read and OUT for the stem of the name that is tried.
const WRITERS: [&str; 17] = [
    "convert IN -o OUT.csv",
    "decompose IN -o OUT.csv",
    "decompose IN --save-ica OUT.set",
    "clean IN --reject 1 -o OUT.csv",
    "clean IN --reject 1 -o free.csv --save-ica OUT-ica.fif",
    "clean IN --reject 1 -o free.csv --report OUT.html",
    "report IN -o OUT.json",
    "spectrum IN -o OUT.csv",
    "pages IN -o OUT.pdf",
    "emd IN --channel Cz -o OUT.csv",
    "emd IN --channel Cz --hilbert OUT.csv",
    "emd IN --channel Cz --remove 1 --cleaned OUT.csv",
    "evoked IN --channel Cz --event cue -o OUT.csv",
    "classify train IN -o OUT.json",
    "classify apply IN --model model.json -o OUT.csv",
    "classify apply IN --model model.json -o OUT.edf",
    "classify apply IN --model model.json --annotations OUT.csv",
];

fn with_inputs() -> Scratch {
    let scratch = Scratch::new();
    scratch.json("simulate eeg --seconds 10 -o night.vhdr");
    scratch.json("clean night.vhdr -o first.edf --reject 1 --method pca --save-ica night-ica.fif");
    scratch.json("convert night.vhdr -o run.vhdr");
    for (from, to) in [("classifier-v1.json", "model.json"), ("montage-v1.montage", "own.montage")] {
        fs::copy(format!("{}/tests/fixtures/{from}", env!("CARGO_MANIFEST_DIR")), scratch.path(to)).unwrap();
    }
    fs::write(scratch.path("places.csv"), "name,x,y,z\nCz,0,0,0.09\nFz,0,0.06,0.06\nC3,-0.06,0,0.06\n").unwrap();
    scratch
}

fn assert_refused(scratch: &Scratch, line: &str, input: &str, reason: &str) {
    let before = fs::read(scratch.path(input)).unwrap();
    let ended = scratch.run(line);
    assert!(ended.code == 1 && format!("{}{}", ended.out, ended.err).contains(reason), "{line}: {}", ended.err);
    assert!(fs::read(scratch.path(input)).unwrap() == before, "{line} changed {input}");
}

#[test]
fn no_command_writes_over_any_of_its_inputs() {
    let scratch = with_inputs();
    let take_an_analysis = "clean report spectrum pages emd evoked classify";
    let all = format!("convert decompose {take_an_analysis}");
    for (commands, given, inputs) in [
        (&*all, "night.vhdr --positions places.csv", "night.vhdr night.eeg night.vmrk places.csv"),
        (take_an_analysis, "first.edf.demix", "first.edf.demix night.vhdr night.eeg"),
        ("clean decompose", "night.vhdr --ica night-ica.fif", "night-ica.fif"),
        ("clean decompose", "night.vhdr --ica first.edf.demix", "first.edf.demix"),
        ("clean", "night.vhdr --settings first.edf.demix", "first.edf.demix"),
        ("clean convert pages", "night.vhdr --montage own.montage", "own.montage"),
        ("decompose", "night.vhdr run.vhdr --method pca", "run.vhdr run.eeg"),
        ("--model", "night.vhdr", "model.json"),
    ] {
        let is_meant = |line: &&str| line.split(' ').any(|word| commands.split(' ').any(|own| own == word));
        for (line, input) in
            WRITERS.into_iter().filter(is_meant).flat_map(|line| inputs.split(' ').map(move |own| (line, own)))
        {
            let link = line.split(' ').find(|word| word.starts_with("OUT")).unwrap();
            fs::hard_link(scratch.path(input), scratch.path(link)).unwrap();
            assert_refused(&scratch, &line.replace("IN", given), input, "never overwrites");
            fs::remove_file(scratch.path(link)).unwrap();
        }
    }
    assert!(!scratch.path("free.csv").exists(), "a refusal comes before any result");
}

#[test]
fn the_recording_of_an_analysis_is_an_input_wherever_it_is_found() {
    let scratch = Scratch::new();
    scratch.json("simulate eeg --seconds 10 -o night.csv");
    scratch.json("clean night.csv -o out.edf --reject none");
    assert_refused(&scratch, "spectrum out.edf.demix -o ./night.csv", "night.csv", "never overwrites");
    fs::rename(scratch.path("night.csv"), scratch.path("moved.csv")).unwrap();
    let moved = "spectrum out.edf.demix --recording moved.csv";
    assert_refused(&scratch, &format!("{moved} -o moved.csv"), "moved.csv", "never overwrites");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("moved.csv", scratch.path("link.csv")).unwrap();
        assert_refused(&scratch, &format!("{moved} -o link.csv"), "moved.csv", "never overwrites");
    }
}

#[test]
fn two_results_cannot_share_a_file() {
    let scratch = with_inputs();
    fs::write(scratch.path("old.csv"), "old").unwrap();
    fs::hard_link(scratch.path("old.csv"), scratch.path("old.html")).unwrap();
    fs::create_dir(scratch.path("sub")).unwrap();
    for line in [
        "clean night.vhdr --reject 1 -o out.set --save-ica ./out.set",
        "clean night.vhdr --reject 1 -o old.csv --report old.html",
        "decompose night.vhdr -o out.set --save-ica sub/../out.set",
        "emd night.vhdr --channel Cz -o out.set --hilbert ./out.set",
        "emd night.vhdr --channel Cz -o out.vhdr --hilbert out.VHDR",
        "simulate eeg -o out.set --truth ./out.set",
        "classify apply night.vhdr --model model.json -o old.csv --annotations ./old.csv",
    ] {
        assert_refused(&scratch, line, "old.csv", "a file of its own");
    }
    assert!(!scratch.path("out.set").exists());
}

#[test]
fn a_batch_keeps_every_file_of_its_inputs_and_each_of_its_results() {
    let scratch = with_inputs();
    scratch.json("convert night.vhdr -o night-clean.vhdr");
    let batch = |inputs: &str| format!("clean {inputs} -o . --reject none --method pca");
    assert_refused(&scratch, &batch("night.vhdr night-clean.vhdr"), "night-clean.eeg", "never overwrites");
    fs::copy(scratch.path("night-clean.vhdr"), scratch.path("copy.vhdr")).unwrap();
    assert_refused(&scratch, &batch("night.vhdr copy.vhdr"), "night-clean.eeg", "never overwrites");
    fs::copy(scratch.path("places.csv"), scratch.path("summary.csv")).unwrap();
    assert_refused(&scratch, &batch("night.vhdr run.vhdr --positions summary.csv"), "summary.csv", "never overwrites");
    scratch.json("convert run.vhdr -o run.edf");
    scratch.json(&batch("run.vhdr run.edf --report"));
    assert!(scratch.path("run-clean.vhdr.html").exists() && scratch.path("run-clean.edf.html").exists());
    assert_refused(&scratch, &batch("run.vhdr run.edf --format csv"), "run.edf", "a file of its own");
}

#[test]
fn a_record_repeats_its_export_and_stays_as_it_is() {
    let scratch = with_inputs();
    let record = fs::read(scratch.path("first.edf.demix")).unwrap();
    assert_eq!(scratch.json("clean first.edf.demix -o first.edf")["files"], serde_json::json!(["first.edf"]));
    for line in ["first.edf.demix --reject 2", "first.edf.demix --anonymise", "run.vhdr --settings first.edf.demix"] {
        assert_refused(&scratch, &format!("clean {line} -o first.edf"), "first.edf", "would no longer describe it");
    }
    assert!(fs::read(scratch.path("first.edf.demix")).unwrap() == record);
    let files = &scratch.json("clean first.edf.demix -o again.npy")["files"];
    assert_eq!(*files, serde_json::json!(["again.npy", "again.npy.demix"]));
}

#[test]
fn an_export_is_not_written_without_its_record() {
    let scratch = with_inputs();
    fs::create_dir(scratch.path("out.edf.demix")).unwrap();
    assert_eq!(scratch.run("clean night.vhdr --reject none -o out.edf").code, 1);
    assert!(!scratch.path("out.edf").exists());
}

#[test]
fn the_files_of_a_replaced_export_are_named_and_its_record_is_set_aside() {
    let scratch = with_inputs();
    let record = fs::read(scratch.path("first.edf.demix")).unwrap();
    fs::write(scratch.path("first.html"), "Surname").unwrap();
    let warnings = scratch.json("convert run.vhdr -o first.edf --anonymise")["warnings"].to_string();
    assert!(warnings.contains("first.html") && warnings.contains("first.edf.demix"), "{warnings}");
    assert!(!scratch.path("first.edf.demix").exists());
    assert!(fs::read(scratch.path("first.edf.old1.demix")).unwrap() == record);
}

#[test]
fn a_batch_names_its_failures_even_without_a_summary() {
    let scratch = with_inputs();
    fs::write(scratch.path("broken.edf"), "0       ").unwrap();
    fs::create_dir_all(scratch.path("cleaned/summary.csv")).unwrap();
    let ended = scratch.run("clean run.vhdr broken.edf -o cleaned --reject none");
    assert!(ended.code == 1 && ended.err.contains("broken.edf") && ended.err.contains("summary.csv"), "{}", ended.err);
    assert!(scratch.path("cleaned/run-clean.vhdr").exists());
}
