//! Annotations and gaps on a time plot. Only those in view are drawn, and at most one for each pixel.

use eframe::egui::{Painter, Rangef};

use super::ribbon::Remark;
use super::{TimeAxis, paint_spans};
use crate::gui::theme::Palette;
use crate::{Annotation, Recording};

fn in_view<'a>(axis: &TimeAxis, recording: &'a Recording) -> impl Iterator<Item = &'a Annotation> {
    let started = &recording.annotations[..recording.annotations.partition_point(|a| a.onset_s < axis.span_s.end)];
    let start_s = axis.span_s.start;
    started.iter().filter(move |own| own.onset_s >= start_s || own.end_s() > start_s)
}

/// Shades the gaps and the bad spans.
pub fn paint_marks(painter: &Painter, axis: &TimeAxis, y: Rangef, recording: &Recording, palette: &Palette) {
    let gaps = recording.timeline.gaps_s().map(|gap| [gap.start, gap.end]);
    paint_spans(painter, axis, y, gaps, palette.control.gamma_multiply(0.7));
    let bad = in_view(axis, recording).filter(|own| own.marks_bad_data()).map(|own| [own.onset_s, own.end_s()]);
    paint_spans(painter, axis, y, bad, palette.warning.gamma_multiply(0.14));
}

/// What the ribbon above the traces says.
pub fn annotations<'a>(axis: &TimeAxis, recording: &'a Recording, palette: &Palette) -> Vec<Remark<'a>> {
    let remark = |own: &'a Annotation| Remark {
        span_s: [own.onset_s, own.end_s()],
        text: &own.text,
        colour: if own.marks_bad_data() { palette.warning } else { palette.annotation },
    };
    let gaps = recording.timeline.gaps_s().map(|gap| Remark {
        span_s: [gap.start, gap.end],
        text: "gap",
        colour: palette.weak,
    });
    in_view(axis, recording).map(remark).chain(gaps).collect()
}
