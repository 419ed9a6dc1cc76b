//! Which plot is saved, in what format and at what size.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::{DragValue, Ui};

use super::PathField;
use super::file::ask_for_path;
use super::help::close;
use crate::Progress;
use crate::figures::{ENDINGS, Figure, SIDES_MM, USUAL_SIZE_MM, file_stem};
use crate::formats::extension;
use crate::gui::command::{Commands, FileUse};
use crate::gui::session::Work;
use crate::gui::widgets::{hint, number_field};

pub struct FigureForm {
    pub field: PathField,
    figures: Vec<Figure>,
    chosen: usize,
    size_mm: [f32; 2],
    /// The figures' files are named after it.
    place: PathBuf,
}

impl FigureForm {
    /// Without `work` they are of a lesson.
    pub fn new(figures: Vec<Figure>, work: Option<&Work>) -> Self {
        let noted = |figure: Figure| match work {
            Some(work) => figure.noting_origin(&work.loaded.recording),
            None => figure.noting("The data is simulated."),
        };
        let place = work.map_or_else(|| std::env::current_dir().unwrap_or_default().join("lesson"), Work::place);
        let field = PathField::new(&place.with_extension(ENDINGS[0]));
        let mut form =
            Self { field, figures: figures.into_iter().map(noted).collect(), chosen: 0, size_mm: USUAL_SIZE_MM, place };
        form.suggest();
        form
    }

    fn suggest(&mut self) {
        let Some(figure) = self.figures.get(self.chosen) else { return };
        let (path, stem) = (self.field.path(), self.place.file_stem().unwrap_or_default().display());
        let name = format!("{stem}-{}.{}", file_stem(&figure.title), extension(&path));
        self.field.typed = path.with_file_name(name).to_string_lossy().into();
        self.size_mm = figure.suited_size_mm();
    }

    pub fn show(&mut self, ui: &mut Ui, work: Option<&Work>, commands: &mut Commands) {
        ui.heading("Save a figure");
        if self.figures.is_empty() {
            ui.label("Nothing on screen can be saved as a figure yet.");
            return close(ui, commands);
        }
        let before = self.chosen;
        ui.horizontal_wrapped(|ui| {
            for (place, figure) in self.figures.iter().enumerate() {
                ui.radio_value(&mut self.chosen, place, &figure.title).on_hover_text("What goes into the file");
            }
        });
        if self.chosen != before {
            self.suggest();
        }
        ui.separator();
        let path = self.field.path();
        ui.horizontal(|ui| {
            let tooltips =
                ["Lines and text that can be edited", "One page, with its fonts", "At 300 dpi", "The data of the plot"];
            self.field.choose_ending(ui, "figure", ENDINGS.into_iter().zip(tooltips));
            ui.add_enabled_ui(extension(&path) != "csv", |ui| {
                for (label, side) in ["Width", "Height"].into_iter().zip(&mut self.size_mm) {
                    number_field(
                        ui,
                        label,
                        DragValue::new(side).range(SIDES_MM).max_decimals(0).suffix(" mm"),
                        "Its size on paper",
                    );
                }
            });
        });
        hint(ui, "It is drawn anew on white, with axes and a legend, in letters of 8 points.");
        let (figure, size_mm) = (self.figures[self.chosen].clone(), self.size_mm);
        let source = work.map(|work| work.loaded.recording.clone());
        let write = move |path: &Path, progress: &Progress| {
            source.iter().try_for_each(|recording| recording.verify())?;
            figure.save(path, size_mm, &progress.guard())
        };
        ask_for_path(ui, &mut self.field, &FileUse::Write(Arc::new(write)), work, commands);
    }
}
