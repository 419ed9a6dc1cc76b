//! Everything that the window knows, and the one place where commands are applied.

mod files;
mod preferences;
mod scales;
mod traces;
mod view;
mod work;

use eframe::egui::{Context, ViewportCommand};

pub use files::Opened;
pub use preferences::Preferences;
pub use traces::{Line, Shape, Traces};
pub use view::{Layer, SpectrumOf, Tab, TimeWindow, View};
pub use work::{Separated, Work};

use super::command::{Action, Command};
use super::dialogs::{Dialog, Export, StepForm};
use super::jobs::Job;
use super::widgets::sentence;
use crate::{Error, Progress, Saved};

pub struct State {
    pub session: Option<Session>,
    pub preferences: Preferences,
    pub dialog: Option<Dialog>,
    /// Each stays until it is dismissed.
    pub messages: Vec<Message>,
    opening: Option<Job<Opened>>,
    exporting: Option<Job<Saved>>,
    picking: Option<Job<files::Picked>>,
}

/// An open recording.
pub struct Session {
    pub work: Work,
    pub view: View,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    pub is_error: bool,
    pub text: String,
    pub details: Vec<String>,
}

impl State {
    pub fn new(preferences: Preferences) -> Self {
        Self {
            session: None,
            preferences,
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
        own.or_else(|| self.session.as_ref()?.work.running())
    }

    pub fn is_busy(&self) -> bool {
        self.running().is_some()
            || self.picking.is_some()
            || self.session.as_ref().is_some_and(|s| s.work.is_busy() || s.view.is_busy())
    }

    pub fn poll(&mut self, ctx: &Context) {
        self.poll_files(ctx);
        let Some(Session { work, view }) = &mut self.session else { return };
        let outcome = work.poll();
        view.time.follow(&work.source().recording);
        match outcome {
            Some(Ok(())) => view.tab = Tab::Clean,
            Some(Err(error)) => self.report(&error),
            None => {}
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
            Command::Open(path, options) => self.open(path, options),
            Command::OpenDemo(demo) => self.open_demo(demo),
            Command::Export(export) => self.export(&export),
            Command::BrowseExport => self.browse_export(),
            Command::EditStep(place, step) => {
                self.dialog =
                    self.session.as_ref().map(|session| Dialog::Step(StepForm::new(&session.work, place, step)));
            }
            Command::Edit(edit) => {
                if let Some(session) = &mut self.session {
                    session.work.edit(edit);
                }
            }
            Command::CloseDialog => self.dialog = None,
            Command::Dismiss(index) => drop(self.messages.remove(index)),
        }
    }

    fn act(&mut self, action: Action, ctx: &Context) {
        match (action, &mut self.session) {
            (Action::Open, _) => self.browse(),
            (Action::OpenByPath, _) => self.dialog = Some(Dialog::path(false)),
            (Action::Close, _) => self.replace_session(None, ctx),
            (Action::Quit, _) => ctx.send_viewport_cmd(ViewportCommand::Close),
            (Action::Keys, _) => self.dialog = Some(Dialog::Keys),
            (Action::About, _) => self.dialog = Some(Dialog::About),
            (Action::Cancel, _) => self.running().into_iter().for_each(Progress::cancel),
            (_, None) => {}
            (Action::Export, Some(session)) => self.dialog = Some(Dialog::Export(Export::suggested(&session.work))),
            (Action::ChooseChannels, Some(session)) => self.dialog = Some(Dialog::channels(&session.work)),
            (Action::Separate, Some(session)) => session.work.separate(),
            (_, Some(session)) => session.view.act(action),
        }
    }

    fn replace_session(&mut self, session: Option<Session>, ctx: &Context) {
        let title = session.as_ref().map_or("Demix".into(), |session| format!("{} - Demix", session.work.title));
        ctx.send_viewport_cmd(ViewportCommand::Title(title));
        // An open dialog may refer to the old recording's channels.
        (self.session, self.dialog) = (session, None);
    }

    /// Lets a running export end, so that closing the window loses no file.
    pub fn finish(&mut self) {
        drop(self.exporting.take().map(Job::wait));
    }
}
