//! The commands, and the options that several of them share.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, Subcommand};

use super::read::ReadArgs;
use super::{classify, clean, convert, decompose, emd, evoked, info, report, simulate, spectrum, study};
use crate::Result;

const EXAMPLES: &str = "\
Examples:
  demix night.edf                                   open it in the window
  demix demo                                        clean a simulated MCG and see the gain
  demix decompose night.edf -o components.csv       look at the components
  demix clean night.edf -o clean.edf --reject 1,4   subtract two of them";

/// Takes the noise out of EEG, MEG, MCG and ECG recordings. Without a command, opens the window.
#[derive(Parser)]
#[command(name = "demix", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A recording or a saved analysis to open in the window
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub read: ReadArgs,
    /// Print one JSON object instead of text
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "only one is ever made")]
pub enum Command {
    /// Show channels, kinds, units, rates, length, annotations, and every repair made on reading
    Info(info::Options),
    /// Write a recording in another format, preprocessed if asked
    Convert(convert::Options),
    /// Separate a recording into components, and write their time courses
    Decompose(decompose::Options),
    /// Separate a recording, subtract some components, and write the result
    Clean(clean::Options),
    /// Judge a cleaning: what was removed, what was kept, and what noise is left
    Report(report::Options),
    /// Split one channel into empirical modes
    Emd(emd::Options),
    /// Estimate the response to an event from its trials, also from only a few
    Evoked(evoked::Options),
    /// Train a classifier of EEG states, or apply one
    Classify(classify::Options),
    /// Repeat the experiments of a paper that Demix implements
    #[command(subcommand)]
    Study(study::Study),
    /// Write the spectrum before and after preprocessing and cleaning, and the filters' response
    Spectrum(spectrum::Options),
    /// Write a simulated recording
    Simulate(simulate::Options),
    /// Run the whole job on the simulated MCG, write the result and print what it gained
    Demo(simulate::DemoOptions),
}

/// Parses one of the engine's enums by name, since the engine knows nothing of clap.
pub fn one_of<T: Copy + Send + Sync>(all: &'static [T], name: fn(T) -> String) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        all.iter().copied().find(|&value| name(value).eq_ignore_ascii_case(&text)).ok_or("not a known name")
    })
}

pub fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0).ok_or("give a number, 0 or more")
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    not_negative(text).ok().filter(|&value| value > 0.0).ok_or("give a number above 0")
}
