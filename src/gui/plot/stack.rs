//! The channel plot: named lanes, with one or more columns of traces that share the time axis.

use eframe::egui::{Align2, Color32, CursorIcon, Painter, Rangef, Rect, Response, Stroke, StrokeKind, Ui, pos2, vec2};

use super::lanes::Lane;
use super::marking::{lane_name, select_span, side_colour};
use super::{Placement, RIBBON_HEIGHT, RULER_HEIGHT, TimeAxis, navigate, paint_line, paint_marks, pixels, round_down};
use super::{measuring, paint_changes};
use crate::gui::command::Commands;
use crate::gui::session::{List, ReadingHabits, Traces, View, Work};
use crate::gui::theme::{GAP, Palette, TIGHT, palette, small_font};
use crate::gui::widgets::{canvas, clipped_text};
use crate::words;

const LOWEST_LANE: f32 = 21.0;
/// Lanes are squeezed down to this if they then all fit, since a clinical page is read whole.
const LOWEST_SQUEEZED_LANE: f32 = 14.0;
/// Room above and below the lanes, for the first and last trace's peaks.
const MARGIN: f32 = 10.0;
const SCROLLBAR_WIDTH: f32 = 10.0;

/// Versions of the recording that are drawn over each other, the last on top.
pub struct Column<'a> {
    pub title: Option<(&'static str, Color32)>,
    pub layers: Vec<(&'static str, &'a Traces, Color32)>,
}

pub struct Stack<'a> {
    /// For screen readers and tests.
    pub name: &'static str,
    pub lanes: &'a [Lane],
    pub columns: &'a [Column<'a>],
    /// For its marks and annotations.
    pub work: &'a Work,
    /// Whether it is a page to be read: at the paper speed, with the sides in their colours, and with the cursor.
    pub is_page: bool,
}

/// A lane that is at least partly in view.
pub(super) struct Placed<'a> {
    pub lane: &'a Lane,
    y: Rangef,
    pub placement: Placement,
    is_bad: bool,
}

/// On this screen, whatever the text size.
pub fn points_per_mm(ui: &Ui, view: &View) -> f32 {
    let limits = ReadingHabits::POINTS_PER_MM;
    view.reading.habits.points_per_mm.clamp(*limits.start(), *limits.end()) / ui.ctx().zoom_factor()
}

