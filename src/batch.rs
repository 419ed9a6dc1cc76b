//! Cleaning many files with the same settings. Each is cleaned as it would be alone, and a bad one does not stop the rest.

mod check;
mod receipt;
pub mod series;
mod shard;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use check::{Check, describe, describe_skipped, has_checks};
pub use shard::Shard;

use crate::cleaning::removed_share;
use crate::derivative::Derivative;
use crate::error::{ensure, invalid};
use crate::formats::{
    Format, Holds, Opening, bids, extension, is_collection, names_recording, plan, save_table, together,
};
use crate::guard::{Guard, TAKEN, spelling};
use crate::pipeline::{Analysis, Loaded, Part, Pipeline, Plan, export};
use crate::privacy::Anonymity;
use crate::report::Report;
use crate::{Error, Progress, ReadOptions, Result, Saved};
use receipt::Receipt;

const SUFFIX: &str = "-clean";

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
    /// The inputs that this run is to clean.
    pub shard: Shard,
    /// Whether a file is cleaned even if an earlier run has done that, and nothing has changed since.
    pub redoes: bool,
}

/// How one file went.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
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
    /// An earlier run had done it, and this is how that went.
    pub skipped: bool,
    /// Among all the inputs, from 1.
    #[serde(skip)]
    pub number: usize,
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
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let known = names_recording(path);
        known
            && (path.is_file() || (path.is_dir() && !is_collection(path)))
            && !(extension(path) == "csv" && Shard::is_summary_stem(&stem))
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
            _ = Opening::files_of(header, &self.read, progress);
        }
        let Self { format, read, analysis, plan, anonymity, reports, .. } = self;
        let settings = format!("{format:?} {read:?} {analysis:?} {plan:?} {anonymity:?} {reports}");
        // Another shard, or an earlier run, may have the first input of that name.
        let outputs = Vec::from_iter(self.inputs.iter().map(|input| self.output_for(input)));
        let firsts: HashMap<_, _> = outputs.iter().map(|output| spelling(output)).zip(0..outputs.len()).rev().collect();
        let places = Vec::from_iter(self.shard.places(self.inputs.len()));
        let of_file = |(done, &place): (usize, &usize)| {
            progress.count(done + 1, places.len());
            let (input, output) = (&self.inputs[place], &outputs[place]);
            let row = match firsts[&spelling(output)] == place {
                true => self.finish(input, output, &settings, progress),
                false => Err(invalid!("{TAKEN}").writing(output)),
            };
            let row = row.unwrap_or_else(|error| Row { error: Some(error.to_string()), ..Row::default() });
            let [input, output] = [input, output].map(|path| path.to_string_lossy().into());
            Row { input, output, number: place + 1, ..row }
        };
        Ok(places.iter().enumerate().map(of_file).collect())
    }

    /// Cleans one file, unless that is done.
    fn finish(&self, input: &Path, output: &Path, settings: &str, progress: &Progress) -> Result<Row> {
        progress.check()?;
        let guard = progress.guard();
        let receipt_for = |files: Vec<PathBuf>| Receipt::new(&self.folder, output, settings, &files);
        if !self.redoes
            && output.exists()
            && let Some(row) =
                Opening::files_of(input, &self.read, progress).ok().and_then(|files| receipt_for(files).read())
        {
            return Ok(Row { skipped: true, ..row });
        }
        let mut pipeline = Pipeline::new(Loaded::file(input, &self.read, progress)?, self.analysis.clone());
        let receipt = receipt_for(pipeline.loaded.recording.origin.files());
        let side_files =
            self.derivative.as_ref().map(|own| own.prepare(input, output, &pipeline.loaded.recording)).transpose()?;
        let ((mut row, files), older) = together(&guard, || self.clean(&mut pipeline, input, output, progress))?;
        match older.is_empty() || self.anonymity.is_none() {
            true => row.warnings.extend(older),
            false => row.warnings.push("Files of an earlier result lie beside it, and may name the patient.".into()),
        }
        // Both are read off the result, which must have its name by then.
        together(&guard, || {
            side_files.into_iter().try_for_each(|own| own.write(&pipeline, progress))?;
            receipt.write(&files, &row, &guard)
        })?;
        Ok(row)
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

    /// With the files that it writes.
    fn clean(
        &self,
        pipeline: &mut Pipeline,
        input: &Path,
        output: &Path,
        progress: &Progress,
    ) -> Result<(Row, Vec<PathBuf>)> {
        let report_path = self.reports.then(|| self.report_for(input, output));
        plan(&[(Holds::Recording, Some(&output.into())), (Holds::Report, report_path.as_ref())], progress)?;
        self.plan.apply(pipeline, progress)?;
        let (warnings, removed) = (pipeline.notes(progress)?, pipeline.output(progress)?.cleaning.describe());
        let mut row = Row { warnings, removed, ..Row::default() };
        if let Some(components) = pipeline.components(progress)? {
            let rejection = &pipeline.analysis().rejection;
            row.components = components.decomposition.count();
            row.rejected = rejection.components.iter().copied().collect();
            row.removed_share = removed_share(rejection, &components.decomposition);
        }
        let anonymity = self.anonymity.as_ref();
        let Saved { mut files, warnings } = export(pipeline, Part::Cleaned, output, anonymity, progress)?;
        row.warnings.extend(warnings);
        row.check = Check::of(pipeline, progress)?;
        if let Some(path) = &report_path {
            let report = Report::new(pipeline, anonymity, progress)?;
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
        files.extend(report_path);
        Ok((row, files))
    }

    /// The rows as a file may hold them. An anonymous one has its number for a name, and no error, which may quote anything.
    pub fn for_file(&self, rows: &[Row]) -> Vec<Row> {
        let anonymous = |row: &Row| Row {
            input: format!("recording {}", row.number),
            output: String::new(),
            error: row.error.as_ref().map(|_| "the reason is left out, since it may name the file".into()),
            warnings: if row.error.is_some() { Vec::new() } else { row.warnings.clone() },
            ..row.clone()
        };
        if self.anonymity.is_some() { rows.iter().map(anonymous).collect() } else { rows.to_vec() }
    }

    /// Writes the summary table into the folder, and for hearts a page with its plots.
    pub fn summarise(&self, rows: &[Row], guard: &Guard) -> Result<Saved> {
        let (rows, mut files) = (self.for_file(rows), vec![self.folder.join(self.shard.summary_stem() + ".csv")]);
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
