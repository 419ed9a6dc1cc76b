//! What frames every screen: the menus, messages and the status bar.

use eframe::egui::{
    Align, Align2, Button, FontId, Id, Label, LayerId, Layout, MenuBar, Order, Panel, ProgressBar, RichText,
    ScrollArea, ThemePreference, Ui,
};

use crate::gui::action::Action;
use crate::gui::command::{Command, Commands};
use crate::gui::state::State;
use crate::gui::theme;
use crate::gui::theme::palette;
use crate::gui::widgets::{act, act_with, callout, hint, primary};
use crate::{Demo, words};

pub(super) fn menu_items(ui: &mut Ui, actions: &[Action], enabled: bool, commands: &mut Commands) {
    for &action in actions {
        let button = action.keys(ui.ctx()).into_iter().fold(Button::new(action.label()), Button::shortcut_text);
        let response = ui.add_enabled(enabled, button).on_hover_text(action.tooltip());
        commands.extend(response.clicked().then_some(action.into()));
    }
}

pub fn top_bar(ui: &mut Ui, state: &State, commands: &mut Commands) {
    let is_open = state.session.is_some();
    ui.horizontal(|ui| {
        ui.allocate_ui([230.0, ui.available_height()].into(), |ui| {
            MenuBar::new().ui(ui, |ui| {
                ui.spacing_mut().button_padding.x = theme::GAP;
                ui.spacing_mut().item_spacing.x = 0.0;
                ui.menu_button("File", |ui| file_menu(ui, state, commands));
                ui.menu_button("Edit", |ui| {
                    let can_go = |back| state.session.as_ref().is_some_and(|session| session.work.history.can_go(back));
                    menu_items(ui, &[Action::Undo], can_go(true), commands);
                    menu_items(ui, &[Action::Redo], can_go(false), commands);
                    ui.separator();
                    menu_items(
                        ui,
                        &[Action::Kinds, Action::Marks, Action::Changes, Action::Events, Action::LoadPositions],
                        is_open,
                        commands,
                    );
                });
                ui.menu_button("View", |ui| view_menu(ui, is_open, commands));
                ui.menu_button("Help", |ui| {
                    menu_items(ui, &[Action::Guides, Action::Lessons, Action::Keys, Action::About], true, commands)
                });
            });
        });
        let Some(session) = &state.session else { return };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let has_choice = session.work.analysis().removes_anything() && !session.work.is_out_of_date();
            let label = Action::Export.label();
            act_with(ui, if has_choice { primary(ui, label) } else { Button::new(label) }, Action::Export, commands);
            let recording = &session.work.source().recording;
            let text = format!(
                "{}{} · {} · {}",
                session.work.title,
                if session.work.is_unsaved() { " (unsaved)" } else { "" },
                recording.describe_kinds(),
                recording.describe_rates()
            );
            ui.add(Label::new(RichText::new(text).weak()).truncate());
        });
    });
}

fn file_menu(ui: &mut Ui, state: &State, commands: &mut Commands) {
    menu_items(ui, &[Action::Open, Action::OpenByPath], true, commands);
    ui.add_enabled_ui(!state.preferences.recent.is_empty(), |ui| {
        ui.menu_button("Recent files", |ui| super::welcome::recent_files(ui, &state.preferences, commands));
    });
    ui.menu_button("Demos", |ui| {
        for demo in Demo::ALL {
            let response = ui.button(demo.title()).on_hover_text(demo.about());
            commands.extend(response.clicked().then_some(Command::OpenDemo(demo)));
        }
    });
    ui.separator();
    menu_items(
        ui,
        &[Action::Save, Action::SaveAs, Action::Export, Action::Pages, Action::Report, Action::Close],
        state.session.is_some(),
        commands,
    );
    menu_items(ui, &[Action::Picture], true, commands);
    ui.separator();
    menu_items(ui, &[Action::UseIca, Action::FitRuns], state.session.is_some(), commands);
    menu_items(ui, &[Action::Batch, Action::Quit], true, commands);
}

