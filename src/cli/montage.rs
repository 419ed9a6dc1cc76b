//! The option that names a montage.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::reading::Montage;

#[derive(clap::Args)]
pub struct MontageArgs {
    /// The leads of a montage: recorded, longitudinal, transverse, ears, average, cz, laplacian, or a file of your own
    #[arg(long, value_name = "NAME|FILE")]
    montage: Option<PathBuf>,
}

impl MontageArgs {
    pub fn chosen(&self) -> Result<Option<Montage>> {
        self.montage.as_deref().map(|given: &Path| Montage::named_or_read(given)).transpose()
    }

    /// The file that it is read from, if it is one.
    pub fn files(&self) -> Vec<PathBuf> {
        self.montage.iter().filter(|path| path.is_file()).cloned().collect()
    }
}
