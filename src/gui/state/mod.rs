//! Everything that the window knows, and the one place where commands are applied.

mod files;
mod picking;
mod pictures;
mod preferences;
mod recovery;
mod sounds;
mod worklist;

use eframe::egui::{Context, ViewportCommand};

pub use files::Opened;
pub use preferences::Preferences;
pub use recovery::Recovery;
pub use worklist::{Status, Worklist};

use super::action::Action;
use super::command::{Command, FileUse, Pick};
use super::dialogs::{
    Dialog, EventForm, Export, FigureForm, FileForm, KindForm, MixForm, MontageForm, NameForm, PagesForm, PathForm,
    PatientFileForm, Purpose, ReportForm, RunsForm, SaveForm, SpanForm, StepForm,
};
use super::jobs::Job;
use super::session::{Next, Session, Tab, Work, lessons};
use super::widgets::sentence;
use crate::batch::Row;
use crate::pipeline::read_weights;
use crate::{Error, Progress, Saved};

pub struct State {
    pub session: Option<Session>,
    /// The beginning of a long recording, which can be read while the rest is being opened.
    pub preview: Option<Session>,
    pub lessons: lessons::Lessons,
    pub preferences: Preferences,
    pub recovery: Recovery,
    pub worklist: Option<Worklist>,
    pub dialog: Option<Dialog>,
    /// Each stays until it is dismissed.
    pub messages: Vec<Message>,
    opening: Option<Job<Opened>>,
    previewing: Option<std::sync::mpsc::Receiver<Work>>,
    exporting: Option<Job<files::Exported>>,
    writing: Vec<Job<Saved>>,
    capture: Option<pictures::Capture>,
    sounds: sounds::Sounds,
    batching: Option<Job<(Saved, Vec<Row>)>>,
    picking: Option<Job<(Pick, picking::Picked)>>,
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

    /// Such as "Saved a.edf, b.edf in /data".
    fn of_files(verb: &str, Saved { files, warnings }: Saved) -> Self {
        let names = crate::words::list(files.iter().map(|file| file.file_name().unwrap_or_default().display()));
        let folder =
            files.first().and_then(|file| std::path::absolute(file).ok()?.parent().map(std::path::PathBuf::from));
        Self::done(format!("{verb} {names} in {}", folder.unwrap_or_default().display()), warnings)
    }
}

impl State {
    pub fn new(preferences: Preferences, recovery: Recovery) -> Self {
        Self {
            session: None,
            preview: None,
            previewing: None,
            lessons: Default::default(),
            preferences,
            recovery,
            writing: Vec::new(),
            capture: None,
            sounds: Default::default(),
            batching: None,
            worklist: None,
            dialog: None,
            messages: Vec::new(),
            opening: None,
            exporting: None,
            picking: None,
        }
    }

    /// The job to show in the status bar.
    pub fn running(&self) -> Option<&Progress> {
        self.own_job().or_else(|| self.session.as_ref().and_then(|s| s.work.running().or(s.view.running())))
    }

    fn own_job(&self) -> Option<&Progress> {
        let own = self.exporting.as_ref().map(|job| &job.progress).or(self.opening.as_ref().map(|job| &job.progress));
        let own = own.or(self.writing.first().map(|job| &job.progress)).or(self.lessons.compared.progress());
        own.or(self.batching.as_ref().map(|job| &job.progress))
    }

    /// A stage that waits for a cancelled one would only start it again, so the work's jobs stop together.
    fn cancel(&self) {
        match (self.own_job(), &self.session) {
            (Some(job), _) => job.cancel(),
            (None, Some(Session { work, view })) => work.jobs().chain(view.running()).for_each(Progress::cancel),
            (None, None) => {}
        }
    }

    pub fn is_busy(&self) -> bool {
        self.running().is_some()
            || self.lessons.is_busy()
            || self.picking.is_some()
            || matches!(&self.dialog, Some(Dialog::Mix(form)) if form.is_busy())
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
        if let Some(error) = self.recovery.follow(self.session.as_ref().map(|session| &session.work)) {
            self.report(&error.in_step("unsaved work is not being kept against a crash"));
        }
        if ctx.input(|input| input.viewport().close_requested())
            && self.session.as_ref().is_some_and(|s| s.work.is_unsaved())
        {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.leave(Next::Quit, ctx);
        }
        let Some(Session { work, view }) = &mut self.session else { return };
        let outcome = work.poll();
        if !ctx.input(|input| input.pointer.any_down()) && !ctx.text_edit_focused() {
            work.history.record(&work.pipeline.choices);
        }
        view.time.follow(&work.source().recording);
        work.follow_page(view.time.span_s());
        view.time.clock = view.reading.display.clock(&work.loaded.recording);
        view.reading.forget_old_versions();
        view.selection_s.take_if(|_| {
            self.dialog.is_none() && !ctx.input(|input| input.pointer.any_down() || input.pointer.any_released())
        });
        view.review.poll(work, &mut view.time);
        if let Some(due_s) = view.turn_pages(ctx.input(|input| input.time)) {
            ctx.request_repaint_after_secs(due_s as f32);
        }
        if self.preferences.reading != *view.reading.remember() {
            self.preferences.reading = view.reading.habits.clone();
        }
        view.poll_emd(work);
        view.quality.poll(work, view.tab == Tab::Check);
        view.evoked.poll(work, view.tab == Tab::Evoked);
        view.classify.poll(work);
        match outcome {
            Some(Ok(())) if matches!(view.tab, Tab::Matrices | Tab::Scatter) => {}
            Some(Ok(())) if work.analysis().rejection.is_empty() || view.tab != Tab::Read => view.tab = Tab::Components,
            Some(Ok(())) => {}
            Some(Err(error)) => self.report(&error),
            None => {}
        }
    }

