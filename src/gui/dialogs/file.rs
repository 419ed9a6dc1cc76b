//! Asking where a view's own result goes, or comes from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use eframe::egui::Ui;

use super::{PathField, confirm, focus_and_enter};
use crate::error::ensure;
use crate::formats::vet_destination;
use crate::gui::command::{Command, Commands};
use crate::gui::state::{Pick, Session, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::sentence;
use crate::{Progress, Result, Saved};

type Writer = dyn Fn(&Path, &Progress) -> Result<Saved> + Send + Sync;

#[derive(Clone)]
pub enum FileUse {
    /// Runs in the background.
    Write(Arc<Writer>),
    /// For small files, which are read at once.
    Read(fn(&Path, &mut Session) -> Result<()>),
}

pub struct FileForm {
    title: String,
    about: String,
    pub field: PathField,
    /// The user picks one if there are several.
    choices: Vec<(String, FileUse)>,
    chosen: usize,
}

impl FileForm {
    /// `ending`, such as `-modes.csv`, follows the recording's name in the suggested path.
    pub fn write(
        title: &str,
        about: &str,
        work: &Work,
        ending: &str,
        write: impl Fn(&Path, &Progress) -> Result<Saved> + Send + Sync + 'static,
    ) -> Command {
        Self::one_of(title, about, &work.place(), ending, vec![(String::new(), FileUse::Write(Arc::new(write)))])
    }

    /// There is at least one choice.
    pub fn one_of(title: &str, about: &str, place: &Path, ending: &str, choices: Vec<(String, FileUse)>) -> Command {
        let mut name = place.with_extension("").into_os_string();
        name.push(ending);
        Self::ask(title, about, &PathBuf::from(name), choices)
    }

    pub fn read(title: &str, about: &str, read: fn(&Path, &mut Session) -> Result<()>) -> Command {
        Self::ask(title, about, Path::new(""), vec![(String::new(), FileUse::Read(read))])
    }

    fn ask(title: &str, about: &str, path: &Path, choices: Vec<(String, FileUse)>) -> Command {
        Command::AskForFile(Self {
            title: title.into(),
            about: about.into(),
            field: PathField::new(path),
            choices,
            chosen: 0,
        })
    }

    fn then(&self) -> &FileUse {
        &self.choices[self.chosen].1
    }

    fn vet(&self, path: &Path, work: Option<&Work>) -> Result<()> {
        match self.then() {
            FileUse::Write(_) => drop(vet_destination(path, &work.map(Work::input_files).unwrap_or_default())?),
            FileUse::Read(_) => ensure!(path.is_file(), "there is no such file"),
        }
        Ok(())
    }

    pub fn show(&mut self, ui: &mut Ui, work: Option<&Work>, commands: &mut Commands) {
        ui.heading(&self.title);
        ui.weak(&self.about);
        if self.choices.len() > 1 {
            ui.horizontal_wrapped(|ui| {
                for (place, (name, _)) in self.choices.iter().enumerate() {
                    ui.radio_value(&mut self.chosen, place, name).on_hover_text("What goes into the file");
                }
            });
        }
        let writes = matches!(self.then(), FileUse::Write(_));
        let (label, pick) = if writes { ("Save as", Pick::NewFile) } else { ("Path of the file", Pick::File) };
        let (field, path) = (self.field.show(ui, label, pick, commands), self.field.path());
        let (verdict, replaces) = (self.vet(&path, work), writes && path.exists());
        match &verdict {
            Err(_) if self.field.typed.trim().is_empty() => {}
            Err(error) => _ = ui.colored_label(palette(ui).error, sentence(error)),
            Ok(()) if replaces => _ = ui.colored_label(palette(ui).warning, "This replaces a file of that name."),
            Ok(()) => {}
        }
        let verb = match (writes, replaces) {
            (false, _) => "Open",
            (true, false) => "Save",
            (true, true) => "Replace",
        };
        if confirm(ui, verb, verdict.is_ok(), focus_and_enter(&field) && !replaces, commands) {
            commands.push(Command::UseFile(path, self.then().clone()));
        }
    }
}
