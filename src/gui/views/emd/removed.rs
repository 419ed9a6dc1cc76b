//! The steps that remove IMFs. A click goes back to its IMFs.

use eframe::egui::{Align, Button, Layout, RichText, Ui};

use crate::Rejection;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Work};
use crate::gui::theme::TIGHT;
use crate::gui::widgets::section;
use crate::reading::Clock;

pub fn show(ui: &mut Ui, work: &Work, clock: Clock, commands: &mut Commands) {
    let rejection = &work.analysis().rejection;
    let of_channels = &work.analysis().imfs;
    let count = rejection.imfs.len() + of_channels.len();
    if count > 0 {
        section(ui, "Removed so far", |_| {});
    }
    for (steps, of_component) in [(&rejection.imfs, true), (of_channels, false)] {
        for (place, step) in steps.iter().enumerate() {
            let name = clock.reword(&step.describe());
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
}
