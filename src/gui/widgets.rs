//! Small controls and marks that several views share.

use eframe::egui::{
    Align, Align2, Button, Color32, CursorIcon, DragValue, FontId, Frame, Layout, Painter, Pos2, Rect, Response,
    RichText, Role, ScrollArea, Sense, Stroke, Ui, Vec2, WidgetInfo, text::LayoutJob, text::TextWrapping, vec2,
};

use super::action::Action;
use super::command::Commands;
use super::theme;
use super::theme::palette;
use crate::reading::Clock;

/// Shows `button`, with the action's tooltip, and emits the action when it is clicked.
pub fn act_with(ui: &mut Ui, button: Button, action: Action, commands: &mut Commands) -> Response {
    let keys = action.keys(ui.ctx()).map(|keys| format!("  ({keys})")).unwrap_or_default();
    let response = ui.add(button).on_hover_text(format!("{}{keys}", action.tooltip()));
    commands.extend(response.clicked().then_some(action.into()));
    response
}

pub fn act(ui: &mut Ui, action: Action, commands: &mut Commands) -> Response {
    act_with(ui, Button::new(action.label()), action, commands)
}

/// The one button that a screen most expects to be pressed.
pub fn primary(ui: &Ui, text: &str) -> Button<'static> {
    let palette = palette(ui);
    Button::new(bold(text).color(palette.on_accent)).fill(palette.accent).stroke((1.0, palette.accent))
}

pub fn bold(text: impl Into<String>) -> RichText {
    RichText::new(text).font(theme::bold_font())
}

/// The title of a part of a side panel, with what stands at its right.
pub fn section(ui: &mut Ui, title: &str, beside: impl FnOnce(&mut Ui)) {
    if ui.min_rect().height() > theme::GAP {
        ui.add_space(theme::GAP);
    }
    ui.horizontal(|ui| {
        ui.label(bold(title));
        ui.with_layout(Layout::right_to_left(Align::Center), beside);
    });
}

/// Remarks of the engine, with their times on the window's clock.
pub fn notes(ui: &mut Ui, clock: Clock, notes: &[String]) {
    notes.iter().for_each(|note| _ = hint(ui, clock.reword(note)));
}

/// The rest of a side panel, which scrolls if it must.
pub fn scrolled(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.set_max_width(ui.available_width() - theme::GAP);
        contents(ui);
    });
}

/// One choice among a few, each with its label and its tooltip. Gives whether one was clicked.
pub fn segmented<T: PartialEq>(
    ui: &mut Ui,
    value: &mut T,
    choices: impl IntoIterator<Item = (T, &'static str, &'static str)>,
) -> bool {
    let mut choices = Vec::from_iter(choices);
    if ui.layout().prefer_right_to_left() {
        choices.reverse();
    }
    let mut is_clicked = false;
    Frame::new().fill(palette(ui).control).corner_radius(theme::RADIUS).show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            for (choice, label, tooltip) in choices {
                is_clicked |= ui.selectable_value(value, choice, label).on_hover_text(tooltip).clicked();
            }
        })
    });
    is_clicked
}

pub const SWITCH_SIZE: Vec2 = vec2(36.0, 20.0);

/// A switch, which stands in the middle while `is_on` is `None`.
pub fn switch(ui: &mut Ui, is_on: Option<bool>, name: &str) -> Response {
    let (rect, response) = ui.allocate_exact_size(SWITCH_SIZE, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), is_on == Some(true), name));
    let palette = palette(ui);
    let share = is_on.map_or(0.5, f32::from);
    ui.painter().rect_filled(rect, 10.0, palette.before.lerp_to_gamma(palette.accent, share));
    let knob = rect.left_center() + vec2(10.0 + 16.0 * share, 0.0);
    ui.painter().circle_filled(knob, if response.hovered() || response.has_focus() { 8.5 } else { 7.5 }, palette.plot);
    response.on_hover_cursor(CursorIcon::PointingHand)
}

/// A small cross that closes or deletes something. Gives whether it was clicked.
pub fn cross(ui: &mut Ui, name: &str, tooltip: &str) -> bool {
    let button = ui.add(Button::new("×").frame_when_inactive(false));
    button.accessible_name(name).on_hover_text(tooltip).clicked()
}

/// A time as the window's clock shows it. Seconds from the start are accepted too.
pub fn time_field(ui: &mut Ui, label: &str, time_s: &mut f64, clock: Clock) -> Response {
    let near_s = *time_s;
    let field = DragValue::new(time_s).speed(0.05).custom_formatter(move |time_s, _| clock.time(time_s, 3));
    number_field(ui, label, field.custom_parser(move |text| clock.parse(text, near_s)), "Drag it, or click to type")
}

