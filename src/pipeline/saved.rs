//! The saved analysis: a JSON file with the recording's identity, the choices, the fit and what the cleaners found.
//!
//! Matrices and findings are stored, and not made again on opening, so that the decisions always mean what the user saw.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::stages::{CLEANED, COMPONENTS, FINGERPRINT, for_finding};
use super::{Analysis, Choices, Fit, Loaded, Pipeline, Source};
use crate::cleaning::{Cleaning, ComponentFindings, Fingerprint, Stored};
use crate::decomposition::FittedModel;
use crate::error::invalid;
use crate::formats::{Packed, parse_strictly, read_input, save_text};
use crate::guard::Guard;
use crate::privacy::Anonymiser;
use crate::{Error, Method, Progress, Result};

pub const EXTENSION: &str = "demix";
const FORMAT: &str = "demix-analysis";
/// Each version added fields whose defaults are what the earlier ones mean, so all are read alike.
const VERSION: u32 = 3;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SavedAnalysis {
    format: String,
    version: u32,
    written_by: String,
    pub recording: Source,
    pub analysis: Analysis,
    fit: Option<SavedFit>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    findings: Option<Findings>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Findings {
    cleaners: Vec<Stored>,
    /// The [`ComponentFindings`] and the [`Fingerprint`].
    packed: Packed,
}

/// What a saved analysis has stored. It counts for as long as the choices are those that it was found with.
pub(super) struct Opened {
    recording: Source,
    /// The inputs of [`CLEANED`].
    choices: Choices,
    findings: Option<Findings>,
    components: Option<ComponentFindings>,
    fingerprint: Fingerprint,
    has_same_result: OnceLock<bool>,
}

impl Opened {
    /// Of each of its cleaners and examples.
    pub fn findings_of(&self, analysis: &Analysis) -> Option<&[Stored]> {
        let mut then = for_finding(&self.choices.analysis);
        then.examples.truncate(analysis.examples.len());
        then.cleaners.retain(|cleaner| !analysis.examples.is_empty() || Some(cleaner) <= analysis.cleaners.last());
        self.findings
            .as_ref()?
            .cleaners
            .get(..analysis.cleaners.len() + analysis.examples.len())
            .filter(|_| then == *analysis)
    }

    pub fn findings_of_components(&self, choices: &Choices) -> Option<&ComponentFindings> {
        let mut then = self.choices.clone();
        then.analysis.imfs.clear();
        then.analysis.separated_spans.clear();
        self.components.as_ref().filter(|_| then == *choices)
    }

    pub fn remark_on(&self, cleaning: &Cleaning, choices: &Choices) -> Option<String> {
        let differs =
            *choices == self.choices && !self.has_same_result.get_or_init(|| self.fingerprint.matches(cleaning));
        differs.then(|| "The result differs from the one that this analysis was saved with. Review it again.".into())
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct SavedFit {
    /// Only if the analysis has changed since the fit.
    made_with: Option<Analysis>,
    #[serde(flatten)]
    model: FittedModel,
}

impl Pipeline {
    /// A saved analysis with its stored components and findings. `located` is where its recording is now.
    pub fn open(path: &Path, located: Option<&Path>, progress: &Progress) -> Result<Self> {
        let saved = SavedAnalysis::read(path, &progress.guard())?;
        let loaded = saved.recording.load(path, located, progress)?;
        Self::restored(saved, loaded, path, progress)
    }

    /// The same, but a long recording that is older than its analysis gives [a page](Self::output_within) while its
    /// checksum is still being computed. The whole result waits for that.
    #[cfg(any(feature = "gui", test))]
    pub fn open_at_once(path: &Path, progress: &Progress) -> Result<Self> {
        let saved = SavedAnalysis::read(path, &progress.guard())?;
        let unchecked = saved.recording.load_if_older(path, progress).filter(|_| saved.findings.is_some());
        match unchecked.and_then(|loaded| Self::restored(saved, loaded, path, progress).ok()) {
            Some(pipeline) if pipeline.has_output_within() || pipeline.confirm(progress).is_ok() => Ok(pipeline),
            _ => Self::open(path, None, progress),
        }
    }

    /// Fails unless the recording is the one that the opened analysis was saved with.
    pub(super) fn confirm(&self, progress: &Progress) -> Result<()> {
        let Some(opened) = &self.opened else { return Ok(()) };
        let is_same = self.loaded.source.is_same_recording(&opened.recording, progress)?;
        let reason = format!("{} has changed since the analysis was saved", self.loaded.source.title());
        if is_same { Ok(()) } else { Err(Error::MissingRecording { reason }) }
    }

    fn restored(saved: SavedAnalysis, loaded: Loaded, path: &Path, progress: &Progress) -> Result<Self> {
        let warning = saved.warning();
        let SavedAnalysis { recording, analysis, fit, findings, .. } = saved;
        let unpacked = findings.as_ref().map_or(Some(Default::default()), |findings| findings.packed.unpack());
        let (components, fingerprint) = unpacked.ok_or_else(|| invalid!("its findings are damaged").reading(path))?;
        let fit = fit.map(|saved| Fit { made_with: saved.made_with.unwrap_or(analysis.clone()), model: saved.model });
        let mut pipeline = Self::new(loaded, analysis);
        pipeline.choices.fit = fit.map(Arc::new);
        let choices = (CLEANED.inputs)(&pipeline.choices);
        let opened = Opened { recording, choices, findings, components, fingerprint, has_same_result: OnceLock::new() };
        pipeline.warning = warning;
        pipeline.opened = Some(Arc::new(opened));
        if pipeline.choices.fit.is_some() && !pipeline.analysis().rejection.is_empty() {
            pipeline.analysis().rejection.validate(&pipeline.get(&COMPONENTS, progress)?.decomposition)?;
        }
        Ok(pipeline)
    }

    /// Takes no time, so there are no new ones while the cleaning is still being made.
    fn findings(&self) -> Option<Findings> {
        let Some(Ok(cleaning)) = self.get_instantly(&CLEANED) else {
            let opened = self.opened.as_ref().filter(|opened| opened.choices == (CLEANED.inputs)(&self.choices));
            return opened?.findings.clone();
        };
        let fingerprint = self.get_instantly(&FINGERPRINT).and_then(Result::ok).unwrap_or_default();
        let components = cleaning.components.as_ref().map(|components| &components.findings);
        Some(Findings { cleaners: cleaning.proposal.to_store(), packed: Packed::of(&(components, fingerprint)).ok()? })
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
            findings: self.findings().filter(|_| self.analysis().removes_anything()),
        }
    }
}

impl SavedAnalysis {
    pub fn is_named(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
    }

    fn warning(&self) -> Option<Arc<str>> {
        let cause = match self.version {
            2 => "by Demix 0.2.0, which did not store what its automatic cleaners found",
            _ => "before its automatic cleaners had finished",
        };
        (self.findings.is_none() && self.analysis.finds_anything()).then(|| {
            format!(
                "This analysis was saved {cause}. They run again by the present rules, so the result may differ from an \
                 earlier export. Review it, and save it anew."
            ).into()
        })
    }

    /// Whether it gives the same export as `pipeline`.
    pub(super) fn repeats(&self, pipeline: &Pipeline, progress: &Progress) -> Result<bool> {
        let models = [self.model(), pipeline.choices.fit.as_ref().map(|fit| &fit.model)];
        let [stored, own] = models.map(|model| serde_json::to_value(model).ok());
        let is_same = self.analysis == *pipeline.analysis() && (self.analysis.rejection.is_empty() || stored == own);
        Ok(is_same && pipeline.loaded.source.is_same_recording(&self.recording, progress)?)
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
            .and_then(|text| parse_strictly(&text, FORMAT, VERSION, "a saved analysis"))
            .map_err(|error| error.reading(path))?;
        if saved.version < 3 {
            if let Source::File { read, .. } = &mut saved.recording {
                read.is_before_version_3 = true;
            }
            let is_separated = saved.fit.is_some();
            let made_with = saved.fit.iter_mut().filter_map(|fit| fit.made_with.as_mut());
            for analysis in made_with.chain([&mut saved.analysis]) {
                analysis.marks.filters_cross_spans |= saved.version == 1 && !analysis.steps().is_empty();
                analysis.marks.follows_first_rules = is_separated || !analysis.steps().is_empty();
                analysis.fit.filters_pca |= analysis.fit.method == Method::Pca;
            }
        }
        Ok(saved)
    }
}

fn write_json(value: &impl Serialize, path: &Path, guard: &Guard) -> Result<()> {
    save_text(path, guard, &serde_json::to_string_pretty(value).map_err(|error| invalid!("{error}").writing(path))?)
}
