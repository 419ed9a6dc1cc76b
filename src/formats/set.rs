//! Writing the files of one job as a set: none takes its name before all are complete, and none is left beside a file
//! that it no longer describes without a word.

use std::fs;
use std::path::{Path, PathBuf};

use super::format::Format;
use super::output::{link_to, take_name};
use crate::guard::{Complete, Guard};
use crate::{Error, Result};

/// Runs `job`, and then gives all that it wrote their names, unless it failed. With what the user should know of older
/// files beside them. A set within a set stands alone.
pub fn together<T>(guard: &Guard, job: impl FnOnce() -> Result<T>) -> Result<(T, Vec<String>)> {
    let outer = guard.waiting().replace(Vec::new());
    let result = job();
    let files = std::mem::replace(&mut *guard.waiting(), outer).unwrap_or_default();
    let value = result?;

    let mut set: Vec<PathBuf> = files.iter().flat_map(|own| &own.steps).map(|(_, path)| path.clone()).collect();
    set.sort();
    set.dedup();
    let is_left = |path: &PathBuf| path.is_file() && fs::canonicalize(path).is_ok_and(|real| !set.contains(&real));
    let (mut records, mut warnings) = (Vec::new(), Vec::new());
    for recording in set.iter().filter(|path| Format::of_path(path).is_ok()) {
        let record = recording.with_added_extension("demix");
        if recording.exists() || set.contains(&record) {
            let older = side_files(recording).into_iter().filter(|path| is_left(path) && !guard.is_input(path));
            warnings.extend(older.map(|older| {
                let [older, own] = [&older, recording].map(|path| name(path));
                format!("{older} was not written with this {own}. It may describe another result, and name a patient.")
            }));
        }
        // One that the job has read was found to hold still.
        records.extend(Some(record).filter(|record| is_left(record) && !guard.is_input(record)));
    }

    let old: Vec<_> = set.iter().map(|path| (path, path.exists(), link_to(path))).collect();
    if let Err(error) = files.into_iter().try_for_each(|own| Complete::commit_first(own, usize::MAX)) {
        for (path, has_existed, link) in old {
            match link {
                Some(link) if !same_file::is_same_file(&link, path).unwrap_or(false) => _ = take_name(link, path),
                None if !has_existed => _ = fs::remove_file(path),
                _ => {}
            }
        }
        return Err(error);
    }
    warnings.extend(records.iter().map(|record| set_aside(record)));
    Ok((value, warnings))
}

/// The names that Demix offers for the report and the components of an export.
fn side_files(recording: &Path) -> Vec<PathBuf> {
    let with_ending = |ending: &str| {
        let mut name = recording.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        recording.with_file_name(name)
    };
    let mut files = Vec::from([".html", ".pdf", "-ica.fif", "-ica.set"].map(with_ending));
    files.push(recording.with_added_extension("html"));
    // Other programs keep their own JSON beside a recording.
    let is_report = |path: &PathBuf| super::read_text(path).is_ok_and(|text| text.contains("\"demix-report\""));
    files.extend(Some(with_ending(".json")).filter(is_report));
    files
}

/// A record holds someone's decisions, so it is renamed and not deleted.
fn set_aside(record: &Path) -> String {
    let mut names = (1..).map(|number| record.with_extension(format!("old{number}.demix")));
    let free = names.find(|path| !path.exists()).unwrap_or_default();
    let fate = match fs::rename(record, &free) {
        Ok(()) => format!("It is now {}", name(&free)),
        Err(error) => format!("It could not be renamed: {}", Error::from(error)),
    };
    format!("{} was the record of an earlier export of that name. {fate}.", name(record))
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::invalid;
    use crate::formats::save_text;

    #[test]
    fn a_set_that_fails_while_it_is_written_or_renamed_changes_nothing() {
        for fails_late in [false, true] {
            let (folder, guard) = (tempfile::tempdir().unwrap(), Guard::default());
            let [old, new, last] = ["old.csv", "new.csv", "last.html"].map(|name| folder.path().join(name));
            fs::write(&old, "old").unwrap();
            let ended = together(&guard, || {
                [&old, &new, &last].into_iter().try_for_each(|path| save_text(path, &guard, "new"))?;
                if fails_late { Ok(fs::create_dir(&last)?) } else { Err(invalid!("the disk is full")) }
            });
            assert!(ended.is_err());
            assert_eq!(fs::read_to_string(&old).unwrap(), "old");
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1 + usize::from(fails_late));
        }
    }
}
