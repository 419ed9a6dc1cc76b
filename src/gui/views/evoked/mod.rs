//! The Evoked view: single trials and their image, beside their average and the estimates from few of them.

mod charts;
mod controls;
mod image;

use eframe::egui::{Rect, Ui, UiBuilder};

use crate::Error;
use crate::evoked::EvokedSettings;
use crate::gui::command::Commands;
use crate::gui::session::Edit;
use crate::gui::session::evoked::{Evoked, toggled};
use crate::gui::session::{View, Work};
use crate::gui::theme::{GAP, WIDE, palette};
use crate::gui::widgets::{callout, waiting};

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let evoked = &mut view.evoked;
    if evoked.events.value().is_some_and(|events| events.counts().next().is_none()) {
        ui.vertical_centered(|ui| {
            ui.add_space(ui.available_height() * 0.35);
            ui.heading("No events");
            ui.weak("Trials are cut at annotations or trigger codes, and this recording has none.");
            ui.weak("Annotate spans under Read and give them one text, or open the simulated evoked potential.");
        });
        return;
    }
    let Some(chosen) = evoked.settings(work) else { return waiting(ui, evoked.error()) };
    let mut settings = chosen.clone();
    charts(ui, evoked, &mut settings);
    commands.extend((settings != chosen).then(|| Edit::Evoked(settings).into()));
}

pub fn side(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let Some(chosen) = view.evoked.settings(work) else { return };
    let mut settings = chosen.clone();
    controls::show(ui, work, &mut view.evoked, &mut settings, commands);
    commands.extend((settings != chosen).then(|| Edit::Evoked(settings).into()));
}

fn charts(ui: &mut Ui, evoked: &mut Evoked, settings: &mut EvokedSettings) {
    if matches!(evoked.error(), Some(Error::Cancelled))
        && ui.button("Start again").on_hover_text("It was cancelled").clicked()
    {
        evoked.retry();
    }
    let Some(waves) = evoked.shown.clone() else { return waiting(ui, evoked.error()) };
    let notes = waves.notes();
    if !notes.is_empty() {
        callout(ui, palette(ui).warning, |ui| _ = ui.label(notes.join(" ")));
    }
    // Old waves must not be taken for those of the new choice.
    ui.multiply_opacity(if evoked.finished().is_some() { 1.0 } else { 0.5 });

    let (left, right) = ui.available_rect_before_wrap().split_left_right_at_fraction(0.42);
    let (single, image) = left.with_max_x(left.right() - WIDE).split_top_bottom_at_fraction(0.44);
    let (average, estimates) = right.split_top_bottom_at_fraction(0.44);
    let mut pane = |name: &str, rect: Rect| {
        ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect.with_max_y(rect.bottom() - GAP)))
    };
    charts::single_trials(&mut pane("Single trials", single), &waves);
    charts::average(&mut pane("Average", average), &waves);
    charts::estimates(&mut pane("Estimates", estimates), &waves, &mut settings.estimators);
    if let Some(number) = image::show(&mut pane("Image of the trials", image), &waves) {
        settings.trials = toggled(&waves, &settings.trials, number);
    }
}
