//! What a run without a patient shows: the maps of the room's sources, and each sensor's noise.
//!
//! A source goes if its map lies within the room's maps. Projecting those maps out was rejected, since that would take
//! much of the heart with them.

use std::path::Path;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::Sensors;
use super::limits::Limits;
use super::search::Search;
use super::split::Split;
use super::subspace::Subspace;
use crate::detect::beats::shows_heartbeat;
use crate::dsp::welch;
use crate::error::{ensure, invalid};
use crate::recording::Channel;
use crate::{Progress, ReadOptions, Recording, Result, words};

/// It is stored with an analysis, so the run itself is not needed again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct EmptyRoom {
    pub sensors: Vec<RoomSensor>,
    /// Such as "ch21 (dead)", of the sensors that were left out.
    pub faults: String,
}

/// In the base unit of its channel, such as the tesla.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RoomSensor {
    pub name: String,
    /// Per root hertz.
    pub noise: f64,
    /// Its root mean square of each of the room's sources, with a sign. The strongest source comes first.
    pub maps: Vec<f64>,
}

impl EmptyRoom {
    pub fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Self> {
        let recording = Recording::open(path, options, progress)?;
        Self::of(&recording, progress).map_err(|error| error.reading(path))
    }

    pub fn of(recording: &Recording, progress: &Progress) -> Result<Self> {
        progress.begin("Measuring the empty room")?;
        let unfit = |reason: &str| invalid!("it cannot serve as an empty room: {reason}");
        let sensors = Sensors::of(recording, progress)?.map_err(|reason| unfit(&reason))?;
        let channels = &recording.pick(&sensors.indices);
        let mut maps = DMatrix::zeros(channels.len(), 0);
        if let Some(subspace) = Subspace::new(channels, &sensors.segments, progress)? {
            if subspace.is_crowded {
                return Err(unfit(&format!("it takes {} sensors, and far more than sources", Limits::MIN_SENSORS)));
            }
            let sample = subspace.sample(channels, &sensors.segments, progress)?;
            let mut split = Split::new(&subspace);
            let search = Search { channels, subspace: &subspace, sample: &sample, room: None, progress };
            search.separate(&mut split, &Vec::from_iter(0..subspace.len()))?;
            if sample.mixed(&split.filters).iter().any(|row| shows_heartbeat(&sample.signal(row))) {
                return Err(unfit("it holds a heartbeat, which would then be removed"));
            }
            maps = subspace.patterns();
        }
        let noise = welch(channels, &sensors.segments, 1.0).floors();
        let sensor = |(row, channel): (usize, &Channel)| RoomSensor {
            name: channel.name.clone(),
            noise: noise[row] * channel.unit.factor(),
            maps: maps.row(row).iter().map(|x| x * channel.unit.factor()).collect(),
        };
        let faults = crate::detect::faults::describe_faults(recording, &sensors.faults);
        Ok(Self { sensors: channels.iter().enumerate().map(sensor).collect(), faults })
    }

    pub fn source_count(&self) -> usize {
        self.sensors.iter().map(|sensor| sensor.maps.len()).min().unwrap_or(0)
    }

    pub fn sensor(&self, name: &str) -> Option<&RoomSensor> {
        self.sensors.iter().find(|sensor| sensor.name == name)
    }

    /// Such as "6 sources, seen by 62 sensors".
    pub fn describe(&self) -> String {
        let (sources, sensors) = (self.source_count(), self.sensors.len());
        let left_out = if self.faults.is_empty() { String::new() } else { format!(", without {}", self.faults) };
        format!("{}, seen by {}{left_out}", words::count(sources, "source"), words::count(sensors, "sensor"))
    }

    /// Fails unless it has most of these channels.
    pub fn validate(&self, channels: &[Channel]) -> Result<()> {
        let known = channels.iter().filter(|channel| self.sensor(&channel.name).is_some()).count();
        ensure!(
            2 * known > channels.len() && known > 2 * self.source_count(),
            "the empty room has only {known} of the {} of this recording: it has {}, and this has {}",
            words::count(channels.len(), "sensor"),
            words::list(self.sensors.iter().map(|sensor| &sensor.name)),
            words::list(channels.iter().map(|channel| &channel.name))
        );
        Ok(())
    }

    pub(super) fn span_in(&self, channels: &[Channel], noise_sizes: &DVector<f64>) -> Result<RoomSpan> {
        self.validate(channels)?;
        let (rows, sensors): (Vec<usize>, Vec<&RoomSensor>) =
            channels.iter().enumerate().filter_map(|(row, channel)| Some((row, self.sensor(&channel.name)?))).unzip();
        let noise_sizes = noise_sizes.select_rows(&rows);
        let maps = DMatrix::from_fn(rows.len(), self.source_count(), |k, source| {
            sensors[k].maps[source] / channels[rows[k]].unit.factor() / noise_sizes[k]
        });
        Ok(RoomSpan { axes: if maps.is_empty() { maps } else { maps.qr().q() }, rows, noise_sizes })
    }
}

/// The room's maps in the sensors that both runs have, in units of their noise.
pub struct RoomSpan {
    rows: Vec<usize>,
    noise_sizes: DVector<f64>,
    axes: DMatrix<f64>,
}

impl RoomSpan {
    fn scaled(&self, patterns: &DMatrix<f64>) -> DMatrix<f64> {
        patterns.select_rows(&self.rows).map_with_location(|k, _, x| x / self.noise_sizes[k])
    }

    /// For the columns of `patterns`: the quadratic form of their power outside the room's maps.
    pub fn outside_form(&self, patterns: &DMatrix<f64>) -> DMatrix<f64> {
        let scaled = self.scaled(patterns);
        let outside = &scaled - &self.axes * self.axes.tr_mul(&scaled);
        outside.tr_mul(&outside)
    }

    /// The columns that lie within the room's maps. They are no more than the room has sources.
    pub fn holding(&self, patterns: &DMatrix<f64>) -> Vec<usize> {
        let (outside, scaled) = (self.outside_form(patterns).diagonal(), self.scaled(patterns));
        let limit =
            |k: usize| Limits::MAX_OUTSIDE_POWER.max(Limits::MAX_OUTSIDE_SHARE * scaled.column(k).norm_squared());
        let mut found = Vec::from_iter((0..patterns.ncols()).filter(|&k| outside[k] < limit(k)));
        found.sort_by(|&a, &b| outside[a].total_cmp(&outside[b]));
        found.truncate(self.axes.ncols());
        found
    }
}
