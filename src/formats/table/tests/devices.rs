//! The table of each device, as its program writes it and as a spreadsheet saves it again.

use crate::formats::tests::opened;
use crate::testing::largest_difference;
use crate::{Annotation, ChannelKind, Recording};

const ROWS: usize = 24;

fn wave(row: usize) -> f64 {
    (row * row % 37) as f64 + 0.5
}

fn rows(row: impl Fn(usize, f64) -> String) -> String {
    (0..ROWS).map(|index| row(index, wave(index)) + "\n").collect()
}

fn read(text: &str) -> Recording {
    opened(text.as_bytes(), "txt").unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn refusal(text: &str) -> String {
    opened(text.as_bytes(), "txt").unwrap_err().to_string()
}

/// Each channel as "name unit kind".
fn channels(recording: &Recording) -> Vec<String> {
    recording.channels.iter().map(|own| format!("{} {} {}", own.name, own.unit(), own.kind.label())).collect()
}

fn gaps(recording: &Recording) -> Vec<String> {
    recording.timeline.gaps_s().map(|gap| format!("{:.3}-{:.3}", gap.start, gap.end)).collect()
}

fn assert_wave(recording: &Recording, channel: usize, rate_hz: f64) {
    assert_eq!(recording.channels[channel].values(), (0..ROWS).map(wave).collect::<Vec<_>>());
    assert_eq!(recording.channels[channel].rate_hz, rate_hz);
}

/// One table of each device.
pub fn all() -> Vec<String> {
    let start = |text: String| text.split_inclusive('\n').take(ROWS).collect();
    let labchart = labchart(0.0, "mV") + &labchart(60.0, "V");
    vec![start(muse()), start(openbci()), biopac(), emotiv(), emotiv_pro(), labchart, labview(2, true), opensignals()]
}

#[test]
fn a_device_is_still_known_under_a_title_and_with_other_line_ends() {
    for text in all() {
        let original = read(&text);
        for resaved in [format!("Ward 4\n\n{text}"), text.replace('\n', "\r\n"), text.replace('\n', "\r")] {
            let again = read(&resaved);
            assert_eq!(channels(&again), channels(&original));
            assert_eq!(again.channels[0].values(), original.channels[0].values());
            assert_eq!(again.timeline, original.timeline);
        }
    }
}

#[test]
fn tables_with_tabs_read_the_same_with_semicolons_and_decimal_commas() {
    for text in [biopac(), labchart(0.0, "mV"), labview(1, false), labview(2, true)] {
        let original = read(&text);
        let again = read(&text.replace('\t', ";").replace('.', ","));
        assert_eq!(channels(&again), channels(&original));
        assert_eq!(again.channels[0].values(), original.channels[0].values());
        assert_eq!(again.channels[0].rate_hz, original.channels[0].rate_hz);
    }
}

fn biopac() -> String {
    let header = "a.acq\n0.5 msec/sample\n2 channels\nEEG left\nmV\nForce\nkg\nmin\tCH1\tCH2\t\n\t24\t24\t\n";
    header.to_owned() + &rows(|row, x| format!("{:.5e}\t{x}\t1.5\t", row as f64 / 120_000.0))
}

#[test]
fn a_bad_first_cell_is_reported_and_not_taken_for_the_header() {
    assert!(refusal(&emotiv().replacen("\n0,", "\n#REF!,", 1)).contains("line 2, column 1"));
}

#[test]
fn biopac_gives_names_units_and_rate_and_its_counts_are_no_sample() {
    let recording = read(&biopac());
    assert_eq!(channels(&recording), ["EEG left mV EEG", "Force kg auxiliary"]);
    assert_wave(&recording, 0, 2000.0);
    let untimed = "4 msec/sample\n1 channels\nECG\n\nCH1\n2400\n".to_owned() + &rows(|_, x| x.to_string());
    assert_wave(&read(&untimed), 0, 250.0);
    assert!(refusal(&biopac().replace("2 channels", "5 channels")).contains("lists 5 channels"));
}

fn emotiv() -> String {
    let title = "title:a, recorded:01.01.20 10.00.00, sampling:128, labels:COUNTER AF3 CQ_AF3 MARKER, units:emotiv\n";
    title.to_owned() + &rows(|row, x| format!("{row}, {x}, 4, 0"))
}

fn emotiv_pro() -> String {
    let header = "title:a, sampling rate:eeg_128;mot_32\nTimestamp,EEG.AF3,POW.AF3.Theta,MarkerValueInt\n";
    let time_s = |row: usize| 1.6e9 + row as f64 / 128.07;
    header.to_owned() + &rows(|row, x| format!("{:.6},{x},1.5,{}", time_s(row), if row == 16 { "7" } else { "" }))
}

#[test]
fn emotiv_has_its_names_in_the_title_or_below_it() {
    let old = read(&emotiv());
    assert_eq!(channels(&old), ["COUNTER  auxiliary", "AF3 uV EEG", "CQ_AF3  auxiliary", "MARKER  trigger"]);
    assert_wave(&old, 1, 128.0);
    let new = read(&emotiv_pro());
    assert_eq!(channels(&new), ["EEG.AF3 uV EEG", "POW.AF3.Theta  auxiliary", "MarkerValueInt  trigger"]);
    assert_wave(&new, 0, 128.0);
    assert_eq!(*new.annotations, [Annotation::new(0.125, None, "Marker 7")]);
}

fn labchart(start_s: f64, unit: &str) -> String {
    let header = format!(
        "Interval=\t0.001 s\nExcelDateTime=\t{:e}\t1/1/2020\nTimeFormat=\tStartOfBlock\nDateFormat=\t\n\
         ChannelTitle=\tECG\tCO2\nRange=\t10.000 {unit}\t10.000 V\nUnitName=\t*\tmmHg\n",
        43_831.5 + start_s / 86_400.0
    );
    header + &rows(|row, x| format!("{}\t{x}\t2.5{}", row as f64 / 1000.0, if row == 10 { "\t#* cough" } else { "" }))
}

#[test]
fn labchart_gives_titles_units_comments_and_its_date() {
    let recording = read(&labchart(0.0, "mV"));
    assert_eq!(channels(&recording), ["ECG mV ECG", "CO2 mmHg auxiliary"]);
    assert_wave(&recording, 0, 1000.0);
    assert_eq!(*recording.annotations, [Annotation::new(0.01, None, "cough")]);
    assert_eq!(recording.start.unwrap().to_string(), "2020-01-01 12:00:00");
}

#[test]
fn labchart_blocks_lie_at_their_dates_in_the_unit_of_the_first() {
    let recording = read(&(labchart(0.0, "mV") + &labchart(60.0, "V")));
    assert_eq!(gaps(&recording), ["0.024-60.000"]);
    assert_eq!(recording.channels[0].values()[ROWS + 1], 1000.0 * wave(1));
    assert!((recording.annotations[1].onset_s - 60.01).abs() < 1e-4);
    let undated = labchart(0.0, "mV").replace("ExcelDateTime", "Other");
    assert_eq!(gaps(&read(&undated.repeat(2))), ["0.024-0.024"]);
    let faster = labchart(0.0, "mV") + &labchart(60.0, "mV").replace("0.001 s", "0.0005 s");
    assert!(refusal(&faster).contains("block 2 was recorded at 2000 Hz"));
}

fn labview(segments: usize, has_times: bool) -> String {
    let segment = |number: usize| {
        let first_s = (number * ROWS) as f64 / 256.0;
        let header = format!(
            "\t\nChannels\t2\t\t\nSamples\t24\t24\t\nY_Unit_Label\tVolts\tpT\t\nX_Dimension\tTime\tTime\t\n\
             X0\t{first_s:E}\t{first_s:E}\t\nDelta_X\t0.003906\t0.003906\t\n***End_of_Header***\t\t\t\n\
             X_Value\tleft\tright\tComment\n"
        );
        let time = |row: usize| if has_times { format!("{:.6}", first_s + row as f64 / 256.0) } else { String::new() };
        header + &rows(|row, x| format!("{}\t{x}\t1.5", time(row)))
    };
    let header =
        "LabVIEW Measurement\t\nWriter_Version\t2\nDate\t2016/12/12\nTime\t09:54:07,25\n***End_of_Header***\t\n";
    header.to_owned() + &(0..segments).map(segment).collect::<String>()
}

#[test]
fn labview_gives_its_rate_with_or_without_times_and_segments_that_adjoin_are_one() {
    for has_times in [false, true] {
        let recording = read(&labview(1, has_times));
        assert_eq!(channels(&recording), ["left V unspecified", "right pT MCG"]);
        assert_wave(&recording, 0, 256.0);
        assert_eq!(recording.start.unwrap().to_string(), "2016-12-12 09:54:07.250");
        let joined = read(&labview(3, has_times));
        assert_eq!(joined.channels[0].len(), 3 * ROWS);
        assert!(!joined.timeline.has_gaps());
    }
    assert!(refusal(&labview(1, true).replace("\tTime", "\tFrequency")).contains("steps of Frequency"));
}

fn opensignals() -> String {
    let json = r#"{"00:07": {"sampling rate": 100, "date": "2018-7-5", "time": "10:29:43.249",
        "sensor": ["EEGBITREV", "XYZ"], "label": ["A1", "A2"], "column": ["nSeq", "I1", "O1", "A1", "A2"]}}"#;
    let header = format!("# OpenSignals Text File Format\n# {}\n# EndOfHeader\n", json.replace('\n', ""));
    header + &rows(|row, x| format!("{}\t0\t0\t{x}\t{}\t", (row + 2 * usize::from(row >= 20)) % 16, row % 5))
}

