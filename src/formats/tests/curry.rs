use super::Files;
use super::reading::{annotations, checked, gaps, refusal, replaced};
use super::samples::{LEN, frames, value};
use crate::testing::largest_difference;

fn list(name: &str, rows: &[&str]) -> String {
    format!("{name} START_LIST\t# Do not edit!\r\n{}\r\n{name} END_LIST\r\n", rows.join("\r\n"))
}

fn group(suffix: &str, unit: &str, size: usize) -> String {
    format!(
        "DEVICE_PARAMETERS{suffix} START\r\n DataUnit = {unit}\r\n NumChanThisGroup = {size}\r\nDEVICE_PARAMETERS{suffix} END\r\n"
    )
}

/// A magnetic sensor that was not recorded, and an order in the file that is not that of the groups.
pub fn current() -> Files {
    let header = [
        "\u{feff}DATA_PARAMETERS START\r\n DataFormat = 6\r\n DataSampOrder = SAMP\r\n NumSamples = 40\r\n NumChannels = 3\r\n \
         SampleFreqHz = 100\r\n StartYear = 2020\r\n StartMonth = 1\r\n StartDay = 2\r\n StartHour = 3\r\n StartMin = 4\r\n \
         StartSec = 5\r\nDATA_PARAMETERS END\r\n"
            .into(),
        group("_MAG1", "fT", 2),
        group("", "uV", 1),
        group("_OTHERS", "uV", 1),
        list("LABELS_MAG1", &["S1", "S2"]),
        list("SENSORS_MAG1", &["0 0 90", "0 -100 0"]),
        list("NORMALS_MAG1", &["0 0 1", "0 -1 0"]),
        list("CHAN_IN_FILE_MAG1", &["0", "2"]),
        list("LABELS", &["T7"]),
        list("SENSORS", &["80\t 0\t 20"]),
        list("CHAN_IN_FILE", &["1"]),
        list("LABELS_OTHERS", &["VEOG"]),
        list("CHAN_IN_FILE_OTHERS", &["3"]),
    ];
    let events = list("NUMBER_LIST", &["5 0 2 -1 5 5 0", "10 0 700010 -1 10 30 0"])
        + &list("REMARK_LIST", &["", "Impedance Check"]);
    vec![
        ("a.cdt.dpo".into(), header.concat().into()),
        ("a.cdt".into(), frames(|x| (x as f32).to_le_bytes())),
        ("a.cdt.ceo".into(), events.into()),
    ]
}

/// Two trials, one channel after another, as text or as floats.
pub fn old(is_text: bool) -> Files {
    let header = format!(
        "DATA_PARAMETERS START\n DATA_FORMAT = {}\n DATA_SAMP_ORDER = CHAN\n NUM_SAMPLES = 20\n NUM_TRIALS = 2\n \
         NUM_CHANNELS = 3\n SAMPLE_TIME_USEC = 10000\n TRIGGER_OFFSET_USEC = -50000\nDATA_PARAMETERS END\n{}{}",
        if is_text { "ASCII" } else { "FLOAT" },
        group("", "uV", 3),
        list("EPOCH_LABELS", &["rare", "often"])
    );
    let values = (0..3 * LEN).map(|place| value(place / 20 % 3, place / 60 * 20 + place % 20));
    let encode = |x: f64| if is_text { format!("{x}\n").into_bytes() } else { (x as f32).to_le_bytes().into() };
    let labels = list("LABELS", &["Fp1", "Cz", "O2"]);
    vec![
        ("a.dap".into(), header.into()),
        ("a.dat".into(), values.flat_map(encode).collect()),
        ("a.rs3".into(), labels.into()),
    ]
}

#[test]
fn it_opens_by_any_file_with_its_kinds_positions_and_events() {
    let mut files = current();
    for _ in 0..3 {
        let recording = checked(&files);
        assert_eq!(
            (recording.names(0..3), recording.describe_kinds()),
            ("T7, S2, VEOG".into(), "1 EEG, 1 MEG, 1 EOG".into())
        );
        let [left, front] = [0, 1].map(|k| &recording.channels[k]);
        assert!(largest_difference(&left.position_m.unwrap(), &[-0.08, 0.0, 0.02]) < 1e-9);
        assert_eq!((front.unit(), front.coil.unwrap().direction), ("fT", [0.0, 1.0, 0.0]));
        assert_eq!(annotations(&recording), ["0.05+0.00 2", "0.10+0.20 Impedance Check"]);
        assert_eq!(recording.start.unwrap().to_string(), "2020-01-02 03:04:05");
        files.rotate_left(1);
    }
}

#[test]
fn old_trials_lie_end_to_end_with_their_labels() {
    for is_text in [false, true] {
        let recording = checked(&old(is_text));
        assert_eq!(recording.names(0..3), "Fp1, Cz, O2");
        assert_eq!(annotations(&recording), ["0.05+0.00 rare", "0.25+0.00 often"]);
        assert_eq!(gaps(&recording), ["0.20-0.20"]);
    }
}

#[test]
fn a_refusal_names_its_cause() {
    assert!(refusal(&current()[1..].to_vec()).contains("a.cdt.dpo, is not in the same folder"));
    assert!(refusal(&current()[..1].to_vec()).contains("put its .cdt or .dat file beside it"));
    for (old, new, cause) in [
        ("DataFormat = 6", "DataGuid = {2912E8D8-F5C8-4E25-A8E7-A1385967DA09}", "compressed"),
        ("DataFormat = 6", "DataFormat = SHORT", "DataFormat SHORT"),
        ("NumChannels = 3", "NumChannels = 4", "lists 4 channels and describes 3"),
        ("ThisGroup = 2", "ThisGroup = 99999999999", "up to 9999"),
    ] {
        assert!(refusal(&replaced(current(), old, new)).contains(cause), "{cause}");
    }
}
