//! Which pages go into a PDF.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{DragValue, Ui};

use super::PathField;
use super::anonymity::AnonymityForm;
use super::file::ask_for_path;
use crate::Progress;
use crate::gui::command::{Commands, FileUse};
use crate::gui::session::{Session, Version, Work};
use crate::gui::widgets::{hint, number_field};
use crate::reading::Display;
use crate::report::Pages;

pub struct PagesForm {
    pub field: PathField,
    display: Display,
    span_s: [f64; 2],
    on_screen_s: [f64; 2],
    version: Version,
    anonymity: AnonymityForm,
}

impl PagesForm {
    pub fn new(Session { work, view }: &Session) -> Self {
        let mut name = work.place().with_extension("").into_os_string();
        name.push("-pages.pdf");
        let span_s = [view.time.start_s, view.time.span_s().end];
        Self {
            field: PathField::new(Path::new(&name)),
            display: Display { speed: view.time.speed(), ..view.reading.display.clone() },
            span_s,
            on_screen_s: span_s,
            version: if view.reading.version == Version::Before { Version::Before } else { Version::After },
            anonymity: AnonymityForm::default(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        ui.heading("Pages as PDF");
        ui.weak("A4 sheets at true scale, with the montage, filters and sensitivity that are on screen.");
        let recording = &work.source().recording;
        let whole_s = recording.span_s();
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.span_s, self.on_screen_s, "This page").on_hover_text("The span on screen");
            ui.selectable_value(&mut self.span_s, [whole_s.start, whole_s.end], "All pages")
                .on_hover_text("The whole recording");
            for (label, time_s) in ["From", "To"].into_iter().zip(&mut self.span_s) {
                let field = DragValue::new(time_s).range(whole_s.start..=whole_s.end).max_decimals(1).suffix(" s");
                number_field(ui, label, field, "Seconds from the start of the recording");
            }
        });
        if work.analysis().removes_anything() {
            ui.horizontal(|ui| {
                for (version, label) in [
                    (Version::After, "Cleaned"),
                    (Version::Before, "Not cleaned"),
                    (Version::Both, "Cleaned, over before in grey"),
                ] {
                    ui.radio_value(&mut self.version, version, label).on_hover_text("Each sheet says which it shows");
                }
            });
        }
        self.anonymity.show(ui, Some(recording));
        hint(ui, "Print it at 100%, not fitted to the paper.");
        let pages = Pages {
            display: self.display.clone(),
            span_s: self.span_s[0]..self.span_s[1],
            is_cleaned: self.version != Version::Before,
            with_before: self.version == Version::Both,
            anonymity: self.anonymity.wish(),
        };
        let pipeline = work.pipeline.clone();
        let write = move |path: &Path, progress: &Progress| pages.save(&pipeline, path, progress);
        ask_for_path(ui, &mut self.field, &FileUse::Write(Arc::new(write)), Some(work), commands);
    }
}
