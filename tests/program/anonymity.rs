//! A name and a date are planted in every field of each format, and looked for in all bytes that come out.

use std::fs;

use super::{Scratch, open};

const WRITTEN: [&str; 11] = ["edf", "bdf", "csv", "tsv", "txt", "wav", "vhdr", "fif", "set", "mat", "npy"];
const SECRETS: [&str; 6] = ["quill", "02-mar-1964", "1964-03-02", "2019-07-23", "23.07.19", "20190723"];
/// The start, 2019-07-23 10:00 UTC.
const UNIX_TIME: i32 = 1_563_876_000;

fn samples(channel: usize) -> impl Iterator<Item = i16> {
    (0..1000).map(move |t| ((t * t * (2 * channel + 3) + t * channel) % 211) as i16 - 105)
}

/// One record of ten seconds.
fn planted_edf() -> Vec<u8> {
    let field = |text: &str, width: usize| format!("{text:width$}");
    let each = |texts: [&str; 4], width: usize| texts.map(|text| field(text, width)).concat();
    let header = [
        field("0", 8),
        field("Quill7 F 02-MAR-1964 Ada_Quill Quill", 80),
        field("Startdate 23-JUL-2019 Quill Quill Quill Quill", 80),
        "23.07.1910.00.00".into(),
        field("1280", 8),
        field("EDF+C", 44),
        "1       10      4   ".into(),
        each(["Fp1", "Cz", "EEG Quill", "EDF Annotations"], 16),
        each(["Quill's electrode", "", "2019-07-23", ""], 80),
        each(["uV", "uV", "uV", ""], 8),
        each(["-3276.8", "-3276.8", "-3276.8", "-1"], 8),
        each(["3276.7", "3276.7", "3276.7", "1"], 8),
        each(["-32768"; 4], 8),
        each(["32767"; 4], 8),
        each(["set by Quill", "HP:0.1Hz", "", ""], 80),
        each(["1000", "1000", "1000", "100"], 8),
        each(["Quill", "", "", ""], 32),
    ];
    let mut bytes = header.concat().into_bytes();
    bytes.extend((0..3).flat_map(samples).flat_map(i16::to_le_bytes));
    let notes =
        "+0\x14\x14\0+1\x14Mrs Quill coughs\x14\0+2\x151\x14BAD Quill\x14\0+4\x14T1\x14\0+5\x14born 1964-03-02\x14\0";
    bytes.extend(format!("{notes:\0<200}").bytes());
    bytes
}

/// The names of the files to open.
fn plant(scratch: &Scratch) -> Vec<String> {
    let write = |name: &str, bytes: &[u8]| fs::write(scratch.path(name), bytes).unwrap();
    write("Quill.edf", &planted_edf());
    let mut names = vec!["Quill.edf".to_owned()];
    for extension in ["bdf", "vhdr", "fif", "set", "mat", "csv"] {
        scratch.json(&format!("convert Quill.edf -o Quill-as.{extension}"));
        names.push(format!("Quill-as.{extension}"));
    }
    let header = fs::read_to_string(scratch.path("Quill-as.vhdr")).unwrap();
    write("Quill-as.vhdr", format!("{header}\n[Comment]\nAda Quill, 1964-03-02\n").as_bytes());

    let signal = |name: &str| format!("Quill.dat 16 200/mV 16 0 0 0 0 {name}\n");
    let header =
        format!("Quill 2 100 1000 10:00:00 23/07/2019\n{}{}# Ada Quill 02-MAR-1964\n", signal("II"), signal("Quill"));
    write("Quill.hea", header.as_bytes());
    write(
        "Quill.dat",
        &samples(0).zip(samples(1)).flat_map(<[i16; 2]>::from).flat_map(i16::to_le_bytes).collect::<Vec<_>>(),
    );

    let row = |(t, (a, b)): (usize, (i16, i16))| {
        let time_s = f64::from(UNIX_TIME) + t as f64 / 100.0;
        format!("{time_s:.2},{a},{b},{:.0},{}\n", 1e3 * time_s, if t == 7 { "Quill" } else { "" })
    };
    let rows: String = samples(0).zip(samples(1)).enumerate().map(row).collect();
    write("Quill.csv", format!("# Ada Quill 1964-03-02\ntime,Fp1,Cz,received,note\n{rows}").as_bytes());
    names.extend(["Quill.hea", "Quill.csv"].map(String::from));
    names
}

