//! Files written by released versions, which every later version must still open whole.
//!
//! The exports hold one second of the simulated EEG's first three channels.

use std::path::Path;

use crate::{open, values};

#[test]
fn exports_of_version_1_open_whole() {
    let fixture =
        |extension| open(&Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/export-v1.{extension}")));
    let exact = values(&fixture("csv"));
    assert_eq!((exact.len(), exact[0].len()), (3, 256));
    for extension in ["csv", "tsv", "txt", "edf", "bdf", "wav"] {
        let recording = fixture(extension);
        let first = &recording.channels()[0];
        assert!(first.rate_hz() == 256.0 && (extension == "wav" || (first.name(), first.unit()) == ("Fp1", "uV")));
        let found = values(&recording).concat();
        assert!(
            found.len() == 768 && found.iter().zip(exact.concat()).all(|(a, b)| (a - b).abs() < 0.01),
            "{extension}"
        );
    }
}
