//! Every sensor of an MCG, the bad ones too: its place, its state and its noise.

use super::Quality;
use crate::cleaning::Cleaning;
use crate::detect::faults::{Fault, find_faults};
use crate::dsp::{Layout, Spectra};
use crate::{ChannelKind, Modality, words};

#[derive(Default)]
pub struct Array {
    pub sensors: Vec<Sensor>,
    /// Of all those sensors.
    pub layout: Option<Layout>,
}

pub struct Sensor {
    pub name: String,
    /// Its place among the channels that are judged.
    pub row: Option<usize>,
    pub fault: Option<Fault>,
    pub is_marked_bad: bool,
    /// Per root hertz after the cleaning, in the base unit, such as the tesla.
    pub noise: Option<f64>,
}

impl Sensor {
    /// Why it is bad, if it is.
    pub fn flaw(&self) -> Option<&'static str> {
        self.fault.map(Fault::name).or(self.is_marked_bad.then_some("marked bad"))
    }

    pub fn state(&self) -> &'static str {
        self.flaw().unwrap_or(if self.row.is_some() { "good" } else { "not judged" })
    }
}

impl Array {
    /// `noise` has a spectrum for each of the `judged` channels.
    pub(super) fn of(cleaning: &Cleaning, judged: &[usize], noise: &Spectra) -> Self {
        let recording = &cleaning.before;
        let first = &recording.channels[judged[0]];
        let is_member = |&index: &usize| {
            let own = &recording.channels[index];
            let is_sensor = own.kind == ChannelKind::Mcg || own.kind == first.kind;
            judged.contains(&index) || (is_sensor && (&own.unit, own.rate_hz) == (&first.unit, first.rate_hz))
        };
        let members = Vec::from_iter((0..recording.channels.len()).filter(is_member));
        let mut faults = cleaning.faults();
        if faults.is_empty() && members.len() > judged.len() {
            faults = find_faults(recording, &members);
        }
        let floors = noise.floors();
        let sensor = |&index: &usize| {
            let row = judged.iter().position(|&own| own == index);
            Sensor {
                name: recording.channels[index].name.clone(),
                row,
                fault: faults.iter().find(|(own, _)| *own == index && row.is_none()).map(|&(_, fault)| fault),
                is_marked_bad: recording.channels[index].bad,
                noise: row.map(|row| floors[row] * first.unit.factor()),
            }
        };
        Self {
            sensors: members.iter().map(sensor).collect(),
            layout: Layout::of(&recording.pick(&members), Modality::Mcg),
        }
    }

    /// Such as "ch21 (dead)".
    pub fn bad_sensors(&self) -> Vec<String> {
        self.sensors.iter().filter_map(|sensor| Some(format!("{} ({})", sensor.name, sensor.flaw()?))).collect()
    }
}

impl Quality {
    /// The unit in which a sensor's noise is given, and its factor from the base unit.
    pub fn noise_unit(&self) -> (String, f64) {
        match self.unit.base() {
            base if base.starts_with('T') => (format!("f{base}/√Hz"), 1e15),
            _ => (format!("{}/√Hz", self.unit), self.unit.factor().recip()),
        }
    }

    /// In that unit, without it.
    pub fn format_noise(&self, noise: Option<f64>) -> String {
        noise.map(|noise| words::significant(noise * self.noise_unit().1, 3)).unwrap_or_default()
    }
}