#[test]
fn opensignals_states_its_sensors_and_its_counter_shows_gaps() {
    let recording = read(&opensignals());
    let expected = ["nSeq  auxiliary", "I1  trigger", "O1  auxiliary", "A1  EEG", "A2  auxiliary"];
    assert_eq!(channels(&recording), expected);
    assert_wave(&recording, 3, 100.0);
    assert_eq!(gaps(&recording), ["0.200-0.220"]);
    assert_eq!(recording.channels[3].position_m, None, "A1 is a socket, not an ear");
    assert_eq!(recording.start.unwrap().to_string(), "2018-07-05 10:29:43.249");
}

#[test]
fn openbci_may_begin_with_a_row_of_zeros() {
    let original = read(&openbci());
    let zeros = read(&openbci().replace("Hz\n", &format!("Hz\n{}\n", ["0.0"; 10].join(","))));
    assert_eq!(zeros.channels[1].values(), original.channels[1].values());
    assert_eq!(zeros.start, original.start);
}

#[test]
fn muse_may_have_decimal_commas() {
    let original = read(&muse());
    let resaved = read(&muse().replace(',', ";").replace('.', ","));
    assert_eq!(resaved.channels[0].values(), original.channels[0].values());
    assert_eq!(resaved.channels[0].kind, ChannelKind::Eeg);
    assert_eq!(resaved.annotations, original.annotations);
}

