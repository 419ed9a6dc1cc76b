//! Components that belong to one span: they are learned from it alone, and subtracted from it alone.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::cleaning::gate::opening;
use crate::cleaning::{Average, Cleaning, Event, Group, Kind};
use crate::dsp::series::Band;
use crate::recording::{computed, read_block};
use crate::rows::Rows;
use crate::{Decomposition, Result, words};

/// What is slower stays, since cutting it off at the edges would make new waves there.
const LOWEST_HZ: f64 = 0.5;
/// The subtraction fades in and out within the span, this many times more slowly than a gate does.
const FADE_FACTOR: f64 = 3.0;

impl Cleaning {
    /// `page` is the decomposition of what is left by now of span `number`, alone.
    pub fn without_span_components(
        self: Arc<Self>,
        number: usize,
        page: &Decomposition,
        rejected: &BTreeSet<usize>,
    ) -> Result<Self> {
        rejected.iter().try_for_each(|&number| page.validate_number(number))?;
        let Some(first) = rejected.first() else { return Ok((*self).clone()) };
        let (span_s, fitted) = (page.recording.span_s(), &page.selection.fitted);
        let noun = if rejected.len() == 1 { "component" } else { "components" };
        let numbers = Vec::from_iter(rejected.iter().map(usize::to_string)).join(", ");
        let title = format!("{noun} {numbers} of {}", words::span([span_s.start, span_s.end]));
        let event = Event::new(Some([span_s.start, span_s.end]), page.strongest_channels(first - 1), None);
        let average = Average::of_source(fitted, &page.topomap(first - 1), &[], 1.0);
        let entry = self.decide(Arc::new(Group::by_hand(Kind::SpanComponents, number, title, vec![event], average)));

        let indices = Vec::from_iter(rejected.iter().map(|number| number - 1));
        let signals = page.components.pick(&indices);
        let (len, rate_hz) = (signals[0].len(), signals[0].rate_hz);
        let sources =
            read_block(&signals, 0..len).view().map(|value| if value.is_finite() { value as f32 } else { 0.0 });
        let mut sources =
            Band::gentle(LOWEST_HZ..f64::INFINITY, rate_hz).of(&sources, &page.recording.timeline.ranges(rate_hz, len));
        for source in sources.iter_mut() {
            source
                .iter_mut()
                .enumerate()
                .for_each(|(t, value)| *value *= opening(&(0..len), t, FADE_FACTOR * rate_hz) as f32);
        }
        let patterns = page.unmixing.patterns.select_columns(&indices);
        let whole_len = self.after.channels[fitted[0]].len();
        let start = (self.after.timeline.stored_s(span_s.start) * rate_hz).round() as usize;
        let removed = computed(fitted.len(), whole_len, move |rows, range| {
            Rows::from_fn(rows.len(), range.len(), |row, t| {
                let Some(t) = (range.start + t).checked_sub(start).filter(|&t| t < len) else { return 0.0 };
                sources.iter().zip(&patterns.row(rows[row])).map(|(source, weight)| weight * f64::from(source[t])).sum()
            })
        });
        let removed = fitted.iter().copied().zip(removed).filter(|_| entry.removes_anything()).collect();
        Ok(self.then(vec![entry], &removed, true))
    }
}
