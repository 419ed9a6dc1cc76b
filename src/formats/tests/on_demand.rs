//! Samples that stay in their file.

use std::fs::File;
use std::path::PathBuf;

use super::{Files, damage, sample_of, written_files};
use crate::formats::{ReadOptions, limits};
use crate::recording::read_block;
use crate::testing::largest_difference;
use crate::{Error, Progress, Recording};

fn placed(files: &Files) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    super::place(folder.path(), files);
    let path = folder.path().join(&files[0].0);
    (folder, path)
}

fn options(max_loaded_bytes: Option<u64>) -> ReadOptions {
    ReadOptions { max_loaded_bytes, ..super::at(100.0) }
}

#[test]
fn every_format_gives_the_same_on_demand_as_loaded() {
    let long =
        ["edf", "bdf", "vhdr", "fif", "wav", "npy"].map(|extension| written_files(&sample_of(70_000), extension).0);
    let mut left_in_file = Vec::new();
    for files in damage::originals().into_iter().chain(damage::laboratory_originals()).chain(long) {
        let (_folder, path) = placed(&files);
        let Ok(loaded) = Recording::open(&path, &options(None), &Progress::default()) else { continue };
        let lazy = Recording::open(&path, &options(Some(0)), &Progress::default()).unwrap();
        assert_eq!(lazy.annotations, loaded.annotations, "{path:?}");
        for (a, b) in loaded.channels.iter().zip(&lazy.channels) {
            assert_eq!(largest_difference(&a.values(), &b.values()), 0.0, "{path:?}");
        }
        for group in loaded.signal_groups() {
            let len = loaded.channels[group[0]].len();
            let [a, b] = [&loaded, &lazy].map(|own| read_block(&own.pick(&group), len / 3..len - len / 4));
            assert!(a.iter().zip(b.iter()).all(|(a, b)| largest_difference(a, b) == 0.0), "{path:?}");
        }
        left_in_file.extend(path.extension().filter(|_| !lazy.origin.open_files.is_empty()).map(|own| own.to_owned()));
    }
    for extension in
        ["edf", "bdf", "vhdr", "set", "fif", "hea", "gdf", "wav", "npy", "EEG", "lay", "cnt", "dpo", "res4", "bin"]
    {
        assert!(left_in_file.iter().any(|own| own.eq_ignore_ascii_case(extension)), "{extension}: {left_in_file:?}");
    }
}

#[test]
fn samples_that_are_brought_into_memory_are_the_same_and_outlast_their_file() {
    for extension in ["edf", "bdf"] {
        let (_folder, path) = placed(&written_files(&sample_of(400_000), extension).0);
        let [loaded, mut held] =
            [None, Some(0)].map(|most| Recording::open(&path, &options(most), &Progress::default()).unwrap());
        held.hold_samples(&Progress::default()).unwrap();
        std::fs::write(&path, "").unwrap();
        assert!(loaded.channels.iter().zip(&held.channels).all(|(a, b)| a.values() == b.values()));
        assert!(held.verify().is_ok());
    }
}

#[test]
fn a_file_that_changes_or_shrinks_fails_the_export_and_leaves_none() {
    for (reason, kept) in [("shrunk", 0.5), ("changed", 1.0)] {
        let (folder, path) = placed(&written_files(&sample_of(400_000), "edf").0);
        let recording = Recording::open(&path, &options(Some(0)), &Progress::default()).unwrap();
        let file = File::options().write(true).open(&path).unwrap();
        file.set_len((kept * file.metadata().unwrap().len() as f64) as u64).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();

        let error = recording.save(folder.path().join("clean.bdf"), &Progress::default()).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
        assert!(!folder.path().join("clean.bdf").exists());
        assert!(matches!(recording.verify(), Err(Error::Unavailable { .. })));
    }
}

#[test]
fn what_will_not_fit_is_refused_with_a_remedy() {
    let message = limits::fits(9 << 30, 2 << 30).unwrap_err().to_string();
    assert!(message.contains("9216 MB"));
    assert!(message.contains("save it as EDF"));
    assert!(limits::memory(1 << 50).is_err());
}
