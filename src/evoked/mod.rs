//! The response to an event, estimated from its trials. Trials are rows of one length, without missing samples.

mod average;
mod extraction;
mod shrinkage;
#[cfg(test)]
mod tests;

use serde::Serialize;

pub use average::{Average, mean};
pub use extraction::{Start, extract};

use crate::error::ensure;
use crate::{Method, Progress, Result, words};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Estimator {
    Average,
    MisepNlfa,
    Denoised,
}

impl Estimator {
    pub const ALL: [Self; 3] = [Self::Average, Self::MisepNlfa, Self::Denoised];

    /// Its name on the command line, its label, and what it does.
    fn texts(self) -> [&'static str; 3] {
        match self {
            Self::Average => ["average", "Plain mean", "The coherent average of the chosen trials"],
            Self::MisepNlfa => [
                "misep-nlfa",
                "MISEP + NLFA",
                "Li and Feng's extraction: nonlinear ICA of the last trial and the mean of the others",
            ],
            Self::Denoised => [
                "denoised",
                "Denoised",
                "The mean, damped at the times and frequencies where the trials disagree. Small peaks shrink",
            ],
        }
    }

    pub fn name(self) -> &'static str {
        self.texts()[0]
    }

    pub fn label(self) -> &'static str {
        self.texts()[1]
    }

    pub fn about(self) -> &'static str {
        self.texts()[2]
    }

    /// Whether it can work on this many trials of this many samples.
    pub fn vet(self, trials: usize, samples: usize) -> Result<()> {
        let (fewest_trials, fewest_samples) = match self {
            Self::Average => (1, 1),
            Self::MisepNlfa => (2, 32),
            Self::Denoised => (2, 8),
        };
        let label = self.label();
        ensure!(
            trials >= fewest_trials,
            "{label} needs at least {}, not {trials}",
            words::count(fewest_trials, "trial")
        );
        ensure!(
            samples >= fewest_samples,
            "{label} needs a window of at least {fewest_samples} samples, not {samples}"
        );
        Ok(())
    }

    pub fn estimate(self, trials: &[&[f64]], progress: &Progress) -> Result<Vec<f64>> {
        self.vet(trials.len(), trials.first().map_or(0, |trial| trial.len()))?;
        match self {
            Self::Average => Ok(mean(trials)),
            Self::MisepNlfa => extract(trials, Method::MisepNlfa, Start::FromMean, progress),
            Self::Denoised => shrinkage::denoise(trials, progress),
        }
    }
}

fn level(wave: &[f64]) -> f64 {
    wave.iter().sum::<f64>() / wave.len() as f64
}

fn centred(wave: &[f64]) -> Vec<f64> {
    let level = level(wave);
    wave.iter().map(|x| x - level).collect()
}
