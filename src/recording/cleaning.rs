//! What a recording says about the cleanings that it has been through.

/// One cleaning, as a sentence that a file can hold and that can be found there again.
#[derive(Debug, Clone, PartialEq)]
pub struct CleaningNote {
    /// Whether the recording is what was removed, and not what remained.
    pub is_removed_part: bool,
    /// What was removed. Empty if that is withheld.
    pub removed: String,
    /// Whether it comes from a file, where anyone may have changed it.
    pub was_read: bool,
}

const CLEANED: &str = "Cleaned by Demix";
const REMOVED_PART: &str = "Only what Demix removed";

impl CleaningNote {
    pub fn new(is_removed_part: bool, phrases: &[String]) -> Self {
        Self { is_removed_part, removed: phrases.join("; "), was_read: false }
    }

    pub fn sentence(&self) -> String {
        self.shortened(usize::MAX)
    }

    /// With at most so many words on what was removed.
    pub fn shortened(&self, max_words: usize) -> String {
        let (start, link) = if self.is_removed_part { (REMOVED_PART, ": ") } else { (CLEANED, " of: ") };
        // EDF has no dash, and a line break would end the sentence.
        let removed = self.removed.replace('–', "-").replace(char::is_control, " ");
        let words: Vec<&str> = removed.split_whitespace().collect();
        match words.len().min(max_words) {
            0 => format!("{start}."),
            count if count < words.len() => format!("{start}{link}{} ...", words[..count].join(" ")),
            _ => format!("{start}{link}{removed}."),
        }
    }

    /// What stands before the first such sentence in a line, and the sentences.
    pub fn split_off(line: &str) -> (&str, Vec<Self>) {
        let (mut rest, mut notes) = (line, Vec::new());
        while let Some((at, start)) =
            [CLEANED, REMOVED_PART].iter().filter_map(|&own| Some((rest.rfind(own)?, own))).max()
        {
            let said = rest[at + start.len()..].trim_end();
            let removed = said.trim_start_matches(" of").trim_start_matches(':').trim_start();
            let removed = removed.strip_suffix('.').unwrap_or(removed).into();
            notes.insert(0, Self { is_removed_part: start == REMOVED_PART, removed, was_read: true });
            rest = rest[..at].trim_end();
        }
        (rest, notes)
    }
}
