//! The model file: a classifier in JSON, with what it reads and what its classes are called.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::classifier::{BandPower, Classifier, Features, Network, Score, bands_hz};
use super::inputs::Input;
use super::measure::Measured;
use super::{Classes, Decisions, Inputs};
use crate::error::{ensure, invalid};
use crate::formats::{parse_versioned, read_input, save_text};
use crate::guard::Guard;
use crate::{Progress, Recording, Result, Saved, words};

const FORMAT: &str = "demix-classifier";
const VERSION: u32 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Model {
    format: String,
    version: u32,
    written_by: String,
    inputs: Vec<Input>,
    rate_hz: f64,
    pub features: Features,
    pub classes: Classes,
    /// Of the training windows, on which no accuracy is given.
    training_checksum: String,
    classifier: Classifier,
}

impl Model {
    pub(super) fn new(
        inputs: &Inputs,
        features: Features,
        classes: Classes,
        taught: &Measured,
        classifier: Classifier,
    ) -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            written_by: concat!("Demix ", env!("CARGO_PKG_VERSION")).into(),
            inputs: inputs.described.clone(),
            rate_hz: inputs.rate_hz(),
            features,
            classes,
            training_checksum: taught.checksum(),
            classifier,
        }
    }

    pub fn network(&self) -> Network {
        self.classifier.network
    }

    pub fn channels(&self) -> Vec<String> {
        self.inputs.iter().map(|input| input.label.clone()).collect()
    }

    /// Such as "LLGMN on O1: log power in 4 bands, windows of 0.8 s".
    pub fn describe(&self) -> String {
        let Features { window, bands, log_power } = self.features;
        format!(
            "{} on {}: {}power in {bands} bands, windows of {}",
            self.network().label(),
            words::list(self.channels()),
            if log_power { "log " } else { "" },
            words::duration(window as f64 / self.rate_hz)
        )
    }

    /// Such as "9–12 Hz", for each band.
    pub fn band_names(&self) -> Vec<String> {
        bands_hz(self.features.bands).iter().map(|[low, high]| format!("{low}–{high} Hz")).collect()
    }

    pub fn write(&self, path: &Path, guard: &Guard) -> Result<Saved> {
        let text = serde_json::to_string_pretty(self).map_err(|error| invalid!("{error}").writing(path))?;
        save_text(path, guard, &text)?;
        Ok(Saved { files: vec![path.into()], warnings: Vec::new() })
    }

    pub fn read(path: &Path, guard: &Guard) -> Result<Self> {
        read_input(path, guard).and_then(|text| Self::parse(&text)).map_err(|error| error.reading(path))
    }

    pub(super) fn parse(text: &str) -> Result<Self> {
        let model: Self = parse_versioned(text, FORMAT, VERSION, "a classifier's model")?;
        BandPower::bins(model.features, model.rate_hz).map_err(|error| invalid!("it is damaged: {error}"))?;
        let features = model.inputs.len() * model.features.bands;
        let classes = model.classes.names.len();
        ensure!(
            features > 0 && classes >= 2 && model.classifier.is_valid_for(features, classes),
            "it is damaged: its weights do not suit its channels, bands and classes"
        );
        Ok(model)
    }

    /// Gives also a score, if the recording is labelled with the model's classes and is not the one that trained it.
    pub fn apply(&self, recording: &Recording, progress: &Progress) -> Result<(Decisions, Option<Score>)> {
        let inputs = Inputs::find_again(recording, &self.inputs)?;
        let names = &self.classes.names;
        let [here, there] = [inputs.rate_hz(), self.rate_hz].map(|rate_hz| words::decimal(rate_hz, 4));
        // A rate that is worked out from a table's times is rarely exact.
        ensure!(
            (inputs.rate_hz() / self.rate_hz - 1.0).abs() < 1e-4,
            "the model was trained at {there} Hz, and this recording has {here} Hz; resample it to {there} Hz first"
        );
        let spans = self.classes.labels(recording).map(|labels| labels.spans(names)).unwrap_or_default();
        let mut measured = Measured::of(recording, &inputs, self.features, &spans, names.len(), progress)?;
        let predictions = self.classifier.apply(&measured.series.windows);

        let is_known = measured.checksum() == self.training_checksum;
        let score = Score::of(&measured.series, predictions.iter().map(Some)).filter(|_| !is_known);
        measured
            .notes
            .extend(is_known.then(|| "The model was trained on this recording, so it is not scored here.".into()));
        let scaled = || predictions.iter().flat_map(|prediction| &prediction.scaled);
        let beyond = scaled().filter(|&&x| x <= 0.0 || x >= 1.0).count() as f64 / scaled().count() as f64;
        measured.notes.extend((beyond > 0.5).then(|| {
            format!(
                "{:.0}% of the band powers lie outside the range of the training data, so the decisions are doubtful. \
                 Check the unit, the reference and the filters.",
                100.0 * beyond
            )
        }));
        Ok((Decisions::new(names.clone(), measured, predictions), score))
    }
}
