//! One group of events: its map, its averaged wave, its count and its switch.

use eframe::egui::{Button, Checkbox, Frame, Label, Pos2, Rect, RichText, Sense, Stroke, Ui, vec2};

use crate::cleaning::{Average, Decision, Entry, Kind, State};
use crate::dsp::Layout;
use crate::gui::command::{Command, Commands};
use crate::gui::plot::paint_drawing;
use crate::gui::session::{Edit, View, Work};
use crate::gui::theme::{GAP, RADIUS, TIGHT, palette};
use crate::gui::widgets::sentence;
use crate::report::{self, Drawing, Topomap};
use crate::stats::ratio;
use crate::words;

/// Of the map, and of the wave beside it.
const SIDE: f32 = 52.0;

pub fn show(ui: &mut Ui, entry: &Entry, work: &Work, view: &mut View, commands: &mut Commands) {
    let group = &entry.group;
    let palette = palette(ui);
    Frame::new().fill(palette.plot).corner_radius(RADIUS).inner_margin(TIGHT).show(ui, |ui| {
        ui.set_width(ui.available_width() - GAP);
        ui.horizontal(|ui| {
            let (rect, response) = ui.allocate_exact_size(vec2(2.0 * SIDE + TIGHT, SIDE), Sense::hover());
            let maps = &mut view.review.maps;
            if maps.iter().all(|(average, _)| *average != group.average) {
                maps.push((group.average.clone(), map(&group.average, work)));
            }
            let own = maps.iter().filter(|(average, _)| *average == group.average);
            own.for_each(|(_, drawing)| paint_drawing(ui.painter(), rect.min, drawing, palette));
            let beside = rect.with_min_x(rect.right() - SIDE).shrink2(vec2(0.0, TIGHT));
            let points = wave(&group.average, beside, view.reading.display.is_negative_up);
            ui.painter().line(points, Stroke::new(1.0, palette.text));
            response.on_hover_text(describe_picture(entry, work));
            ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                ui.add(Label::new(RichText::new(sentence(group.name()).trim_end_matches('.')).strong()).truncate());
                let colour = if entry.states.contains(&State::Kept) { palette.warning } else { palette.weak };
                ui.add(Label::new(RichText::new(status(entry)).small().color(colour)).truncate());
                ui.horizontal(|ui| controls(ui, entry, view, commands));
            });
        });
    });
}

fn controls(ui: &mut Ui, entry: &Entry, view: &mut View, commands: &mut Commands) {
    let group = &entry.group;
    if !entry.kind().is_notice() {
        switch(ui, entry, commands);
    }
    if entry.kind() == Kind::SpanComponents {
        let open = ui.add(Button::new("Components ›").small()).on_hover_text("Look at this span's components");
        return commands.extend(open.clicked().then_some(Command::ShowComponents(Some(group.key.number - 1))));
    }
    if view.review.open != Some(group.key) && group.events[0].span_s.is_some() {
        let open = ui.add(Button::new("Events ›").small()).accessible_name(format!("Events of {}", group.name()));
        if open.on_hover_text("Look at each, and decide for single ones").clicked() {
            let first = view.review.sorted(group)[0].index;
            view.review.go_to(group, first, &mut view.time);
        }
    }
}

fn switch(ui: &mut Ui, entry: &Entry, commands: &mut Commands) {
    let group = &entry.group;
    let mut is_on = !entry.states.contains(&State::Kept);
    let switch = Checkbox::new(&mut is_on, "Remove")
        .indeterminate(entry.states.contains(&State::Kept) && entry.removes_anything());
    let switch = ui.add(switch).accessible_name(format!("Remove the group {}", group.name()));
    if switch.on_hover_text(group.evidence.join(" ")).changed() {
        commands.push(Edit::Decide(group.clone(), None, if is_on { Decision::Remove } else { Decision::Keep }).into());
    }
}

/// Such as "40 removed, 2 left in", or "6 left in: may be cerebral".
fn status(entry: &Entry) -> String {
    if entry.kind().is_notice() {
        return format!("{} marked: cannot be removed", entry.states.len());
    }
    let removed = entry.removed_count();
    let status = match (entry.group.events[0].span_s, removed, entry.states.len() - removed) {
        (None, 0, _) => "Left in".into(),
        (None, ..) => "Removed throughout".into(),
        (_, 0, left_in) => format!("{left_in} left in"),
        (_, _, 0) => format!("{removed} removed"),
        (_, _, left_in) => return format!("{removed} removed, {left_in} left in"),
    };
    entry.kind().doubt().map_or(status.clone(), |doubt| format!("{status}: {doubt}"))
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
        let layout = Layout::of(&recording.pick(&average.channels), work.analysis().modality_of(recording));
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
