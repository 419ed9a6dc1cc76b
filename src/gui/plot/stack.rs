//! The channel plot: named lanes, with one or more columns of traces that share the time axis.

use eframe::egui::{Align2, Color32, Painter, Rangef, Rect, Response, Stroke, StrokeKind, Ui};

use super::headroom::Headroom;
use super::lead_name::{self, side_colour};
use super::ribbon::{self, ROW_HEIGHT, Remark};
use super::{
    Placement, RULER_HEIGHT, TimeAxis, navigate, paint_line, paint_marks, paint_selection, pixels, select_span,
};
use super::{changes, ink_of, marks, measuring, offer_figures, paint_changes, scale_bars};
use crate::figures::{Axis, Chart, Figure, Series};
use crate::gui::command::Commands;
use crate::gui::session::{Line, Pane, ReadingHabits, Traces, View, Work};
use crate::gui::theme::{GAP, Palette, palette, small_font};
use crate::gui::widgets::canvas;
use crate::reading::Lane;

const LOWEST_LANE: f32 = 21.0;
/// Lanes are squeezed down to this if they then all fit, since a clinical page is read whole.
const LOWEST_SQUEEZED_LANE: f32 = 14.0;
/// A lower plot is not drawn.
const MIN_HEIGHT: f32 = 60.0;
const SCROLLBAR_WIDTH: f32 = 10.0;
/// For the scale bars and the scroll bar.
pub const RIGHT_GUTTER: f32 = 32.0;

/// Versions of the recording that are drawn over each other, the last on top.
pub struct Column<'a> {
    pub title: Option<(&'static str, Color32)>,
    pub layers: Vec<(&'static str, &'a Traces, Color32)>,
}

pub struct Stack<'a> {
    /// For screen readers and tests.
    pub name: &'static str,
    /// For its figure, if the lanes' names do not say what it is of.
    pub about: &'a str,
    pub lanes: &'a [Lane],
    pub columns: &'a [Column<'a>],
    /// For its marks and annotations.
    pub work: &'a Work,
    /// Whether it is a page to be read: at the paper speed, with the sides in their colours, and with the cursor.
    pub is_page: bool,
}

/// A lane whose middle is in view.
pub(super) struct Placed<'a> {
    pub lane: &'a Lane,
    y: Rangef,
    pub placement: Placement,
    pub is_bad: bool,
}

/// On this screen, whatever the text size.
fn points_per_mm(ui: &Ui, view: &View) -> f32 {
    let limits = ReadingHabits::POINTS_PER_MM;
    view.reading.habits.points_per_mm.clamp(*limits.start(), *limits.end()) / ui.ctx().zoom_factor()
}