impl Stack<'_> {
    pub fn show(&self, ui: &mut Ui, rect: Rect, view: &mut View, commands: &mut Commands) {
        let palette = palette(ui);
        let painter = ui.painter_at(rect);
        let name_width = |lane: &Lane| painter.layout_no_wrap(lane.name.clone(), small_font(), palette.text).size().x;
        let gutter = self.lanes.iter().map(name_width).fold(24.0, f32::max).min(110.0) + GAP;
        let has_ribbon = !self.work.source().recording.annotations.is_empty();
        let title_height = if self.columns.iter().any(|column| column.title.is_some()) { RIBBON_HEIGHT } else { 0.0 };
        let frame_top = rect.top() + title_height;
        let y = Rangef::new(frame_top + if has_ribbon { RIBBON_HEIGHT } else { 0.0 }, rect.bottom() - RULER_HEIGHT);
        let left = rect.left() + gutter;
        let right = rect.right() - SCROLLBAR_WIDTH;
        let width = (right - left + GAP) / self.columns.len().max(1) as f32 - GAP;
        if y.span() < LOWEST_LANE + 2.0 * MARGIN || width < 8.0 {
            return;
        }

        if self.is_page {
            view.time.keep_speed(width.floor() / points_per_mm(ui, view));
        }
        let total: f32 = self.lanes.iter().map(|lane| lane.weight + lane.gap).sum();
        let fitting = (y.span() - 2.0 * MARGIN) / total;
        let height = if view.butterfly || fitting >= LOWEST_SQUEEZED_LANE { fitting } else { LOWEST_LANE };
        let bad = self.work.bad_channels();
        let clock_start = view.clock_start(self.work);
        let names = Rect::from_x_y_ranges(rect.left()..=left, y);
        let scroll = Scroll { hidden: (total - (y.span() - 2.0 * MARGIN) / height).max(0.0), total, height };
        let first = scroll.interact(ui, names, Rect::from_x_y_ranges(right + 2.0..=rect.right(), y), view);
        let placed = self.place(y, height, first, view.gain, &bad);
        for Placed { lane, placement, .. } in placed.iter().filter(|p| y.shrink(5.0).contains(p.placement.centre_y)) {
            let room = Rect::from_x_y_ranges(
                names.x_range(),
                Rangef::point(placement.centre_y).expand(LOWEST_LANE.min(height) / 2.0),
            );
            if self.work.loaded.recording.channels.iter().any(|channel| lane.electrodes.contains(&channel.name)) {
                lane_name(ui, &painter, room, lane, &bad, commands);
            } else {
                let at = pos2(left - TIGHT, placement.centre_y);
                clipped_text(
                    &painter,
                    at,
                    Align2::RIGHT_CENTER,
                    &lane.name,
                    small_font(),
                    palette.text,
                    gutter - TIGHT,
                );
            }
        }

        for (number, column) in self.columns.iter().enumerate() {
            let start = (left + number as f32 * (width + GAP)).round();
            let x = Rangef::new(start, start + width.floor());
            let frame = Rect::from_x_y_ranges(x, frame_top..=y.max);

            let response =
                canvas(ui, frame, &column.title.map_or(self.name.into(), |(title, _)| format!("{title} plot")));
            let axis = TimeAxis { span_s: view.time.span_s(), x };
            let is_measuring = self.is_page && measuring::follow(&response, &axis, &placed, &mut view.reading);
            if let Some(pointer) = response.interact_pointer_pos().filter(|_| self.is_page && response.clicked()) {
                // The first click only puts a measurement away.
                view.reading.map_at_s = view.reading.measurement.take().is_none().then(|| axis.time_at(pointer.x));
            }
            if !is_measuring && !select_span(&response, &axis, view, commands) {
                navigate(&response, x, &mut view.time, true);
                view.first_lane -= if scroll.hidden > 0.0 { response.drag_delta().y / height } else { 0.0 };
            }

            let axis = TimeAxis { span_s: view.time.span_s(), x };
            if let Some((title, colour)) = column.title {
                painter.text(pos2(x.min, rect.top()), Align2::LEFT_TOP, title, small_font(), colour);
            }
            painter.rect(frame, 0.0, palette.plot, Stroke::new(1.0, palette.border), StrokeKind::Outside);
            axis.paint_paper(&painter, y, clock_start, palette);
            axis.paint_clock(&painter, y.max, clock_start, palette);
            let ribbon = Rangef::new(frame_top, y.min);
            let marked = &self.work.source().recording;
            paint_marks(&painter.with_clip_rect(frame), &axis, y, Some(ribbon), marked, palette);
            let inside = painter.with_clip_rect(Rect::from_x_y_ranges(x, y));
            paint_changes(&inside, &axis, y, &self.work.cleaned.output.cleaning, palette);
            paint_current(&inside, &axis, y, self.work, view, palette);
            paint_layers(&inside, &axis, column, &placed, palette);
            if let (true, Some(measurement), Some((_, traces, _))) =
                (self.is_page, &view.reading.measurement, column.layers.last())
            {
                measuring::show(ui, inside.clip_rect(), &axis, &placed, traces, measurement);
            }
            if let Some([from_s, to_s]) = view.selection_s {
                let selected = Rect::from_two_pos(pos2(axis.x_of(from_s), y.min), pos2(axis.x_of(to_s), y.max));
                inside.rect_filled(selected, 0.0, palette.accent.gamma_multiply(0.2));
            }
            if number + 1 == self.columns.len() {
                paint_scale_bars(&inside, &placed, palette);
            }
            read_out(response, &axis, column, &placed, y, marked);
        }
    }

    fn place(&self, y: Rangef, height: f32, first: f32, gain: f64, bad: &[&String]) -> Vec<Placed<'_>> {
        let mut top = y.min + MARGIN - first * height;
        let all = self.lanes.iter().map(|lane| {
            top += lane.gap * height;
            let span = Rangef::new(top, top + lane.weight * height);
            top = span.max;
            let fitted = f64::from(span.span()) / lane.range * if lane.follows_gain { gain } else { 1.0 };
            let points_per_unit = lane.points_per_unit.unwrap_or(fitted) * if lane.is_negative_up { -1.0 } else { 1.0 };
            Placed {
                is_bad: lane.electrodes.iter().any(|electrode| bad.contains(&electrode)),
                lane,
                y: span,
                placement: Placement { centre_y: span.center(), points_per_unit },
            }
        });
        all.filter(|placed| placed.y.intersects(y)).collect()
    }
}

