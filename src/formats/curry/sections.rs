//! Curry's text files: sections of keys between `NAME START` and `NAME END`, and lists between `NAME START_LIST` and
//! `NAME END_LIST`.

use std::collections::HashMap;

#[derive(Default)]
pub struct Sections<'a> {
    /// Of the sections of keys, in the file's order.
    pub names: Vec<&'a str>,
    keys: HashMap<(&'a str, String), &'a str>,
    lists: HashMap<&'a str, Vec<&'a str>>,
}

/// Version 6 writes `NUM_SAMPLES` for `NumSamples`.
fn plain(key: &str) -> String {
    key.trim().replace('_', "").to_lowercase()
}

impl<'a> Sections<'a> {
    pub fn parse(text: &'a str) -> Self {
        let mut all = Self::default();
        let (mut section, mut list) = ("", None);
        // An empty line is an entry of a list, so a line's end must count once.
        for line in text.lines().flat_map(|line| line.split('\r')).map(str::trim) {
            let mut words = line.split_whitespace();
            match (words.next().unwrap_or_default(), words.next(), list) {
                (_, Some("END_LIST"), _) => list = None,
                (name, Some("START_LIST"), _) => list = Some(name),
                (_, _, Some(name)) => all.lists.entry(name).or_default().push(line),
                (name, Some("START"), None) => {
                    section = name;
                    all.names.push(name);
                }
                _ => all.keys.extend(line.split_once('=').map(|(key, value)| ((section, plain(key)), value.trim()))),
            }
        }
        all
    }

    pub fn get(&self, section: &'a str, key: &str) -> Option<&'a str> {
        self.keys.get(&(section, plain(key))).copied().filter(|value| !value.is_empty())
    }

    pub fn list(&self, name: &str) -> &[&'a str] {
        self.lists.get(name).map_or(&[], Vec::as_slice)
    }
}
