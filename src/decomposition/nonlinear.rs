//! What a nonlinear fit adds to a decomposition: training it, and its way from channels to components.

#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Reduction;
use crate::dsp::Mixture;
use crate::error::ensure;
use crate::recording::{Channel, bridge, computed, read_block};
use crate::rows::{Rows, blocks, total};
use crate::sampling::{Selection, training};
use crate::separation::{
    Convergence, Curve, History, NetworkSettings, Networks, Sensor, Solver, Subspace, Unmixing, learn_curves,
    linear_starts, separate, training_points,
};
use crate::{Progress, Recording, Result};

/// The curves' cost per epoch grows with the square of this.
const MAX_SENSORS: usize = 160;
/// There is a warning if the samples as recorded have this many times the variance of the high-passed copy.
const MUCH_DRIFT: f64 = 2.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Nonlinear {
    /// The decomposition's matrices are only the best linear approximation of these.
    Networks(Arc<Networks>),
    /// One for each fitted channel. The decomposition's matrices apply to the corrected channels.
    Corrections(Arc<[Correction]>),
}

/// A channel is corrected by taking out its mean, passing it through the curve, and taking out `mean`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Correction {
    pub curve: Curve,
    pub mean: f64,
}

impl Nonlinear {
    pub fn fit(
        reduction: &Reduction,
        count: usize,
        solver: &Solver,
        (notes, history): (&mut Vec<String>, &mut History),
        progress: &Progress,
    ) -> Result<(Self, Unmixing, Convergence)> {
        check_size(reduction, count, solver, notes)?;
        let points = points(reduction, progress)?;
        let subspace = &reduction.subspace;
        let power = |(row, scale): (&[f64], &f64)| nalgebra::DVectorView::from(row).variance() * scale * scale;
        if points.iter().zip(&subspace.scales).map(power).sum::<f64>() > MUCH_DRIFT * subspace.total_variance() {
            notes.push(format!(
                "{} learns from the samples as they are, and most of their variance is drift that the fit's high-pass \
                 hides. Unless the drift is what saturates the sensors, add a high-pass filter as a step.",
                solver.method.label()
            ));
        }
        let starts = linear_starts(&reduction.training, subspace, count, solver, progress)?;
        if solver.method.uses_networks() {
            let (networks, unmixing, convergence) =
                Networks::train(&points, subspace, starts, solver, history, progress)?;
            return Ok((Self::Networks(networks.into()), unmixing, convergence));
        }

        let (curves, convergence) = learn_curves(&points, &starts, solver.max_iterations, history, progress)?;
        let correction = |(curve, row): (Curve, &[f64])| Correction {
            mean: row.iter().map(|&x| curve.at(x)).sum::<f64>() / row.len() as f64,
            curve,
        };
        let model = Self::Corrections(curves.into_iter().zip(points.iter()).map(correction).collect());
        let corrected = model.inputs(&reduction.recording, &reduction.selection);
        let sampled = training::sample(&reduction.usable, corrected.len());
        let training = training::prepare(&corrected, &sampled, reduction.highpass_hz, progress)?;
        let sensors: Vec<_> =
            subspace.scales.iter().map(|&factor| Sensor { group: 0, factor, storage_noise: 0.0 }).collect();
        let subspace = Subspace::find(&training, &sensors, progress)?;
        ensure!(
            subspace.rank >= count,
            "the corrected channels have rank {}; ask for no more components",
            subspace.rank
        );
        let (unmixing, linear) = separate(&training, &subspace, count, solver, progress)?;
        Ok((model, unmixing, Convergence { converged: convergence.converged && linear.converged, ..convergence }))
    }

    /// Whether a model that was read from a file is whole, for this many channels and components.
    pub fn is_valid_for(&self, channels: usize, count: usize) -> bool {
        match self {
            Self::Networks(networks) => networks.is_valid_for(channels, count),
            Self::Corrections(all) => all.len() == channels && all.iter().all(|one| one.curve.is_whole()),
        }
    }

    /// What the networks take in, or the corrected channels. Both are centred, with missing samples bridged.
    pub fn inputs(&self, recording: &Recording, selection: &Selection) -> Vec<Channel> {
        let channels = recording.pick(&selection.fitted);
        let like = channels[0].clone();
        let samples = match self {
            Self::Networks(networks) => {
                Mixture::new(channels, networks.filters()).centred(&selection.summaries).into_samples()
            }
            Self::Corrections(corrections) => {
                let corrections = corrections.clone();
                let summaries = selection.summaries.clone();
                computed(channels.len(), like.len(), move |rows, range| {
                    let wanted: Vec<Channel> = rows.iter().map(|&row| channels[row].clone()).collect();
                    let mut block = read_block(&wanted, range.clone());
                    for (values, &row) in block.iter_mut().zip(rows) {
                        let Correction { curve, mean } = &corrections[row];
                        let summary = &summaries[row];
                        bridge(&summary.missing, range.start, values);
                        values.iter_mut().for_each(|x| *x = curve.at(*x - summary.mean) - mean);
                    }
                    block
                })
            }
        };
        samples.into_iter().map(|samples| like.with_samples(samples)).collect()
    }
}

fn check_size(reduction: &Reduction, count: usize, solver: &Solver, notes: &mut Vec<String>) -> Result<()> {
    let label = solver.method.label();
    let sensors = reduction.selection.fitted.len();
    if !solver.method.uses_networks() {
        ensure!(sensors <= MAX_SENSORS, "{label} corrects at most {MAX_SENSORS} channels, not {sensors}; fit fewer");
        return Ok(());
    }
    let most = Networks::MAX_COMPONENTS;
    let advised = Networks::ADVISED_COMPONENTS;
    let units = NetworkSettings::MAX_UNITS;
    ensure!(count <= most, "{label} separates at most {most} components, not {count}, and works best up to {advised}");
    for hidden in [solver.networks.misep_units, solver.networks.nlfa_units] {
        ensure!((1..=units).contains(&hidden), "a network has 1 to {units} hidden units, not {hidden}");
    }
    if count > advised {
        notes.push(format!(
            "With {count} components {label} is slow and adds little to a linear method. It works best up to {advised}."
        ));
    }
    Ok(())
}

/// Usable samples of the fitted channels, unfiltered and without the channels' means.
fn points(reduction: &Reduction, progress: &Progress) -> Result<Rows<f64>> {
    const BLOCK: usize = 256;
    let channels = reduction.recording.pick(&reduction.selection.fitted);
    let summaries = &reduction.selection.summaries;
    let places = training_points(total(&reduction.usable));
    let mut points = Rows::zeros(channels.len(), places.len());
    let mut next = 0;
    let mut passed = 0;
    let pieces: Vec<Range<usize>> =
        reduction.usable.iter().flat_map(|segment| blocks(segment.clone(), BLOCK)).collect();
    for piece in pieces {
        progress.check()?;
        let end = places.partition_point(|&place| place < passed + piece.len());
        if end > next {
            for ((to, from), summary) in
                points.iter_mut().zip(read_block(&channels, piece.clone()).iter()).zip(summaries)
            {
                (next..end).for_each(|k| to[k] = from[places[k] - passed] - summary.mean);
            }
        }
        next = end;
        passed += piece.len();
    }
    Ok(points)
}
