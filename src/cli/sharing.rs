//! The options by which components come from, and go to, other recordings and programs.

use std::path::PathBuf;

use super::Outcome;
use crate::pipeline::{Pipeline, read_weights};
use crate::privacy::Anonymity;
use crate::recording::IcaWeights;
use crate::{Progress, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Sharing components")]
pub struct SharingArgs {
    /// Use the components in a .demix, MNE's -ica.fif or EEGLAB's .set instead of fitting. They keep their order
    #[arg(long, value_name = "FILE")]
    pub ica: Option<PathBuf>,
    /// Also write the components, as MNE's -ica.fif or inside an EEGLAB .set, with the rejected ones marked
    #[arg(long, value_name = "FILE")]
    pub save_ica: Option<PathBuf>,
}

impl SharingArgs {
    /// The components that are given, if any.
    pub fn given(&self, progress: &Progress) -> Result<Option<IcaWeights>> {
        self.ica.as_ref().map(|path| read_weights(path, progress)).transpose()
    }

    pub fn save(
        &self,
        pipeline: &Pipeline,
        anonymity: Option<&Anonymity>,
        outcome: &mut Outcome,
        progress: &Progress,
    ) -> Result<()> {
        if let Some(path) = &self.save_ica {
            outcome.wrote(pipeline.save_weights(path, anonymity, progress)?);
        }
        Ok(())
    }
}
