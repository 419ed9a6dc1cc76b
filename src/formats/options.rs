//! What a file may leave unsaid, and the user then states.

use serde::{Deserialize, Serialize};

use super::limits;
use crate::Result;
use crate::error::ensure;

/// What a file may leave unsaid. What it does say comes first.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The sampling rate, for a file that states none. A rate is never guessed.
    pub rate_hz: Option<f64>,
    /// The unit of the signals that state none, such as `uV` or `pT`.
    #[serde(skip_serializing_if = "is_default")]
    pub unit: Option<String>,
    /// How the channels lie in a table, a matrix or raw binary.
    #[serde(skip_serializing_if = "is_default")]
    pub channels_in: Option<Orientation>,
    /// The variable of a MATLAB file, such as `data` or `session.eeg`.
    #[serde(skip_serializing_if = "is_default")]
    pub variable: Option<String>,
    /// The stream of an XDF file, by its name or its number.
    #[serde(skip_serializing_if = "is_default")]
    pub stream: Option<String>,
    /// For raw binary: how a sample is stored.
    #[serde(skip_serializing_if = "is_default")]
    pub sample_type: Option<SampleType>,
    /// For raw binary: the number of channels.
    #[serde(skip_serializing_if = "is_default")]
    pub channel_count: Option<usize>,
    /// For raw binary: whether the most significant byte comes first.
    #[serde(skip_serializing_if = "is_default")]
    pub big_endian: bool,
    /// For raw binary: the length of a header before the samples.
    #[serde(skip_serializing_if = "is_default")]
    pub skip_bytes: u64,
    /// For raw binary: the size of a stored 1 in the unit.
    #[serde(skip_serializing_if = "is_default")]
    pub gain: Option<f64>,
    /// Those analyses were made without the side files of BIDS, among others, and must give the exports that they gave.
    #[serde(skip_serializing_if = "is_default", rename = "ignores_side_files")]
    pub(crate) is_before_version_3: bool,
    /// Larger recordings stay in their files. A program's own never do, since it may go on to change the file.
    #[serde(skip)]
    pub(crate) max_loaded_bytes: Option<u64>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// How channels lie in a table or a matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Orientation {
    /// A column for each channel. In raw binary, the channels take turns sample by sample.
    Columns,
    /// A row for each channel. In raw binary, one whole channel follows another.
    Rows,
}

/// How a binary file stores a sample.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SampleType {
    Int8,
    Uint8,
    Int16,
    Uint16,
    Int24,
    Int32,
    Uint32,
    Int64,
    Uint64,
    Float32,
    Float64,
}

impl Orientation {
    pub(crate) const ALL: [Self; 2] = [Self::Columns, Self::Rows];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Columns => "columns",
            Self::Rows => "rows",
        }
    }

    /// Time runs along the longer side, if that is so much longer that there is no doubt.
    pub(super) fn by_shape(rows: usize, columns: usize) -> Option<Self> {
        let dwarfs = |long: usize, short: usize| short == 1 || long / 10 >= short;
        dwarfs(rows, columns).then_some(Self::Columns).or(dwarfs(columns, rows).then_some(Self::Rows))
    }
}

impl SampleType {
    pub(crate) const ALL: [Self; 11] = {
        use SampleType::*;
        [Int8, Uint8, Int16, Uint16, Int24, Int32, Uint32, Int64, Uint64, Float32, Float64]
    };

    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Int8 | Self::Uint8 => 1,
            Self::Int16 | Self::Uint16 => 2,
            Self::Int24 => 3,
            Self::Int32 | Self::Uint32 | Self::Float32 => 4,
            Self::Int64 | Self::Uint64 | Self::Float64 => 8,
        }
    }
}

impl ReadOptions {
    pub(super) fn reads_on_demand(&self, bytes: u64) -> bool {
        self.max_loaded_bytes.is_some_and(|most| bytes > most)
    }

    pub(super) fn check(&self) -> Result<()> {
        if let Some(rate_hz) = self.rate_hz {
            ensure!(limits::RATES_HZ.contains(&rate_hz), "{rate_hz} Hz is not a sampling rate; give a positive number");
        }
        if let Some(gain) = self.gain {
            ensure!(limits::GAINS.contains(&gain.abs()), "{gain} is not a usable gain");
        }
        Ok(())
    }

    pub(super) fn given_rate(&self, reason: &str) -> Result<f64> {
        self.rate_hz.ok_or_else(|| crate::Error::MissingRate { reason: reason.into() })
    }
}
