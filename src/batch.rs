//! Cleaning many files with the same settings. Each is cleaned as it would be alone, and a bad one does not stop the rest.

mod check;
pub mod series;

use std::path::{Path, PathBuf};

use serde::Serialize;

pub use check::{Check, describe, has_checks};

use crate::cleaning::removed_share;
use crate::derivative::{Derivative, SideFiles};
use crate::error::ensure;
use crate::formats::{Format, Holds, bids, extension, is_collection, names_recording, plan, save_table, together};
use crate::guard::Guard;
use crate::pipeline::{Analysis, Loaded, Part, Pipeline, Plan, export};
use crate::privacy::Anonymity;
use crate::report::Report;
use crate::{Error, Progress, ReadOptions, Recording, Result, Saved};

const SUFFIX: &str = "-clean";
const SUMMARY: &str = "summary.csv";

pub struct Batch {
    pub inputs: Vec<PathBuf>,
    pub folder: PathBuf,
    /// If the inputs are those of a BIDS dataset.
    pub derivative: Option<Derivative>,
    /// `None` keeps each file's own, where that can be written.
    pub format: Option<Format>,
    pub read: ReadOptions,
    pub analysis: Analysis,
    pub plan: Plan,
    pub anonymity: Option<Anonymity>,
    /// Whether each result gets a report beside it.
    pub reports: bool,
}

/// How one file went.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Row {
    /// Only a heart gets one.
    #[serde(flatten)]
    pub check: Option<Check>,
    pub input: String,
    pub output: String,
    pub error: Option<String>,
    pub components: usize,
    pub rejected: Vec<usize>,
    pub removed_share: f64,
    /// What each cleaner removed.
    pub removed: Vec<String>,
    pub warnings: Vec<String>,
}

impl Row {
    pub const TITLES: [&str; 5] = ["File", "Result", "Removed", "Variance removed", "Remarks"];

    pub fn name(&self) -> String {
        Path::new(&self.input).file_name().unwrap_or_default().to_string_lossy().into()
    }

    pub fn cells(&self) -> [String; 5] {
        let name = self.name();
        if let Some(error) = &self.error {
            return [name, "failed".into(), String::new(), String::new(), error.clone()];
        }
        let removed = if self.removed.is_empty() { "nothing".into() } else { self.removed.join("; ") };
        let removed =
            if self.rejected.is_empty() { removed } else { format!("{removed}, of {} components", self.components) };
        let share =
            if self.rejected.is_empty() { String::new() } else { format!("{:.1}%", 100.0 * self.removed_share) };
        [name, "cleaned".into(), removed, share, self.remarks()]
    }
}

/// Files as they are, and for a folder its recordings by name, without the results of an earlier run.
pub fn gather(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let is_recording = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let known = names_recording(path);
        known
            && (path.is_file() || (path.is_dir() && !is_collection(path)))
            && name != SUMMARY
            && !stem.ends_with(SUFFIX)
            && !stem.starts_with('.')
    };
    let mut files = Vec::new();
    for path in paths {
        if !is_collection(path) {
            files.push(path.clone());
            continue;
        }
        let entries = std::fs::read_dir(path).map_err(|error| Error::from(error).reading(path))?;
        let mut found: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(is_recording).collect();
        if bids::is_dataset(path) {
            found = bids::recordings(path);
        }
        ensure!(!found.is_empty(), "the folder {} holds no recording", path.display());
        found.sort();
        files.extend(found);
    }
    Ok(files)
}

impl Batch {
    /// After a cancellation, the files not yet done are listed as failed.
    pub fn run(&self, progress: &Progress) -> Result<Vec<Row>> {
        if let Some(derivative) = &self.derivative {
            derivative.begin(self.anonymity.is_some(), &progress.guard())?;
        }
        std::fs::create_dir_all(&self.folder).map_err(|error| Error::from(error).writing(&self.folder))?;
        progress.guard().protect(&self.inputs);
        // These headers may name files that an earlier result would replace, and opening them tells the guard which.
        for header in self.inputs.iter().skip(1).filter(|input| matches!(extension(input).as_str(), "vhdr" | "hea")) {
            _ = Recording::open(header, &ReadOptions { max_loaded_bytes: Some(0), ..self.read.clone() }, progress);
        }
        let mut rows: Vec<Row> = Vec::new();
        for (done, input) in self.inputs.iter().enumerate() {
            progress.count(done + 1, self.inputs.len());
            let output = self.output_for(input);
            let mut row = Row {
                input: input.to_string_lossy().into(),
                output: output.to_string_lossy().into(),
                ..Row::default()
            };
            let mut described = None;
            match together(&progress.guard(), || self.clean(input, &output, &mut row, &mut described, progress)) {
                Ok(((), older)) if older.is_empty() || self.anonymity.is_none() => row.warnings.extend(older),
                Ok(_) => {
                    row.warnings.push("Files of an earlier result lie beside it, and may name the patient.".into())
                }
                Err(error) => row.error = Some(error.to_string()),
            }
            // They are read off the result, which must have its name by then.
            if let Some((side_files, pipeline)) = described.filter(|_| row.error.is_none()) {
                row.error = side_files.write(&pipeline, progress).err().map(|error| error.to_string());
            }
            rows.push(row);
        }
        Ok(rows)
    }

