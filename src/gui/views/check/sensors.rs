//! The array of an MCG: which sensors are bad, and each one's noise.

use eframe::egui::{CursorIcon, Pos2, Rect, Ui, Vec2, vec2};

use super::plots::plot;
use crate::figures::Figure;
use crate::gui::command::Commands;
use crate::gui::plot::offer_figures;
use crate::gui::session::{Edit, QualityState, Work};
use crate::gui::widgets::hint;
use crate::quality::Quality;

pub fn show(ui: &mut Ui, work: &Work, quality: &Quality, state: &mut QualityState, commands: &mut Commands) {
    let (bad, analysis) = (quality.array.bad_sensors(), work.analysis());
    ui.label(if bad.is_empty() { "No sensor is bad.".into() } else { format!("Left out: {}.", bad.join(", ")) });
    ui.horizontal_wrapped(|ui| {
        if !bad.is_empty() {
            let mut interpolate = analysis.interpolate_sensors;
            let about =
                "Export what a model of the field in the chest gives for each. Otherwise it is exported as it is";
            let changed = ui.checkbox(&mut interpolate, "Interpolate bad sensors").on_hover_text(about).changed();
            commands.extend(changed.then_some(Edit::Interpolate(interpolate).into()));
        }
        hint(ui, "Click a sensor to leave it out, or to use it all the same.");
    });
    let rect = ui.allocate_space(ui.available_size().max(vec2(0.0, 300.0))).1;
    let response = plot(ui, state, "Sensors of the array", rect, |size| quality.sensor_plot(size));
    offer_figures(ui, || [Figure::of_sensors(quality)]);
    let holds = |pointer: Pos2| {
        let on_screen = |point: [f32; 2]| rect.min + Vec2::from(point);
        let cells = quality.cells(rect.size().into());
        cells.iter().position(|cell| Rect::from_min_max(on_screen(cell.min), on_screen(cell.max)).contains(pointer))
    };
    let Some(sensor) = response.hover_pos().and_then(holds).map(|place| &quality.array.sensors[place]) else { return };
    if response.clicked() {
        commands.push(Edit::UseSensor(analysis.marks.loaded_name(&sensor.name).into(), sensor.flaw().is_some()).into());
    }
    let in_room = analysis.empty_room.as_ref().and_then(|room| room.sensor(&sensor.name)).map(|own| own.noise);
    let noises = [("Now", sensor.noise), ("In the empty room", in_room)].into_iter().filter(|(_, own)| own.is_some());
    let noises =
        noises.map(|(when, own)| format!("\n{when}: {} {}", quality.format_noise(own), quality.noise_unit().0));
    let text = format!("{}: {}{}", sensor.name, sensor.state(), String::from_iter(noises));
    response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text_at_pointer(text);
}
