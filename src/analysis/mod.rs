//! The steps from a recording to its cleaned form, as one value, and running them.
//!
//! [`Analysis`] says what to do. [`Reduction`] and [`Decomposition`] are what was done. A
//! decomposition remembers the recording and the settings that made it, so that it can tell when it is stale.

mod cleaning;
mod decomposition;
mod mixture;
mod quantisation;
mod reduction;
mod selection;
mod settings;
#[cfg(test)]
mod tests;
mod training;
mod truth;
mod usable;

use serde::{Deserialize, Serialize};

pub use cleaning::Rejection;
pub use decomposition::Decomposition;
pub use reduction::Reduction;
pub use settings::FitSettings;
pub use truth::{noise_components, signal_to_noise_db};

/// Everything that the user has chosen.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Analysis {
    pub fit: FitSettings,
    pub rejection: Rejection,
}
