//! `demix evoked`.

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::args::{one_of, positive};
use super::preprocess::{InputArgs, span};
use crate::analysis::trials::{Cutting, Events, Picks, Trials, Waves};
use crate::evoked::Estimator;
use crate::formats::check_destination;
use crate::{Progress, Result, words};

#[derive(clap::Args)]
pub struct Options {
    /// The recording, or a saved analysis, whose cleaned recording is used
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The channel to cut trials from
    #[arg(long, value_name = "NAME")]
    channel: String,
    /// An annotation's text, or a code on a trigger channel, such as Status=5
    #[arg(long, value_name = "TEXT")]
    event: String,
    /// Each trial, in seconds from its event
    #[arg(long, value_name = "FROM,TO", default_value = "-0.2,0.8", allow_hyphen_values = true, value_parser = span)]
    window: (f64, f64),
    /// Subtract each trial's mean over this span [default: the part of the window before the event]
    #[arg(long, value_name = "FROM,TO", allow_hyphen_values = true, value_parser = span)]
    baseline: Option<(f64, f64)>,
    /// Subtract nothing
    #[arg(long, conflicts_with = "baseline")]
    no_baseline: bool,
    /// Which trials to use, such as 1-6,9
    #[arg(long, value_name = "N,...", default_value = "all")]
    trials: Picks,
    /// Leave out trials that swing more than this from peak to peak, in the channel's unit
    #[arg(long, value_name = "SIZE", value_parser = positive)]
    max_swing: Option<f64>,
    /// The plain mean, Li and Feng's extraction, or the mean with its noise damped
    #[arg(long, default_value = "average", ignore_case = true, value_parser = one_of(&Estimator::ALL, |e| e.name().into()))]
    method: Estimator,
    /// Where to write the estimate, followed by the plain mean, its 95% limits and the average of all trials
    #[arg(short, long, value_name = "WAVE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    source: InputArgs,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    options.output.iter().try_for_each(|output| check_destination(output, std::slice::from_ref(&options.input)))?;
    let recording = options.source.run(&options.input, outcome, progress)?.result(progress)?.after;
    let window_s = options.window.into();
    let baseline_s = options.baseline.map(Into::into).or(Cutting::usual_baseline_s(window_s));
    let cutting = Cutting {
        channel: recording.find_channel(&options.channel)?,
        event: options.event.clone(),
        window_s,
        baseline_s: baseline_s.filter(|_| !options.no_baseline),
        largest_swing: options.max_swing,
    };
    let trials = Trials::cut(&recording, &Events::of(&recording, progress)?, &cutting, progress)?;
    let mut estimators = vec![options.method, Estimator::Average];
    estimators.dedup();
    let waves = Waves::of(trials.into(), &options.trials, &estimators, progress)?;
    outcome.warn(&waves.trials.notes);
    recount(&waves, outcome);
    if let Some(output) = &options.output {
        outcome.wrote(waves.to_recording().save(output, progress)?);
    }
    Ok(())
}

fn recount(waves: &Waves, outcome: &mut Outcome) {
    let (channel, cutting, times_s) = (waves.trials.channel(), &waves.trials.cutting, waves.trials.times_s());
    let span = |[from_s, to_s]: [f64; 2]| format!("{from_s} to {to_s} s");
    outcome.say(format!(
        "{} at \"{}\": {}, {}, baseline {}",
        channel.name,
        cutting.event,
        waves.describe(),
        span(cutting.window_s),
        cutting.baseline_s.map_or("none".into(), span)
    ));
    let mut estimates = Vec::new();
    for estimate in &waves.estimates {
        let peak = |sign: f64| {
            let points = times_s.iter().copied().zip(estimate.wave.iter().copied());
            points.max_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1))).unwrap_or_default()
        };
        let [highest, lowest] = [1.0, -1.0].map(peak);
        let said = |(time_s, value)| format!("{} at {} s", channel.unit.format(value, 3), words::decimal(time_s, 3));
        let agreement = estimate.agreement.map(|r| format!(", correlation {r:.3} with the other trials' mean"));
        let (label, agreement) = (estimate.estimator.label(), agreement.unwrap_or_default());
        outcome.say(format!("{label}: highest {}, lowest {}{agreement}", said(highest), said(lowest)));
        estimates.push(json!({
            "method": estimate.estimator,
            "highest": { "time_s": highest.0, "value": highest.1 },
            "lowest": { "time_s": lowest.0, "value": lowest.1 },
            "correlation_with_others": estimate.agreement,
        }));
    }
    outcome.report(json!({
        "channel": channel.name,
        "unit": channel.unit(),
        "event": cutting.event,
        "events": waves.trials.events,
        "trials": waves.chosen,
        "window_s": cutting.window_s,
        "baseline_s": cutting.baseline_s,
        "estimates": estimates,
    }));
}
