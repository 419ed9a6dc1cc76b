//! The SHA-256 of a recording's files. It is computed in the background, so that the first page need not wait for it.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use sha2::{Digest, Sha256};

use crate::{Progress, Result};

/// Showing, comparing or storing it waits until it is known.
#[derive(Debug, Clone)]
pub struct Checksum(Arc<OnceLock<String>>);

impl Checksum {
    /// The files are opened at once, so it does not matter if they are then moved or replaced.
    pub fn start(paths: &[PathBuf]) -> Result<Self> {
        let files: Vec<File> = paths.iter().map(File::open).collect::<Result<_, _>>()?;
        let checksum = Self(Arc::default());
        let shared = checksum.0.clone();
        std::thread::spawn(move || {
            let mut hasher = Sha256::new();
            let mut buffer = vec![0; 1 << 18];
            for mut file in files {
                let version = |file: &File| file.metadata().ok().map(|about| (about.len(), about.modified().ok()));
                let first_version = version(&file);
                // A file that fails gets a sum that nothing matches, which is the safe side.
                while let (2.., Ok(len @ 1..)) = (Arc::strong_count(&shared), file.read(&mut buffer)) {
                    hasher.update(&buffer[..len]);
                }
                if version(&file) != first_version {
                    hasher.update(b"changed while it was read");
                }
            }
            shared.set(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
        });
        Ok(checksum)
    }

    /// Waits in a way that can be cancelled.
    pub fn wait(&self, progress: &Progress) -> Result<()> {
        while self.0.get().is_none() {
            progress.check()?;
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        Ok(())
    }
}

impl fmt::Display for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.0.wait())
    }
}

impl PartialEq for Checksum {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.wait() == other.0.wait()
    }
}

impl Serialize for Checksum {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Checksum {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(|sum| Self(Arc::new(sum.into())))
    }
}
