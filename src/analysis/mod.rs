//! The steps from a recording to its cleaned form, as one value, and running them.
//!
//! [`Analysis`] says what to do. [`Reduction`] and [`Decomposition`] are what was done.

mod assessment;
mod batch;
mod cleaning;
mod comparison;
mod decomposition;
mod export;
mod gate;
pub mod inspection;
mod maps;
mod mixture;
mod modes;
mod plan;
mod preprocessing;
mod projection;
mod quality;
mod quantisation;
mod reduction;
mod refinement;
mod rejection;
mod repair;
mod run;
mod saved;
mod screening;
mod selection;
mod settings;
mod source;
mod spectra;
pub mod states;
#[cfg(test)]
mod tests;
mod training;
pub mod trials;
mod truth;
mod usable;

pub use batch::{Batch, Row, gather};
pub use cleaning::Cleaning;
pub use comparison::Comparison;
pub use decomposition::Decomposition;
pub use export::export;
pub use modes::{Bands, ChannelModes, ModeStep, ModeStore, ModeSummary, Stretches};
pub use plan::{Analysis, Marks, Switched, place};
pub use preprocessing::{Filter, Preprocessed, Step};
pub use quality::{Corrections, Quality};
pub use reduction::Reduction;
pub use rejection::Rejection;
pub use run::Run;
pub use saved::{EXTENSION, Fitted, SavedAnalysis};
pub use screening::{Suspect, screen};
pub use settings::{DEFAULT_MOST_ITERATIONS, FitSettings};
pub use source::{Loaded, Source};
pub use spectra::Spectrum;
pub use truth::{noise_components, signal_to_noise_db};
