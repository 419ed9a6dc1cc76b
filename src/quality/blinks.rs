//! Finding the blinks. The slow waves of a seizure have their shape too, so the eyes' own cleaner has a say.

use std::ops::Range;

use super::sample::Sample;
use crate::cleaning::Cleaning;
use crate::cleaning::blocks::Artifact;
use crate::detect::{Events, Signal, Signals};
use crate::labels::Label;
use crate::stats::quantile;
use crate::{Modality, Progress, Result};

/// A clock span in which the eyes are at work. For a blink, also the channel in which it is largest.
type Ocular = ([f64; 2], Option<usize>);

/// `found` are the blink-shaped peaks. If they are only a few of the cleaner's blinks, those take their place.
pub fn confirmed(
    mut found: Events,
    cleaning: &Cleaning,
    modality: Modality,
    sample: &Sample,
    signals: Signals,
    progress: &Progress,
) -> Result<Events> {
    let ocular = ocular_spans(cleaning, modality, progress)?;
    let is_ocular = |time_s: f64| ocular.iter().any(|&([start_s, end_s], _)| (start_s..end_s).contains(&time_s));
    found.marks.retain(|&mark| is_ocular(sample.clock_s(mark)));
    let in_sample =
        |(span_s, _): &Ocular| <[usize; 2]>::try_from(sample.places(span_s)).ok().map(|[start, end]| start..end);
    let blinks: Vec<Range<usize>> =
        ocular.iter().filter(|own| own.1.is_some()).filter_map(in_sample).filter(|own| !own.is_empty()).collect();
    // The cleaner names the channel. Aligned on an unconnected input, its noise would pass for a blink that stayed.
    let times_largest = |&row: &usize| ocular.iter().filter(|own| own.1 == Some(sample.channels[row])).count();
    let row = (0..sample.channels.len()).max_by_key(times_largest).filter(|row| times_largest(row) > 0);
    Ok(row.filter(|_| 2 * found.marks.len() < blinks.len()).map_or(found, |row| peaks_in(&blinks, signals, row)))
}

/// Whether or not that cleaner is part of `cleaning`.
fn ocular_spans(cleaning: &Cleaning, modality: Modality, progress: &Progress) -> Result<Vec<Ocular>> {
    let of_blink = |reason: &str, channels: &[usize]| channels.first().copied().filter(|_| reason == "blink");
    let steps = cleaning.steps();
    if let Some((_, removal)) = steps.iter().find(|(cleaner, _)| cleaner.target() == Some(Label::Eye)) {
        let removed = removal.actions.iter().filter(|action| !action.is_left_in);
        return Ok(removed
            .filter_map(|action| Some((action.span_s?, of_blink(&action.reason, &action.channels))))
            .collect());
    }
    let found = Artifact::Eyes.find(&cleaning.before, modality, &progress.quiet())?;
    let removed = found.events.iter().filter(|event| !event.is_left_in);
    Ok(removed.map(|event| ([event.span_s.start, event.span_s.end], of_blink(event.reason, &event.channels))).collect())
}

/// One mark in each span, with the sign by which the peaks are highest.
fn peaks_in(spans: &[Range<usize>], signals: Signals, row: usize) -> Events {
    let with_lead = |lead: Vec<f64>| {
        let peak =
            |span: &Range<usize>| span.clone().max_by(|&a, &b| lead[a].total_cmp(&lead[b])).unwrap_or(span.start);
        let marks: Vec<usize> = spans.iter().map(peak).collect();
        let above_ends = |(span, &mark): (&Range<usize>, &usize)| lead[mark] - lead[span.start].max(lead[span.end - 1]);
        (quantile(spans.iter().zip(&marks).map(above_ends), 0.5), Events { marks, lead })
    };
    let slow = Signal::new(signals.data.row(row), signals.segments, signals.rate_hz).below(10.0).values;
    let [down, up] = [slow.iter().map(|x| -x).collect(), slow].map(with_lead);
    if down.0 > up.0 { down.1 } else { up.1 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::Rows;

    #[test]
    fn each_span_gets_its_peak_also_where_blinks_are_negative() {
        let data =
            Rows::from_fn(2, 3000, |row, t| [5.0, -90.0][row] * (-((t % 1000) as f32 - 400.0).powi(2) / 900.0).exp());
        let all = 0..3000;
        let signals = Signals { data: &data, segments: std::slice::from_ref(&all), rate_hz: 250.0 };
        assert_eq!(peaks_in(&[300..600, 2250..2600], signals, 1).marks, [400, 2400]);
    }
}
