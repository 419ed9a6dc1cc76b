//! What a channel measures, and what kind of recording its channels make.

pub mod by_name;
mod by_values;
mod decide;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::Channel;

/// What a channel measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChannelKind {
    /// A scalp electrode.
    Eeg,
    /// A magnetometer or gradiometer at the head.
    Meg,
    /// A magnetic sensor over the chest.
    Mcg,
    /// A signal that neither its name nor its unit explains.
    Unknown,
    /// An eye lead.
    Eog,
    /// A heart lead.
    Ecg,
    /// A muscle lead.
    Emg,
    /// Event codes or class labels.
    Trigger,
    /// A counter, accelerometer, thermometer or the like.
    Auxiliary,
}

/// The kind of recording. It decides the defaults of a fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Modality {
    /// Electroencephalography.
    Eeg,
    /// Magnetoencephalography.
    Meg,
    /// Magnetocardiography.
    Mcg,
    /// Electrocardiography.
    Ecg,
}

/// What a channel's kind rests on, from the weakest to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum KindBasis {
    Values,
    /// With the unit.
    Name,
    File,
    User,
}

impl KindBasis {
    pub fn describe(self, kind: ChannelKind) -> &'static str {
        match self {
            Self::Name if kind == ChannelKind::Unknown => "nothing tells",
            Self::Values => "by its values",
            Self::Name => "by its name",
            Self::File => "by the file",
            Self::User => "by you",
        }
    }
}

impl ChannelKind {
    pub(crate) const ALL: [Self; 9] = {
        use ChannelKind::*;
        [Eeg, Meg, Mcg, Eog, Ecg, Emg, Unknown, Trigger, Auxiliary]
    };

    /// A kind as Demix, EEGLAB, BIDS and XDF spell it.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name.trim().to_lowercase().as_str() {
            "eeg" | "seeg" | "ecog" | "dbs" => Self::Eeg,
            "meg" | "mag" | "grad" | "megmag" | "meggrad" | "megplanar" => Self::Meg,
            "mcg" => Self::Mcg,
            "eog" | "heog" | "veog" => Self::Eog,
            "ecg" | "ekg" => Self::Ecg,
            "emg" => Self::Emg,
            "trigger" | "trig" | "stim" | "marker" | "markers" => Self::Trigger,
            "auxiliary" | "aux" | "misc" | "resp" | "gsr" | "eda" | "ppg" | "temp" | "acc" | "accel"
            | "accelerometer" | "gyro" | "gyroscope" | "counter" | "sysclock" => Self::Auxiliary,
            _ => return None,
        })
    }

    /// Whether it may be an electrode of the EEG.
    pub(crate) fn is_electrode(self) -> bool {
        matches!(self, Self::Eeg | Self::Unknown)
    }

    /// Whether it may be filtered and fitted. Triggers, counters and accelerometers never are.
    pub(crate) fn is_signal(self) -> bool {
        !matches!(self, Self::Trigger | Self::Auxiliary)
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Eeg => "EEG",
            Self::Meg => "MEG",
            Self::Mcg => "MCG",
            Self::Unknown => "unspecified",
            Self::Eog => "EOG",
            Self::Ecg => "ECG",
            Self::Emg => "EMG",
            Self::Trigger => "trigger",
            Self::Auxiliary => "auxiliary",
        }
    }
}

impl Modality {
    pub(crate) const ALL: [Self; 4] = [Self::Eeg, Self::Meg, Self::Mcg, Self::Ecg];

    pub(crate) fn guess(channels: &[Channel]) -> Self {
        let count = |kind| channels.iter().filter(|channel| channel.kind == kind).count();
        if count(ChannelKind::Meg) > 0 {
            Self::Meg
        } else if count(ChannelKind::Mcg) > count(ChannelKind::Eeg) {
            Self::Mcg
        } else if count(ChannelKind::Ecg) > count(ChannelKind::Eeg) + count(ChannelKind::Unknown) {
            Self::Ecg
        } else {
            Self::Eeg
        }
    }

    /// Whether the heart is what was recorded.
    pub(crate) fn is_cardiac(self) -> bool {
        matches!(self, Self::Mcg | Self::Ecg)
    }

    /// Whether channels of this kind are what the recording is about, as against reference leads.
    pub(crate) fn is_about(self, kind: ChannelKind) -> bool {
        match self {
            Self::Eeg => kind == ChannelKind::Eeg,
            Self::Meg => matches!(kind, ChannelKind::Meg | ChannelKind::Mcg | ChannelKind::Eeg),
            Self::Mcg => matches!(kind, ChannelKind::Mcg | ChannelKind::Meg),
            Self::Ecg => kind == ChannelKind::Ecg,
        }
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Eeg => "EEG",
            Self::Meg => "MEG",
            Self::Mcg => "MCG",
            Self::Ecg => "ECG",
        }
    }
}
