//! The components as rows: topomap, label, spectrum and time course. A click rejects one.

use eframe::egui::{Align2, CursorIcon, Mesh, Painter, Pos2, Rangef, Rect, ScrollArea, Sense, Stroke, Ui, pos2, vec2};

use super::GUTTER;
use super::row::{Row, SCROLLBAR_WIDTH, SPECTRUM_RANGE_DB};
use crate::gui::command::Commands;
use crate::gui::plot::{Placement, RIGHT_GUTTER, RULER_HEIGHT, TimeAxis, navigate};
use crate::gui::plot::{paint_line, paint_marks, paint_spans, paint_topomap, pixels};
use crate::gui::session::{Line, Separated, View, Work};
use crate::gui::theme::{bold_font, palette, small_font};
use crate::gui::widgets::{clipped_text, paint_removal_box};

const ROW_HEIGHT: f32 = 46.0;
const MAP_SIZE: f32 = 42.0;
/// From the row's left.
const LABEL: Rangef = Rangef { min: 50.0, max: 162.0 };
const SPECTRUM: Rangef = Rangef { min: 168.0, max: GUTTER - 6.0 };
/// Biological rhythms and mains hum all lie below this.
const HIGHEST_HZ: f64 = 100.0;

pub fn show(ui: &mut Ui, work: &Work, separated: &Separated, view: &mut View, commands: &mut Commands) {
    let (area, palette) = (ui.available_rect_before_wrap(), palette(ui));
    let axis =
        TimeAxis::of(&view.time, Rangef::new((area.left() + GUTTER).round(), (area.right() - RIGHT_GUTTER).round()));
    let traces = view.reading.filtered(&separated.traces);
    let sign = if view.reading.display.is_negative_up { -1.0 } else { 1.0 };
    // Otherwise the page below has the same ruler.
    let has_ruler = view.side_by_side && !view.butterfly;
    let list = ScrollArea::vertical()
        .auto_shrink(false)
        .max_height(area.height() - if has_ruler { RULER_HEIGHT } else { 0.0 });
    ui.spacing_mut().item_spacing.y = 2.0;
    let centred = (view.selected as f32 + 0.5) * (ROW_HEIGHT + 2.0) - area.height() / 2.0;
    let list =
        if std::mem::take(&mut view.reveal_selected) { list.vertical_scroll_offset(centred.max(0.0)) } else { list };
    list.show_rows(ui, ROW_HEIGHT, separated.decomposition().count(), |ui, visible| {
        let visible: Vec<usize> = visible.collect();
        let lines = traces.lines(&visible, axis.span_s.clone(), pixels(ui.painter(), &axis));
        if lines.is_none() {
            ui.ctx().request_repaint_after_secs(0.05);
        }
        for (place, &index) in visible.iter().enumerate() {
            let (_, rect) = ui.allocate_space(vec2(area.width() - SCROLLBAR_WIDTH, ROW_HEIGHT));
            let response = ui.interact(rect, ui.scope_id().with(index), Sense::click_and_drag());
            navigate(&response, axis.x, &mut view.time, false);
            let row = Row::new(ui, work, separated, index, rect);
            let painter = ui.painter_at(rect);
            row.paint_frame(&painter, response.hovered() || response.has_focus(), index == view.selected);
            let map =
                Rect::from_center_size(rect.left_center() + vec2(4.0 + MAP_SIZE / 2.0, 0.0), vec2(MAP_SIZE, MAP_SIZE));
            paint_topomap(&painter, map, &separated.maps, index, palette);
            paint_label(&painter, &row);
            paint_spectrum(&painter, &row);
            paint_time_course(&painter, &row, &axis, lines.as_ref().map(|lines| &lines[place]), sign);
            row.respond(response.on_hover_cursor(CursorIcon::PointingHand), view, commands);
        }
    });
    if has_ruler {
        axis.paint_ruler(ui.painter(), area.bottom() - RULER_HEIGHT, palette);
    }
}

