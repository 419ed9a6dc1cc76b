//! The whole recording in one strip: how active it is, its annotations and gaps, and the visible span.

use eframe::egui::{Color32, CursorIcon, Mesh, Painter, Rangef, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use super::{RULER_HEIGHT, TimeAxis, navigate, paint_changes, paint_marks, spectrogram};
use crate::dsp::series::peak_size;
use crate::gui::session::{Line, Shape, Traces, View, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::canvas;
use crate::stats::quantiles::median;

const HEIGHT: f32 = 24.0;

/// Below a spectrogram, for the marks of the changes.
const MARKS_HEIGHT: f32 = 9.0;

pub fn overview(ui: &mut Ui, work: &Work, view: &mut View) {
    let traces = work.source();
    let View { time, reading, .. } = view;
    let height = if reading.display.shows_spectrogram { spectrogram::HEIGHT + MARKS_HEIGHT } else { HEIGHT };
    let (whole, _) = ui.allocate_exact_size(vec2(ui.available_width(), height + RULER_HEIGHT), Sense::hover());
    let strip = whole.with_max_y(whole.top() + height);
    let response = canvas(ui, strip, "Overview");
    let axis = TimeAxis { span_s: time.whole_s.clone(), x: strip.x_range(), clock: time.clock };
    match response.interact_pointer_pos() {
        Some(pointer) => time.move_to(axis.time_at(pointer.x) - time.length_s / 2.0),
        None => navigate(&response, axis.x, time, true),
    }
    response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text("The whole recording. Click or drag to go there");

    let palette = palette(ui);
    let painter = ui.painter();
    painter.rect(strip, 0.0, palette.plot, Stroke::new(1.0, palette.border), StrokeKind::Outside);
    axis.paint_ruler(painter, strip.bottom(), palette);
    let painter = ui.painter_at(strip.expand(1.0));
    if reading.display.shows_spectrogram {
        spectrogram::paint(ui, strip.with_max_y(strip.bottom() - MARKS_HEIGHT), traces, reading);
    } else {
        reading.spectrogram = Default::default();
        paint_activity(&painter, strip, traces, &axis, palette.before);
    }
    paint_marks(&painter, &axis, strip.y_range(), &traces.recording, palette);
    let lowest = Rangef::new(strip.bottom() - HEIGHT, strip.bottom());
    paint_changes(&painter, &axis, lowest, &work.cleaned.output.cleaning, palette);
    let mut onsets: Vec<f32> = traces.recording.annotations.iter().map(|a| axis.x_of(a.onset_s).round()).collect();
    onsets.dedup();
    let mut ticks = Mesh::default();
    for x in onsets {
        ticks.add_colored_rect(Rect::from_min_size(pos2(x, strip.top()), vec2(1.0, 4.0)), palette.annotation);
    }
    painter.add(ticks);

    let visible = Rangef::new(axis.x_of(time.start_s), axis.x_of(time.span_s().end));
    let visible = Rect::from_x_y_ranges(visible.expand(((4.0 - visible.span()) / 2.0).max(0.0)), strip.y_range());
    painter.rect(
        visible,
        2.0,
        palette.accent.gamma_multiply(0.18),
        Stroke::new(1.5, palette.accent),
        StrokeKind::Inside,
    );
}

fn paint_activity(painter: &Painter, strip: Rect, traces: &Traces, axis: &TimeAxis, colour: Color32) {
    let group = &traces.scales.groups[0];
    // Columns of at least eight samples each have a swing to show.
    let columns = ((strip.width() / 2.0) as usize).min(traces.recording.channels[group.channels[0]].len() / 8);
    let Some(lines) = traces.lines(&group.channels, axis.span_s.clone(), columns) else {
        return painter.ctx().request_repaint_after_secs(0.05);
    };
    let heights = activity(&lines);
    let mut mesh = Mesh::default();
    let width = strip.width() / heights.len() as f32;
    for (k, height) in heights.into_iter().enumerate() {
        let corner = pos2(strip.left() + k as f32 * width, strip.bottom() - height * (HEIGHT - 5.0));
        mesh.add_colored_rect(Rect::from_min_max(corner, pos2(corner.x + width, strip.bottom())), colour);
    }
    painter.add(mesh);
}

/// The channels' summed swing in each column, from 0 to 1. One huge spike does not flatten the rest.
fn activity(lines: &[Line]) -> Vec<f32> {
    let mut sums: Vec<f32> = Vec::new();
    for line in lines {
        if let Shape::Columns(columns) = &line.shape {
            sums.resize(columns.len(), 0.0);
            sums.iter_mut().zip(columns).for_each(|(sum, [low, high])| *sum += (high - low).max(0.0));
        }
    }
    let full = peak_size(&sums).min(5.0 * median(sums.iter().copied().filter(|&sum| sum > 0.0))).max(f32::MIN_POSITIVE);
    sums.iter().map(|sum| (sum / full).min(1.0)).collect()
}
