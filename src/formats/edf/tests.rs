use std::sync::Arc;

use proptest::prelude::*;

use crate::formats::tests::{opened, sample, written};
use crate::recording::{Calibration, Channel, Digital, Samples, Segment, Timeline};
use crate::testing::{largest_difference, properties, recording, sine};
use crate::{Annotation, Recording};

/// A file built byte by byte, so that the reader is not only tested against our own writer.
/// One signal of two samples per record, and annotations if `lists` has any.
fn handmade(reserved: &str, label: &[u8], unit: &[u8], limits: [&str; 4], lists: &[&[u8]]) -> Vec<u8> {
    let signals = if lists.is_empty() { 1 } else { 2 };
    let (size, records, count) =
        ((256 * (signals + 1)).to_string(), lists.len().max(1).to_string(), signals.to_string());
    let mut bytes = Vec::new();
    let mut put = |texts: &[&[u8]], width: usize| {
        for text in texts.iter().take(signals) {
            bytes.extend(text.iter().copied().chain(std::iter::repeat(b' ')).take(width));
        }
    };
    let main = ["0", "Jane Doe", "Ward 4", "24.12.99", "23.59.58", &size, reserved, &records, "1", &count];
    main.iter().zip([8, 80, 80, 8, 8, 8, 44, 8, 8, 4]).for_each(|(text, width)| put(&[text.as_bytes()], width));
    put(&[label, b"EDF Annotations"], 16);
    put(&[b"AgAgCl", b""], 80);
    put(&[unit, b""], 8);
    limits.iter().zip(["-1", "1", "-32768", "32767"]).for_each(|(a, b)| put(&[a.as_bytes(), b.as_bytes()], 8));
    put(&[b"HP:0.1Hz", b""], 80);
    put(&[b"2", b"30"], 8);
    put(&[b"", b""], 32);
    for record in 0..lists.len().max(1) {
        bytes.extend([10i16, -20].map(i16::to_le_bytes).concat());
        bytes.extend(lists.get(record).into_iter().flat_map(|list| list.iter().copied().chain([0; 60]).take(60)));
    }
    bytes
}

const LIMITS: [&str; 4] = ["-50", "50", "-100", "100"];

fn with_lists(reserved: &str, lists: &[&[u8]]) -> Recording {
    opened(&handmade(reserved, b"Cz", b"uV", LIMITS, lists), "edf").unwrap()
}

fn through(recording: &Recording, extension: &str) -> (Recording, Vec<String>) {
    let (bytes, warnings) = written(recording, extension);
    (opened(&bytes, extension).unwrap(), warnings)
}

fn single(unit: &str, rate_hz: f64, values: Vec<f64>) -> Recording {
    Recording { channels: vec![Channel::new("Cz", unit, rate_hz, values)], ..Recording::default() }
}

#[test]
fn the_status_channel_of_a_bdf_gives_its_codes_even_under_the_range_of_the_eeg() {
    let codes = Arc::new(Digital::Wide(vec![0x1c_0000, 0x1c_0004]));
    let calibration = Calibration { digital: [-8_388_608, 8_388_607], physical: [-187_470.0, 187_470.0] };
    let status = Channel::new("Status", "uV", 2.0, Samples::Digital(codes, calibration));
    let read = through(&Recording { channels: vec![status], ..Recording::default() }, "bdf").0;
    assert_eq!(read.channels[0].values(), [0x1c_0000, 0x1c_0004].map(f64::from));
    assert!(read.notes[0].contains("trigger codes"));
}

#[test]
fn a_plain_file_is_scaled_by_its_limits_and_written_back_byte_for_byte() {
    let bytes = handmade("", b"Cz", b"uV", LIMITS, &[]);
    let read = opened(&bytes, "edf").unwrap();
    assert_eq!(
        (read.channels[0].values(), read.start.unwrap().to_string()),
        (vec![5.0, -10.0], "1999-12-24 23:59:58".into())
    );
    assert_eq!(written(&read, "edf"), (bytes, Vec::new()));
}

#[test]
fn decimal_commas_inverted_limits_and_every_micro_sign_are_accepted() {
    for unit in [&b"uV"[..], b"\xb5V", b"\xc2\xb5V", b"\xce\xbcV", b"\x83\xcaV", b"\xa6\xccV", b"\xe6V"] {
        let read = opened(&handmade("", b"Cz", unit, ["0,5", "-0,5", "-100", "100"], &[]), "edf").unwrap();
        assert_eq!(read.channels[0].unit(), "uV");
        assert!(largest_difference(&read.channels[0].values(), &[-0.05, 0.1]) < 1e-12);
    }
}