fn openbci() -> String {
    let row = |k: usize| format!("{}, {k}.5, 2.5, 3.5, 4.5, 0.1, 0.2, 0.3, 12:00:53.329, 1557936053329\n", k % 256);
    let rows: String = (0..300).filter(|k| !(100..103).contains(k)).map(row).collect();
    format!("%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 200.0 Hz\n{rows}")
}

#[test]
fn openbci_gets_its_units_and_the_gaps_that_its_counter_shows() {
    let read = opened(openbci().as_bytes(), "txt").unwrap();
    let electrodes: Vec<_> = read.channels.iter().filter(|channel| channel.kind.is_signal()).collect();
    assert_eq!((read.channels.len(), electrodes.len()), (8, 4));
    assert!(electrodes.iter().all(|channel| (channel.unit(), channel.rate_hz) == ("uV", 200.0)));
    let gaps: Vec<f64> = read.timeline.gaps_s().flat_map(|gap| [gap.start, gap.end]).collect();
    assert!(largest_difference(&gaps, &[0.5, 0.515]) < 1e-9);
    assert_eq!(read.start.unwrap().to_string(), "2019-05-15 16:00:53.329");
    let rows: String = (0..700).map(|k| format!("{}, 1.5, 2, 3, {}\n", (k - 1) % 200 + 1, k % 7)).collect();
    let ganglion = opened(format!("%OpenBCI Raw EEG Data\n%Sample Rate = 200 Hz\n{rows}").as_bytes(), "txt").unwrap();
    assert_eq!((ganglion.describe_kinds(), ganglion.timeline.has_gaps()), ("4 EEG, 1 auxiliary".into(), false));
}

fn muse() -> String {
    let row = |k: usize| {
        // Twelve samples arrive together.
        let time = format!("2020-01-02 03:04:{:06.3}", (k / 12 * 12) as f64 / 256.0);
        let event = if k == 263 { format!("{time},,,,,,/muse/elements/blink\n") } else { String::new() };
        format!("{time},0.3,{k}.5,801.5,802.5,803.5\n{event}")
    };
    format!("TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,Elements\n{}", (0..600).map(row).collect::<String>())
}

#[test]
fn muse_gets_its_nominal_rate_and_its_events() {
    let read = opened(muse().as_bytes(), "csv").unwrap();
    let first = &read.channels[0];
    assert_eq!((first.name(), first.unit(), first.rate_hz, first.len()), ("TP9", "uV", 256.0, 600));
    assert_eq!((read.describe_kinds(), read.timeline.has_gaps()), ("4 EEG, 1 auxiliary".into(), false));
    assert_eq!(*read.annotations, [Annotation::new(263.0 / 256.0, None, "/muse/elements/blink")]);
    let resaved =
        format!("Session 1\n{}", muse().replacen("Elements\n", "Elements\n,,uV,uV,uV,uV\n", 1).replace(',', ";"));
    let again = opened(resaved.to_lowercase().as_bytes(), "csv").unwrap();
    assert_eq!((again.channels[0].values(), again.annotations), (first.values(), read.annotations));
}
