//! Choosing the other runs of a sitting, to separate them together with the open one.

use std::path::PathBuf;

use eframe::egui::{ScrollArea, Ui};

use super::confirm;
use crate::batch::gather;
use crate::gui::command::{Command, Commands};
use crate::gui::session::Work;
use crate::gui::widgets::hint;

/// The recordings beside the open one, each with whether it is ticked.
pub struct RunsForm(Vec<(PathBuf, bool)>);

impl RunsForm {
    pub fn new(work: &Work) -> Self {
        let origin = &work.loaded.recording.origin;
        let own = Vec::from_iter(origin.path.iter().cloned().chain(origin.files()));
        let folder = Vec::from_iter(own.first().and_then(|path| path.parent()).map(PathBuf::from));
        let others = gather(&folder).unwrap_or_default().into_iter().filter(|path| !own.contains(path));
        Self(others.map(|path| (path.clone(), work.runs.contains(&path))).collect())
    }

    pub fn show(&mut self, ui: &mut Ui, commands: &mut Commands) {
        ui.heading("Separate with other runs");
        ui.weak("Tick the runs that were recorded in the same sitting, with the electrodes left in place. They get the same steps and bad channels.");
        if self.0.is_empty() {
            ui.label("There is no other recording in this one's folder.");
        }
        ScrollArea::vertical().max_height(280.0).auto_shrink([false, true]).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (path, is_ticked) in &mut self.0 {
                ui.checkbox(is_ticked, path.file_name().unwrap_or_default().to_string_lossy())
                    .on_hover_text(path.to_string_lossy());
            }
        });
        hint(ui, "Once you have chosen what to reject, File > Clean many… applies that to every run.");
        let runs: Vec<PathBuf> =
            self.0.iter().filter(|(_, is_ticked)| *is_ticked).map(|(path, _)| path.clone()).collect();
        if confirm(ui, "Separate together", !runs.is_empty(), false, commands) {
            commands.push(Command::FitRuns(runs));
        }
    }
}
