//! The commands, and the options that several of them share.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};

use super::{clean, convert, decompose, emd, info, simulate, spectrum};
use crate::{Contrast, FitSettings, Lags, Method, Modality, ReadOptions, Result};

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
pub enum Command {
    /// Show channels, kinds, units, rates, length, annotations, and every repair made on reading
    Info(info::Options),
    /// Write a recording in another format, preprocessed if asked
    Convert(convert::Options),
    /// Separate a recording into components, and write their time courses
    Decompose(decompose::Options),
    /// Separate a recording, subtract some components, and write the result
    Clean(clean::Options),
    /// Split one channel into empirical modes
    Emd(emd::Options),
    /// Write the spectrum before and after preprocessing and cleaning, and the filters' response
    Spectrum(spectrum::Options),
    /// Write a simulated recording
    Simulate(simulate::Options),
    /// Run the whole job on the simulated MCG, write the result and print what it gained
    Demo(simulate::DemoOptions),
}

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

#[derive(Args)]
#[command(next_help_heading = "Fit")]
pub struct FitArgs {
    /// How to separate
    #[arg(long, default_value = "sobi", ignore_case = true, value_parser = one_of(&Method::ALL, |m| m.name().into()))]
    method: Method,
    /// Reduce by SVD to this many components [default: the data's rank, at most 20]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    components: Option<u16>,
    /// SOBI's lags in samples: N for 1 to N, a range such as 5-50, or a list such as 1,2,10-20. AMUSE uses the longest
    #[arg(long, value_name = "N")]
    lags: Option<Lags>,
    /// FastICA's measure of non-Gaussianity
    #[arg(long, default_value = "logcosh", ignore_case = true, value_parser = one_of(&Contrast::ALL, |c| c.name().into()))]
    contrast: Contrast,
    /// FastICA finds one component after the other, not all at once
    #[arg(long)]
    deflation: bool,
    /// Give up after this many iterations [default: 5000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_iterations: Option<u32>,
    /// Fit on a copy high-passed here and apply to the original; 0 turns it off [default: EEG and MEG 1, ECG 0.5, MCG 0.1]
    #[arg(long, value_name = "HZ", value_parser = not_negative)]
    fit_highpass: Option<f64>,
    /// The kind of recording, which decides the defaults [default: guessed from names and units]
    #[arg(long, ignore_case = true, value_parser = one_of(&Modality::ALL, |m| m.label().to_lowercase()))]
    modality: Option<Modality>,
    /// Fit only these channels; the others pass through unchanged
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    channels: Option<Vec<String>>,
    /// Let moments of gross outliers into the fit
    #[arg(long)]
    keep_outliers: bool,
    /// For methods with a random start
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl FitArgs {
    pub fn settings(&self) -> FitSettings {
        FitSettings {
            modality: self.modality,
            channels: self.channels.clone(),
            highpass_hz: self.fit_highpass,
            keep_outliers: self.keep_outliers,
            components: self.components.map(usize::from),
            method: self.method,
            lags: self.lags.clone(),
            contrast: self.contrast,
            deflation: self.deflation,
            max_iterations: self.max_iterations.map(|most| most as usize),
            seed: self.seed,
        }
    }
}

/// Parses one of the engine's enums by name, since the engine knows nothing of clap.
pub fn one_of<T: Copy + Send + Sync>(all: &'static [T], name: fn(T) -> String) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        all.iter().copied().find(|&value| name(value).eq_ignore_ascii_case(&text)).ok_or("not a known name")
    })
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0).ok_or("give a number, 0 or more")
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    not_negative(text).ok().filter(|&value| value > 0.0).ok_or("give a number above 0")
}
