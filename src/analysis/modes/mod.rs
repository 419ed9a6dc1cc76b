//! Empirical modes of a recording's channels, and taking some of them out.

mod channel;
mod patch;
mod removal;
mod rule;
mod store;
#[cfg(test)]
mod tests;

pub use channel::{ChannelModes, ModeSummary, Stretches};
pub use rule::{Bands, ModeStep};
pub use store::ModeStore;
