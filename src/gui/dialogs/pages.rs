//! Which pages go into a PDF.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::Ui;

use super::PathField;
use super::anonymity::AnonymityForm;
use super::file::ask_for_path;
use crate::Progress;
use crate::gui::command::{Commands, FileUse};
use crate::gui::session::{Session, Work};
use crate::gui::widgets::{hint, time_field};
use crate::reading::{Clock, PageView, Version};
use crate::report::Printer;

pub struct PagesForm {
    pub field: PathField,
    view: PageView,
    on_screen_s: [f64; 2],
    hides_patient: bool,
    anonymity: AnonymityForm,
}

impl PagesForm {
    pub fn new(Session { work, view }: &Session, hides_patient: bool) -> Self {
        let view = PageView { measurements: view.reading.measurements.clone(), ..view.page_view() };
        let field = PathField::beside(work, "-pages.pdf");
        Self { field, on_screen_s: view.span_s, view, hides_patient, anonymity: AnonymityForm::default() }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, clock: Clock, commands: &mut Commands) {
        ui.heading("Pages as PDF");
        ui.weak("A4 sheets at true scale, with the montage, filters and sensitivity that are on screen.");
        let recording = &work.source().recording;
        let (whole_s, span_s) = (recording.span_s(), &mut self.view.span_s);
        ui.horizontal(|ui| {
            ui.selectable_value(span_s, self.on_screen_s, "This page").on_hover_text("The span on screen");
            ui.selectable_value(span_s, [whole_s.start, whole_s.end], "All pages").on_hover_text("The whole recording");
            for (label, time_s) in ["From", "To"].into_iter().zip(span_s) {
                time_field(ui, label, time_s, clock);
            }
        });
        if work.analysis().changes_anything() {
            ui.horizontal(|ui| {
                for (version, label) in [
                    (Version::After, "Cleaned"),
                    (Version::Before, "Not cleaned"),
                    (Version::Both, "Cleaned, over before in grey"),
                    (Version::Removed, "What was removed"),
                ] {
                    ui.radio_value(&mut self.view.version, version, label)
                        .on_hover_text("Each sheet says which it shows");
                }
            });
        }
        self.anonymity.show(ui, Some(recording));
        hint(ui, "Print it at 100%, not fitted to the paper.");
        let (pipeline, view) = (work.pipeline.clone(), self.view.clone());
        let (anonymity, hides_patient) = (self.anonymity.wish(), self.hides_patient);
        let write = move |path: &Path, progress: &Progress| {
            Printer { pipeline: &pipeline, anonymity: anonymity.as_ref(), hides_patient, progress }
                .save_pages(&view, path)
        };
        ask_for_path(ui, &mut self.field, &FileUse::Write(Arc::new(write)), Some(work), commands);
    }
}
