//! What is classified: a recording, or the raw and the cleaned recording of a saved analysis.

use std::path::PathBuf;

use crate::cli::Outcome;
use crate::cli::preprocess::InputArgs;
use crate::{Progress, Recording, Result};

#[derive(clap::Args)]
pub struct Input {
    /// A recording, or a saved analysis (.demix) for its cleaned recording, which training compares with the raw one
    #[arg(value_name = "IN")]
    path: PathBuf,

    #[command(flatten)]
    source: InputArgs,
}

pub struct Opened {
    /// After preprocessing.
    pub raw: Recording,
    pub cleaned: Option<Recording>,
    /// Those that were read.
    pub files: Vec<PathBuf>,
}

impl Input {
    pub fn open(&self, outcome: &mut Outcome, progress: &Progress) -> Result<Opened> {
        let run = self.source.run(&self.path, outcome, progress)?;
        let (after, raw) = (run.result(progress)?.after, run.prepared.recording);
        // A result has the annotations that there were at its fit.
        let after = raw.with_channels(after.channels);
        let files = [raw.origin.files(), vec![self.path.clone()]].concat();
        Ok(match run.analysis.removes_anything() {
            true => Opened { raw, cleaned: Some(after), files },
            false => Opened { raw: after, cleaned: None, files },
        })
    }
}
