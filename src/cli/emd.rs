//! `demix emd`.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use serde_json::json;

use super::Outcome;
use super::args::{one_of, positive};
use super::preprocess::InputArgs;
use crate::analysis::ChannelModes;
use crate::emd::{Settings, Stopping, Variant};
use crate::formats::check_destination;
use crate::{Progress, Result, words};

fn from_1_to(most: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most)
}

#[derive(clap::Args)]
pub struct Options {
    /// The recording
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The channel to decompose
    #[arg(long, value_name = "NAME")]
    channel: String,
    /// Where to write the modes, fastest first, and then the residue
    #[arg(short, long, value_name = "MODES")]
    output: Option<PathBuf>,
    /// Plain, or with added noise against the mixing of modes
    #[arg(long, default_value = "emd", ignore_case = true, value_parser = one_of(&Variant::ALL, |v| v.label().to_lowercase()))]
    method: Variant,
    /// Sift each mode exactly this often [default: Rilling's rule for emd, otherwise 10]
    #[arg(long, value_name = "N", value_parser = from_1_to(1000), group = "stopping")]
    sifts: Option<usize>,
    /// Sift until zero crossings and extrema have matched for this many sifts
    #[arg(long, value_name = "N", value_parser = from_1_to(50), group = "stopping")]
    s_number: Option<usize>,
    /// Sift until the envelopes' mean is small, by Rilling's thresholds
    #[arg(long, group = "stopping")]
    rilling: bool,
    /// Leave slower modes in the residue
    #[arg(long, value_name = "N", value_parser = from_1_to(1000))]
    max_modes: Option<usize>,
    /// For eemd and ceemdan; rounded up to an even number
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = from_1_to(10_000))]
    trials: usize,
    /// The added noise's standard deviation against the signal's
    #[arg(long, value_name = "RATIO", default_value_t = 0.2, value_parser = ratio)]
    noise: f64,
    /// Each seed gives other noise
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    source: InputArgs,
}

fn ratio(text: &str) -> Result<f64, &'static str> {
    positive(text).ok().filter(|&ratio| ratio <= 10.0).ok_or("give a number above 0 and up to 10")
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    options.output.iter().try_for_each(|output| check_destination(output, std::slice::from_ref(&options.input)))?;
    let recording = options.source.open(&options.input, outcome, progress)?;
    let &Options { method: variant, max_modes: most_modes, trials, noise, seed, .. } = options;
    let chosen = options.sifts.map(Stopping::Fixed).or(options.s_number.map(Stopping::SNumber));
    let stopping = chosen.unwrap_or(if options.rilling { Stopping::Rilling } else { variant.default_stopping() });
    let (settings, index) =
        (Settings { variant, stopping, most_modes, trials, noise, seed }, recording.find_channel(&options.channel)?);
    let ChannelModes { recording: modes, summaries, notes } = ChannelModes::of(&recording, index, &settings, progress)?;

    let name = &recording.channels[index].name;
    outcome.warn(&notes);
    outcome.say(format!(
        "{} of {name}: {}\n\n          Mean [Hz]  Energy",
        variant.label(),
        words::count(summaries.len() - 1, "mode")
    ));
    for mode in &summaries {
        outcome.say(format!(
            "{:8}  {:>9}  {:>5.1}%",
            mode.name,
            words::significant(mode.mean_frequency_hz, 3),
            100.0 * mode.energy_share
        ));
    }
    outcome.report(json!({ "channel": name, "method": variant, "modes": summaries }));
    if let Some(output) = &options.output {
        outcome.wrote(modes.save(output, progress)?);
    }
    Ok(())
}
