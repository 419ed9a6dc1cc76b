//! The signal before and after, above its IMFs and residue. A click on a row removes or restores it.

use eframe::egui::{Align2, CursorIcon, Painter, Rangef, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::{GUTTER, paint_y_axis, plot_area};
use crate::cleaning::{Bands, ImfRemoval};
use crate::emd::ImfSummary;
use crate::figures::{Chart, Figure, Series};
use crate::gui::command::Commands;
use crate::gui::plot::{LaneFrame, fitted, navigate, offer_figures, paint_line, pixels};
use crate::gui::session::emd::{Editing, Sifted};
use crate::gui::session::{View, Work};
use crate::gui::theme::{GAP, Palette, TIGHT, palette, small_font};
use crate::gui::widgets::{canvas, clipped_text, paint_removal_box, sentence};
use crate::report::Ink;
use crate::words;

pub fn show(ui: &mut Ui, work: &Work, sifted: &Sifted, editing: &Editing, view: &mut View, commands: &mut Commands) {
    let (rect, axis) = plot_area(ui, view, GUTTER);
    let palette = palette(ui);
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
    offer_figures(ui, || {
        let (both, span_s) = (&sifted.comparison.recording, &axis.span_s);
        let mut signal = Chart::of_channel(both, 0, span_s, "Before", Ink::Before);
        signal.series.push(Series::trace("After", Ink::After, both, 1, span_s));
        [Figure::of_imfs(signal, &sifted.imfs, is_removed, span_s)]
    });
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
        let (extent, inner) = (((low + high) / 2.0 - reach, (low + high) / 2.0 + reach), row.y_range().shrink(2.0));
        paint_line(
            &painter,
            &axis,
            line,
            fitted(line, extent, inner),
            if is_removed(index) { palette.removed } else { palette.trace },
        );
        let unit = &sifted.imfs.recording.channels[0].unit;
        paint_y_axis(ui, &axis, inner, extent, unit);
        let size = unit.format(2.0 * reach, 2);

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
    // The axis is that of the signal before.
    paint_y_axis(ui, axis, y.shrink(TIGHT), (lines[0].level + low, lines[0].level + high), &channel.unit);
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
