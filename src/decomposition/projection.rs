//! From parts of components back to the channels.
//!
//! With f the way from the components s to the channels x, the result is x − (f(s) − f(s − part)). What f leaves
//! unexplained therefore stays, and where the part is zero nothing changes.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::Decomposition;
use super::nonlinear::{Correction, Nonlinear};
use crate::dsp::{Base, Mixture};
use crate::recording::{Channel, Samples, computed, computed_together, read_block};
use crate::rows::Rows;
use crate::separation::Networks;

/// What is taken out of one component: all of its time course, or only some spans or modes of it.
pub struct Part {
    pub index: usize,
    pub signal: Channel,
}

/// Signals and their weights in each channel: the sum of `parts`, less the sum of `wholes`.
fn terms(patterns: &DMatrix<f64>, parts: &[Part], wholes: &[Channel]) -> (Vec<Channel>, DMatrix<f64>) {
    let parts = parts.iter().map(|part| (part.index, &part.signal, 1.0));
    let terms: Vec<_> = parts.chain(wholes.iter().enumerate().map(|(index, whole)| (index, whole, -1.0))).collect();
    let weights = DMatrix::from_fn(patterns.nrows(), terms.len(), |i, k| terms[k].2 * patterns[(i, terms[k].0)]);
    (terms.iter().map(|term| term.1.clone()).collect(), weights)
}

/// What taking `parts` out of the components takes out of the networks' inputs.
fn through_networks(networks: &Arc<Networks>, inputs: &[Channel], parts: &[Part]) -> Vec<Part> {
    let networks = networks.clone();
    let like = inputs[0].clone();
    let inputs = inputs.to_vec();
    let mut signals = vec![like.with_samples(Samples::Zeros(like.len())); inputs.len()];
    parts.iter().for_each(|part| signals[part.index] = part.signal.clone());
    let changes = computed_together(inputs.len(), like.len(), move |range| {
        let with = read_block(&inputs, range.clone());
        let without = networks.without(&with, &read_block(&signals, range));
        Rows::from_fn(with.count(), with.len(), |k, t| with.row(k)[t] - without.row(k)[t])
    });
    changes.into_iter().enumerate().map(|(index, change)| Part { index, signal: like.with_samples(change) }).collect()
}

/// What taking `parts` out of the components takes out of each fitted channel.
///
/// With `drop_remainder`, all that the components do not explain goes too, apart from the channels' means.
pub fn back_project(decomposition: &Decomposition, parts: &[Part], drop_remainder: bool) -> Vec<Samples> {
    let Decomposition { recording, selection, unmixing, components, nonlinear, .. } = decomposition;
    let Some(model) = nonlinear else {
        return weighted_sum(decomposition, &unmixing.patterns, parts, &components.channels, drop_remainder);
    };
    let inputs = model.inputs(recording, selection);
    match model {
        Nonlinear::Networks(networks) => {
            let parts = through_networks(networks, &inputs, parts);
            weighted_sum(decomposition, &networks.patterns(), &parts, &inputs, drop_remainder)
        }
        Nonlinear::Corrections(corrections) => {
            through_curves(decomposition, corrections, inputs, parts, drop_remainder)
        }
    }
}

/// `wholes` are the signals that `patterns` belong to, and that `parts` are parts of.
fn weighted_sum(
    decomposition: &Decomposition,
    patterns: &DMatrix<f64>,
    parts: &[Part],
    wholes: &[Channel],
    drop_remainder: bool,
) -> Vec<Samples> {
    let (signals, weights) = terms(patterns, parts, if drop_remainder { wholes } else { &[] });
    let mixture = Mixture::new(signals, weights);
    if !drop_remainder {
        return mixture.into_samples();
    }
    let channels = decomposition.recording.pick(&decomposition.selection.fitted);
    let offsets = decomposition.selection.summaries.iter().map(|summary| -summary.mean).collect();
    mixture.added_to(Base { channels, factor: 1.0, offsets }).into_samples()
}

/// Subtracts from the corrected channels, and gives by how much the sensors' readings would change.
fn through_curves(
    decomposition: &Decomposition,
    corrections: &Arc<[Correction]>,
    corrected: Vec<Channel>,
    parts: &[Part],
    drop_remainder: bool,
) -> Vec<Samples> {
    let wholes = if drop_remainder { &decomposition.components.channels[..] } else { &[] };
    let (signals, weights) = terms(&decomposition.unmixing.patterns, parts, wholes);
    let count = corrected.len();
    let like = corrected[0].clone();
    let base = Base { channels: corrected.clone(), factor: f64::from(!drop_remainder), offsets: vec![0.0; count] };
    let left = Mixture::new(signals, -weights).added_to(base).into_samples();
    let left: Vec<Channel> = left.into_iter().map(|samples| like.with_samples(samples)).collect();
    let corrections = corrections.clone();
    computed(count, like.len(), move |rows, range| {
        let wanted = |all: &[Channel]| rows.iter().map(|&row| all[row].clone()).collect::<Vec<_>>();
        let with = read_block(&wanted(&corrected), range.clone());
        let without = read_block(&wanted(&left), range.clone());
        Rows::from_fn(rows.len(), range.len(), |k, t| {
            let Correction { curve, mean } = &corrections[rows[k]];
            curve.inverse_at(with.row(k)[t] + mean) - curve.inverse_at(without.row(k)[t] + mean)
        })
    })
}
