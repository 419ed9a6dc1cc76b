//! All topomaps at once. A click rejects one, as in the list.

use eframe::egui::{Align2, CursorIcon, Rect, ScrollArea, Sense, Ui, Vec2, pos2, vec2};

use super::row::{Row, SCROLLBAR_WIDTH};
use crate::gui::command::Commands;
use crate::gui::plot::paint_topomap;
use crate::gui::session::{Separated, View, Work};
use crate::gui::theme::{TIGHT, bold_font, small_font};
use crate::gui::widgets::{clipped_text, paint_removal_box};

const CELL: Vec2 = vec2(100.0, 120.0);
const MAP_SIZE: f32 = 66.0;

pub fn show(ui: &mut Ui, work: &Work, separated: &Separated, view: &mut View, commands: &mut Commands) {
    let mut order: Vec<usize> = (0..separated.decomposition().count()).collect();
    let shares = separated.decomposition().variance_shares();
    order.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
    if view.by_label {
        order.sort_by_key(|&index| separated.labels[index].label.title());
    }
    let width = ui.available_width() - SCROLLBAR_WIDTH + TIGHT;
    let per_row = ((width / (CELL.x + TIGHT)) as usize).max(1);
    let size = vec2(width / per_row as f32 - TIGHT, CELL.y);
    ui.spacing_mut().item_spacing = Vec2::splat(TIGHT);
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, CELL.y, order.len().div_ceil(per_row), |ui, rows| {
        for indices in order.chunks(per_row).take(rows.end).skip(rows.start) {
            ui.horizontal(|ui| {
                for &index in indices {
                    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
                    let cell = Row::new(ui, work, separated, index, rect);
                    let painter = ui.painter_at(rect);
                    cell.paint_frame(&painter, response.hovered() || response.has_focus(), index == view.selected);
                    paint_cell(&painter, &cell);
                    cell.respond(response.on_hover_cursor(CursorIcon::PointingHand), view, commands);
                }
            });
        }
    });
}

fn paint_cell(painter: &eframe::egui::Painter, cell: &Row) {
    let Row { rect, palette, index, .. } = *cell;
    let top = rect.top() + 11.0;
    paint_removal_box(painter, pos2(rect.left() + 12.0, top), cell.treatment.is_by_hand, palette);
    painter.text(pos2(rect.left() + 23.0, top), Align2::LEFT_CENTER, cell.name(), bold_font(), palette.text);
    painter.text(pos2(rect.right() - TIGHT - 1.0, top), Align2::RIGHT_CENTER, cell.share(), small_font(), palette.weak);
    let map = Rect::from_center_size(pos2(rect.center().x, top + 8.0 + MAP_SIZE / 2.0), Vec2::splat(MAP_SIZE));
    paint_topomap(painter, map, &cell.separated.maps, index, palette);
    for (offset, (text, colour)) in [(24.0, (cell.label(), palette.text)), (10.0, cell.status())] {
        let at = pos2(rect.center().x, rect.bottom() - offset);
        clipped_text(painter, at, Align2::CENTER_CENTER, &text, small_font(), colour, rect.width() - TIGHT);
    }
}
