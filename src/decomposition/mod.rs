//! A recording as components: the reduction by SVD, the separation, and the way back to the channels.

mod imported;
pub mod inspection;
mod missing;
mod model;
mod nonlinear;
mod projection;
mod reduction;
mod settings;
mod tables;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::time::Instant;

pub use imported::matching_channels;
pub use model::FittedModel;
use nonlinear::Nonlinear;
pub use projection::{Part, back_project};
pub use reduction::Reduction;
pub use settings::{DEFAULT_MAX_ITERATIONS, FitSettings};
pub use tables::Table;

use crate::dsp::{Layout, Mixture};
use crate::error::ensure;
use crate::linalg::to_rows;
use crate::recording::computed_together;
use crate::recording::{Channel, Origin, read_block};
use crate::sampling::Selection;
use crate::separation::{Convergence, History, Solver, Unmixing, separate};
use crate::{ChannelKind, Lags, Method, Modality, Progress, Recording, Result, words};

/// Below this many samples for each component, there is nothing to estimate.
const MIN_SAMPLES_PER_COMPONENT: usize = 5;
/// Below this many samples for each entry of the unmixing matrix, the estimate is unsteady.
const ADVISED_SAMPLES_PER_WEIGHT: usize = 10;

/// A recording, separated into components.
///
/// Components count from 1 and are ordered by the variance that they explain. The same recording and
/// settings give the same components on any number of threads.
#[derive(Debug, Clone)]
pub struct Decomposition {
    pub(crate) recording: Recording,
    pub(crate) modality: Modality,
    pub(crate) highpass_hz: f64,
    pub(crate) selection: Selection,
    pub(crate) usable: Vec<Range<usize>>,
    /// Puts the fitted channels on one scale, whatever their units.
    pub(crate) scales: Vec<f64>,
    pub(crate) solver: Solver,
    /// For components that were not fitted to this recording: where they come from. The solver then means nothing.
    pub(crate) made_by: Option<String>,
    pub(crate) unmixing: Unmixing,
    nonlinear: Option<Nonlinear>,
    /// Of a nonlinear fit's training. It is not saved.
    pub(crate) history: History,
    pub(crate) convergence: Convergence,
    pub(crate) seconds: f64,
    pub(crate) components: Recording,
    notes: Vec<String>,
    /// How many of the notes came from the reduction.
    inherited_notes: usize,
}

impl Decomposition {
    /// Reduces the recording by SVD and separates it.
    pub fn fit(recording: &Recording, settings: &FitSettings, progress: &Progress) -> Result<Self> {
        Self::from_reduction(&Reduction::run(recording, settings, progress)?, settings, progress)
    }

    pub(crate) fn from_reduction(reduction: &Reduction, settings: &FitSettings, progress: &Progress) -> Result<Self> {
        let started = Instant::now();
        let mut notes = reduction.notes.clone();
        let count = checked_count(reduction, settings, &mut notes)?;
        let solver = checked_solver(reduction, settings)?;
        let mut nonlinear = None;
        let mut history = History::new();
        let (unmixing, convergence) = if solver.method.is_linear() {
            separate(&reduction.training, &reduction.subspace, count, &solver, progress)?
        } else {
            let (model, unmixing, convergence) =
                Nonlinear::fit(reduction, count, &solver, (&mut notes, &mut history), progress)?;
            nonlinear = Some(model);
            (unmixing, convergence)
        };
        if !convergence.converged {
            notes.push(format!(
                "{} stopped after {} without converging, so some components may still be mixed. Try fewer components or another method.",
                solver.method.label(),
                words::count(convergence.iterations, solver.method.iteration_noun())
            ));
        }
        Ok(Self {
            components: time_courses(
                &reduction.recording,
                &reduction.selection,
                &unmixing,
                solver.method,
                nonlinear.as_ref(),
            ),
            recording: reduction.recording.clone(),
            modality: reduction.modality,
            highpass_hz: reduction.highpass_hz,
            selection: reduction.selection.clone(),
            usable: reduction.usable.clone(),
            scales: reduction.subspace.scales.clone(),
            solver,
            made_by: None,
            unmixing,
            nonlinear,
            history,
            convergence,
            seconds: started.elapsed().as_secs_f64(),
            notes,
            inherited_notes: reduction.notes.len(),
        })
    }

    /// The components' time courses, as the channels of a recording.
    pub fn components(&self) -> &Recording {
        &self.components
    }

    /// The indices of the recording's channels that were fitted. The matrices have them in this order.
    pub fn fitted_channels(&self) -> &[usize] {
        &self.selection.fitted
    }

