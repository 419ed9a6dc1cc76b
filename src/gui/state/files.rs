//! Commands that read and write files.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Sender, channel};

use eframe::egui::{Context, ViewportCommand};

use super::{Message, State, Status, Worklist};
use crate::batch::{Batch, gather};
use crate::cleaning::EmptyRoom;
use crate::error::{ensure, invalid};
use crate::formats::{Opening, is_collection, read_positions, together};
use crate::guard::Guard;
use crate::gui::dialogs::{Dialog, ImportForm, PathForm, Purpose, SaveForm};
use crate::gui::jobs::Job;
use crate::gui::session::{Edit, Next, Session, View, Work};
use crate::pipeline::{Loaded, Part, Pipeline, SavedAnalysis, SavedBeside, export, place};
use crate::privacy::Anonymity;
use crate::{Annotation, Demo, Error, Progress, ReadOptions, Result, Saved, words};

/// The files, and the work as it was when the export began.
pub type Exported = (Saved, Pipeline);

pub enum Opened {
    /// With the file that was asked for, unless it is a demo.
    Work(Box<Work>, Option<(PathBuf, ReadOptions)>),
    /// The open work, on its file as that is now.
    Again(Box<Work>),
    Folder(Worklist),
    /// For the open work.
    EmptyRoom(EmptyRoom),
    /// For the open work, with the notes on them.
    Annotations(Vec<Annotation>, Vec<String>),
    /// Something must be asked first.
    Question(Box<Dialog>),
}

/// While its annotations are gathered, the signals of a long recording go to `preview`.
fn open_recording(path: &Path, options: &ReadOptions, preview: &Sender<Work>, progress: &Progress) -> Result<Work> {
    let opening = Opening::new(path, options, progress)?;
    if !opening.is_short
        && let Some(signals) = opening.signals(progress)?.filter(|own| !own.channels.is_empty())
    {
        _ = preview.send(Work::new(Loaded::in_memory(signals), progress)?);
    }
    let loaded = Loaded::opened(opening, path, options, progress)?;
    ensure!(
        !loaded.recording.channels.is_empty(),
        "cannot show {}: it holds annotations but no signal",
        loaded.source.title()
    );
    let mut work = Work::new(loaded, progress)?;
    let beside = SavedBeside::all_in(std::path::absolute(path)?.parent().unwrap_or(path));
    work.saved_beside = beside.into_iter().find(|saved| saved.belongs_to(path)).map(|saved| saved.path);
    Ok(work)
}

fn open_analysis(path: &Path, located: Option<&Path>, progress: &Progress) -> Result<Work> {
    let pipeline = match located {
        Some(_) => Pipeline::open(path, located, progress)?,
        None => Pipeline::open_at_once(path, progress)?,
    };
    ensure!(!pipeline.loaded.recording.channels.is_empty(), "its recording holds no signal");
    Work::restored(pipeline, path, progress)
}

impl State {
    /// `located` is where the recording of a saved analysis is now.
    pub(super) fn open(&mut self, path: PathBuf, options: ReadOptions, located: Option<PathBuf>) {
        self.dialog = None;
        self.preview = None;
        let (preview, previewing) = channel();
        self.previewing = Some(previewing);
        if let Some(list) = &mut self.worklist {
            list.current = list.place_of(&path).or(list.current);
        }
        self.opening = Some(Job::start(move |progress| {
            if is_collection(&path) {
                return Worklist::of(&path).map(Opened::Folder);
            }
            let work = match SavedAnalysis::is_named(&path) {
                true => open_analysis(&path, located.as_deref(), progress),
                false => open_recording(&path, &options, &preview, progress),
            };
            let ask = |dialog| Ok(Opened::Question(Box::new(dialog)));
            match work {
                Err(Error::MissingRate { .. } | Error::MissingOption { .. }) => {
                    ask(Dialog::Import(Box::new(ImportForm::prepared(path, options, progress)?)))
                }
                Err(Error::MissingRecording { reason }) => {
                    ask(Dialog::Path(PathForm::new(Purpose::Locate { analysis: path, reason })))
                }
                other => Ok(Opened::Work(Box::new(other?), Some((std::path::absolute(path)?, options)))),
            }
        }));
    }

    pub(super) fn reload(&mut self) {
        let Some(Session { work, .. }) = &self.session else { return };
        let pipeline = work.pipeline.clone();
        let file = work.file.clone();
        self.opening =
            Some(Job::start(move |progress| Ok(Opened::Again(Box::new(Work::reloaded(&pipeline, file, progress)?)))));
    }

