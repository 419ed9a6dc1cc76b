//! Components that serve several recordings and programs: taking them in, writing them, and fitting runs together.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::stages::{CLEANED, FOUND, PREPROCESSED, REDUCTION, before_separation};
use super::{Choices, Loaded, Pipeline, SavedAnalysis, Source};
use crate::cleaning::Kind;
use crate::decomposition::{FittedModel, matching_channels};
use crate::error::ensure;
use crate::formats::{Format, Holds, mne_ica_bytes, open_on_demand, read_ica, save_bytes};
use crate::preprocessing::concatenate;
use crate::privacy::Anonymity;
use crate::recording::IcaWeights;
use crate::{Decomposition, Progress, Recording, Rejection, Result, Saved, words};

/// From a saved analysis, MNE's `-ica.fif` or an EEGLAB dataset.
pub fn read_weights(path: &Path, progress: &Progress) -> Result<IcaWeights> {
    if !SavedAnalysis::is_named(path) {
        return read_ica(path, progress);
    }
    let saved = SavedAnalysis::read(path, &progress.guard())?;
    let read = || -> Result<IcaWeights> {
        let weights = match saved.model() {
            Some(model) if model.has_labels() => model.weights()?,
            _ => {
                let mut pipeline = Pipeline::open(path, None, progress)?;
                FittedModel::of(&pipeline.ensure_components(progress)?.decomposition).weights()?
            }
        };
        Ok(IcaWeights { rejected: saved.analysis.rejection.components.iter().copied().collect(), ..weights })
    };
    read().map_err(|error| error.reading(path))
}

impl Pipeline {
    /// The choices with these components in the place of any others, and those rejected that they mark so.
    pub fn with_weights(&self, weights: &IcaWeights, progress: &Progress) -> Result<Choices> {
        let recording = &self.get(&PREPROCESSED, progress)?.recording;
        let indices = matching_channels(&weights.labels, recording)?;
        let mut pipeline = self.clone();
        let settings = &mut pipeline.choices.analysis.fit;
        settings.channels = Some(indices.iter().map(|&index| recording.channels[index].name.clone()).collect());
        settings.components = Some(weights.count());
        let decomposition = Decomposition::imported(weights, &*pipeline.get(&REDUCTION, progress)?)?;
        let fit = pipeline.keep_fit(decomposition, progress)?;
        pipeline.choices.set_fit(fit);
        let marked = weights.rejected.iter().copied().filter(|number| (1..=weights.count()).contains(number));
        pipeline.choices.analysis.rejection = Rejection::of(marked).with_options_of(&self.analysis().rejection);
        Ok(pipeline.choices)
    }

    /// The present components, with those marked that are rejected whole.
    pub fn weights(&self, progress: &Progress) -> Result<IcaWeights> {
        let weights = FittedModel::of(&self.fresh_components(progress)?.decomposition).weights()?;
        Ok(IcaWeights { rejected: self.analysis().rejection.components.iter().copied().collect(), ..weights })
    }

    /// Fits this recording together with other runs from its sitting, which get the same steps and bad channels.
    pub fn fit_with(&self, others: &[PathBuf], progress: &Progress) -> Result<IcaWeights> {
        let analysis = self.analysis().for_other_runs();
        let read = if let Source::File { read, .. } = &self.loaded.source { read.clone() } else { Default::default() };
        let mut runs = vec![(self.loaded.source.title(), self.input_of_fit(progress)?)];
        for path in others {
            let title = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let run = Self::new(Loaded::in_memory(open_on_demand(path, &read, progress)?), analysis.clone());
            runs.push((title.clone(), run.input_of_fit(progress).map_err(|error| error.in_step(&title))?));
        }
        let joined = concatenate(&runs)?;
        let decomposition = Decomposition::fit(&joined, &analysis.fit, progress)?;
        joined.verify()?;
        let weights = FittedModel::of(&decomposition).weights()?;
        let caveat = if decomposition.converged() { "" } else { ", which did not converge," };
        let made_by =
            format!("{}{caveat} on {} together", analysis.fit.method.label(), words::count(runs.len(), "run"));
        Ok(IcaWeights { made_by, ..weights })
    }

