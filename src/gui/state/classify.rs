//! What the Classify view shows: the choices for training, and the model that was trained or applied.
//!
//! Training waits for the user, and its result stays until the next, so that a changed choice can be compared with it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::Work;
use crate::analysis::Analysis;
use crate::analysis::states::{Classes, Decisions, Labels, Model, Setup, is_prediction, likely_channel, train};
use crate::classify::{Features, Score, Settings};
use crate::gui::jobs::{Job, Task};
use crate::{Error, Progress, Result};

/// A recording with more texts than this is annotated with remarks, not with classes.
const MOST_OFFERED: usize = 100;

pub struct Classify {
    /// As typed: channels and pairs, with commas between.
    pub channels: String,
    pub column: Option<String>,
    /// Until the user chooses the column: the id of the recording that it was guessed from.
    guessed_from: Option<u64>,
    /// The texts that the user has ticked or unticked. The others are classes if they are suggested.
    pub ticks: BTreeMap<String, bool>,
    pub features: Features,
    pub settings: Settings,
    pub offer: Task<(u64, Option<String>), Offer>,
    pub job: Option<Job<Classified>>,
    pub shown: Option<Arc<Classified>>,
    /// Why the last job failed.
    pub error: Option<Error>,
}

/// The recording's labels, and each of their texts with whether it is suggested as a class.
pub struct Offer {
    pub labels: Labels,
    pub texts: Vec<(String, bool)>,
}

pub struct Classified {
    pub model: Model,
    pub decisions: Decisions,
    /// For the raw recording, and then for the cleaned one. An applied model has one, if the recording has labels.
    pub scores: Vec<Score>,
    pub curves: Vec<Vec<f64>>,
    /// Only if the model was trained here.
    pub setup: Option<Setup>,
    made_from: Origin,
}

/// The components' id and the analysis, without the decisions that were added to it.
type Origin = (Option<u64>, Analysis);

fn origin(work: &Work) -> Origin {
    let mut analysis = Analysis { fit: Default::default(), ..work.analysis.for_cleaning() };
    analysis.marks.annotations.retain(|annotation| !is_prediction(annotation));
    (work.separated.as_ref().filter(|_| analysis.removes_anything()).map(|separated| separated.traces.id), analysis)
}

impl Classify {
    pub fn new(work: &Work) -> Self {
        let recording = &work.source().recording;
        Self {
            channels: likely_channel(recording).unwrap_or_default(),
            column: Classes::default().or_label_column(recording).column,
            guessed_from: Some(work.source().id),
            ticks: BTreeMap::new(),
            features: Features::default(),
            settings: Settings::default(),
            offer: Task::default(),
            job: None,
            shown: None,
            error: None,
        }
    }

    /// Takes in finished jobs. Called on every frame, whichever view shows.
    pub fn poll(&mut self, work: &Work) {
        if self.offer.progress().is_some() {
            self.follow_labels(work);
        }
        match Job::finished(&mut self.job) {
            Some(Ok(classified)) => self.shown = Some(Arc::new(classified)),
            None | Some(Err(Error::Cancelled)) => {}
            Some(Err(error)) => self.error = Some(error),
        }
    }

    /// The job that the status bar shows, and that Cancel stops.
    pub fn running(&self) -> Option<&Progress> {
        self.job.as_ref().map(|job| &job.progress).or(self.offer.progress())
    }

    pub fn choose_column(&mut self, column: Option<String>) {
        (self.column, self.guessed_from) = (column, None);
    }

    pub fn follow_labels(&mut self, work: &Work) {
        // A span that the user names takes over from a trigger channel that was only guessed to hold the classes.
        if let Some(id) = self.guessed_from.as_mut().filter(|id| **id != work.source().id) {
            (*id, self.column) =
                (work.source().id, Classes::default().or_label_column(&work.source().recording).column);
        }
        self.offer.want((work.source().id, self.column.clone()), || {
            let (recording, column) = (work.source().recording.clone(), self.column.clone());
            move |progress: &Progress| {
                progress.begin("Reading the labels")?;
                let labels = Classes { column, names: Vec::new() }.labels(&recording)?;
                let suggested = Some(labels.suggested()).filter(|all| all.len() <= MOST_OFFERED).unwrap_or_default();
                let texts = labels.texts().into_iter().take(MOST_OFFERED);
                Ok(Offer { texts: texts.map(|text| (text.clone(), suggested.contains(&text))).collect(), labels })
            }
        });
    }

    pub fn channel_labels(&self) -> Vec<String> {
        self.channels.split(',').map(str::trim).filter(|label| !label.is_empty()).map(String::from).collect()
    }

    pub fn class_names(&self) -> Vec<String> {
        let texts = self.offer.value().into_iter().flat_map(|offer| &offer.texts);
        texts
            .filter(|(text, suggested)| *self.ticks.get(text).unwrap_or(suggested))
            .map(|(text, _)| text.clone())
            .collect()
    }

    fn setup(&self) -> Setup {
        let classes = Classes { column: self.column.clone(), names: self.class_names() };
        Setup { channels: self.channel_labels(), classes, features: self.features, settings: self.settings }
    }

    /// Whether the recording, or the choices for a model that was trained here, have changed since the result.
    pub fn is_stale(&self, work: &Work) -> bool {
        self.shown.as_ref().is_some_and(|shown| {
            let is_other = |then: &Setup| self.offer.value().is_some() && *then != self.setup();
            shown.made_from != origin(work) || shown.setup.as_ref().is_some_and(is_other)
        })
    }

    pub fn train(&mut self, work: &Work) {
        let (source, finished) = (work.source().recording.clone(), work.finished());
        let (setup, made_from, is_cleaned) = (self.setup(), origin(work), work.analysis.removes_anything());
        self.start(move |progress| {
            let result = finished?.after;
            let (raw, cleaned) = if is_cleaned { (&source, Some(&result)) } else { (&result, None) };
            let training = train(raw, cleaned, &setup, progress)?;
            let (model, decisions, scores, curves) =
                (training.model, training.decisions, training.scores, training.curves);
            Ok(Classified { model, decisions, scores, curves, setup: Some(setup), made_from })
        });
    }

    /// To the recording as an export would hold it.
    pub fn apply(&mut self, model: Model, work: &Work) {
        let (finished, made_from) = (work.finished(), origin(work));
        self.start(move |progress| {
            let (decisions, score) = model.apply(&finished?.after, progress)?;
            Ok(Classified {
                model,
                decisions,
                scores: Vec::from_iter(score),
                curves: Vec::new(),
                setup: None,
                made_from,
            })
        });
    }

    pub fn apply_file(&mut self, path: &Path, work: &Work) -> Result<()> {
        self.apply(Model::read(path)?, work);
        Ok(())
    }

    fn start(&mut self, job: impl FnOnce(&Progress) -> Result<Classified> + Send + 'static) {
        (self.job, self.error) = (Some(Job::start(job)), None);
    }
}
