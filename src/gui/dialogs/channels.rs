//! Ticking channels, and the dialog that does so for the fit.

use eframe::egui::{ScrollArea, Ui};

use super::confirm;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Work};
use crate::{ChannelKind, FitSettings, Recording};

pub struct Ticks(Vec<(String, ChannelKind, bool)>);

impl Ticks {
    /// Triggers and auxiliary channels are listed only if `all_kinds`.
    pub fn new(recording: &Recording, all_kinds: bool, ticked: impl Fn(usize) -> bool) -> Self {
        let listed = recording.channels.iter().enumerate().filter(|(_, channel)| all_kinds || channel.kind.is_signal());
        Self(listed.map(|(index, channel)| (channel.name.clone(), channel.kind, ticked(index))).collect())
    }

    /// Gives the names that are ticked.
    pub fn show(&mut self, ui: &mut Ui) -> Vec<String> {
        ui.horizontal(|ui| {
            for (label, tooltip, tick) in [("All", "Tick every channel", true), ("None", "Untick every channel", false)]
            {
                if ui.button(label).on_hover_text(tooltip).clicked() {
                    self.0.iter_mut().for_each(|(.., ticked)| *ticked = tick);
                }
            }
        });
        let longest = self.0.iter().map(|(name, ..)| name.chars().count()).max().unwrap_or(0);
        let count = (ui.available_width() as usize / (36 + 7 * longest)).clamp(2, 8);
        ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.columns(count, |columns| {
                for (place, (name, kind, ticked)) in self.0.iter_mut().enumerate() {
                    columns[place % count].checkbox(ticked, name.as_str()).on_hover_text(kind.label());
                }
            });
        });
        self.0.iter().filter(|(.., ticked)| *ticked).map(|(name, ..)| name.clone()).collect()
    }
}

pub struct ChannelForm(Ticks);

impl ChannelForm {
    pub fn new(work: &Work) -> Self {
        let is_fitted =
            |index| work.reduction.value().is_none_or(|reduction| reduction.selection.fitted.contains(&index));
        Self(Ticks::new(&work.source().recording, false, is_fitted))
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        ui.heading("Channels to fit");
        ui.weak("Only these are separated and cleaned. The others pass through unchanged.");
        let names = self.0.show(ui);
        let automatic =
            ui.button("Choose automatically").on_hover_text("Fit the channels of the recording's own kind").clicked();
        if confirm(ui, &format!("Fit these {}", names.len()), names.len() >= 2, false, commands) || automatic {
            // The old count may exceed the new rank.
            let settings = FitSettings {
                channels: (!automatic).then_some(names),
                components: None,
                ..work.analysis().fit.clone()
            };
            commands.extend([Edit::Fit(settings).into(), Command::CloseDialog]);
        }
    }
}
