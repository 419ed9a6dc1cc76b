//! Which blink-shaped peaks are blinks. The slow waves of a seizure have that shape too.

use crate::artifacts::Artifact;
use crate::cleaning::Cleaning;
use crate::labels::Label;
use crate::{Modality, Progress, Result};

/// The clock times in which the eyes' own cleaner sees the eyes at work, whether or not it is part of `cleaning`.
pub fn ocular_spans_s(cleaning: &Cleaning, modality: Modality, progress: &Progress) -> Result<Vec<[f64; 2]>> {
    let steps = cleaning.steps();
    if let Some((_, removal)) = steps.iter().find(|(cleaner, _)| cleaner.target() == Some(Label::Eye)) {
        return Ok(removal
            .actions
            .iter()
            .filter(|action| !action.is_left_in)
            .filter_map(|action| action.span_s)
            .collect());
    }
    let found = Artifact::Eyes.find(&cleaning.before, modality, &progress.quiet())?;
    Ok(found
        .events
        .iter()
        .filter(|event| !event.is_left_in)
        .map(|event| [event.span_s.start, event.span_s.end])
        .collect())
}
