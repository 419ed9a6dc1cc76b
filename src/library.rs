//! What a program can ask of a decomposition or a recording. Like the other front ends, it asks the pipeline.

use std::sync::Arc;

use crate::cleaning::{ArtifactGroup, Cleaner, Cleaning, Decision, Example, Strength, suggested_components};
use crate::emd::{ChannelImfs, EmdInput, Settings};
use crate::labels::ComponentLabel;
use crate::pipeline::stages::{CLEANED, HARM, LABELS, QUALITY};
use crate::pipeline::{Analysis, Loaded, Pipeline, Plan};
use crate::quality::{Figure, Limits, Verdict};
use crate::{Decomposition, Progress, Recording, Rejection, Result};

/// One measure of how a cleaning went.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct QualityFigure {
    /// Its key in `demix report --json`, such as `alpha_kept`.
    pub key: &'static str,
    /// What was measured.
    pub value: f64,
    /// Such as `%` or `dB`; empty for a correlation.
    pub unit: &'static str,
    /// How sure the value is, where that can be told.
    pub standard_error: Option<f64>,
    /// How it stands to the limit that Demix starts with.
    pub verdict: Verdict,
}

impl Decomposition {
    /// What each component probably is, in order.
    ///
    /// ```
    /// # use demix::{Decomposition, Demo, FitSettings, Label, Progress};
    /// # let progress = Progress::default();
    /// let fit = Decomposition::fit(&Demo::Eeg.simulate(1).recording, &FitSettings::default(), &progress)?;
    /// let labels = fit.labels(&progress)?;
    /// assert_eq!(labels[0].label, Label::Eye, "{}", labels[0].reason);
    /// # Ok::<(), demix::Error>(())
    /// ```
    pub fn labels(&self, progress: &Progress) -> Result<Vec<ComponentLabel>> {
        Ok(Pipeline::of_decomposition(self)?.get(&LABELS, progress)?.to_vec())
    }

    /// The components that look like artifacts. Review them if you can: subtracting one whole also removes the
    /// signal in it, which [`Recording::remove_artifacts`] avoids.
    pub fn suggest(&self, progress: &Progress) -> Result<Rejection> {
        Ok(suggested_components(self, &self.labels(progress)?))
    }

    /// The recording without what is rejected. Its samples are computed as they are read.
    ///
    /// Channels that were not fitted are untouched, and so are all if nothing is rejected.
    pub fn clean(&self, rejection: &Rejection) -> Result<Recording> {
        Ok(self.rejecting(rejection)?.output(&Progress::default())?.after)
    }

    /// The figures by which the Quality view judges this rejection.
    ///
    /// ```
    /// # use demix::{Decomposition, Demo, FitSettings, Progress, Rejection};
    /// # let progress = Progress::default();
    /// let fit = Decomposition::fit(&Demo::Eeg.simulate(1).recording, &FitSettings::default(), &progress)?;
    /// let figures = fit.quality(&Rejection::of([1]), &progress)?;
    /// let blinks = figures.iter().find(|figure| figure.key == "blink_left").expect("the demo blinks");
    /// assert!(blinks.value < 15.0);
    /// # Ok::<(), demix::Error>(())
    /// ```
    pub fn quality(&self, rejection: &Rejection, progress: &Progress) -> Result<Vec<QualityFigure>> {
        let quality = self.rejecting(rejection)?.get(&QUALITY, progress)?;
        let public = |figure: &Figure| QualityFigure {
            key: figure.measure.key(),
            value: figure.value,
            unit: figure.measure.unit().trim(),
            standard_error: figure.standard_error,
            verdict: figure.verdict(&Limits::default()),
        };
        Ok(quality.figures.iter().map(public).collect())
    }

    fn rejecting(&self, rejection: &Rejection) -> Result<Pipeline> {
        let mut pipeline = Pipeline::of_decomposition(self)?;
        pipeline.choices.analysis.rejection = rejection.clone();
        Ok(pipeline)
    }
}

/// A recording without its artifacts.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Cleaned {
    /// Its samples are computed as they are read.
    pub recording: Recording,
    /// What was left in, what a cleaner skipped, and any sign of harm, in plain words.
    pub warnings: Vec<String>,
}

/// What [`Recording::find_artifacts`] looks for, and where it may act.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CleanSettings {
    /// If there are none, all that suit the recording.
    pub cleaners: Vec<Cleaner>,
    /// Spans of seconds that no cleaner may change.
    pub protected_s: Vec<[f64; 2]>,
    /// Each gives a group of the events that are like it.
    pub examples: Vec<Example>,
    /// How hard an EEG or MEG is cleaned.
    pub strength: Strength,
    /// Spans of seconds that have a strength of their own.
    pub span_strengths: Vec<([f64; 2], Strength)>,
}

