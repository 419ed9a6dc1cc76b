//! Ticking channels.

use eframe::egui::{Checkbox, ScrollArea, Ui};

use super::confirm;
use crate::gui::command::{Command, Commands, Edit};
use crate::gui::state::Work;
use crate::{FitSettings, Recording};

pub struct ChannelForm {
    ticked: Vec<bool>,
}

impl ChannelForm {
    pub fn new(work: &Work) -> Self {
        let channels = &work.source.recording.channels;
        let ticked = |index: usize| match work.reduction.value() {
            Some(reduction) => reduction.selection.fitted.contains(&index),
            None => channels[index].kind.is_signal(),
        };
        Self { ticked: (0..channels.len()).map(ticked).collect() }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        let recording = &work.source.recording;
        ui.heading("Channels to fit");
        ui.weak("Only these are separated and cleaned. The others pass through unchanged.");
        let mut choice = None;
        ui.horizontal(|ui| {
            for (label, tick) in [("All", true), ("None", false)] {
                if ui
                    .button(label)
                    .on_hover_text(if tick { "Tick every channel" } else { "Untick every channel" })
                    .clicked()
                {
                    self.ticked = recording.channels.iter().map(|channel| tick && channel.kind.is_signal()).collect();
                }
            }
            if ui.button("Automatic").on_hover_text("Fit the channels of the recording's own kind").clicked() {
                choice = Some(None);
            }
        });
        self.tick_boxes(ui, recording);
        let names = recording.channels.iter().zip(&self.ticked).filter(|(_, ticked)| **ticked);
        let names: Vec<String> = names.map(|(channel, _)| channel.name.clone()).collect();
        if confirm(ui, &format!("Fit these {}", names.len()), names.len() >= 2, false, commands) {
            choice = Some(Some(names));
        }
        if let Some(channels) = choice {
            // The old count may exceed the new rank.
            let settings = FitSettings { channels, components: None, ..work.analysis.fit.clone() };
            commands.extend([Edit::Fit(settings).into(), Command::CloseDialog]);
        }
    }

    fn tick_boxes(&mut self, ui: &mut Ui, recording: &Recording) {
        let longest = recording.channels.iter().map(|channel| channel.name.chars().count()).max().unwrap_or(0);
        let count = (540 / (36 + 7 * longest)).clamp(2, 8);
        ScrollArea::vertical().max_height(340.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.columns(count, |columns| {
                for (index, (channel, ticked)) in recording.channels.iter().zip(&mut self.ticked).enumerate() {
                    let tick_box = Checkbox::new(ticked, &channel.name);
                    columns[index % count]
                        .add_enabled(channel.kind.is_signal(), tick_box)
                        .on_hover_text(channel.kind.label());
                }
            });
        });
    }
}
