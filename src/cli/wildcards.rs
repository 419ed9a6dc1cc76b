//! `*` and `?` in the names of inputs, which the shells of Windows leave to the program.
//!
//! Quotes do not protect them, since a folder with a space needs quotes and no name there can hold either sign.
//! Brackets are plain letters, unlike in the `wild` and `glob` crates: `night[1].edf` must never open `night1.edf`.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

/// The `words` of a command line, with each input replaced by the files that it matches, if any. The values of options
/// stay as they are, so that a pattern never picks a file to overwrite.
pub fn expand(program: &clap::Command, words: Vec<OsString>) -> Vec<OsString> {
    let Ok(parsed) = program.clone().try_get_matches_from(&words) else { return words };
    let inputs = inputs(program, &parsed);
    let expanded = |word: OsString| {
        let found = if inputs.contains(&word.as_os_str()) { matching(Path::new(&word)) } else { Vec::new() };
        if found.is_empty() { vec![word] } else { found.into_iter().map(OsString::from).collect() }
    };
    words.into_iter().flat_map(expanded).collect()
}

fn inputs<'a>(command: &clap::Command, parsed: &'a clap::ArgMatches) -> Vec<&'a OsStr> {
    match parsed.subcommand().and_then(|(name, parsed)| Some((command.find_subcommand(name)?, parsed))) {
        Some((command, parsed)) => inputs(command, parsed),
        None => {
            command.get_positionals().filter_map(|input| parsed.get_raw(input.get_id().as_str())).flatten().collect()
        }
    }
}

/// In order of name. Empty for a path without wildcards.
fn matching(pattern: &Path) -> Vec<PathBuf> {
    // The prefix \\?\ is no wildcard.
    let is_wild =
        |part: Component| matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']));
    if !pattern.components().any(is_wild) {
        return Vec::new();
    }
    let mut found = vec![PathBuf::new()];
    for part in pattern.components() {
        found = match is_wild(part) {
            true => found.iter().flat_map(|folder| entries(folder, part.as_os_str())).collect(),
            false => found.iter().map(|folder| folder.join(part)).collect(),
        };
    }
    found.retain(|path| path.exists());
    found.sort();
    found
}

fn entries(folder: &Path, pattern: &OsStr) -> Vec<PathBuf> {
    let letters = |name: &OsStr| Vec::from_iter(name.to_string_lossy().to_lowercase().chars());
    let pattern = letters(pattern);
    // Unfinished exports, and the twins that macOS leaves on a memory stick, start with a dot.
    let is_wanted = |name: &[char]| (!name.starts_with(&['.']) || pattern.starts_with(&['.'])) && fits(&pattern, name);
    let listed = std::fs::read_dir(if folder == "" { Path::new(".") } else { folder }).into_iter().flatten().flatten();
    listed
        .map(|entry| entry.file_name())
        .filter(|name| is_wanted(&letters(name)))
        .map(|name| folder.join(name))
        .collect()
}

fn fits(pattern: &[char], name: &[char]) -> bool {
    // For each length, whether the pattern so far matches that much of the name.
    let mut reached = vec![false; name.len() + 1];
    reached[0] = true;
    for &sign in pattern {
        if sign == '*' {
            (1..reached.len()).for_each(|length| reached[length] |= reached[length - 1]);
        } else {
            let further = reached.iter().zip(name).map(|(&before, &letter)| before && (sign == '?' || sign == letter));
            reached = std::iter::once(false).chain(further).collect();
        }
    }
    reached[name.len()]
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::cli::args::Arguments;

    const FILES: [&str; 6] = ["a1.edf", "a[1].edf", "B22.EDF", "b.csv", "._a1.edf", "脳波 室/c.edf"];

    /// What `demix clean INPUT -o OUTPUT` becomes among `FILES`, without the words that are fixed.
    fn cleaned(input: &str, output: &str) -> Vec<PathBuf> {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        std::fs::create_dir(folder.join("脳波 室")).unwrap();
        FILES.iter().for_each(|name| std::fs::write(folder.join(name), "").unwrap());
        let words = ["demix".into(), "clean".into(), folder.join(input), "-o".into(), folder.join(output)];
        let words = expand(&Arguments::command(), words.map(OsString::from).into());
        words.iter().filter_map(|word| Some(Path::new(word).strip_prefix(folder).ok()?.to_owned())).collect()
    }

    #[test]
    fn inputs_match_in_any_letter_case_and_at_any_depth() {
        assert_eq!(cleaned("*.edf", "out"), ["B22.EDF", "a1.edf", "a[1].edf", "out"].map(Path::new));
        assert_eq!(cleaned("??.edf", "out"), ["a1.edf", "out"].map(Path::new));
        assert_eq!(cleaned("*/c.edf", "out"), ["脳波 室/c.edf", "out"].map(Path::new));
    }

    #[test]
    fn brackets_outputs_and_patterns_without_a_match_stay_as_typed() {
        assert_eq!(cleaned("a[1].*", "*.csv"), ["a[1].edf", "*.csv"].map(Path::new));
        assert_eq!(cleaned("*.bdf", "out"), ["*.bdf", "out"].map(Path::new));
    }
}
