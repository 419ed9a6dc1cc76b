//! What reaches a magnetocardiogram from outside the chest: a cooler, the mains, traffic and drift.
//!
//! It follows the idea of dual signal subspace projection (Sekihara and others, 2016), and needs no regular beat:
//!
//! 1. [`Subspace`]: the directions that stand above the sensors' own noise.
//! 2. [`search`]: which of them are the environment's, by an [`EmptyRoom`], by place, by reference sensors, or by a certain signature.
//! 3. [`refine`]: the heart and the environment correlate by chance, which is undone where each of them is quiet.
//! 4. [`weak_waves`]: the filters are made blind to waves that show only in the averaged beat.
//!
//! Whatever is in doubt is listed, and stays in the recording unless the user removes it.

mod empty_room;
mod find;
mod limits;
mod refine;
mod search;
mod sensors;
mod split;
mod subspace;
mod subtract;
#[cfg(test)]
mod tests;
mod weak_waves;

use serde::{Deserialize, Serialize};

use super::Kind;
use super::findings::{Found, Model, Subtraction};
use crate::detect::faults::{Faults, describe_faults};
use crate::{Progress, Recording, Result};
pub use empty_room::EmptyRoom;
pub use sensors::Sensors;
pub use subspace::Moments;

/// What the environment adds to each sensor is the sum of each source's signal times its pattern.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Sources {
    /// Indices into the recording, and the length of those channels.
    channels: Vec<usize>,
    len: usize,
    /// The places among them of those that change. Reference sensors do not.
    changed: Vec<usize>,
    means: Vec<f64>,
    /// The inverse of their covariance, to fill in missing samples. It is empty if none can be missing.
    precision: Vec<Vec<f64>>,
    sources: Vec<Source>,
    #[serde(default)]
    faults: Faults,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Source {
    kind: Kind,
    /// Its signal, of about unit variance, is the centred channels times these weights, plus the level.
    filter: Vec<f64>,
    level: f64,
    /// One weight for each channel, in its unit.
    pattern: Vec<f64>,
}

impl Sources {
    pub fn find(recording: &Recording, empty_room: Option<&EmptyRoom>, progress: &Progress) -> Result<Found<Self>> {
        let mut notes = Vec::new();
        let (model, groups) = match Sensors::of(recording, progress)? {
            Ok(sensors) => find::find(recording, &sensors, empty_room, &mut notes, progress)?,
            Err(reason) => {
                notes.push(format!("No distant source is removed: {reason}."));
                Default::default()
            }
        };
        if !model.faults.is_empty() {
            let faults = describe_faults(recording, &model.faults);
            notes.push(format!("Bad sensors are left out, marked bad and not cleaned: {faults}."));
        }
        Ok(Found { groups, subtraction: model.clone().restore(recording, progress)?, model, notes })
    }
}

impl Model for Sources {
    fn restore(self, recording: &Recording, _: &Progress) -> Result<Box<dyn Subtraction>> {
        Ok(Box::new(subtract::Signals::new(self, recording)?))
    }
}
