//! What is classified: a recording, or the raw and the cleaned recording of a saved analysis.

use std::path::PathBuf;

use crate::classify::Setup;
use crate::cli::Outcome;
use crate::cli::input::InputArgs;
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
    /// What was chosen in the window, if this is a saved analysis.
    pub saved_setup: Option<Setup>,
}

impl Input {
    pub fn open(&self, outcome: &mut Outcome, progress: &Progress) -> Result<Opened> {
        let pipeline = self.source.open(&self.path, outcome, progress)?;
        let (raw, cleaned) = pipeline.raw_and_cleaned(progress)?;
        Ok(Opened { raw, cleaned, saved_setup: pipeline.analysis().classify.clone() })
    }
}
