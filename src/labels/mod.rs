//! What each component probably is, and why.
//!
//! Every label comes from rules on measures that a person can check. Removing signal is the worse error, so a
//! label needs less evidence than a suggestion does.
//!
//! The rules look at a high-passed copy. Whenever a suggestion is withheld, the label's reason says why.

mod cardiac;
mod evidence;
mod map;
mod measures;
mod rules;
mod spectrum;
#[cfg(test)]
mod tests;

use serde::Serialize;

pub use evidence::label_components;

use crate::detect::sources::Place;

/// What a component is taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Label {
    /// Blinks or eye movements.
    Eye,
    /// Muscle activity.
    Muscle,
    /// The heartbeat: an artifact in EEG and MEG, and the signal in MCG and ECG.
    Heart,
    /// Mains hum.
    Mains,
    /// A machine, such as a cryocooler.
    Vibration,
    /// Another source outside the chest, such as a passing vehicle or slow drift.
    Distant,
    /// Noise of a single sensor.
    ChannelNoise,
    /// Movement, which the heart lead shows too.
    Movement,
    /// Brain activity.
    Brain,
    /// Nothing that the rules recognise.
    Other,
}

impl Label {
    pub(crate) const ALL: [Self; 10] = [
        Self::Eye,
        Self::Muscle,
        Self::Heart,
        Self::Mains,
        Self::Vibration,
        Self::Distant,
        Self::ChannelNoise,
        Self::Movement,
        Self::Brain,
        Self::Other,
    ];

    /// Its name as the window shows it.
    pub fn title(self) -> &'static str {
        match self {
            Self::Eye => "Eye",
            Self::Muscle => "Muscle",
            Self::Heart => "Heart",
            Self::Mains => "Mains",
            Self::Vibration => "Vibration",
            Self::Distant => "Distant",
            Self::ChannelNoise => "Channel noise",
            Self::Movement => "Movement",
            Self::Brain => "Brain",
            Self::Other => "Other",
        }
    }
}

/// What one component probably is, and why.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ComponentLabel {
    /// What it is taken for.
    pub label: Label,
    /// From 0 to 1: how far the evidence goes beyond what the label needs. It is no calibrated probability.
    pub confidence: f64,
    /// In plain words, with its numbers.
    pub reason: String,
    /// Whether to offer it for removal.
    pub suggested: bool,
    /// Where its source is, in an MCG whose positions tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) place: Option<Place>,
}

impl ComponentLabel {
    /// Such as "Heart, 8 cm", or "Brain (unsure)". The confidence is no measured rate, so it is not shown as one.
    pub(crate) fn title_and_place(&self) -> String {
        const MIN_FIRM_CONFIDENCE: f64 = 0.7;
        let title = self.label.title();
        match &self.place {
            Some(place) => format!("{title}, {}", place.describe_briefly()),
            None if self.confidence < MIN_FIRM_CONFIDENCE && self.label != Label::Other => {
                format!("{title} (unsure)")
            }
            None => title.into(),
        }
    }
}
