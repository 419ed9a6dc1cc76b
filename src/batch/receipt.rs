//! What a batch remembers of each file that it has finished, so that no later run or other shard does it again.
//!
//! A receipt is named after a digest of the settings and the input, and holds no name. Losing one loses only time.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Row;
use crate::formats::{parse_versioned, save_text};
use crate::guard::Guard;
use crate::{Error, Result};

const FOLDER: &str = ".demix-batch";
const FORMAT: &str = "demix-receipt";
const VERSION: u32 = 1;

/// A file's size, and its time of change in nanoseconds.
type Stamp = (u64, u64);

#[derive(Serialize, Deserialize)]
struct Contents {
    format: String,
    version: u32,
    /// Each file of the result, by what follows the output's stem in its name.
    files: Vec<(String, Stamp)>,
    row: Row,
}

pub struct Receipt {
    path: PathBuf,
    output: PathBuf,
}

fn stamp(path: &Path) -> Option<Stamp> {
    let about = fs::metadata(path).ok()?;
    Some((about.len(), about.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos() as u64))
}

impl Receipt {
    /// For the `output` in `folder` that these `settings` make of the `inputs` as they are now.
    pub fn new(folder: &Path, output: &Path, settings: &str, inputs: &[PathBuf]) -> Self {
        let stamps = Vec::from_iter(inputs.iter().map(|input| stamp(input)));
        let name = output.strip_prefix(folder).unwrap_or(output);
        let digest = Sha256::digest(format!("{} {settings} {name:?} {stamps:?}", env!("CARGO_PKG_VERSION")));
        let name = String::from_iter(digest[..16].iter().map(|byte| format!("{byte:02x}")));
        Self { path: folder.join(FOLDER).join(name), output: output.into() }
    }

    fn stem(&self) -> String {
        self.output.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// How it went, if it is done and every file of its result is as it was then.
    pub fn read(&self) -> Option<Row> {
        let text = fs::read_to_string(&self.path).ok()?;
        let Contents { files, row, .. } = parse_versioned(&text, FORMAT, VERSION, "a receipt").ok()?;
        let is_there =
            |(ending, then): &(String, Stamp)| stamp(&self.output.with_file_name(self.stem() + ending)) == Some(*then);
        files.iter().all(is_there).then_some(row)
    }

    /// Once the result's `files` have their names.
    pub fn write(&self, files: &[PathBuf], row: &Row, guard: &Guard) -> Result<()> {
        let stamped =
            |file: &PathBuf| Some((file.file_name()?.to_str()?.strip_prefix(&self.stem())?.to_owned(), stamp(file)?));
        let Some(files) = files.iter().map(stamped).collect() else { return Ok(()) };
        let row = Row { input: String::new(), output: String::new(), ..row.clone() };
        let contents = Contents { format: FORMAT.into(), version: VERSION, files, row };
        let folder = self.path.parent().unwrap_or(&self.path);
        fs::create_dir_all(folder).map_err(|error| Error::from(error).writing(folder))?;
        save_text(&self.path, guard, &serde_json::to_string(&contents).map_err(|_| Error::Internal)?)
    }
}

#[test]
fn a_receipt_of_version_1_still_counts_with_its_verdict() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/receipt-v1.json");
    let row = Receipt { path, output: PathBuf::new() }.read().unwrap();
    assert!(row.passes());
    assert_eq!(row.check_cells(), ["Pass", "31.5", "A1 (dead)", "-60", ""]);
}
