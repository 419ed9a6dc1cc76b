//! What reaches a magnetocardiogram from outside the chest: a cooler, the mains, traffic and drift.
//!
//! It follows the idea of dual signal subspace projection (Sekihara and others, 2016), and needs no regular beat:
//!
//! 1. [`Subspace`]: the directions that stand above the sensors' own noise.
//! 2. [`search`]: which of them are the environment's, by place, by reference sensors, or by a certain signature.
//! 3. [`refine`]: the heart and the environment correlate by chance, which is undone where each of them is quiet.
//!
//! Whatever is in doubt is listed, and stays in the recording unless the user removes it.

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

use serde::{Deserialize, Serialize};

use super::Kind;
use super::findings::{Found, Model, Subtraction};
use crate::{Progress, Recording, Result};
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
    pub fn find(recording: &Recording, progress: &Progress) -> Result<Found<Self>> {
        let mut notes = Vec::new();
        let (model, groups) = match Sensors::of(recording, progress)? {
            Ok(sensors) => find::find(recording, &sensors, &mut notes, progress)?,
            Err(reason) => {
                notes.push(format!("No distant source is removed: {reason}."));
                Default::default()
            }
        };
        Ok(Found { groups, subtraction: model.clone().restore(recording, progress)?, model, notes })
    }
}

impl Model for Sources {
    fn restore(self, recording: &Recording, _: &Progress) -> Result<Box<dyn Subtraction>> {
        Ok(Box::new(subtract::Signals::new(self, recording)?))
    }
}