#[test]
fn latin_1_and_shift_jis_labels_are_read_and_kept() {
    for (name, encoding) in [("Schläfe", encoding_rs::WINDOWS_1252), ("左の眼電図です", encoding_rs::SHIFT_JIS)]
    {
        let bytes = handmade("", &encoding.encode(name).0, b"uV", LIMITS, &[]);
        let read = opened(&bytes, "edf").unwrap();
        assert_eq!((read.channels[0].name(), written(&read, "edf").0), (name, bytes));
    }
}

#[test]
fn discontinuous_records_become_gaps_and_stay_gaps() {
    let read = with_lists("EDF+D", &[b"+0\x14\x14", b"+1\x14\x14", b"+7.5\x14\x14\0+7.75\x150.5\x14a\x14b\x14"]);
    for recording in [&read, &through(&read, "edf").0, &through(&read, "bdf").0] {
        assert_eq!(recording.timeline.segments(), [Segment::default(), Segment { stored_s: 2.0, clock_s: 7.5 }]);
        assert_eq!(recording.annotations(), ["a", "b"].map(|text| Annotation::new(7.75, Some(0.5), text)));
        assert!(recording.origin.format.ends_with("+D"));
    }
}

#[test]
fn a_start_between_seconds_is_kept() {
    let read = with_lists("EDF+C", &[b"+0.25\x14\x14\0+1.25\x14spike\x14", b"+1.25\x14\x14"]);
    for recording in [&read, &through(&read, "edf").0] {
        assert_eq!(recording.start.unwrap().to_string(), "1999-12-24 23:59:58.250");
        assert_eq!(recording.annotations(), [Annotation::new(1.0, None, "spike")]);
    }
}

#[test]
fn lists_that_lack_their_zero_byte_are_told_apart() {
    let read = with_lists("EDF+D", &[b"+0.000\x14\x14+0.5\x14REC START\x14"]);
    assert_eq!(read.annotations(), [Annotation::new(0.5, None, "REC START")]);
}

#[test]
fn an_unknown_record_count_or_a_cut_off_file_goes_by_the_size() {
    let mut bytes = written(&sample(), "edf").0;
    let cut = opened(&bytes[..bytes.len() - 5], "edf").unwrap();
    assert!(cut.duration_s() == 2.0 && cut.notes[0].contains("2 of its 3 records") && cut.notes[1].contains("partial"));
    bytes[236..244].copy_from_slice(b"-1      ");
    let unknown = opened(&bytes, "edf").unwrap();
    assert!(unknown.duration_s() == 3.0 && unknown.notes[0].contains("no record count"));
    for len in [100, 700, 1300] {
        assert!(opened(&bytes[..len], "edf").unwrap_err().to_string().contains("cut off"));
    }
}

#[test]
fn untouched_channels_keep_their_integers_beside_a_changed_one() {
    let mut read = through(&sample(), "edf").0;
    let before: Vec<Vec<f64>> = read.channels.iter().map(Channel::values).collect();
    read.channels[1] = read.channels[1].with_samples(before[1].iter().map(|x| x * 1000.0).collect::<Vec<_>>());
    let back = through(&read, "edf").0;
    assert_eq!([back.channels[0].values(), back.channels[2].values()], [before[0].clone(), before[2].clone()]);
    assert!(largest_difference(&back.channels[1].values(), &read.channels[1].values()) < 0.7);
}

#[test]
fn an_outlier_is_not_clipped_and_bdf_is_offered() {
    let spiked =
        recording(&["Cz", "Pz"], 100.0, 30_000, |k, t| if (k, t) == (0, 5.0) { 7e5 } else { 10.0 * sine(7.0, t) });
    let (back, warnings) = through(&spiked, "edf");
    assert!((back.channels[0].values()[500] - 7e5).abs() < 11.0);
    assert!(largest_difference(&back.channels[1].values(), &spiked.channels[1].values()) < 1e-3);
    assert!(warnings[0].contains("in Cz,") && warnings[0].contains("BDF"));
    assert!(through(&spiked, "bdf").1.is_empty());
}

#[test]
fn tesla_becomes_picotesla() {
    let values: Vec<f64> = (0..100).map(|t| 20.0 * sine(0.03, f64::from(t))).collect();
    let back = through(&single("T", 100.0, values.iter().map(|x| x * 1e-12).collect()), "edf").0;
    assert!(back.channels[0].unit() == "pT" && largest_difference(&back.channels[0].values(), &values) < 1e-3);
}

#[test]
fn event_codes_stay_exact() {
    let codes = recording(&["Trigger"], 100.0, 100, |_, t| (t * 777.0).floor());
    assert_eq!(through(&codes, "edf").0.channels[0].values(), codes.channels[0].values());
}

