//! `demix pages`.

use std::path::PathBuf;

use super::Outcome;
use super::anonymity::AnonymityArgs;
use super::input::InputArgs;
use super::parsers::{not_negative, positive, time_span};
use crate::formats::{Holds, plan};
use crate::reading::{Display, Speed, Style};
use crate::report::Pages;
use crate::{Progress, Result};

#[derive(clap::Args)]
pub struct Options {
    /// A recording, or a saved analysis (.demix) whose cleaned recording is shown
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The PDF
    #[arg(short, long, value_name = "OUT.pdf")]
    output: PathBuf,
    /// The seconds to print [default: all]
    #[arg(long, value_name = "START,END", value_parser = time_span, allow_hyphen_values = true)]
    span: Option<(f64, f64)>,
    /// The display's low cut-off; 0 turns it off [default: 1 for a clinical EEG]
    #[arg(long, value_name = "HZ", value_parser = not_negative)]
    low_cut: Option<f64>,
    /// The display's high cut-off; 0 turns it off [default: 70 for a clinical EEG]
    #[arg(long, value_name = "HZ", value_parser = not_negative)]
    high_cut: Option<f64>,
    /// The display's notch
    #[arg(long, value_name = "HZ", value_parser = positive)]
    display_notch: Option<f64>,
    /// [default: 7 for a clinical EEG, 100 for an ECG, and otherwise by the signal's size]
    #[arg(long, value_name = "µV/MM", value_parser = positive)]
    sensitivity: Option<f64>,
    /// The paper speed [default: 25]
    #[arg(long, value_name = "MM/S", value_parser = positive)]
    speed: Option<f64>,
    /// Draw positive upwards, also in a clinical EEG
    #[arg(long)]
    positive_up: bool,
    /// Draw the recording as it was before the cleaning behind it, in grey
    #[arg(long)]
    with_before: bool,
    #[command(flatten)]
    anonymity: AnonymityArgs,
    #[command(flatten)]
    montage: super::montage::MontageArgs,
    #[command(flatten)]
    source: InputArgs,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let montage = options.montage.chosen(progress)?;
    let pipeline = options.source.open(&options.input, outcome, progress)?;
    plan(&[(Holds::Other, Some(&options.output))], progress)?;
    let recording = pipeline.output(progress)?.before;
    let mut display = Display::usual(Style::of(&recording));
    let edge = |given: Option<f64>, usual| given.map_or(usual, |hz| (hz > 0.0).then_some(hz));
    display.montage = montage.unwrap_or(display.montage);
    display.filters.low_hz = edge(options.low_cut, display.filters.low_hz);
    display.filters.high_hz = edge(options.high_cut, display.filters.high_hz);
    display.filters.notch_hz = options.display_notch;
    display.sensitivity = options.sensitivity.or(display.sensitivity);
    display.speed = options.speed.map_or(display.speed, Speed::MmPerS);
    display.is_negative_up &= !options.positive_up;
    let pages = Pages {
        display,
        span_s: options.span.map_or(recording.span_s(), |(start_s, end_s)| start_s..end_s),
        is_cleaned: true,
        with_before: options.with_before,
        anonymity: options.anonymity.wish(),
    };
    outcome.wrote(pages.save(&pipeline, &options.output, progress)?);
    outcome.anonymise(pages.anonymity.as_ref(), &pipeline.loaded.recording);
    Ok(())
}
