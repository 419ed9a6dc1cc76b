//! Saving the report, with who made it and a comment.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{TextEdit, Ui};

use super::PathField;
use super::file::ask_for_path;
use super::patient_file::operator_field;
use crate::formats::Holds;
use crate::gui::command::{Commands, FileUse};
use crate::gui::session::{Edit, Work};
use crate::privacy::Anonymity;
use crate::report::Report;
use crate::{Progress, Result};

pub struct ReportForm {
    pub field: PathField,
    operator: String,
    hides_patient: bool,
    is_anonymous: bool,
}

impl ReportForm {
    pub fn new(work: &Work, operator: &str, hides_patient: bool) -> Result<Self> {
        work.finished()?;
        let mut name = work.place().with_extension("").into_os_string();
        name.push("-report.html");
        Ok(Self {
            field: PathField::new(Path::new(&name)),
            operator: operator.into(),
            hides_patient,
            is_anonymous: false,
        })
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        ui.heading("Save a report");
        ui.weak("The steps, before and after, and the quality.");
        let endings =
            [("html", "One page for a browser"), ("pdf", "Sheets to print and sign"), ("json", "The figures alone")];
        ui.horizontal(|ui| self.field.choose_ending(ui, "report", endings));
        ui.horizontal_wrapped(|ui| {
            for (name, is_anonymous) in [("With the file's name and date", false), ("Without them", true)] {
                ui.radio_value(&mut self.is_anonymous, is_anonymous, name).on_hover_text("What goes into the file");
            }
        });
        ui.add_enabled_ui(!self.is_anonymous, |ui| {
            operator_field(ui, &mut self.operator, commands);
            let mut file = work.analysis().patient_file.clone();
            let comment = TextEdit::multiline(&mut file.note).hint_text("Your comment").desired_width(f32::INFINITY);
            let comment = ui.add(comment.desired_rows(2)).accessible_name("Comment");
            commands.extend(
                comment
                    .on_hover_text("It is saved with the analysis")
                    .changed()
                    .then(|| Edit::PatientFile(file).into()),
            );
        });
        let Self { operator, hides_patient, is_anonymous, .. } = self;
        let (pipeline, operator, hides_patient, is_anonymous) =
            (work.pipeline.clone(), operator.clone(), *hides_patient, *is_anonymous);
        let write = move |path: &Path, progress: &Progress| {
            Holds::Report.check_name(path)?;
            let mut report = Report::new(&pipeline, is_anonymous.then(Anonymity::default).as_ref(), progress)?;
            if hides_patient {
                report.hide_patient();
            }
            if !is_anonymous {
                report.operator.clone_from(&operator);
            }
            report.save(path, &progress.guard())
        };
        ask_for_path(ui, &mut self.field, &FileUse::Write(Arc::new(write)), Some(work), commands);
    }
}
