//! The estimates from some trials, beside the average of them all.

use std::sync::Arc;

use super::estimators::Fallback;
use super::estimators::{Average, mean};
use super::{Epoch, Epochs, Estimator, TrialNumbers};
use crate::error::ensure;
use crate::recording::{Channel, Origin, Segment, Timeline};
use crate::separation::correlation;
use crate::{Progress, Recording, Result, words};

#[derive(Debug)]
pub struct Waves {
    pub trials: Arc<Epochs>,
    /// The numbers of the trials that the estimates are from, rising.
    pub chosen: Vec<usize>,
    pub average: Average,
    pub estimates: Vec<Estimate>,
    /// The average of all usable trials, if only some are chosen.
    pub of_all: Option<Vec<f64>>,
}

#[derive(Debug)]
pub struct Estimate {
    pub estimator: Estimator,
    pub wave: Vec<f64>,
    /// What made the wave, if the estimator itself failed.
    pub fallback: Option<Fallback>,
    /// The correlation with the mean of the trials that were not chosen, which shares no noise with it.
    pub agreement: Option<f64>,
}

impl Estimate {
    pub fn label(&self) -> &'static str {
        self.fallback.map_or(self.estimator.label(), Fallback::label)
    }
}

fn rows<'a>(trials: &[&'a Epoch]) -> Vec<&'a [f64]> {
    trials.iter().map(|trial| trial.values.as_slice()).collect()
}

impl Waves {
    /// An estimator that needs more trials or samples than there are is left out.
    pub fn of(
        trials: Arc<Epochs>,
        picks: &TrialNumbers,
        estimators: &[Estimator],
        progress: &Progress,
    ) -> Result<Self> {
        let last = picks.last().unwrap_or(0);
        ensure!(last <= trials.events, NotFound: "there is no trial {last}; they are numbered 1 to {}", trials.events);
        let (chosen, others): (Vec<_>, Vec<_>) = trials.usable.iter().partition(|trial| picks.contains(trial.number));
        ensure!(!chosen.is_empty(), NotEnoughData: "none of the chosen trials is usable. {}", trials.notes.join(" "));
        let reference = (!others.is_empty()).then(|| mean(&rows(&others)));
        let estimate = |&estimator: &Estimator| {
            let (wave, fallback) = estimator.estimate(&rows(&chosen), progress)?;
            let agreement = reference.as_ref().map(|others| correlation(&wave, others)).filter(|r| r.is_finite());
            Ok(Estimate { estimator, wave, fallback, agreement })
        };
        let is_possible = |estimator: &&Estimator| estimator.validate(chosen.len(), chosen[0].values.len()).is_ok();
        Ok(Self {
            estimates: estimators.iter().filter(is_possible).map(estimate).collect::<Result<_>>()?,
            average: Average::of(&rows(&chosen)),
            of_all: reference.map(|_| mean(&rows(&trials.usable.iter().collect::<Vec<_>>()))),
            chosen: chosen.iter().map(|trial| trial.number).collect(),
            trials,
        })
    }

    /// Which trials were left out, and which estimates failed.
    pub fn notes(&self) -> Vec<String> {
        let fallbacks = self.estimates.iter().filter_map(|estimate| estimate.fallback);
        self.trials.notes.iter().cloned().chain(fallbacks.map(|fallback| fallback.note().into())).collect()
    }

    /// Such as "6 of 150 trials".
    pub fn describe(&self) -> String {
        format!("{} of {}", self.chosen.len(), words::count(self.trials.events, "trial"))
    }

    /// The estimates, then the plain mean with its confidence limits, then the average of all. The event is at 0 s.
    pub fn to_recording(&self) -> Recording {
        let source = &self.trials.recording;
        let channel = self.trials.channel();
        let Average { mean, margin } = &self.average;
        let mut waves: Vec<_> = self.estimates.iter().map(|one| (one.estimator.name(), one.wave.clone())).collect();
        if self.estimates.iter().all(|one| one.estimator != Estimator::Average) {
            waves.push((Estimator::Average.name(), mean.clone()));
        }
        if let Some(margin) = margin {
            let limit = |sign: f64| mean.iter().zip(margin).map(|(mean, margin)| mean + sign * margin).collect();
            waves.extend([("lower 95%", limit(-1.0)), ("upper 95%", limit(1.0))]);
        }
        waves.extend(self.of_all.clone().map(|wave| ("all trials", wave)));
        let named = |(name, wave): (&str, Vec<f64>)| Channel {
            kind: channel.kind,
            ..Channel::new(format!("{} {name}", channel.name), channel.unit(), channel.rate_hz, wave)
        };
        Recording {
            channels: waves.into_iter().map(named).collect(),
            timeline: Timeline::new(vec![Segment { stored_s: 0.0, clock_s: self.trials.times_s()[0] }]),
            origin: Origin { format: "evoked".into(), ..source.origin.clone() },
            ..Recording::default()
        }
    }
}
