//! `demix spectrum`.

use std::path::PathBuf;

use serde_json::json;

use super::fit::FitArgs;
use super::input::InputArgs;
use super::reject::reject;
use super::{Outcome, describe};
use crate::dsp::Spectrum;
use crate::error::invalid;
use crate::formats::{Holds, plan, save_columns};
use crate::pipeline::stages::PREPROCESSED;
use crate::pipeline::{Plan, Reject};
use crate::{Progress, Recording, Result, Saved, words};

#[derive(clap::Args)]
pub struct Options {
    /// A recording, or a saved analysis (.demix)
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A CSV file for each channel's spectrum before and after, and the filters' gain
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Only this channel; may be repeated
    #[arg(long, value_name = "NAME")]
    channel: Vec<String>,
    /// Also subtract these components, as `clean` does
    #[arg(long, value_name = "auto|2,5", value_parser = reject)]
    reject: Option<Reject>,
    #[command(flatten)]
    source: InputArgs,
    #[command(flatten)]
    fit: FitArgs,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let mut pipeline = options.source.open(&options.input, outcome, progress)?;
    plan(&[(Holds::Other, options.output.as_ref())], progress)?;
    if let Some(reject) = &options.reject {
        let is_new = pipeline.choices.fit.is_none();
        if is_new {
            pipeline.choices.analysis.fit = options.fit.settings();
        }
        pipeline.choices.analysis.clear_cleaners();
        let plan = Plan { reject: Some(reject.clone()), wants_components: outcome.as_json, ..Plan::default() };
        plan.apply(&mut pipeline, progress)?;
        if is_new && pipeline.choices.fit.is_some() {
            describe::fit(&pipeline, outcome, progress)?;
        }
    }
    describe::cleaning(&pipeline, outcome, progress)?;
    let original = &pipeline.loaded.recording;
    let done = pipeline.get(&PREPROCESSED, progress)?;
    let result = pipeline.output(progress)?.after;

    let groups = if options.channel.is_empty() {
        result.signal_groups()
    } else {
        result.rate_groups_among(result.find_channels(&options.channel)?)
    };
    let (shown, others) = groups.split_first().ok_or_else(|| invalid!("the recording holds no signal"))?;
    outcome
        .warnings
        .extend(others.iter().map(|group| format!("Left out for their other rate: {}.", result.names(group.clone()))));
    let alone = |recording: &Recording, index: usize| Spectrum::of_sets(recording, &[vec![index]]).remove(0);
    let after = Spectrum::of_sets(&result, &shown.iter().map(|&index| vec![index]).collect::<Vec<_>>());
    let frequencies: Vec<f64> = (0..after[0].values.len()).map(|bin| bin as f64 * after[0].step_hz).collect();
    let gains: Vec<f64> = frequencies.iter().map(|&hz| done.gain_db(hz)).collect();

    let mut columns =
        vec![("frequency [Hz]".to_owned(), frequencies.clone()), ("filter gain [dB]".to_owned(), gains.clone())];
    let mut channels = Vec::new();
    outcome.say("\nThe highest peak of each channel, before and after");
    for (&index, after) in shown.iter().zip(after) {
        let name = &result.channels[index].name;
        let before = alone(original, original.counterpart(&result, index).unwrap_or(index));
        outcome.say(format!("{name:16}  {:28}  {}", peak(&before), peak(&after)));
        let before: Vec<f64> = frequencies.iter().map(|&hz| before.at(hz).unwrap_or(f64::NAN)).collect();
        channels.push(json!({ "name": name, "unit": after.unit, "before": before, "after": after.values }));
        columns.push((format!("{name} before [{}]", after.unit), before));
        columns.push((format!("{name} after [{}]", after.unit), after.values));
    }
    outcome.report(json!({ "frequencies_hz": frequencies, "filter_gain_db": gains, "spectra": channels }));
    if let Some(path) = &options.output {
        outcome.verify()?;
        save_columns(path, &progress.guard(), &columns)?;
        outcome.wrote(Saved { files: vec![path.clone()], warnings: Vec::new() });
    }
    Ok(())
}

fn peak(spectrum: &Spectrum) -> String {
    let highest = spectrum.values.iter().enumerate().skip(1).max_by(|a, b| a.1.total_cmp(b.1));
    highest.map_or("too short".into(), |(bin, &value)| {
        format!(
            "{} {} at {} Hz",
            words::significant(value, 3),
            spectrum.unit,
            words::decimal(bin as f64 * spectrum.step_hz, 2)
        )
    })
}
