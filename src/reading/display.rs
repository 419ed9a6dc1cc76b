//! All the choices of how a page looks, and the usual ones for each kind of recording.

use serde::{Deserialize, Serialize};

use super::electrodes::Electrodes;
use super::{Clock, DisplayFilters, Montage};
use crate::recording::Unit;
use crate::{ChannelKind, Modality, Recording, words};

/// A clinic uses the 10-20 system, with a few more electrodes at most.
const MAX_CLINICAL_ELECTRODES: usize = 28;
const MIN_CLINICAL_LEADS: usize = 12;

/// Recordings of one style share their choices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Style {
    ClinicalEeg,
    OtherEeg,
    Ecg,
    Magnetic,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Speed {
    MmPerS(f64),
    PageS(f64),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Display {
    pub montage: Montage,
    pub filters: DisplayFilters,
    /// In µV/mm. With `None`, traces fill their lanes.
    pub sensitivity: Option<f64>,
    pub speed: Speed,
    pub is_negative_up: bool,
    /// Whether times are those of the day, where the file has a start.
    pub shows_time_of_day: bool,
    pub shows_spectrogram: bool,
}

impl Style {
    pub fn of(recording: &Recording) -> Self {
        match Modality::guess(&recording.channels) {
            Modality::Mcg | Modality::Meg => Self::Magnetic,
            Modality::Ecg => Self::Ecg,
            _ if is_clinical(recording) => Self::ClinicalEeg,
            _ => Self::OtherEeg,
        }
    }

    /// Whether the sensitivity and the polarity apply to channels of this kind. Others have a scale of their own.
    pub fn is_about(self, kind: ChannelKind) -> bool {
        match self {
            Self::ClinicalEeg | Self::OtherEeg => kind.is_electrode(),
            Self::Ecg => kind == ChannelKind::Ecg,
            Self::Magnetic => false,
        }
    }

    pub fn sensitivities(self) -> &'static [f64] {
        match self {
            Self::Ecg => &[25.0, 50.0, 100.0, 200.0, 400.0],
            Self::Magnetic => &[],
            _ => &[1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0, 70.0, 100.0, 200.0],
        }
    }

    /// Such as "7 µV/mm" or "10 mm/mV".
    pub fn describe_sensitivity(self, microvolts_per_mm: f64) -> String {
        match self {
            Self::Ecg => format!("{} mm/mV", words::significant(1e3 / microvolts_per_mm, 3)),
            _ => format!("{} µV/mm", words::significant(microvolts_per_mm, 3)),
        }
    }
}

fn is_clinical(recording: &Recording) -> bool {
    let electrodes = Electrodes::of(recording);
    let leads = match electrodes.is_bipolar() {
        true => electrodes.scalp().count(),
        false => Some(Montage::Longitudinal.derive(recording))
            .filter(|own| !own.is_as_recorded)
            .map_or(0, |own| own.leads.len()),
    };
    electrodes.scalp().count() <= MAX_CLINICAL_ELECTRODES && leads >= MIN_CLINICAL_LEADS
}

impl Default for Display {
    fn default() -> Self {
        Self {
            montage: Montage::Recorded,
            filters: DisplayFilters::default(),
            sensitivity: None,
            speed: Speed::PageS(10.0),
            is_negative_up: false,
            shows_time_of_day: false,
            shows_spectrogram: false,
        }
    }
}

impl Display {
    /// A clinical EEG's are those of ACNS Guidelines 1, 3 and 4.
    pub fn usual(style: Style) -> Self {
        match style {
            Style::ClinicalEeg => Self {
                montage: Montage::Longitudinal,
                filters: DisplayFilters { low_hz: Some(1.0), high_hz: Some(70.0), notch_hz: None },
                sensitivity: Some(7.0),
                is_negative_up: true,
                shows_time_of_day: true,
                ..Self::default()
            },
            Style::OtherEeg => Self::default(),
            Style::Ecg => Self { sensitivity: Some(100.0), speed: Speed::MmPerS(25.0), ..Self::default() },
            Style::Magnetic => Self { speed: Speed::PageS(5.0), ..Self::default() },
        }
    }

    pub fn clock(&self, recording: &Recording) -> Clock {
        Clock { start: recording.start.filter(|_| self.shows_time_of_day) }
    }

    /// The millimetres for one of this unit, if the sensitivity is set and the unit is a voltage.
    pub fn mm_per_unit(&self, unit: &Unit) -> Option<f64> {
        let sensitivity = self.sensitivity.filter(|own| own.is_normal() && unit.is_known() && unit.base() == "V")?;
        Some(1e6 * unit.factor() / sensitivity.abs())
    }
}
