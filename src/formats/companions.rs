//! Finding the other files of a recording that is made of several.

use std::path::{Path, PathBuf};

/// What is in the folder of `path`, in order.
pub fn neighbours(path: &Path) -> Vec<PathBuf> {
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut found: Vec<PathBuf> = entries.map(|entry| path.with_file_name(entry.file_name())).collect();
    found.sort();
    found
}

/// `wanted`, or the same in another letter case.
fn in_any_case(wanted: PathBuf) -> Option<PathBuf> {
    let name = wanted.file_name()?.to_owned();
    let is_alike = |path: &PathBuf| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(&name));
    Some(wanted.clone())
        .filter(|path| path.is_file())
        .or_else(|| neighbours(&wanted).into_iter().filter(is_alike).find(|path| path.is_file()))
}

/// Does not list the folder, since every file of a batch is tried.
pub fn with_extension(path: &Path, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.into(), extension.to_lowercase(), extension.to_uppercase()];
    spellings.into_iter().map(|extension| path.with_extension(extension)).find(|path| path.is_file())
}

/// The file that a header names. Only the header's own folder is searched, whatever folders the name has.
pub fn named(header: &Path, name: &str) -> Option<PathBuf> {
    let name = name.rsplit(['/', '\\', ':']).next().filter(|name| !name.trim_matches('.').is_empty())?;
    in_any_case(header.with_file_name(name))
}

/// As [`named`], or else the file with the header's own stem: renaming files leaves the names within them stale.
pub fn named_or_renamed(header: &Path, name: &str, extension: &str, notes: &mut Vec<String>) -> Option<PathBuf> {
    named(header, name).or_else(|| {
        let own = Path::new(name).extension().and_then(|own| with_extension(header, own.to_str()?));
        let found = own.or_else(|| with_extension(header, extension)).filter(|found| found != header)?;
        let used = found.file_name()?.display();
        notes.extend((!name.is_empty()).then(|| format!("There is no file {name}, so {used} was read in its place.")));
        Some(found)
    })
}

/// For formats whose files share a stem. The header's own stem comes first, since after a renumbering the name within
/// it is that of another subject's file.
pub fn own_or_named(header: &Path, name: &str, extension: &str, notes: &mut Vec<String>) -> Option<PathBuf> {
    // An export that was cut short leaves a header that names a hidden file, and it means that one.
    let own = Path::new(name).extension().and_then(|own| with_extension(header, own.to_str()?));
    match (own.filter(|own| own != header && !name.starts_with('.')), named(header, name)) {
        (Some(own), Some(named)) if !same_file::is_same_file(&own, &named).unwrap_or(true) => {
            let used = own.file_name()?.display();
            notes.push(format!("The header names {name}, but it was renamed together with {used}, which was read."));
            Some(own)
        }
        _ => named_or_renamed(header, name, extension, notes),
    }
}

pub fn missing(name: &str) -> crate::Error {
    let name = crate::words::excerpt(name);
    crate::error::invalid!("its samples are in \"{name}\", which is not in the same folder; put it there")
}
