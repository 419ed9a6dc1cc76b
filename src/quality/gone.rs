//! How much of each component a cleaning has taken, whatever took it.

use super::harm::read_without_holes;
use crate::cleaning::Cleaning;
use crate::sampling::training::sample_in_pieces;
use crate::stats::ratio;
use crate::{Decomposition, Progress, Recording, Result};

const MAX_VALUES: usize = 1_500_000;
const PIECE_S: f64 = 30.0;
/// Each window counts about its own mean, so that drift does not drown all else.
const WINDOW_S: f64 = 2.0;

/// As shares of their variances. The decomposition is of the same channels as the cleaning.
pub fn shares_removed(decomposition: &Decomposition, cleaning: &Cleaning, progress: &Progress) -> Result<Vec<f64>> {
    let rate_hz = decomposition.components.channels[0].rate_hz;
    let budget = MAX_VALUES / decomposition.selection.fitted.len();
    let pieces = sample_in_pieces(&decomposition.usable, (PIECE_S * rate_hz) as usize, budget);
    let scatter = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
    };
    let powers = |recording: &Recording| -> Result<Vec<f64>> {
        let signals = decomposition.applied_to(recording).components.channels;
        let mut sums = vec![0.0; signals.len()];
        for piece in &pieces {
            progress.check()?;
            for (sum, row) in sums.iter_mut().zip(read_without_holes(&signals, piece.clone()).iter()) {
                *sum += row.chunks(((WINDOW_S * rate_hz) as usize).max(8)).map(scatter).sum::<f64>();
            }
        }
        Ok(sums)
    };
    let (before, after) = (powers(&cleaning.before)?, powers(&cleaning.after)?);
    Ok(before.into_iter().zip(after).map(|(was, is)| ratio(was - is, was).clamp(0.0, 1.0)).collect())
}
