//! The lessons' settings, and the results of their experiments.

use super::{Topomaps, Traces, Work};
use crate::comparison::Comparison;
use crate::gui::jobs::{Live, Task};
use crate::lessons::{Algorithms, Failure, Forehead, Mixing, Parts, Sweeps, Trial, Unmixed};
use crate::pipeline::Source;
use crate::pipeline::stages::{PREPROCESSED, TRUTH};
use crate::{FitSettings, Method, Progress};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Lesson {
    #[default]
    Common,
    Mixing,
    Algorithms,
    Whitening,
    Sweeps,
    Failure(Failure),
    Comparison,
}

pub struct Compared {
    pub comparison: Comparison,
    /// One for each method.
    pub pictures: Vec<(Traces, Topomaps)>,
}

#[derive(Default)]
pub struct Lessons {
    pub is_open: bool,
    pub lesson: Lesson,
    pub forehead: Forehead,
    pub seed: u64,
    pub mixing: Mixing,
    pub turn_degrees: f64,
    pub sweep: usize,
    pub ease: f64,
    /// `None` until the user changes the usual ones.
    pub methods: Option<Vec<Method>>,
    pub parts: Live<Forehead, Parts>,
    pub algorithms: Live<u64, Algorithms>,
    pub unmixed: Live<Mixing, Unmixed>,
    pub sweeps: Task<(), Sweeps>,
    pub trial: Live<(Failure, f64), Trial>,
    pub compared: Task<(u64, FitSettings, Vec<Method>), Compared>,
    /// The recording that was open when the lessons were last seen.
    recording: Option<u64>,
}

impl Lessons {
    pub fn go_to(&mut self, lesson: Lesson) {
        self.is_open = true;
        self.lesson = lesson;
        self.ease = 0.0;
        self.trial = Live::default();
        self.compared.retry();
    }

    pub fn methods(&self) -> Vec<Method> {
        self.methods.clone().unwrap_or(Comparison::USUAL_METHODS.into())
    }

    /// Whether what is on screen is a lesson's own data.
    pub fn is_simulating(&self) -> bool {
        self.is_open && self.lesson != Lesson::Comparison
    }

    pub fn is_busy(&self) -> bool {
        self.is_open
            && match self.lesson {
                Lesson::Mixing | Lesson::Whitening => self.unmixed.is_busy(),
                Lesson::Common => self.parts.is_busy(),
                Lesson::Algorithms => self.algorithms.is_busy(),
                Lesson::Sweeps => self.sweeps.progress().is_some(),
                Lesson::Failure(_) => self.trial.is_busy(),
                Lesson::Comparison => self.compared.progress().is_some(),
            }
    }

    pub fn poll(&mut self, work: Option<&Work>) {
        let recording = work.map(|work| work.loaded.id);
        if std::mem::replace(&mut self.recording, recording) != recording {
            // Whoever opens a recording wants to see it, unless it is to be compared on.
            self.is_open = self.is_open && self.lesson == Lesson::Comparison;
            self.compared = Task::default();
        }
        if !self.is_open || self.lesson != Lesson::Comparison {
            self.compared.pause();
        }
        match (self.lesson, work) {
            _ if !self.is_open => {}
            (Lesson::Mixing | Lesson::Whitening, _) => self.unmixed.follow(self.mixing.clone(), Mixing::unmix),
            (Lesson::Common, _) => self.parts.follow(self.forehead.clone(), Forehead::split),
            (Lesson::Algorithms, _) => self.algorithms.follow(self.seed, Algorithms::run),
            (Lesson::Sweeps, _) => _ = self.sweeps.want((), || Sweeps::run),
            (Lesson::Failure(failure), _) => {
                self.trial.follow((failure, self.ease), |&(failure, ease), progress| failure.trial(ease, progress))
            }
            (Lesson::Comparison, Some(work)) => self.compare(work),
            (Lesson::Comparison, None) => {}
        }
    }

    fn compare(&mut self, work: &Work) {
        let methods = self.methods();
        self.compared.want((work.source().id, work.analysis().fit.clone(), methods.clone()), || {
            let pipeline = work.pipeline.clone();
            move |progress: &Progress| {
                let analysis = pipeline.analysis();
                let truth = match pipeline.loaded.source {
                    _ if pipeline.loaded.truth.is_some() => Some(pipeline.get(&TRUTH, progress)?),
                    Source::Simulated { demo, seed } if analysis.steps().is_empty() => {
                        Some(demo.simulate(seed).truth.into())
                    }
                    _ => None,
                };
                let recording = &pipeline.get(&PREPROCESSED, progress)?.recording;
                let comparison = Comparison::run(recording, &analysis.fit, &methods, truth.as_deref(), progress)?;
                let pictures = comparison
                    .results
                    .iter()
                    .map(|one| (Traces::new(one.fit.components.clone()), Topomaps::new(&one.fit)));
                Ok(Compared { pictures: pictures.collect(), comparison })
            }
        });
    }
}
