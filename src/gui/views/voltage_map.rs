//! The map of the instant that was clicked, before and after the cleaning.

use eframe::egui::{Align, Align2, Area, Frame, Id, Key, Layout, Margin, Order, Rect, Sense, Ui, Vec2, vec2};

use super::page::has_versions;
use crate::dsp::Layout as Sensors;
use crate::figures::{Body, Figure};
use crate::gui::plot::{offer_figures, paint_drawing};
use crate::gui::session::{View, VoltageMaps, Work};
use crate::gui::theme::{GAP, palette};
use crate::gui::widgets::{bold, cross, hint};
use crate::reading::{DisplayFilters, Montage, is_bipolar};
use crate::recording::read_block;
use crate::report::{self, Drawing, Topomap, largest};
use crate::stats::quantile;
use crate::{Modality, Recording};

const SIZE: f32 = 132.0;
/// Without a low cut, a channel's level is its median within this time of the instant.
const LEVEL_REACH_S: f64 = 2.0;

/// At the top of the side panel.
pub fn beside(ui: &mut Ui, work: &Work, view: &mut View) {
    if let Some(title) = prepare(ui, work, view) {
        let frame = Frame::new().inner_margin(Margin { right: GAP as i8, bottom: GAP as i8, ..Margin::ZERO });
        frame.show(ui, |ui| contents(ui, title, view));
        ui.separator();
    }
}

/// Without that panel: in the upper corner of the `plot` that is further from the instant.
pub fn over(ui: &Ui, plot: Rect, work: &Work, view: &mut View) {
    let Some(title) = prepare(ui, work, view) else { return };
    let page_s = view.time.span_s();
    let (pivot, corner) = match view.reading.map_at_s > Some(page_s.start.midpoint(page_s.end)) {
        true => (Align2::LEFT_TOP, plot.left_top() + vec2(70.0, 3.0 * GAP)),
        false => (Align2::RIGHT_TOP, plot.right_top() + vec2(-2.0 * GAP, 3.0 * GAP)),
    };
    Area::new(Id::unique("voltage map")).order(Order::Middle).pivot(pivot).fixed_pos(corner).show(ui.ctx(), |ui| {
        Frame::popup(ui.style()).show(ui, |ui| {
            ui.set_width(2.0 * SIZE + GAP);
            contents(ui, title, view);
        });
    });
}

/// Brings the maps up to date and gives their title, if an instant is chosen.
fn prepare(ui: &Ui, work: &Work, view: &mut View) -> Option<String> {
    let page_s = view.time.span_s();
    let is_dismissed = ui.input(|input| input.key_pressed(Key::Escape));
    view.reading.map_at_s.take_if(|time_s| is_dismissed || !page_s.contains(time_s));
    let time_s = view.reading.map_at_s?;
    let has_versions = has_versions(work, view) && !work.is_out_of_date();
    let key =
        (time_s, if has_versions { work.cleaned.after.id } else { work.source().id }, view.reading.display.filters);
    view.reading.maps.take_if(|maps| maps.key != key);
    let title = format!("Map at {}", view.time.clock.time(time_s, 2));
    let maps = view.reading.maps.get_or_insert_with(|| maps(work, has_versions, key));
    offer_figures(ui, || (!maps.drawings.is_empty()).then(|| figure(&title, maps)));
    Some(title)
}

fn contents(ui: &mut Ui, title: String, view: &mut View) {
    let Some(maps) = &view.reading.maps else { return };
    ui.horizontal(|ui| {
        ui.label(bold(title));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if cross(ui, "Close the map", "Escape closes it too") {
                view.reading.map_at_s = None;
            }
        });
    });
    ui.horizontal(|ui| {
        ui.add_space(if maps.drawings.len() == 1 { SIZE / 2.0 } else { 0.0 });
        for (name, drawing) in &maps.drawings {
            ui.vertical(|ui| {
                if !name.is_empty() {
                    hint(ui, *name);
                }
                let (rect, _) = ui.allocate_exact_size(Vec2::splat(SIZE), Sense::hover());
                paint_drawing(ui.painter(), rect.min, drawing, palette(ui));
            });
        }
    });
    hint(ui, &maps.caption);
}

