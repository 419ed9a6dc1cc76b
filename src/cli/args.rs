//! The commands.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use super::read::ReadArgs;
use super::{
    classify, clean, compare, convert, decompose, emd, evoked, info, report, setup, simulate, spectrum, study,
};

const EXAMPLES: &str = "\
Examples:
  demix night.edf                                   open it in the window
  demix demo                                        clean a simulated MCG and see the gain
  demix decompose night.edf -o components.csv       look at the components
  demix clean night.edf -o clean.edf --reject 1,4   subtract two of them";

/// Takes the noise out of EEG, MEG, MCG and ECG recordings. Without a command, opens the window.
#[derive(Parser)]
#[command(name = "demix", bin_name = "demix", version, after_help = EXAMPLES)]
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
    #[command(after_help = "Examples:\n  demix info night.edf\n  demix info table.csv --rate 256 --json")]
    Info(info::Options),
    /// Write a recording in another format, preprocessed if asked
    #[command(
        after_help = "Examples:\n  demix convert night.vhdr -o night.edf\n  demix convert night.edf -o part.csv --crop 60,120 --bandpass 1,40"
    )]
    Convert(convert::Options),
    /// Make several files the channels of one recording, mixed by a matrix if you give one
    #[command(after_help = "Example:\n  demix mix voice.wav music.wav --matrix 0.6,0.4/0.3,0.7 -o party.wav")]
    Mix(super::mix::Options),
    /// Separate a recording into components, and write their time courses
    #[command(
        after_help = "Examples:\n  demix decompose night.edf\n  demix decompose night.edf --method picard --components 30 -o components.csv"
    )]
    Decompose(decompose::Options),
    /// Separate a recording, subtract some components, and write the result
    #[command(
        after_help = "Examples:\n  demix clean night.edf -o clean.edf --reject 1,4\n  demix clean heart.edf -o clean.edf --modality mcg --reject auto --report\n  demix clean ecg.edf -o clean.edf --remove-modes 0,0.6\n  demix clean study/ -o cleaned/ --reject auto"
    )]
    Clean(clean::Options),
    /// Judge a cleaning: what was removed, what was kept, and what noise is left
    #[command(after_help = "Example:\n  demix report clean.edf.demix -o report.html --limit qrs_kept=2")]
    Report(report::Options),
    /// Write pages of a recording as a PDF at true scale, as a clinic reads them
    #[command(
        after_help = "Examples:\n  demix pages routine.edf -o pages.pdf --span 60,120\n  demix pages clean.edf.demix -o pages.pdf --montage average --with-before"
    )]
    Pages(super::pages::Options),
    /// Run several methods on one recording, and match their components
    #[command(after_help = "Example:\n  demix compare night.edf --methods sobi,picard,jade")]
    Compare(compare::Options),
    /// Split one channel into intrinsic mode functions (IMFs)
    #[command(
        after_help = "Examples:\n  demix emd ecg.edf --channel MLII -o modes.csv\n  demix emd ecg.edf --channel MLII --remove 1,residue --cleaned clean.edf"
    )]
    Emd(emd::Options),
    /// Estimate the response to an event from its trials, also from only a few
    Evoked(evoked::Options),
    /// Train a classifier of EEG states, or apply one
    Classify(classify::Options),
    /// Repeat the experiments of a paper that Demix implements
    #[command(subcommand)]
    Study(study::Study),
    /// Write the spectrum before and after preprocessing and cleaning, and the filters' response
    #[command(after_help = "Example:\n  demix spectrum night.edf --notch auto -o spectrum.csv")]
    Spectrum(spectrum::Options),
    /// Write a simulated recording
    #[command(after_help = "Example:\n  demix simulate eeg -o eeg.edf --truth truth.edf")]
    Simulate(simulate::Options),
    /// Run the whole job on the simulated MCG, write the result and print what it gained
    Demo(simulate::DemoOptions),
    /// Print a script that lets a shell complete commands and options
    #[command(after_help = "Example:\n  demix completions bash > ~/.local/share/bash-completion/completions/demix")]
    Completions(setup::CompletionOptions),
    /// Add Demix to the desktop's menu and let it open recordings, on Linux and BSD
    DesktopEntry(setup::DesktopOptions),
    /// Write a page for `man` about each command
    #[command(after_help = "Example:\n  demix man-pages --into ~/.local/share/man/man1")]
    ManPages(setup::ManOptions),
}
