//! Finding heartbeats, blinks, mains hum, movement, faulty electrodes, machines and the places of sources, for cleaners, labels and quality alike.

mod average;
pub mod beats;
pub mod blinks;
pub mod electrodes;
mod events;
pub mod faults;
pub mod machines;
pub mod mains;
pub mod movement;
mod signal;
pub mod sources;

pub use average::{Averaged, BeatGrid, Window};
pub use events::Events;
pub use signal::{Signal, Signals};
