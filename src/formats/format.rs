//! The formats as the names of files tell them.

use std::path::Path;

use crate::Result;
use crate::error::invalid;

/// A format that can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Edf,
    Bdf,
    Csv,
    Tsv,
    Text,
    Wav,
    BrainVision,
    Fif,
    Eeglab,
    Matlab,
    Npy,
}

/// The extensions that an open dialog offers. Any file is tried by its content.
pub const READ_EXTENSIONS: &[&str] = &[
    "edf", "bdf", "rec", "csv", "tsv", "txt", "dat", "asc", "wav", "vhdr", "set", "fif", "con", "sqd", "hea", "mat",
    "npy", "xdf", "lvm", "gdf", "eeg", "bin", "raw", "lay", "cnt", "cdt", "ds", "meg4", "mff",
];

impl Format {
    pub const ALL: [Self; 11] = {
        use Format::*;
        [Edf, Bdf, Csv, Tsv, Text, Wav, BrainVision, Fif, Eeglab, Matlab, Npy]
    };

    pub fn of_path(path: &Path) -> Result<Self> {
        let extension = extension(path);
        let named = |format: &Self| format.extension() == extension || (*format == Self::Text && extension == "dat");
        Self::ALL.into_iter().find(named).ok_or_else(|| {
            let known = Self::ALL.map(|format| format!(".{}", format.extension())).join(", ");
            invalid!("the name does not end in a format that Demix writes; use one of {known}")
        })
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Edf => "edf",
            Self::Bdf => "bdf",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Text => "txt",
            Self::Wav => "wav",
            Self::BrainVision => "vhdr",
            Self::Fif => "fif",
            Self::Eeglab => "set",
            Self::Matlab => "mat",
            Self::Npy => "npy",
        }
    }

    pub(super) fn holds_many_rates(self) -> bool {
        matches!(self, Self::Edf | Self::Bdf)
    }
}

/// In lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