/// Moving through more lanes than fit. All in lanes, but for `height`.
struct Scroll {
    hidden: f32,
    total: f32,
    height: f32,
}

impl Scroll {
    /// Gives the lane at the top.
    fn interact(&self, ui: &Ui, names: Rect, bar: Rect, view: &mut View) -> f32 {
        if self.hidden < 0.01 {
            return 0.0;
        }
        let track = canvas(ui, bar, "Scroll channels");
        if let Some(pointer) = track.interact_pointer_pos() {
            view.first_lane = (pointer.y - bar.top()) / bar.height() * self.total - (self.total - self.hidden) / 2.0;
        }
        if ui.rect_contains_pointer(names) || track.hovered() {
            view.first_lane -= ui.input(|input| input.smooth_scroll_delta().y) / self.height;
        }
        view.first_lane = view.first_lane.clamp(0.0, self.hidden);
        let y_of = |lane: f32| bar.top() + lane / self.total * bar.height();
        let thumb = y_of(view.first_lane)..=y_of(view.first_lane + self.total - self.hidden);
        let colour = if track.hovered() { palette(ui).weak } else { palette(ui).before };
        ui.painter().rect_filled(Rect::from_x_y_ranges(bar.x_range().shrink(1.0), thumb), 3.0, colour);
        track.on_hover_text("Drag, or turn the wheel over the names, to see other channels");
        view.first_lane
    }
}

/// The change or the event that the list is at, and the instant of the voltage map.
fn paint_current(painter: &Painter, axis: &TimeAxis, y: Rangef, work: &Work, view: &View, palette: &Palette) {
    let current = view.review.current_event(work).filter(|_| view.shows(List::Changes));
    let change = current.and_then(|(entry, index)| entry.group.events[index].span_s);
    let event = view.events.current.as_ref().map(|own| [own.onset_s, own.end_s()]).filter(|_| view.shows(List::Events));
    for [start_s, end_s] in change.into_iter().chain(event).chain(view.reading.map_at_s.map(|time_s| [time_s; 2])) {
        let rect = Rect::from_x_y_ranges(axis.x_of(start_s)..=axis.x_of(end_s), y.expand(2.0));
        let stroke = Stroke::new(1.0, palette.accent.gamma_multiply(0.7));
        painter.rect(rect, 0.0, palette.accent.gamma_multiply(0.07), stroke, StrokeKind::Outside);
    }
}

fn paint_layers(painter: &Painter, axis: &TimeAxis, column: &Column, placed: &[Placed], palette: &Palette) {
    let channels: Vec<usize> = placed.iter().flat_map(|placed| &placed.lane.channels).copied().collect();
    let has_sides = placed.iter().any(|placed| side_colour(placed.lane.side, palette).is_some());
    for &(_, traces, colour) in &column.layers {
        // What was before or is removed keeps its own colour.
        let takes_sides = has_sides && [palette.trace, palette.after].contains(&colour);
        let Some(lines) = traces.lines(&channels, axis.span_s.clone(), pixels(painter, axis)) else {
            painter.text(painter.clip_rect().center(), Align2::CENTER_CENTER, "Drawing…", small_font(), palette.weak);
            painter.ctx().request_repaint_after_secs(0.05);
            continue;
        };
        let homes = placed.iter().flat_map(|placed| placed.lane.channels.iter().map(move |_| placed));
        for (line, home) in lines.iter().zip(homes) {
            // Many lines over each other stay readable if each is faint.
            let opacity = if home.is_bad { 0.3 } else { (2.5 / home.lane.weight).clamp(0.25, 1.0) };
            let colour =
                if takes_sides { side_colour(home.lane.side, palette).unwrap_or(palette.text) } else { colour };
            paint_line(painter, axis, line, home.placement, colour.gamma_multiply(opacity));
        }
    }
}

