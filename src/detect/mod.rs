//! Finding heartbeats, blinks, mains hum, machines and the places of sources, for cleaners, labels and quality alike.

mod average;
pub mod beats;
pub mod blinks;
mod events;
pub mod machines;
pub mod mains;
mod signal;
pub mod sources;

pub use average::{Averaged, BeatGrid, Window};
pub use events::Events;
pub use signal::{Signal, Signals};
