//! The parts of the window, each a function of the state.

mod bars;
mod changes;
mod classify;
mod comparison;
mod components;
mod emd;
mod events;
mod evoked;
mod harm;
mod inspector;
mod lessons;
mod list;
mod page;
mod quality;
mod reading_bar;
mod spectrum;
mod stale;
mod steps;
mod voltage_map;
mod welcome;
mod workbench;

pub use bars::{drop_target, messages, status_bar, top_bar};
pub use lessons::lessons;
pub use welcome::welcome;
pub use workbench::{preview, workbench};
