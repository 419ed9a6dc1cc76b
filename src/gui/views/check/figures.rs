//! The figures, each with its verdict, its explanation and its limit.

use eframe::egui::{Align, Align2, Button, DragValue, Layout, RichText, Sense, Ui, vec2};

use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Edit, View, Work};
use crate::gui::theme::{GAP, TIGHT, palette, small_font};
use crate::gui::widgets::{act_with, bold, hint, notes, paint_cross, paint_tick, primary, scrolled, verdict_colour};
use crate::quality::{Figure, Limits, Quality, Verdict};

pub fn show(ui: &mut Ui, work: &Work, quality: &Quality, view: &View, commands: &mut Commands) {
    let (group, is_current) = (view.quality.group, view.quality.measuring.value().is_some());
    let mut limits = work.analysis().limits.clone();
    let [outside, uncertain] = [Verdict::Outside, Verdict::Uncertain]
        .map(|verdict| quality.all_figures().filter(|figure| figure.verdict(&limits) == verdict).count());
    let palette = palette(ui);
    let (verdict, colour, reason) = match outside {
        _ if !is_current => ("Measuring…", palette.weak, String::new()),
        _ if let Some(judgement) = quality.judgement(&limits).filter(|_| work.analysis().removes_anything()) => {
            (judgement.verdict.title(), verdict_colour(judgement.verdict, palette), judgement.reasons.join(" "))
        }
        _ if !work.analysis().removes_anything() => ("Not cleaned yet", palette.text, "Press Clean first.".into()),
        0 if uncertain > 0 => ("Uncertain", palette.warning, format!("{uncertain} too uncertain to tell")),
        0 => ("Within the limits", palette.annotation, "No figure is outside your limits.".into()),
        _ => ("Outside the limits", palette.error, format!("{outside} outside your limits")),
    };
    ui.label(RichText::new(verdict).heading().size(if quality.is_cardiac { 28.0 } else { 20.0 }).color(colour));
    ui.label(reason);
    let label = Action::Report.label();
    let report = if work.analysis().removes_anything() { primary(ui, label) } else { Button::new(label) };
    ui.horizontal(|ui| act_with(ui, report.min_size(vec2(100.0, 28.0)), Action::Report, commands));
    ui.add_space(GAP);
    scrolled(ui, |ui| {
        ui.multiply_opacity(if is_current { 1.0 } else { 0.5 });
        quality.figures_of(group).into_iter().for_each(|figure| row(ui, figure, view.time.clock, &mut limits));
        hint(ui, Limits::CAVEAT);
        notes(ui, view.time.clock, &quality.notes);
    });
    commands.extend((limits != work.analysis().limits).then(|| Edit::Limits(limits).into()));
}

fn row(ui: &mut Ui, figure: &Figure, clock: crate::reading::Clock, limits: &mut Limits) {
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
        ui.label(bold(measure.title()));
    });
    ui.horizontal(|ui| {
        ui.add_space(12.0 + TIGHT);
        let value =
            ui.colored_label(if verdict == Verdict::Outside { palette.error } else { palette.text }, figure.describe());
        if figure.standard_error.is_some() {
            value.on_hover_text("With its standard error: the average before cleaning still holds some noise");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| limit(ui, figure, limits));
    });
    ui.horizontal_top(|ui| {
        ui.add_space(12.0 + TIGHT);
        ui.vertical(|ui| {
            hint(ui, measure.about());
            if !figure.detail.is_empty() {
                hint(ui, clock.reword(&figure.detail));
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
    ui.style_mut().override_text_style = Some(eframe::egui::TextStyle::Small);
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
