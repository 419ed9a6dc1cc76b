//! Estimating a channel's missing or railed samples from the other channels, before they enter the components.
//!
//! With only a straight line there, a component would miss that channel's part and take in the brain's. Subtracting
//! it would then spoil every other channel.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::recording::{Channel, MissingRun, Summary, bridge, computed_together, read_block};
use crate::rows::Rows;
use crate::separation::Unmixing;

/// The least share of a channel's variance that is taken to be its own noise.
const MIN_NOISE: f64 = 1e-4;
/// A channel that lacks more of a run than this does not help to estimate it.
const MAX_LACKING: f64 = 0.1;

struct Estimator {
    channels: Vec<Channel>,
    runs: Vec<Vec<MissingRun>>,
    /// The inverse of the channels' correlations, as the components give them.
    precision: DMatrix<f64>,
    spreads: DVector<f64>,
}

/// The channels without a gap, and their summaries as they are then.
pub fn estimated(
    channels: &[Channel],
    summaries: &[Summary],
    unmixing: &Unmixing,
) -> Option<(Vec<Channel>, Vec<Summary>)> {
    summaries.iter().find(|summary| !summary.unusable.is_empty())?;
    let count = channels.len();
    let spreads = DVector::from_iterator(count, unmixing.patterns.row_iter().map(|row| row.norm().max(1e-300)));
    let patterns = unmixing.patterns.map_with_location(|row, _, weight| weight / spreads[row]);
    let noise = (1.0 - unmixing.shares.iter().sum::<f64>()).max(MIN_NOISE);
    let precision = (&patterns * patterns.transpose() + DMatrix::identity(count, count) * noise).cholesky()?.inverse();
    let runs = summaries.iter().map(|summary| summary.unusable.clone()).collect();
    let estimator = Estimator { channels: channels.to_vec(), runs, precision, spreads };
    let samples = computed_together(count, channels[0].len(), move |range| estimator.read(range));
    let whole = summaries.iter().map(|summary| Summary { unusable: Vec::new(), ..summary.clone() });
    Some((channels.iter().zip(samples).map(|(own, samples)| own.with_samples(samples)).collect(), whole.collect()))
}

impl Estimator {
    /// Each run's line gets what the others do beyond their own lines. So offsets and drift do not count.
    fn read(&self, range: Range<usize>) -> Rows<f64> {
        let bridged = self.bridged(range.clone());
        let mut out = bridged.view().map(|value| value);
        let at = |index: usize| -> Vec<f64> {
            let alone = (!range.contains(&index)).then(|| self.bridged(index..index + 1));
            let (block, t) = alone.as_ref().map_or_else(|| (&bridged, index - range.start), |block| (block, 0));
            block.iter().map(|values| values[t]).collect()
        };
        for row in 0..self.channels.len() {
            for run in self.runs_in(row, &range) {
                let (before, after) =
                    (run.start.checked_sub(1), Some(run.end).filter(|&end| end < self.channels[0].len()));
                let Some((ends, weights)) = before.or(after).zip(after.or(before)).zip(self.weights(row, run)) else {
                    continue;
                };
                let (first, last) = (at(ends.0), at(ends.1));
                for index in run.start.max(range.start)..run.end.min(range.end) {
                    let (t, share) = (index - range.start, (index - run.start + 1) as f64 / (run.len() + 1) as f64);
                    let beyond = |k: usize| bridged.row(k)[t] - first[k] - share * (last[k] - first[k]);
                    out.row_mut(row)[t] += weights.iter().map(|&(k, weight)| weight * beyond(k)).sum::<f64>();
                }
            }
        }
        out
    }

    fn bridged(&self, range: Range<usize>) -> Rows<f64> {
        let mut block = read_block(&self.channels, range.clone());
        block.iter_mut().zip(&self.runs).for_each(|(values, runs)| bridge(runs, range.start, values));
        block
    }

    fn runs_in(&self, row: usize, range: &Range<usize>) -> impl Iterator<Item = &Range<usize>> {
        let (runs, end) = (&self.runs[row], range.end);
        let reaching = &runs[runs.partition_point(|run| run.range.end <= range.start)..];
        reaching.iter().map(|run| &run.range).take_while(move |run| run.start < end)
    }

    /// The regression of one channel on those that are present during its run, if any is.
    fn weights(&self, row: usize, run: &Range<usize>) -> Option<Vec<(usize, f64)>> {
        let is_absent = |&k: &usize| {
            let lacking: usize = self.runs_in(k, run).map(|own| own.end.min(run.end) - own.start.max(run.start)).sum();
            lacking as f64 > MAX_LACKING * run.len() as f64
        };
        let (absent, present): (Vec<usize>, Vec<usize>) = (0..self.channels.len()).partition(is_absent);
        present.first()?;
        let own = DVector::from_iterator(absent.len(), absent.iter().map(|&k| f64::from(k == row)));
        let columns = self.precision.select_columns(&absent);
        let weights = &columns * columns.select_rows(&absent).cholesky()?.solve(&own);
        Some(present.into_iter().map(|k| (k, -weights[k] * self.spreads[row] / self.spreads[k])).collect())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::output_of;
    use crate::{Decomposition, Demo, FitSettings, Progress, Recording, Rejection};

    #[test]
    fn removing_a_component_does_the_others_no_harm_while_one_channel_is_missing() {
        let whole = Demo::Eeg.simulate_for(30, 1).recording;
        let (gap, progress) = (2000..5000, Progress::default());
        let fit = |recording: &Recording| Decomposition::fit(recording, &FitSettings::default(), &progress).unwrap();
        let fitted = fit(&whole);
        let (lost, other) = (fitted.strongest_channels(0)[0], fitted.strongest_channels(0)[1]);
        let mut holed = whole.clone();
        let mut values = whole.channels[lost].values();
        values[gap.clone()].fill(f64::NAN);
        holed.channels[lost].samples = values.into();

        let cleaned = |recording: &Recording| {
            let decomposition = crate::decomposition::FittedModel::of(&fitted).apply(recording, &progress).unwrap();
            output_of(&decomposition, &Rejection::of([1])).after.channels[other].values()
        };
        let best = cleaned(&whole);
        let error = |values: Vec<f64>| gap.clone().map(|t| (values[t] - best[t]).powi(2)).sum::<f64>().sqrt();
        let [untouched, estimated] = [whole.channels[other].values(), cleaned(&holed)].map(error);
        assert!(estimated < 0.2 * untouched, "{estimated} of {untouched}");
    }
}
