//! The environment's signals over the whole recording, computed as they are read.

use nalgebra::{DMatrix, DVector};

use super::subspace::Subspace;
use crate::linalg::Weights;
use crate::recording::{Channel, Samples, computed, read_block};
use crate::rows::Rows;

/// In standard deviations. A larger level is taken for the sensors' offset, and stays.
const MAX_LEVEL: f64 = 0.5;
/// Where a larger share of the channels is missing, nothing is removed.
const MAX_MISSING_SHARE: f64 = 0.5;

/// One for each row of `filters`.
pub fn sources(channels: &[Channel], subspace: &Subspace, filters: DMatrix<f64>) -> Vec<Samples> {
    let is_own = |level: f64| subspace.holds_means() && level.abs() <= MAX_LEVEL;
    let levels = (&filters * &subspace.means).map(|level| if is_own(level) { level } else { 0.0 });
    let channels = channels.to_vec();
    let means = subspace.means.clone();
    let precision = subspace.precision.clone();
    computed(filters.nrows(), channels[0].len(), move |rows, range| {
        let mut block = read_block(&channels, range);
        for (values, mean) in block.iter_mut().zip(&means) {
            values.iter_mut().for_each(|x| *x -= mean);
        }
        predict_missing(&mut block, &precision);
        let mut waveforms = Weights::new(&filters.select_rows(rows)).times(block.view());
        for (values, &row) in waveforms.iter_mut().zip(rows) {
            let level = levels[row];
            values.iter_mut().for_each(|x| *x += level);
        }
        waveforms
    })
}

/// Fills in each missing sample from the other channels at that moment. A straight line would lack the heartbeat,
/// which the filters could then no longer cancel.
pub fn predict_missing(centred: &mut Rows<f64>, precision: &DMatrix<f64>) {
    let has_holes = |&row: &usize| !centred.row(row).iter().fold(true, |is_whole, x| is_whole & x.is_finite());
    let lacking: Vec<usize> = (0..centred.count()).filter(has_holes).collect();
    if lacking.is_empty() {
        return;
    }
    let mut predictor: (Vec<usize>, Option<DMatrix<f64>>) = (Vec::new(), None);
    for t in 0..centred.len() {
        let missing: Vec<usize> = lacking.iter().copied().filter(|&row| !centred.row(row)[t].is_finite()).collect();
        if missing.is_empty() {
            continue;
        }
        if missing != predictor.0 {
            let is_possible = missing.len() as f64 <= MAX_MISSING_SHARE * centred.count() as f64;
            let own = precision.select_rows(&missing);
            let factors = is_possible.then(|| own.select_columns(&missing).cholesky()).flatten();
            predictor = (missing, factors.map(|factors| -factors.solve(&own)));
        }
        let (missing, Some(weights)) = &predictor else {
            centred.iter_mut().for_each(|row| row[t] = 0.0);
            continue;
        };
        missing.iter().for_each(|&row| centred.row_mut(row)[t] = 0.0);
        let present = DVector::from_fn(centred.count(), |row, _| centred.row(row)[t]);
        for (&row, value) in missing.iter().zip(&(weights * present)) {
            centred.row_mut(row)[t] = *value;
        }
    }
}