impl Stack<'_> {
    /// The traces start at least `gutter` from the left.
    pub fn show(&self, ui: &mut Ui, rect: Rect, gutter: f32, view: &mut View, commands: &mut Commands) {
        let palette = palette(ui);
        let painter = ui.painter_at(rect.expand(1.0));
        let name_width = |lane: &Lane| painter.layout_no_wrap(lane.title(), small_font(), palette.text).size().x;
        let names_width = self.lanes.iter().map(name_width).fold(24.0, f32::max).min(110.0) + GAP;
        let marked = &self.work.source().recording;
        let has_titles = self.columns.iter().any(|column| column.title.is_some());
        let frame_top = rect.top() + if has_titles { ROW_HEIGHT } else { 0.0 };
        let rows = match (self.is_page, marked.annotations.is_empty() && !marked.timeline.has_gaps()) {
            (false, _) => [0.0, 0.0],
            (true, true) => [0.0, 1.0],
            (true, false) => [if rect.height() > 400.0 { 2.0 } else { 1.0 }, 1.0],
        };
        let frame_y = Rangef::new(frame_top, rect.bottom() - RULER_HEIGHT);
        let y = Rangef::new(frame_y.min + rows[0] * ROW_HEIGHT, frame_y.max - rows[1] * ROW_HEIGHT);
        let left = rect.left() + gutter.max(names_width);
        let width = ((rect.right() - RIGHT_GUTTER - left + GAP) / self.columns.len().max(1) as f32 - GAP).floor();
        if y.span() < MIN_HEIGHT || width < 8.0 {
            return;
        }
        if self.is_page {
            view.time.keep_speed(width / points_per_mm(ui, view));
        }
        offer_figures(ui, || self.columns.iter().map(|column| self.figure(column, view, palette)).collect::<Vec<_>>());
        let names = Rect::from_x_y_ranges(left - names_width..=left, y);
        let bar = Rect::from_x_y_ranges(rect.right() - SCROLLBAR_WIDTH + 2.0..=rect.right(), y);
        let total: f32 = self.lanes.iter().map(|lane| lane.weight + lane.gap).sum();
        let mut headroom =
            Headroom::new(ui, self.lanes, view.gain, y.span(), y.span() - total * LOWEST_SQUEEZED_LANE - 1.0);
        let (placed, scroll) = self.place(ui, names, bar, total, headroom.points, view);
        for own in &placed {
            let room = Rangef::point(own.placement.centre_y).expand(LOWEST_LANE.min(scroll.height) / 2.0);
            let settings = self.is_page.then_some(&mut view.reading.leads);
            lead_name::show(ui, Rect::from_x_y_ranges(names.x_range(), room), own, self.work, settings, commands);
        }
        for (number, column) in self.columns.iter().enumerate() {
            let start = (left + number as f32 * (width + GAP)).round();
            let frame = Rect::from_x_y_ranges(start..=start + width, frame_y);
            let response =
                canvas(ui, frame, &column.title.map_or(self.name.into(), |(title, _)| format!("{title} plot")));
            self.interact(&response, &placed, &scroll, view, commands);
            if let Some((title, colour)) = column.title {
                painter.text(frame.left_top(), Align2::LEFT_BOTTOM, title, small_font(), colour);
            }
            let axis = TimeAxis::of(&view.time, frame.x_range());
            painter.rect(frame, 0.0, palette.plot, Stroke::new(1.0, palette.border), StrokeKind::Outside);
            axis.paint_ruler(&painter, frame_y.max, palette);
            let inside = painter.with_clip_rect(Rect::from_x_y_ranges(axis.x, y));
            self.paint_background(&inside, &axis, view, palette);
            // Butterfly plots that stand above each other must keep one scale.
            let is_fixed = view.butterfly;
            paint_layers(&inside, &axis, column, &placed, palette, |line, placement, is_behind| {
                if !is_fixed {
                    headroom.allow_for(ui, line, placement, scroll.y, is_behind);
                }
            });
            if let Some((_, traces, _)) = column.layers.last().filter(|_| self.is_page) {
                let annotations = marks::annotations(&axis, marked, palette);
                let [above, below] = [Rangef::new(frame_y.min, y.min), Rangef::new(y.max, frame_y.max)];
                ribbon::paint(&painter, &axis, above, Some(y), annotations, &[], palette.weak);
                let measured = measuring::paint(&inside, &axis, &placed, traces, &view.reading.measurements, palette);
                let measured =
                    measured.iter().map(|(span_s, text)| Remark { span_s: *span_s, text, colour: palette.accent });
                let taken = ribbon::paint(&painter, &axis, below, None, measured.collect(), &[], palette.weak);
                let remarks = changes::remarks(self.work.cleaning_on(view.time.span_s()), palette);
                ribbon::paint(&painter, &axis, below, None, remarks, &taken, palette.weak);
            }
            read_out(response, &axis, column, &placed, y, marked);
        }
        scale_bars::paint(&painter, rect.right() - RIGHT_GUTTER, frame_y, &placed, palette);
    }

    /// With every lane, also those that are scrolled out of view.
    fn figure(&self, column: &Column, view: &View, palette: &Palette) -> Figure {
        let span_s = view.time.span_s();
        let chart = |lane: &Lane| {
            let mut series = Vec::new();
            for &(version, traces, colour) in &column.layers {
                for &index in &lane.channels {
                    let name = format!("{version} of {}", traces.recording.channels[index].name);
                    series.push(
                        Series::trace(&name, ink_of(colour, palette), &traces.recording, index, &span_s).among(version),
                    );
                }
            }
            let unit = lane
                .channels
                .first()
                .zip(column.layers.first())
                .map(|(&index, layer)| &layer.1.recording.channels[index].unit);
            Chart::new(Axis::of(&lane.name, unit.unwrap_or(&lane.unit)), series)
        };
        let title = column.title.map_or(if self.is_page { "Channels" } else { self.name }, |(title, _)| title);
        let title = [title.trim_end_matches(" plot"), self.about].join(if self.about.is_empty() { "" } else { " of " });
        Figure::over_time(title, &span_s, self.lanes.iter().map(chart).collect()).noting(format!(
            "Positive is up, and each row has its own scale. Display filters: {}.",
            view.reading.display.filters.describe()
        ))
    }

    fn interact(
        &self,
        response: &Response,
        placed: &[Placed],
        scroll: &Scroll,
        view: &mut View,
        commands: &mut Commands,
    ) {
        let axis = TimeAxis::of(&view.time, response.rect.x_range());
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| self.is_page && response.clicked()) {
            // The first click only puts the page's measurements away.
            let on_page =
                view.reading.measurements.extract_if(.., |own| own.overlaps([axis.span_s.start, axis.span_s.end]));
            view.reading.map_at_s = (on_page.count() == 0).then(|| axis.time_at(pointer.x));
            view.shown_place_s = None;
        }
        let is_measuring = self.is_page && measuring::follow(response, &axis, placed, &mut view.reading);
        if !is_measuring && !select_span(response, &axis, view, commands) {
            navigate(response, axis.x, &mut view.time, true);
            view.first_lane -= if scroll.hidden > 0.0 { response.drag_delta().y / scroll.height } else { 0.0 };
        }
    }

    fn paint_background(&self, painter: &Painter, axis: &TimeAxis, view: &View, palette: &Palette) {
        let y = painter.clip_rect().y_range();
        axis.paint_paper(painter, y, palette);
        paint_marks(painter, axis, y, &self.work.source().recording, palette);
        paint_changes(painter, axis, y, self.work.cleaning_on(view.time.span_s()), palette);
        paint_current(painter, axis, y, self.work, view, palette);
        paint_selection(painter, axis, y, view, palette);
    }

    /// The lanes that are in view. The wheel over the `names` and a drag on the `bar` scroll them.
    fn place(
        &self,
        ui: &Ui,
        names: Rect,
        bar: Rect,
        total: f32,
        [margin, below]: [f32; 2],
        view: &mut View,
    ) -> (Vec<Placed<'_>>, Scroll) {
        let y = names.y_range();
        let room = y.span() - margin - below;
        let fitting = room / total;
        let height = if view.butterfly || fitting >= LOWEST_SQUEEZED_LANE { fitting } else { LOWEST_LANE };
        let mut scroll = Scroll { hidden: (total - room / height).max(0.0), total, height, y };
        let mut top = y.min + margin - scroll.interact(ui, names, bar, view) * height;
        scroll.y = Rangef::new(top, top + total * height);
        let (bad, marks) = (self.work.bad_channels(), &self.work.analysis().marks);
        let all = self.lanes.iter().map(|lane| {
            top += lane.gap * height;
            let span = Rangef::new(top, top + lane.weight * height);
            top = span.max;
            let points_per_unit = lane.scale(span.span().into(), points_per_mm(ui, view).into(), view.gain);
            Placed {
                is_bad: lane.electrodes.iter().any(|shown| bad.iter().any(|name| *name == marks.loaded_name(shown))),
                lane,
                y: span,
                placement: Placement { centre_y: span.center(), points_per_unit },
            }
        });
        // The peaks of a lane whose name is out of view would pass for its neighbour's.
        (all.filter(|placed| y.shrink(5.0).contains(placed.placement.centre_y)).collect(), scroll)
    }
}

