//! What the Classify view shows: the choices for training, and the model that was trained or applied.
//!
//! Training waits for the user, and its result stays until the next, so that a changed choice can be compared with it.

use std::path::Path;
use std::sync::Arc;

use super::Work;
use crate::classify::classifier::Score;
use crate::classify::{Classes, Decisions, Labels, Model, Setup, Training, is_prediction, likely_channel, train};
use crate::gui::jobs::{Following, Job};
use crate::pipeline::stages::{ANNOTATED, output_inputs};
use crate::pipeline::{Choices, Stage};
use crate::{Error, Progress, Result};

/// A recording with more texts than this is annotated with remarks, not with classes.
const MAX_OFFERED: usize = 100;

#[derive(Default)]
pub struct Classify {
    /// Channels and pairs, with commas between.
    pub typed_channels: String,
    pub offer: Following<ClassOffer>,
    pub job: Option<Job<Classified>>,
    pub shown: Option<Arc<Classified>>,
    /// Why the last job failed.
    pub error: Option<Error>,
}

/// The recording's labels, and each of their texts with whether it is suggested as a class.
pub struct ClassOffer {
    /// Where they are from: the chosen column, or a trigger channel if no annotation could give a class.
    pub column: Option<String>,
    pub labels: Labels,
    pub texts: Vec<(String, bool)>,
}

static CLASS_OFFER: Stage<ClassOffer> = Stage {
    inputs: |choices| {
        let column = choices.analysis.classify.as_ref().and_then(|setup| setup.classes.column.clone());
        let mut inputs = (ANNOTATED.inputs)(choices);
        inputs.analysis.classify = Some(Setup { classes: Classes { column, names: Vec::new() }, ..Setup::default() });
        inputs
    },
    run: |pipeline, progress| {
        let recording = pipeline.get(&ANNOTATED, progress)?;
        progress.begin("Reading the labels")?;
        let classes = pipeline.analysis().classify.clone().unwrap_or_default().classes.or_label_column(&recording);
        let labels = classes.labels(&recording)?;
        let suggested = Some(labels.suggested()).filter(|all| all.len() <= MAX_OFFERED).unwrap_or_default();
        let texts = labels.texts().into_iter().take(MAX_OFFERED).map(|text| (text.clone(), suggested.contains(&text)));
        Ok(ClassOffer { column: classes.column, texts: texts.collect(), labels })
    },
    is_instant: |_| false,
};

pub struct Classified {
    pub model: Model,
    pub decisions: Decisions,
    /// For the raw recording, and then for the cleaned one. An applied model has one, if the recording has labels.
    pub scores: Vec<Score>,
    pub curves: Vec<Vec<f64>>,
    /// Only if the model was trained here.
    pub setup: Option<Setup>,
    made_from: Choices,
}

/// What the recording depends on, without the decisions that were added to it.
fn origin(work: &Work) -> Choices {
    let mut choices = output_inputs(&work.pipeline.choices);
    choices.analysis.marks.annotations.retain(|annotation| !is_prediction(annotation));
    choices
}

/// The user's choices, with a likely channel until there are any.
pub fn chosen(work: &Work) -> Setup {
    let likely = || Setup { channels: Vec::from_iter(likely_channel(&work.source().recording)), ..Setup::default() };
    work.analysis().classify.clone().unwrap_or_else(likely)
}

impl Classify {
    /// Takes in finished jobs. Called on every frame, whichever view shows.
    pub fn poll(&mut self, work: &Work) {
        if self.offer.progress().is_some() {
            self.follow_labels(work);
        }
        match Job::finished_or_cancelled(&mut self.job) {
            Some(Ok(classified)) => self.shown = Some(Arc::new(classified)),
            None | Some(Err(Error::Cancelled)) => {}
            Some(Err(error)) => self.error = Some(error),
        }
    }

    /// The job that the status bar shows, and that Cancel stops.
    pub fn running(&self) -> Option<&Progress> {
        self.job.as_ref().map(|job| &job.progress).or(self.offer.progress())
    }

    pub fn follow_labels(&mut self, work: &Work) {
        self.offer.follow(&CLASS_OFFER, &work.pipeline);
    }

    /// Those that are ticked: the suggested ones, until the user changes that.
    pub fn class_names(&self, setup: &Setup) -> Vec<String> {
        let names = &setup.classes.names;
        let is_ticked =
            |(text, suggested): &&(String, bool)| if names.is_empty() { *suggested } else { names.contains(text) };
        self.offer
            .value()
            .iter()
            .flat_map(|offer| &offer.texts)
            .filter(is_ticked)
            .map(|(text, _)| text.clone())
            .collect()
    }

    /// With the column and the classes that are on offer now.
    fn setup(&self, work: &Work) -> Setup {
        let setup = chosen(work);
        let column = self.offer.value().and_then(|offer| offer.column.clone());
        Setup { classes: Classes { column, names: self.class_names(&setup) }, ..setup }
    }

    /// Whether the recording, or the choices for a model that was trained here, have changed since the result.
    pub fn is_stale(&self, work: &Work) -> bool {
        self.shown.as_ref().is_some_and(|shown| {
            let is_other = |then: &Setup| self.offer.value().is_some() && *then != self.setup(work);
            shown.made_from != origin(work) || shown.setup.as_ref().is_some_and(is_other)
        })
    }

    pub fn train(&mut self, work: &Work) {
        let pipeline = work.pipeline.clone();
        let setup = self.setup(work);
        let made_from = origin(work);
        self.start(move |progress| {
            let (raw, cleaned) = pipeline.raw_and_cleaned(progress)?;
            let Training { model, decisions, scores, curves, .. } = train(&raw, cleaned.as_ref(), &setup, progress)?;
            Ok(Classified { model, decisions, scores, curves, setup: Some(setup), made_from })
        });
    }

    /// To the recording as an export would hold it.
    pub fn apply(&mut self, model: Model, work: &Work) {
        let pipeline = work.pipeline.clone();
        let made_from = origin(work);
        self.start(move |progress| {
            let (decisions, score) = model.apply(&pipeline.output(progress)?.after, progress)?;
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
        self.apply(Model::read(path, &work.inputs)?, work);
        Ok(())
    }

    fn start(&mut self, job: impl FnOnce(&Progress) -> Result<Classified> + Send + 'static) {
        self.job = Some(Job::start(job));
        self.error = None;
    }
}
