//! Decompositions in the files of MNE and EEGLAB.

use std::fs::File;
use std::path::Path;

use super::binary::take;
use super::{fif, mat, open_on_demand};
use crate::error::{ensure, invalid};
use crate::recording::IcaWeights;
use crate::{Progress, ReadOptions, Result};

pub use fif::ica::bytes as mne_ica_bytes;

/// From an `-ica.fif` or a `.set`, told apart by their content.
pub fn read_ica(path: &Path, progress: &Progress) -> Result<IcaWeights> {
    progress.guard().protect([path]);
    let read = || {
        ensure!(std::fs::metadata(path)?.is_file(), "it is a folder or a device, not a file");
        let start = take(&mut File::open(path)?, 128)?;
        let weights = if start.starts_with(fif::MAGIC) {
            fif::ica::read(path, progress)?
        } else {
            ensure!(mat::has_header(&start), "it is no decomposition; give a .demix, MNE's -ica.fif or EEGLAB's .set");
            let dataset = open_on_demand(path, &ReadOptions::default(), progress)?;
            (*dataset.origin.ica.ok_or_else(|| invalid!("the dataset holds no ICA weights"))?).clone()
        };
        ensure!(weights.is_sound(), "the file is damaged: its matrices do not suit its channels");
        Ok(weights)
    };
    read().map_err(|error: crate::Error| error.reading(path))
}
