//! Where the patient of a block moves.

use std::ops::Range;

use super::Block;
use crate::detect::Signals;
use crate::detect::movement::{BAND_HZ, find_movements};
use crate::dsp::series::{Band, add_scaled};
use crate::rows::Rows;
use crate::stats::quantiles::quantile_across;

impl Block {
    /// Only a heart lead can show that.
    pub fn movements(&self) -> Vec<Range<usize>> {
        let Some(lead) = self.heart_leads().into_iter().next() else { return Vec::new() };
        let mut slow = self.filtered(&Band::gentle(BAND_HZ, self.rate_hz));
        drop_reference(&mut slow);
        let signals = Signals { data: &slow, segments: &self.segments, rate_hz: self.rate_hz };
        find_movements(signals, &lead.values, &lead.segments).into_iter().map(|movement| movement.span).collect()
    }
}

/// Takes the median channel out of all, if there are enough to tell what they share.
pub fn drop_reference(rows: &mut Rows<f32>) {
    if rows.count() > 2 {
        let common = quantile_across(rows, 0.5);
        rows.iter_mut().for_each(|row| add_scaled(row, -1.0, &common));
    }
}