    pub(super) fn open_demo(&mut self, demo: Demo) {
        self.preview = None;
        self.previewing = None;
        self.opening = Some(Job::start(move |progress| {
            progress.begin("Simulating")?;
            let work = Work::of_demo(demo, progress)?;
            progress.check().map(|()| Opened::Work(Box::new(work), None))
        }));
    }

    /// Asks first if that would lose work.
    pub(super) fn leave(&mut self, next: Next, ctx: &Context) {
        match self.session.as_ref().filter(|session| session.work.is_unsaved()) {
            Some(session) => self.dialog = Some(Dialog::Save(SaveForm::new(&session.work, Some(next)))),
            None => self.proceed(next, ctx),
        }
    }

    pub(super) fn proceed(&mut self, next: Next, ctx: &Context) {
        let session = match next {
            Next::Show(session) => session.map(|session| *session),
            Next::Quit => {
                ctx.send_viewport_cmd(ViewportCommand::Close);
                None
            }
        };
        let title = session.as_ref().map_or("Demix".into(), |session| format!("{} - Demix", session.work.title));
        ctx.send_viewport_cmd(ViewportCommand::Title(title));
        // Recovered work is now under this window's own protection.
        let mut session = session;
        if let Some(work) = session.as_mut().map(|session| &mut session.work)
            && work.file.as_ref().is_some_and(|path| self.recovery.forget(path))
        {
            work.forget_file();
        }
        // An open dialog may refer to the old recording's channels.
        self.session = session;
        self.dialog = None;
    }

    /// `None` discards the work. Either way, whatever the save dialog was holding up goes ahead.
    pub(super) fn save(&mut self, path: Option<PathBuf>, ctx: &Context) {
        if let (Some(path), Some(session)) = (path, &mut self.session) {
            if let Err(error) = session.work.save(&path) {
                return self.report(&error);
            }
            self.preferences.remember(&path, ReadOptions::default());
            self.worklist.iter_mut().for_each(|list| list.mark(&session.work.place(), Status::Saved));
        }
        if let Some(Dialog::Save(SaveForm { then: Some(next), .. })) = self.dialog.take() {
            self.proceed(next, ctx);
        }
    }

    pub(super) fn load_positions(&mut self, path: &Path) {
        self.dialog = None;
        let Some(Session { work, .. }) = &mut self.session else { return };
        let mut placed = work.source().recording.clone();
        match read_positions(path, &work.inputs)
            .and_then(|positions| place(&mut placed, &positions).map(|note| (positions, note)))
        {
            Ok((positions, note)) => {
                work.edit(Edit::Positions(positions));
                let count = placed.channels.iter().filter(|channel| channel.position_m.is_some()).count();
                self.tell(Message::done(
                    format!("Placed {count} of {} channels", placed.channels.len()),
                    Vec::from_iter(note),
                ));
            }
            Err(error) => self.report(&error),
        }
    }

    pub(super) fn load_empty_room(&mut self, path: PathBuf) {
        self.dialog = None;
        let Some(Session { work, .. }) = &self.session else { return };
        let (options, recording) = (work.read_options(), &work.source().recording);
        let sensors = recording.pick(&recording.signal_groups().into_iter().next().unwrap_or_default());
        self.opening = Some(Job::guarded(work.inputs.clone(), move |progress| {
            let room = EmptyRoom::read(&path, &options, progress)?;
            room.validate(&sensors).map(|()| Opened::EmptyRoom(room))
        }));
    }

    pub(super) fn add_annotations(&mut self, path: PathBuf) {
        self.dialog = None;
        let Some(Session { work, .. }) = &self.session else { return };
        let pipeline = work.pipeline.clone();
        self.opening = Some(Job::guarded(work.inputs.clone(), move |progress| {
            pipeline.annotations_from(&path, progress).map(|(found, notes)| Opened::Annotations(found, notes))
        }));
    }

    pub(super) fn export(&mut self, part: Part, path: PathBuf, anonymity: Option<Anonymity>, weights: Option<PathBuf>) {
        if self.exporting.is_some() {
            return self.report(&invalid!("another export is still running; wait for it or cancel it"));
        }
        let Some(Session { work, .. }) = &self.session else { return };
        let pipeline = work.pipeline.clone();
        self.exporting = Some(Job::guarded(work.guard_for_saving(), move |progress| {
            let (mut saved, warnings) = together(&progress.guard(), || {
                let mut saved = export(&pipeline, part, &path, anonymity.as_ref(), progress)?;
                if let Some(path) = weights {
                    let mut more = pipeline.save_weights(&path, anonymity.as_ref(), progress)?;
                    more.warnings.retain(|warning| !saved.warnings.contains(warning));
                    saved.files.extend(more.files);
                    saved.warnings.extend(more.warnings);
                }
                Ok(saved)
            })?;
            saved.warnings.extend(warnings);
            Ok((saved, pipeline))
        }));
        self.dialog = None;
    }