    fn use_file(&mut self, path: std::path::PathBuf, then: FileUse) {
        self.dialog = None;
        match (then, &mut self.session) {
            (FileUse::Write(write), session) => {
                let guard = session.as_ref().map(|session| session.work.guard()).unwrap_or_default();
                self.writing.push(Job::guarded(guard, move |progress| write(&path, progress)));
            }
            (FileUse::Read(read), Some(session)) => read(&path, session).unwrap_or_else(|error| self.report(&error)),
            (FileUse::Read(_), None) => {}
        }
    }

    fn poll_writing(&mut self) {
        let Some(place) = self.writing.iter().position(Job::is_finished) else { return };
        match self.writing.remove(place).wait() {
            Ok(saved) => self.tell(Message::of_files("Saved", saved)),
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
            Command::Export { part, path, anonymity, weights } => self.export(part, path, anonymity, weights),
            Command::Locate(analysis, recording) => self.open(analysis, Default::default(), Some(recording)),
            Command::LoadEmptyRoom(path) => self.load_empty_room(path),
            Command::LoadPositions(path) => self.load_positions(&path),
            Command::AddAnnotations(path) => self.add_annotations(path),
            Command::Save(path) => self.save(path, ctx),
            Command::DiscardRecovery(path) => _ = self.recovery.forget(&path),
            Command::Batch { batch, guard } => self.start_batch(batch, guard),
            Command::UseWeights(path) => {
                self.confirm(|Session { work, .. }| work.use_weights(move |_, progress| read_weights(&path, progress)))
            }
            Command::FitRuns(runs) => self.confirm(|Session { work, .. }| {
                work.runs = runs.clone();
                work.use_weights(move |pipeline, progress| pipeline.fit_with(&runs, progress));
            }),
            Command::ReplaceMontage(old, new) => self.confirm(|session| session.view.reading.replace_montage(old, new)),
            Command::Calibrate(points_per_mm) => {
                self.confirm(|session| session.view.reading.habits.points_per_mm = points_per_mm)
            }
            Command::EditEvent(annotation, is_new) => {
                self.dialog = Some(Dialog::Event(EventForm::new(annotation, is_new)))
            }
            Command::ChooseFigure(figures) => {
                let work = self.session.as_ref().map(|session| &session.work).filter(|_| !self.lessons.is_simulating());
                self.dialog = Some(Dialog::Figure(Box::new(FigureForm::new(figures, work))))
            }
            Command::Listen(recording, index, start_s) => self.listen(*recording, index, start_s),
            Command::OpenMixture(recording, path) => self.open_mixture(*recording, path),
            Command::AskForFile(request) => self.dialog = Some(Dialog::File(FileForm::new(request))),
            Command::UseFile(path, then) => self.use_file(path, then),
            Command::Browse(pick) => self.browse(pick),
            Command::ChooseForSpan(span_s) => {
                let component = self.session.as_ref().map_or(0, |session| session.view.selected) + 1;
                let at = ctx.pointer_latest_pos().unwrap_or_default();
                self.dialog = Some(Dialog::Span(SpanForm { span_s, component, text: String::new(), at }));
            }
            Command::AskForName(loaded) => {
                self.dialog = self.session.as_ref().map(|session| Dialog::Name(NameForm::new(&session.work, loaded)))
            }
            Command::GoTo(time_s) => self.confirm(|Session { view, .. }| {
                view.tab = if view.tab.has_page() { view.tab } else { Tab::Read };
                view.time.bring_into_view([time_s, time_s + 1.0]);
                view.shown_place_s = Some(time_s);
            }),
            Command::ShowPage(page) => self.confirm(|session| session.view.show_page(*page)),
            Command::DisplayNotch(hz) => {
                self.confirm(|session| session.view.reading.display.filters.notch_hz = Some(hz))
            }
            Command::SetOperator(name) => self.preferences.operator = name,
            Command::SeparateSpan(span_s) => self.confirm(|Session { work, view }| {
                work.separate_span(span_s);
                view.time.show(span_s);
            }),
            Command::ShowComponents(place) => self.confirm(|Session { work, view }| {
                (work.open_span, view.tab) = (place, Tab::Components);
                let span = place.and_then(|place| work.analysis().separated_spans.get(place));
                span.into_iter().for_each(|span| view.time.show(span.span_s));
            }),
            Command::ShowGroup(key) => self.confirm(|Session { view, .. }| view.show_group(key)),
            Command::EditStep(place, step) => {
                self.dialog =
                    self.session.as_ref().map(|session| Dialog::Step(StepForm::new(&session.work, place, step)));
            }
            Command::Edit(edit) => {
                if let Some(session) = &mut self.session {
                    session.work.edit(edit);
                }
            }
            Command::ShowImfs(step, of_component) => {
                if let Some(Session { work, view }) = &mut self.session {
                    view.show_imfs(work, &step, of_component);
                }
            }

            Command::CloseDialog => self.dialog = None,
            Command::Dismiss(index) => drop(self.messages.remove(index)),
        }
    }