    fn output_for(&self, input: &Path) -> PathBuf {
        if let Some(output) = self.derivative.as_ref().and_then(|own| own.output_for(input, self.format)) {
            return output;
        }
        let mut name = input.file_stem().unwrap_or_default().to_owned();
        name.push(format!(
            "{SUFFIX}.{}",
            self.format.or(Format::of_path(input).ok()).unwrap_or(Format::Edf).extension()
        ));
        self.folder.join(name)
    }

    /// Inputs that differ only in their extension keep it in their reports' names.
    fn report_for(&self, input: &Path, output: &Path) -> PathBuf {
        let stem = input.file_stem().unwrap_or_default();
        let is_namesake = |other: &&PathBuf| other.file_stem().is_some_and(|own| own.eq_ignore_ascii_case(stem));
        let is_shared = self.inputs.iter().filter(is_namesake).count() > 1;
        if is_shared { output.with_added_extension("html") } else { output.with_extension("html") }
    }

    fn clean(
        &self,
        input: &Path,
        output: &Path,
        row: &mut Row,
        described: &mut Option<(SideFiles, Pipeline)>,
        progress: &Progress,
    ) -> Result<()> {
        progress.check()?;
        let mut pipeline = Pipeline::new(Loaded::file(input, &self.read, progress)?, self.analysis.clone());
        let side_files =
            self.derivative.as_ref().map(|own| own.prepare(input, output, &pipeline.loaded.recording)).transpose()?;
        let report_path = self.reports.then(|| self.report_for(input, output));
        plan(&[(Holds::Recording, Some(&output.into())), (Holds::Report, report_path.as_ref())], progress)?;
        self.plan.apply(&mut pipeline, progress)?;
        row.warnings = pipeline.notes(progress)?;
        row.removed = pipeline.output(progress)?.cleaning.describe();
        if let Some(components) = pipeline.components(progress)? {
            let rejection = &pipeline.analysis().rejection;
            row.components = components.decomposition.count();
            row.rejected = rejection.components.iter().copied().collect();
            row.removed_share = removed_share(rejection, &components.decomposition);
        }
        let anonymity = self.anonymity.as_ref();
        row.warnings.extend(export(&pipeline, Part::Cleaned, output, anonymity, progress)?.warnings);
        row.check = Check::of(&pipeline, progress)?;
        if let Some(path) = &report_path {
            let report = Report::new(&pipeline, anonymity, progress)?;
            report.save(path, &progress.guard())?;
            row.warnings.extend(report.leak_warning());
        }
        let loaded = &pipeline.loaded.recording;
        if let Some(anonymiser) = anonymity.map(|anonymity| pipeline.anonymiser(anonymity)) {
            row.warnings.splice(..loaded.notes().len(), anonymiser.notes_on_reading(loaded));
            let checked = row.check.iter_mut().flat_map(|own| own.reasons.iter_mut().chain(&mut own.bad_sensors));
            row.warnings
                .iter_mut()
                .chain(&mut row.removed)
                .chain(checked)
                .for_each(|text| *text = anonymiser.text(text));
        }
        *described = side_files.map(|own| (own, pipeline));
        Ok(())
    }

    /// The rows as a file may hold them. An anonymous one has its number for a name, and no error, which may quote anything.
    pub fn for_file(&self, rows: &[Row]) -> Vec<Row> {
        let anonymous = |(number, row): (usize, &Row)| Row {
            input: format!("recording {number}"),
            output: String::new(),
            error: row.error.as_ref().map(|_| "the reason is left out, since it may name the file".into()),
            warnings: if row.error.is_some() { Vec::new() } else { row.warnings.clone() },
            ..row.clone()
        };
        if self.anonymity.is_some() { (1..).zip(rows).map(anonymous).collect() } else { rows.to_vec() }
    }

    /// Writes the summary table into the folder, and for hearts a page with its plots.
    pub fn summarise(&self, rows: &[Row], guard: &Guard) -> Result<Saved> {
        let (rows, mut files) = (self.for_file(rows), vec![self.folder.join(SUMMARY)]);
        // Released columns keep their places.
        let count = if has_checks(&rows) { Row::TITLES.len() + Check::TITLES.len() } else { Row::TITLES.len() };
        let titles = [Row::TITLES, Check::TITLES].map(|titles| titles.map(String::from));
        let all = [titles].into_iter().chain(rows.iter().map(|row| [row.cells(), row.check_cells()]));
        let ((), mut warnings) = together(guard, || {
            save_table(&files[0], guard, all.map(|cells| cells.concat()[..count].to_vec()))?;
            if has_checks(&rows) {
                files.push(files[0].with_extension("html"));
                series::save_series(&rows, &files[1], guard)?;
            }
            Ok(())
        })?;
        let reminder = "The results have the names of their inputs. Rename them if those name people.";
        warnings.extend(self.anonymity.iter().map(|_| reminder.into()));
        Ok(Saved { files, warnings })
    }
}
