//! How a batch went.

use eframe::egui::{Grid, Label, RichText, ScrollArea, Ui, vec2};

use crate::batch::series::{COURSES, course_plot};
use crate::batch::{Check, Row, describe, describe_skipped, has_checks};
use crate::gui::command::Commands;
use crate::gui::plot::paint_drawing;
use crate::gui::theme::palette;
use crate::gui::widgets::{bold, hint, verdict_colour};
use crate::{Saved, words};

const WIDTH: f32 = 760.0;

pub fn show(ui: &mut Ui, saved: &Saved, rows: &[Row], commands: &mut Commands) {
    ui.set_width(WIDTH);
    ui.heading(describe(rows));
    describe_skipped(rows).into_iter().for_each(|line| _ = hint(ui, line));
    ScrollArea::vertical().max_height(440.0).show(ui, |ui| {
        Grid::new("summary")
            .striped(true)
            .spacing([18.0, 4.0])
            .max_col_width(0.3 * WIDTH)
            .show(ui, |ui| table(ui, rows));
        if has_checks(rows) && rows.len() > 1 {
            for pair in COURSES.chunks(2) {
                let room = ui.allocate_space(vec2(WIDTH - 16.0, 110.0)).1;
                for (&course, rect) in pair.iter().zip(<[_; 2]>::from(room.split_left_right_at_fraction(0.5))) {
                    paint_drawing(ui.painter(), rect.min, &course_plot(rows, course, rect.size().into()), palette(ui));
                }
            }
        }
        for row in rows.iter().filter(|row| !row.remarks().is_empty()) {
            ui.label(bold(row.name()));
            ui.colored_label(if row.error.is_some() { palette(ui).error } else { palette(ui).weak }, row.remarks());
        }
    });
    if !saved.files.is_empty() {
        hint(ui, format!("This is also in {}.", words::list(saved.files.iter().map(|file| file.display()))));
    }
    saved.warnings.iter().for_each(|warning| _ = ui.colored_label(palette(ui).warning, warning));
    super::help::close(ui, commands);
}

fn table(ui: &mut Ui, rows: &[Row]) {
    let is_checked = has_checks(rows);
    let [verdict, figures @ ..] = Check::TITLES;
    let titles = if is_checked { [&[verdict, "File"], &figures[..]].concat() } else { Row::TITLES[..4].to_vec() };
    titles.into_iter().for_each(|title| _ = ui.weak(title));
    ui.end_row();
    for row in rows {
        let [verdict, figures @ ..] = row.check_cells();
        let cells =
            if is_checked { [&[verdict, row.name()], &figures[..]].concat() } else { row.cells()[..4].to_vec() };
        for (column, cell) in cells.into_iter().enumerate() {
            let colour = match &row.check {
                _ if row.error.is_some() => palette(ui).error,
                Some(check) if column == 0 => verdict_colour(check.verdict, palette(ui)),
                _ => palette(ui).text,
            };
            ui.add(Label::new(RichText::new(cell).color(colour)).wrap());
        }
        ui.end_row();
    }
}
