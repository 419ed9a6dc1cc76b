//! Training a classifier of states on a recording, and applying it to others.

mod classes;
pub mod classifier;
mod decisions;
mod inputs;
mod measure;
mod model;
pub mod study;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use classes::{Classes, Labels, Span, is_prediction};
pub use decisions::Decisions;
pub use inputs::{Inputs, likely_channel};
pub use model::Model;

use crate::error::invalid;
use crate::{Progress, Recording, Result};
use classifier::{Classifier, FOLDS, Features, Score, Settings, held_out_predictions};
use measure::Measured;

/// What to learn, and from what.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Setup {
    /// Channels, or pairs such as Fp1-Fp2.
    pub channels: Vec<String>,
    pub classes: Classes,
    pub features: Features,
    pub settings: Settings,
}

impl Setup {
    /// With the channel and the label column that this recording suggests, where none is chosen.
    pub fn completed_for(mut self, recording: &Recording) -> Self {
        if self.channels.is_empty() {
            self.channels.extend(likely_channel(recording));
        }
        Self { classes: self.classes.or_label_column(recording), ..self }
    }
}

pub struct Training {
    /// Trained on all the labelled time, of the cleaned recording if there is one.
    pub model: Model,
    /// Each labelled window's comes from a classifier that did not see it.
    pub decisions: Decisions,
    /// On held-out time: for the raw recording, and then for the cleaned one if there is one.
    pub scores: Vec<Score>,
    pub converged: bool,
    /// The loss at each step: of the network, and then of the filter if there is one.
    pub curves: Vec<Vec<f64>>,
}

/// Of `cleaned` only the samples count: the marks and annotations are those of `raw`.
pub fn train(raw: &Recording, cleaned: Option<&Recording>, setup: &Setup, progress: &Progress) -> Result<Training> {
    let (names, spans) = setup.classes.resolve(raw)?;
    let measure = |version: &Recording| -> Result<_> {
        let inputs = Inputs::find(version, &setup.channels)?;
        let measured = Measured::of(raw, &inputs, setup.features, &spans, names.len(), progress)?;
        measured.check_enough(&names)?;
        Ok((inputs, measured))
    };
    let before = cleaned.map(|_| measure(raw)).transpose()?;
    let (inputs, last) = measure(cleaned.unwrap_or(raw))?;
    let versions: Vec<&Measured> = before.iter().map(|(_, measured)| measured).chain([&last]).collect();

    let settings = setup.settings;
    let done = AtomicUsize::new(0);
    let fold_done = || progress.advance(done.fetch_add(1, Relaxed) + 1, FOLDS * versions.len());
    let training_set = last.series.training_set(&vec![false; last.series.windows.len()], settings.network.has_filter());
    let (trained, held_out) = rayon::join(
        || Classifier::train(&training_set, settings, progress),
        || {
            let each = versions.par_iter().map(|own| held_out_predictions(&own.series, settings, progress, &fold_done));
            each.collect::<Result<Vec<_>>>()
        },
    );
    let trained = trained?;
    let mut held_out = held_out?;
    let scores = versions
        .iter()
        .zip(&held_out)
        .map(|(own, predictions)| Score::of(&own.series, predictions.iter().map(Option::as_ref)));
    let scores: Vec<Score> = scores.collect::<Option<_>>().ok_or_else(|| invalid!("no window has a class"))?;

    let unlabelled = trained.classifier.apply(&last.series.windows);
    let predictions = held_out.pop().into_iter().flatten().zip(unlabelled).map(|(held, other)| held.unwrap_or(other));
    let model =
        Model::new(&inputs, setup.features, Classes { names, ..setup.classes.clone() }, &last, trained.classifier);
    let mut decisions = Decisions::new(model.classes.names.clone(), last, predictions.collect());
    decisions
        .notes
        .extend((!trained.converged).then(|| {
            format!("{} did not converge: training stopped at its limit of steps.", settings.network.label())
        }));
    let is_useless = scores.last().is_some_and(|score| score.accuracy <= score.commonest);
    decisions
        .notes
        .extend(is_useless.then(|| "This model is no better than always guessing the commonest class.".into()));
    Ok(Training { model, decisions, scores, converged: trained.converged, curves: trained.curves })
}
