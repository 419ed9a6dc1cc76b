//! The response to an event, estimated from its trials. Trials are rows of one length, without missing samples.

mod average;
mod extraction;
mod shrinkage;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use average::{Average, mean};
pub use extraction::{Fallback, Start, extract};

use crate::error::ensure;
use crate::{Progress, Result, words};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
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
    pub fn validate(self, trials: usize, samples: usize) -> Result<()> {
        let (min_trials, min_samples) = match self {
            Self::Average => (1, 1),
            Self::MisepNlfa => (2, 32),
            Self::Denoised => (2, 8),
        };
        let label = self.label();
        ensure!(trials >= min_trials, NotEnoughData: "{label} needs at least {}, not {trials}", words::count(min_trials, "trial"));
        ensure!(samples >= min_samples, NotEnoughData: "{label} needs a window of at least {min_samples} samples, not {samples}");
        Ok(())
    }

    /// The wave, and what made it if this estimator failed on these trials.
    pub fn estimate(self, trials: &[&[f64]], progress: &Progress) -> Result<(Vec<f64>, Option<Fallback>)> {
        self.validate(trials.len(), trials.first().map_or(0, |trial| trial.len()))?;
        match self {
            Self::Average => Ok((mean(trials), None)),
            Self::MisepNlfa => extraction::checked_extraction(trials, progress),
            Self::Denoised => Ok((shrinkage::denoise(trials, progress)?, None)),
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
