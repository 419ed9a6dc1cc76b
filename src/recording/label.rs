//! Taking a channel's label apart.

use std::collections::BTreeMap;

use super::latin::in_latin;

const TYPE_PREFIXES: [&str; 8] = ["eeg ", "eeg.", "meg ", "mcg ", "ecg ", "eog ", "emg ", "pol "];

/// A label in lower-case Latin letters, without padding dots, a type prefix such as `EEG ` or a `-Ref` suffix.
pub fn bare_label(label: &str) -> String {
    let lower = in_latin(label).trim().trim_end_matches('.').to_lowercase();
    let rest = TYPE_PREFIXES.iter().find_map(|prefix| lower.strip_prefix(prefix)).unwrap_or(&lower);
    rest.strip_suffix("-ref").or_else(|| rest.strip_suffix("-le")).unwrap_or(rest).trim().into()
}

/// The runs of letters, in lower case. `BatteryPercent` gives itself and both its parts.
pub fn words(label: &str) -> Vec<String> {
    let mut words = Vec::new();
    for run in label.split(|c: char| !c.is_alphabetic()).filter(|run| !run.is_empty()) {
        words.push(run.to_lowercase());
        let letters: Vec<char> = run.chars().collect();
        let parts = letters.chunk_by(|before, after| !(before.is_lowercase() && after.is_uppercase()));
        words.extend(parts.map(|part| part.iter().collect::<String>().to_lowercase()));
    }
    words
}

/// Labels with the same letters that count 1, 2, 3 and perhaps further.
pub struct Series {
    pub prefix: String,
    /// Indices into the labels.
    pub members: Vec<usize>,
}

impl Series {
    /// The labels are bare. Of a pair such as `c1-c2`, the first counts.
    pub fn find(labels: &[String]) -> Vec<Self> {
        let mut numbered: BTreeMap<&str, Vec<(usize, u32)>> = BTreeMap::new();
        for (index, label) in labels.iter().enumerate() {
            // BioSemi's own files may put the amplifier's number first, as in `1-A1`.
            let first = label.split(['-', ':']).find(|part| part.starts_with(char::is_alphabetic)).unwrap_or_default();
            let prefix = first.trim_end_matches(|c: char| c.is_ascii_digit());
            if let Ok(number) = first[prefix.len()..].parse() {
                numbered.entry(prefix).or_default().push((index, number));
            }
        }
        numbered.retain(|_, members| (1..=3).all(|wanted| members.iter().any(|&(_, number)| number == wanted)));
        let series = |(prefix, members): (&str, Vec<(usize, u32)>)| Self {
            prefix: prefix.into(),
            members: members.into_iter().map(|(index, _)| index).collect(),
        };
        numbered.into_iter().map(series).collect()
    }
}
