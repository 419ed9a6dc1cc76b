//! `demix emd`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use serde_json::json;

use super::figures::FigureArgs;
use super::input::InputArgs;
use super::parsers::{one_of, positive};
use super::reject::numbers;
use super::{Outcome, describe};
use crate::cleaning::{Bands, ImfRemoval};
use crate::emd::{ChannelImfs, EmdInput, Settings, Sift, Stopping, Variant};
use crate::error::{ensure, invalid};
use crate::figures::{Chart, Figure};
use crate::formats::{Holds, plan};
use crate::pipeline::stages::ANNOTATED;
use crate::pipeline::{Analysis, Part, Pipeline, SavedAnalysis, export};
use crate::report::Ink;
use crate::{Progress, Recording, Result, words};

fn from_1_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

#[derive(clap::Args)]
pub struct Options {
    /// A recording, or a saved analysis (.demix), whose cleaned channels and components are then at hand
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The channel to decompose
    #[arg(long, value_name = "NAME", required_unless_present = "component")]
    channel: Option<String>,
    /// The component of a saved analysis to decompose
    #[arg(long, value_name = "N", conflicts_with = "channel")]
    component: Option<usize>,
    /// Where to write the IMFs, fastest first, and then the residue
    #[arg(short, long, value_name = "IMFS")]
    output: Option<PathBuf>,
    /// Where to write each IMF's instantaneous amplitude and frequency
    #[arg(long, value_name = "FILE")]
    hilbert: Option<PathBuf>,
    /// The IMFs to take out of the recording, such as 1,7-9,residue
    #[arg(long, value_name = "LIST", value_parser = mode_list, requires = "cleaned")]
    remove: Option<BTreeSet<usize>>,
    /// Where to write the recording without them
    #[arg(long, value_name = "OUT", requires = "remove")]
    cleaned: Option<PathBuf>,
    /// Show one sift of one IMF; -o then gets its signal, envelopes, their mean and the candidate
    #[arg(long, value_name = "IMF,SIFT", value_parser = sift_place, conflicts_with_all = ["hilbert", "remove", "method"])]
    step: Option<[usize; 2]>,
    /// Plain, or with added noise against mode mixing
    #[arg(long, default_value = "emd", ignore_case = true, value_parser = one_of(&Variant::ALL, |v| v.label().to_lowercase()))]
    method: Variant,
    /// Sift each IMF exactly this often [default: Rilling's rule for emd, otherwise 10]
    #[arg(long, value_name = "N", value_parser = from_1_to(Settings::MAX_SIFTS), group = "stopping")]
    sifts: Option<usize>,
    /// Sift until zero crossings and extrema have matched for this many sifts
    #[arg(long, value_name = "N", value_parser = from_1_to(50), group = "stopping")]
    s_number: Option<usize>,
    /// Sift until the envelopes' mean is small, by Rilling's thresholds
    #[arg(long, group = "stopping")]
    rilling: bool,
    /// Leave slower IMFs in the residue
    #[arg(long, visible_alias = "max-imfs", value_name = "N", value_parser = from_1_to(1000))]
    max_modes: Option<usize>,
    /// For eemd and ceemdan; rounded up to an even number
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = from_1_to(Settings::MAX_TRIALS))]
    trials: usize,
    /// The added noise's standard deviation against the signal's
    #[arg(long, value_name = "RATIO", default_value_t = 0.2, value_parser = ratio)]
    noise: f64,
    /// Each seed gives other noise
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    source: InputArgs,
    #[command(flatten)]
    figures: FigureArgs,
}

fn ratio(text: &str) -> Result<f64, &'static str> {
    positive(text).ok().filter(|&ratio| ratio <= Settings::MAX_NOISE).ok_or("give a number above 0 and up to 10")
}

/// The residue is number 0.
fn mode_list(text: &str) -> Result<BTreeSet<usize>, &'static str> {
    numbers(&text.to_lowercase().replace("residue", "0")).map_err(|_| "give a list such as 1,7-9,residue")
}

fn sift_place(text: &str) -> Result<[usize; 2], &'static str> {
    let from_1 = |word: &str| word.trim().parse::<usize>().ok()?.checked_sub(1);
    let place = text.split_once(',').and_then(|(mode, sift)| Some([from_1(mode)?, from_1(sift)?]));
    place.ok_or("give two numbers from 1, such as 1,3")
}

impl Options {
    fn settings(&self) -> Settings {
        let &Self { method: variant, max_modes, trials, noise, seed, .. } = self;
        let chosen = self.sifts.map(Stopping::Fixed).or(self.s_number.map(Stopping::SNumber));
        let stopping = chosen.unwrap_or(if self.rilling { Stopping::Rilling } else { variant.default_stopping() });
        Settings { variant, stopping, max_modes, trials, noise, seed }
    }

