//! Muscle: bursts, and tone that never rests. At the usual strength nothing below 15 Hz changes.
//!
//! Where a muscle lies and how strong it is are measured above 45 Hz, where the brain is nearly silent. A Wiener
//! filter then takes that much out of each lower frequency, four times a second, so that it follows each bite. What
//! lasts for seconds far above it is cerebral, and stays: a spindle, drug-induced beta, or the fast activity of a
//! seizure. Very sharp [`spikes`] reach above 45 Hz too, so the filter skips them.

mod background;
mod bursts;
mod find;
mod limits;
mod spikes;
mod subtract;
mod wiener;
mod windows;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::blocks::{Block, BlockModel, Prepared, Shelf};
use background::{Background, Tone};
pub use find::find;
use subtract::Filter;
use windows::Windows;

#[derive(Serialize, Deserialize)]
pub struct Muscle {
    /// The centres of the windows in which the brain's background is measured.
    calm: Vec<usize>,
    tone: Option<Tone>,
    bursts: Vec<Range<usize>>,
    /// The spikes between the bursts, and those within them, which are listed.
    spikes: Vec<Range<usize>>,
    transients: Vec<Range<usize>>,
}

impl BlockModel for Muscle {
    const SKIPPED: &str = "Muscle was left alone";

    fn prepare(&self, block: &mut Block, shelf: &Shelf) -> Option<Box<dyn Prepared>> {
        subtract::keep_fast(block);
        let windows = Windows::shared(block.rate_hz);
        let covariances = background::covariances(block, &windows, &self.calm)?;
        let background = Background::new(covariances, self.tone.as_ref(), block, &windows)?;
        Some(Box::new(Filter::new(self, background, block, shelf)))
    }
}
