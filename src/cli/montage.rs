//! The option that names a montage.

use std::path::PathBuf;

use crate::reading::Montage;
use crate::{Progress, Result};

#[derive(clap::Args)]
pub struct MontageArgs {
    /// The leads of a montage: recorded, longitudinal, transverse, double-distance, t1-t2, ears, average, cz, laplacian, or a file of your own
    #[arg(long, value_name = "NAME|FILE")]
    montage: Option<PathBuf>,
}

impl MontageArgs {
    pub fn chosen(&self, progress: &Progress) -> Result<Option<Montage>> {
        self.montage.as_deref().map(|given| Montage::named_or_read(given, &progress.guard())).transpose()
    }
}
