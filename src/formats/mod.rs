//! Reading and writing files. Reading is tolerant and notes each repair; writing is strict.
//!
//! [`open`] and [`save`] choose among the formats, which know nothing of either.

mod annotations;
mod assemble;
pub mod bids;
mod binary;
mod brainvision;
mod cleanings;
mod companions;
mod ctf;
mod curry;
mod decompositions;
mod detect;
mod edf;
mod eeglab;
mod egi;
mod entries;
mod fif;
mod flusher;
mod format;
mod gdf;
mod joined;
mod kit;
mod limits;
mod losses;
mod mat;
mod matrix;
mod mff;
mod neuroscan;
mod nihon_kohden;
mod npy;
mod open;
mod options;
mod output;
mod packed;
mod persyst;
mod positions;
mod raw;
mod records;
mod save;
mod set;
mod stamps;
mod table;
#[cfg(test)]
pub mod tests;
mod text;
mod versioned;
mod wav;
mod wfdb;
mod xdf;
mod xml;

pub use annotations::read_annotations;
pub use decompositions::{mne_ica_bytes, read_ica};
pub use detect::is_collection;
pub use entries::number;
pub use fif::without_texts as without_fif_texts;
pub use format::{Format, READ_EXTENSIONS, extension};
pub use limits::CHANNELS as MAX_CHANNELS;
pub use mat::read_arrays;
#[cfg(feature = "gui")]
pub use open::has_slow_annotations;
pub use open::names_recording;
pub use options::{Orientation, ReadOptions, SampleType};
pub use output::{Holds, plan, save_bytes, save_text};
pub use packed::Packed;
pub use positions::{Placement, Positions, read_positions};
pub use save::Saved;
pub use set::together;
pub use table::{as_text, needs_apostrophe, save_columns, save_table};
use text::read_text;
pub use text::{preview_text, read_input};
pub use versioned::{parse_strictly, parse_versioned};
