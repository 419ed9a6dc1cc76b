//! Which channels and times a method learns from, and the high-passed copy of them.

mod selection;
pub mod training;
pub mod usable;

pub use selection::{Selection, select, select_with_faults};
