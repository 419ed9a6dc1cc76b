//! What the Evoked view shows.

use std::sync::Arc;

use super::Work;
use crate::evoked::{EpochSettings, Events, EvokedSettings, TrialNumbers, Waves};
use crate::gui::jobs::Following;
use crate::pipeline::Analysis;
use crate::pipeline::stages::{EVENTS, WAVES};
use crate::{Error, Progress};

const WINDOW_S: [f64; 2] = [-0.2, 0.8];
/// As many as Li and Feng extract from.
const FEW: usize = 6;

#[derive(Default)]
pub struct Evoked {
    /// The trials' numbers as typed. While they are not valid, the last valid choice holds.
    pub typed_trials: String,
    pub events: Following<Events>,
    waves: Following<Waves>,
    /// It stays on screen while the next is made.
    pub shown: Option<Arc<Waves>>,
}

impl Evoked {
    pub fn poll(&mut self, work: &Work, is_in_view: bool) {
        if !is_in_view {
            self.events.pause();
            self.waves.pause();
            return;
        }
        self.events.follow(&EVENTS, &work.pipeline);
        match self.settings(work) {
            Some(settings) => {
                let pipeline =
                    work.pipeline.with_analysis(Analysis { evoked: Some(settings), ..work.analysis().clone() });
                self.shown = self.waves.follow(&WAVES, &pipeline).cloned().or(self.shown.take());
            }
            None => self.waves = Following::default(),
        }
        if self.error().is_some() {
            self.shown = None;
        }
    }

    /// The user's choices, with a likely channel and event where those are not chosen or no longer there.
    pub fn settings(&self, work: &Work) -> Option<EvokedSettings> {
        let events = self.events.value()?;
        let recording = &work.source().recording;
        let mut settings = work.analysis().evoked.clone().unwrap_or_else(|| {
            let baseline_s = EpochSettings::usual_baseline_s(WINDOW_S);
            let channel = String::new();
            EvokedSettings::of(EpochSettings {
                channel,
                event: String::new(),
                window_s: WINDOW_S,
                baseline_s,
                max_swing: None,
            })
        });
        let epochs = &mut settings.epochs;
        if recording.channels.iter().all(|channel| channel.name != epochs.channel) {
            let first_signal = || recording.channels.iter().position(|channel| channel.kind.is_signal());
            let index = recording.find_channel("Cz").ok().or_else(first_signal).unwrap_or(0);
            epochs.channel = recording.channels[index].name.clone();
        }
        if events.find(&epochs.event).is_err() {
            epochs.event = events.counts().max_by_key(|&(name, count)| (!name.starts_with("BAD"), count))?.0.into();
        }
        Some(settings)
    }

    /// The job that the status bar shows, and that Cancel stops.
    pub fn running(&self) -> Option<&Progress> {
        self.events.progress().or(self.waves.progress())
    }

    pub fn error(&self) -> Option<&Error> {
        self.events.error().or(self.waves.error())
    }

    pub fn retry(&mut self) {
        self.events.retry();
        self.waves.retry();
    }

    /// The waves, once they reflect the settings and the cleaning.
    pub fn finished(&self) -> Option<&Arc<Waves>> {
        self.waves.value()
    }
}

/// The six usable trials after those in `chosen`, or else the first six.
pub fn next_few(waves: &Waves, chosen: &TrialNumbers) -> TrialNumbers {
    let numbers: Vec<usize> = waves.trials.usable.iter().map(|trial| trial.number).collect();
    let next = numbers.partition_point(|&number| Some(number) <= chosen.last());
    TrialNumbers::of(numbers.get(next..next + FEW).unwrap_or(&numbers[..FEW.min(numbers.len())]))
}

/// With one trial added or taken out. The last one stays.
pub fn toggled(waves: &Waves, chosen: &TrialNumbers, number: usize) -> TrialNumbers {
    let numbers: Vec<usize> =
        (1..=waves.trials.events).filter(|&other| chosen.contains(other) != (other == number)).collect();
    if numbers.is_empty() { chosen.clone() } else { TrialNumbers::of(&numbers) }
}
