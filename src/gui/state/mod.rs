//! Everything that the window knows, and the one place where commands are applied.

pub mod classify;
pub mod evoked;
mod files;
mod history;
pub mod lessons;
pub mod modes;
mod picking;
mod pictures;
mod preferences;
mod quality;
mod recovery;
mod results;
mod scales;
mod traces;
mod view;
mod work;

use eframe::egui::{Context, ViewportCommand};

pub use files::{Next, Opened};
pub use picking::Pick;
pub use preferences::Preferences;
pub use quality::QualityState;
pub use recovery::Recovery;
pub use results::{Basis, Separated};
pub use traces::{Line, Shape, Traces};
pub use view::{Inspected, Layer, SpectrumOf, Tab, TimeWindow, View};
pub use work::Work;

use super::command::{Action, Command, Edit};
use super::dialogs::{Dialog, Export, FileUse, PathForm, Purpose, SaveForm, SpanForm, StepForm};
use super::jobs::Job;
use super::widgets::sentence;
use crate::analysis::Row;
use crate::{Error, Progress, Saved};

pub struct State {
    pub session: Option<Session>,
    pub lessons: lessons::Lessons,
    pub preferences: Preferences,
    pub recovery: Recovery,
    pub dialog: Option<Dialog>,
    /// Each stays until it is dismissed.
    pub messages: Vec<Message>,
    opening: Option<Job<Opened>>,
    exporting: Option<Job<(Saved, history::Snapshot)>>,
    writing: Vec<Job<Saved>>,
    capture: Option<pictures::Capture>,
    batching: Option<Job<(std::path::PathBuf, Vec<Row>)>>,
    picking: Option<Job<(Pick, picking::Picked)>>,
}

/// An open recording.
pub struct Session {
    pub work: Work,
    pub view: View,
}

