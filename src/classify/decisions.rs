//! What a classifier made of a recording, and exporting that.

use std::path::Path;

use super::Span;
use super::classes::{PREDICTED, is_prediction};
use super::classifier::Prediction;
use super::measure::Measured;
use crate::error::invalid;
use crate::formats::{Format, save_table};
use crate::guard::Guard;
use crate::{Annotation, Progress, Recording, Result, Saved, words};

pub struct Decisions {
    pub classes: Vec<String>,
    /// When each window starts.
    pub starts_s: Vec<f64>,
    pub window_s: f64,
    pub predictions: Vec<Prediction>,
    /// Runs of windows with one decision.
    pub decided: Vec<Span>,

    pub notes: Vec<String>,
}

fn write_table(
    path: &Path,
    guard: &Guard,
    titles: Vec<String>,
    rows: impl Iterator<Item = Vec<String>>,
) -> Result<Saved> {
    save_table(path, guard, std::iter::once(titles).chain(rows))?;
    Ok(Saved { files: vec![path.into()], warnings: Vec::new() })
}

impl Decisions {
    pub(super) fn new(classes: Vec<String>, measured: Measured, predictions: Vec<Prediction>) -> Self {
        let Measured { series, starts_s, window_s, notes } = measured;
        let mut decided: Vec<Span> = Vec::new();
        for ((window, prediction), &start_s) in series.windows.iter().zip(&predictions).zip(&starts_s) {
            match decided.last_mut().filter(|last| window.follows && last.class == prediction.class()) {
                Some(last) => last.span_s.end = start_s + window_s,
                None => decided.push(Span { span_s: start_s..start_s + window_s, class: prediction.class() }),
            }
        }
        Self { classes, starts_s, window_s, predictions, decided, notes }
    }

    pub fn annotations(&self) -> Vec<Annotation> {
        let annotation = |Span { span_s, class }: &Span| {
            Annotation::new(
                span_s.start,
                Some(span_s.end - span_s.start),
                format!("{PREDICTED}{}", self.classes[*class]),
            )
        };
        self.decided.iter().map(annotation).collect()
    }

    /// A CSV gets a row for each window. An EDF or BDF gets `recording`, with these decisions in place of older ones.
    pub fn save(&self, recording: &Recording, path: &Path, progress: &Progress) -> Result<Saved> {
        match Format::of_path(path) {
            Ok(Format::Csv) => self.save_windows(path, &progress.guard()),
            Ok(Format::Edf | Format::Bdf) => {
                let annotations = recording.annotations.iter().filter(|a| !is_prediction(a)).cloned().collect();
                let mut annotated = Recording { annotations, ..recording.clone() };
                annotated.annotate(self.annotations());
                annotated.save(path, progress)
            }
            _ => Err(invalid!("decisions go to a table (.csv), or with the recording to .edf or .bdf").writing(path)),
        }
    }

    fn save_windows(&self, path: &Path, guard: &Guard) -> Result<Saved> {
        let titles = ["start [s]", "end [s]", "predicted class"].map(String::from).into_iter();
        let titles = titles.chain(self.classes.iter().map(|name| format!("posterior of {name}")));
        let rows = self.starts_s.iter().zip(&self.predictions).map(|(&start_s, prediction)| {
            let times = [start_s, start_s + self.window_s].map(|time_s| words::decimal(time_s, 9));
            let posteriors = prediction.last().iter().map(f64::to_string);
            times.into_iter().chain([self.classes[prediction.class()].clone()]).chain(posteriors).collect()
        });
        write_table(path, guard, titles.collect(), rows)
    }

    /// The annotations alone, as a CSV.
    pub fn save_annotations(&self, path: &Path, guard: &Guard) -> Result<Saved> {
        let row = |a: Annotation| vec![words::decimal(a.onset_s, 9), words::decimal(a.end_s() - a.onset_s, 9), a.text];
        let titles = ["onset [s]", "duration [s]", "text"].map(String::from).to_vec();
        write_table(path, guard, titles, self.annotations().into_iter().map(row))
    }
}