/// Moving through more lanes than fit. All in lanes, but for `height` and `y`.
struct Scroll {
    hidden: f32,
    total: f32,
    height: f32,
    /// What all lanes span, also beyond the plot.
    y: Rangef,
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
    let current = view.review.current_event(work).filter(|_| view.shows(Pane::Artifacts));
    let change = current.and_then(|(entry, index)| entry.group.events[index].span_s);
    let event =
        view.events.current.as_ref().map(|own| [own.onset_s, own.end_s()]).filter(|_| view.shows(Pane::Annotations));
    let followed = view.shown_place_s.map(|time_s| [time_s, time_s + 1.0]);
    for [start_s, end_s] in
        change.into_iter().chain(event).chain(followed).chain(view.reading.map_at_s.map(|time_s| [time_s; 2]))
    {
        let rect = Rect::from_x_y_ranges(axis.x_of(start_s)..=axis.x_of(end_s), y.expand(2.0));
        let stroke = Stroke::new(1.0, palette.accent.gamma_multiply(0.7));
        painter.rect(rect, 0.0, palette.accent.gamma_multiply(0.07), stroke, StrokeKind::Outside);
    }
}

fn paint_layers(
    painter: &Painter,
    axis: &TimeAxis,
    column: &Column,
    placed: &[Placed],
    palette: &Palette,
    mut on_line: impl FnMut(&Line, Placement, bool),
) {
    let channels: Vec<usize> = placed.iter().flat_map(|placed| &placed.lane.channels).copied().collect();
    let has_sides = placed.iter().any(|placed| side_colour(placed.lane.side, palette).is_some());
    for (layer, &(_, traces, colour)) in column.layers.iter().enumerate() {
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
            on_line(line, home.placement, layer + 1 < column.layers.len());
        }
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
        return;
    }
    response.on_hover_ui_at_pointer(|ui| {
        ui.set_min_width(110.0);
        if pointer.y < y.min {
            let near = |a: &&crate::Annotation| {
                a.onset_s <= axis.time_at(pointer.x + 4.0) && a.end_s() >= axis.time_at(pointer.x - 4.0)
            };
            for annotation in marked.annotations.iter().filter(near).take(6) {
                ui.label(format!("{}, from {}", annotation.text, axis.clock.time(annotation.onset_s, 3)));
            }
        }
        let under = placed.iter().find(|placed| placed.y.contains(pointer.y) && y.contains(pointer.y));
        let Some(&[index]) = under.map(|placed| &placed.lane.channels[..]) else {
            return drop(ui.weak(axis.clock.time(time_s, 3)));
        };
        let channel = &recording.channels[index];
        let nearest = |recording: &crate::Recording| {
            let channel = &recording.channels[index];
            ((recording.timeline.stored_s(time_s) * channel.rate_hz).round() as usize).min(channel.len() - 1)
        };
        let clock_s = recording.timeline.clock_s(nearest(recording) as f64 / channel.rate_hz);
        ui.label(format!("{} at {}", channel.name, axis.clock.time(clock_s, 4)));
        for (name, traces, _) in &column.layers {
            let value = traces.recording.channels[index].samples.at(nearest(&traces.recording));
            ui.weak(format!(
                "{name}: {}",
                if value.is_nan() { "missing".into() } else { channel.unit.format(value, 4) }
            ));
        }
    });
}
