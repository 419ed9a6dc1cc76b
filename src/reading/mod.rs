//! A recording as a clinic reads it: montages, display filters, sensitivity and paper speed.
//!
//! None of it changes the data or the fit. The leads are recordings that are computed as they are read, so before, after
//! and removed are shown alike.

mod clock;
mod display;
mod electrodes;
mod filters;
mod lanes;
mod leads;
mod montage;
mod page;
pub mod ribbon;
mod scales;
mod spectrogram;
#[cfg(test)]
mod tests;

pub use clock::{Clock, first_time_s};
pub use display::{Display, Speed, Style};
pub use electrodes::{has_electrode, is_bipolar};
pub use filters::DisplayFilters;
pub use lanes::{Lane, PageLanes, lanes};
pub use leads::{Derivation, Side};
pub use montage::{Definition, Montage};
pub use page::{LeadSettings, Measurement, PageView, PatientFile, Version};
pub use scales::{ScaleGroup, Scales};
pub use spectrogram::Spectrogram;