/// The groups of events that were found in a recording. Demix proposes, and the caller has the last word.
pub struct Artifacts {
    pipeline: Pipeline,
    /// As proposed. The numbers are those of its list.
    found: Arc<Cleaning>,
}

impl Artifacts {
    /// With what is decided so far. A component that is kept leaves this list, but no number changes.
    pub fn groups(&self, progress: &Progress) -> Result<Vec<ArtifactGroup>> {
        let cleaning = self.pipeline.get(&CLEANED, progress)?;
        let mut groups = cleaning.groups();
        for (group, entry) in groups.iter_mut().zip(&cleaning.entries) {
            group.id = 1 + self.found.entries.iter().take_while(|own| own.group.key != entry.group.key).count();
        }
        Ok(groups)
    }

    /// For all events of the group with this [`ArtifactGroup::id`].
    pub fn decide(&mut self, id: usize, decision: Decision) -> Result<()> {
        self.decide_numbered(id, None, decision)
    }

    /// For one of them, counted from 1.
    pub fn decide_event(&mut self, id: usize, event: usize, decision: Decision) -> Result<()> {
        self.decide_numbered(id, Some(event), decision)
    }

    fn decide_numbered(&mut self, id: usize, event: Option<usize>, decision: Decision) -> Result<()> {
        let (entry, event) = self.found.numbered(id, event)?;
        self.pipeline.choices.decide(&entry.group, event, decision);
        Ok(())
    }

    /// The recording without what is to go. Nothing is found anew.
    pub fn clean(&self, progress: &Progress) -> Result<Cleaned> {
        let output = self.pipeline.output(progress)?;
        let mut warnings = output.cleaning.notes();
        warnings.extend(self.pipeline.get(&HARM, progress)?.warnings(&Limits::default()));
        Ok(Cleaned { recording: output.after, warnings })
    }
}

impl Recording {
    /// Finds the artifacts, and removes nothing yet.
    ///
    /// ```
    /// # use demix::{ArtifactKind, CleanSettings, Decision, Demo, Progress};
    /// # let progress = Progress::default();
    /// let mut settings = CleanSettings::default();
    /// settings.protected_s.push([10.0, 12.0]);
    /// let mut artifacts = Demo::Eeg.simulate(1).recording.find_artifacts(&settings, &progress)?;
    /// for group in artifacts.groups(&progress)?.iter().filter(|group| group.kind == ArtifactKind::MuscleBurst) {
    ///     artifacts.decide(group.id, Decision::Keep)?;
    /// }
    /// let cleaned = artifacts.clean(&progress)?.recording;
    /// # assert!(!cleaned.channels().is_empty());
    /// # Ok::<(), demix::Error>(())
    /// ```
    pub fn find_artifacts(&self, settings: &CleanSettings, progress: &Progress) -> Result<Artifacts> {
        let mut analysis = Analysis { protected_s: settings.protected_s.clone(), ..Analysis::default() };
        analysis.examples = settings.examples.clone();
        analysis.strength.throughout = settings.strength;
        settings.span_strengths.iter().for_each(|&(span_s, strength)| analysis.strength.set(span_s, strength));
        let mut pipeline = Pipeline::new(Loaded::in_memory(self.clone()), analysis);
        Plan { cleaners: settings.cleaners.clone(), ..Plan::auto() }.apply(&mut pipeline, progress)?;
        Ok(Artifacts { found: pipeline.get(&CLEANED, progress)?, pipeline })
    }

    /// Removes each artifact in the way that harms least, as `demix clean --reject auto` does.
    ///
    /// ```
    /// # use demix::{Demo, Progress};
    /// let cleaned = Demo::Eeg.simulate(1).recording.remove_artifacts(&Progress::default())?;
    /// assert!(cleaned.recording.channels()[0].values().iter().all(|microvolts| microvolts.abs() < 100.0));
    /// # Ok::<(), demix::Error>(())
    /// ```
    pub fn remove_artifacts(&self, progress: &Progress) -> Result<Cleaned> {
        self.find_artifacts(&CleanSettings::default(), progress)?.clean(progress)
    }

    /// The intrinsic mode functions (IMFs) of one channel by EMD, fastest first, and then the residue.
    ///
    /// They are the channels of the result, and add up to the channel.
    ///
    /// ```
    /// # use demix::{Demo, Progress};
    /// let recording = Demo::Eeg.simulate(1).recording;
    /// let imfs = recording.imfs("Cz", &Progress::default())?;
    /// assert_eq!(imfs.channels().last().map(|channel| channel.name()), Some("residue"));
    /// # Ok::<(), demix::Error>(())
    /// ```
    pub fn imfs(&self, channel: &str, progress: &Progress) -> Result<Self> {
        let input = EmdInput::of(self, self.find_channel(channel)?, None)?;
        Ok(ChannelImfs::of(&input, &Settings::default(), progress)?.recording)
    }
}
