//! The parts of the window, each a function of the state.

mod annotations;
mod artifacts;
mod check;
mod classify;
mod components;
mod emd;
mod evoked;
mod inspector;
mod lessons;
mod list;
mod menus;
mod notices;
mod page;
mod reading_bar;
mod recording;
mod spectrum;
mod status;
mod tabs;
mod top_bar;
mod voltage_map;
mod welcome;
mod workbench;
mod worklist;

pub use lessons::lessons;
pub use status::{drop_target, messages, status_bar};
pub use top_bar::top_bar;
pub use welcome::welcome;
pub use workbench::{preview, workbench};