    pub(super) fn start_batch(&mut self, mut batch: Box<Batch>, guard: Guard) {
        self.dialog = None;
        if self.batching.is_some() {
            return self.report(&invalid!("another batch is still running; wait for it or cancel it"));
        }
        self.batching = Some(Job::guarded(guard, move |progress| {
            batch.inputs = gather(&batch.inputs)?;
            let rows = batch.run(progress)?;
            let unwritten =
                |error| Saved { files: Vec::new(), warnings: vec![format!("There is no summary: {error}.")] };
            Ok((batch.summarise(&rows, &progress.guard()).unwrap_or_else(unwritten), rows))
        }));
    }

    pub(super) fn poll_files(&mut self, ctx: &Context) {
        if let Some(work) = self.previewing.as_ref().and_then(|previews| previews.try_recv().ok()) {
            self.preview = Some(Session { view: View::new(&work, &self.preferences.reading), work });
        }
        let opened = Job::finished_or_cancelled(&mut self.opening);
        let preview = self.preview.take_if(|_| self.opening.is_none());
        self.previewing.take_if(|_| self.opening.is_none());
        match opened {
            Some(Ok(Opened::Again(mut work))) => {
                let mut view = View::new(&work, &self.preferences.reading);
                self.session.iter().for_each(|old| view.time.move_to(old.view.time.start_s));
                self.messages.clear();
                work.inputs = self.session.take().map(|old| old.work.inputs).unwrap_or_default();
                self.session = Some(Session { work: *work, view });
            }
            Some(Ok(Opened::Work(work, file))) => {
                let is_recovered = |path: &PathBuf| self.recovery.found.iter().any(|(found, _)| found == path);
                if let Some((path, options)) = file.filter(|(path, _)| !is_recovered(path)) {
                    self.preferences.remember(&path, options);
                }
                self.messages.retain(|message| message.is_error);
                let mut view = View::new(
                    &work,
                    preview.as_ref().map_or(&self.preferences.reading, |seen| &seen.view.reading.habits),
                );
                if let Some(seen) = preview {
                    view.reading.display = seen.view.reading.display;
                    view.time = seen.view.time;
                }
                self.leave(Next::Show(Some(Box::new(Session { view, work: *work }))), ctx);
            }
            Some(Ok(Opened::Folder(list))) => {
                self.preferences.remember(&list.folder, ReadOptions::default());
                self.worklist = Some(list);
                self.leave(Next::Show(None), ctx);
            }
            Some(Ok(Opened::EmptyRoom(room))) => {
                self.tell(Message::done(format!("The empty room has {}", room.describe()), Vec::new()));
                self.session.iter_mut().for_each(|session| session.work.edit(Edit::EmptyRoom(Some(room.clone()))));
            }
            Some(Ok(Opened::Annotations(found, notes))) => {
                self.tell(Message::done(format!("Added {}", words::count(found.len(), "annotation")), notes));
                self.session.iter_mut().for_each(|session| session.work.edit(Edit::Annotate(found.clone())));
            }
            Some(Ok(Opened::Question(dialog))) => self.dialog = Some(*dialog),
            Some(Err(error)) => self.report(&error),
            None => {}
        }
        match Job::finished(&mut self.exporting) {
            Some(Ok((saved, exported))) => {
                // The record beside the export is a saved analysis.
                let has_record = saved.files.iter().any(|file| SavedAnalysis::is_named(file));
                if let Some(session) = self.session.as_mut().filter(|_| has_record) {
                    session.work.mark_saved(&exported);
                }
                if let (Some(list), Some(path)) = (&mut self.worklist, &exported.loaded.recording.origin.path) {
                    list.mark(path, Status::Exported);
                }
                self.tell(Message::of_files("Exported", saved));
            }
            Some(Err(error)) => self.report(&error),
            None => {}
        }
        // The summary waits until no other dialog is open.
        match self.dialog.is_none().then(|| Job::finished(&mut self.batching)).flatten() {
            Some(Ok((file, rows))) => self.dialog = Some(Dialog::Summary(file, rows)),
            Some(Err(error)) => self.report(&error),
            None => {}
        }
    }
}
