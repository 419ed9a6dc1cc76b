//! Pops and spells of noise in one electrode, repaired in its channels and at that time.
//!
//! Whatever the brain does reaches the neighbouring electrodes too. What has no such field is the electrode's own,
//! and is measured as the part of its signal that the other channels do not predict.

mod find;
mod limits;
mod noise;
mod notices;
mod pops;
mod slow;
mod subtract;

use serde::{Deserialize, Serialize};

use super::blocks::{Block, BlockModel, Prepared, Shelf};
pub use find::find;
use subtract::Repair;

#[derive(Serialize, Deserialize)]
pub struct Repairs(Vec<Repair>);

impl BlockModel for Repairs {
    const SKIPPED: &str = "No electrode was repaired";

    fn prepare(&self, block: &mut Block, shelf: &Shelf) -> Option<Box<dyn Prepared>> {
        Some(Box::new(Vec::from_iter(self.0.iter().map(|repair| repair.prepared(block, shelf)))))
    }
}
