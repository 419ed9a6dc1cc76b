//! The options that say how to read a file.

use clap::Args;

use super::args::positive;
use crate::{Error, ReadOptions};

#[derive(Args)]
pub struct ReadArgs {
    /// The sampling rate, for a table that states none
    #[arg(long, value_name = "HZ", value_parser = positive)]
    rate: Option<f64>,
}

impl ReadArgs {
    pub fn options(&self) -> ReadOptions {
        ReadOptions { rate_hz: self.rate }
    }
}

/// The option that supplies what an error found missing.
pub fn remedy(error: &Error) -> &'static str {
    match error {
        Error::MissingRate { .. } => "; give it with --rate HZ",
        Error::MissingRecording { .. } => "; say where it is with --recording FILE",
        _ => "",
    }
}
