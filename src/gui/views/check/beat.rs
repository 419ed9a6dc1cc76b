//! The averaged beat of an MCG: on its array, and as a field that runs through the beat, with the intervals.

use eframe::egui::{CursorIcon, Rect, Stroke, Ui, vec2};

use super::plots::plot;
use crate::figures::Figure;
use crate::gui::command::{Commands, FileRequest};
use crate::gui::plot::{offer_figures, paint_drawing};
use crate::gui::session::{Edit, QualityState, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::{bold, hint, toggle};
use crate::quality::{Cursors, Group, Quality};
use crate::report::{Drawing, draw_cursors};

/// While it plays, the beat runs this many times slower than life.
const SLOW_MOTION: f64 = 12.0;
/// A press this near a cursor takes hold of it.
const REACH: f32 = 7.0;
const FIELD: &str = "Field map";

pub fn on_array(
    ui: &mut Ui,
    work: &Work,
    quality: &Quality,
    group: &Group,
    state: &mut QualityState,
    commands: &mut Commands,
) {
    ui.horizontal(|ui| offers(ui, work, quality, state, commands));
    let rect = ui.allocate_space(ui.available_size().max(vec2(0.0, 300.0))).1;
    offer_figures(ui, || [Figure::of_array(quality, &group.averaged)]);
    plot(ui, state, "Beat on the array", rect, |size| quality.array_plot(&group.averaged, size));
}

fn offers(ui: &mut Ui, work: &Work, quality: &Quality, state: &QualityState, commands: &mut Commands) {
    let save = ui.button("Save the beat…").on_hover_text("Every sensor's average of the usual beat, as CSV");
    if let Some(quality) = state.measuring.value().cloned().filter(|_| save.clicked()) {
        let about = "A column for each sensor, after the cleaning. That of a bad sensor is empty.";
        commands.push(FileRequest::write("Save the averaged beat", about, work, "-beat.csv", move |path, progress| {
            quality.save_averaged_beat(path, str::to_owned, &progress.guard())
        }));
    }
    if ui.button("Add the beats as events").on_hover_text("One annotation for each, which exports keep").clicked() {
        commands.push(Edit::Annotate(quality.beats_as_events(&work.analysis().marks.annotations)).into());
    }
}

pub fn as_field(
    ui: &mut Ui,
    work: &Work,
    quality: &Quality,
    group: &Group,
    state: &mut QualityState,
    commands: &mut Commands,
) {
    let averaged = &group.averaged;
    // Only the usual beat's cursors are kept, and go into the report.
    let is_usual = state.group == 0;
    let saved = work.analysis().cursors.filter(|_| is_usual);
    let cursors = state.dragged.map_or(saved.unwrap_or(group.cursors), |(_, cursors)| cursors);
    let was = (state.moment_s, state.hides_arrows);
    ui.horizontal_wrapped(|ui| {
        toggle(ui, &mut state.is_playing, "Play", "Run through the beat in slow motion");
        let mut peaks = averaged.peaks.clone();
        peaks.sort_by_key(|&(_, column)| column);
        for (name, column) in peaks {
            if ui.button(name).on_hover_text(format!("Go to the peak of the {name} wave")).clicked() {
                (state.moment_s, state.is_playing) = (averaged.time_s(column), false);
            }
        }
        let mut has_arrows = !state.hides_arrows;
        let about = "The current under the array, if the field is positive out of the chest";
        ui.checkbox(&mut has_arrows, "Current arrows").on_hover_text(about);
        state.hides_arrows = !has_arrows;
        ui.label(bold(cursors.describe())).on_hover_text("These are measurements, and no diagnosis");
        if saved.is_some() && ui.button("Reset the cursors").on_hover_text("Put them where Demix found them").clicked()
        {
            commands.push(Edit::Cursors(None).into());
        }
    });
    if state.is_playing {
        let next_s = state.moment_s + f64::from(ui.input(|input| input.stable_dt.min(0.1))) / SLOW_MOTION;
        let has_ended = next_s > averaged.time_s(averaged.window.len() - 1);
        state.moment_s = if has_ended { averaged.time_s(0) } else { next_s };
        ui.ctx().request_repaint();
    }
    hint(ui, "Drag a green cursor to move it, or anywhere else to move the map's moment.");

    let whole = ui.allocate_space(ui.available_size().max(vec2(0.0, 300.0))).1;
    let (map, beat) = whole.split_left_right_at_x(whole.left() + (0.52 * whole.width()).min(whole.height() + 70.0));
    let beat = Rect::from_min_max(beat.min + vec2(8.0, 0.0), beat.max);
    let axes = quality.interval_axes(averaged, beat.size().into());
    let response = plot(ui, state, "Beat with its cursors", beat, |size| quality.interval_plot(averaged, size));
    let x_of = |time_s: f64| beat.left() + axes.place(1000.0 * time_s, 0.0)[0];
    let held = |x: f32| {
        (0..Cursors::NAMES.len()).find(|&k| is_usual && cursors.0[k].is_some_and(|s| (x_of(s) - x).abs() <= REACH))
    };
    if response.drag_started() {
        state.dragged = ui.input(|input| input.pointer.press_origin()).and_then(|at| held(at.x)).map(|k| (k, cursors));
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged() || response.clicked()) {
        let time_s = averaged.time_s(averaged.column(axes.x_at(pointer.x - beat.left()) / 1000.0));
        state.dragged = state.dragged.map(|(k, cursors)| (k, cursors.moved(k, time_s)));
        (state.moment_s, state.is_playing) = (time_s, false);
    }
    if let Some((_, cursors)) = state.dragged.take_if(|_| !response.dragged()) {
        commands.push(Edit::Cursors(Some(cursors)).into());
    }
    let is_on_cursor = response.hover_pos().is_some_and(|at| held(at.x).is_some());
    response.on_hover_cursor(if is_on_cursor { CursorIcon::ResizeHorizontal } else { CursorIcon::Crosshair });
    let mut lines = Drawing::new(beat.size().into());
    draw_cursors(&mut lines, &axes, &cursors);
    paint_drawing(ui.painter(), beat.min, &lines, palette(ui));
    let y = beat.top() + axes.frame.min[1]..=beat.top() + axes.frame.max[1];
    ui.painter().vline(x_of(state.moment_s), y, Stroke::new(1.5, palette(ui).removed));

    if was != (state.moment_s, state.hides_arrows) {
        state.drawings.remove(FIELD);
    }
    let (column, has_arrows) = (averaged.column(state.moment_s), !state.hides_arrows);
    let name = averaged.peaks.iter().find(|peak| peak.1 == column).map_or("Field", |peak| peak.0);
    offer_figures(ui, || {
        [
            Figure::of_field(quality, averaged, name, column, has_arrows),
            Figure::of_intervals(quality, averaged, &cursors),
        ]
    });
    plot(ui, state, FIELD, map, |size| quality.field_plot(averaged, name, column, has_arrows, size));
}
