//! What a program can ask of a decomposition or a recording. Like the other front ends, it asks the pipeline.

use crate::cleaning::Suggestion;
use crate::emd::{ChannelImfs, EmdInput, Settings};
use crate::labels::ComponentLabel;
use crate::pipeline::stages::{HARM, LABELS, QUALITY};
use crate::pipeline::{Analysis, Loaded, Pipeline};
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
        Ok(Suggestion::whole_components(self, &self.labels(progress)?))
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
    /// What was left in, where a cleaner stood back, and any sign of harm, in plain words.
    pub warnings: Vec<String>,
}

impl Recording {
    /// Removes each artifact in the way that harms least, as `demix clean --reject auto` does.
    ///
    /// ```
    /// # use demix::{Demo, Progress};
    /// let cleaned = Demo::Eeg.simulate(1).recording.remove_artifacts(&Progress::default())?;
    /// assert!(cleaned.recording.channels()[0].values().iter().all(|microvolts| microvolts.abs() < 100.0));
    /// # Ok::<(), demix::Error>(())
    /// ```
    pub fn remove_artifacts(&self, progress: &Progress) -> Result<Cleaned> {
        let mut pipeline = Pipeline::new(Loaded::in_memory(self.clone()), Analysis::default());
        pipeline.accept_suggestions(progress)?;
        let output = pipeline.output(progress)?;
        let mut warnings = output.cleaning.notes();
        warnings.extend(pipeline.get(&HARM, progress)?.warnings(&Limits::default()));
        Ok(Cleaned { recording: output.after, warnings })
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
