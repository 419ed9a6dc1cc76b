//! Commands that read and write files.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use eframe::egui::Context;

use super::{Message, Session, State, View, Work};
use crate::error::ensure;
use crate::formats::READ_EXTENSIONS;
use crate::gui::dialogs::{Dialog, Export};
use crate::gui::jobs::Job;
use crate::{Demo, Error, ReadOptions, Recording, Simulation};

/// rfd answers "nothing chosen" also where the system has no dialog, but then sooner than any person could.
const QUICKEST_PERSON: Duration = Duration::from_millis(700);

pub enum Opened {
    Recording(Box<Work>, ReadOptions),
    NeedsRate { path: PathBuf, reason: String },
}

pub enum Picked {
    Path(PathBuf),
    Nothing,
    NoDialog,
}

fn pick(dialog: impl Future<Output = Option<rfd::FileHandle>> + Send + 'static) -> Job<Picked> {
    let asked = Instant::now();
    Job::start(move |_| {
        Ok(match pollster::block_on(dialog) {
            Some(file) => Picked::Path(file.path().into()),
            None if asked.elapsed() < QUICKEST_PERSON => Picked::NoDialog,
            None => Picked::Nothing,
        })
    })
}

impl State {
    pub(super) fn open(&mut self, path: PathBuf, options: ReadOptions) {
        self.dialog = None;
        self.opening = Some(Job::start(move |progress| {
            let recording = match Recording::open(&path, &options, progress) {
                Err(Error::MissingRate { reason }) => return Ok(Opened::NeedsRate { path, reason }),
                other => other?,
            };
            let title = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            ensure!(!recording.channels.is_empty(), "cannot show {title}: it holds annotations but no signal");
            Ok(Opened::Recording(Box::new(Work::new(title, recording, None)), options))
        }));
    }

    pub(super) fn open_demo(&mut self, demo: Demo) {
        self.opening = Some(Job::start(move |progress| {
            progress.begin("Simulating")?;
            let Simulation { recording, truth } = demo.simulate(Demo::SEED);
            progress.check()?;

            Ok(Opened::Recording(
                Box::new(Work::new(demo.title().into(), recording, Some(truth))),
                ReadOptions::default(),
            ))
        }));
    }

    pub(super) fn browse(&mut self) {
        let extensions: Vec<String> = READ_EXTENSIONS.iter().flat_map(|&e| [e.to_owned(), e.to_uppercase()]).collect();
        let mut dialog =
            rfd::AsyncFileDialog::new().add_filter("Recordings", &extensions).add_filter("All files", &["*"]);
        if let Some(folder) = self.preferences.recent.first().and_then(|recent| recent.path.parent()) {
            dialog = dialog.set_directory(folder);
        }
        self.picking.get_or_insert_with(|| pick(dialog.set_title("Open a recording").pick_file()));
    }

    pub(super) fn browse_export(&mut self) {
        let Some(Dialog::Export(export)) = &self.dialog else { return };
        let path = export.path();
        let dialog = rfd::AsyncFileDialog::new()
            .set_title("Export")
            .set_directory(path.parent().unwrap_or(&path))
            .set_file_name(path.file_name().unwrap_or_default().to_string_lossy());
        self.picking.get_or_insert_with(|| pick(dialog.save_file()));
    }

    pub(super) fn export(&mut self, export: &Export) {
        if self.exporting.is_some() {
            return self.report(&Error::Invalid("another export is still running; wait for it or cancel it".into()));
        }
        let Some(recording) = self.session.as_ref().and_then(|session| export.part.of(&session.work)).cloned() else {
            return;
        };
        let path = export.path();
        self.exporting = Some(Job::start(move |progress| recording.save(path, progress)));
        self.dialog = None;
    }

    pub(super) fn poll_files(&mut self, ctx: &Context) {
        match Job::finished(&mut self.opening) {
            Some(Ok(Opened::Recording(work, options))) => {
                if let Some(path) = &work.source().recording.origin.path {
                    self.preferences.remember(path, options);
                }
                let view = View::new(&work.source().recording);
                self.messages.retain(|message| message.is_error);
                self.replace_session(Some(Session { work: *work, view }), ctx);
            }
            Some(Ok(Opened::NeedsRate { path, reason })) => self.dialog = Some(Dialog::rate(path, reason)),
            Some(Err(error)) => self.report(&error),
            None => {}
        }
        match Job::finished(&mut self.exporting) {
            Some(Ok(saved)) => {
                let files = crate::words::list(saved.files.iter().map(|file| file.display()));
                self.tell(Message { is_error: false, text: format!("Exported {files}"), details: saved.warnings });
            }
            Some(Err(error)) => self.report(&error),
            None => {}
        }
        match (Job::finished(&mut self.picking).and_then(Result::ok), &mut self.dialog) {
            (Some(Picked::Path(path)), Some(Dialog::Export(export))) => export.typed = path.to_string_lossy().into(),
            (Some(Picked::NoDialog), Some(Dialog::Export(export))) => export.no_system_dialog = true,
            (Some(Picked::Path(path)), _) => self.open(path, ReadOptions::default()),
            (Some(Picked::NoDialog), _) => self.dialog = Some(Dialog::path(true)),
            (Some(Picked::Nothing) | None, _) => {}
        }
    }
}
