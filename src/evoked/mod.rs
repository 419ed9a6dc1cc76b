//! Evoked potentials: epochs cut at a recording's events, and the response estimated from them.

mod epochs;
mod estimators;
#[cfg(test)]
mod tests;
mod trial_numbers;
mod waves;

use serde::{Deserialize, Serialize};

pub use crate::recording::Events;
pub use epochs::{Epoch, EpochSettings, Epochs};
pub use estimators::{Estimator, Start, extract, mean};
pub use trial_numbers::TrialNumbers;
pub use waves::Waves;

/// What the user has chosen, as an analysis stores it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct EvokedSettings {
    pub epochs: EpochSettings,
    pub trials: TrialNumbers,
    pub estimators: Vec<Estimator>,
}

impl EvokedSettings {
    /// Every estimator, on all trials.
    pub fn of(epochs: EpochSettings) -> Self {
        Self { epochs, trials: TrialNumbers::default(), estimators: Estimator::ALL.into() }
    }
}
