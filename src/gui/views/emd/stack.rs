//! The signal before and after, above its IMFs and residue. A click on a row removes or restores it.

use eframe::egui::{Align2, CursorIcon, Painter, Rangef, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::{GUTTER, plot_area};
use crate::cleaning::{Bands, ImfRemoval};
use crate::emd::ImfSummary;
use crate::gui::command::Commands;
use crate::gui::plot::{LaneFrame, TimeAxis, fitted, navigate, paint_line, pixels};
use crate::gui::session::emd::{Editing, Sifted};
use crate::gui::session::{View, Work};
use crate::gui::theme::{GAP, Palette, TIGHT, palette, small_font};
use crate::gui::widgets::{canvas, clipped_text, paint_removal_box, sentence};
use crate::words;

/// The room right of the plots, for what each row's height stands for.
const SIZES_WIDTH: f32 = 62.0;

pub fn show(ui: &mut Ui, work: &Work, sifted: &Sifted, editing: &Editing, view: &mut View, commands: &mut Commands) {
    let (rect, mut axis) = plot_area(ui, view, GUTTER);
    let palette = palette(ui);
    axis.x.max -= SIZES_WIDTH;
    let summaries = &sifted.imfs.summaries;
    let frame = LaneFrame { axis: &axis, marked: &sifted.comparison.recording };
    let top = Rangef::new(
        rect.top(),
        rect.top() + (2.5 * rect.height() / (summaries.len() as f32 + 2.5)).min(rect.height() / 3.0),
    );
    compare(ui, sifted, &frame, top, rect.left(), view);

    let y = Rangef::new(top.max + GAP, rect.bottom());
    let painter = frame.paint(ui, y);
    let height = y.span() / summaries.len() as f32;
    axis.paint_ruler(ui.painter(), y.max, palette);
    let rows: Vec<usize> = (0..summaries.len()).collect();
    let Some(lines) = sifted.traces.lines(&rows, axis.span_s.clone(), pixels(&painter, &axis)) else {
        return ui.ctx().request_repaint_after_secs(0.05);
    };
    let widest = lines.iter().map(|line| line.extent().1 - line.extent().0).fold(0.0, f64::max);
    let is_removed = |index: usize| editing.step.bands_hz.contains(summaries[index].mean_frequency_hz);
    for (index, (line, mode)) in lines.iter().zip(summaries).enumerate() {
        let row = Rect::from_min_size(pos2(rect.left(), y.min + index as f32 * height), vec2(rect.width(), height));
        let response = ui.interact(row, ui.scope_id().with(index), Sense::click_and_drag());
        response.widget_info(|| {
            WidgetInfo::selected(Role::CheckBox, true, is_removed(index), format!("Remove {}", mode.title()))
        });
        navigate(&response, axis.x, &mut view.time, true);
        if is_removed(index) || response.hovered() || response.has_focus() {
            let tint = if is_removed(index) { palette.removed } else { palette.accent };
            ui.painter().rect_filled(row, 0.0, tint.gamma_multiply(0.09));
        }
        for span_s in sifted
            .imfs
            .uncertain_s(index)
            .into_iter()
            .filter(|s| s.end > axis.span_s.start && s.start < axis.span_s.end)
        {
            let edge = Rect::from_x_y_ranges(axis.x_of(span_s.start)..=axis.x_of(span_s.end), row.y_range());
            painter.rect_filled(edge, 0.0, palette.before.gamma_multiply(0.3));
        }
        paint_label(ui.painter(), row, mode, is_removed(index), palette);

        let (low, high) = line.extent();
        let reach = if view.emd.one_scale { widest } else { high - low } / 2.0;
        let placement =
            fitted(line, ((low + high) / 2.0 - reach, (low + high) / 2.0 + reach), row.y_range().shrink(2.0));
        paint_line(&painter, &axis, line, placement, if is_removed(index) { palette.removed } else { palette.trace });
        let size = sifted.imfs.recording.channels[0].unit.format(2.0 * reach, 2);
        if height >= 16.0 && (!view.emd.one_scale || index == 0) {
            paint_size_beside(ui, &axis, row.y_range(), &size);
        }

        let verb = if is_removed(index) { "restore" } else { "remove" };
        let about = format!(
            "{}, {:.1}% of the energy. The row is {size} high. Click to {verb}",
            mode.speed(),
            100.0 * mode.energy_share
        );
        if response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text_at_pointer(sentence(about)).clicked() {
            let bands_hz = Bands::around(&sifted.imfs.frequencies_hz(), |other| is_removed(other) != (other == index));
            commands.push(editing.changed_to(ImfRemoval { bands_hz, ..editing.step.clone() }, work).into());
        }
    }
}

fn compare(ui: &Ui, sifted: &Sifted, frame: &LaneFrame, y: Rangef, left: f32, view: &mut View) {
    let painter = frame.paint(ui, y);
    let palette = palette(ui);
    let axis = frame.axis;
    navigate(&canvas(ui, painter.clip_rect(), "Before and after the IMFs"), axis.x, &mut view.time, true);
    let channel = &sifted.comparison.recording.channels[0];
    let rows = [(channel.name.as_str(), palette.text), ("Before", palette.weak), ("After", palette.after)];
    for (row, (text, colour)) in (-1i8..).zip(rows) {
        let at = pos2(left + TIGHT, y.center() + 15.0 * f32::from(row));
        clipped_text(ui.painter(), at, Align2::LEFT_CENTER, text, small_font(), colour, GUTTER - GAP);
    }
    let Some(lines) = sifted.comparison.lines(&[0, 1], axis.span_s.clone(), pixels(&painter, axis)) else { return };
    // Each is drawn about its own level, so that a removed offset does not flatten both.
    let about_level = lines.iter().map(|line| (line.extent().0 - line.level, line.extent().1 - line.level));
    let (low, high) = about_level.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    for (line, colour) in lines.iter().zip([palette.before, palette.after]) {
        paint_line(&painter, axis, line, fitted(line, (line.level + low, line.level + high), y.shrink(TIGHT)), colour);
    }
    paint_size_beside(ui, axis, y, &channel.unit.format(high - low, 2));
}

fn paint_label(painter: &Painter, row: Rect, mode: &ImfSummary, is_removed: bool, palette: &Palette) {
    let at = |x: f32| pos2(row.left() + x, row.center().y);
    paint_removal_box(painter, at(9.0), is_removed, palette);
    let share = format!("{}%", words::decimal(100.0 * mode.energy_share, usize::from(mode.energy_share < 0.1)));
    painter.text(
        at(21.0),
        Align2::LEFT_CENTER,
        sentence(mode.title()).trim_end_matches('.'),
        small_font(),
        palette.text,
    );
    painter.text(at(GUTTER - 44.0), Align2::RIGHT_CENTER, mode.speed(), small_font(), palette.text);
    painter.text(at(GUTTER - GAP), Align2::RIGHT_CENTER, share, small_font(), palette.weak);
}

fn paint_size_beside(ui: &Ui, axis: &TimeAxis, y: Rangef, size: &str) {
    ui.painter().text(
        pos2(axis.x.max + TIGHT, y.center()),
        Align2::LEFT_CENTER,
        format!("↕ {size}"),
        small_font(),
        palette(ui).weak,
    );
}

/// What the row's height stands for.
pub fn paint_size(painter: &Painter, y: Rangef, size: &str, palette: &Palette) {
    let galley = painter.layout_no_wrap(format!("↕ {size}"), small_font(), palette.text);
    let label = Align2::RIGHT_TOP.anchor_size(pos2(painter.clip_rect().right() - TIGHT, y.min + 1.0), galley.size());
    painter.rect_filled(label.expand(1.0), 3.0, palette.plot.gamma_multiply(0.85));
    painter.galley(label.min, galley, palette.text);
}
