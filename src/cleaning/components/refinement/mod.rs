//! Estimating rejected components again with the heartbeat's help.

mod split;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use crate::cleaning::Rejection;
use crate::cleaning::findings::{damaged, suits};
use crate::decomposition::{Decomposition, Part};
use crate::detect::Signals;
use crate::dsp::{Base, Mixture};
use crate::linalg::to_rows;
use crate::recording::Channel;
use crate::sampling::training;
use crate::sampling::training::sample_in_pieces;
use crate::{Progress, Result};
use split::refine;

/// A long recording is represented by pieces in which a heart has time to fall out of step with a cooler.
const PIECE_S: f64 = 60.0;
const MAX_SAMPLES: usize = 240_000;
/// In standard deviations. A larger level of a noise source is taken for the channels' own offsets.
const MAX_OWN_LEVEL: f64 = 0.5;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Refinement {
    /// The rows of the matrix that turns the components into refined ones.
    change: Vec<Vec<f64>>,
    /// Of the rejected components, where those could be told.
    levels: Vec<f64>,
}

/// Whether [`Rejection::refine`] means anything for it.
pub fn can_refine(decomposition: &Decomposition) -> bool {
    decomposition.modality.is_cardiac() && decomposition.is_linear()
}

fn rejected(rejection: &Rejection) -> Vec<usize> {
    rejection.components.iter().map(|number| number - 1).collect()
}

impl Refinement {
    /// `None` if the kept components show too few heartbeats.
    pub fn find(plain: &Decomposition, rejection: &Rejection, progress: &Progress) -> Result<Option<Self>> {
        progress.begin("Refining")?;
        let components = &plain.components.channels;
        let rejected = rejected(rejection);
        let rate_hz = components[0].rate_hz;
        if rejected.len() == components.len() {
            return Ok(None);
        }
        let pieces = sample_in_pieces(&plain.usable, (PIECE_S * rate_hz) as usize, MAX_SAMPLES);
        let sample = training::prepare(components, &pieces, plain.highpass_hz, progress)?;
        let signals = Signals { data: &sample.data, segments: &sample.segments, rate_hz };
        let sizes: Vec<f64> = plain.variance_shares().iter().map(|share| share.sqrt()).collect();
        let change = refine(signals, (!rejection.refines_ungrouped).then_some(&sizes), &rejected, progress)?;
        let Some(change) = change.filter(|change| change.clone().try_inverse().is_some()) else { return Ok(None) };

        // A ringing frame's field does not average to zero. Left in the channels' means, that level is the
        // largest error that remains.
        let means = plain.selection.summaries.iter().map(|summary| summary.mean);
        let means = DVector::from_iterator(plain.scales.len(), means);
        let levels = (&change * &plain.unmixing.filters).select_rows(&rejected) * means;
        let levels = if levels.amax() <= MAX_OWN_LEVEL { levels.data.into() } else { vec![0.0; rejected.len()] };
        Ok(Some(Self { change: to_rows(&change), levels }))
    }

    /// The refined decomposition. Among the `parts`, its signals take the place of those that are rejected whole.
    pub fn apply(&self, plain: Decomposition, rejection: &Rejection, parts: &mut [Part]) -> Result<Decomposition> {
        let (count, rejected) = (plain.count(), rejected(rejection));
        let is_square = self.change.len() == count && self.change.iter().all(|row| row.len() == count);
        suits(is_square && self.levels.len() == rejected.len())?;
        let change = DMatrix::from_fn(count, count, |row, column| self.change[row][column]);
        let components = plain.components.channels.clone();
        let combined = |weights: DMatrix<f64>, offsets: Vec<f64>| -> Vec<Channel> {
            let base = Base { channels: components[..offsets.len()].to_vec(), factor: 0.0, offsets };
            let samples = Mixture::new(components.clone(), weights).added_to(base).into_samples();
            components.iter().zip(samples).map(|(signal, samples)| signal.with_samples(samples)).collect()
        };
        for (index, signal) in rejected.iter().zip(combined(change.select_rows(&rejected), self.levels.clone())) {
            if let Some(part) = parts.iter_mut().find(|part| part.index == *index) {
                part.signal = signal;
            }
        }
        let mut refined = plain;
        refined.unmixing.filters = &change * &refined.unmixing.filters;
        refined.unmixing.patterns = &refined.unmixing.patterns * change.clone().try_inverse().ok_or_else(damaged)?;
        refined.components.channels = combined(change, vec![0.0; count]);
        Ok(refined)
    }
}
