//! The steps from a recording to its cleaned form, as one value, and running them.
//!
//! [`Analysis`] says what to do. [`Reduction`] and [`Decomposition`] are what was done.

mod assessment;
mod cleaning;
mod decomposition;
mod mixture;
mod preprocessing;
mod quantisation;
mod reduction;
mod screening;
mod selection;
mod settings;
mod spectra;
#[cfg(test)]
mod tests;
mod training;
mod truth;
mod usable;

use serde::{Deserialize, Serialize};

pub use cleaning::Rejection;
pub use decomposition::Decomposition;
pub use preprocessing::{Filter, Preprocessed, Step};
pub use reduction::Reduction;
pub use screening::{Suspect, screen};
pub use settings::{DEFAULT_MOST_ITERATIONS, FitSettings};
pub use spectra::Spectrum;
pub use truth::{noise_components, signal_to_noise_db};

/// Everything that the user has chosen.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Analysis {
    pub preprocessing: Vec<Switched>,
    pub fit: FitSettings,
    pub rejection: Rejection,
}

/// A step that can be switched off without being forgotten.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Switched {
    pub on: bool,
    pub step: Step,
}

impl Analysis {
    /// The steps that are switched on.
    pub fn steps(&self) -> Vec<Step> {
        self.preprocessing.iter().filter(|entry| entry.on).map(|entry| entry.step.clone()).collect()
    }
}
