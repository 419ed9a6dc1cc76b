//! What Demix would remove by itself, for **Accept** and `--reject auto`.

use super::targeted::{ElectrodeRepair, EyeRemoval, HeartbeatRemoval, MainsRemoval, MuscleRemoval};
use super::{AnyCleaner, DistantSources, FluxJumps, Rejection, can_refine};
use crate::labels::{ComponentLabel, Label};
use crate::{Decomposition, Modality};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Suggestion {
    pub rejection: Rejection,
    /// Those that find their artifacts themselves.
    pub cleaners: Vec<AnyCleaner>,
}

impl Suggestion {
    pub fn new(decomposition: &Decomposition, labels: &[ComponentLabel]) -> Self {
        let cleaners = Self::cleaners_for(decomposition.modality);
        let rejection =
            if cleaners.is_empty() { Self::whole_components(decomposition, labels) } else { Rejection::default() };
        Self { rejection, cleaners }
    }

    /// Those that need no components. Where there are any, they take the place of rejecting components whole.
    pub fn cleaners_for(modality: Modality) -> Vec<AnyCleaner> {
        match modality {
            Modality::Eeg | Modality::Meg => vec![
                AnyCleaner::Mains(MainsRemoval {}),
                AnyCleaner::Electrodes(ElectrodeRepair {}),
                AnyCleaner::Eyes(EyeRemoval {}),
                AnyCleaner::Heartbeat(HeartbeatRemoval {}),
                AnyCleaner::Muscle(MuscleRemoval {}),
            ],
            Modality::Mcg => vec![AnyCleaner::Jumps(FluxJumps {}), AnyCleaner::Room(DistantSources {})],
            _ => Vec::new(),
        }
    }

    /// Refined if a cooler is among them, since that is what a plain separation leaves most of.
    pub fn whole_components(decomposition: &Decomposition, labels: &[ComponentLabel]) -> Rejection {
        let has_cooler = labels.iter().any(|one| one.suggested && one.label == Label::Vibration);
        let numbers = (1..=labels.len()).filter(|number| labels[number - 1].suggested);
        Rejection { refine: has_cooler && can_refine(decomposition), ..Rejection::of(numbers) }
    }
}
