//! `demix pages`.

use std::path::PathBuf;

use super::Outcome;
use super::anonymity::AnonymityArgs;
use super::input::InputArgs;
use super::parsers::{not_negative, positive, time_span};
use crate::formats::{Holds, plan};
use crate::reading::{Display, LeadSettings, Measurement, PageView, Speed, Style, Version};
use crate::report::Printer;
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
    /// Leave these leads out
    #[arg(long, value_name = "LEAD,...", value_delimiter = ',')]
    hide: Vec<String>,
    /// Draw one lead so many times as tall; may be repeated
    #[arg(long, value_name = "LEAD=FACTOR", value_parser = lead_gain)]
    lead_gain: Vec<(String, f64)>,
    /// Mark a span of one lead with its duration, frequency and amplitude; may be repeated
    #[arg(long, value_name = "START,END,LEAD", value_parser = measurement)]
    measure: Vec<Measurement>,
    /// Leave out the patient's name, ID and date of birth
    #[arg(long)]
    hide_patient: bool,
    /// Write a review for the patient's file: a sheet with the note and what was cleaned, then the pages that a saved
    /// analysis has collected and those of --page
    #[arg(long, conflicts_with_all = ["span", "anonymise"])]
    patient_file: bool,
    /// A page for that review; may be repeated
    #[arg(long, value_name = "START,END", value_parser = time_span, requires = "patient_file")]
    page: Vec<(f64, f64)>,
    /// Its note [default: that of a saved analysis]
    #[arg(long, value_name = "TEXT", requires = "patient_file")]
    note: Option<String>,
    /// Who prepared it
    #[arg(long, value_name = "NAME", requires = "patient_file")]
    operator: Option<String>,
    #[command(flatten)]
    anonymity: AnonymityArgs,
    #[command(flatten)]
    montage: super::montage::MontageArgs,
    #[command(flatten)]
    source: InputArgs,
}

fn lead_gain(text: &str) -> Result<(String, f64), &'static str> {
    let (lead, factor) = text.rsplit_once('=').ok_or("give a lead and a factor, such as ECG=0.5")?;
    Ok((lead.trim().into(), positive(factor)?))
}

fn measurement(text: &str) -> Result<Measurement, &'static str> {
    let (comma, _) = text.match_indices(',').nth(1).ok_or("give a start, an end and a lead, such as 3,3.2,Fp1-F7")?;
    Ok(Measurement { lead: text[comma + 1..].trim().into(), span_s: time_span(&text[..comma])?.into() })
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
    let view = |span_s: [f64; 2]| PageView {
        span_s,
        display: display.clone(),
        leads: LeadSettings {
            hidden: options.hide.iter().cloned().collect(),
            gains: options.lead_gain.iter().cloned().collect(),
        },
        version: if options.with_before { Version::Both } else { Version::After },
        gain: 1.0,
        is_butterfly: false,
        measurements: options.measure.iter().filter(|own| own.overlaps(span_s)).cloned().collect(),
    };
    let anonymity = options.anonymity.wish();
    let printer =
        Printer { pipeline: &pipeline, anonymity: anonymity.as_ref(), hides_patient: options.hide_patient, progress };
    outcome.wrote(if options.patient_file {
        let mut file = pipeline.analysis().patient_file.clone();
        file.pages.extend(options.page.iter().map(|&span_s| view(span_s.into())));
        file.note = options.note.clone().unwrap_or(file.note);
        printer.save_patient_file(&file, options.operator.as_deref().unwrap_or_default(), &options.output)?
    } else {
        printer.save_pages(&view(options.span.map_or([f64::MIN, f64::MAX], Into::into)), &options.output)?
    });
    outcome.anonymise(anonymity.as_ref(), &pipeline);
    Ok(())
}
