//! EEGLAB's `.set`: a MATLAB file with the structure `EEG` or, since 2021, with its fields as variables.
//!
//! The samples are in the field `data`, or in a file of 32-bit floats that it names.

mod events;
pub mod ica;
mod read;
mod write;

pub use read::{dataset, read};
pub use write::write;

/// MNE divides every channel by a million, so a trigger's codes are written times that, under this unit.
const TRIGGER_UNIT: &str = "1e-6";
const TRIGGER_SCALE: f64 = 1e6;
