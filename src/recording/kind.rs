//! What a channel measures, and what kind of recording its channels make.

use serde::{Deserialize, Serialize};

use super::{Channel, Unit, electrode_position};

/// What a channel measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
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

const TRIGGER_WORDS: &[&str] = &[
    "status", "trigger", "trig", "dtrig", "sti", "stim", "marker", "mark", "event", "class", "label", "dig", "digital",
];
const AUXILIARY_WORDS: &[&str] = &[
    "index",
    "counter",
    "sample",
    "unnamed",
    "time",
    "timestamp",
    "acc",
    "accx",
    "accy",
    "accz",
    "accel",
    "accelerometer",
    "gyro",
    "gyrox",
    "gyroy",
    "gyroz",
    "resp",
    "temp",
    "spo",
    "sao",
    "pleth",
    "battery",
    "analog",
    "ergo",
    "gsr",
    "hr",
];
const ECG_LEADS: &[&str] =
    &["i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6", "vx", "vy", "vz", "mlii"];

/// A label in lower case, without padding dots, a type prefix such as `EEG ` or a `-Ref` suffix.
pub fn bare_label(label: &str) -> String {
    let lower = label.trim().trim_end_matches('.').to_lowercase();
    let rest = ["eeg ", "meg ", "mcg ", "ecg ", "eog ", "emg ", "pol "]
        .iter()
        .find_map(|prefix| lower.strip_prefix(prefix))
        .unwrap_or(&lower);
    rest.strip_suffix("-ref").or_else(|| rest.strip_suffix("-le")).unwrap_or(rest).trim().into()
}

impl ChannelKind {
    pub(crate) fn guess(name: &str, unit: &Unit) -> Self {
        let (lower, bare) = (name.to_lowercase(), bare_label(name));
        let has_word = |words: &[&str]| lower.split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word));
        if has_word(TRIGGER_WORDS) {
            Self::Trigger
        } else if has_word(AUXILIARY_WORDS)
            || ["%", "bpm", "g", "degC", "°C", "uS", "ARU", "Boolean", "mmHg", "Ohm"].contains(&unit.as_str())
        {
            Self::Auxiliary
        } else if has_word(&["meg"]) {
            Self::Meg
        } else if has_word(&["mcg"]) || (unit.is_known() && unit.base() != "V") {
            Self::Mcg
        } else if lower.contains("eog") || has_word(&["loc", "roc"]) {
            Self::Eog
        } else if lower.contains("ecg") || lower.contains("ekg") || ECG_LEADS.contains(&bare.as_str()) {
            Self::Ecg
        } else if lower.contains("emg") || has_word(&["chin"]) {
            Self::Emg
        } else if has_word(&["eeg"]) || electrode_position(name).is_some() {
            Self::Eeg
        } else {
            Self::Unknown
        }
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

#[cfg(test)]
mod tests {
    use super::ChannelKind::{self, *};
    use super::Unit;

    #[test]
    fn kinds_are_guessed_from_name_and_unit() {
        for (name, unit, kind) in [
            ("Fp1.", "uV", Eeg),
            ("EEG FP1-REF", "uV", Eeg),
            ("Fpz-Cz", "uV", Eeg),
            ("T3", "", Eeg),
            ("C3", "pT", Mcg),
            ("MEG 0113", "T/m", Meg),
            ("EEG EKG1-REF", "uV", Ecg),
            ("aVF", "mV", Ecg),
            ("REOG", "uV", Eog),
            ("Status", "uV", Trigger),
            ("STI 014", "V", Trigger),
            ("Accel Channel 0", "", Auxiliary),
            ("ch7", "uV", Unknown),
        ] {
            assert_eq!(ChannelKind::guess(name, &Unit::parse(unit)), kind, "{name}");
        }
    }
}
