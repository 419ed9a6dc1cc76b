//! A decomposition whose rejected components are refined against the heartbeat.

use nalgebra::{DMatrix, DVector};

use super::mixture::{Base, Mixture};
use super::training::{self, sample_in_pieces};
use super::{Decomposition, Rejection};
use crate::quality::{Signals, refine};
use crate::recording::Channel;
use crate::{Progress, Result};

/// A long recording is represented by pieces in which a heart has time to fall out of step with a cooler.
const PIECE_S: f64 = 60.0;
const MOST_SAMPLES: usize = 240_000;
/// In standard deviations. A larger level of a noise source is taken for the channels' own offsets.
const MOST_OWN_LEVEL: f64 = 0.5;

pub struct Refined {
    pub decomposition: Decomposition,
    /// The rejected components, with their own levels where those could be told.
    pub noise: Vec<Channel>,
}

impl Decomposition {
    /// Whether [`Rejection::refine`] means anything for it.
    pub(crate) fn can_refine(&self) -> bool {
        self.modality.is_cardiac() && self.is_linear()
    }

    /// `None` if the kept components show too few heartbeats.
    pub(super) fn refined(&self, rejection: &Rejection, progress: &Progress) -> Result<Option<Refined>> {
        progress.begin("Refining")?;
        let (courses, rejected) = (&self.components.channels, rejection.components.iter().map(|number| number - 1));
        let (rejected, rate_hz): (Vec<usize>, _) = (rejected.collect(), courses[0].rate_hz);
        if rejected.len() == courses.len() {
            return Ok(None);
        }
        let pieces = sample_in_pieces(&self.usable, (PIECE_S * rate_hz) as usize, MOST_SAMPLES);
        let sample = training::prepare(courses, &pieces, self.highpass_hz, progress)?;
        let change =
            refine(Signals { data: &sample.data, stretches: &sample.stretches, rate_hz }, &rejected, progress)?;
        let Some((back, change)) = change.and_then(|change| Some((change.clone().try_inverse()?, change))) else {
            return Ok(None);
        };

        let mut decomposition = self.clone();
        decomposition.unmixing.filters = &change * &self.unmixing.filters;
        decomposition.unmixing.patterns = &self.unmixing.patterns * back;
        let combined = |weights: DMatrix<f64>, offsets: Vec<f64>| {
            let base = Base { channels: courses[..offsets.len()].to_vec(), factor: 0.0, offsets };
            let samples = Mixture::new(courses.clone(), weights).added_to(base).into_samples();
            courses.iter().zip(samples).map(|(course, samples)| course.with_samples(samples)).collect()
        };
        // A ringing frame's field does not average to zero. Left in the channels' means, that level is the
        // largest error that remains.
        let means =
            DVector::from_iterator(self.scales.len(), self.selection.summaries.iter().map(|summary| summary.mean));
        let levels = decomposition.unmixing.filters.select_rows(&rejected) * means;
        let levels = if levels.amax() <= MOST_OWN_LEVEL { levels.data.into() } else { vec![0.0; rejected.len()] };
        let noise = combined(change.select_rows(&rejected), levels);
        decomposition.components.channels = combined(change, vec![0.0; courses.len()]);
        Ok(Some(Refined { decomposition, noise }))
    }
}
