//! The result for one page of a long recording, ahead of that for all of it.

use std::sync::Arc;

use super::stages::{INTERPOLATED, PREPROCESSED, for_finding, preprocess};
use super::{ListedStep, Output, Pipeline};
use crate::cleaning::REACH_S;
use crate::preprocessing::Preprocessed;
use crate::recording::{Channel, computed_from, read_into, samples_of};
use crate::rows::Rows;
use crate::{Progress, Result, Step};

/// A recording is worth it if it lasts this many times as long as what one page needs.
const MIN_LENGTH_RATIO: f64 = 2.0;

impl Pipeline {
    /// Whether [`Self::output_within`] can be had, and is quicker than the whole.
    pub fn has_output_within(&self) -> bool {
        let analysis = self.analysis();
        analysis.finds_anything()
            && analysis.cleaners.iter().all(|cleaner| cleaner.works_in_blocks())
            && (analysis.rejection.is_empty() && analysis.imfs.is_empty())
            && (analysis.examples.is_empty() && analysis.separated_spans.is_empty())
            && self.loaded.recording.duration_s() > MIN_LENGTH_RATIO * 2.0 * REACH_S
    }

    /// It holds between these clock times only, and lists only the events near them.
    ///
    /// There it is the whole's to the last bit, unless a saved analysis has just been opened and its steps are not
    /// through. Then they are taken on the minutes around the span.
    pub fn output_within(&self, span_s: [f64; 2], progress: &Progress) -> Result<Arc<Output>> {
        let is_stored =
            self.opened.as_ref().is_some_and(|own| own.findings_of(&for_finding(self.analysis())).is_some());
        let excerpt = match self.get_instantly(&PREPROCESSED) {
            None if is_stored => self.preprocessed_within(span_s, progress)?,
            _ => None,
        };
        let preprocessed = excerpt.map(Arc::new).map_or_else(|| self.get(&PREPROCESSED, progress), Ok)?;
        let local = Self { cache: Arc::default(), focus_s: Some(span_s), ..self.clone() };
        local.put(&PREPROCESSED, preprocessed);
        local.get(&INTERPOLATED, progress)
    }

    /// All other samples are missing. `None` if a step moves samples, or reaches too far.
    fn preprocessed_within(&self, [start_s, end_s]: [f64; 2], progress: &Progress) -> Result<Option<Preprocessed>> {
        let whole = &self.loaded.recording;
        let rate_hz = whole.channels.iter().map(|channel| channel.rate_hz).fold(0.0, f64::max);
        let mut reach_s = REACH_S;
        for step in self.analysis().steps() {
            match step {
                Step::Filter(filter) => reach_s += filter.design(rate_hz)?.settling_len() as f64 / rate_hz,
                Step::Reference(_) => {}
                _ => return Ok(None),
            }
        }
        if whole.timeline.has_gaps() || MIN_LENGTH_RATIO * 2.0 * reach_s > whole.duration_s() {
            return Ok(None);
        }
        let mut analysis = self.analysis().clone();
        let marked = preprocess(whole, &super::Analysis { preprocessing: Vec::new(), ..analysis.clone() }, progress)?;
        analysis.preprocessing.insert(0, ListedStep { on: true, step: Step::Crop(start_s - reach_s, end_s + reach_s) });
        let mut excerpt = preprocess(whole, &analysis, progress)?;
        let first_s = excerpt.recording.span_s().start - whole.span_s().start;
        for group in whole.rate_groups() {
            let (own, len) = (excerpt.recording.pick(&group), whole.channels[group[0]].len());
            let first = (first_s * own[0].rate_hz).round() as usize;
            let padded = computed_from(own, len, move |channels, range| padded(channels, first, range));
            group.into_iter().zip(padded).for_each(|(index, all)| excerpt.recording.channels[index].samples = all);
        }
        excerpt.recording = marked.recording.with_channels(excerpt.recording.channels);
        Ok(Some(excerpt))
    }
}

/// `range` of a recording, of which the `channels` hold the samples from `first` on.
fn padded(channels: &[Channel], first: usize, range: std::ops::Range<usize>) -> Rows<f64> {
    let mut rows = Rows::from_fn(channels.len(), range.len(), |_, _| f64::NAN);
    let [start, end] = [range.start.max(first), range.end.min(first + channels.first().map_or(0, Channel::len))];
    if start < end {
        let mut known = Vec::from_iter(rows.iter_mut().map(|row| &mut row[start - range.start..end - range.start]));
        read_into(&samples_of(channels), start - first..end - first, &mut known);
    }
    rows
}