#[test]
fn the_record_length_divides_the_data_or_the_last_value_is_repeated() {
    let ramp = |rate_hz, len| single("uV", rate_hz, (0..len).map(f64::from).collect());
    for (rate_hz, len) in [(1000.0, 2345), (250.0, 1013), (256.0, 1284), (0.5, 7)] {
        let (back, warnings) = through(&ramp(rate_hz, len), "edf");
        assert_eq!((back.channels[0].len(), back.channels[0].rate_hz, warnings.len()), (len as usize, rate_hz, 0));
    }
    let (padded, warnings) = through(&ramp(256.0, 1001), "edf");
    assert!(padded.channels[0].values()[1000..].iter().all(|x| (x - 1000.0).abs() < 0.01));
    assert!(padded.annotations[0].text == "BAD_padding" && warnings[0].contains("repeated"));
}

#[test]
fn padding_never_runs_into_the_next_segment() {
    let mut gapped = single("uV", 256.0, (0..1002).map(f64::from).collect());
    gapped.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 501.0 / 256.0, clock_s: 1.99 }]);
    let back = through(&gapped, "edf").0;
    let resumed = back.timeline.samples_in(1.99..9.0, 256.0, back.channels[0].len()).start;
    assert!((back.channels[0].values()[resumed] - 501.0).abs() < 0.01);
}

#[test]
fn hundreds_of_annotations_in_one_second_all_fit() {
    let mut marked = sample();
    marked.annotate((0..350).map(|k| Annotation::new(f64::from(k) / 1000.0, None, format!("marker {k}"))));
    assert_eq!(through(&marked, "edf").0.annotations, marked.annotations);
}

#[test]
fn each_rate_is_kept() {
    let mut mixed = sample();
    mixed.channels.push(Channel::new("Temp", "degC", 1.0 / 1.5, vec![36.5, 37.25]));
    let back = through(&mixed, "edf").0;
    assert_eq!(back.channels.iter().map(Channel::len).collect::<Vec<_>>(), [300, 300, 300, 2]);
}

#[test]
fn missing_samples_and_long_labels_are_changed_with_a_warning() {
    let names = ["a very long channel name 1", "a very long channel name 2"];
    let (back, warnings) =
        through(&recording(&names, 10.0, 30, |k, t| if (k, t) == (1, 1.0) { f64::NAN } else { t }), "edf");
    assert!((back.channels[1].values()[10] - 1.0).abs() < 1e-3 && back.annotations[0].text.starts_with("BAD_missing"));
    assert!(back.channels[0].name != back.channels[1].name && warnings.len() == 2);
}

proptest! {
    #![proptest_config(properties(200))]

    #[test]
    fn values_of_any_size_come_back_within_a_step(
        shape in prop::collection::vec(-1.0f64..1.0, 2..60),
        exponent in -16i32..9,
        offset in -3.0f64..3.0,
        unit in prop::sample::select(&["V", "pT", ""][..]),
    ) {
        let size = 10f64.powi(exponent);
        let original = single(unit, 10.0, shape.iter().map(|x| (x + offset) * size).collect());
        let back = through(&original, "edf").0.channels.remove(0);
        let factor = back.unit.factor() / original.channels[0].unit.factor();
        let values: Vec<f64> = back.values().iter().map(|x| x * factor).collect();
        prop_assert!(largest_difference(&values, &original.channels[0].values()) < 3e-5 * size);
    }
}

/// One row, which knows its summary or else is an artifact.
#[derive(Debug)]
struct Known(Vec<f64>, Option<crate::recording::Summary>);

impl crate::recording::Derived for Known {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn read(&self, rows: &[usize], range: std::ops::Range<usize>) -> crate::rows::Rows<f64> {
        crate::rows::Rows::from_fn(rows.len(), range.len(), |_, t| self.0[range.start + t])
    }

    fn summary(&self, _: usize) -> Option<&crate::recording::Summary> {
        self.1.as_ref()
    }

    fn is_artifact(&self) -> bool {
        self.1.is_none()
    }
}

#[test]
fn a_value_that_does_not_fit_a_guessed_range_is_not_clipped_and_a_missing_one_is_marked() {
    for last in [0.1, -40.0, f64::NAN] {
        let mut cleaned = recording(&["Cz"], 100.0, 5000, |_, t| sine(1.3, t));
        let summary = crate::recording::summarise(&cleaned.channels, &Default::default()).unwrap().pop();
        let [before, removed] =
            [Known(cleaned.channels[0].values(), summary), Known([vec![0.0; 4999], vec![last]].concat(), None)]
                .map(|own| Samples::Derived(Arc::new(own), 0));
        cleaned.channels[0].samples = before.minus(&removed);
        let path = tempfile::Builder::new().suffix(".edf").tempfile().unwrap().into_temp_path();
        cleaned.save(&path, &Default::default()).unwrap();
        let read = Recording::open(&path, &Default::default(), &Default::default()).unwrap();
        let len = 5000 - usize::from(last.is_nan());
        assert!(largest_difference(&read.channels[0].values()[..len], &cleaned.channels[0].values()[..len]) < 1e-3);
        assert_eq!(read.annotations.len(), usize::from(last.is_nan()));
    }
}
