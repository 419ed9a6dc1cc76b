//! What a command has to say, as text and as JSON.

use crate::privacy::Anonymity;
use crate::{Error, Recording, Saved};

#[derive(Default)]
pub struct Outcome {
    pub as_json: bool,
    pub lines: Vec<String>,
    pub json: serde_json::Map<String, serde_json::Value>,
    pub warnings: Vec<String>,
    /// A failure that still leaves something to print, as when some files of a batch fail.
    pub shortfall: Option<Error>,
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
    pub fn anonymise(&mut self, anonymity: Option<&Anonymity>, loaded: &Recording) {
        let Some(anonymiser) = anonymity.filter(|_| self.as_json).map(|anonymity| anonymity.of(loaded)) else { return };
        self.warnings.retain(|warning| !loaded.notes().contains(warning));
        self.warnings.iter_mut().for_each(|warning| *warning = anonymiser.text(warning));
        self.warnings.extend(anonymiser.notes_on_reading(loaded));
        let mut all = serde_json::Value::Object(std::mem::take(&mut self.json));
        anonymiser.json(&mut all);
        self.report(all);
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
