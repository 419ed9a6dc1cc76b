//! The figures, each with its verdict, its explanation and its limit.

use eframe::egui::{Align, Align2, Button, DragValue, Layout, RichText, ScrollArea, Sense, Ui, vec2};

use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Edit, Work};
use crate::gui::theme::{GAP, TIGHT, palette, small_font};
use crate::gui::widgets::{act, hint, paint_cross, paint_tick};
use crate::quality::{Figure, Limits, Quality, Verdict};

pub fn show(ui: &mut Ui, work: &Work, quality: &Quality, group: usize, is_current: bool, commands: &mut Commands) {
    let mut limits = work.analysis().limits.clone();
    let [outside, uncertain] = [Verdict::Outside, Verdict::Uncertain]
        .map(|verdict| quality.all_figures().filter(|figure| figure.verdict(&limits) == verdict).count());
    ui.horizontal(|ui| {
        match outside {
            _ if !is_current => ui.weak("Measuring…"),
            _ if !work.analysis().removes_anything() => ui.weak("Nothing is removed yet"),
            0 if uncertain > 0 => ui.colored_label(palette(ui).warning, format!("{uncertain} too uncertain to tell")),
            0 => ui.label("None is outside your limits"),
            _ => ui.colored_label(palette(ui).error, format!("{outside} outside your limits")),
        };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| act(ui, Action::Report, commands));
    });
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.set_width(ui.available_width() - GAP);
        ui.multiply_opacity(if is_current { 1.0 } else { 0.5 });
        for note in &quality.notes {
            ui.label(RichText::new(note).small().color(palette(ui).warning));
        }
        quality.figures_of(group).into_iter().for_each(|figure| row(ui, figure, &mut limits));
        hint(ui, Limits::CAVEAT);
    });
    commands.extend((limits != work.analysis().limits).then(|| Edit::Limits(limits).into()));
}

fn row(ui: &mut Ui, figure: &Figure, limits: &mut Limits) {
    let measure = figure.measure;
    let verdict = figure.verdict(limits);
    let palette = palette(ui);
    ui.spacing_mut().item_spacing = vec2(TIGHT, 0.0);
    ui.spacing_mut().interact_size.y = 18.0;
    ui.horizontal(|ui| {
        let (rect, sign) = ui.allocate_exact_size(vec2(12.0, 14.0), Sense::hover());
        match verdict {
            Verdict::Within => paint_tick(ui.painter(), rect.center(), palette.annotation),
            Verdict::Outside => paint_cross(ui.painter(), rect.center(), palette.error),
            Verdict::Uncertain => {
                _ = ui.painter().text(rect.center(), Align2::CENTER_CENTER, "?", small_font(), palette.warning)
            }
            Verdict::NoLimit => {}
        }
        sign.accessible_name(format!("{}: {}", measure.title(), verdict.describe())).on_hover_text(verdict.describe());
        ui.label(measure.title());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.allocate_ui_with_layout(vec2(74.0, 18.0), Layout::right_to_left(Align::Center), |ui| {
                ui.set_min_width(74.0);
                limit(ui, figure, limits);
            });
            let value = ui.colored_label(
                if verdict == Verdict::Outside { palette.error } else { palette.text },
                figure.describe(),
            );
            if figure.standard_error.is_some() {
                value.on_hover_text("With its standard error: the average before cleaning still holds some noise");
            }
        });
    });
    ui.horizontal_top(|ui| {
        ui.add_space(12.0 + TIGHT);
        ui.vertical(|ui| {
            hint(ui, measure.about());
            if !figure.detail.is_empty() {
                hint(ui, &figure.detail);
            }
        });
    });
    ui.add_space(TIGHT + 1.0);
}

fn limit(ui: &mut Ui, figure: &Figure, limits: &mut Limits) {
    let measure = figure.measure;
    let name = format!("Limit for {}", figure.measure.title());
    ui.spacing_mut().button_padding = vec2(TIGHT, 1.0);
    ui.style_mut().drag_value_text_style = eframe::egui::TextStyle::Small;
    let step = if measure.unit().is_empty() { 0.01 } else { 1.0 };
    let Some(mut limit) = limits.of(measure) else {
        let button = ui.add(Button::new(RichText::new("Set limit").small().weak())).accessible_name(name);
        if button.on_hover_text("This figure has no limit yet").clicked() {
            limits.set(measure, Some((figure.reach() / step).round() * step));
        }
        return;
    };
    let field = DragValue::new(&mut limit).speed(step / 10.0).range(-1e3..=1e3).min_decimals(0).max_decimals(3);
    let field = field
        .custom_formatter(|value, _| crate::words::decimal(value, 3))
        .prefix(measure.limit_prefix())
        .suffix(measure.unit());
    let field = ui
        .add(field)
        .accessible_name(name)
        .on_hover_text("Your limit. Drag or type to change it; a right click takes it away");
    if field.changed() || field.secondary_clicked() {
        limits.set(measure, field.changed().then_some(limit));
    }
}
