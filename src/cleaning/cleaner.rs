//! The cleaners that find their artifacts themselves.

use serde::{Deserialize, Serialize};

use super::blocks::Pass;
use super::findings::{Findings, Search};
use super::{EmptyRoom, electrodes, environment, eyes, flux_jumps, heartbeat, mains, muscle};
use crate::{Modality, Result};

/// Finds one family of artifacts. Cleaners run in the order of this list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cleaner {
    /// Hum and its harmonics in an EEG or MEG.
    Mains,
    /// Pops and spells of noise in one electrode.
    Electrodes,
    /// Blinks and eye movements.
    Eyes,
    /// The heartbeat in an EEG or MEG.
    Heartbeat,
    /// Bursts of muscle and steady tone.
    Muscle,
    /// Steps in single sensors of an MCG.
    #[serde(rename = "jumps")]
    FluxJumps,
    /// What comes from outside the chest in an MCG: a cooler, the mains, traffic and drift.
    #[serde(rename = "room")]
    Environment,
}

impl Cleaner {
    pub(crate) const ALL: [Self; 7] =
        [Self::Mains, Self::Electrodes, Self::Eyes, Self::Heartbeat, Self::Muscle, Self::FluxJumps, Self::Environment];

    /// Those that suit this kind of recording. There are none for an ECG, whose components are rejected instead.
    pub fn all_for(modality: Modality) -> &'static [Self] {
        match modality {
            Modality::Eeg | Modality::Meg => {
                &[Self::Mains, Self::Electrodes, Self::Eyes, Self::Heartbeat, Self::Muscle]
            }
            Modality::Mcg => &[Self::FluxJumps, Self::Environment],
            _ => &[],
        }
    }

    /// Its name for `--remove`, its title in the window, and what it removes.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Mains => ["mains", "Mains", "mains hum"],
            Self::Electrodes => ["electrodes", "Electrodes", "pops and noisy electrodes"],
            Self::Eyes => ["eyes", "Eyes", "blinks and eye movements"],
            Self::Heartbeat => ["heartbeat", "Heartbeat", "the heartbeat"],
            Self::Muscle => ["muscle", "Muscle", "muscle"],
            Self::FluxJumps => ["jumps", "Flux jumps", "flux jumps"],
            Self::Environment => ["room", "Interference", "distant sources"],
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.words()[0]
    }

    pub(crate) fn title(self) -> &'static str {
        self.words()[1]
    }

    pub(crate) fn describe(self) -> &'static str {
        self.words()[2]
    }

    /// Whether a separation learns from what it leaves. Hum would use up components.
    pub(crate) fn precedes_separation(self) -> bool {
        self == Self::Mains
    }

    /// Reads the whole recording once.
    pub(crate) fn run(self, search: Search, modality: Modality, empty_room: Option<&EmptyRoom>) -> Result<Findings> {
        let Search { recording, progress, .. } = search;
        let pass = Pass { recording, modality, progress, number: None };
        match self {
            Self::Mains => Findings::of(search, || pass.run(mains::find)),
            Self::Electrodes => Findings::of(search, || pass.run(electrodes::find)),
            Self::Eyes => Findings::of(search, || pass.run(eyes::find)),
            Self::Heartbeat => Findings::of(search, || pass.run(heartbeat::find)),
            Self::Muscle => Findings::of(search, || pass.run(muscle::find)),
            Self::FluxJumps => Findings::of(search, || flux_jumps::FluxJumps::find(recording, progress)),
            Self::Environment => Findings::of(search, || environment::Sources::find(recording, empty_room, progress)),
        }
    }
}
