//! The menus.

use eframe::egui::{Button, MenuBar, ThemePreference, Ui};

use crate::Demo;
use crate::gui::action::Action;
use crate::gui::command::{Command, Commands};
use crate::gui::state::State;
use crate::gui::theme::GAP;

pub(super) fn menu_items(ui: &mut Ui, actions: &[Action], enabled: bool, commands: &mut Commands) {
    for &action in actions {
        let button = action.keys(ui.ctx()).into_iter().fold(Button::new(action.label()), Button::shortcut_text);
        let response = ui.add_enabled(enabled, button).on_hover_text(action.tooltip());
        commands.extend(response.clicked().then_some(action.into()));
    }
}

pub fn show(ui: &mut Ui, state: &State, commands: &mut Commands) {
    let is_open = state.session.is_some();
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = GAP;
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.menu_button("File", |ui| file_menu(ui, state, commands));
        ui.menu_button("Edit", |ui| {
            let can_go = |back| state.session.as_ref().is_some_and(|session| session.work.history.can_go(back));
            menu_items(ui, &[Action::Undo], can_go(true), commands);
            menu_items(ui, &[Action::Redo], can_go(false), commands);
            ui.separator();
            menu_items(
                ui,
                &[
                    Action::ChannelTypes,
                    Action::BadChannels,
                    Action::LoadPositions,
                    Action::EmptyRoom,
                    Action::AddAnnotations,
                ],
                is_open,
                commands,
            );
        });
        ui.menu_button("View", |ui| view_menu(ui, state, commands));
        ui.menu_button("Help", |ui| {
            menu_items(ui, &[Action::Guides, Action::Lessons, Action::Keys, Action::About], true, commands)
        });
    });
}

fn file_menu(ui: &mut Ui, state: &State, commands: &mut Commands) {
    menu_items(ui, &[Action::Open, Action::OpenFolder, Action::OpenByPath, Action::Mix], true, commands);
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
        &[
            Action::Save,
            Action::SaveAs,
            Action::Export,
            Action::Pages,
            Action::PatientFile,
            Action::Report,
            Action::Close,
        ],
        state.session.is_some(),
        commands,
    );
    menu_items(ui, &[Action::Figure, Action::Picture], true, commands);
    ui.separator();
    menu_items(ui, &[Action::UseIca, Action::FitRuns], state.session.is_some(), commands);
    menu_items(ui, &[Action::Batch, Action::Quit], true, commands);
}

fn view_menu(ui: &mut Ui, state: &State, commands: &mut Commands) {
    let actions = [
        Action::ZoomIn,
        Action::ZoomOut,
        Action::Taller,
        Action::Flatter,
        Action::Butterfly,
        Action::NextMontage,
        Action::Paging,
        Action::SidePanel,
    ];
    menu_items(ui, &actions, state.session.is_some(), commands);
    let hide = ui.checkbox(&mut state.preferences.hides_patient.clone(), Action::HidePatient.label());
    commands.extend(hide.on_hover_text(Action::HidePatient.tooltip()).changed().then_some(Action::HidePatient.into()));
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
