//! The parts of the window, each a function of the state.

mod bars;
mod classify;
mod comparison;
mod components;
mod emd;
mod evoked;
mod harm;
mod inspector;
mod lessons;
mod quality;
mod spectrum;
mod stale;
mod steps;
mod welcome;
mod workbench;

pub use bars::{drop_target, messages, status_bar, top_bar};
pub use lessons::lessons;
pub use welcome::welcome;
pub use workbench::workbench;
