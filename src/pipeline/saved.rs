//! The saved analysis: a JSON file with the recording's identity, the choices, and the fitted matrices and networks.
//!
//! The matrices are stored, and not fitted again on opening, so that the rejected numbers always mean the
//! components that the user saw.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Analysis, Fit, Pipeline, Source};
use crate::decomposition::FittedModel;
use crate::error::invalid;
use crate::formats::{parse_versioned, read_input, save_text};
use crate::guard::Guard;
use crate::privacy::Anonymiser;
use crate::{Progress, Result};

pub const EXTENSION: &str = "demix";
const FORMAT: &str = "demix-analysis";
/// Version 2 added fields whose defaults are what version 1 means, so both are read alike.
const VERSION: u32 = 2;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SavedAnalysis {
    format: String,
    version: u32,
    written_by: String,
    pub recording: Source,
    pub analysis: Analysis,
    fit: Option<SavedFit>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct SavedFit {
    /// Only if the analysis has changed since the fit.
    made_with: Option<Analysis>,
    #[serde(flatten)]
    model: FittedModel,
}

impl Pipeline {
    /// A saved analysis with its stored components. `located` is where its recording is now.
    pub fn open(path: &Path, located: Option<&Path>, progress: &Progress) -> Result<Self> {
        let SavedAnalysis { recording, analysis, fit, .. } = SavedAnalysis::read(path, &progress.guard())?;
        let fit = fit.map(|saved| Fit { made_with: saved.made_with.unwrap_or(analysis.clone()), model: saved.model });
        let mut pipeline = Self::new(recording.load(path, located, progress)?, analysis);
        pipeline.choices.fit = fit.map(Arc::new);
        if let Some(components) = pipeline.components(progress)? {
            pipeline.analysis().rejection.validate(&components.decomposition)?;
        }
        Ok(pipeline)
    }

    pub fn to_saved(&self) -> SavedAnalysis {
        let fit = self.choices.fit.as_ref().map(|fit| SavedFit {
            made_with: self.choices.can_improve_fit().then(|| fit.made_with.clone()),
            model: fit.model.clone(),
        });
        SavedAnalysis {
            format: FORMAT.into(),
            version: VERSION,
            written_by: concat!("Demix ", env!("CARGO_PKG_VERSION")).into(),
            recording: self.loaded.source.clone(),
            analysis: self.analysis().clone(),
            fit,
        }
    }
}

impl SavedAnalysis {
    pub fn is_named(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
    }

    pub fn model(&self) -> Option<&FittedModel> {
        self.fit.as_ref().map(|fit| &fit.model)
    }

    pub fn write(&self, path: &Path, guard: &Guard) -> Result<()> {
        write_json(self, path, guard)
    }

    pub fn write_anonymous(mut self, anonymiser: &Anonymiser, path: &Path, guard: &Guard) -> Result<()> {
        self.recording = self.recording.anonymous(anonymiser);
        let made_with = self.fit.iter_mut().filter_map(|fit| fit.made_with.as_mut());
        made_with.chain([&mut self.analysis]).for_each(|analysis| *analysis = analysis.anonymous(anonymiser));
        let mut json = serde_json::to_value(&self).map_err(|error| invalid!("{error}").writing(path))?;
        anonymiser.json(&mut json);
        write_json(&json, path, guard)
    }

    pub fn read(path: &Path, guard: &Guard) -> Result<Self> {
        let mut saved: Self = read_input(path, guard)
            .and_then(|text| parse_versioned(&text, FORMAT, VERSION, "a saved analysis"))
            .map_err(|error| error.reading(path))?;
        if saved.version == 1 {
            let made_with = saved.fit.iter_mut().filter_map(|fit| fit.made_with.as_mut());
            for analysis in made_with.chain([&mut saved.analysis]) {
                analysis.marks.filters_cross_spans = !analysis.steps().is_empty();
            }
        }
        Ok(saved)
    }
}

fn write_json(value: &impl Serialize, path: &Path, guard: &Guard) -> Result<()> {
    save_text(path, guard, &serde_json::to_string_pretty(value).map_err(|error| invalid!("{error}").writing(path))?)
}
