//! What a command has to say, as text and as JSON.

use crate::pipeline::Pipeline;
use crate::privacy::Anonymity;
use crate::{Error, Recording, Result, Saved};

#[derive(Default)]
pub struct Outcome {
    pub as_json: bool,
    pub lines: Vec<String>,
    pub json: serde_json::Map<String, serde_json::Value>,
    pub warnings: Vec<String>,
    /// A failure that still leaves something to print, as when some files of a batch fail.
    pub shortfall: Option<Error>,
    /// What was opened, and may still be read from its files.
    pub inputs: Vec<Recording>,
}

impl Outcome {
    pub fn say(&mut self, line: impl Into<String>) {
        self.lines.push(line.into());
    }

    /// Adds the keys of a JSON object.
    pub fn report(&mut self, object: serde_json::Value) {
        if let serde_json::Value::Object(keys) = object {
            self.json.extend(keys);
        }
    }

    pub fn warn(&mut self, warnings: &[String]) {
        self.warnings.extend_from_slice(warnings);
    }

    /// JSON is often kept beside the output, so it says no more than that does. The text is for the user's own eyes.
    pub fn anonymise(&mut self, anonymity: Option<&Anonymity>, pipeline: &Pipeline) {
        let Some(anonymity) = anonymity.filter(|_| self.as_json) else { return };
        let (anonymiser, loaded) = (pipeline.anonymiser(anonymity), &pipeline.loaded.recording);
        self.warnings.retain(|warning| !loaded.notes().contains(warning));
        self.warnings.iter_mut().for_each(|warning| *warning = anonymiser.text(warning));
        self.warnings.extend(anonymiser.notes_on_reading(loaded));
        let mut all = serde_json::Value::Object(std::mem::take(&mut self.json));
        anonymiser.json(&mut all);
        self.report(all);
    }

    /// Fails if an input has changed or gone meanwhile. Ask before anything that was computed from it is written.
    pub fn verify(&self) -> Result<()> {
        self.inputs.iter().try_for_each(Recording::verify)
    }

    pub fn wrote(&mut self, saved: Saved) {
        self.warn(&saved.warnings);
        for file in saved.files {
            self.say(format!("Wrote {}", file.display()));
            if let Some(files) = self.json.entry("files").or_insert_with(|| serde_json::json!([])).as_array_mut() {
                files.push(file.to_string_lossy().into());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::{Loaded, Pipeline};
    use crate::testing::{recording, sine};
    use crate::{Progress, ReadOptions};

    #[test]
    fn no_command_reports_what_it_computed_from_a_file_that_has_shrunk() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("in.edf");
        let progress = Progress::default();
        recording(&["Cz"], 100.0, 500_000, |_, t| sine(1.3, t)).save(&path, &progress).unwrap();
        let options = ReadOptions { max_loaded_bytes: Some(0), ..ReadOptions::default() };
        let opened = Recording::open(&path, &options, &progress).unwrap();
        let pipeline = Pipeline::new(Loaded::in_memory(opened.clone()), Default::default());
        let mut outcome = Outcome::default();
        super::super::describe::steps(&pipeline, &mut outcome, &progress).unwrap();
        assert!(outcome.verify().is_ok());

        std::fs::File::options().write(true).open(&path).unwrap().set_len(1000).unwrap();
        opened.channels[0].values();
        assert!(outcome.verify().unwrap_err().to_string().contains("shrunk"));
    }
}
