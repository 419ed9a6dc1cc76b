//! Adding an event, or changing one.

use eframe::egui::{DragValue, TextEdit, Ui};

use super::{confirm, focus_and_enter};
use crate::Annotation;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Work};
use crate::gui::widgets::{hint, number_field};

pub struct EventForm {
    /// `None` for a new one.
    old: Option<Annotation>,
    new: Annotation,
}

impl EventForm {
    pub fn new(annotation: Annotation, is_new: bool) -> Self {
        Self { old: (!is_new).then(|| annotation.clone()), new: annotation }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        ui.heading(if self.old.is_some() { "Change the event" } else { "New event" });
        let field =
            TextEdit::singleline(&mut self.new.text).hint_text("such as: eyes closed").desired_width(f32::INFINITY);
        let field = ui
            .add(field)
            .accessible_name("Event text")
            .on_hover_text("It goes into the export, where its format holds annotations");
        let whole_s = work.source().recording.span_s();
        let mut duration_s = self.new.duration_s.unwrap_or(0.0);
        ui.horizontal(|ui| {
            let seconds = |value, range| {
                DragValue::new(value).range(range).clamp_existing_to_range(false).speed(0.02).suffix(" s")
            };
            number_field(
                ui,
                "Onset",
                seconds(&mut self.new.onset_s, whole_s.start..=whole_s.end),
                "From the start of the recording",
            );
            if number_field(
                ui,
                "Duration",
                seconds(&mut duration_s, 0.0..=whole_s.end - whole_s.start),
                "0 for a moment",
            )
            .changed()
            {
                self.new.duration_s = Some(duration_s).filter(|&own| own > 0.0);
            }
        });
        hint(ui, "A text that starts with BAD keeps its span out of the fit.");
        if confirm(ui, "Apply", !self.new.text.trim().is_empty(), focus_and_enter(&field), commands) {
            let new = Annotation::new(self.new.onset_s, self.new.duration_s, self.new.text.trim());
            if self.old.as_ref() != Some(&new) {
                commands.push(Edit::ReplaceAnnotation(self.old.clone(), Some(new)).into());
            }
            commands.push(Command::CloseDialog);
        }
    }
}
