//! Pages of a recording on paper, at true scale. Each says how it was made, since a page is often passed on alone.

mod patient_file;
mod setting;
mod sheet;

use std::path::Path;

use rayon::prelude::*;

use super::pdf::{Sheet, document};
use crate::error::ensure;
use crate::formats::{extension, save_bytes};
use crate::pipeline::Pipeline;
use crate::privacy::Anonymity;
use crate::reading::PageView;
use crate::{Progress, Result, Saved};
use setting::Setting;

const MAX_SHEETS: usize = 1000;

pub struct Printer<'a> {
    pub pipeline: &'a Pipeline,
    pub anonymity: Option<&'a Anonymity>,
    /// Leaves out the name, the ID and the date of birth, and nothing else.
    pub hides_patient: bool,
    pub progress: &'a Progress,
}

impl Printer<'_> {
    /// On as many sheets as its span needs.
    pub fn save_pages(&self, view: &PageView, path: &Path) -> Result<Saved> {
        self.save(path, |warnings| self.sheets(&[Setting::new(self, view, warnings)?], 0, warnings))
    }

    fn save(&self, path: &Path, sheets: impl FnOnce(&mut Vec<String>) -> Result<Vec<Sheet>>) -> Result<Saved> {
        let mut warnings = Vec::new();
        let make = || {
            ensure!(extension(path) == "pdf", "pages are written as PDF, so the name must end in .pdf");
            document(&sheets(&mut warnings)?)
        };
        let (bytes, warning) = make().map_err(|error| error.writing(path))?;
        self.pipeline.loaded.recording.verify()?;
        save_bytes(path, &self.progress.guard(), &bytes)?;
        warnings.extend(warning);
        warnings.sort();
        warnings.dedup();
        Ok(Saved { files: vec![path.into()], warnings })
    }

    /// They are numbered on from the sheets that come `before` them.
    fn sheets(&self, settings: &[Setting], before: usize, warnings: &mut Vec<String>) -> Result<Vec<Sheet>> {
        let count = settings.iter().map(Setting::sheet_count).fold(before, usize::saturating_add);
        ensure!(
            count <= MAX_SHEETS,
            "that would take {count} sheets, and one file may have {MAX_SHEETS}; choose a shorter span"
        );
        self.progress.begin("Drawing pages")?;
        let all = settings.iter().flat_map(|setting| (0..setting.sheet_count()).map(move |index| (setting, index)));
        let sheet = |(place, (setting, index)): (usize, (&Setting, usize))| {
            self.progress.check()?;
            let (drawing, remarks) = sheet::draw(setting, index, &format!("Sheet {} of {count}", before + place + 1));
            Ok((Sheet::of(&drawing)?, remarks))
        };
        let (sheets, remarks): (Vec<Sheet>, Vec<Vec<&str>>) =
            Vec::from_iter(all).into_par_iter().enumerate().map(sheet).collect::<Result<_>>()?;
        warnings.extend(remarks.into_iter().flatten().map(String::from));
        Ok(sheets)
    }

    fn patient(&self) -> String {
        let is_shown = !self.hides_patient && self.anonymity.is_none();
        if is_shown { self.pipeline.loaded.recording.origin.patient.describe() } else { String::new() }
    }

    /// The patient and the file.
    fn title(&self) -> String {
        let file = if self.anonymity.is_some() { "Anonymous".into() } else { self.pipeline.loaded.source.title() };
        Vec::from_iter([self.patient(), file].into_iter().filter(|part| !part.is_empty())).join("  ·  ")
    }
}
