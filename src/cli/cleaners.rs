//! The option that chooses among the cleaners that find their artifacts themselves.

use crate::error::invalid;
use crate::pipeline::Pipeline;
use crate::{Progress, Result, words};

#[derive(clap::Args)]
pub struct CleanerArgs {
    /// Remove only these of the artifacts that `--reject auto` looks for. In EEG and MEG they are mains, electrodes,
    /// eyes, heartbeat and muscle, and in an MCG jumps and room. Mains goes before the separation
    #[arg(long, value_name = "ARTIFACT,...", value_delimiter = ',')]
    remove: Vec<String>,
}

impl CleanerArgs {
    pub fn are_given(&self) -> bool {
        !self.remove.is_empty()
    }

    pub fn add_to(&self, pipeline: &mut Pipeline, progress: &Progress) -> Result<()> {
        for name in &self.remove {
            let offered = pipeline.offered_cleaners(progress)?;
            let found =
                offered.iter().find(|cleaner| cleaner.name().eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
                    let names = words::list(offered.iter().map(|cleaner| cleaner.name()));
                    let names = if names.is_empty() { "none".into() } else { names };
                    invalid!("--remove knows no \"{name}\" for this kind of recording; it has {names}")
                })?;
            pipeline.choices.analysis.add_cleaner(found.clone());
        }
        Ok(())
    }
}
