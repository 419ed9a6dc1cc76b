//! BrainVision: a header (`.vhdr`) and markers (`.vmrk`) in the style of INI files, and the samples (`.eeg`).

mod markers;
mod read;
mod write;

use std::collections::HashMap;
use std::path::Path;

pub use read::read;
pub use write::{parts, write};

use super::format::extension;
use crate::error::invalid;
use crate::{Result, words};

/// How a field holds a comma.
const COMMA: &str = "\\1";

/// `None` if `text` is not of this format, and otherwise whether it is the header rather than the markers.
pub fn is_header(text: &str) -> Option<bool> {
    let first = text.trim_start().split(['\n', '\r']).next()?.to_lowercase().replace(' ', "");
    let is_marker_file = first.contains("markerfile");
    (first.starts_with("brainvision") && (is_marker_file || first.contains("headerfile"))).then_some(!is_marker_file)
}

/// Whether the header at `path` keeps its samples in a file with the extension of `file`.
pub fn uses(path: &Path, file: &Path) -> bool {
    let is_alike = |name: &str| extension(Path::new(name)) == extension(file);
    super::read_text(path).is_ok_and(|text| Ini::parse(&text).get("common infos", "DataFile").is_some_and(is_alike))
}

/// Values by section and key, both in lower case.
struct Ini<'a>(HashMap<String, HashMap<String, &'a str>>);

impl<'a> Ini<'a> {
    fn parse(text: &'a str) -> Self {
        let (mut sections, mut section) = (HashMap::<_, HashMap<_, _>>::new(), String::new());
        for line in text.split(['\n', '\r']).map(str::trim).filter(|line| !line.starts_with(';')) {
            if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                section = name.chars().take(40).collect::<String>().to_lowercase();
            } else if let Some((key, value)) = line.split_once('=') {
                sections.entry(section.clone()).or_default().insert(key.trim().to_lowercase(), value.trim());
            }
        }
        Self(sections)
    }

    fn get(&self, section: &str, key: &str) -> Option<&'a str> {
        self.0.get(section)?.get(&key.to_lowercase()).copied().filter(|value| !value.is_empty())
    }

    fn is(&self, section: &str, key: &str, value: &str) -> bool {
        self.get(section, key).is_some_and(|own| own.eq_ignore_ascii_case(value))
    }

    fn number(&self, section: &str, key: &str) -> Result<Option<f64>> {
        self.get(section, key).map(|value| number(value, key)).transpose()
    }
}

fn number(text: &str, what: &str) -> Result<f64> {
    let parsed = text.trim().replace(',', ".").parse();
    parsed.map_err(|_| invalid!("the header is damaged: {what} is \"{}\"", words::excerpt(text)))
}

/// The first `N` fields of an entry; those left off are empty.
fn fields<const N: usize>(entry: &str) -> [String; N] {
    let mut fields = entry.split(',');
    std::array::from_fn(|_| fields.next().unwrap_or_default().trim().replace(COMMA, ","))
}

fn as_field(text: &str) -> String {
    text.replace(',', COMMA).replace(['\n', '\r'], " ")
}
