//! The names of a BIDS dataset, and which of its files describe a recording.

use std::path::{Path, PathBuf};

use crate::formats::companions::neighbours;
use crate::formats::entries::name_of;

pub const DESCRIPTION: &str = "dataset_description.json";
/// The suffixes of recordings, which are also the names of their folders.
const DATA_TYPES: [&str; 4] = ["eeg", "ieeg", "meg", "emg"];
/// What bears a recording's name and is not its main file.
const OTHER_EXTENSIONS: [&str; 9] = ["json", "eeg", "vmrk", "fdt", "chn", "trg", "mhd", "html", "demix"];

/// Such as `sub-01_task-rest_eeg.vhdr`.
#[derive(Debug, Clone)]
pub struct Name {
    pub entities: Vec<(String, String)>,
    pub suffix: String,
    pub extension: String,
}

impl Name {
    pub fn of(path: &Path) -> Option<Self> {
        let name = name_of(path);
        let (stem, extension) = name.split_once('.').unwrap_or((&name, ""));
        let mut parts = stem.split('_');
        let suffix = parts.next_back()?.into();
        let entities = parts.map(|part| part.split_once('-').map(|(key, value)| (key.into(), value.into())));
        Some(Self { entities: entities.collect::<Option<_>>()?, suffix, extension: extension.into() })
    }

    pub fn of_recording(path: &Path) -> Option<Self> {
        Self::of(path).filter(|name| name.get("sub").is_some() && DATA_TYPES.contains(&name.suffix.as_str()))
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.entities.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    /// The name of a file with the same entities. `ending` is such as `events.tsv`.
    pub fn with_ending(&self, ending: &str) -> String {
        self.entities.iter().map(|(key, value)| format!("{key}-{value}_")).collect::<String>() + ending
    }
}

pub fn is_dataset(folder: &Path) -> bool {
    folder.join(DESCRIPTION).is_file() && !within(folder, "sub-").is_empty()
}

fn within(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    neighbours(&folder.join(DESCRIPTION)).into_iter().filter(|path| name_of(path).starts_with(prefix)).collect()
}

/// Those of every subject and session, in order of name. Formats that Demix cannot read are among them, so that they
/// are not passed over in silence.
pub fn recordings(dataset: &Path) -> Vec<PathBuf> {
    let is_recording = |path: &PathBuf| {
        Name::of_recording(path).is_some_and(|name| {
            let is_first_part = name.get("split").is_none_or(|number| number.parse() == Ok(1));
            let is_main = !OTHER_EXTENSIONS.contains(&crate::formats::extension(path).as_str());
            // A system's calibration has no task.
            name.get("task").is_some() && is_first_part && is_main
        })
    };
    let sessions =
        within(dataset, "sub-").into_iter().flat_map(|subject| [within(&subject, "ses-"), vec![subject]].concat());
    let folders = sessions.flat_map(|session| DATA_TYPES.map(|name| session.join(name)));
    folders.flat_map(|folder| within(&folder, "sub-")).filter(is_recording).collect()
}

/// The files with this `ending` that apply to a recording, from the most general to its own. Outside a dataset, only
/// its own folder is searched.
pub fn side_files(recording: &Path, ending: &str) -> Vec<PathBuf> {
    let Some(own) = Name::of_recording(recording) else { return Vec::new() };
    let mut folders: Vec<&Path> = recording.ancestors().skip(1).take(4).collect();
    folders.truncate(folders.iter().position(|folder| folder.join(DESCRIPTION).is_file()).unwrap_or(0) + 1);
    let applies = |name: &Name| {
        // Electrodes may be given in several spaces, none of which is in the recording's name.
        format!("{}.{}", name.suffix, name.extension) == ending
            && name.entities.iter().all(|(key, value)| key == "space" || own.get(key) == Some(value))
    };
    let in_folder = |folder: &Path| {
        let named = within(folder, "")
            .into_iter()
            .filter_map(|path| Some((Name::of(&path).filter(applies)?.entities.len(), path)));
        let mut found: Vec<(usize, PathBuf)> = named.collect();
        found.sort();
        found.into_iter().map(|(_, path)| path)
    };
    folders.into_iter().rev().flat_map(in_folder).collect()
}