    fn input_of_fit(&self, progress: &Progress) -> Result<Recording> {
        Ok(self.with(before_separation(self.analysis())).get(&FOUND, progress)?.after.clone())
    }

    /// Writes MNE's `-ica.fif`, or an EEGLAB dataset of the recording before cleaning that holds the components.
    pub fn save_weights(&self, path: &Path, anonymity: Option<&Anonymity>, progress: &Progress) -> Result<Saved> {
        Holds::Weights.check_name(path)?;
        let mut weights = self.weights(progress)?;
        let mut recording = self.output(progress)?.before;
        let decomposition = &self.fresh_components(progress)?.decomposition;
        let fitted = &decomposition.selection.fitted;
        let mut warnings = Vec::new();
        if let Some(anonymity) = anonymity {
            (recording, warnings) = self.anonymiser(anonymity).recording(&recording);
            weights.labels = fitted.iter().map(|&index| recording.channels[index].name.clone()).collect();
        }
        let is_repeated = |label: &String| recording.channels.iter().filter(|own| own.name == *label).count() > 1;
        let repeated = words::list(weights.labels.iter().filter(|label| is_repeated(label)));
        ensure!(repeated.is_empty(), "components travel by the names of their channels, and these repeat: {repeated}");
        warnings.extend(self.unexpressed(progress)?);
        let channels = recording.pick(fitted);
        let in_si = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
            channels.iter().enumerate().map(|(place, channel)| value(place) * channel.si_factor()).collect()
        };
        let spreads = in_si(&|place| decomposition.scales[place].recip());
        let mut saved = if Format::of_path(path)? == Format::Eeglab {
            // EEGLAB rebuilds the channels from the kept components, and would lose all that the reduction left out.
            if weights.count() < fitted.len() {
                let count = weights.count();
                warnings
                    .push(format!("In the dataset, the components after {count} hold what the separation left out."));
                weights = weights.completed(&spreads);
            }
            recording.origin.ica = Some(Arc::new(weights));
            recording.save(path, progress)?
        } else {
            let means = in_si(&|place| decomposition.selection.summaries[place].mean);
            let bytes = mne_ica_bytes(&weights, &channels, recording.origin.fif.as_deref(), [&spreads, &means]);
            save_bytes(path, &progress.guard(), &bytes.map_err(|error| error.writing(path))?)?;
            Saved { files: vec![path.into()], warnings: Vec::new() }
        };
        saved.warnings.extend(warnings);
        Ok(saved)
    }

    /// What the cleaning does beyond subtracting whole components, which is all that those files can say.
    fn unexpressed(&self, progress: &Progress) -> Result<Option<String>> {
        let analysis = self.analysis();
        let rejection = &analysis.rejection;
        let partial = Rejection { components: Default::default(), ..rejection.clone() };
        let cleaning = self.get(&CLEANED, progress)?;
        let acted = analysis.cleaners.iter().filter(|&&cleaner| cleaning.removes_by(cleaner));
        let mut lost: Vec<String> = acted.map(|cleaner| cleaner.describe().into()).collect();
        lost.extend((!analysis.examples.is_empty()).then(|| "what is like an example".into()));
        let in_spans = cleaning.entries.iter().filter(|entry| entry.kind() == Kind::SpanComponents);
        lost.extend(in_spans.map(|entry| entry.group.name().into()));
        lost.extend(analysis.imfs.iter().map(|step| step.describe()));
        lost.extend((!partial.is_empty()).then(|| partial.describe()));
        lost.extend(rejection.asks_to_refine().then(|| "the refinement".into()));
        lost.extend((!analysis.protected_s.is_empty()).then(|| "the protected spans".into()));
        Ok((!lost.is_empty()).then(|| {
            format!(
                "The decomposition's file can mark only whole components, so applying it will not give this cleaning. \
                 It leaves out: {}.",
                lost.join("; ")
            )
        }))
    }
}
