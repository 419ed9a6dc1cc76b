//! The usual heartbeat as a table, and the beats as events.

use std::path::Path;

use super::Quality;
use crate::error::invalid;
use crate::formats::save_table;
use crate::guard::Guard;
use crate::{Annotation, Result, Saved};

impl Quality {
    /// After the cleaning, with a column for each sensor. That of a bad one is empty. `label` gives what may be said
    /// of a sensor's name.
    pub fn save_averaged_beat(&self, path: &Path, label: impl Fn(&str) -> String, guard: &Guard) -> Result<Saved> {
        let averaged = self.groups.first().map(|usual| &usual.averaged);
        let averaged = averaged.ok_or_else(|| invalid!("no heartbeat was found to average").writing(path))?;
        let columns: Vec<(&String, Option<usize>)> = match self.array.sensors.is_empty() {
            true => self.names.iter().zip((0..).map(Some)).collect(),
            false => self.array.sensors.iter().map(|sensor| (&sensor.name, sensor.row)).collect(),
        };
        let unit = if self.unit.as_str().is_empty() { String::new() } else { format!(" [{}]", self.unit) };
        let titles = ["time [s]".to_owned()].into_iter().chain(columns.iter().map(|(name, _)| label(name) + &unit));
        let row = |column: usize| {
            let cell = |row: Option<usize>| row.map(|row| format!("{:.6e}", averaged.after[(row, column)]));
            let cells = columns.iter().map(|&(_, row)| cell(row).unwrap_or_default());
            [averaged.time_s(column).to_string()].into_iter().chain(cells).collect()
        };
        save_table(path, guard, [titles.collect()].into_iter().chain((0..averaged.window.len()).map(row)))?;
        Ok(Saved { files: vec![path.into()], warnings: Vec::new() })
    }

    /// Those that `known` lacks, such as "beat A". A beat that is in no group is just "beat".
    pub fn beats_as_events(&self, known: &[Annotation]) -> Vec<Annotation> {
        let event = |&time_s: &f64| {
            let group = self.groups.iter().find(|group| group.holds(time_s));
            Annotation::new(time_s, None, group.map_or("beat".into(), |group| format!("beat {}", group.name)))
        };
        self.events_s.iter().filter(|_| self.is_cardiac).map(event).filter(|new| !known.contains(new)).collect()
    }
}