/// Names a painted area for screen readers.
pub fn canvas(ui: &Ui, rect: Rect, name: &str) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    response
}

/// A button that stays down while `value` is true.
pub fn toggle(ui: &mut Ui, value: &mut bool, label: &str, tooltip: &str) -> Response {
    let response = ui.add(Button::new(label).selected(*value)).on_hover_text(tooltip);
    *value ^= response.clicked();
    response
}

/// A number with its label before it.
pub fn number_field(ui: &mut Ui, label: &str, field: DragValue, tooltip: &str) -> Response {
    let row = ui.horizontal(|ui| {
        let label = ui.label(label);
        ui.add(field).labelled_by(label.id).on_hover_text(tooltip)
    });
    row.inner
}

/// A stroke of colour and what it stands for.
pub fn legend(ui: &mut Ui, name: &str, colour: Color32) {
    let (rect, _) = ui.allocate_exact_size(vec2(22.0, 10.0), Sense::hover());
    ui.painter().hline(rect.left() + theme::GAP..=rect.right() + 2.0, rect.center().y, Stroke::new(2.5, colour));
    ui.label(name);
}

pub fn hint(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).small().weak())
}

/// A tinted box for something that the user should read.
pub fn callout(ui: &mut Ui, colour: Color32, contents: impl FnOnce(&mut Ui)) {
    let fill = palette(ui).panel.lerp_to_gamma(colour, 0.1);
    let frame = Frame::new().fill(fill).stroke(Stroke::new(1.0, colour.gamma_multiply(0.5)));
    frame.corner_radius(theme::RADIUS).inner_margin(vec2(theme::GAP, theme::TIGHT)).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.visuals_mut().widgets.inactive.weak_bg_fill = palette(ui).plot;
        contents(ui);
    });
}

/// An error's text as a sentence.
pub fn sentence(text: impl ToString) -> String {
    let text = text.to_string();
    let mut letters = text.chars();
    let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}.", letters.as_str().trim_end_matches('.'))
}

/// With a capital, as a label.
pub fn capitalised(text: &str) -> String {
    sentence(text).trim_end_matches('.').into()
}

/// One line of text, cut short with an ellipsis at `width`. Gives the room that it took.
pub fn clipped_text(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
    width: f32,
) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(width);
    let galley = painter.layout_job(job);
    let rect = anchor.anchor_size(at, galley.size());
    painter.galley(rect.min, galley, colour);
    rect
}

/// Fills the view with a spinner, or with why there is nothing to show.
pub fn waiting(ui: &mut Ui, error: Option<&crate::Error>) {
    ui.centered_and_justified(|ui| match error {
        Some(error) => _ = ui.weak(sentence(error)),
        None => _ = ui.add(eframe::egui::Spinner::new().size(24.0)),
    });
}

/// A box that holds a cross if its row is taken out, so that colour is not the only sign.
pub fn paint_removal_box(painter: &Painter, centre: Pos2, is_removed: bool, palette: &theme::Palette) {
    let rect = Rect::from_center_size(centre, vec2(14.0, 14.0));
    if is_removed {
        painter.rect_filled(rect, 3.0, palette.removed);
        paint_cross(painter, centre, palette.plot);
    } else {
        painter.rect_stroke(rect, 3.0, Stroke::new(1.0, palette.before), eframe::egui::StrokeKind::Inside);
    }
}

pub fn paint_tick(painter: &Painter, centre: Pos2, colour: Color32) {
    let points = [vec2(-4.0, 0.0), vec2(-1.0, 3.0), vec2(4.0, -3.5)];
    painter.line(points.map(|point| centre + point).to_vec(), Stroke::new(1.6, colour));
}

pub fn paint_cross(painter: &Painter, centre: Pos2, colour: Color32) {
    for arm in [Vec2::splat(3.5), vec2(3.5, -3.5)] {
        painter.line_segment([centre - arm, centre + arm], Stroke::new(1.8, colour));
    }
}

pub fn verdict_colour(verdict: crate::quality::Overall, palette: &theme::Palette) -> Color32 {
    match verdict {
        crate::quality::Overall::Pass => palette.annotation,
        crate::quality::Overall::Fail => palette.error,
        crate::quality::Overall::Untested => palette.warning,
    }
}
