//! One group of events: its map, its averaged wave, its count and its switch.

use eframe::egui::{
    Align, CursorIcon, Frame, Label, Layout, Pos2, Rect, RichText, Role, Sense, Stroke, Ui, UiBuilder, WidgetInfo, vec2,
};

use crate::cleaning::{Average, Decision, Entry, Kind, State};
use crate::dsp::Layout as Sensors;
use crate::gui::command::{Command, Commands};
use crate::gui::plot::paint_drawing;
use crate::gui::session::{Edit, View, Work};
use crate::gui::theme::{RADIUS, TIGHT, palette};
use crate::gui::widgets::{SWITCH_SIZE, bold, capitalised, switch};
use crate::report::{self, Drawing, Topomap};
use crate::stats::ratio;
use crate::words;

/// Of the map, and of the wave beside it.
const SIDE: f32 = 42.0;

/// A click opens it into its events.
pub fn show(ui: &mut Ui, entry: &Entry, work: &Work, view: &mut View, commands: &mut Commands) {
    let (group, palette) = (&entry.group, palette(ui));
    let is_doubted = entry.kind().proposal() == Decision::Keep && entry.states.contains(&State::Kept);
    let card = ui.scope_builder(
        UiBuilder::new().id_salt((group.key.kind as usize, group.key.number)).sense(Sense::click()),
        |ui| {
            let border = match (ui.response().hovered(), is_doubted) {
                (true, _) => palette.accent,
                (false, true) => palette.warning,
                (false, false) => palette.border,
            };
            Frame::new()
                .fill(palette.plot)
                .stroke(Stroke::new(1.0, border))
                .corner_radius(RADIUS)
                .inner_margin(TIGHT)
                .show(ui, |ui| {
                    ui.horizontal(|ui| {
                        ui.spacing_mut().item_spacing = vec2(1.5 * TIGHT, 0.0);
                        picture(ui, entry, work, view);
                        ui.allocate_ui_with_layout(
                            vec2(ui.available_width() - SWITCH_SIZE.x - 2.0 * TIGHT, SIDE),
                            Layout::top_down(Align::Min),
                            |ui| {
                                ui.set_width(ui.available_width());
                                ui.add(Label::new(bold(capitalised(&view.time.clock.reword(group.name())))).wrap());
                                ui.label(status(entry));
                                entry
                                    .kind()
                                    .doubt()
                                    .into_iter()
                                    .for_each(|doubt| _ = ui.label(RichText::new(doubt).small().weak()));
                            },
                        );
                        decide(ui, entry, commands);
                    });
                });
        },
    );
    card.response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Events of {}", group.name())));
    if view.review.open == Some(group.key) || !card.response.on_hover_cursor(CursorIcon::PointingHand).clicked() {
        return;
    }
    match entry.kind() {
        Kind::SpanComponents => commands.push(Command::ShowComponents(Some(group.key.number - 1))),
        _ => {
            let first = view.review.sorted(group)[0].index;
            view.review.go_to(group, first, &mut view.time);
        }
    }
}

fn picture(ui: &mut Ui, entry: &Entry, work: &Work, view: &mut View) {
    let (average, palette) = (&entry.group.average, palette(ui));
    let (rect, response) = ui.allocate_exact_size(vec2(2.0 * SIDE, SIDE), Sense::hover());
    if !ui.is_rect_visible(rect) {
        return;
    }
    let maps = &mut view.review.maps;
    if maps.iter().all(|(known, _)| known != average) {
        maps.push((average.clone(), map(average, work)));
    }
    maps.iter()
        .filter(|(known, _)| known == average)
        .for_each(|(_, map)| paint_drawing(ui.painter(), rect.min, map, palette));
    let beside = rect.with_min_x(rect.left() + SIDE + TIGHT).shrink2(vec2(0.0, TIGHT));
    ui.painter().line(wave(average, beside, view.reading.display.is_negative_up), Stroke::new(1.0, palette.text));
    response.on_hover_text(describe_picture(entry, work));
}

fn decide(ui: &mut Ui, entry: &Entry, commands: &mut Commands) {
    if entry.kind().is_notice() {
        ui.allocate_space(SWITCH_SIZE);
        return;
    }
    let keeps_some = entry.states.contains(&State::Kept);
    let is_on = (!(keeps_some && entry.removes_anything())).then_some(!keeps_some);
    let (decision, tooltip) =
        if keeps_some { (Decision::Remove, "Remove all of these") } else { (Decision::Keep, "Keep all of these") };
    if switch(ui, is_on, &format!("Remove the group {}", entry.group.name())).on_hover_text(tooltip).clicked() {
        commands.push(Edit::Decide(entry.group.clone(), None, decision).into());
    }
}

/// Such as "40 removed, 2 left in".
fn status(entry: &Entry) -> String {
    let removed = entry.removed_count();
    match (entry.group.events[0].span_s, removed, entry.states.len() - removed) {
        (_, _, count) if entry.kind().is_notice() => format!("{count} marked, to be read with care"),
        (None, 0, _) => "Left in".into(),
        (None, ..) => "Removed".into(),
        (_, 0, left_in) => format!("{left_in} left in"),
        (_, _, 0) => format!("{removed} removed"),
        (_, _, left_in) => format!("{removed} removed, {left_in} left in"),
    }
}

fn describe_picture(entry: &Entry, work: &Work) -> String {
    let average = &entry.group.average;
    let channel = average.channel().and_then(|index| work.cleaned.before.recording.channels.get(index));
    let Some(channel) = channel.filter(|_| !average.waveform.is_empty()) else { return "Where it is strong".into() };
    let [low, high] = extent(average);
    let what = if average.count > 1 { format!("the average of {}", average.count) } else { "a sample".into() };
    let (size, length) = (channel.unit.format(high - low, 2), words::significant(average.duration_s, 2));
    format!("Where it is strong, and {what} in {}: {size} within {length} s", channel.name)
}

fn extent(average: &Average) -> [f64; 2] {
    [f32::min, f32::max].map(|pick| average.waveform.iter().copied().reduce(pick).unwrap_or(0.0).into())
}

fn map(average: &Average, work: &Work) -> Drawing {
    let mut drawing = Drawing::new([SIDE; 2]);
    let recording = &work.cleaned.before.recording;
    if !average.map.is_empty() {
        let layout = Sensors::of(&recording.pick(&average.channels), work.analysis().modality_of(recording));
        let weights: Vec<f64> = average.map.iter().copied().map(f64::from).collect();
        let frame = report::Frame { min: [0.0; 2], max: [SIDE; 2] };
        Topomap::new(layout.as_ref(), &weights, report::largest(&weights)).draw(&mut drawing, frame, layout.as_ref());
    }
    drawing
}

/// With the page's polarity.
fn wave(average: &Average, rect: Rect, is_negative_up: bool) -> Vec<Pos2> {
    let [low, high] = extent(average);
    let point = |(t, &value): (usize, &f32)| {
        let height = ratio(f64::from(value) - low, high - low) as f32;
        rect.lerp_inside(vec2(
            t as f32 / average.waveform.len() as f32,
            if is_negative_up { height } else { 1.0 - height },
        ))
    };
    average.waveform.iter().enumerate().map(point).collect()
}
