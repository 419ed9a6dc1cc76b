//! How often the decisions are right, on time that the classifier has not seen.

use rayon::prelude::*;
use serde::Serialize;

use super::{Classifier, Prediction, Series, Settings, likeliest};
use crate::{Progress, Result};

/// Each class's time is cut into this many blocks, which are held out in turn.
pub const FOLDS: usize = 4;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Score {
    pub windows: usize,
    pub accuracy: f64,
    /// Of the LLGMN alone, if there is a filter.
    pub accuracy_before_filter: Option<f64>,
    /// The accuracy of always guessing the commonest class.
    pub commonest: f64,
    /// Counts of windows: a row for each true class, a column for each decision.
    pub confusion: Vec<Vec<usize>>,
}

impl Score {
    /// Over the windows that have a class and a prediction, if there are any.
    pub fn of<'a>(series: &Series, predictions: impl IntoIterator<Item = Option<&'a Prediction>>) -> Option<Self> {
        let pairs: Vec<(usize, &Prediction)> = series
            .windows
            .iter()
            .zip(predictions)
            .filter_map(|(window, prediction)| window.class.zip(prediction))
            .collect();
        let mut confusion = vec![vec![0; series.classes]; series.classes];
        pairs.iter().for_each(|(class, prediction)| confusion[*class][prediction.class()] += 1);
        let share = |count: usize| count as f64 / pairs.len() as f64;
        let unfiltered = pairs.iter().filter(|(class, prediction)| likeliest(&prediction.posteriors) == *class).count();
        Some(Self {
            windows: pairs.len(),
            accuracy_before_filter: pairs.first()?.1.filtered.as_ref().map(|_| share(unfiltered)),
            accuracy: share((0..series.classes).map(|class| confusion[class][class]).sum()),
            commonest: share(confusion.iter().map(|row| row.iter().sum()).max()?),
            confusion,
        })
    }
}

/// For each window that has a class, the prediction of a classifier that was trained without its block of time.
///
/// `fold_done` is called as each of the [`FOLDS`] ends.
pub fn held_out_predictions(
    series: &Series,
    settings: Settings,
    progress: &Progress,
    fold_done: &(dyn Fn() -> Result<()> + Sync),
) -> Result<Vec<Option<Prediction>>> {
    let fold = |part: usize| {
        let held_out = series.part(part, FOLDS);
        let training_set = series.training_set(&held_out, settings.network.has_filter());
        let predictions =
            Classifier::train(&training_set, settings, &progress.quiet())?.classifier.apply(&series.windows);
        fold_done()?;
        Ok(predictions.into_iter().enumerate().filter(|(index, _)| held_out[*index]).collect())
    };
    let folds: Vec<Vec<(usize, Prediction)>> = (0..FOLDS).into_par_iter().map(fold).collect::<Result<_>>()?;
    let mut predictions = vec![None; series.windows.len()];
    folds.into_iter().flatten().for_each(|(index, prediction)| predictions[index] = Some(prediction));
    Ok(predictions)
}
