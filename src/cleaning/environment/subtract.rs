//! The environment's signals over the whole recording, computed as they are read.

use nalgebra::{DMatrix, DVector};

use super::Sources;
use crate::cleaning::findings::{Removed, Subtraction, suits};
use crate::cleaning::{Entry, Kind};
use crate::detect::faults::Fault;
use crate::dsp::Mixture;
use crate::linalg::Weights;
use crate::recording::{Channel, computed, read_block};
use crate::rows::Rows;
use crate::{Recording, Result};

/// Where a larger share of the channels is missing, nothing is removed.
const MAX_MISSING_SHARE: f64 = 0.5;

#[derive(Debug)]
pub struct Signals {
    model: Sources,
    /// One for each source.
    signals: Vec<Channel>,
}

impl Signals {
    pub fn new(model: Sources, recording: &Recording) -> Result<Self> {
        let count = model.channels.len();
        let is_there = |&index: &usize| recording.channels.get(index).is_some_and(|own| own.len() == model.len);
        let weights = || model.sources.iter().flat_map(|source| [&source.filter, &source.pattern]);
        suits(
            model.channels.iter().all(is_there)
                && model.faults.iter().all(|&(index, _)| index < recording.channels.len())
                && model.changed.iter().all(|&place| place < count)
                && [0, count].contains(&model.precision.len())
                && weights().chain(&model.precision).chain([&model.means]).all(|row| row.len() == count),
        )?;
        let channels = recording.pick(&model.channels);
        let Some(first) = channels.first().cloned() else { return Ok(Self { model, signals: Vec::new() }) };
        let Sources { means, sources, precision, .. } = model.clone();
        let precision = DMatrix::from_fn(precision.len(), precision.len(), |row, column| precision[row][column]);
        let samples = computed(sources.len(), model.len, move |rows, range| {
            let mut block = read_block(&channels, range);
            for (values, mean) in block.iter_mut().zip(&means) {
                values.iter_mut().for_each(|x| *x -= mean);
            }
            if !precision.is_empty() {
                predict_missing(&mut block, &precision);
            }
            let filters = DMatrix::from_fn(rows.len(), count, |row, place| sources[rows[row]].filter[place]);
            let mut signals = Weights::new(&filters).times(block.view());
            for (values, &row) in signals.iter_mut().zip(rows) {
                let level = sources[row].level;
                values.iter_mut().for_each(|x| *x += level);
            }
            signals
        });
        Ok(Self { model, signals: samples.into_iter().map(|samples| first.with_samples(samples)).collect() })
    }
}

impl Subtraction for Signals {
    fn faults(&self) -> &[(usize, Fault)] {
        &self.model.faults
    }

    fn removed(&self, entries: &[Entry]) -> Removed {
        let Sources { channels, changed, sources, .. } = &self.model;
        let goes = |kind: Kind| entries.iter().any(|entry| entry.kind() == kind && entry.removes_anything());
        let chosen: Vec<usize> = (0..sources.len()).filter(|&k| goes(sources[k].kind)).collect();
        if chosen.is_empty() {
            return Vec::new();
        }
        let patterns = DMatrix::from_fn(changed.len(), chosen.len(), |row, k| sources[chosen[k]].pattern[changed[row]]);
        let mixture = Mixture::new(chosen.iter().map(|&k| self.signals[k].clone()).collect(), patterns);
        changed.iter().map(|&place| channels[place]).zip(mixture.into_samples()).collect()
    }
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
