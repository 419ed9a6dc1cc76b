//! One frame: take in finished jobs, draw, then apply what the user asked for.

use std::time::Duration;

use eframe::egui::{CentralPanel, Context, Key, Panel, Ui};

use super::action::Action;
use super::command::{Command, Commands};
use super::dialogs::{Dialog, MixForm};
use super::session::Session;
use super::state::{Preferences, Recovery, State};
use super::{dialogs, jobs, plot, theme, views};
use crate::formats::extension;

pub struct App {
    pub state: State,
    _drawing: Option<rayon::ThreadPool>,
}

impl App {
    /// Unsaved work is kept in `recovery_folder`.
    pub fn new(context: &eframe::CreationContext, recovery_folder: Option<std::path::PathBuf>) -> Self {
        theme::install(&context.egui_ctx);
        let stored = context.storage.and_then(|storage| storage.get_string(Preferences::KEY));
        let preferences = stored.as_deref().map(Preferences::from_json).unwrap_or_default();
        Self {
            state: State::new(preferences, Recovery::in_folder(recovery_folder)),
            _drawing: jobs::pool_for_drawing(),
        }
    }

    fn input(&mut self, ctx: &Context, commands: &mut Commands) {
        let dropped =
            ctx.input(|input| Vec::from_iter(input.raw.dropped_files.iter().map(|file| file.path().to_owned())));
        match &mut self.state.dialog {
            Some(Dialog::Mix(form)) => form.paths.extend(dropped),
            dialog if dropped.len() > 1 && dropped.iter().all(|path| extension(path) == "wav") => {
                *dialog = Some(Dialog::Mix(Box::new(MixForm::new(dropped))))
            }
            _ => commands.extend(dropped.into_iter().next().map(|path| Command::Open(path, Default::default()))),
        }
        let has_keys = self.state.dialog.is_none() && !ctx.text_edit_focused();
        if let Some(session) = &mut self.state.session {
            session.view.reading.is_flipped = has_keys && ctx.input(|input| input.key_down(Key::F));
        }
        if has_keys {
            commands.extend(Action::pressed(ctx).into_iter().map(Command::Do));
        }
    }

    fn draw(&mut self, ui: &mut Ui, commands: &mut Commands) {
        let state = &mut self.state;
        Panel::top("menu").frame(theme::bar(ui)).show(ui, |ui| views::top_bar(ui, state, commands));
        Panel::bottom("status").frame(theme::bar(ui)).show(ui, |ui| views::status_bar(ui, state, commands));
        match &mut state.session {
            _ if let Some(preview) = &mut state.preview => views::preview(ui, &preview.work, &mut preview.view),
            session if state.lessons.is_open => views::lessons(ui, &mut state.lessons, session.as_mut(), commands),
            Some(Session { work, view }) => views::workbench(ui, work, view, state.recovery.of(work), commands),
            None => {
                CentralPanel::default_margins().show(ui, |ui| views::welcome(ui, state, commands));
            }
        }
        views::messages(ui, state, commands);
        if let Some(dialog) = &mut state.dialog {
            dialogs::show(ui.ctx(), dialog, state.session.as_ref(), commands);
        }
        views::drop_target(ui);
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        let ctx = ui.ctx().clone();
        let mut commands = Commands::new();
        self.state.poll(&ctx);
        self.input(&ctx, &mut commands);
        self.draw(ui, &mut commands);
        commands.extend(plot::take_figures(&ctx).map(Command::ChooseFigure));
        for command in commands {
            self.state.apply(command, &ctx);
            ctx.request_repaint();
        }
        if self.state.is_busy() {
            ctx.request_repaint_after(Duration::from_millis(30));
        }
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        storage.set_string(Preferences::KEY, self.state.preferences.to_json());
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.state.finish();
    }
}
