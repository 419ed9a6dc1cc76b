//! The options that say how to read a file.

use std::ffi::OsString;

use clap::Args;

use super::parsers::{one_of, positive};
use crate::error::Question;
use crate::formats::{Orientation, SampleType};
use crate::{Error, ReadOptions};

const HEADING: &str = "What the file leaves unsaid";

#[derive(Args)]
pub struct ReadArgs {
    /// The sampling rate, for a file that states none
    #[arg(long, value_name = "HZ", value_parser = positive, help_heading = HEADING)]
    rate: Option<f64>,
    /// The unit of the signals that state none, such as uV or pT
    #[arg(long, help_heading = HEADING)]
    unit: Option<String>,
    /// How the channels lie in a table or matrix. In raw binary, rows means one whole channel after another
    #[arg(long, value_name = "HOW", ignore_case = true, help_heading = HEADING,
        value_parser = one_of(&Orientation::ALL, |orientation| orientation.name().into()))]
    channels_in: Option<Orientation>,
    /// The variable of a MATLAB file, such as data or session.eeg
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    variable: Option<String>,
    /// The stream of an XDF file, by name or number
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    stream: Option<String>,
    /// Read the file as raw binary with samples of this type
    #[arg(long, value_name = "TYPE", ignore_case = true, requires = "channel_count", help_heading = HEADING,
        value_parser = one_of(&SampleType::ALL, SampleType::name))]
    sample_type: Option<SampleType>,
    /// Raw binary: the number of channels
    #[arg(long, value_name = "N", requires = "sample_type", help_heading = HEADING)]
    channel_count: Option<std::num::NonZeroUsize>,
    /// Raw binary: the most significant byte comes first
    #[arg(long, requires = "sample_type", help_heading = HEADING)]
    big_endian: bool,
    /// Raw binary: the length of a header before the samples
    #[arg(long, value_name = "N", requires = "sample_type", help_heading = HEADING)]
    skip_bytes: Option<u64>,
    /// Raw binary: the size of a stored 1, in the unit
    #[arg(long, value_name = "FACTOR", requires = "sample_type", allow_negative_numbers = true, help_heading = HEADING)]
    gain: Option<f64>,
}

impl ReadArgs {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            rate_hz: self.rate,
            unit: self.unit.clone(),
            channels_in: self.channels_in,
            variable: self.variable.clone(),
            stream: self.stream.clone(),
            sample_type: self.sample_type,
            channel_count: self.channel_count.map(usize::from),
            big_endian: self.big_endian,
            skip_bytes: self.skip_bytes.unwrap_or(0),
            gain: self.gain,
            ..ReadOptions::default()
        }
    }
}

/// The option that supplies what an error found missing, or other advice if `arguments` have that option already.
pub fn remedy(error: &Error, arguments: &[OsString]) -> &'static str {
    let has = |option: &str| arguments.iter().any(|word| word.to_string_lossy().split('=').next() == Some(option));
    match error {
        Error::MissingRate { .. } => "; give it with --rate HZ",
        Error::MissingOption { question, .. } => match question {
            Question::Orientation => "; say which with --channels-in rows or --channels-in columns",
            Question::Variable(_) if has("--variable") => "; name one of those",
            Question::Variable(_) => "; choose one with --variable NAME",
            Question::Stream(_) if has("--stream") => "; name one of those",
            Question::Stream(_) => "; choose one with --stream NAME",
            Question::Layout => "; give them with --sample-type TYPE --channel-count N",
        },
        Error::MissingRecording { .. } if has("--recording") => {
            "; an analysis opens only the very file that it was made from. To treat another in the same way, use \
             demix clean FILE --settings ANALYSIS"
        }
        Error::MissingRecording { .. } => "; say where it is with --recording FILE",
        Error::OutOfDate => "; open the analysis in the window for that",
        _ => "",
    }
}