/// One for each scale, in the last whole lane that has it.
fn paint_scale_bars(painter: &Painter, placed: &[Placed], palette: &Palette) {
    let clip = painter.clip_rect();
    let mut done = Vec::new();
    for Placed { lane, y, placement, .. } in
        placed.iter().rev().filter(|p| p.y.max <= clip.bottom() && p.y.min >= clip.top())
    {
        if done.contains(&lane.group) {
            continue;
        }
        done.push(lane.group);
        let room = if lane.points_per_unit.is_some() { 40.0 } else { y.span().min(56.0) };
        let value = round_down(f64::from(room) / placement.points_per_unit.abs());
        let half = (value * placement.points_per_unit.abs()) as f32 / 2.0;
        let x = clip.right() - GAP;
        let centre = y.max - (y.span() / 2.0).min(half + GAP).max(half);
        let galley = painter.layout_no_wrap(
            lane.unit.format(value, 2) + if lane.is_negative_up { ", − up" } else { "" },
            small_font(),
            palette.text,
        );
        let label = Align2::RIGHT_CENTER.anchor_size(pos2(x - 6.0, centre), galley.size());

        for backing in [label, Rect::from_center_size(pos2(x, centre), vec2(6.0, 2.0 * half))] {
            painter.rect_filled(backing.expand(2.0), 3.0, palette.plot.gamma_multiply(0.92));
        }
        painter.galley(label.min, galley, palette.text);
        painter.vline(x, centre - half..=centre + half, Stroke::new(2.0, palette.text));
    }
}

/// A tooltip with the sample or the annotations under the pointer.
fn read_out(
    response: Response,
    axis: &TimeAxis,
    column: &Column,
    placed: &[Placed],
    y: Rangef,
    marked: &crate::Recording,
) {
    let (Some(pointer), Some((_, first, _))) = (response.hover_pos(), column.layers.first()) else { return };
    let time_s = axis.time_at(pointer.x);
    let recording = &first.recording;
    if response.dragged() {
        return response.ctx.set_cursor_icon(CursorIcon::Grabbing);
    }
    response.on_hover_ui_at_pointer(|ui| {
        ui.set_min_width(110.0);
        if pointer.y < y.min {
            let near = |a: &&crate::Annotation| {
                a.onset_s <= axis.time_at(pointer.x + 4.0) && a.end_s() >= axis.time_at(pointer.x - 4.0)
            };
            for annotation in marked.annotations.iter().filter(near).take(6) {
                ui.label(format!("{}, from {} s", annotation.text, words::decimal(annotation.onset_s, 3)));
            }
        }
        let under = placed.iter().find(|placed| placed.y.contains(pointer.y) && y.contains(pointer.y));
        let Some(&[index]) = under.map(|placed| &placed.lane.channels[..]) else {
            return drop(ui.weak(format!("{} s", words::decimal(time_s, 3))));
        };
        let channel = &recording.channels[index];
        let nearest = |recording: &crate::Recording| {
            let channel = &recording.channels[index];
            ((recording.timeline.stored_s(time_s) * channel.rate_hz).round() as usize).min(channel.len() - 1)
        };
        let clock_s = recording.timeline.clock_s(nearest(recording) as f64 / channel.rate_hz);
        ui.label(format!("{} at {} s", channel.name, words::decimal(clock_s, 4)));
        for (name, traces, _) in &column.layers {
            let value = traces.recording.channels[index].samples.at(nearest(&traces.recording));
            ui.weak(format!(
                "{name}: {}",
                if value.is_nan() { "missing".into() } else { channel.unit.format(value, 4) }
            ));
        }
    });
}