fn figure(title: &str, maps: &VoltageMaps) -> Figure {
    let step = SIZE + 2.0 * GAP;
    let mut all = Drawing::new([step * maps.drawings.len() as f32, step]);
    for (place, (name, map)) in maps.drawings.iter().enumerate() {
        all.add_scaled(map, 1.0, [place as f32 * step + GAP, 0.0]);
        all.text([(place as f32 + 0.5) * step, SIZE + GAP], report::Anchor::Middle, *name, report::Ink::Text);
    }
    Figure::new(title, Body::Drawn(all.with_colour_bar(&maps.strongest), maps.cells.clone()))
        .noting(format!("{}.", maps.caption))
}

fn maps(work: &Work, has_versions: bool, key: (f64, u64, DisplayFilters)) -> VoltageMaps {
    let (time_s, _, filters) = key;
    let source = &work.source().recording;
    let nothing = |reason: &str| VoltageMaps {
        key,
        drawings: Vec::new(),
        strongest: String::new(),
        cells: Vec::new(),
        caption: reason.into(),
    };
    if is_bipolar(source) {
        return nothing("The file is bipolar, so no electrode's own voltage is known.");
    }
    let modality = Modality::guess(&source.channels);
    let mut indices = source.signal_groups().into_iter().next().unwrap_or_default();
    indices.retain(|&index| !source.channels[index].bad && source.channels[index].position_m.is_some());
    let unit = indices.first().map(|&index| source.channels[index].unit.clone()).unwrap_or_default();
    indices.retain(|&index| source.channels[index].unit == unit);
    let Some(sensors) = Sensors::of(&source.pick(&indices), modality) else {
        return nothing("A map needs five sensors with positions. Edit > Load positions… reads them.");
    };
    let is_voltage = unit.base() == "V";
    let mut versions = vec![(if has_versions { "Map before" } else { "" }, source)];
    versions.extend(has_versions.then(|| ("Map after", &work.cleaned.after.recording)));
    let field =
        |version: &Recording| values_at(&version.with_channels(version.pick(&indices)), time_s, filters, is_voltage);
    let fields: Vec<Vec<f64>> = versions.iter().map(|(_, version)| field(version)).collect();
    let strongest = largest(&fields.concat());
    let draw = |(&(name, _), values): (&(&'static str, _), &Vec<f64>)| {
        let mut drawing = Drawing::new([SIZE; 2]);
        let room = report::Frame { min: [0.0; 2], max: [SIZE; 2] };
        Topomap::new(Some(&sensors), values, strongest).draw(&mut drawing, room, Some(&sensors));
        (name, drawing)
    };
    let size = unit.format(strongest, 2);
    let reference = if is_voltage { format!(", {}", Montage::Average.name().to_lowercase()) } else { String::new() };
    let names = indices.iter().map(|&index| source.channels[index].name.clone());
    let mut cells = vec![Vec::from_iter([unit.to_string()].into_iter().chain(names))];
    for ((name, _), values) in versions.iter().zip(&fields) {
        cells.push([name.to_string()].into_iter().chain(values.iter().map(f64::to_string)).collect());
    }
    VoltageMaps {
        key,
        cells,
        drawings: versions.iter().zip(&fields).map(draw).collect(),
        caption: format!("Blue −{size} to red +{size}{reference}"),
        strongest: size,
    }
}

/// A missing sample counts as 0.
fn values_at(sensors: &Recording, time_s: f64, filters: DisplayFilters, against_average: bool) -> Vec<f64> {
    let first = &sensors.channels[0];
    let sample = ((sensors.timeline.stored_s(time_s) * first.rate_hz).round() as usize).min(first.len() - 1);
    let reach = if filters.low_hz.is_some() { 0 } else { (LEVEL_REACH_S * first.rate_hz) as usize };
    let around = sample.saturating_sub(reach)..(sample + reach + 1).min(first.len());
    let value = |row: &[f64]| {
        let level = if reach == 0 { 0.0 } else { quantile(row.iter().copied().filter(|x| x.is_finite()), 0.5) };
        Some(row[sample - around.start] - level).filter(|value| value.is_finite()).unwrap_or(0.0)
    };
    let values: Vec<f64> = read_block(&filters.apply(sensors).channels, around.clone()).iter().map(value).collect();
    let mean = if against_average { values.iter().sum::<f64>() / values.len() as f64 } else { 0.0 };
    values.into_iter().map(|value| value - mean).collect()
}
