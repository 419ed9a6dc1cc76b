//! What is remembered between runs.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::ReadOptions;
use crate::gui::session::ReadingHabits;

const MAX_RECENT: usize = 6;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    version: u32,
    /// The latest first.
    pub recent: Vec<Recent>,
    #[serde(skip_serializing_if = "is_usual")]
    pub reading: ReadingHabits,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub hides_patient: bool,
    /// Who prepares PDFs and reports.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub operator: String,
}

fn is_usual(habits: &ReadingHabits) -> bool {
    *habits == ReadingHabits::default()
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Recent {
    pub path: PathBuf,
    /// So that a rate is asked for only once.
    pub options: ReadOptions,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            version: 1,
            recent: Vec::new(),
            reading: ReadingHabits::default(),
            hides_patient: false,
            operator: String::new(),
        }
    }
}

impl Preferences {
    pub const KEY: &str = "preferences";

    /// Damaged preferences are not worth a message; the defaults take over.
    pub fn from_json(text: &str) -> Self {
        serde_json::from_str(text).unwrap_or_default()
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn remember(&mut self, path: &Path, options: ReadOptions) {
        // JSON cannot hold a path that is not Unicode.
        if path.to_str().is_some() {
            self.recent.retain(|recent| recent.path != path);
            self.recent.insert(0, Recent { path: path.into(), options });
            self.recent.truncate(MAX_RECENT);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_still_opens() {
        let mut preferences = Preferences::from_json(include_str!("../../../tests/fixtures/preferences-v1.json"));
        assert_eq!(preferences.recent[1].options.rate_hz, Some(128.0));
        preferences.remember(Path::new("/data/table.csv"), ReadOptions::default());
        assert_eq!(preferences.recent.len(), 2);
        assert_eq!(Preferences::from_json(&preferences.to_json()).recent[0].path, Path::new("/data/table.csv"));
    }
}
