//! What a group of events can be.

use serde::{Deserialize, Serialize};

use super::{Cleaner, Decision, Strength};

/// What a group of events is taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// The mains and its harmonics in an EEG or MEG.
    MainsHum,
    /// A line at the other of 50 and 60 Hz, as from a screen.
    SecondHum,
    /// A narrow line at another frequency, which a stimulus could drive too.
    SteadyLine,
    /// A step in one electrode.
    ElectrodePop,
    /// A spell of noise in one electrode.
    NoisyElectrode,
    /// Such a spell that is rhythmic, or has no neighbours to compare it with.
    OneElectrodeActivity,
    /// The scalp and the heart lead are disturbed together. It cannot be removed.
    Movement,
    /// A swing of a millivolt or more. It cannot be removed.
    LargeSwing,
    /// A blink, seen on the forehead.
    Blink,
    /// A blink or an eye movement, seen in an eye lead.
    EyeLeadEvent,
    /// Waves that are alike and resemble blinks, but whose average leaves a doubt.
    BlinkLikeWave,
    /// A single wave at the eyes that differs from the blinks.
    FrontalWave,
    /// A glance to the side.
    EyeMovement,
    /// A wave at the temples that may be no glance.
    FrontotemporalWave,
    /// The heartbeat in an EEG or MEG.
    Heartbeat,
    /// Beats that may be periodic discharges.
    HeartbeatLikeWave,
    /// A burst of muscle.
    MuscleBurst,
    /// Muscle that never rests.
    MuscleTone,
    /// A brief, sharp wave in a burst of muscle, which may be a spike or a twitch.
    SharpTransient,
    /// Muscle so strong that what the filter leaves of it cannot be trusted.
    OverwhelmingMuscle,
    /// A step in one magnetometer.
    FluxJump,
    /// The mains in an MCG.
    DistantHum,
    /// A machine, such as a cryocooler.
    Vibration,
    /// Such as a tram.
    PassingDisturbance,
    /// Slow drift from outside the chest.
    Drift,
    /// Looked like interference, but lies in the chest.
    SourceInChest,
    /// Seems to lie outside the chest, but beats with the heart.
    SourceWithBeats,
    /// Neither clearly in the chest nor outside it.
    UnclearSource,
    /// Events like one that the user has pointed at.
    Example,
    /// A component that the user has rejected.
    Component,
    /// What the SVD reduction left out.
    SvdRemainder,
    /// Components of one span, which the user has rejected there.
    SpanComponents,
    /// IMFs that the user takes out of channels.
    Imfs,
}

