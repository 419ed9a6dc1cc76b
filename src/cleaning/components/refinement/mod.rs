//! The cleaner that estimates rejected components again with the heartbeat's help, and then takes them out.

mod split;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::{components_of, parts, removal};
use crate::cleaning::{Cleaner, Input, Rejection, Removal};
use crate::decomposition::Decomposition;
use crate::detect::Signals;
use crate::dsp::{Base, Mixture};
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

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Refinement(pub Rejection);

struct Refined {
    decomposition: Decomposition,
    /// The rejected components, with their own levels where those could be told.
    noise: Vec<Channel>,
}

/// Whether [`Rejection::refine`] means anything for it.
pub fn can_refine(decomposition: &Decomposition) -> bool {
    decomposition.modality.is_cardiac() && decomposition.is_linear()
}

impl Cleaner for Refinement {
    fn describe(&self) -> String {
        self.0.describe()
    }

    fn fit(&self, input: &Input, progress: &Progress) -> Result<Removal> {
        let Self(rejection) = self;
        let plain = components_of(input)?;
        let mut parts = parts(rejection, input, progress)?;
        if !can_refine(plain) {
            return Ok(removal(rejection, plain, parts));
        }
        let Some(Refined { decomposition, noise }) = refined(plain, rejection, progress)? else {
            let notes = vec!["Not refined: the kept components show too few heartbeats.".into()];
            return Ok(Removal { notes, ..removal(rejection, plain, parts) });
        };
        let whole = parts.parts.iter_mut().filter(|part| rejection.components.contains(&(part.index + 1)));
        whole.zip(noise).for_each(|(part, signal)| part.signal = signal);
        let mut removal = removal(rejection, &decomposition, parts);
        removal.sources.iter_mut().for_each(|source| source.is_refined = true);
        Ok(removal)
    }

    fn needs_components(&self) -> bool {
        true
    }
}

/// `None` if the kept components show too few heartbeats.
fn refined(plain: &Decomposition, rejection: &Rejection, progress: &Progress) -> Result<Option<Refined>> {
    progress.begin("Refining")?;
    let waveforms = &plain.components.channels;
    let rejected = rejection.components.iter().map(|number| number - 1);
    let rejected: Vec<usize> = rejected.collect();
    let rate_hz = waveforms[0].rate_hz;
    if rejected.len() == waveforms.len() {
        return Ok(None);
    }
    let pieces = sample_in_pieces(&plain.usable, (PIECE_S * rate_hz) as usize, MAX_SAMPLES);
    let sample = training::prepare(waveforms, &pieces, plain.highpass_hz, progress)?;
    let signals = Signals { data: &sample.data, segments: &sample.segments, rate_hz };
    let sizes: Vec<f64> = plain.variance_shares().iter().map(|share| share.sqrt()).collect();
    let change = refine(signals, (!rejection.refines_ungrouped).then_some(&sizes), &rejected, progress)?;
    let Some((back, change)) = change.and_then(|change| Some((change.clone().try_inverse()?, change))) else {
        return Ok(None);
    };

    let mut decomposition = plain.clone();
    decomposition.unmixing.filters = &change * &plain.unmixing.filters;
    decomposition.unmixing.patterns = &plain.unmixing.patterns * back;
    let combined = |weights: DMatrix<f64>, offsets: Vec<f64>| {
        let base = Base { channels: waveforms[..offsets.len()].to_vec(), factor: 0.0, offsets };
        let samples = Mixture::new(waveforms.clone(), weights).added_to(base).into_samples();
        waveforms.iter().zip(samples).map(|(signal, samples)| signal.with_samples(samples)).collect()
    };
    // A ringing frame's field does not average to zero. Left in the channels' means, that level is the
    // largest error that remains.
    let means =
        DVector::from_iterator(plain.scales.len(), plain.selection.summaries.iter().map(|summary| summary.mean));
    let levels = decomposition.unmixing.filters.select_rows(&rejected) * means;
    let levels = if levels.amax() <= MAX_OWN_LEVEL { levels.data.into() } else { vec![0.0; rejected.len()] };
    let noise = combined(change.select_rows(&rejected), levels);
    decomposition.components.channels = combined(change, vec![0.0; waveforms.len()]);
    Ok(Some(Refined { decomposition, noise }))
}
