//! The one place where the kinds of a file's channels are decided: by what the file states, then by their names,
//! then by how their values behave.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::by_values::Behaviour;
use super::{ChannelKind, KindBasis, by_name};
use crate::recording::Recording;
use crate::recording::label::{Series, bare_label};
use crate::recording::montage::electrode_position;
use crate::{Result, words};

/// Beside a faster EEG, an unexplained channel below this rate is a slow sensor.
const MIN_SIGNAL_RATE_HZ: f64 = 100.0;
/// Abbreviations for sensors that are also those of places in the brain, where depth electrodes lie.
const BRAIN_PLACES: [&str; 5] = ["acc", "hr", "temp", "loc", "roc"];
/// An accelerometer has three axes, and a depth electrode more contacts.
const MIN_CONTACTS: usize = 4;
/// BioSemi's banks hold 32 electrodes, and half a bank may be in use.
const MIN_BANK_ELECTRODES: usize = 16;
const EARS: [&str; 4] = ["a1", "a2", "m1", "m2"];

impl Recording {
    /// Each channel comes with its stated kind, or with that of its name alone.
    pub(crate) fn decide_kinds(&mut self) {
        self.note_doubtful_statements();
        self.distrust_numbered_labels();
        self.set_aside_sleep_sensors();
        self.judge_by_values();
    }

    /// The user's word, by label. It outranks all else.
    pub(crate) fn set_kinds(&mut self, kinds: &BTreeMap<String, ChannelKind>) -> Result<()> {
        for (label, &kind) in kinds {
            for index in self.find_channels(std::slice::from_ref(label))? {
                let channel = &mut self.channels[index];
                // A label that the file's other labels have discredited gives no position.
                if kind == ChannelKind::Eeg && !channel.kind.is_electrode() {
                    channel.position_m = channel.position_m.or(electrode_position(&channel.name));
                }
                channel.set_kind(kind, KindBasis::User);
            }
        }
        Ok(())
    }

    fn note_doubtful_statements(&mut self) {
        let is_doubtful = |&index: &usize| {
            let channel = &self.channels[index];
            let named = by_name::guess(&channel.name, &channel.unit);
            let is_other_lead = matches!(named, ChannelKind::Eog | ChannelKind::Ecg | ChannelKind::Emg);
            channel.kind == ChannelKind::Eeg && (is_other_lead || named == ChannelKind::Trigger)
        };
        let names = self.names((0..self.channels.len()).filter(is_doubtful));
        if !names.is_empty() {
            self.notes.push(format!("Taken as EEG because the file says so, whatever the name suggests: {names}."));
        }
    }

    /// C3 in a bank from C1 to C32 is not the C3 of the 10-20 system, and A1 among sockets is no ear.
    fn distrust_numbered_labels(&mut self) {
        let labels: Vec<String> = self.channels.iter().map(|channel| bare_label(&channel.name)).collect();
        let all_series = Series::find(&labels);
        let is_placed = |index: &usize| self.channels[*index].position_m.is_some();
        let placed: Vec<usize> = (0..labels.len()).filter(is_placed).collect();
        let has_midline = placed.iter().any(|&index| labels[index].contains('z'));
        let leaves_system =
            |series: &Series| series.members.iter().any(|&index| electrode_position(&labels[index]).is_none());
        let is_numbered_cap = !has_midline && all_series.iter().any(leaves_system);
        let is_bank = |series: &Series| series.prefix.len() == 1 && series.members.len() >= MIN_BANK_ELECTRODES;
        let is_biosemi = all_series.iter().any(|series| series.prefix == "a" && is_bank(series));

        for series in &all_series {
            let has_own_midline = labels.contains(&format!("{}z", series.prefix));
            if has_own_midline || !(is_numbered_cap || leaves_system(series)) {
                continue;
            }
            let is_depth = BRAIN_PLACES.contains(&series.prefix.as_str()) && series.members.len() >= MIN_CONTACTS;
            for &index in &series.members {
                self.forget_position(index);
                let channel = &mut self.channels[index];
                let is_guessed_voltage = channel.kind_basis == KindBasis::Name && channel.unit.base() == "V";
                if is_guessed_voltage && is_biosemi && is_bank(series) {
                    channel.kind = ChannelKind::Eeg;
                } else if is_guessed_voltage && is_depth {
                    channel.kind = ChannelKind::Unknown;
                }
            }
        }
        if placed.iter().all(|&index| EARS.contains(&labels[index].as_str())) {
            placed.into_iter().for_each(|index| self.forget_position(index));
        }
    }

    /// Only a position that the label gave, and the kind if it rested on that.
    fn forget_position(&mut self, index: usize) {
        let channel = &mut self.channels[index];
        if channel.position_m.is_some() && channel.position_m == electrode_position(&channel.name) {
            channel.position_m = None;
            if channel.kind_basis == KindBasis::Name && !channel.name.to_lowercase().contains("eeg") {
                channel.kind = ChannelKind::Unknown;
            }
        }
    }

    fn set_aside_sleep_sensors(&mut self) {
        let electrodes = self.channels.iter().filter(|channel| channel.kind == ChannelKind::Eeg);
        let Some(eeg_hz) = electrodes.map(|channel| channel.rate_hz).reduce(f64::min) else { return };
        let mut slow = Vec::new();
        for channel in self.channels.iter_mut().filter(|channel| channel.is_unexplained()) {
            if by_name::is_sleep_sensor(&channel.name) {
                channel.set_kind(ChannelKind::Auxiliary, KindBasis::Name);
            } else if channel.rate_hz < MIN_SIGNAL_RATE_HZ && 2.0 * channel.rate_hz <= eeg_hz {
                channel.set_kind(ChannelKind::Auxiliary, KindBasis::Values);
                slow.push(channel.name.clone());
            }
        }
        if !slow.is_empty() {
            self.notes.push(format!("Taken as auxiliary for a rate far below the EEG's: {}.", words::list(slow)));
        }
    }

    fn judge_by_values(&mut self) {
        let unexplained = self.channels.par_iter().enumerate().filter(|(_, channel)| channel.is_unexplained());
        let found: Vec<(usize, Behaviour)> =
            unexplained.filter_map(|(index, channel)| Some((index, Behaviour::of(channel)?))).collect();
        // Whatever they look like, the only signals of a file are what the user came for.
        let signals = self.channels.iter().filter(|channel| channel.kind.is_signal()).count();
        if found.is_empty() || found.len() == signals {
            return;
        }
        let verdicts =
            found.iter().map(|&(index, behaviour)| format!("{} ({})", self.channels[index].name, behaviour.describe()));
        self.notes.push(format!("Not taken as signals, by their values: {}.", words::list(verdicts)));
        for (index, behaviour) in found {
            self.channels[index].set_kind(behaviour.kind(), KindBasis::Values);
        }
    }
}
