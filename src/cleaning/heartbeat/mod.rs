//! The heartbeat in EEG and MEG, removed at each beat as a fixed multiple of that kind of beat's shape.
//!
//! Subtracting each channel's average beat was rejected: a minute's average still holds an eighth of the EEG, and any
//! discharge that keeps step with the heart. Regressing on the lead itself would bring in the lead's own noise,
//! so that is done only for [`odd`] beats.

mod beats;
mod epochs;
mod estimate;
mod find;
mod limits;
mod locked;
mod odd;
mod search;
mod slope;
mod subtract;
mod template;

use serde::{Deserialize, Serialize};

use super::Kind;
use super::blocks::{Block, BlockModel, Prepared, Shelf};
pub use find::find;
use odd::OddBeats;
use subtract::Train;

#[derive(Serialize, Deserialize)]
pub struct Heartbeat {
    kind: Kind,
    /// One for each shape of beat.
    trains: Vec<Train>,
    odd: Option<OddBeats>,
}

impl BlockModel for Heartbeat {
    const SKIPPED: &str = "The heartbeat was left alone";

    fn prepare(&self, block: &mut Block, shelf: &Shelf) -> Option<Box<dyn Prepared>> {
        let waves = Vec::from_iter(self.trains.iter().map(|train| train.prepared(self.kind, block, shelf)));
        let patches =
            self.odd.as_ref().map_or(Some(Vec::new()), |odd| odd.prepared(self.kind, &self.trains, block, shelf))?;
        Some(Box::new((waves, patches)))
    }
}
