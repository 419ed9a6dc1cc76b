//! Sparing waves that hardly stand above the sensors' noise, as a P wave does.
//!
//! Much of such a wave lies within the environment's maps, and too little outside them to count as a source. In the
//! averaged beat that little is clear, so it can tell how much of the wave the environment's signals hold.

use nalgebra::DMatrix;

use super::limits::Limits;
use super::search::Search;
use super::split::Split;
use super::subspace::read_signals;
use crate::Result;
use crate::detect::Signals;
use crate::detect::beats::{BeatGroup, HeartShare};
use crate::linalg::covariance;

/// How many times its own size a wave is expected to have within the environment's maps.
const EXPECTED_SHARE: f64 = 3.0;
/// A wave with this power against its noise is spared by half, since that lets the noise through too.
const HALF_POWER: f64 = 0.2;

impl Search<'_> {
    /// The first rows of `filters` are the channels' weights in the interference of `split`.
    pub fn spare_weak_waves(&self, split: &Split, beats: &[BeatGroup], filters: &mut DMatrix<f64>) -> Result<()> {
        let count = split.interference.len();
        let has_beats = beats.first().is_some_and(|usual| usual.marks.len() >= Limits::MIN_BEATS);
        if count == 0 || !has_beats || self.subspace.is_crowded {
            return Ok(());
        }
        // All that is blind to the environment, in units of the sensors' noise.
        let sized = split.filters.select_rows(&split.kept).map_with_location(|k, _, x| x * split.size(split.kept[k]));
        let parts = [sized * self.subspace.filters().transpose(), self.subspace.noise_filters().transpose()];
        let blind = DMatrix::from_rows(&Vec::from_iter(parts.iter().flat_map(|part| part.row_iter())));
        let all = DMatrix::from_rows(&Vec::from_iter(filters.row_iter().take(count).chain(blind.row_iter())));
        let [room, heart] = read_signals(self.channels, &self.sample.pieces, &all, count, self.progress)?;

        let heart = Signals { data: &heart, segments: &self.sample.signals.segments, rate_hz: self.sample.rate_hz };
        let maps = split.patterns.select_columns(&split.interference);
        let maps = maps.map_with_location(|row, _, x| x / self.subspace.noise_sizes[row] / EXPECTED_SHARE);
        if let Some(share) = HeartShare::of(heart, &covariance(heart.data), &room, beats, &maps.tr_mul(&maps)) {
            let worth = |k: usize| share.powers[k] / (share.powers[k] + HALF_POWER);
            let correction = share.weights.map_with_location(|_, k, x| x * worth(k)) * &share.filters * blind;
            filters.rows_mut(0, count).zip_apply(&correction, |weight, part| *weight -= part);
        }
        Ok(())
    }
}
