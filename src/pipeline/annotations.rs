//! Taking in the annotations of another file, such as a hypnogram.

use std::path::Path;

use super::Pipeline;
use crate::error::invalid;
use crate::formats::read_annotations;
use crate::preprocessing::clipped;
use crate::{Annotation, Progress, Result, words};

impl Pipeline {
    /// Those that lie within the recording and that it lacks, on its clock. With what the user should know of them.
    pub fn annotations_from(&self, path: &Path, progress: &Progress) -> Result<(Vec<Annotation>, Vec<String>)> {
        let recording = &self.loaded.recording;
        let (found, start) = read_annotations(path, progress)?;
        let starts = start.zip(recording.start);
        let offset_s = starts.map_or(0.0, |(theirs, own)| (theirs - own).as_seconds_f64());
        let placed = |own: &Annotation| {
            clipped(&Annotation::new(own.onset_s + offset_s, own.duration_s, &own.text), &recording.span_s())
        };
        let mut within: Vec<Annotation> = found.iter().filter_map(placed).collect();
        if within.is_empty() {
            let when = starts.map(|(theirs, own)| format!("; they count from {theirs}, and the recording from {own}"));
            let fault = invalid!("none of its annotations lies within the recording{}", when.unwrap_or_default());
            return Err(fault.reading(path));
        }
        let mut notes = Vec::new();
        notes.extend((start.is_some() && starts.is_none()).then(|| {
            "The recording has no start time, so the added annotations are taken to count from its start.".into()
        }));
        let outside = found.len() - within.len();
        notes.extend(
            (outside > 0)
                .then(|| format!("Outside the recording, and not added: {}.", words::count(outside, "annotation"))),
        );

        let mut known = recording.clone();
        known.remove_annotations(&self.analysis().marks.deleted);
        known.annotate(self.analysis().marks.annotations.iter().cloned());
        within.retain(|new| {
            let later = &known.annotations[known.annotations.partition_point(|own| own.onset_s < new.onset_s)..];
            !later.iter().take_while(|own| own.onset_s == new.onset_s).any(|own| own == new)
        });
        Ok((within, notes))
    }
}
