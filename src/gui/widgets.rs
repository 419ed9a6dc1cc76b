//! Small controls and marks that several views share.

use eframe::egui::{
    Align2, Button, Color32, Context, FontId, Frame, Id, Painter, Pos2, Rect, Response, RichText, Role, Sense, Stroke,
    Ui, Vec2, WidgetInfo, text::LayoutJob, text::TextWrapping, vec2,
};

use super::action::Action;
use super::command::Commands;
use super::theme;
use super::theme::palette;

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
    Button::new(RichText::new(text).color(palette(ui).on_accent)).fill(palette(ui).accent)
}

/// Names a painted area for screen readers.
pub fn canvas(ui: &Ui, rect: Rect, name: &str) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    response
}

type Pictures = Vec<(String, Rect)>;

/// Lets the user save this part of the window by itself as a picture.
pub fn offer_picture(ui: &Ui, name: &str, rect: Rect) {
    let visible = rect.intersect(ui.clip_rect());
    if visible.is_positive() {
        ui.data_mut(|data| data.get_temp_mut_or_default::<Pictures>(Id::NULL).push((name.into(), visible)));
    }
}

/// Those of the last frame, the largest first.
pub fn offered_pictures(ctx: &Context) -> Pictures {
    let mut pictures: Pictures = ctx.data(|data| data.get_temp(Id::NULL)).unwrap_or_default();
    pictures.sort_by(|a, b| b.1.area().total_cmp(&a.1.area()));
    pictures
}

pub fn forget_pictures(ui: &Ui) {
    ui.data_mut(|data| data.remove::<Pictures>(Id::NULL));
}

/// A button that stays down while `value` is true.
pub fn toggle(ui: &mut Ui, value: &mut bool, label: &str, tooltip: &str) -> Response {
    let response = ui.add(Button::new(label).selected(*value)).on_hover_text(tooltip);
    *value ^= response.clicked();
    response
}

/// A number with its label before it.
pub fn number_field(ui: &mut Ui, label: &str, field: eframe::egui::DragValue, tooltip: &str) -> Response {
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
