//! A decomposition that was fitted elsewhere, applied to a recording by the names of its channels.

use nalgebra::DMatrix;

use super::{Decomposition, Reduction, time_courses};
use crate::error::ensure;
use crate::recording::IcaWeights;
use crate::separation::{Convergence, History, Solver, Unmixing};
use crate::{Error, Recording, Result, words};

/// The recording's channel for each label.
pub fn matching_channels(labels: &[String], recording: &Recording) -> Result<Vec<usize>> {
    let mut indices = Vec::new();
    let mut lacking = Vec::new();
    for label in labels {
        match recording.find_channel(label) {
            Err(Error::NotFound(_)) => lacking.push(label),
            found => indices.push(found?),
        }
    }
    ensure!(
        lacking.is_empty(),
        NotFound: "the recording lacks {} of the {} that the components are made of: {}",
        lacking.len(),
        words::count(labels.len(), "channel"),
        words::list(lacking)
    );
    let repeated = (0..indices.len()).filter(|&place| indices[..place].contains(&indices[place]));
    let repeated = recording.names(repeated.map(|place| indices[place]));
    ensure!(repeated.is_empty(), "several of the decomposition's channels have the name of {repeated}");
    Ok(indices)
}

impl Decomposition {
    /// Its components keep their order and sign. `reduction` is of the channels that the weights name.
    pub(crate) fn imported(weights: &IcaWeights, reduction: &Reduction) -> Result<Self> {
        let Reduction { recording, selection, subspace, .. } = reduction;
        let indices = matching_channels(&weights.labels, recording)?;
        let unusable = recording.names(indices.iter().copied().filter(|index| !selection.fitted.contains(index)));
        ensure!(
            unusable.is_empty(),
            "every component takes in {unusable}, which in this recording is marked bad, flat, full of gaps or at \
             another rate. Separate it afresh"
        );
        let factors: Vec<f64> = indices.iter().map(|&index| recording.channels[index].si_factor().recip()).collect();
        let own = weights.clone().rescaled(&factors);
        let mut order: Vec<usize> = (0..indices.len()).collect();
        order.sort_by_key(|&place| indices[place]);
        let mut filters = own.unmixing.select_columns(&order);
        let mut patterns = own.mixing.select_rows(&order);
        // Each gets unit variance, as Demix's own have.
        let scales = DMatrix::from_diagonal(&subspace.scales.clone().into());
        let colouring = subspace.colouring(order.len()).map_with_location(|row, _, x| x / subspace.scales[row]);
        let mut shares = Vec::new();
        for index in 0..weights.count() {
            let size = (filters.row(index) * &colouring).norm();
            ensure!(size.is_normal(), "component {} is silent in this recording", index + 1);
            filters.row_mut(index).unscale_mut(size);
            patterns.column_mut(index).scale_mut(size);
            shares.push((&scales * patterns.column(index)).norm_squared() / subspace.total_variance());
        }
        let unmixing = Unmixing { filters, patterns, shares };
        let is_left_out = |&index: &usize| {
            reduction.modality.is_about(recording.channels[index].kind) && !selection.fitted.contains(&index)
        };
        let left_out = recording.names((0..recording.channels.len()).filter(is_left_out));
        let notes =
            (!left_out.is_empty()).then(|| format!("Not part of the components, and so unchanged: {left_out}."));
        let defaults = super::FitSettings::default();
        Ok(Self {
            components: time_courses(recording, selection, &unmixing, defaults.method, None),
            recording: recording.clone(),
            modality: reduction.modality,
            highpass_hz: reduction.highpass_hz,
            selection: selection.clone(),
            usable: reduction.usable.clone(),
            scales: subspace.scales.clone(),
            solver: Solver {
                method: defaults.method,
                lags: reduction.default_lags(),
                contrast: defaults.contrast,
                deflation: false,
                seed: 0,
                max_iterations: 0,
                networks: defaults.networks,
            },
            made_by: Some(weights.made_by.clone()),
            unmixing,
            nonlinear: None,
            history: History::new(),
            convergence: Convergence { converged: true, iterations: 0, residual: 0.0 },
            seconds: 0.0,
            notes: Vec::from_iter(notes),
            inherited_notes: 0,
        })
    }
}