fn secret_in(bytes: &[u8]) -> Option<String> {
    // Without the zeros, text in UTF-16 is found too.
    let letters: Vec<u8> = bytes.iter().filter(|&&byte| byte != 0).map(u8::to_ascii_lowercase).collect();
    let text = String::from_utf8_lossy(&letters);
    let start = &UNIX_TIME.to_string()[..9];
    let has_number =
        [UNIX_TIME.to_be_bytes(), UNIX_TIME.to_le_bytes()].iter().any(|own| bytes.windows(4).any(|four| four == own));
    SECRETS
        .into_iter()
        .chain([start])
        .find(|secret| text.contains(secret))
        .or(has_number.then_some(start))
        .map(String::from)
}

#[test]
fn nothing_planted_leaves_in_any_file_or_in_the_json() {
    let scratch = Scratch::new();
    for input in plant(&scratch) {
        fs::create_dir(scratch.path("out")).unwrap();
        let mut lines = Vec::from(WRITTEN.map(|extension| format!("convert {input} -o out/a.{extension}")));
        lines.push(format!("clean {input} --reject 1 -o out/b.edf --report out/b.html --save-ica out/b-ica.fif"));
        lines.push(format!("clean {input} --reject auto -o out/c.fif --report out/c.json --save-ica out/c.set"));
        for line in lines {
            let ended = scratch.run(&format!("{line} --anonymise --json"));
            assert_eq!(ended.code, 0, "{line}: {}", ended.err);
            assert_eq!(secret_in(ended.out.as_bytes()), None, "{line}: {}", ended.out);
        }
        for entry in fs::read_dir(scratch.path("out")).unwrap().map(Result::unwrap) {
            assert_eq!(secret_in(&fs::read(entry.path()).unwrap()), None, "{input} to {:?}", entry.file_name());
        }
        fs::remove_dir_all(scratch.path("out")).unwrap();
        scratch.json(&format!("convert {input} -o open.vhdr"));
        let open = ["open.vhdr", "open.vmrk"].map(|name| fs::read(scratch.path(name)).unwrap()).concat();
        assert!(secret_in(&open).is_some(), "without the flag, {input} has something to find");
    }
}

#[test]
fn codes_and_bad_spans_stay_and_free_text_only_if_asked_for() {
    let scratch = Scratch::new();
    fs::write(scratch.path("in.edf"), planted_edf()).unwrap();
    let texts = |options: &str| {
        scratch.json(&format!("convert in.edf -o out.edf --anonymise {options}"));
        open(&scratch.path("out.edf")).annotations().iter().map(|own| own.text.clone()).collect::<Vec<_>>()
    };
    assert_eq!(texts(""), ["BAD", "T1"]);
    assert_eq!(texts("--keep-text all").len(), 4);
}

#[test]
fn a_batch_summary_names_no_file() {
    let scratch = Scratch::new();
    ["Quill1.edf", "Quill2.edf"].iter().for_each(|name| fs::write(scratch.path(name), planted_edf()).unwrap());
    fs::write(scratch.path("Quill3.edf"), "damaged").unwrap();
    scratch.run("clean Quill1.edf Quill2.edf Quill3.edf --reject auto --report --anonymise -o out/");
    let entries = ["out", "out/.demix-batch"].map(|folder| fs::read_dir(scratch.path(folder)).unwrap());
    let entries: Vec<_> = entries.into_iter().flatten().flatten().filter(|entry| entry.path().is_file()).collect();
    assert!(entries.iter().any(|entry| entry.file_name().to_string_lossy().contains("summary")));
    for entry in entries {
        assert_eq!(secret_in(&fs::read(entry.path()).unwrap()), None, "{:?}", entry.file_name());
    }
}
