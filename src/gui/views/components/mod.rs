//! The component list: one row each, with topomap, label, time course, spectrum and share of variance. A click rejects it.

mod grid;
mod header;
mod treatment;

use eframe::egui::{
    Align2, Button, Color32, CursorIcon, FontId, Mesh, Painter, Pos2, Rangef, Rect, Response, RichText, Role,
    ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2,
};

use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::plot::paint_topomap;
use crate::gui::plot::{Placement, RULER_HEIGHT, TimeAxis, navigate, paint_line, paint_marks, paint_spans, pixels};
use crate::gui::session::{Edit, Line, Separated, View, Work};
use crate::gui::theme::{GAP, Palette, RADIUS, palette, small_font};
use crate::gui::widgets::{clipped_text, paint_removal_box};
use crate::words;

pub use header::scopes;
use treatment::Treatment;

const ROW_HEIGHT: f32 = 54.0;
const MAP_SIZE: f32 = 48.0;
const SCROLLBAR_WIDTH: f32 = 10.0;
/// Biological rhythms and mains hum all lie below this.
const HIGHEST_HZ: f64 = 100.0;
const SPECTRUM_RANGE_DB: f64 = 45.0;

/// The columns that every row shares.
struct Columns {
    map: Rangef,
    label: Rangef,
    course: Rangef,
    spectrum: Rangef,
}

pub fn show(ui: &mut Ui, work: &Work, separated: &Separated, view: &mut View, commands: &mut Commands) {
    header::show(ui, work, separated, view, commands);
    if view.as_grid {
        return grid::show(ui, work, separated, view, commands);
    }
    let area = ui.available_rect_before_wrap();
    let right = area.right() - SCROLLBAR_WIDTH - GAP;
    let columns = Columns {
        map: Rangef::new(area.left() + 3.0, area.left() + 3.0 + MAP_SIZE),
        label: Rangef::new(area.left() + 56.0, area.left() + 154.0),
        course: Rangef::new((area.left() + 160.0).round(), (right - 84.0).round()),
        spectrum: Rangef::new(right - 76.0, right),
    };
    let palette = palette(ui);
    let axis = TimeAxis { span_s: view.time.span_s(), x: columns.course };
    let highest_hz = HIGHEST_HZ.min(separated.traces.recording.channels[0].rate_hz / 2.0);

    let list = ScrollArea::vertical().auto_shrink(false).max_height(area.height() - RULER_HEIGHT);
    ui.spacing_mut().item_spacing.y = 2.0;
    let centred = (view.selected as f32 + 0.5) * (ROW_HEIGHT + 2.0) - area.height() / 2.0;
    let list =
        if std::mem::take(&mut view.reveal_selected) { list.vertical_scroll_offset(centred.max(0.0)) } else { list };
    list.show_rows(ui, ROW_HEIGHT, separated.decomposition().count(), |ui, visible| {
        let visible: Vec<usize> = visible.collect();
        let lines = separated.traces.lines(&visible, axis.span_s.clone(), pixels(ui.painter(), &axis));
        if lines.is_none() {
            ui.ctx().request_repaint_after_secs(0.05);
        }
        for (place, &index) in visible.iter().enumerate() {
            let (_, rect) = ui.allocate_space(vec2(area.width() - SCROLLBAR_WIDTH, ROW_HEIGHT));

            let response = ui.interact(rect, ui.scope_id().with(index), Sense::click_and_drag());

            navigate(&response, axis.x, &mut view.time, false);

            let row = Row::new(ui, work, separated, index, rect);
            let painter = ui.painter_at(rect);
            row.paint_frame(&painter, response.hovered() || response.has_focus(), index == view.selected);
            let map = Rect::from_x_y_ranges(columns.map, Rangef::point(rect.center().y).expand(MAP_SIZE / 2.0));
            paint_topomap(&painter, map, &separated.maps, index, palette);
            row.paint_label(&painter, columns.label);
            row.paint_course(&painter, &axis, lines.as_ref().map(|lines| &lines[place]));
            row.paint_spectrum(&painter, columns.spectrum, highest_hz);
            row.respond(response.on_hover_cursor(CursorIcon::PointingHand), view, commands);
            if row.rejected && separated.span.is_none() && !separated.decomposition().modality.is_cardiac() {
                offer_targeting(ui, pos2(columns.course.max, rect.top()), index + 1, commands);
            }
        }
    });

    let painter = ui.painter();
    let top = area.bottom() - RULER_HEIGHT;
    axis.paint_clock(painter, top, view.clock_start(work), palette);
    for (x, anchor, text) in [
        (columns.label.min, Align2::LEFT_TOP, "% of variance".to_owned()),
        (columns.spectrum.min, Align2::LEFT_TOP, "0".to_owned()),
        (columns.spectrum.max, Align2::RIGHT_TOP, format!("{} Hz", words::significant(highest_hz, 3))),
    ] {
        painter.text(pos2(x, top + 3.0), anchor, text, small_font(), palette.weak);
    }
}