fn view_menu(ui: &mut Ui, is_open: bool, commands: &mut Commands) {
    let actions = [
        Action::ZoomIn,
        Action::ZoomOut,
        Action::Taller,
        Action::Flatter,
        Action::Butterfly,
        Action::NextMontage,
        Action::Paging,
        Action::Steps,
    ];
    menu_items(ui, &actions, is_open, commands);
    menu_items(ui, &[Action::Compare], is_open, commands);
    ui.separator();
    for (zoom, label) in [(0.9, "Small text"), (1.0, "Normal text"), (1.15, "Large text"), (1.3, "Very large text")] {
        let choice = ui.radio(ui.ctx().zoom_factor() == zoom, label).on_hover_text("Ctrl with + or − changes it too");
        if choice.clicked() {
            ui.ctx().set_zoom_factor(zoom);
        }
    }
    ui.separator();
    let mut chosen = ui.options(|options| options.theme_preference);
    for (theme, label, tooltip) in [
        (ThemePreference::System, "System theme", "Light or dark, as the desktop is"),
        (ThemePreference::Light, "Light theme", "Dark traces on white"),
        (ThemePreference::Dark, "Dark theme", "Light traces on black"),
    ] {
        if ui.radio_value(&mut chosen, theme, label).on_hover_text(tooltip).clicked() {
            ui.ctx().set_theme(theme);
        }
    }
}

pub fn status_bar(ui: &mut Ui, state: &State, commands: &mut Commands) {
    ui.horizontal(|ui| {
        if let Some(progress) = state.running() {
            ui.add(
                ProgressBar::new(progress.fraction()).desired_width(180.0).desired_height(8.0).fill(palette(ui).accent),
            )
            .accessible_name("Progress");
            act(ui, Action::Cancel, commands);
            ui.label(format!("{}…", progress.describe()));
        } else if let Some(session) = &state.session {
            ui.weak(session.work.separated.as_ref().map_or("Ready".into(), |s| s.decomposition().describe()));
        }
        let Some(session) = state.session.as_ref().filter(|s| s.view.tab.is_over_time() && !state.lessons.is_open)
        else {
            return;
        };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let span_s = session.view.time.span_s();
            let decimals = if session.view.time.length_s < 2.0 { 3 } else { 1 };
            let [start, end] = [span_s.start, span_s.end].map(|time_s| words::decimal(time_s, decimals));
            let advice = match session.view.reading.paged_at_s {
                Some(_) => "Paging by itself. Space stops",
                None => "Wheel scrolls, Ctrl+wheel zooms, ? lists the keys",
            };
            hint(ui, format!("{start} to {end} s  ·  {advice}"));
        });
    });
}

pub fn messages(ui: &mut Ui, state: &State, commands: &mut Commands) {
    if state.messages.is_empty() {
        return;
    }
    Panel::top("messages").frame(theme::bar(ui)).show(ui, |ui| {
        ScrollArea::vertical().max_height(150.0).min_scrolled_height(150.0).show(ui, |ui| {
            for (index, message) in state.messages.iter().enumerate().rev() {
                let colour = match (message.is_error, message.details.is_empty()) {
                    (true, _) => palette(ui).error,
                    (false, true) => palette(ui).annotation,
                    (false, false) => palette(ui).warning,
                };
                callout(ui, colour, |ui| {
                    ui.horizontal_top(|ui| {
                        ui.allocate_ui_with_layout(
                            [ui.available_width() - 84.0, 0.0].into(),
                            Layout::top_down(Align::Min),
                            |ui| {
                                ui.set_width(ui.available_width());
                                ui.add_space(3.0);
                                ui.add(Label::new(&message.text).selectable(true));
                                message.details.iter().for_each(|detail| drop(ui.weak(detail)));
                            },
                        );
                        let dismiss = ui.button("Dismiss").on_hover_text("Hide this message");
                        commands.extend(dismiss.clicked().then_some(Command::Dismiss(index)));
                    });
                });
            }
        });
    });
}

/// Covers the window while a file is held over it.
pub fn drop_target(ui: &Ui) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Foreground, Id::unique("drop")));
        let rect = ui.ctx().content_rect();
        painter.rect_filled(rect, 0.0, palette(ui).panel.gamma_multiply(0.9));
        painter.text(
            rect.center(),
            Align2::CENTER_CENTER,
            "Drop to open",
            FontId::proportional(28.0),
            palette(ui).accent,
        );
    }
}
