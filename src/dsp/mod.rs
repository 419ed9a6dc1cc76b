//! Filters, spectra and the envelopes from which traces are drawn.

mod biquad;
mod envelope;
mod spectrum;
mod zero_phase;

pub use biquad::Cascade;
pub use envelope::{Envelope, Pyramid};
pub use spectrum::{Spectra, welch};
pub use zero_phase::{LANES, filter_rows};