    /// Closes the dialog, and does what it asked for.
    fn confirm(&mut self, change: impl FnOnce(&mut Session)) {
        self.dialog = None;
        if let Some(session) = &mut self.session {
            change(session);
        }
    }

    fn act(&mut self, action: Action, ctx: &Context) {
        match (action, &mut self.session) {
            (Action::Open, _) => self.browse(Pick::Recording),
            (Action::OpenFolder, _) => self.browse(Pick::Folder),
            (Action::NextRecording | Action::PreviousRecording, _) => {
                let next = self.worklist.as_ref().and_then(|list| list.neighbour(action == Action::NextRecording));
                next.cloned().into_iter().for_each(|path| self.open(path, Default::default(), None));
            }
            (Action::HidePatient, _) => self.preferences.hides_patient ^= true,
            (Action::OpenByPath, _) => self.dialog = Some(Dialog::Path(PathForm::new(Purpose::Recording))),
            (Action::Close, _) => self.leave(Next::Show(None), ctx),
            (Action::Quit, _) => self.leave(Next::Quit, ctx),
            (Action::Batch, session) => {
                self.dialog = Some(Dialog::batch(session.as_ref().map(|session| &session.work)))
            }
            (Action::Figure, _) => super::plot::ask_for_figures(ctx),
            (Action::Mix, _) => self.dialog = Some(Dialog::Mix(Box::new(MixForm::new(Vec::new())))),
            (Action::Keys, _) => self.dialog = Some(Dialog::Keys),
            (Action::Lessons, _) => self.lessons.is_open ^= true,
            (Action::Compare, _) => self.lessons.go_to(lessons::Lesson::Comparison),
            (Action::About, _) => self.dialog = Some(Dialog::About),
            (Action::Cancel, _) => self.cancel(),
            (Action::Guides, _) => self.dialog = Some(Dialog::Manual(Default::default())),
            _ if self.preview.is_some() => self.preview.iter_mut().for_each(|preview| preview.view.act(action)),
            (_, None) => {}
            (Action::Reload, _) => self.reload(),
            (Action::EditMontage, Some(Session { work, view })) => {
                self.dialog = Some(Dialog::Montage(MontageForm::new(work, &view.reading)))
            }
            (Action::Calibrate, Some(session)) => {
                self.dialog = Some(Dialog::Calibration(session.view.reading.habits.points_per_mm))
            }
            (Action::Pages, Some(session)) => {
                self.dialog = Some(Dialog::Pages(Box::new(PagesForm::new(session, self.preferences.hides_patient))))
            }
            (Action::PatientFile, Some(session)) => {
                let Preferences { operator, hides_patient, .. } = &self.preferences;
                self.dialog = Some(Dialog::PatientFile(PatientFileForm::new(&session.work, operator, *hides_patient)))
            }
            (Action::UseIca, _) => self.dialog = Some(Dialog::Path(PathForm::new(Purpose::Weights))),
            (Action::FitRuns, Some(session)) => self.dialog = Some(Dialog::Runs(RunsForm::new(&session.work))),
            (Action::Export, Some(session)) => self.dialog = Some(Dialog::Export(Export::suggested(session))),
            (Action::Picture, _) => self.capture = Some(Default::default()),
            (Action::Report, Some(session)) => {
                let Preferences { operator, hides_patient, .. } = &self.preferences;
                match ReportForm::new(&session.work, operator, *hides_patient) {
                    Ok(form) => self.dialog = Some(Dialog::Report(form)),
                    Err(error) => self.report(&error),
                }
            }
            (Action::ChooseChannels, Some(session)) => self.dialog = Some(Dialog::channels(&session.work)),
            (Action::EmptyRoom, Some(_)) => self.dialog = Some(Dialog::Path(PathForm::new(Purpose::EmptyRoom))),
            (Action::LoadPositions, _) => self.dialog = Some(Dialog::Path(PathForm::new(Purpose::Positions))),
            (Action::AddAnnotations, _) => self.dialog = Some(Dialog::Path(PathForm::new(Purpose::Annotations))),
            (Action::ChannelTypes, Some(session)) => self.dialog = Some(Dialog::Kinds(KindForm::new(&session.work))),

            (Action::BadChannels, _) => self.dialog = Some(Dialog::Marks),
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
        drop(self.recovery.follow(self.session.as_ref().map(|session| &session.work)));
        self.recovery.wait();
    }
}
