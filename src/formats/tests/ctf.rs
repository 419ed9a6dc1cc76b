use super::reading::{annotations, checked_with, gaps, refusal};
use super::samples::{LEN, value};
use super::{Files, opened_among, put};
use crate::formats::ReadOptions;
use crate::testing::largest_difference;

const TRIAL_LEN: usize = 10;
/// Powers of two, so that no value is rounded.
const GAINS: [f64; 3] = [1.0 / (1u64 << 50) as f64, 1.0 / (1 << 20) as f64, 1.0];

/// Four trials over two files, in a folder that was renamed. `last_type` is that of the third channel.
pub fn folder(lead_len: i32, last_type: u8) -> Files {
    let mut header = vec![0; 1844];
    put(&mut header, 0, b"MEG42RS");
    put(&mut header, 778, b"03:04");
    put(&mut header, 1033, b"02-Jan-2020");
    put(&mut header, 1288, &(TRIAL_LEN as i32).to_be_bytes());
    header[1293] = 3;
    put(&mut header, 1296, &100f64.to_be_bytes());
    header[1313] = 4;
    put(&mut header, 1316, &lead_len.to_be_bytes());
    header[1839] = 4;
    // The description, and one filter with one parameter.
    header.extend([&b"run\0\0\x01"[..], &[0; 17], &[1], &[0; 8]].concat());
    header.extend(["MLC11-606", "EEG001", "UPPT001"].iter().flat_map(|name| format!("{name:\0<32}").into_bytes()));
    for (code, gain) in [5, 9, last_type].into_iter().zip(GAINS) {
        let mut record = vec![0; 1328];
        record[1] = code;
        put(&mut record, 8, &[0.5 / gain, 2.0].map(f64::to_be_bytes).concat());
        put(&mut record, 688, &[9.0, 2.0, 12.0, 0.0, -1.0, 0.0, 0.0].map(f64::to_be_bytes).concat());
        header.extend(record);
    }
    let samples = |trials: std::ops::Range<usize>| {
        let values = trials
            .flat_map(|trial| (0..3 * TRIAL_LEN).map(move |k| value(k / TRIAL_LEN, trial * TRIAL_LEN + k % TRIAL_LEN)));
        b"MEG41CP\0".iter().copied().chain(values.flat_map(|x| (x as i32).to_be_bytes())).collect()
    };
    let markers = "NUMBER OF MARKERS:\n1\n\nNAME:\ntone\nCOMMENT:\n\nNUMBER OF SAMPLES:\n2\nLIST OF SAMPLES:\n\
        TRIAL NUMBER\t\tTIME FROM SYNC POINT (in seconds)\n  +0\t\t+0.01\n  +2\t\t+0\n";
    let files = [
        ("a.res4", header),
        ("a.meg4", samples(0..3)),
        ("a.1_meg4", samples(3..4)),
        ("MarkerFile.mrk", markers.into()),
        ("ClassFile.cls", "NAME:\nBAD\nNUMBER OF TRIALS:\n1\nLIST OF TRIALS:\nTRIAL NUMBER\n +3\n".into()),
        ("bad.segments", "2\t0.01\t0.04\n".into()),
        ("BadChannels", "MLC11\n".into()),
        ("a.eeg", "1\tEEG001\t0\t8\t3\n".into()),
    ];
    files.map(|(name, bytes)| (format!("renamed.ds/{name}"), bytes)).into()
}

#[test]
fn trials_come_with_their_marks_kinds_and_positions() {
    let recording = checked_with(&folder(2, 20), &ReadOptions::default(), GAINS);
    assert_eq!(recording.describe_kinds(), "1 EEG, 1 MEG, 1 trigger");
    assert_eq!(annotations(&recording), ["0.03+0.00 tone", "0.13+0.03 BAD_marked", "0.22+0.00 tone", "0.30+0.10 BAD"]);
    assert_eq!(gaps(&recording).len(), 3);
    let [meg, eeg] = [0, 1].map(|k| &recording.channels[k]);
    let positions = [meg.position_m.unwrap(), eeg.position_m.unwrap()].concat();
    assert!(largest_difference(&positions, &[-0.02, 0.09, 0.12, -0.08, 0.0, 0.03]) < 1e-9);
    assert_eq!((meg.bad, eeg.bad, meg.coil.unwrap().direction), (true, false, [0.0, 1.0, 0.0]));
    assert_eq!(recording.start.unwrap().to_string(), "2020-01-02 03:04:00");
    assert!(recording.origin.path.unwrap().ends_with("renamed.ds"));
}

#[test]
fn a_continuous_recording_ends_where_the_clock_stops() {
    let mut files = folder(0, 17);
    let last = &mut files[2].1;
    let len = last.len();
    last[len - 4 * 3..].fill(0);
    let recording = opened_among(&files, &ReadOptions::default()).unwrap();
    assert_eq!(recording.channels[2].values(), Vec::from_iter((0..LEN - 3).map(|t| value(2, t))));
    assert!(gaps(&recording).is_empty() && recording.notes[0].contains("last 3 samples are padding"));
}

#[test]
fn nothing_is_read_after_a_cut_and_a_missing_file_is_named() {
    let mut files = folder(0, 20);
    files[1].1.pop();
    let recording = opened_among(&files, &ReadOptions::default()).unwrap();
    assert!(recording.notes[0].contains("20 of its 40 samples"));
    assert!(refusal(&files[..1].to_vec()).contains("lacks its samples, a.meg4"));
    assert!(refusal(&files[1..].to_vec()).contains("lacks its header"));
    put(&mut files[0].1, 1292, &10_000i16.to_be_bytes());
    assert!(refusal(&files).contains("up to 9999"));
}
