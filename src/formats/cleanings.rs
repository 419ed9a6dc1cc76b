//! Where each format says that Demix has cleaned a recording.

use super::mat::write::text_of;
use super::{fif, read_text};
use crate::Recording;
use crate::recording::CleaningNote;

/// Takes up what the file says, so that an export in any format says it too.
pub fn gather(recording: &mut Recording) {
    let origin = &mut recording.origin;
    // They leave EDF's field, since a further filter would be written behind them, where there is no room.
    for channel in &mut recording.channels {
        let (filters, notes) = CleaningNote::split_off(&channel.prefilter);
        if notes.len() > origin.cleanings.len() {
            origin.cleanings = notes;
        }
        channel.prefilter = filters.into();
    }
    let text = match origin.format.as_str() {
        "FIF" => origin.fif.as_ref().map(|details| details.personal.description.replace(fif::MCG_REMARK, "")),
        "BrainVision" => origin.path.as_deref().and_then(|header| read_text(header).ok()),
        _ => {
            let mut fields = origin.eeglab.iter().flat_map(|details| &details.fields);
            fields.find(|(name, _)| name == "comments").and_then(|(_, array)| text_of(array))
        }
    };
    origin.cleanings.extend(found_in(&text.unwrap_or_default()));
}

fn found_in(text: &str) -> impl Iterator<Item = CleaningNote> {
    text.lines().flat_map(|line| CleaningNote::split_off(line).1)
}

/// `held`, followed by a line for each cleaning that it does not tell yet.
pub fn added_to(held: &str, recording: &Recording) -> String {
    let told: Vec<CleaningNote> = found_in(held).collect();
    let is_new = |note: &&CleaningNote| !note.was_read || !told.iter().any(|own| own == *note);
    let lines = recording.origin.cleanings.iter().filter(is_new).map(CleaningNote::sentence);
    Some(held.to_owned()).filter(|held| !held.is_empty()).into_iter().chain(lines).collect::<Vec<_>>().join("\n")
}

/// `held` and the notes on one line, with as many of their words as `fits` allows. False if one that was read is cut
/// short, or if they do not fit at all.
pub fn fitted(held: &str, notes: &[&CleaningNote], fits: impl Fn(&str) -> bool) -> (String, bool) {
    // No header field has room for more.
    const MAX_WORDS: usize = 40;
    let within = |max_words: usize| {
        let mut sentences: Vec<String> = notes.iter().map(|note| note.shortened(max_words)).collect();
        let is_whole = notes.iter().zip(&sentences).all(|(note, own)| !note.was_read || note.sentence() == *own);
        sentences.dedup();
        (format!("{held} {}", sentences.join(" ")).trim().to_owned(), is_whole)
    };
    (0..=MAX_WORDS).rev().map(within).find(|(line, _)| fits(line)).unwrap_or((held.into(), false))
}