/// A small button in the upper right `corner` of a rejected row's time course.
fn offer_targeting(ui: &mut Ui, corner: Pos2, number: usize, commands: &mut Commands) {
    let rect = Rect::from_min_size(corner + vec2(-130.0, 3.0), vec2(128.0, 17.0));
    let button = ui.place(rect, Button::new(RichText::new("Only where it occurs").small()).small());
    let button = button.accessible_name(format!("Reject component {number} only where it occurs"));
    let tooltip = "Take out only its bursts, in its artifact's band, and keep the brain signal that it holds";
    commands.extend(button.on_hover_text(tooltip).clicked().then(|| Edit::Target(vec![number]).into()));
}

struct Row<'a> {
    separated: &'a Separated,
    work: &'a Work,
    index: usize,
    rejected: bool,
    treatment: Treatment,
    rect: Rect,

    palette: &'a Palette,
}

impl<'a> Row<'a> {
    fn new(ui: &Ui, work: &'a Work, separated: &'a Separated, index: usize, rect: Rect) -> Self {
        Self {
            separated,
            work,
            index,
            rejected: separated.rejected(work.analysis()).contains(&(index + 1)),
            treatment: Treatment::of(work, separated, index),
            rect,
            palette: palette(ui),
        }
    }

    fn respond(&self, response: Response, view: &mut View, commands: &mut Commands) {
        let number = self.index + 1;
        response.widget_info(|| {
            WidgetInfo::selected(Role::CheckBox, true, self.rejected, format!("Reject component {number}"))
        });
        let response = response.on_hover_ui_at_pointer(|ui| self.explain(ui));
        if response.clicked() || response.secondary_clicked() {
            view.selected = self.index;
        }
        commands
            .extend((response.secondary_clicked() && self.separated.span.is_none()).then_some(Action::Inspect.into()));
        commands.extend(self.work.toggled(number).filter(|_| response.clicked()).map(Into::into));
    }

    fn label(&self) -> String {
        self.separated.labels[self.index].title_and_place()
    }

    fn status(&self) -> (String, Color32) {
        match &self.treatment.status {
            Some(status) => (status.clone(), self.palette.removed),
            None if self.treatment.is_left_in => ("Left in".into(), self.palette.warning),
            None if self.separated.labels[self.index].suggested => ("Suggested".into(), self.palette.warning),
            None => (self.strongest(1), self.palette.weak),
        }
    }

    fn colour(&self) -> Color32 {
        if self.rejected { self.palette.removed } else { self.palette.trace }
    }

    fn share(&self) -> String {
        let percent = 100.0 * self.separated.decomposition().variance_shares()[self.index];
        if percent < 0.01 { "<0.01%".into() } else { format!("{}%", words::significant(percent, 2)) }
    }

    fn strongest(&self, count: usize) -> String {
        let decomposition = self.separated.decomposition();
        decomposition.recording.names(decomposition.strongest_channels(self.index).into_iter().take(count))
    }

    fn paint_frame(&self, painter: &Painter, highlighted: bool, is_selected: bool) {
        let palette = self.palette;
        let fill = if self.rejected { palette.plot.lerp_to_gamma(palette.removed, 0.09) } else { palette.plot };
        let border = match (highlighted, self.rejected) {
            (true, _) => palette.accent,
            (false, true) => palette.removed.gamma_multiply(0.6),
            (false, false) => palette.border,
        };
        let stroke = if is_selected { Stroke::new(2.0, palette.accent) } else { Stroke::new(1.0, border) };
        painter.rect(self.rect, RADIUS, fill, stroke, StrokeKind::Inside);
    }