fn paint_label(painter: &Painter, row: &Row) {
    let (palette, left) = (row.palette, row.rect.left() + LABEL.min);
    let [upper, middle, lower] = [-13.0, 1.5, 14.5].map(|offset| row.rect.center().y + offset);
    paint_removal_box(painter, pos2(left + 7.0, upper + 1.0), row.treatment.is_by_hand, palette);
    painter.text(pos2(left + 19.0, upper), Align2::LEFT_CENTER, row.name(), bold_font(), palette.text);
    painter.text(pos2(left + LABEL.span(), upper), Align2::RIGHT_CENTER, row.share(), small_font(), palette.weak);
    for (y, (text, colour)) in [(middle, (row.label(), palette.text)), (lower, row.status())] {
        clipped_text(painter, pos2(left, y), Align2::LEFT_CENTER, &text, small_font(), colour, LABEL.span() + 4.0);
    }
}

fn paint_time_course(painter: &Painter, row: &Row, axis: &TimeAxis, line: Option<&Line>, sign: f64) {
    let (y, palette) = (row.rect.y_range().shrink(1.0), row.palette);
    let painter = painter.with_clip_rect(Rect::from_x_y_ranges(axis.x, y));
    axis.paint_grid(&painter, y, palette);
    paint_marks(&painter, axis, y, &row.work.source().recording, palette);
    paint_spans(&painter, axis, y, row.treatment.spans_s.iter().copied(), palette.removed.gamma_multiply(0.2));
    let Some(line) = line else { return };
    // Components have no unit. Each fills its row, but a quiet page is not blown up, nor flattened by one huge spike.
    let swing = row.separated.traces.scales.swings[row.index];
    let (low, high) = line.extent();
    let reach = (2.0 * swing).max(8.0);
    let (low, high) = (low.max(line.level - reach), high.min(line.level + reach));
    let points_per_unit = sign * f64::from(y.span() - 6.0) / (high - low).max(swing.min(5.0)).max(f64::MIN_POSITIVE);
    let centre_y = y.center() + (((low + high) / 2.0 - line.level) * points_per_unit) as f32;
    paint_line(&painter, axis, line, Placement { centre_y, points_per_unit }, row.colour());
}

fn paint_spectrum(painter: &Painter, row: &Row) {
    let spectra = &row.separated.spectra;
    let rect = Rect::from_x_y_ranges(
        row.rect.left() + SPECTRUM.min..=row.rect.left() + SPECTRUM.max,
        row.rect.y_range().shrink(5.0),
    );
    let density = &spectra.density[row.index];
    let density = density.get(1..density.len().min((HIGHEST_HZ / spectra.step_hz) as usize + 1)).unwrap_or_default();
    let peak = density.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    // The largest bin of each pixel, so that a narrow line such as mains keeps its height.
    let bins: Vec<&[f64]> = density.chunks(density.len().div_ceil(rect.width() as usize).max(1)).collect();
    let point = |(k, bins): (usize, &&[f64])| {
        let level = 1.0 + 10.0 * (bins.iter().copied().fold(0.0, f64::max) / peak).log10() / SPECTRUM_RANGE_DB;
        (k as f32, rect.bottom() - level.max(0.0) as f32 * rect.height())
    };
    let step = rect.width() / (bins.len().max(2) - 1) as f32;
    let points: Vec<Pos2> = bins.iter().enumerate().map(point).map(|(k, y)| pos2(rect.left() + k * step, y)).collect();
    let mut area = Mesh::default();
    for point in &points {
        area.colored_vertex(*point, row.colour().gamma_multiply(0.16));
        area.colored_vertex(pos2(point.x, rect.bottom()), row.colour().gamma_multiply(0.16));
    }
    (2..area.vertices.len() as u32).for_each(|k| area.add_triangle(k - 2, k - 1, k));
    painter.add(area);
    painter.line(points, Stroke::new(1.0, row.colour().gamma_multiply(0.8)));
}