    /// The unmixing matrix, row by row: one row for each component, one column for each fitted channel.
    ///
    /// It applies to the channels less their means, in their own units. A nonlinear method has none.
    ///
    /// ```
    /// # use demix::{Decomposition, Demo, FitSettings, Progress};
    /// # let recording = Demo::Eeg.simulate(1).recording;
    /// let fit = Decomposition::fit(&recording, &FitSettings::default(), &Progress::default())?;
    /// let unmixing = fit.unmixing_matrix().expect("SOBI is linear");
    /// let mixing = fit.mixing_matrix().expect("SOBI is linear");
    /// let product: f64 = unmixing[0].iter().zip(&mixing).map(|(weight, row)| weight * row[0]).sum();
    /// assert!((product - 1.0).abs() < 1e-6);
    /// # Ok::<(), demix::Error>(())
    /// ```
    pub fn unmixing_matrix(&self) -> Option<Vec<Vec<f64>>> {
        self.is_linear().then(|| to_rows(&self.unmixing.filters))
    }

    /// The mixing matrix, row by row: one row for each fitted channel. Each column is a component's topomap.
    pub fn mixing_matrix(&self) -> Option<Vec<Vec<f64>>> {
        self.is_linear().then(|| to_rows(&self.unmixing.patterns))
    }

    /// The explained variance: each component's share of the fitted channels' variance, from 0 to 1.
    pub fn variance_shares(&self) -> &[f64] {
        &self.unmixing.shares
    }

    /// Whether the method met its tolerance.
    pub fn converged(&self) -> bool {
        self.convergence.converged
    }

    /// What the fit left out, and what to be wary of, in plain words.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn own_notes(&self) -> &[String] {
        &self.notes[self.inherited_notes..]
    }

    /// Whether components add up to the channels, so that a map says all that a component does to them.
    pub(crate) fn is_linear(&self) -> bool {
        self.nonlinear.is_none()
    }

    /// After a post-nonlinear fit: readings of fitted channel `place` across its range, each with its corrected value.
    pub(crate) fn sensor_curve(&self, place: usize) -> Option<Vec<[f64; 2]>> {
        const STEPS: u8 = 64;
        let Some(Nonlinear::Corrections(corrections)) = &self.nonlinear else { return None };
        let curve = &corrections[place].curve;
        let mean = self.selection.summaries[place].mean;
        let low = curve.knots[0];
        let high = curve.knots[curve.knots.len() - 1];
        let readings = (0..=STEPS).map(|step| low + (high - low) * f64::from(step) / f64::from(STEPS));
        Some(readings.map(|x| [x + mean, curve.at(x) + mean]).collect())
    }

    pub(crate) fn count(&self) -> usize {
        self.unmixing.shares.len()
    }

    pub(crate) fn validate_number(&self, number: usize) -> Result<()> {
        let count = self.count();
        ensure!((1..=count).contains(&number), NotFound: "there is no component {number}; they are numbered 1 to {count}");
        Ok(())
    }

    /// The same matrices on `recording`, which is this one's after some cleaning.
    pub(crate) fn applied_to(&self, recording: &Recording) -> Self {
        let components =
            time_courses(recording, &self.selection, &self.unmixing, self.solver.method, self.nonlinear.as_ref());
        Self { recording: recording.clone(), components, ..self.clone() }
    }

    /// Where the fitted channels lie on a topomap, if they have positions.
    pub(crate) fn layout(&self) -> Option<Layout> {
        Layout::of(&self.recording.pick(&self.selection.fitted), self.modality)
    }

    /// The component's weight in each fitted channel, all on one scale.
    pub(crate) fn topomap(&self, index: usize) -> Vec<f64> {
        self.unmixing.patterns.column(index).iter().zip(&self.scales).map(|(weight, scale)| weight * scale).collect()
    }

    /// The fitted channels, from where component `index` weighs most to where it weighs least.
    pub(crate) fn strongest_channels(&self, index: usize) -> Vec<usize> {
        let weight = |place: usize| (self.unmixing.patterns[(place, index)] * self.scales[place]).abs();
        let mut places: Vec<usize> = (0..self.scales.len()).collect();
        places.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
        places.into_iter().map(|place| self.selection.fitted[place]).collect()
    }

    /// Such as "SOBI converged in 14 sweeps (residual 4.1e-7), 0.2 s".
    pub(crate) fn describe(&self) -> String {
        if let Some(made_by) = &self.made_by {
            return format!("{} from {made_by}", words::count(self.count(), "component"));
        }
        let method = self.solver.method;
        let Convergence { converged, iterations, residual } = self.convergence;
        let verb = if converged { "converged" } else { "did not converge" };
        let steps = words::count(iterations, method.iteration_noun());
        let outcome = if method == Method::Pca {
            "is exact".into()
        } else {
            format!("{verb} in {steps} (residual {residual:.1e})")
        };
        let copy = self.filtered_copy().map(|copy| format!(", {copy}")).unwrap_or_default();
        format!("{} {outcome}, {} s{copy}", method.label(), words::significant(self.seconds.max(0.001), 2))
    }

    /// What the fit learned from, unless that is the recording as it is.
    pub(crate) fn filtered_copy(&self) -> Option<String> {
        let part = if self.is_linear() { "fitted" } else { "its linear stage fitted" };
        (self.made_by.is_none() && self.highpass_hz > 0.0)
            .then(|| format!("{part} on a copy high-passed at {} Hz", words::significant(self.highpass_hz, 3)))
    }
}