    fn paint_label(&self, painter: &Painter, x: Rangef) {
        let palette = self.palette;
        let [upper, middle, lower] = [-15.0, 2.0, 16.0].map(|offset| self.rect.center().y + offset);
        paint_removal_box(painter, pos2(x.min + 7.0, upper), self.rejected, palette);
        painter.text(
            pos2(x.min + 19.0, upper),
            Align2::LEFT_CENTER,
            self.index + 1,
            FontId::proportional(15.0),
            palette.text,
        );
        painter.text(pos2(x.max, upper), Align2::RIGHT_CENTER, self.share(), small_font(), palette.weak);
        let label = self.label();
        clipped_text(
            painter,
            pos2(x.min, middle),
            Align2::LEFT_CENTER,
            &label,
            small_font(),
            palette.text,
            x.span() + 4.0,
        );
        let (text, colour) = self.status();
        clipped_text(painter, pos2(x.min, lower), Align2::LEFT_CENTER, &text, small_font(), colour, x.span() + 4.0);
    }

    fn paint_course(&self, painter: &Painter, axis: &TimeAxis, line: Option<&Line>) {
        let traces = &self.separated.traces;
        let y = self.rect.y_range().shrink(1.0);
        let painter = painter.with_clip_rect(Rect::from_x_y_ranges(axis.x, y));
        axis.paint_grid(&painter, y, self.palette);
        paint_marks(&painter, axis, y, None, &self.work.source().recording, self.palette);
        paint_spans(
            &painter,
            axis,
            y,
            self.treatment.spans_s.iter().copied(),
            self.palette.removed.gamma_multiply(0.2),
        );
        let Some(line) = line else { return };
        // Components have no unit. Each fills its row, but a quiet page is not blown up.
        // Nor does one huge spike flatten the rest.
        let (low, high) = line.extent();
        let reach = (3.0 * traces.scales.swings[self.index]).max(15.0);
        let low = low.max(line.level - reach);
        let high = high.min(line.level + reach);
        let range = (high - low).max(traces.scales.swings[self.index]).max(f64::MIN_POSITIVE);
        let points_per_unit = f64::from(y.span() - 6.0) / range;
        let centre_y = y.center() + (((low + high) / 2.0 - line.level) * points_per_unit) as f32;
        paint_line(&painter, axis, line, Placement { centre_y, points_per_unit }, self.colour());
    }

    fn paint_spectrum(&self, painter: &Painter, x: Rangef, highest_hz: f64) {
        let spectra = &self.separated.spectra;
        let rect = Rect::from_x_y_ranges(x, self.rect.y_range().shrink(5.0));
        let density = &spectra.density[self.index];
        let density =
            density.get(1..density.len().min((highest_hz / spectra.step_hz) as usize + 1)).unwrap_or_default();
        let peak = density.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        // The largest bin of each pixel, so that a narrow line such as mains keeps its height.
        let bins: Vec<&[f64]> = density.chunks(density.len().div_ceil(rect.width() as usize).max(1)).collect();
        let point = |(k, bins): (usize, &&[f64])| {
            let level = 1.0 + 10.0 * (bins.iter().copied().fold(0.0, f64::max) / peak).log10() / SPECTRUM_RANGE_DB;
            (k as f32, rect.bottom() - level.max(0.0) as f32 * rect.height())
        };
        let step = rect.width() / (bins.len().max(2) - 1) as f32;
        let points: Vec<Pos2> =
            bins.iter().enumerate().map(point).map(|(k, y)| pos2(rect.left() + k * step, y)).collect();
        let mut area = Mesh::default();
        for point in &points {
            area.colored_vertex(*point, self.colour().gamma_multiply(0.16));
            area.colored_vertex(pos2(point.x, rect.bottom()), self.colour().gamma_multiply(0.16));
        }
        (2..area.vertices.len() as u32).for_each(|k| area.add_triangle(k - 2, k - 1, k));
        painter.add(area);
        painter.line(points, Stroke::new(1.0, self.colour().gamma_multiply(0.8)));
    }

    fn explain(&self, ui: &mut Ui) {
        ui.label(format!("Component {}: {} of the variance", self.index + 1, self.share()));
        let found = &self.separated.labels[self.index];
        ui.label(format!("{}: {}", found.title_and_place(), found.reason));
        ui.weak(format!("Strongest in {}", self.strongest(4)));
        ui.weak(format!(
            "The spectrum spans {SPECTRUM_RANGE_DB} dB. Click to {}.",
            if self.treatment.is_by_hand { "restore" } else { "reject it whole" }
        ));
    }
}
