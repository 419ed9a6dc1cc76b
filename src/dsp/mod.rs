//! Filters, resampling, spectra and the envelopes from which traces are drawn.

mod band;
mod biquad;
mod drift;
mod envelope;
mod extension;
mod interpolation;
mod layout;
mod mixture;
mod plans;
mod psd;
mod resample;
pub mod series;
mod smoothing;
mod spectrum;
pub mod whole_spectra;
mod zero_phase;

pub use biquad::{Biquad, Cascade};
pub use drift::{Ends, drift_len, drifts};
pub use envelope::{Envelope, Pyramid};
pub use interpolation::{spherical, thin_plate};
pub use layout::Layout;
pub use mixture::{Base, Mixture};
pub use plans::real_fft;
pub use psd::Spectrum;
pub use resample::Resampler;
pub use smoothing::moving_mean;
pub use spectrum::{Spectra, peak_offset, welch, welch_within};
pub use zero_phase::{LANES, Resumable, SINGLE_LANES, Singles, filter_rows, filter_rows_with, into_lanes, into_rows};
