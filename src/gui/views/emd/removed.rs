//! The steps that remove IMFs. They are made in the EMD view, and listed here once there is one.

use eframe::egui::{Align, Button, Layout, RichText, Ui};

use super::{heading, summary};
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Work};
use crate::gui::theme::{TIGHT, palette};
use crate::gui::widgets::sentence;
use crate::{Error, Rejection, words};

pub fn show(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let rejection = &work.analysis().rejection;
    let of_channels = &work.analysis().imfs;
    let count = rejection.imfs.len() + of_channels.len();
    if count > 0 {
        heading(ui, 6, "Remove IMFs", work.cleaning.value().is_some(), summary(words::count(count, "step")));
    }
    for (steps, of_component) in [(&rejection.imfs, true), (of_channels, false)] {
        for (place, step) in steps.iter().enumerate() {
            let name = step.describe();
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                ui.spacing_mut().item_spacing.x = TIGHT;
                let restore = ui.add(Button::new("×").small().frame_when_inactive(false));
                if restore.accessible_name(format!("Restore {name}")).on_hover_text("Put these IMFs back").clicked() {
                    let imfs = [&steps[..place], &steps[place + 1..]].concat();
                    let edit = if of_component {
                        Edit::Reject(Rejection { imfs, ..rejection.clone() })
                    } else {
                        Edit::Imfs(imfs)
                    };
                    commands.push(edit.into());
                }
                ui.with_layout(Layout::top_down(Align::Min), |ui| {
                    let button = ui.add(Button::new(RichText::new(&name).small()).frame_when_inactive(false).wrap());
                    let clicked = button.on_hover_text("Show these IMFs").clicked();
                    commands.extend(clicked.then(|| Command::ShowImfs(step.clone(), of_component)));
                });
            });
        }
    }
    match work.cleaning_error() {
        Some(Error::Cancelled) => {
            ui.colored_label(palette(ui).warning, "Cancelled, so the cleaning is not complete.");
            let again = ui.button("Clean again").on_hover_text("Start what was cancelled");
            commands.extend(again.clicked().then_some(Edit::Retry.into()));
        }
        Some(error) => _ = ui.colored_label(palette(ui).error, sentence(error)),
        None => {}
    }
}
