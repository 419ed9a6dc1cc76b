use proptest::prelude::*;

use super::reading::{annotations, checked_with, gaps, refusal};
use super::samples::{LEN, value};
use super::{Files, opened_among};
use crate::formats::ReadOptions;
use crate::testing::largest_difference;

/// A block has a header only where its length is new.
fn signal(channels: &[usize], lens: &[usize]) -> Vec<u8> {
    let (mut bytes, mut first, count) = (Vec::new(), 0, channels.len());
    for (number, &len) in lens.iter().enumerate() {
        let offsets = (0..count).map(|k| 4 * k * len);
        let header =
            [vec![1, 20 + 8 * count, 4 * count * len, count], offsets.collect(), vec![100 << 8 | 32; count], vec![0]];
        let words = if number > 0 && lens[number - 1] == len { vec![0] } else { header.concat() };
        bytes.extend(words.into_iter().flat_map(|word| (word as u32).to_le_bytes()));
        bytes.extend(
            channels.iter().flat_map(|&k| (first..first + len).flat_map(move |t| (value(k, t) as f32).to_le_bytes())),
        );
        first += len;
    }
    bytes
}

/// Two electrodes and an ECG, with a pause before the third block.
pub fn folder(lens: &[usize]) -> Files {
    let texts = [
        ("info.xml", "<fileInfo><recordTime>2020-01-02T03:04:05.000000+01:00</recordTime></fileInfo>"),
        (
            "info1.xml",
            "<dataInfo xmlns=\"info\"><fileDataType><EEG/></fileDataType><calibration><type>GCAL</type><channels>\
             <ch n=\"2\">0.5</ch></channels></calibration></dataInfo>",
        ),
        ("info2.xml", "<dataInfo><fileDataType><PNSData/></fileDataType></dataInfo>"),
        ("pnsSet.xml", "<PNSSet><sensor><name>ECG</name><unit>uV</unit></sensor></PNSSet>"),
        (
            "coordinates.xml",
            "<coordinates><sensor><name>Nasion</name><type>2</type></sensor><sensor><name/><type>0</type><x>8</x><y>0</y>\
             <z>3</z></sensor><sensor><name>VREF</name><type>1</type><x>0</x><y>0</y><z>9</z></sensor></coordinates>",
        ),
        (
            "epochs.xml",
            "<epochs><epoch><beginTime>0</beginTime><firstBlock>1</firstBlock></epoch><epoch><beginTime>2000000\
             </beginTime><firstBlock>3</firstBlock></epoch></epochs>",
        ),
        (
            "Events_DIN.xml",
            "<eventTrack><event><beginTime>2020-01-02T02:04:07.050000+00:00</beginTime><duration>40000</duration>\
             <code>DIN1</code></event></eventTrack>",
        ),
        (
            "categories.xml",
            "<categories><cat><name>rare</name><seg status=\"bad\"><beginTime>0</beginTime><endTime>200000</endTime>\
             <evtBegin>50000</evtBegin><channels signalBin=\"1\" exclusion=\"badChannels\">1</channels></seg></cat></categories>",
        ),
    ];
    let signals = [("signal1.bin", signal(&[0, 1], lens)), ("signal2.bin", signal(&[2], lens))];
    let files = signals.into_iter().chain(texts.map(|(name, text)| (name, text.into())));
    files.map(|(name, bytes)| (format!("a.mff/{name}"), bytes)).collect()
}

const GAINS: [f64; 3] = [1.0, 0.5, 1.0];

#[test]
fn it_comes_with_its_gains_positions_gaps_and_events() {
    let recording = checked_with(&folder(&[10, 10, 20]), &ReadOptions::default(), GAINS);
    assert_eq!((recording.names(0..3), recording.describe_kinds()), ("E1, VREF, ECG".into(), "2 EEG, 1 ECG".into()));
    assert!(largest_difference(&recording.channels[0].position_m.unwrap(), &[0.08, 0.0, 0.03]) < 1e-9);
    assert_eq!(gaps(&recording), ["0.20-2.00"]);
    assert_eq!(annotations(&recording), ["0.00+0.20 BAD_marked", "0.05+0.00 rare", "2.05+0.04 DIN1"]);
    assert!(recording.channels[0].bad && !recording.channels[1].bad);
    assert_eq!(recording.start.unwrap().to_string(), "2020-01-02 03:04:05");
}

#[test]
fn a_short_second_signal_or_damaged_events_cost_no_eeg() {
    let mut files = folder(&[10, 10, 20]);
    files[1].1 = signal(&[2], &[10, 10, 19]);
    files[8].1 = "<a>".repeat(40).into();
    let recording = opened_among(&files, &ReadOptions::default()).unwrap();
    let ecg = recording.channels[2].values();
    assert!(recording.channels[0].len() == LEN && ecg[LEN - 2] == value(2, LEN - 2) && ecg[LEN - 1].is_nan());
    assert!(recording.notes[0].contains("missing from ECG"));
    assert!(recording.notes[1].contains("Events_DIN.xml was not used: its structures are nested"));
}

#[test]
fn a_cut_file_is_read_up_to_its_last_whole_block_and_the_gains_are_needed() {
    let mut files = folder(&[10, 10, 20]);
    files.remove(1);
    files[0].1.pop();
    let recording = opened_among(&files, &ReadOptions::default()).unwrap();
    assert!(recording.channels[0].len() == 20 && recording.notes[0].contains("cut off"));
    files.remove(2);
    assert!(refusal(&files).contains("lacks info1.xml"));
}

proptest! {
    #![proptest_config(crate::testing::properties(50))]

    #[test]
    fn blocks_of_any_lengths_give_the_same_samples(ends in prop::collection::btree_set(1..LEN, 0..25)) {
        let edges: Vec<usize> = [0].into_iter().chain(ends).chain([LEN]).collect();
        let lens: Vec<usize> = edges.windows(2).map(|pair| pair[1] - pair[0]).collect();
        checked_with(&folder(&lens), &ReadOptions::default(), GAINS);
    }
}
