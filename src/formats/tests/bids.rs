use super::Files;
use super::reading::{annotations, checked};
use super::samples::{brainvision, frames};
use crate::testing::largest_difference;

/// The events are inherited from the top of the dataset, and the electrodes belong to the subject.
pub fn dataset() -> Files {
    let own = |(name, bytes): (String, Vec<u8>)| (name.replace("a.", "sub-1/eeg/sub-1_task-a_eeg."), bytes);
    let mut files: Files = brainvision("", frames(|x| (x as i16).to_le_bytes())).into_iter().map(own).collect();
    let side_files = [
        (
            "sub-1/eeg/sub-1_task-a_channels.tsv",
            "\u{feff}name\ttype\tunits\tstatus\r\nC,z\tECG\tmV\tn/a\r\nFp1\tEEG\tµV\tbad\r\nEOG\tMISC\tµV\tgood\r\n",
        ),
        ("sub-1/eeg/sub-1_space-CTF_electrodes.tsv", "name\tx\ty\tz\nFp1\t90\t30\t10\nEOG\tn/a\tn/a\tn/a\n"),
        ("sub-1/eeg/sub-1_space-CTF_coordsystem.json", r#"{"EEGCoordinateSystem": "CTF", "EEGCoordinateUnits": "mm"}"#),
        (
            "task-a_events.tsv",
            "onset\tduration\ttrial_type\tvalue\n0.05\t0.1\tgo\t1\n0.25\tn/a\tn/a\t7\n0.3\t0\ta, b\t2\n",
        ),
        ("task-b_events.tsv", "onset\tduration\ttrial_type\n0\t0\tother task\n"),
        ("task-a_channels.tsv", "name\ttype\nFp1\tEMG\n"),
        ("dataset_description.json", "{}"),
    ];
    files.extend(side_files.map(|(name, text)| (name.into(), text.into())));
    files
}

#[test]
fn the_nearest_side_files_give_kinds_bad_channels_positions_and_events() {
    let recording = checked(&dataset());
    assert_eq!(recording.describe_kinds(), "1 EEG, 1 ECG, 1 auxiliary");
    assert!(recording.channels[0].bad);
    assert!(largest_difference(&recording.channels[0].position_m.unwrap(), &[-0.03, 0.09, 0.01]) < 1e-9);
    // The marker file holds the last one too.
    assert_eq!(annotations(&recording), ["0.05+0.10 go", "0.10+0.05 Stimulus/S  1", "2.05+0.00 7", "2.10+0.00 a, b"]);
    assert_eq!((recording.origin.own_files().len(), recording.origin.files().len()), (3, 7));
}

#[test]
fn nothing_is_inherited_outside_a_dataset_and_a_damaged_table_is_named() {
    let mut files = dataset();
    files.pop();
    files[3].1 = "name,type\nFp1,EMG\n".into();
    let recording = checked(&files);
    assert_eq!(recording.annotations.len(), 2);
    assert!(recording.notes.iter().any(|note| note.contains("channels.tsv was not used") && note.contains("tabs")));
}
