//! The first screen: open a file, a recent one, or a demo.

use eframe::egui::{Align, Align2, Button, Layout, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use crate::Demo;
use crate::gui::action::Action;
use crate::gui::command::{Command, Commands};
use crate::gui::state::{Preferences, State};
use crate::gui::theme::{GAP, RADIUS, WIDE, bold_font, palette, small_font};
use crate::gui::widgets::{act_with, bold, callout, capitalised, hint, primary};

const WIDTH: f32 = 680.0;
/// The other demos get a small button each.
const CARDS: [Demo; 2] = [Demo::Mcg, Demo::Eeg];

pub fn welcome(ui: &mut Ui, state: &State, commands: &mut Commands) {
    if let Some(list) = &state.worklist {
        let page =
            ui.available_rect_before_wrap().shrink2(vec2(((ui.available_width() - WIDTH) / 2.0).max(0.0), 2.0 * WIDE));
        return super::worklist::show(&mut ui.new_child(eframe::egui::UiBuilder::new().max_rect(page)), list, commands);
    }
    let top = ((ui.available_height() - 520.0) / 2.0).max(WIDE);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.add_space(top);
        ui.vertical_centered(|ui| {
            ui.allocate_ui_with_layout(vec2(WIDTH, 0.0), Layout::top_down(Align::Min), |ui| {
                contents(ui, state, commands)
            });
        });
    });
}

fn contents(ui: &mut Ui, State { preferences, recovery, .. }: &State, commands: &mut Commands) {
    ui.set_width(WIDTH);
    ui.label(bold("Demix").size(40.0).color(palette(ui).accent));
    ui.label(bold("Takes the noise out of EEG, MEG, MCG and ECG recordings."));
    ui.weak("Open a recording, press Clean, review what went, and export.");
    ui.add_space(WIDE);
    for (path, source) in &recovery.found {
        callout(ui, palette(ui).warning, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label(format!("Unsaved work on {} was kept when Demix last stopped.", source.title()));
                let recover = ui.button("Recover").on_hover_text("Open it as it was");
                commands.extend(recover.clicked().then(|| Command::Open(path.clone(), Default::default())));
                let discard = ui.button("Discard").on_hover_text("Delete it for good");
                commands.extend(discard.clicked().then(|| Command::DiscardRecovery(path.clone())));
            });
        });
        ui.add_space(GAP);
    }
    ui.horizontal(|ui| {
        let size = vec2(130.0, 34.0);
        act_with(ui, primary(ui, Action::Open.label()).min_size(size), Action::Open, commands);
        for action in [Action::OpenFolder, Action::OpenByPath] {
            act_with(ui, Button::new(action.label()).min_size(size), action, commands);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let size = vec2(100.0, size.y);
            for action in [Action::Lessons, Action::Guides] {
                act_with(ui, Button::new(action.label()).min_size(size), action, commands);
            }
        });
    });
    hint(ui, "Or drop a file here: EDF, BDF, BrainVision, EEGLAB, FIF, KIT, WFDB, XDF, a matrix or a table.");

    ui.add_space(WIDE + GAP);
    ui.weak("No file at hand? These are simulated, so their truth is known.");
    ui.horizontal(|ui| CARDS.into_iter().for_each(|demo| card(ui, demo, commands)));
    ui.add_space(GAP / 2.0);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = GAP / 2.0;
        for demo in Demo::ALL.into_iter().filter(|demo| !CARDS.contains(demo)) {
            let name = capitalised(demo.title().trim_start_matches("Simulated "));
            let button = ui.small_button(name).accessible_name(demo.title());
            commands.extend(button.on_hover_text(demo.about()).clicked().then_some(Command::OpenDemo(demo)));
        }
    });

    if !preferences.recent.is_empty() {
        ui.add_space(WIDE + GAP);
        ui.weak("Recent files and folders");
        ui.with_layout(Layout::top_down_justified(Align::Min), |ui| recent_files(ui, preferences, commands));
    }
}

fn card(ui: &mut Ui, demo: Demo, commands: &mut Commands) {
    let (rect, response) = ui.allocate_exact_size(vec2((WIDTH - GAP) / 2.0, 92.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, demo.title()));
    let palette = palette(ui);
    let painter = ui.painter();
    let inner = rect.shrink(WIDE);
    let border = if response.hovered() || response.has_focus() { palette.accent } else { palette.border };
    painter.rect(rect, RADIUS, palette.plot, Stroke::new(1.0, border), StrokeKind::Inside);
    let title = painter.text(inner.min, Align2::LEFT_TOP, demo.title(), bold_font(), palette.accent);
    let text = painter.layout(demo.about().into(), small_font(), palette.weak, inner.width());
    painter.galley(title.left_bottom() + vec2(0.0, 4.0), text, palette.weak);
    commands.extend(response.on_hover_text("Generate it and open it").clicked().then_some(Command::OpenDemo(demo)));
}

pub fn recent_files(ui: &mut Ui, preferences: &Preferences, commands: &mut Commands) {
    for recent in &preferences.recent {
        let name = recent.path.file_name().unwrap_or_default().to_string_lossy();
        let button = Button::new(name).frame_when_inactive(false).truncate();
        if ui.add(button).on_hover_text(recent.path.to_string_lossy()).clicked() {
            commands.push(Command::Open(recent.path.clone(), recent.options.clone()));
        }
    }
}
