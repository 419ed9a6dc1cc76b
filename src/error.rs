//! The one error type. Its text is written for users: the cause, the value, the limit and a remedy.
//!
//! A refusal that a caller would handle differently gets a variant of its own. Any other is [`Error::Invalid`].

use std::io;
use std::path::PathBuf;

/// The result of anything in Demix that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job did not finish.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error("cannot open {}: {reason}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// A file could not be written. Whatever stood under its name is still there.
    #[error("cannot write {}: {reason}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        reason: String,
    },
    /// A long recording is read on demand, and its file has changed or gone since it was opened.
    #[error("{} can no longer be read: {reason}", path.display())]
    #[non_exhaustive]
    Unavailable {
        /// The file.
        path: PathBuf,
        /// What happened to it.
        reason: String,
    },
    /// The file can be read once its sampling rate is given in [`ReadOptions`](crate::ReadOptions).
    #[error("the sampling rate is unknown: {reason}")]
    #[non_exhaustive]
    MissingRate {
        /// Why the file does not settle it.
        reason: String,
    },
    /// The file can be read once [`ReadOptions`](crate::ReadOptions) answers a question.
    #[error("the file cannot be read yet: {reason}{}", question.choices())]
    #[non_exhaustive]
    MissingOption {
        /// What must be stated.
        question: Question,
        /// Why the file does not settle it.
        reason: String,
    },
    /// A saved analysis does not find the recording that it belongs to.
    #[error("the analysis's recording was not found: {reason}")]
    #[non_exhaustive]
    MissingRecording {
        /// Where it was sought, and what was there.
        reason: String,
    },
    /// A channel, component or event was named that the recording does not have. The text lists those it has.
    #[error("{0}")]
    NotFound(String),
    /// There are too few usable channels, samples or trials. Other recordings may do with the same settings.
    #[error("{0}")]
    NotEnoughData(String),
    /// A method broke down on this data. Another method, or fewer components, may succeed.
    #[error("{0}")]
    Diverged(String),
    /// The marks, steps or settings were changed after the components were made from them.
    #[error("the settings have changed since separating. Separate again, or keep the old components")]
    OutOfDate,
    /// Demix has a fault of its own.
    #[error("Demix hit a fault of its own in this step; your work is as it was")]
    Internal,
    /// The data or the settings do not allow what was asked, for any other reason.
    #[error("{0}")]
    Invalid(String),
    /// [`Progress::cancel`](crate::Progress::cancel) was called.
    #[error("cancelled")]
    Cancelled,
}

/// What a file leaves open, other than its rate.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Question {
    /// Whether the channels are its rows or its columns.
    Orientation,
    /// Which variable to read, of these names and descriptions.
    Variable(Vec<(String, String)>),
    /// Which stream to read, of these names and descriptions.
    Stream(Vec<(String, String)>),
    /// The sample type and the channel count of raw binary.
    Layout,
}

impl Question {
    pub(crate) fn because(self, reason: impl Into<String>) -> Error {
        Error::MissingOption { question: self, reason: reason.into() }
    }

    fn choices(&self) -> String {
        let (Self::Variable(choices) | Self::Stream(choices)) = self else { return String::new() };
        format!(". There are {}", crate::words::list(choices.iter().map(|(name, about)| format!("{name} ({about})"))))
    }
}

impl Error {
    /// Whether the data or the settings are at fault, so that a larger job can note it and go on.
    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self, Self::Invalid(_) | Self::NotFound(_) | Self::NotEnoughData(_) | Self::Diverged(_))
    }

    /// Puts the name of the step that refused before the reason, and keeps the kind.
    pub(crate) fn in_step(mut self, step: &str) -> Self {
        if let Self::Invalid(reason) | Self::NotFound(reason) | Self::NotEnoughData(reason) | Self::Diverged(reason) =
            &mut self
        {
            *reason = format!("{step}: {reason}");
        }
        self
    }

    pub(crate) fn reading(self, path: impl Into<PathBuf>) -> Self {
        if self.is_refusal() { Self::Read { path: path.into(), reason: self.to_string() } } else { self }
    }

    pub(crate) fn writing(self, path: impl Into<PathBuf>) -> Self {
        if self.is_refusal() { Self::Write { path: path.into(), reason: self.to_string() } } else { self }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Invalid(match error.kind() {
            io::ErrorKind::NotFound => "there is no such file or folder".into(),
            io::ErrorKind::InvalidFilename => "there is no such file, and the system allows no such name".into(),
            io::ErrorKind::PermissionDenied => "permission is denied".into(),
            io::ErrorKind::StorageFull => "the disk is full".into(),
            io::ErrorKind::ReadOnlyFilesystem => "the disk is read-only".into(),
            io::ErrorKind::UnexpectedEof => "the file is cut off".into(),
            _ => error.to_string(),
        })
    }
}

/// Builds an [`Error::Invalid`] from a format string.
macro_rules! invalid {
    ($($text:tt)*) => { $crate::Error::Invalid(format!($($text)*)) };
}

/// Returns an [`Error::Invalid`] unless the condition holds, or another kind: `ensure!(ok, NotFound: "…")`.
macro_rules! ensure {
    ($holds:expr, $kind:ident: $($text:tt)*) => {{
        let holds: bool = $holds;
        if !holds {
            return Err($crate::Error::$kind(format!($($text)*)));
        }
    }};
    ($holds:expr, $($text:tt)*) => {{
        let holds: bool = $holds;
        if !holds {
            return Err($crate::error::invalid!($($text)*));
        }
    }};
}

pub(crate) use {ensure, invalid};
