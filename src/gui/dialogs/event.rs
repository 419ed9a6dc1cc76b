//! Adding an event, or changing one.

use eframe::egui::{DragValue, TextEdit, Ui};

use super::{confirm, focus_and_enter};
use crate::Annotation;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Work};
use crate::gui::widgets::{hint, number_field, time_field};
use crate::reading::Clock;

pub struct EventForm {
    /// `None` for a new one.
    old: Option<Annotation>,
    new: Annotation,
}

impl EventForm {
    pub fn new(annotation: Annotation, is_new: bool) -> Self {
        Self { old: (!is_new).then(|| annotation.clone()), new: annotation }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, clock: Clock, commands: &mut Commands) {
        ui.heading(if self.old.is_some() { "Change the annotation" } else { "New annotation" });
        let field =
            TextEdit::singleline(&mut self.new.text).hint_text("such as: eyes closed").desired_width(f32::INFINITY);
        let field = ui
            .add(field)
            .accessible_name("Annotation text")
            .on_hover_text("It goes into the export, where its format holds annotations");
        let whole_s = work.source().recording.span_s();
        let mut duration_s = self.new.duration_s.unwrap_or(0.0);
        ui.horizontal(|ui| {
            let seconds = |value, range| {
                DragValue::new(value).range(range).clamp_existing_to_range(false).speed(0.02).suffix(" s")
            };
            time_field(ui, "Onset", &mut self.new.onset_s, clock);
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
        let is_within = (whole_s.start..=whole_s.end).contains(&self.new.onset_s)
            || self.old.as_ref().is_some_and(|old| old.onset_s == self.new.onset_s);
        if !is_within {
            hint(ui, format!("The recording runs from {}.", clock.span([whole_s.start, whole_s.end])));
        }
        if confirm(ui, "Apply", is_within && !self.new.text.trim().is_empty(), focus_and_enter(&field), commands) {
            let new = Annotation::new(self.new.onset_s, self.new.duration_s, self.new.text.trim());
            if self.old.as_ref() != Some(&new) {
                commands.push(Edit::ReplaceAnnotation(self.old.clone(), Some(new)).into());
            }
            commands.push(Command::CloseDialog);
        }
    }
}
