//! The estimates from some trials, beside the average of them all.

use std::sync::Arc;

use super::{Picks, Trial, Trials};
use crate::error::ensure;
use crate::evoked::{Average, Estimator, mean};
use crate::recording::{Channel, Origin, Segment, Timeline};
use crate::separation::correlation;
use crate::{Progress, Recording, Result, words};

#[derive(Debug)]
pub struct Waves {
    pub trials: Arc<Trials>,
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
    /// The correlation with the mean of the trials that were not chosen, which shares no noise with it.
    pub agreement: Option<f64>,
}

fn rows<'a>(trials: &[&'a Trial]) -> Vec<&'a [f64]> {
    trials.iter().map(|trial| trial.values.as_slice()).collect()
}

impl Waves {
    pub fn of(trials: Arc<Trials>, picks: &Picks, estimators: &[Estimator], progress: &Progress) -> Result<Self> {
        let last = picks.last().unwrap_or(0);
        ensure!(last <= trials.events, "there is no trial {last}; they are numbered 1 to {}", trials.events);
        let (chosen, others): (Vec<_>, Vec<_>) = trials.usable.iter().partition(|trial| picks.contains(trial.number));
        ensure!(!chosen.is_empty(), "none of the chosen trials is usable. {}", trials.notes.join(" "));
        let reference = (!others.is_empty()).then(|| mean(&rows(&others)));
        let estimate = |&estimator: &Estimator| {
            let wave = estimator.estimate(&rows(&chosen), progress)?;
            let agreement = reference.as_ref().map(|others| correlation(&wave, others)).filter(|r| r.is_finite());
            Ok(Estimate { estimator, wave, agreement })
        };
        Ok(Self {
            estimates: estimators.iter().map(estimate).collect::<Result<_>>()?,
            average: Average::of(&rows(&chosen)),
            of_all: reference.map(|_| mean(&rows(&trials.usable.iter().collect::<Vec<_>>()))),
            chosen: chosen.iter().map(|trial| trial.number).collect(),
            trials,
        })
    }

    /// Such as "6 of 150 trials".
    pub fn describe(&self) -> String {
        format!("{} of {}", self.chosen.len(), words::count(self.trials.events, "trial"))
    }

    /// The estimates, then the plain mean with its confidence limits, then the average of all. The event is at 0 s.
    pub fn to_recording(&self) -> Recording {
        let (source, channel, Average { mean, margin }) =
            (&self.trials.recording, self.trials.channel(), &self.average);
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
