//! The row of tabs, with the rarer ones under one menu, and the tools of the tab that is open.

use eframe::egui::containers::menu::MenuButton;
use eframe::egui::{Align, Button, Layout, Response, RichText, Stroke, Ui, vec2};

use super::menus::menu_items;
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Tab, View, Work};
use crate::gui::theme::{GAP, TIGHT, palette};
use crate::gui::widgets::{act, act_with, bold};
use crate::words;

type Entry = (Tab, &'static str, &'static str);

const MAIN: [Entry; 4] = [
    (Tab::Read, "Read", "Read the recording, and review what the cleaning removed"),
    (Tab::Components, "Components", "Separate it by SVD and SOBI or ICA, and click components away"),
    (Tab::Emd, "EMD", "Split a channel or a component into intrinsic mode functions (IMFs), and remove some"),
    (Tab::Check, "Check", "Check that the noise went and the signal stayed, and write a report"),
];
const MORE: [Entry; 5] = [
    (Tab::Matrices, "Matrices", "The covariance, eigenvalues, mixing matrix and other numbers behind the components"),
    (Tab::Scatter, "Scatter plot", "One channel or component against another, with the axes of PCA and ICA"),
    (Tab::Spectrum, "Spectrum", "Power spectral density, before and after, and the filters' response"),
    (Tab::Evoked, "Evoked", "The response to an event, from its trials"),
    (Tab::Classify, "Classify", "Tell states such as open and closed eyes apart"),
];

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = TIGHT;
        let open = if view.tab == Tab::Inspect { Tab::Components } else { view.tab };
        for (tab, label, tooltip) in MAIN {
            let response = ui.add(button(ui, label, open == tab)).on_hover_text(tooltip);
            underline(ui, &response, open == tab);
            view.tab = if response.clicked() { tab } else { view.tab };
        }
        let other = MORE.iter().find(|entry| entry.0 == open);
        let more = button(ui, &other.map_or("More…".into(), |entry| format!("More: {}", entry.1)), other.is_some());
        let (response, _) = MenuButton::from_button(more).ui(ui, |ui| {
            for (tab, label, tooltip) in MORE {
                ui.selectable_value(&mut view.tab, tab, label).on_hover_text(tooltip);
            }
            ui.separator();
            menu_items(ui, &[Action::Compare, Action::Lessons], true, commands);
        });
        underline(ui, &response.accessible_name("More").on_hover_text("The rarer tools"), other.is_some());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| tools(ui, work, view, commands));
    });
}

fn button(ui: &Ui, label: &str, is_open: bool) -> Button<'static> {
    let text = if is_open { bold(label).color(palette(ui).accent) } else { RichText::new(label) };
    let width = 2.0 * GAP + 9.0 * label.chars().count() as f32;
    Button::new(text).frame_when_inactive(false).min_size(vec2(width, 28.0))
}

fn underline(ui: &Ui, tab: &Response, is_open: bool) {
    if is_open {
        ui.painter().hline(tab.rect.x_range(), tab.rect.bottom() + 1.5, Stroke::new(3.0, palette(ui).accent));
    }
}

/// From right to left.
fn tools(ui: &mut Ui, work: &Work, view: &View, commands: &mut Commands) {
    let side = Button::new(if view.shows_side { "»" } else { "«" }).frame_when_inactive(false);
    act_with(ui, side, Action::SidePanel, commands).accessible_name(Action::SidePanel.label());
    if view.tab.has_page() {
        let label = match work.analysis().patient_file.pages.len() {
            0 => Action::PatientFile.label().into(),
            count => format!("Patient's file ({count})…"),
        };
        act_with(ui, Button::new(label), Action::PatientFile, commands);
        act(ui, Action::KeepPage, commands);
        act_with(
            ui,
            Button::new(Action::Measuring.label()).selected(view.reading.is_measuring),
            Action::Measuring,
            commands,
        );
    } else if view.tab.is_over_time() {
        let page = (format!("Page {} s", words::significant(view.time.length_s, 3)), [Action::ZoomIn, Action::ZoomOut]);
        let height = (view.tab == Tab::Inspect).then(|| ("Height".to_owned(), [Action::Flatter, Action::Taller]));
        for (label, [less, more]) in height.into_iter().chain([page]) {
            ui.add_space(TIGHT);
            for (sign, action) in [("+", more), ("−", less)] {
                act_with(ui, Button::new(sign).min_size(vec2(24.0, 0.0)), action, commands)
                    .accessible_name(action.label());
            }
            ui.weak(label);
        }
    }
}
