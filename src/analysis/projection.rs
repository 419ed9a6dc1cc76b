//! From parts of components back to the channels.
//!
//! With f the way from the components s to the channels x, the result is x − (f(s) − f(s − part)). What f leaves
//! unexplained therefore stays, and where the part is zero nothing changes.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::Decomposition;
use super::decomposition::{Correction, Nonlinear, computed, computed_together};
use super::mixture::{Base, Mixture};
use crate::recording::{Channel, Samples, read_block};
use crate::rows::Rows;
use crate::separation::Networks;

/// What is taken out of one component: all of its time course, or only some spans or modes of it.
pub struct Part {
    pub index: usize,
    pub course: Channel,
}

/// Both have one entry for each fitted channel, and they add up to those channels.
pub struct Projection {
    pub after: Vec<Samples>,
    pub removed: Vec<Samples>,
}

/// Signals and their weights in each channel: the sum of `parts`, less the sum of `wholes`.
fn terms(patterns: &DMatrix<f64>, parts: &[Part], wholes: &[Channel]) -> (Vec<Channel>, DMatrix<f64>) {
    let parts = parts.iter().map(|part| (part.index, &part.course, 1.0));
    let terms: Vec<_> = parts.chain(wholes.iter().enumerate().map(|(index, whole)| (index, whole, -1.0))).collect();
    let weights = DMatrix::from_fn(patterns.nrows(), terms.len(), |i, k| terms[k].2 * patterns[(i, terms[k].0)]);
    (terms.iter().map(|term| term.1.clone()).collect(), weights)
}

/// What taking `parts` out of the components takes out of the networks' inputs.
fn through_networks(networks: &Arc<Networks>, inputs: &[Channel], parts: &[Part]) -> Vec<Part> {
    let (networks, like, inputs) = (networks.clone(), inputs[0].clone(), inputs.to_vec());
    let mut courses = vec![like.with_samples(Samples::Zeros(like.len())); inputs.len()];
    parts.iter().for_each(|part| courses[part.index] = part.course.clone());
    let changes = computed_together(inputs.len(), like.len(), move |range| {
        let with = read_block(&inputs, range.clone());
        let without = networks.without(&with, &read_block(&courses, range));
        Rows::from_fn(with.count(), with.len(), |k, t| with.row(k)[t] - without.row(k)[t])
    });
    changes.into_iter().enumerate().map(|(index, change)| Part { index, course: like.with_samples(change) }).collect()
}

impl Decomposition {
    pub(super) fn project(&self, parts: &[Part], drop_remainder: bool) -> Projection {
        let (patterns, components) = (&self.unmixing.patterns, &self.components.channels);
        let Some(model) = &self.nonlinear else { return self.subtract(patterns, parts, components, drop_remainder) };
        let inputs = model.inputs(&self.recording, &self.selection);
        match model {
            Nonlinear::Networks(networks) => self.subtract(
                &networks.patterns(),
                &through_networks(networks, &inputs, parts),
                &inputs,
                drop_remainder,
            ),
            Nonlinear::Corrections(corrections) => self.through_curves(corrections, inputs, parts, drop_remainder),
        }
    }

    /// `wholes` are the signals that `patterns` belong to, and that `parts` are parts of.
    fn subtract(
        &self,
        patterns: &DMatrix<f64>,
        parts: &[Part],
        wholes: &[Channel],
        drop_remainder: bool,
    ) -> Projection {
        let (courses, weights) = terms(patterns, parts, if drop_remainder { wholes } else { &[] });
        // With the remainder dropped, the result is built on the channels' means instead of on the channels.
        let side = |sign: f64, of_original: bool| {
            let means = self.selection.summaries.iter().map(|s| if drop_remainder { -sign * s.mean } else { 0.0 });
            let channels = self.recording.pick(&self.selection.fitted);
            Mixture::new(courses.clone(), sign * &weights)
                .added_to(Base { channels, factor: f64::from(of_original), offsets: means.collect() })
                .into_samples()
        };
        Projection { after: side(-1.0, !drop_remainder), removed: side(1.0, drop_remainder) }
    }

    /// Subtracts from the corrected channels, and then gives what the sensors would have read.
    fn through_curves(
        &self,
        corrections: &Arc<[Correction]>,
        corrected: Vec<Channel>,
        parts: &[Part],
        drop_remainder: bool,
    ) -> Projection {
        let wholes = if drop_remainder { &self.components.channels[..] } else { &[] };
        let (courses, weights) = terms(&self.unmixing.patterns, parts, wholes);
        let (count, like) = (corrected.len(), corrected[0].clone());
        let base = Base { channels: corrected.clone(), factor: f64::from(!drop_remainder), offsets: vec![0.0; count] };
        let left = Mixture::new(courses, -weights).added_to(base).into_samples();
        let left = left.into_iter().map(|samples| like.with_samples(samples)).collect();
        let versions = [self.recording.pick(&self.selection.fitted), corrected, left];
        // Both sides read the channel itself, so that a missing sample stays missing.
        let side = |factor: f64, sign: f64| {
            let (corrections, versions) = (corrections.clone(), versions.clone());
            computed(count, like.len(), move |rows, range| {
                let wanted = |all: &Vec<Channel>| rows.iter().map(|&row| all[row].clone()).collect::<Vec<_>>();
                let [recorded, with, without] = versions.each_ref().map(|all| read_block(&wanted(all), range.clone()));
                Rows::from_fn(rows.len(), range.len(), |k, t| {
                    let Correction { curve, mean } = &corrections[rows[k]];
                    let change = curve.inverse_at(with.row(k)[t] + mean) - curve.inverse_at(without.row(k)[t] + mean);
                    factor * recorded.row(k)[t] + sign * change
                })
            })
        };
        Projection { after: side(1.0, -1.0), removed: side(0.0, 1.0) }
    }
}
