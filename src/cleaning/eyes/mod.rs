//! Blinks and eye movements, removed only around each event and below 25 Hz.
//!
//! The eyes' field is learned from sure events alone: the [`examples`]. A filter that passes that field, and least of all else,
//! gives the eyes' signal, which shows the smaller and the crowded [`events`] too. Learning from every frontal peak
//! was rejected, since the filter then learns a seizure's own field.

mod doubts;
mod events;
mod examples;
mod find;
mod judge;
mod lids;
mod limits;
mod rest;
mod shape;
mod signals;
mod subtract;
mod views;

use serde::{Deserialize, Serialize};

use super::blocks::{Block, BlockModel, Prepared, Shelf};
pub use find::find;
use signals::Signals;
use subtract::{Layer, Pieces};

#[derive(Serialize, Deserialize)]
pub struct Eyes {
    /// The places of the eye leads among the sensors' leads.
    leads: Vec<usize>,
    /// Blinks, then glances, and last all that is doubted. Each is measured without those before it.
    layers: Vec<Layer>,
}

impl BlockModel for Eyes {
    const SKIPPED: &str = "Blinks were left alone";

    fn prepare(&self, block: &mut Block, shelf: &Shelf) -> Option<Box<dyn Prepared>> {
        let leads = self.leads.iter().map(|&place| block.eye_lead(place)).collect::<Option<_>>()?;
        let mut signals = Signals::new(block, leads);
        let mut pieces = Pieces::default();
        for layer in &self.layers {
            pieces.take_out(layer, &mut signals, shelf);
        }
        Some(Box::new(pieces))
    }
}
