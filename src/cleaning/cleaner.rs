//! The cleaners that find their artifacts themselves.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::blocks::{Pass, Passed, Rules};
use super::findings::{Findings, Search, Stored};
use super::{EmptyRoom, Proposal, electrodes, environment, eyes, flux_jumps, heartbeat, mains, muscle};
use crate::{Error, Modality, Result};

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

    /// Whether it is one of those that learn each few minutes by themselves, in one pass.
    pub(crate) fn works_in_blocks(self) -> bool {
        self.rules().is_some()
    }

    fn rules(self) -> Option<Rules<'static>> {
        match self {
            Self::Mains => Some(Rules::new::<mains::Hum>(Some(self), &mains::find)),
            Self::Electrodes => Some(Rules::new::<electrodes::Repairs>(Some(self), &electrodes::find)),
            Self::Eyes => Some(Rules::new::<eyes::Eyes>(Some(self), &eyes::find)),
            Self::Heartbeat => Some(Rules::new::<heartbeat::Heartbeat>(Some(self), &heartbeat::find)),
            Self::Muscle => Some(Rules::new::<muscle::Muscle>(Some(self), &muscle::find)),
            Self::FluxJumps | Self::Environment => None,
        }
    }

    /// For one that does not work in blocks.
    pub(crate) fn run(self, search: Search, empty_room: Option<&EmptyRoom>) -> Result<Findings> {
        let Search { recording, progress, .. } = search;
        match self {
            Self::FluxJumps => Findings::of(search, || flux_jumps::FluxJumps::find(recording, progress)),
            Self::Environment => Findings::of(search, || environment::Sources::find(recording, empty_room, progress)),
            _ => Err(Error::Internal),
        }
    }
}

impl Proposal {
    /// Of the `cleaners` that work in blocks. With what a saved analysis has `stored` of them, nothing is found anew.
    pub fn of_pass(pass: &Pass, cleaners: &[Cleaner], stored: Option<&[Stored]>) -> Result<Self> {
        let rules = Vec::from_iter(cleaners.iter().filter_map(|cleaner| cleaner.rules()));
        let all = match stored {
            _ if rules.is_empty() => Vec::new(),
            Some(stored) => pass.restore(&rules, stored)?,
            None => pass.find(&rules)?,
        };
        let then = |earlier: Self, passed: Passed| Arc::new(earlier).then(|recording| Ok(passed.on(recording)));
        all.into_iter().try_fold(Self::empty(pass.recording), then)
    }
}
