//! Which files make one recording, and the matrix that mixes them.

use std::path::PathBuf;

use eframe::egui::{Button, DragValue, Grid, ScrollArea, Ui};
use nalgebra::DMatrix;

use super::{PathField, confirm};
use crate::gui::command::{Command, Commands, Pick};
use crate::gui::jobs::Task;
use crate::gui::theme::palette;
use crate::gui::widgets::{cross, hint, sentence};
use crate::sound::{join_files, mixed, usual_matrix};
use crate::{Demo, Progress, ReadOptions, Recording, words};

/// A larger matrix is no longer edited by hand.
const MAX_MIXED: usize = 6;

pub struct MixForm {
    pub paths: Vec<PathBuf>,
    pub next: PathField,
    pub output: PathField,
    /// What `output` holds until the user changes it.
    suggested: String,
    sources: Task<Vec<PathBuf>, Recording>,
    is_mixed: bool,
    matrix: DMatrix<f64>,
}

impl MixForm {
    pub fn new(paths: Vec<PathBuf>) -> Self {
        let (next, output, suggested, sources) = Default::default();
        Self { paths, next, output, suggested, sources, is_mixed: true, matrix: usual_matrix(0) }
    }

    pub fn is_busy(&self) -> bool {
        self.sources.progress().is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, commands: &mut Commands) {
        ui.heading("Mix files");
        ui.weak("Their channels make one recording. Drop the files here, or add them one by one.");
        self.files(ui, commands);
        let sources = self.sources.want(self.paths.clone(), || {
            let paths = self.paths.clone();
            move |progress: &Progress| match paths.is_empty() {
                true => Ok(Demo::CocktailParty.simulate(Demo::SEED).truth),
                false => join_files(&paths, &ReadOptions::default(), progress),
            }
        });
        let result = match sources.cloned() {
            Some(sources) => Some(self.mixture(ui, &sources)),
            None => self.sources.error().cloned().map(Err),
        };
        if let Some(Err(error)) = &result {
            ui.colored_label(palette(ui).error, sentence(error));
        }
        let recording = result.and_then(Result::ok);
        self.output.show(ui, "Save as", Pick::NewFile, commands);
        let path = self.output.path();
        if path.exists() {
            ui.colored_label(palette(ui).warning, "This replaces a file of that name.");
        }
        let is_confirmed = confirm(ui, "Save and open", recording.is_some(), false, commands);
        commands.extend(recording.filter(|_| is_confirmed).map(|own| Command::OpenMixture(Box::new(own), path)));
    }

    fn files(&mut self, ui: &mut Ui, commands: &mut Commands) {
        ScrollArea::vertical().max_height(130.0).auto_shrink([false, true]).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            self.paths.retain(|path| {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                let row = ui.horizontal(|ui| (cross(ui, &format!("Leave out {name}"), "Leave it out"), ui.label(name)));
                !row.inner.0
            });
        });
        self.next.show(ui, "Another file", Pick::File, commands);
        let add = ui
            .add_enabled(self.next.path().is_file(), Button::new("Add it"))
            .on_hover_text("Its channels follow the others");
        if add.clicked() {
            self.paths.push(self.next.path());
            self.next.typed.clear();
        }
        let suggested = match self.paths.first() {
            Some(first) if crate::formats::extension(first) == "wav" => first.with_file_name("mixture.wav"),
            Some(first) => first.with_file_name("mixture.csv"),
            None => std::env::current_dir().unwrap_or_default().join("simulated-mixture.wav"),
        };
        if self.output.typed == self.suggested {
            self.suggested = suggested.to_string_lossy().into();
            self.output.typed = self.suggested.clone();
        }
    }

    fn mixture(&mut self, ui: &mut Ui, sources: &Recording) -> crate::Result<Recording> {
        let count = sources.channels.len();
        if self.paths.is_empty() {
            ui.label("Until you add a file, the sources are three simulated sounds.");
        }
        sources.notes().iter().for_each(|note| _ = hint(ui, note));
        if count > MAX_MIXED {
            hint(ui, format!("These {count} channels stay unmixed. The command demix mix takes a matrix of any size."));
            return Ok(sources.clone());
        }
        ui.checkbox(&mut self.is_mixed, "Mix them: X = A S").on_hover_text("Otherwise each stays a channel of its own");
        if !self.is_mixed {
            return Ok(sources.clone());
        }
        if self.matrix.ncols() != count {
            self.matrix = usual_matrix(count);
        }
        Grid::new("matrix").show(ui, |ui| {
            ui.weak("A");
            sources.channels.iter().for_each(|source| _ = ui.weak(words::clipped(&source.name, 9)));
            for (number, mut row) in (1..).zip(self.matrix.row_iter_mut()) {
                ui.end_row();
                ui.weak(format!("Mixture {number}"));
                for (weight, source) in row.iter_mut().zip(&sources.channels) {
                    let field = ui.add(DragValue::new(weight).range(-10.0..=10.0).speed(0.01).fixed_decimals(2));
                    field
                        .accessible_name(format!("{} in mixture {number}", source.name))
                        .on_hover_text("Its weight in this mixture");
                }
            }
        });
        if self.matrix.rank(1e-9) < count {
            ui.colored_label(
                palette(ui).warning,
                "This matrix has no inverse, so no method can part all the sources again.",
            );
        }
        mixed(sources, &self.matrix)
    }
}
