pub mod devices;

use proptest::prelude::*;

use crate::error::Question;
use crate::formats::tests::{at, opened, opened_at, opened_with, written};
use crate::formats::{Orientation, ReadOptions};
use crate::recording::{Channel, Segment, Timeline};
use crate::testing::{largest_difference, properties, recording};
use crate::{ChannelKind, Error, Recording};

const CLEAN: &str = "time [s],Fp1 [uV],O2 [uV]\n0,1.5,-2\n0.01,2.25,\n0.02,-1234.5,4\n0.03,0.125,5\n";

fn assert_same_as_clean(bytes: &[u8], what: &str) {
    let read = opened(bytes, "csv").unwrap_or_else(|error| panic!("{what}: {error}"));
    let facts: Vec<_> = read.channels.iter().map(|c| (c.name(), c.unit(), c.rate_hz)).collect();
    assert_eq!(facts, [("Fp1", "uV", 100.0), ("O2", "uV", 100.0)], "{what}");
    assert_eq!(read.channels[0].values(), [1.5, 2.25, -1234.5, 0.125], "{what}");
    assert_eq!(largest_difference(&read.channels[1].values(), &[-2.0, f64::NAN, 4.0, 5.0]), 0.0, "{what}");
}

fn refusal(text: &str) -> String {
    opened(text.as_bytes(), "csv").unwrap_err().to_string()
}

#[test]
fn each_column_may_have_its_own_decimal_mark_but_only_one() {
    let mixed = "time [s];a;b;c\n0;1,5;2,5;0.25\n0,5;2,5;1,5;0.75\n1;3,5;0,5;0.5\n";
    assert_eq!(opened(mixed.as_bytes(), "csv").unwrap().channels[2].values(), [0.25, 0.75, 0.5]);
    assert!(refusal(&mixed.replace("0.75", "0,75")).contains("holds \"0.25\""));
    let stamped = "timestamps;a\n1533058199.795;4,883\n1533058199.799;19,531\n1533058199.803;20,508\n";
    assert_eq!(opened(stamped.as_bytes(), "csv").unwrap().channels[0].values(), [4.883, 19.531, 20.508]);
}

#[test]
fn the_row_names_that_r_writes_do_not_shift_the_channels_names() {
    for delimiter in [" ", ",", "\t"] {
        let rows: String = (1..=10).map(|k| format!("\"{k}\",0.0{},{k}.5,-2\n", k - 1)).collect();
        let text = format!("\"time\",\"Fp1\",\"O2\"\n{rows}").replace(',', delimiter);
        let read = opened(text.as_bytes(), "txt").unwrap();
        let facts: Vec<_> = read.channels.iter().map(|c| (c.name(), c.values()[0], c.rate_hz)).collect();
        assert_eq!(facts, [("index", 1.0, 100.0), ("Fp1", 1.5, 100.0), ("O2", -2.0, 100.0)]);
        assert_eq!(read.channels[0].kind, ChannelKind::Auxiliary);
    }
}

#[test]
fn a_heading_that_can_be_read_in_two_ways_gets_a_note() {
    for (text, note) in
        [("0,1,2\n4.5,2,1\n3,1.5,7\n", "read as samples"), ("a,b\n4,2,1\n3,1,7\n5,1,2\n", "one name too few")]
    {
        let read = opened_at(text.as_bytes(), "csv", Some(100.0)).unwrap();
        assert!(read.notes.iter().any(|found| found.contains(note)), "{:?}", read.notes);
    }
}