    /// The recording that holds what is to be decomposed, after all that the analysis already removes from it.
    fn subject(&self, pipeline: &mut Pipeline, progress: &Progress) -> Result<(Recording, usize)> {
        let unprotected = Analysis { protected_s: Vec::new(), ..pipeline.analysis().clone() };
        let after = pipeline.with_analysis(unprotected).output(progress)?.cleaning.after.clone();
        let Some(number) = self.component else {
            let index = after.find_channel(self.channel.as_deref().unwrap_or_default())?;
            let annotations = pipeline.get(&ANNOTATED, progress)?.annotations.clone();
            return Ok((Recording { annotations, ..after }, index));
        };
        ensure!(
            SavedAnalysis::is_named(&self.input),
            "--component needs a saved analysis, such as the .demix file beside an export"
        );
        pipeline.ensure_components(progress)?;
        pipeline.fresh_components(progress)?.decomposition.validate_number(number)?;
        Ok((pipeline.component_signals(progress)?, number - 1))
    }
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let mut pipeline = options.source.open(&options.input, outcome, progress)?;
    let outputs = [&options.output, &options.hilbert, &options.cleaned];
    plan(&outputs.map(|path| (Holds::Recording, path.as_ref())), progress)?;
    let (recording, index) = options.subject(&mut pipeline, progress)?;
    let settings = options.settings();
    let input = EmdInput::of(&recording, index, None)?;
    let name = &recording.channels[index].name;
    progress.begin("Sifting")?;
    if let Some(place) = options.step {
        return show_sift(options, &input, place, outcome, progress);
    }
    let imfs = ChannelImfs::of(&input, &settings, progress)?;
    list_imfs(name, &imfs, settings.variant, outcome);
    let bands_hz = options.remove.as_ref().map(|numbers| bands_of(numbers, &imfs)).transpose()?;
    let figures = || {
        let span_s = options.figures.span_s(&recording)?;
        let is_removed = |index: usize| {
            bands_hz.as_ref().is_some_and(|bands| bands.contains(imfs.summaries[index].mean_frequency_hz))
        };
        let signal = Chart::of_channel(&recording, index, &span_s, "Signal", Ink::After);
        Ok(vec![Figure::of_imfs(signal, &imfs, is_removed, &span_s)])
    };
    options.figures.save(&recording, figures, outcome, progress)?;

    if let Some(output) = &options.output {
        outcome.wrote(imfs.recording.save(output, progress)?);
    }
    if let Some(output) = &options.hilbert {
        outcome.wrote(imfs.hilbert(progress)?.save(output, progress)?);
    }
    if let Some((bands_hz, output)) = bands_hz.zip(options.cleaned.as_ref()) {
        let step = ImfRemoval { channels: vec![name.clone()], span_s: None, settings, bands_hz };
        let analysis = &mut pipeline.choices.analysis;
        match options.component {
            Some(_) => analysis.rejection.set_imfs([analysis.rejection.imfs.clone(), vec![step]].concat()),
            None => analysis.imfs.push(step),
        }
        describe::cleaning(&pipeline, outcome, progress)?;
        outcome.wrote(export(&pipeline, Part::Cleaned, output, None, progress)?);
    }
    Ok(())
}

fn list_imfs(name: &str, imfs: &ChannelImfs, variant: Variant, outcome: &mut Outcome) {
    outcome.warn(&imfs.notes);
    let count = words::count(imfs.summaries.len() - 1, "IMF");
    outcome.say(format!("{} of {name}: {count}\n\n          Frequency  Energy", variant.label()));
    for mode in &imfs.summaries {
        outcome.say(format!("{:8}  {:>9}  {:>5.1}%", mode.title(), mode.speed(), 100.0 * mode.energy_share));
    }
    outcome.report(json!({ "channel": name, "method": variant, "modes": imfs.summaries }));
}

fn bands_of(numbers: &BTreeSet<usize>, imfs: &ChannelImfs) -> Result<Bands> {
    let rows = imfs.summaries.len();
    if let Some(number) = numbers.range(rows..).next() {
        return Err(invalid!("there is no IMF {number}: it has {} and the residue", words::count(rows - 1, "IMF")));
    }
    Ok(Bands::around(&imfs.frequencies_hz(), |index| numbers.contains(&((index + 1) % rows))))
}

fn show_sift(
    options: &Options,
    input: &EmdInput,
    [mode, number]: [usize; 2],
    outcome: &mut Outcome,
    progress: &Progress,
) -> Result<()> {
    let (sift, curves) = input.sift(options.settings().stopping, mode, number, progress)?;
    let Sift { number, sifts, conditions, .. } = &sift;
    outcome.say(format!("IMF {}, sift {} of {sifts}", mode + 1, number + 1));
    outcome
        .lines
        .extend(conditions.verdicts().map(|(met, text)| format!("{}: {text}", if met { "Met" } else { "Not met" })));
    outcome.report(json!({ "mode": mode + 1, "sift": number + 1, "sifts": sifts, "conditions": conditions }));
    if let Some(output) = &options.output {
        outcome.wrote(curves.save(output, progress)?);
    }
    let figures = || {
        let span_s = options.figures.span_s(&curves)?;
        Ok((0..4).map(|stage| Figure::of_sift(input, &sift, &curves, stage, &span_s)).collect())
    };
    options.figures.save(&curves, figures, outcome, progress)
}
