//! Files of many formats on the command line.

use std::fs;
use std::path::Path;

use crate::{Scratch, data};

/// A scratch folder with these of the files that other programs wrote.
fn with_foreign(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/foreign");
    names.iter().for_each(|name| _ = fs::copy(folder.join(name), scratch.path(name)).unwrap());
    scratch
}

#[test]
fn each_question_names_the_option_that_answers_it() {
    let scratch = with_foreign(&["scipy-v7.mat"]);
    fs::write(scratch.path("chest.bin"), (0..600i16).flat_map(i16::to_be_bytes).collect::<Vec<_>>()).unwrap();
    for (line, asked) in [
        ("scipy-v7.mat", "session.eeg (40 × 3); choose one with --variable"),
        ("scipy-v7.mat --variable noise", "--channels-in rows"),
        ("scipy-v7.mat --variable noise --channels-in rows", "--rate HZ"),
        ("chest.bin", "--sample-type TYPE --channel-count N"),
    ] {
        let ended = scratch.run(&format!("info {line}"));
        assert!(ended.code == 1, "{line}: {}", ended.err);
        assert!(ended.err.contains(asked), "{line}: {}", ended.err);
    }
    assert_eq!(scratch.run("info chest.bin --sample-type int16").code, 2);
    let layout = "--sample-type int16 --channel-count 2 --big-endian --skip-bytes 4 --gain -0.5";
    let info = scratch.json(&format!("info chest.bin {layout} --rate 1000 --unit pT"));
    assert_eq!((&info["modality"], &info["channels"][1]["max"]), (&"mcg".into(), &(-1.5).into()));
}

#[test]
fn a_saved_analysis_keeps_its_options_and_notices_a_change_in_any_file() {
    let scratch = Scratch::new();
    scratch.json("simulate eeg -o eeg.vhdr");
    scratch.json("convert eeg.vhdr --crop 0,10 -o in.vhdr");
    scratch.json("convert in.vhdr -o in.npy");
    for input in ["in.npy --rate 256 --unit uV", "in.eeg"] {
        scratch.json(&format!("clean {input} --method pca --components 3 --reject 1 -o first.mat"));
        scratch.json("clean first.mat.demix -o second.mat");
        assert_eq!(fs::read(scratch.path("first.mat")).unwrap(), fs::read(scratch.path("second.mat")).unwrap());
    }
    for part in ["in.eeg", "in.vmrk"] {
        let whole = fs::read(scratch.path(part)).unwrap();
        fs::write(scratch.path(part), [&whole[..whole.len() - 1], &[whole[whole.len() - 1] ^ 1]].concat()).unwrap();
        assert!(scratch.run("clean first.mat.demix -o third.mat").err.contains("has changed"), "{part}");
        fs::write(scratch.path(part), whole).unwrap();
    }
}

/// A limit on the size of files kills the program in mid-write or, with its signal ignored, fails as a full disk does.
#[test]
#[cfg(unix)]
fn a_full_disk_or_a_kill_leaves_the_previous_export_whole() {
    let scratch = with_foreign(&["mne-raw.fif"]);
    fs::write(scratch.path("long.bin"), (0..30_000i16).flat_map(i16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    let visible = || {
        let paths = fs::read_dir(scratch.path("")).unwrap().map(|entry| entry.unwrap().path());
        let named = paths.filter(|path| !path.file_name().unwrap().to_string_lossy().starts_with('.'));
        named.map(|path| (path.clone(), fs::read(path).unwrap())).collect::<std::collections::BTreeMap<_, _>>()
    };
    for extension in ["edf", "csv", "vhdr", "fif", "set", "mat", "npy"] {
        scratch.json(&format!("convert mne-raw.fif -o out.{extension}"));
        let before = visible();
        for (trap, code) in [("trap '' XFSZ;", Some(1)), ("", None)] {
            let input = "long.bin --sample-type int16 --channel-count 3 --rate 100";
            let line = format!("{trap} ulimit -c 0; ulimit -f 16; exec \"$0\" convert {input} -o out.{extension}");
            let mut shell = std::process::Command::new("sh");
            let ended = shell.current_dir(scratch.path("")).args(["-c", &line, env!("CARGO_BIN_EXE_demix")]).output();
            assert_eq!(ended.unwrap().status.code(), code, "{extension}");
            assert!(visible() == before, "{extension}");
        }
    }
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn public_recordings_have_the_channels_rates_and_annotations_that_other_readers_find() {
    for (name, channels, rate_hz, samples, annotations) in [
        ("brainvision/test.vhdr", 32, 1000.0, 7900, 13),
        ("brainvision/test_old_layout_latin1_software_filter.vhdr", 29, 250.0, 251, 0),
        ("eeglab/eeglab_data.set", 32, 128.0, 30_504, 154),
        ("eeglab/test_raw_2021.set", 3, 128.0, 1281, 6),
        ("eeglab/test_raw_hdf5.set", 271, 1024.0, 256, 6),
        ("fif/141027_cropped_90Hz_raw.fif", 306, 90.0, 900, 0),
        ("kit/test.sqd", 192, 1000.0, 2000, 0),
        ("kit/test_as-raw.con", 256, 1000.0, 200, 0),
        ("wfdb/100.dat", 2, 360.0, 650_000, 2274),
        ("wfdb/a01.hea", 4, 1000.0, 60_000, 145),
        ("xdf/minimal.xdf", 3, 10.0, 9, 9),
        ("xdf/test.xdf", 8, 1000.0, 9520, 0),
        ("openbci/OpenBCI-sampleData-1-blinks-jawClench-alpha.txt", 12, 250.0, 22_490, 0),
    ] {
        let recording = crate::open(&data(name));
        let first = &recording.channels()[0];
        let found = (recording.channels().len(), first.rate_hz(), first.values().len(), recording.annotations().len());
        assert_eq!(found, (channels, rate_hz, samples, annotations), "{name}");
    }
    let [vhdr, fif] =
        ["brainvision/test.vhdr", "fif/test_bin_raw.fif"].map(|name| crate::values(&crate::open(&data(name))));
    assert!(vhdr[0].iter().zip(&fif[0]).all(|(microvolts, volts)| (microvolts - volts * 1e6).abs() < 1e-4));
}

#[test]
#[ignore = "needs DEMIX_TEST_DATA"]
fn blinks_and_a_jaw_clench_get_their_labels() {
    let listed =
        |name: &str, options: &str| Scratch::new().run(&format!("decompose {} {options}", data(name).display())).out;
    let count = |listed: &str, words: &[&str]| {
        listed.lines().filter(|line| words.iter().all(|word| line.contains(word))).count()
    };
    assert!(count(&listed("eeglab/eeglab_data.set", ""), &[" Eye ", " remove "]) > 0);

    let raw = listed("openbci/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", "");
    assert!([" Muscle ", " Mains "].iter().all(|label| count(&raw, &[label, " remove "]) > 0), "{raw}");

    // The blinks are in the first two channels, and the five jolts at the end are the jaw's.
    let openbci = listed("openbci/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", "--notch auto");
    assert!(count(&openbci, &[" Eye "]) == 1, "{openbci}");
    assert!(count(&openbci, &[" Eye ", "11 blink-shaped"]) == 1, "{openbci}");
    assert!(count(&openbci, &[" Muscle ", " remove ", "in bursts"]) > 0, "{openbci}");
    assert_eq!(count(&openbci, &[" Muscle ", " remove ", "5 slow peaks"]), 1, "{openbci}");
}