impl Session {
    fn act(&mut self, action: Action) {
        let Self { work, view } = self;
        let last = work.separated.as_ref().map_or(0, |separated| separated.decomposition.count() - 1);
        match action {
            Action::Separate => work.separate(),
            Action::Undo | Action::Redo => work.travel(action == Action::Undo),
            Action::NextComponent => view.select((view.selected + 1).min(last)),
            Action::PreviousComponent => view.select(view.selected.min(last).saturating_sub(1)),
            // A key must not change what cannot be seen.
            Action::ToggleComponent | Action::AcceptSuggestions if !matches!(view.tab, Tab::Clean | Tab::Inspect) => {}
            Action::ToggleComponent => work.edit(Edit::Toggle(view.selected.min(last) + 1)),
            Action::AcceptSuggestions => work.accept_suggestions(),
            _ => view.act(action),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    pub is_error: bool,
    pub text: String,
    pub details: Vec<String>,
}

impl Message {
    fn done(text: String, warnings: Vec<String>) -> Self {
        Self { is_error: false, text, details: warnings }
    }
}

impl State {
    pub fn new(preferences: Preferences, recovery: Recovery) -> Self {
        Self {
            session: None,
            lessons: Default::default(),
            preferences,
            recovery,
            writing: Vec::new(),
            capture: None,
            batching: None,
            dialog: None,
            messages: Vec::new(),
            opening: None,
            exporting: None,
            picking: None,
        }
    }

    /// The job to show in the status bar.
    pub fn running(&self) -> Option<&Progress> {
        let own = self.exporting.as_ref().map(|job| &job.progress).or(self.opening.as_ref().map(|job| &job.progress));
        let own = own.or(self.writing.first().map(|job| &job.progress)).or(self.lessons.compared.progress());
        own.or(self.batching.as_ref().map(|job| &job.progress))
            .or_else(|| self.session.as_ref().and_then(|s| s.work.running().or(s.view.running())))
    }

    pub fn is_busy(&self) -> bool {
        self.running().is_some()
            || self.lessons.is_busy()
            || self.picking.is_some()
            || self.capture.is_some()
            || self.recovery.is_busy()
            || self.session.as_ref().is_some_and(|s| s.work.is_busy() || s.view.is_busy())
    }

    pub fn poll(&mut self, ctx: &Context) {
        self.poll_files(ctx);
        self.poll_writing();
        self.lessons.poll(self.session.as_ref().map(|session| &session.work));
        self.poll_capture(ctx);
        self.poll_picking();
        self.recovery.follow(self.session.as_ref().map(|session| &session.work));
        if ctx.input(|input| input.viewport().close_requested())
            && self.session.as_ref().is_some_and(|s| s.work.is_unsaved())
        {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.leave(Next::Quit, ctx);
        }
        let Some(Session { work, view }) = &mut self.session else { return };
        let outcome = work.poll();
        if !ctx.input(|input| input.pointer.any_down()) && !ctx.text_edit_focused() {
            work.history.record(work.snapshot());
        }
        view.time.follow(&work.source().recording);
        view.poll_modes(work);
        view.quality.poll(work, view.tab == Tab::Quality);
        view.evoked.poll(work);
        view.classify.poll(work);
        match outcome {
            Some(Ok(())) => view.tab = Tab::Clean,
            Some(Err(error)) => self.report(&error),
            None => {}
        }
    }

    fn use_file(&mut self, path: std::path::PathBuf, then: FileUse) {
        self.dialog = None;
        match (then, &mut self.session) {
            (FileUse::Write(write), _) => self.writing.push(Job::start(move |progress| write(&path, progress))),
            (FileUse::Read(read), Some(session)) => read(&path, session).unwrap_or_else(|error| self.report(&error)),
            (FileUse::Read(_), None) => {}
        }
    }

    fn poll_writing(&mut self) {
        let Some(place) = self.writing.iter().position(Job::is_finished) else { return };
        match self.writing.remove(place).wait() {
            Ok(Saved { files, warnings }) => {
                let files = crate::words::list(files.iter().map(|file| file.display()));
                self.tell(Message::done(format!("Saved {files}"), warnings));
            }
            Err(error) => self.report(&error),
        }
    }

    fn report(&mut self, error: &Error) {
        if !matches!(error, Error::Cancelled) {
            self.tell(Message { is_error: true, text: sentence(error), details: Vec::new() });
        }
    }

    fn tell(&mut self, message: Message) {
        self.messages.retain(|old| *old != message && old.is_error);
        self.messages.push(message);
    }

    pub fn apply(&mut self, command: Command, ctx: &Context) {
        match command {
            Command::Do(action) => self.act(action, ctx),
            Command::Open(path, options) => self.open(path, options, None),
            Command::OpenDemo(demo) => self.open_demo(demo),
            Command::Export(export) => self.export(&export),
            Command::Locate(analysis, recording) => self.open(analysis, Default::default(), Some(recording)),
            Command::LoadPositions(path) => self.load_positions(&path),
            Command::Save(path) => self.save(path, ctx),
            Command::DiscardRecovery(path) => _ = self.recovery.forget(&path),
            Command::Batch { batch, reject_suggested } => self.start_batch(batch, reject_suggested),
            Command::AskForFile(form) => self.dialog = Some(Dialog::File(form)),
            Command::UseFile(path, then) => self.use_file(path, then),
            Command::Browse(pick) => self.browse(pick),
            Command::ChooseForSpan(span_s) => {
                let component = self.session.as_ref().map_or(0, |session| session.view.selected) + 1;
                self.dialog = Some(Dialog::Span(SpanForm { span_s, component, text: String::new() }));
            }
            Command::EditStep(place, step) => {
                self.dialog =
                    self.session.as_ref().map(|session| Dialog::Step(StepForm::new(&session.work, place, step)));
            }
            Command::Edit(edit) => {
                if let Some(session) = &mut self.session {
                    session.work.edit(edit);
                }
            }
            Command::ShowModes(step, of_component) => {
                if let Some(Session { work, view }) = &mut self.session {
                    view.show_modes(work, &step, of_component);
                }
            }
            Command::CloseDialog => self.dialog = None,
            Command::Dismiss(index) => drop(self.messages.remove(index)),
        }
    }

    fn act(&mut self, action: Action, ctx: &Context) {
        match (action, &mut self.session) {
            (Action::Open, _) => self.browse(Pick::Recording),
            (Action::OpenByPath, _) => self.dialog = Some(Dialog::Path(PathForm::new(Purpose::Recording))),
            (Action::Close, _) => self.leave(Next::Show(None), ctx),
            (Action::Quit, _) => self.leave(Next::Quit, ctx),
            (Action::Batch, _) => self.dialog = Some(Dialog::Batch(Default::default())),
            (Action::Keys, _) => self.dialog = Some(Dialog::Keys),
            (Action::Lessons, _) => self.lessons.is_open ^= true,
            (Action::Compare, _) => self.lessons.go_to(lessons::Lesson::Comparison),
            (Action::About, _) => self.dialog = Some(Dialog::About),
            (Action::Cancel, _) => self.running().into_iter().for_each(Progress::cancel),
            (_, None) => {}
            (Action::Export, Some(session)) => self.dialog = Some(Dialog::Export(Export::suggested(&session.work))),
            (Action::Picture, _) => self.capture = Some(Default::default()),
            (Action::Report, Some(session)) => match pictures::report_form(&session.work) {
                Ok(command) => self.apply(command, ctx),
                Err(error) => self.report(&error),
            },
            (Action::ChooseChannels, Some(session)) => self.dialog = Some(Dialog::channels(&session.work)),
            (Action::LoadPositions, _) => self.dialog = Some(Dialog::Path(PathForm::new(Purpose::Positions))),
            (Action::Marks, _) => self.dialog = Some(Dialog::Marks),
            (Action::Save | Action::SaveAs, Some(session)) => {
                match session.work.file.clone().filter(|_| action == Action::Save) {
                    Some(path) => self.save(Some(path), ctx),
                    None => self.dialog = Some(Dialog::Save(SaveForm::new(&session.work, None))),
                }
            }
            // A key must not change what cannot be seen.
            (_, Some(session)) if self.lessons.is_open => session.view.act(action),
            (_, Some(session)) => session.act(action),
        }
    }

    /// Lets a running export end, so that closing the window loses no file.
    pub fn finish(&mut self) {
        drop(self.exporting.take().map(Job::wait));
        self.writing.drain(..).for_each(|job| drop(job.wait()));
        drop(self.batching.take().inspect(|job| job.progress.cancel()).map(Job::wait));
        self.recovery.wait();
        self.recovery.follow(self.session.as_ref().map(|session| &session.work));
        self.recovery.wait();
    }
}