#[test]
fn tables_as_people_save_them_read_like_the_clean_one() {
    let (_, body) = CLEAN.split_once('\n').unwrap();
    let with_times = |name: &str, time: &dyn Fn(usize) -> String| {
        let rows = body.lines().enumerate().map(|(k, row)| format!("{},{}\n", time(k), row.split_once(',').unwrap().1));
        format!("{name},Fp1 [uV],O2 [uV]\n{}", rows.collect::<String>())
    };
    for text in [
        CLEAN.into(),
        format!("\u{feff}{CLEAN}\u{1a}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",\n\n"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', ";").replace('.', ",").replace("1234", "1.234"),
        CLEAN.replace(",\n", ",NaN\n").replace(',', "   "),
        CLEAN.replace("-1234.5", "\"\u{2212}1,234.5\"").replace(",\n", ",#N/A\n"),
        CLEAN.replace(" [uV]", " (µV)"),
        format!("Ward 4, bed 2\n# exported 2026-01-05\n,,\n{CLEAN}"),
        format!("# {CLEAN}"),
        CLEAN.replacen('\n', "\n-,-,-\n", 1),
        format!("time,Fp1,O2\ns,µV,µV\n{body}"),
        with_times("time_ms", &|k| (10 * k).to_string()),
        with_times("Timestamp", &|k| (1_557_936_053_329 + 10 * k).to_string()),
        with_times("when", &|k| format!("2026-01-05 12:00:07.0{k}")),
        with_times("Date", &|k| format!("1/5/2026 1:00:07.0{k} PM")),
        with_times("Time", &|k| format!("00:07.0{k}")),
        "time [s],0,0.01,0.02,0.03\nFp1 [uV],1.5,2.25,-1234.5,0.125\nO2 [uV],-2,,4,5\n".into(),
        "Bed 2\ntime;s;0;0,01;0,02;0,03\r\nFp1;µV;1,5;2,25;-1234,5;0,125\r\nO2;µV;-2;;4;5\r\n".into(),
        with_times("clock", &|k| ["23:59:59.98", "23:59:59.99", "00:00:00.00", "00:00:00.01"][k].into()),
    ] {
        assert_same_as_clean(text.as_bytes(), &text);
    }
}

#[test]
fn utf_16_and_code_pages_are_decoded() {
    assert_same_as_clean(&CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "UTF-16LE");
    assert_same_as_clean(
        &format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
        "UTF-16BE",
    );
    for (encoding, micro) in
        [(encoding_rs::WINDOWS_1252, "µV"), (encoding_rs::SHIFT_JIS, "μV"), (encoding_rs::GBK, "μV")]
    {
        assert_same_as_clean(&encoding.encode(&CLEAN.replace("uV", micro)).0, encoding.name());
    }
}

#[test]
fn a_micro_sign_beside_cyrillic_is_no_chinese_character() {
    let text = format!("# Запись\n{}", CLEAN.replace("uV", "µV"));
    assert_same_as_clean(&encoding_rs::WINDOWS_1251.encode(&text).0, "Cyrillic");
}

#[test]
fn what_cannot_be_read_is_named_with_its_line() {
    let long = format!("{CLEAN}0.04,1,1\n0.05,1,1\n");
    for (text, cause) in [
        (long.replace("2.25", "2.2.5"), "line 3, column 2 (Fp1) holds \"2.2.5\""),
        (long.replace("0.01,", "#REF!,"), "line 3, column 1"),
        ("time [s],a\n0,(1.5)\n1,(2.5)\n2,1.5\n".into(), "holds \"(1.5)\""),
        (long.replace("1.5", "oops"), "line 2, column 2"),
        (long.replace("0.02,-1234.5,4", "0.02,4"), "line 4 has 2 columns, but the table has 3"),
        (long.replace("0.03,", "0.01,"), "goes backwards at line 5"),
        (long.replace("O2 [uV]", "O2,Pz,Cz"), "line 1 has 5 names"),
    ] {
        assert!(refusal(&text).contains(cause), "{}", refusal(&text));
    }
}

#[test]
fn a_rate_is_never_guessed() {
    for text in ["a,b\n1.5,2\n3,1\n2,7\n", "time,b\n0,2\n4,1\n8,7\n", "0,1.5\n1,2.5\n2,0.5\n"] {
        assert!(matches!(opened(text.as_bytes(), "csv"), Err(Error::MissingRate { .. })), "{text}");
        assert_eq!(opened_at(text.as_bytes(), "csv", Some(250.0)).unwrap().channels[0].rate_hz, 250.0);
    }
    assert_eq!(opened(b"% Sample Rate = 0.5 kHz\n1.5,2\n3,1\n", "txt").unwrap().channels[0].rate_hz, 500.0);
    let stated = opened_at(CLEAN.as_bytes(), "csv", Some(250.0)).unwrap();
    assert!(stated.channels[0].rate_hz == 100.0);
    assert!(stated.notes[0].contains("not used"));
}

#[test]
fn rounded_times_give_the_exact_rate_without_false_gaps() {
    for (rate_hz, decimals) in [(256.0, 3), (800.0, 3), (512.0, 2), (1000.0 / 3.0, 3), (160.0, 5)] {
        let rows: String = (0..5000).map(|k| format!(" {:.decimals$}  {}\n", f64::from(k) / rate_hz, k % 7)).collect();
        let read = opened(rows.as_bytes(), "dat").unwrap();
        assert!((read.channels[0].rate_hz / rate_hz - 1.0).abs() < 1e-12, "{rate_hz}");
        assert!(!read.timeline.has_gaps(), "{rate_hz}");
    }
}

#[test]
fn gaps_and_a_late_start_survive() {
    let mut gapped = recording(&["Cz"], 100.0, 50, |_, t| t);
    gapped.timeline =
        Timeline::new(vec![Segment { stored_s: 0.0, clock_s: 56.0 }, Segment { stored_s: 0.2, clock_s: 56.21 }]);
    assert_eq!(opened(&written(&gapped, "csv").0, "csv").unwrap().timeline, gapped.timeline);
}

#[test]
fn counters_labels_and_a_cut_off_row_are_no_signal() {
    let rows: String = (0..20).map(|k| format!("{k},{},open\n", f64::from(k % 3) + 0.5)).collect();
    let read = opened_at(format!(",Cz,state\n{rows}20").as_bytes(), "csv", Some(100.0)).unwrap();
    let kinds: Vec<_> = read.channels.iter().map(|channel| (channel.kind, channel.len())).collect();
    assert_eq!(kinds, [(ChannelKind::Auxiliary, 20), (ChannelKind::Eeg, 20)]);
    assert!(read.notes[0].contains("cut off"));
    assert!(read.notes[1].contains("state"));
}

#[test]
fn runs_of_a_label_become_annotations_with_durations() {
    let row =
        |k: usize| format!("{},{},{}\n", k % 7, ["open", "closed"][k / 1000 % 2], if k == 1501 { "cough" } else { "" });
    let text = format!("Cz,state,note\n{}", (0..3000).map(row).collect::<String>());
    let read = opened_at(text.as_bytes(), "csv", Some(100.0)).unwrap();
    let found: Vec<_> = read.annotations.iter().map(|a| (a.onset_s, a.duration_s.map(f64::round), &*a.text)).collect();
    let ten = Some(10.0);
    assert_eq!(found, [(0.0, ten, "open"), (10.0, ten, "closed"), (15.01, None, "cough"), (20.0, ten, "open")]);
    assert_eq!(read.channels.len(), 1);
}

#[test]
fn a_table_without_names_is_turned_only_where_its_shape_leaves_no_doubt() {
    let table = |rows: usize, columns: usize| {
        let row = |r: usize| (0..columns).map(|c| format!("{}.5 ", (r * 7 + c * c) % 11)).collect::<String>() + "\n";
        (0..rows).map(row).collect::<String>().into_bytes()
    };
    let shape = |bytes: &[u8], channels_in| {
        let read = opened_with(bytes, "txt", &ReadOptions { channels_in, ..at(100.0) })?;
        Ok::<_, Error>((read.channels.len(), read.channels[0].len()))
    };
    assert_eq!(
        [(3, 400), (400, 3), (1, 400)].map(|(r, c)| shape(&table(r, c), None).unwrap()),
        [(3, 400), (3, 400), (1, 400)]
    );
    assert!(matches!(shape(&table(30, 64), None), Err(Error::MissingOption { question: Question::Orientation, .. })));
    assert_eq!(Orientation::ALL.map(|given| shape(&table(30, 64), Some(given)).unwrap()), [(64, 30), (30, 64)]);
    let ragged = [table(2, 400), table(1, 399)].concat();
    assert!(shape(&ragged, None).unwrap_err().to_string().contains("line 3 has 399 cells"));
}

#[test]
fn labels_stay_text_in_a_spreadsheet() {
    let names = ["=1+1", "+x", "-Y", "@a", "'=b", "a,\"b\""];
    let bytes = written(&recording(&names, 100.0, 3, |_, t| t), "csv").0;
    assert!(bytes.starts_with(b"time [s],'=1+1 [uV],'+x [uV],'-Y [uV],'@a [uV],''=b [uV],"));
    assert_eq!(opened(&bytes, "csv").unwrap().channels.iter().map(Channel::name).collect::<Vec<_>>(), names);
}

proptest! {
    #![proptest_config(properties(400))]

    #[test]
    fn a_table_loses_nothing(
        rows in prop::collection::vec([prop::num::f64::NORMAL | prop::num::f64::ZERO | prop::num::f64::QUIET_NAN; 3], 2..30),
        name in "[A-Za-z0-9µ左=@(),;. -]{0,9}[a-z0-9)]",
        unit in prop::sample::select(&["", "uV", "T/m"][..]),
        rate_hz in prop::sample::select(&[0.5, 160.0, 256.0, 1000.0, 600.615][..]),
        extension in prop::sample::select(&["csv", "tsv", "txt"][..]),
    ) {
        let channel = |k: usize| Channel::new(name.trim(), unit, rate_hz, rows.iter().map(|row| row[k]).collect::<Vec<_>>());
        let original = Recording { channels: (0..3).map(channel).collect(), ..Recording::default() };
        let back = opened(&written(&original, extension).0, extension).unwrap();
        prop_assert_eq!(back.channels.len(), 3);
        for (a, b) in original.channels.iter().zip(&back.channels) {
            prop_assert_eq!((a.name(), a.unit(), a.rate_hz), (b.name(), b.unit(), b.rate_hz));
            prop_assert_eq!(largest_difference(&a.values(), &b.values()), 0.0);
        }
    }
}
