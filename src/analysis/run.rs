//! An analysis carried out on one recording from start to end, as the command line and a batch do.

use std::path::Path;

use super::{Analysis, Cleaning, Decomposition, Loaded, ModeStore, Preprocessed, Quality, SavedAnalysis, Source};
use crate::error::ensure;
use crate::{Progress, Recording, Result};

pub struct Run {
    pub source: Source,
    pub loaded: Recording,
    pub analysis: Analysis,
    pub prepared: Preprocessed,
    pub decomposition: Option<Decomposition>,
}

impl Run {
    /// Up to the fit, which is left to the caller.
    pub fn prepare(Loaded { source, recording, .. }: Loaded, analysis: Analysis, progress: &Progress) -> Result<Self> {
        let prepared = analysis.prepare(&recording, progress)?;
        Ok(Self { source, loaded: recording, analysis, prepared, decomposition: None })
    }

    /// A saved analysis with its stored components. `located` is where its recording is now.
    pub fn restore(path: &Path, located: Option<&Path>, progress: &Progress) -> Result<Self> {
        let saved = SavedAnalysis::read(path)?;
        let loaded = saved.recording.load(path, located, progress)?;
        let Some(fitted) = saved.restore(&loaded, progress)? else {
            return Self::prepare(loaded, saved.analysis, progress);
        };
        ensure!(
            fitted.made_with.for_fit() == saved.analysis.for_fit(),
            "its settings were changed after its components were made; open it in the window and separate again"
        );
        Ok(Self {
            source: loaded.source,
            loaded: loaded.recording,
            analysis: saved.analysis,
            prepared: fitted.input,
            decomposition: Some(fitted.decomposition),
        })
    }

    /// What an export holds, and what was taken out.
    pub fn result(&self, progress: &Progress) -> Result<Cleaning> {
        let Self { analysis, prepared, decomposition, .. } = self;
        let cleaning = analysis.clean(&prepared.recording, decomposition.as_ref(), &ModeStore::default(), progress)?;
        Ok(Cleaning { after: analysis.finish(cleaning.after)?, ..cleaning })
    }

    /// `result` is this run's.
    pub fn quality(&self, result: &Cleaning, progress: &Progress) -> Result<Quality> {
        let Self { analysis, prepared, decomposition, .. } = self;
        Quality::measure(
            &prepared.recording,
            result,
            decomposition.as_ref(),
            analysis.fit.modality,
            &analysis.corrections,
            progress,
        )
    }

    pub fn record(&self) -> SavedAnalysis {
        let fit = self.decomposition.as_ref().map(|decomposition| (decomposition, &self.analysis));
        SavedAnalysis::new(self.source.clone(), &self.analysis, fit)
    }
}
