//! The `demix` program, run as users run it. One test binary keeps the build short.

mod anonymity;
mod batch;
mod bids;
mod classify;
mod cleaning_notes;
mod command_line;
mod decisions;
mod emd;
mod events;
mod formats;
mod guard;
mod installation;
mod laboratory;
mod layers;
mod lecture;
mod nonlinear;
mod pdf_text;
mod protection;
mod public_recordings;
mod reading;
mod recordings;
mod released;
mod report;
mod saved_work;
mod sharing;
mod stored_formats;
mod suggestions;
mod targeted;
mod teaching;

use std::path::Path;

use demix::{Progress, ReadOptions, Recording};

/// A scratch folder in which commands run.
struct Scratch(tempfile::TempDir);

struct Ended {
    code: i32,
    out: String,
    err: String,
}

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    /// `line` is split at spaces.
    fn run(&self, line: &str) -> Ended {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_demix"));
        command.current_dir(self.0.path()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        let output = command.args(line.split_whitespace()).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ended { code: output.status.code().unwrap(), out, err }
    }

    fn json(&self, line: &str) -> serde_json::Value {
        let ended = self.run(&format!("{line} --json"));
        assert_eq!(ended.code, 0, "{line}: {}", ended.err);
        serde_json::from_str(&ended.out).unwrap()
    }

    fn values(&self, name: &str) -> Vec<Vec<f64>> {
        values(&open(&self.path(name)))
    }
}

/// A public recording, for the tests that are ignored without them.
fn data(name: &str) -> std::path::PathBuf {
    Path::new(&std::env::var_os("DEMIX_TEST_DATA").expect("DEMIX_TEST_DATA names the recordings' folder")).join(name)
}

fn open(path: &Path) -> Recording {
    Recording::open(path, &ReadOptions::default(), &Progress::default()).unwrap()
}

fn values(recording: &Recording) -> Vec<Vec<f64>> {
    recording.channels().iter().map(demix::Channel::values).collect()
}
