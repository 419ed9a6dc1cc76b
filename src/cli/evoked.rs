//! `demix evoked`.

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::input::InputArgs;
use super::parsers::{one_of, positive, span};
use crate::error::ensure;
use crate::evoked::{EpochSettings, Estimator, EvokedSettings, TrialNumbers, Waves};
use crate::formats::{Holds, plan};
use crate::pipeline::SavedAnalysis;
use crate::pipeline::stages::WAVES;
use crate::{Progress, Result, words};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("own").multiple(true).requires("channel").args(
    ["window", "baseline", "no_baseline", "trials", "max_swing", "method"]
))]
pub struct Options {
    /// The recording, or a saved analysis, whose cleaned recording is used
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The channel to cut trials from. Without this and --event, a saved analysis gives all of its own choices
    #[arg(long, value_name = "NAME", requires = "event")]
    channel: Option<String>,
    /// An annotation's text, or a code on a trigger channel, such as Status=5
    #[arg(long, value_name = "TEXT", requires = "channel")]
    event: Option<String>,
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
    trials: TrialNumbers,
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

impl Options {
    /// What clap cannot check, since it depends on the kind of input.
    pub fn misuse(&self) -> Option<&'static str> {
        (self.channel.is_none() && !SavedAnalysis::is_named(&self.input)).then_some("give --channel and --event")
    }

    fn settings(&self) -> Option<EvokedSettings> {
        let window_s = self.window.into();
        let baseline_s = self.baseline.map(Into::into).or(EpochSettings::usual_baseline_s(window_s));
        let epochs = EpochSettings {
            channel: self.channel.clone()?,
            event: self.event.clone()?,
            window_s,
            baseline_s: baseline_s.filter(|_| !self.no_baseline),
            max_swing: self.max_swing,
        };
        let mut estimators = vec![self.method, Estimator::Average];
        estimators.dedup();
        Some(EvokedSettings { epochs, trials: self.trials.clone(), estimators })
    }
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let mut pipeline = options.source.open(&options.input, outcome, progress)?;
    plan(&[(Holds::Recording, options.output.as_ref())], progress)?;
    let settings = options.settings().or(pipeline.analysis().evoked.clone());
    ensure!(settings.is_some(), "the analysis holds no choices for evoked potentials; give --channel and --event");
    pipeline.choices.analysis.evoked = settings;
    let waves = pipeline.get(&WAVES, progress)?;
    options.method.validate(waves.chosen.len(), waves.average.mean.len())?;
    outcome.warn(&waves.notes());
    describe_waves(&waves, outcome);
    if let Some(output) = &options.output {
        outcome.verify()?;
        outcome.wrote(waves.to_recording().save(output, progress)?);
    }
    Ok(())
}

fn describe_waves(waves: &Waves, outcome: &mut Outcome) {
    let channel = waves.trials.channel();
    let settings = &waves.trials.settings;
    let times_s = waves.trials.times_s();
    let span = |[from_s, to_s]: [f64; 2]| format!("{from_s} to {to_s} s");
    outcome.say(format!(
        "{} at \"{}\": {}, {}, baseline {}",
        channel.name,
        settings.event,
        waves.describe(),
        span(settings.window_s),
        settings.baseline_s.map_or("none".into(), span)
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
        let label = estimate.label();
        let agreement = agreement.unwrap_or_default();
        outcome.say(format!("{label}: highest {}, lowest {}{agreement}", said(highest), said(lowest)));
        estimates.push(json!({
            "method": estimate.estimator,
            "fallback": estimate.fallback,
            "highest": { "time_s": highest.0, "value": highest.1 },
            "lowest": { "time_s": lowest.0, "value": lowest.1 },
            "correlation_with_others": estimate.agreement,
        }));
    }
    outcome.report(json!({
        "channel": channel.name,
        "unit": channel.unit(),
        "event": settings.event,
        "events": waves.trials.events,
        "trials": waves.chosen,
        "window_s": settings.window_s,
        "baseline_s": settings.baseline_s,
        "estimates": estimates,
    }));
}
