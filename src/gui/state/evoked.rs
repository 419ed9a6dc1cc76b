//! What the Evoked view shows. Events, trials and waves are each made in the background from the one before.

use std::sync::Arc;

use super::Work;
use crate::analysis::trials::{Cutting, Events, Picks, Trials, Waves};
use crate::evoked::Estimator;
use crate::gui::jobs::Task;
use crate::{Error, Progress};

const WINDOW_S: [f64; 2] = [-0.2, 0.8];
/// As many as Li and Feng extract from.
const FEW: usize = 6;

pub struct Evoked {
    pub cutting: Cutting,
    /// As typed. While it is not valid, the last valid choice holds.
    pub typed_picks: String,
    picks: Picks,
    /// Which of [`Estimator::ALL`] are drawn.
    pub drawn: [bool; 3],
    pub events: Task<u64, Events>,
    trials: Task<(u64, Cutting), Trials>,
    waves: Task<(u64, Cutting, Picks), Waves>,
    /// It stays on screen while the next is made.
    pub shown: Option<Arc<Waves>>,
}

impl Evoked {
    pub fn new(work: &Work) -> Self {
        let recording = &work.source().recording;
        let first_signal = || recording.channels.iter().position(|channel| channel.kind.is_signal());
        let cutting = Cutting {
            channel: recording.find_channel("Cz").ok().or_else(first_signal).unwrap_or(0),
            event: String::new(),
            window_s: WINDOW_S,
            baseline_s: Cutting::usual_baseline_s(WINDOW_S),
            largest_swing: None,
        };
        Self {
            cutting,
            typed_picks: String::new(),
            picks: Picks::default(),
            drawn: [true; 3],
            events: Task::default(),
            trials: Task::default(),
            waves: Task::default(),
            shown: None,
        }
    }

    /// Takes in finished jobs. Called on every frame, whichever view shows.
    pub fn poll(&mut self, work: &Work) {
        if self.running().is_some() {
            self.refresh(work);
        }
    }

    /// Starts whatever the settings and the cleaned recording now call for.
    pub fn refresh(&mut self, work: &Work) {
        if self.advance(work).is_none() && self.error().is_some() {
            self.shown = None;
        }
    }

    fn advance(&mut self, work: &Work) -> Option<()> {
        let (id, recording) = (work.result().id, &work.result().recording);
        // A job that waits behind an unfinished one is out of date, and nobody would collect it.
        let events = self.events.want(work.source().id, || {
            (self.trials, self.waves) = Default::default();
            let recording = work.source().recording.clone();
            move |progress: &Progress| Events::of(&recording, progress)
        })?;
        if events.find(&self.cutting.event).is_err() {
            self.cutting.event =
                events.counts().max_by_key(|&(name, count)| (!name.starts_with("BAD"), count))?.0.into();
        }
        self.cutting.channel = self.cutting.channel.min(recording.channels.len() - 1);
        let trials = self.trials.want((id, self.cutting.clone()), || {
            self.waves = Task::default();
            let (recording, events, cutting) = (recording.clone(), events.clone(), self.cutting.clone());
            move |progress: &Progress| Trials::cut(&recording, &events, &cutting, progress)
        })?;
        self.picks = self.typed_picks.parse().unwrap_or_else(|_| self.picks.clone());
        let waves = self.waves.want((id, self.cutting.clone(), self.picks.clone()), || {
            let (trials, picks) = (trials.clone(), self.picks.clone());
            move |progress: &Progress| {
                let count = trials.usable.iter().filter(|trial| picks.contains(trial.number)).count();
                let is_possible = |estimator: &Estimator| estimator.vet(count, trials.usable[0].values.len()).is_ok();
                let possible: Vec<Estimator> = Estimator::ALL.into_iter().filter(is_possible).collect();
                Waves::of(trials, &picks, &possible, progress)
            }
        })?;
        self.shown = Some(waves.clone());
        Some(())
    }

    /// The job that the status bar shows, and that Cancel stops.
    pub fn running(&self) -> Option<&Progress> {
        self.events.progress().or(self.trials.progress()).or(self.waves.progress())
    }

    pub fn error(&self) -> Option<&Error> {
        self.events.error().or(self.trials.error()).or(self.waves.error())
    }

    pub fn retry(&mut self) {
        self.events.retry();
        self.trials.retry();
        self.waves.retry();
    }

    /// The waves, once they reflect the settings.
    pub fn finished(&self) -> Option<&Arc<Waves>> {
        self.waves.value()
    }

    /// Chooses the six usable trials after those now chosen, or else the first six.
    pub fn choose_next_few(&mut self) {
        let Some(trials) = self.trials.value() else { return };
        let numbers: Vec<usize> = trials.usable.iter().map(|trial| trial.number).collect();
        let next = numbers.partition_point(|&number| Some(number) <= self.picks.last());
        self.typed_picks =
            Picks::of(numbers.get(next..next + FEW).unwrap_or(&numbers[..FEW.min(numbers.len())])).to_string();
    }

    /// Adds a trial to the chosen ones, or takes it out. The last one stays.
    pub fn toggle(&mut self, number: usize) {
        let events = self.trials.value().map_or(0, |trials| trials.events);
        let numbers: Vec<usize> =
            (1..=events).filter(|&other| self.picks.contains(other) != (other == number)).collect();
        if !numbers.is_empty() {
            self.typed_picks = Picks::of(&numbers).to_string();
        }
    }
}
