//! Writing a montage of one's own.

use eframe::egui::{ScrollArea, TextEdit, Ui};

use super::confirm;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Reading, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::{hint, sentence};
use crate::reading::{Definition, Montage};
use crate::words;

pub struct MontageForm {
    /// The name of the user's montage that is being changed, if it is one.
    old: Option<String>,
    name: String,
    leads: String,
}

impl MontageForm {
    /// It starts from the montage on screen.
    pub fn new(work: &Work, reading: &Reading) -> Self {
        if let Montage::Own(definition) = &reading.display.montage {
            return Self {
                old: Some(definition.name.clone()),
                name: definition.name.clone(),
                leads: definition.leads_text(),
            };
        }
        let leads = reading.display.montage.derive(&work.source().recording).leads;
        let chains =
            leads.chunk_by(|a, b| a.chain == b.chain).map(|chain| chain.iter().map(|lead| lead.name.clone()).collect());
        let is_free = |name: &String| reading.habits.montages.iter().all(|own| own.name != *name);
        let name = (1..).map(|number| format!("My montage {number}")).find(is_free).unwrap_or_default();
        Self { old: None, leads: Definition { name: String::new(), chains: chains.collect() }.leads_text(), name }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        ui.heading("Your own montage");
        ui.horizontal(|ui| {
            let label = ui.label("Name");
            ui.add(TextEdit::singleline(&mut self.name))
                .labelled_by(label.id)
                .on_hover_text("As the list of montages shows it");
        });
        let recording = &work.source().recording;
        let parsed = Definition::parse(&self.leads, self.name.trim());
        ui.columns(2, |columns| {
            ScrollArea::vertical().max_height(300.0).min_scrolled_height(300.0).show(&mut columns[0], |ui| {
                let field = TextEdit::multiline(&mut self.leads).desired_rows(18).desired_width(f32::INFINITY);
                ui.add(field).accessible_name("Leads").on_hover_text("One on each line");
            });
            let ui = &mut columns[1];
            ui.label("Write a lead on each line, and an empty line between chains.");
            hint(ui, "Fp1-F7: one electrode against another\nO1-avg: against the average\nC3-(A1+A2): against the mean of two\nC3-lap: against its neighbours\nECG: a channel as recorded");
            match parsed.clone().map(|definition| Montage::Own(definition).derive(recording)) {
                Err(error) => _ = ui.colored_label(palette(ui).error, sentence(error)),
                Ok(derivation) => {
                    if !derivation.is_as_recorded {
                        ui.label(format!("{} in this recording", words::count(derivation.leads.len(), "lead")));
                    }
                    derivation.notes.iter().for_each(|note| _ = ui.colored_label(palette(ui).warning, note));
                }
            }
        });
        if self.old.is_some()
            && ui.button("Delete this montage").on_hover_text("Files of it that you saved stay").clicked()
        {
            commands.push(Command::ReplaceMontage(self.old.clone(), None));
        }
        if confirm(ui, "Apply", parsed.is_ok() && !self.name.trim().is_empty(), false, commands) {
            commands.push(Command::ReplaceMontage(self.old.clone(), parsed.ok()));
        }
    }
}
