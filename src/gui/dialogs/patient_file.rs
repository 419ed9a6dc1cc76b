//! The collected pages and the note, which go into one PDF for the patient's file.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{Align, Layout, ScrollArea, TextEdit, Ui};

use super::PathField;
use super::file::ask_for_path;
use crate::gui::command::{Command, Commands, FileUse};
use crate::gui::session::{Edit, Work};
use crate::gui::widgets::{cross, hint};
use crate::reading::Clock;
use crate::report::Printer;
use crate::{Progress, words};

pub struct PatientFileForm {
    pub field: PathField,
    operator: String,
    hides_patient: bool,
}

impl PatientFileForm {
    pub fn new(work: &Work, operator: &str, hides_patient: bool) -> Self {
        Self { field: PathField::beside(work, "-review.pdf"), operator: operator.into(), hides_patient }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, clock: Clock, commands: &mut Commands) {
        ui.heading("For the patient's file");
        ui.weak("One PDF with your note, what was cleaned, who did it and when, and then these pages.");
        let mut file = work.analysis().patient_file.clone();
        if file.pages.is_empty() {
            ui.label("No page is collected yet. Collect page, above the traces, adds the one on screen.");
        }
        ScrollArea::vertical().max_height(150.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            file.pages.retain(|page| {
                let time = clock.span(page.span_s);
                let row = ui.horizontal(|ui| {
                    if ui.link(&time).on_hover_text("Show this page").clicked() {
                        commands.push(Command::ShowPage(Box::new(page.clone())));
                    }
                    let measured = words::count(page.measurements.len(), "measurement");
                    hint(ui, format!("{} · {measured}", page.display.montage.name()));
                    let drop = |ui: &mut Ui| cross(ui, &format!("Drop the page {time}"), "Leave it out");
                    ui.with_layout(Layout::right_to_left(Align::Center), drop).inner
                });
                !row.inner
            });
        });
        ScrollArea::vertical().id_salt("note").max_height(130.0).show(ui, |ui| {
            let note = TextEdit::multiline(&mut file.note).hint_text("Your note").desired_width(f32::INFINITY);
            ui.add(note.desired_rows(5)).accessible_name("Note").on_hover_text("It is saved with the analysis");
        });
        operator_field(ui, &mut self.operator, commands);
        commands.extend((file != work.analysis().patient_file).then(|| Edit::PatientFile(file.clone()).into()));
        let (pipeline, operator, hides_patient) = (work.pipeline.clone(), self.operator.clone(), self.hides_patient);
        let write = move |path: &Path, progress: &Progress| {
            Printer { pipeline: &pipeline, anonymity: None, hides_patient, progress }
                .save_patient_file(&file, &operator, path)
        };
        ask_for_path(ui, &mut self.field, &FileUse::Write(Arc::new(write)), Some(work), commands);
    }
}

pub fn operator_field(ui: &mut Ui, operator: &mut String, commands: &mut Commands) {
    ui.horizontal(|ui| {
        let label = PathField::label(ui, "Prepared by");
        let field = ui
            .add(TextEdit::singleline(operator))
            .labelled_by(label.id)
            .on_hover_text("Your name, which is remembered");
        commands.extend(field.changed().then(|| Command::SetOperator(operator.clone())));
    });
}