impl Kind {
    /// In plain words, such as "blink".
    pub fn name(self) -> &'static str {
        match self {
            Self::MainsHum | Self::DistantHum => "mains hum",
            Self::SecondHum => "second hum",
            Self::SteadyLine => "steady line",
            Self::ElectrodePop => "electrode pop",
            Self::NoisyElectrode => "noisy electrode",
            Self::OneElectrodeActivity => "activity in one electrode",
            Self::Movement => "movement",
            Self::LargeSwing => "swing of a millivolt",
            Self::Blink => "blink",
            Self::EyeLeadEvent => "blink or eye movement",
            Self::BlinkLikeWave => "blink-like wave",
            Self::FrontalWave => "frontal wave",
            Self::EyeMovement => "eye movement",
            Self::FrontotemporalWave => "frontotemporal wave",
            Self::Heartbeat => "heartbeat",
            Self::HeartbeatLikeWave => "heartbeat-like wave",
            Self::MuscleBurst => "muscle burst",
            Self::MuscleTone => "steady muscle tone",
            Self::SharpTransient => "sharp transient",
            Self::OverwhelmingMuscle => "overwhelming muscle",
            Self::FluxJump => "flux jump",
            Self::Vibration => "vibration",
            Self::PassingDisturbance => "a passing disturbance",
            Self::Drift => "slow drift",
            Self::SourceInChest => "a source in the chest",
            Self::SourceWithBeats => "a source that beats with the heart",
            Self::UnclearSource => "a source of unclear place",
            Self::Example => "like the example",
            Self::Component => "component",
            Self::SvdRemainder => "the SVD remainder",
            Self::SpanComponents => "components of a span",
            Self::Imfs => "IMFs",
        }
    }

    /// What Demix does with it unless the user decides otherwise.
    ///
    /// Saved analyses rely on this, so a kind keeps its proposal for good.
    pub fn proposal(self) -> Decision {
        if self.doubt().is_some() || self.is_notice() { Decision::Keep } else { Decision::Remove }
    }

    /// Whether it only names a span that is to be read with care. Nothing can be subtracted for it.
    pub fn is_notice(self) -> bool {
        matches!(self, Self::Movement | Self::LargeSwing | Self::OverwhelmingMuscle)
    }

    /// The proposal at a given strength.
    pub(super) fn proposal_at(self, strength: Strength) -> Decision {
        match (self, strength) {
            (Self::BlinkLikeWave | Self::SharpTransient, Strength::Strong) => Decision::Remove,
            (Self::EyeMovement, Strength::Careful) => Decision::Keep,
            _ => self.proposal(),
        }
    }

    /// Why it is proposed to keep it.
    pub(crate) fn doubt(self) -> Option<&'static str> {
        match self {
            Self::OneElectrodeActivity
            | Self::BlinkLikeWave
            | Self::FrontalWave
            | Self::FrontotemporalWave
            | Self::SharpTransient
            | Self::HeartbeatLikeWave => Some("may be cerebral"),
            Self::SteadyLine => Some("may be a response to a stimulus"),
            Self::SourceInChest | Self::SourceWithBeats | Self::UnclearSource => Some("may be the heart"),
            _ => None,
        }
    }

    /// The cleaner that finds it, or `None` for what the user chooses by hand.
    pub fn cleaner(self) -> Option<Cleaner> {
        Some(match self {
            Self::MainsHum | Self::SecondHum | Self::SteadyLine => Cleaner::Mains,
            Self::ElectrodePop | Self::NoisyElectrode | Self::OneElectrodeActivity => Cleaner::Electrodes,
            Self::Movement | Self::LargeSwing => Cleaner::Electrodes,
            Self::Blink | Self::EyeLeadEvent | Self::BlinkLikeWave | Self::FrontalWave => Cleaner::Eyes,
            Self::EyeMovement | Self::FrontotemporalWave => Cleaner::Eyes,
            Self::Heartbeat | Self::HeartbeatLikeWave => Cleaner::Heartbeat,
            Self::MuscleBurst | Self::MuscleTone | Self::SharpTransient | Self::OverwhelmingMuscle => Cleaner::Muscle,
            Self::FluxJump => Cleaner::FluxJumps,
            Self::DistantHum | Self::Vibration | Self::PassingDisturbance | Self::Drift => Cleaner::Environment,
            Self::SourceInChest | Self::SourceWithBeats | Self::UnclearSource => Cleaner::Environment,
            Self::Example | Self::Component | Self::SvdRemainder | Self::SpanComponents | Self::Imfs => return None,
        })
    }

    /// For a single wave, half of which would be a new one: how far it may reach before and after its listed span.
    pub(super) fn tails_s(self) -> Option<[f64; 2]> {
        match (self, self.cleaner()) {
            (Self::ElectrodePop | Self::FluxJump | Self::Example, _) => Some([0.0; 2]),
            (_, Some(Cleaner::Eyes)) => Some([0.25, 0.65]),
            _ => None,
        }
    }

    /// Whether its events share one waveform. An average of the others, such as muscle, would cancel.
    pub(crate) fn has_one_waveform(self) -> bool {
        self == Self::Example || matches!(self.cleaner(), Some(Cleaner::Eyes | Cleaner::Heartbeat))
    }
}
