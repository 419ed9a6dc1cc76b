//! The numbers behind the components: each table with its equation, as a heat map and in full.

use eframe::egui::{Align, Align2, Frame, Layout, Margin, Panel, Rect, ScrollArea, Ui, pos2, vec2};

use crate::decomposition::Table;
use crate::figures::{Figure, file_stem};
use crate::formats::{needs_apostrophe, save_table};
use crate::gui::action::Action;
use crate::gui::command::{Commands, FileRequest};
use crate::gui::plot::show_figure;
use crate::gui::session::{View, Work};
use crate::gui::theme::{GAP, WIDE, palette, small_font};
use crate::gui::widgets::{act, bold, clipped_text, waiting};
use crate::{Progress, Saved, words};

const CELL: [f32; 2] = [110.0, 19.0];

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let Some(separated) = work.shown_components() else {
        return drop(ui.centered_and_justified(|ui| {
            ui.weak("Press Separate. The numbers behind the components then appear here.")
        }));
    };
    let tables = view.tables.want(separated.traces.id, || {
        let fit = separated.decomposition().clone();
        move |progress: &Progress| fit.tables(progress)
    });
    let Some(tables) = tables.cloned() else { return waiting(ui, view.tables.error()) };
    view.table = view.table.min(tables.len() - 1);
    let frame = Frame::new().inner_margin(Margin { right: WIDE as i8, top: GAP as i8, ..Margin::ZERO });
    Panel::left("tables").frame(frame).resizable(false).show_separator_line(false).exact_size(165.0).show(ui, |ui| {
        ScrollArea::vertical().show(ui, |ui| {
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                for (place, table) in tables.iter().enumerate() {
                    ui.selectable_value(&mut view.table, place, &table.title).on_hover_text(&table.equation);
                }
            })
        })
    });
    let table = &tables[view.table];
    ui.add_space(GAP);
    ui.horizontal(|ui| {
        ui.label(bold(&table.equation));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| buttons(ui, work, table, commands));
    });
    ui.weak(&table.about);
    let height = (0.62 * ui.available_height()).min(48.0 * table.rows.len() as f32 + 90.0);
    show_figure(ui, "Heat map", height, &Figure::of_table(table));
    numbers(ui, table);
}

/// From right to left.
fn buttons(ui: &mut Ui, work: &Work, table: &Table, commands: &mut Commands) {
    act(ui, Action::Figure, commands);
    if ui.button("Save as CSV…").on_hover_text("With its labels, and every digit").clicked() {
        let (own, ending) = (table.clone(), format!("-{}.csv", file_stem(&table.title)));
        commands.push(FileRequest::write("Save the table", &table.equation, work, &ending, move |path, progress| {
            save_table(path, &progress.guard(), own.cells())?;
            Ok(Saved { files: vec![path.into()], warnings: Vec::new() })
        }));
    }
    if ui.button("Copy").on_hover_text("To be pasted into a spreadsheet or a report").clicked() {
        let as_text = |cell: &String| {
            let guard = if needs_apostrophe(cell) && cell.parse::<f64>().is_err() { "'" } else { "" };
            format!("{guard}{}", cell.replace(char::is_control, " "))
        };
        ui.copy_text(table.cells().map(|row| Vec::from_iter(row.iter().map(as_text)).join("\t") + "\n").collect());
    }
}

/// Only the cells in view are painted, and the labels stay in view.
fn numbers(ui: &mut Ui, table: &Table) {
    let palette = palette(ui);
    ScrollArea::both().auto_shrink(false).show_viewport(ui, |ui, visible| {
        let counts = [table.columns.len(), table.rows.len()];
        let whole = ui.allocate_space(vec2(CELL[0] * (counts[0] + 1) as f32, CELL[1] * (counts[1] + 1) as f32)).1;
        let shown = |axis: usize| {
            (visible.min[axis] / CELL[axis]) as usize..((visible.max[axis] / CELL[axis]) as usize).min(counts[axis])
        };
        let place = |axis: usize, index: usize| whole.min[axis] + CELL[axis] * (index + 1) as f32;
        let [left, top] = (whole.min + visible.min.to_vec2()).into();
        let cell = |x: f32, y: f32, text: &str, fill| {
            let rect = Rect::from_min_size(pos2(x, y), CELL.into());
            ui.painter().rect_filled(rect, 0.0, fill);
            clipped_text(
                ui.painter(),
                rect.right_center() - vec2(GAP, 0.0),
                Align2::RIGHT_CENTER,
                text,
                small_font(),
                palette.text,
                CELL[0] - GAP,
            );
        };
        for row in shown(1) {
            for column in shown(0) {
                cell(
                    place(0, column),
                    place(1, row),
                    &words::significant(table.values[(row, column)], 6),
                    palette.plot,
                );
            }
            cell(left, place(1, row), &table.rows[row], palette.control);
        }
        shown(0).for_each(|column| cell(place(0, column), top, &table.columns[column], palette.control));
        cell(left, top, "", palette.control);
    });
}
