//! Cleaning: find groups of like events, decide about them, and subtract what is to go.
//!
//! ```text
//! recording ─▶ find ─▶ groups ─▶ decide ─▶ entries ─▶ subtract ─▶ cleaned
//!            findings.rs        decisions.rs          chain.rs
//! ```
//!
//! The order is: the automatic cleaners, the examples, the whole recording's components, each separated span's, and
//! IMFs. All but the first are measured in what is left once the earlier ones are decided, so nothing goes twice.

mod blocks;
mod chain;
mod cleaner;
mod components;
mod decisions;
mod electrodes;
mod environment;
mod example;
mod eyes;
mod findings;
mod fingerprint;
mod flux_jumps;
mod gate;
mod group;
mod heartbeat;
mod imfs;
mod kind;
mod listing;
mod mains;
mod measure;
mod muscle;
mod protection;
mod review;
mod spatial;
mod strength;
#[cfg(test)]
mod tests;

pub use blocks::{Pass, REACH_S};
pub use chain::{Cleaning, Proposal, RemovedComponents, RemovedSource, difference, subtract};
pub use cleaner::Cleaner;
pub use components::{
    Band, ComponentFindings, Rejection, can_refine, imfs_removed_from_components, most_changed_channels, removed_share,
    suggested_components,
};
pub use decisions::{Decision, Decisions, Entry, State};
pub use environment::EmptyRoom;
pub use example::Example;
pub use findings::{Search, Stored};
pub use fingerprint::Fingerprint;
pub use group::{Average, Event, Group, GroupKey};
pub use imfs::{Bands, ImfRemoval};
pub use kind::Kind;
pub use listing::ArtifactGroup;
pub use measure::Measure;
pub use review::{Order, Standing};
pub use strength::{Strength, Strengths};