fn checked_count(reduction: &Reduction, settings: &FitSettings, notes: &mut Vec<String>) -> Result<usize> {
    let count = reduction.count(settings);
    let rank = reduction.subspace.rank;
    let samples = reduction.subspace.samples;
    ensure!(count > 0, "at least 1 component must be kept");
    ensure!(
        count <= rank,
        NotEnoughData: "{count} components were asked for, but the rank of the {} fitted channels is {rank}; ask for {rank} or fewer",
        reduction.selection.fitted.len()
    );
    ensure!(
        samples >= MIN_SAMPLES_PER_COMPONENT * count,
        NotEnoughData: "{samples} samples are too few for {count} components; use a longer recording or at most {} components",
        samples / MIN_SAMPLES_PER_COMPONENT
    );
    if samples < ADVISED_SAMPLES_PER_WEIGHT * count * count {
        notes.push(format!(
            "{samples} samples are few for {count} components, which may make them unreliable. {} samples would do, \
             or at most {}.",
            ADVISED_SAMPLES_PER_WEIGHT * count * count,
            words::count((samples / ADVISED_SAMPLES_PER_WEIGHT).isqrt(), "component")
        ));
    }
    Ok(count)
}

fn checked_solver(reduction: &Reduction, settings: &FitSettings) -> Result<Solver> {
    let longest = reduction.longest_segment();
    let lags = match (settings.method, &settings.lags) {
        (Method::Sobi, lags) => lags.clone().unwrap_or_else(|| reduction.default_lags()),
        (method, _) if !method.is_linear() => reduction.default_lags(),
        (Method::Amuse, Some(lags)) => Lags::single(lags.longest()),
        _ => Lags::single(1),
    };
    ensure!(
        2 * lags.longest() <= longest,
        NotEnoughData: "a lag of {} samples is too long for unbroken stretches of at most {longest} samples; use lags up to {}",
        lags.longest(),
        longest / 2
    );
    let FitSettings { method, contrast, deflation, seed, max_iterations, networks, .. } = *settings;
    Ok(Solver {
        method,
        lags,
        contrast,
        deflation,
        seed,
        networks,
        max_iterations: max_iterations.unwrap_or(DEFAULT_MAX_ITERATIONS),
    })
}

/// The filters were learned on the high-passed copy and are applied to the original. Taking each channel's
/// mean out first gives components of zero mean, so removing them leaves offsets as they were.
fn time_courses(
    recording: &Recording,
    selection: &Selection,
    unmixing: &Unmixing,
    method: Method,
    nonlinear: Option<&Nonlinear>,
) -> Recording {
    let inputs = recording.pick(&selection.fitted);
    let rate_hz = inputs[0].rate_hz;
    let courses = match nonlinear.map(|model| (model.clone(), model.inputs(recording, selection))) {
        None => {
            let estimated = missing::estimated(&inputs, &selection.summaries, unmixing);
            let estimated = estimated.filter(|_| !recording.follows_first_rules);
            let (inputs, summaries) = estimated.unwrap_or_else(|| (inputs, selection.summaries.clone()));
            Mixture::new(inputs, unmixing.filters.clone()).centred(&summaries).into_samples()
        }
        Some((Nonlinear::Corrections(_), corrected)) => {
            Mixture::new(corrected, unmixing.filters.clone()).into_samples()
        }
        Some((Nonlinear::Networks(networks), inputs)) => {
            computed_together(inputs.len(), inputs[0].len(), move |range| {
                networks.components(&read_block(&inputs, range))
            })
        }
    };
    let channels = courses.into_iter().enumerate().map(|(k, samples)| Channel {
        kind: ChannelKind::Unknown,
        ..Channel::new(method.component_name(k + 1), "", rate_hz, samples)
    });
    let origin = Origin { format: "components".into(), sound_bits: None, ..recording.origin.clone() };
    Recording { origin, notes: Vec::new(), ..recording.with_channels(channels.collect()) }
}
