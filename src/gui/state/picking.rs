//! The system's file dialog, which runs beside the window and may not exist.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::State;
use crate::ReadOptions;
use crate::formats::READ_EXTENSIONS;
use crate::gui::command::Pick;
use crate::gui::dialogs::{Dialog, PathForm, Purpose};
use crate::gui::jobs::Job;
use crate::pipeline::EXTENSION;

/// rfd answers "nothing chosen" also where the system has no dialog, but then sooner than any person could.
const QUICKEST_PERSON: Duration = Duration::from_millis(700);

pub enum Picked {
    Path(PathBuf),
    Nothing,
    NoDialog,
}

fn wait_for(pick: Pick, dialog: impl Future<Output = Option<rfd::FileHandle>> + Send + 'static) -> Job<(Pick, Picked)> {
    let asked = Instant::now();
    Job::start(move |_| {
        let picked = match pollster::block_on(dialog) {
            Some(file) => Picked::Path(file.path().into()),
            None if asked.elapsed() < QUICKEST_PERSON => Picked::NoDialog,
            None => Picked::Nothing,
        };
        Ok((pick, picked))
    })
}

impl State {
    pub(super) fn browse(&mut self, pick: Pick) {
        let typed = self.dialog.as_mut().and_then(|dialog| dialog.field(pick)).map(|field| field.path());
        let near =
            typed.or_else(|| self.preferences.recent.first().map(|recent| recent.path.clone())).unwrap_or_default();
        let mut dialog = rfd::AsyncFileDialog::new();
        if let Some(folder) = near.parent().filter(|folder| folder.is_dir()) {
            dialog = dialog.set_directory(folder);
        }
        self.picking.get_or_insert_with(|| match pick {
            Pick::Recording => {
                let known = READ_EXTENSIONS.iter().chain([&EXTENSION]);
                let extensions: Vec<String> = known.flat_map(|&e| [e.to_owned(), e.to_uppercase()]).collect();
                wait_for(
                    pick,
                    dialog
                        .add_filter("Recordings and analyses", &extensions)
                        .add_filter("All files", &["*"])
                        .pick_file(),
                )
            }
            Pick::File => wait_for(pick, dialog.pick_file()),
            Pick::NewFile => {
                wait_for(pick, dialog.set_file_name(near.file_name().unwrap_or_default().to_string_lossy()).save_file())
            }
            Pick::Folder | Pick::InputFolder | Pick::OutputFolder => wait_for(pick, dialog.pick_folder()),
        });
    }

    pub(super) fn poll_picking(&mut self) {
        let Some(Ok((pick, picked))) = Job::finished(&mut self.picking) else { return };
        let opens = matches!(pick, Pick::Recording | Pick::Folder);
        match (picked, self.dialog.as_mut().and_then(|dialog| dialog.field(pick))) {
            (Picked::Path(path), _) if opens => self.open(path, ReadOptions::default(), None),
            (Picked::NoDialog, _) if opens => {
                let mut form = PathForm::new(Purpose::Recording);
                form.field.no_system_dialog = true;
                self.dialog = Some(Dialog::Path(form));
            }
            (Picked::Path(path), Some(field)) => field.typed = path.to_string_lossy().into(),
            (Picked::NoDialog, Some(field)) => field.no_system_dialog = true,
            _ => {}
        }
    }
}
