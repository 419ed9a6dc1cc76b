//! The averaged event, its maps and the spectrum.

use eframe::egui::{CursorIcon, Rect, Response, Stroke, Ui, pos2, vec2};

use crate::detect::Averaged;
use crate::figures::Figure;
use crate::gui::plot::{offer_figures, paint_drawing};
use crate::gui::session::QualityState;
use crate::gui::theme::palette;
use crate::gui::widgets::canvas;
use crate::quality::Quality;
use crate::report::{Axes, Drawing};
use crate::words;

/// Less would be unreadable, so the view scrolls instead.
const MIN_HEIGHT: f32 = 380.0;
const SENSOR_MAP_SHARE: f32 = 0.15;

pub fn plot(
    ui: &Ui,
    state: &mut QualityState,
    name: &'static str,
    rect: Rect,
    draw: impl FnOnce([f32; 2]) -> Drawing,
) -> Response {
    let size: [f32; 2] = rect.size().into();
    if state.drawings.get(name).is_none_or(|drawing| drawing.size != size) {
        state.drawings.insert(name, draw(size));
    }
    paint_drawing(ui.painter(), rect.min, &state.drawings[name], palette(ui));
    canvas(ui, rect, name)
}

pub fn show(ui: &mut Ui, quality: &Quality, state: &mut QualityState, height: f32) {
    let width = ui.available_width();
    let height = height.max(MIN_HEIGHT) - 3.0 * ui.spacing().item_spacing.y;
    let mut row = |height: f32| ui.allocate_space(vec2(width, height.floor())).1;
    let group = quality.groups.get(state.group);
    let per_sensor = group.map_or(&quality.per_sensor, |group| &group.noise);
    let averaged = group.map(|group| &group.averaged).or(quality.averaged.as_ref());
    let (spectrum, sensors) = match averaged {
        Some(averaged) => {
            let maps_height = (0.3 * height).min(0.14 * width + 42.0);
            let [butterflies, maps, spectrum] =
                [0.55 * (height - maps_height), maps_height, 0.45 * (height - maps_height)].map(row);
            let (maps, sensors) = maps.split_left_right_at_fraction(1.0 - SENSOR_MAP_SHARE);
            averages(ui, quality, averaged, state, butterflies, maps);
            (spectrum, sensors)
        }
        None => (row(0.62 * height), row(0.38 * height)),
    };
    offer_figures(ui, || Figure::of_quality(quality, averaged, per_sensor));
    plot(ui, state, "Map of each sensor", sensors, |size| quality.sensor_map(per_sensor, size)).on_hover_text(
        match quality.per_sensor_title() {
            "Removed" => "The root mean square of what was removed from each channel",
            _ => "Each sensor's noise between the beats. Colour shows what is more than the median sensor's",
        },
    );
    let response = plot(ui, state, "Spectrum before and after", spectrum, |size| quality.spectrum_plot(size));
    if let Some(pointer) = response.hover_pos() {
        let hz = quality.spectrum_axes(spectrum.size().into()).x_at(pointer.x - spectrum.left());
        response.on_hover_ui_at_pointer(|ui| read_spectrum(ui, quality, hz.max(0.0)));
    }
}

fn averages(ui: &Ui, quality: &Quality, averaged: &Averaged, state: &mut QualityState, butterflies: Rect, maps: Rect) {
    let (left, right) = butterflies.split_left_right_at_fraction(0.5);
    let axes: Axes = quality.butterfly_axes(averaged, left.size().into());
    for (name, rect, is_after) in [("Average before", left, false), ("Average after", right, true)] {
        let response = plot(ui, state, name, rect, |size| quality.butterfly(averaged, is_after, size));
        if let Some(pointer) = response.interact_pointer_pos() {
            state.cursor_s = Some(axes.x_at(pointer.x - rect.left()) / 1000.0);
            state.drawings.remove("Maps at the cursor");
        }
        response
            .on_hover_cursor(CursorIcon::ResizeHorizontal)
            .on_hover_text("Every channel's average. Drag to move the cursor");
    }
    // Until it is moved, the cursor is in the ST segment.
    let cursor = averaged.column(state.cursor_s.unwrap_or(0.12));
    for rect in [left, right] {
        let x = rect.left() + axes.place(1000.0 * averaged.time_s(cursor), 0.0)[0];
        let y = rect.top() + axes.frame.min[1];
        ui.painter().vline(x, y..=y + axes.frame.height(), Stroke::new(1.5, palette(ui).removed));
        ui.painter().circle_filled(pos2(x, y + axes.frame.height()), 3.5, palette(ui).removed);
    }

    let names = ["Maps at the first peak", "Maps at the second peak"].into_iter().zip(averaged.peaks.iter().copied());
    let moments: Vec<_> = names.chain([("Maps at the cursor", ("Cursor", cursor))]).collect();
    let size = vec2(maps.width() / moments.len() as f32, maps.height());
    for (place, (name, (moment, column))) in moments.into_iter().enumerate() {
        let rect = Rect::from_min_size(maps.min + vec2(place as f32 * size.x, 0.0), size);
        plot(ui, state, name, rect.shrink2(vec2(3.0, 0.0)), |size| quality.map_pair(averaged, moment, column, size))
            .on_hover_text(match quality.layout {
            Some(_) => {
                "Red is positive. The angle runs from the negative pole to the positive, anticlockwise from your right"
                    .into()
            }
            None => format!(
                "One bar for each of {}. Load sensor positions, in the Edit menu, to get topomaps",
                words::list(&quality.names)
            ),
        });
    }
}

fn read_spectrum(ui: &mut Ui, quality: &Quality, hz: f64) {
    ui.set_min_width(190.0);
    let near = quality.lines.lines.iter().filter(|line| (line.frequency_hz - hz).abs() < 0.6);
    let line = near.min_by(|a, b| (a.frequency_hz - hz).abs().total_cmp(&(b.frequency_hz - hz).abs()));
    let hz = line.map_or(hz, |line| line.frequency_hz);
    ui.label(format!("{} Hz", words::decimal(hz, 2)));
    for (name, spectrum) in ["Before", "After"].into_iter().zip(&quality.spectra) {
        ui.weak(format!("{name}: {} {}", words::significant(spectrum.at(hz).unwrap_or(f64::NAN), 3), spectrum.unit));
    }
    if let Some(line) = line {
        ui.label(format!(
            "Harmonic {} of the {}, suppressed by {:.0} dB",
            line.harmonic, line.source, line.suppression_db
        ));
    }
}
