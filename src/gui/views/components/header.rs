//! Above the list of components: whose they are, how they are shown, and rejecting many at once.

use eframe::egui::{Align, ComboBox, Layout, Ui};

use crate::Label;
use crate::gui::action::Action;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Separated, View, Work};
use crate::gui::theme::TIGHT;
use crate::gui::widgets::{act, cross, segmented};
use crate::pipeline::Chosen;

pub fn show(ui: &mut Ui, work: &Work, separated: Option<&Separated>, view: &mut View, commands: &mut Commands) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = TIGHT;
        scope(ui, work, view, commands);
        super::listen::menu(ui, work, view, commands);
        let Some(separated) = separated else { return };
        let choices =
            [(false, "Time courses", "A row for each component"), (true, "Topomaps", "All their maps at once")];
        segmented(ui, &mut view.as_grid, choices);
        if view.as_grid {
            ui.checkbox(&mut view.by_label, "By label").on_hover_text("Put those of one label together");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let menu = ui.menu_button("Reject all…", |ui| by_label(ui, work, separated, commands));
            menu.response.on_hover_text("All components of one label at once");
            if separated.span.is_none() {
                selected(ui, work, separated, view.selected + 1, commands);
            }
        });
    });
}

/// The whole recording or a separated span, if there is any.
fn scope(ui: &mut Ui, work: &Work, view: &View, commands: &mut Commands) {
    let spans = &work.analysis().separated_spans;
    if spans.is_empty() {
        return;
    }
    let name = |place: Option<usize>| {
        place
            .and_then(|place| spans.get(place))
            .map_or("The whole recording".into(), |span| view.time.clock.span(span.span_s))
    };
    let choice = ComboBox::from_id_salt("scope").selected_text(name(work.open_span)).show_ui(ui, |ui| {
        for place in [None].into_iter().chain((0..spans.len()).map(Some)) {
            commands.extend(
                ui.selectable_label(work.open_span == place, name(place))
                    .clicked()
                    .then_some(Command::ShowComponents(place)),
            );
        }
    });
    choice.response.accessible_name("Components of").on_hover_text("A span's components act in that span only");
    if let Some(place) =
        work.open_span.filter(|_| cross(ui, "Forget this span", "Put its components back, and drop them"))
    {
        commands.push(Edit::RejectInSpan(place, None).into());
    }
}

/// From right to left.
fn selected(ui: &mut Ui, work: &Work, separated: &Separated, number: usize, commands: &mut Commands) {
    act(ui, Action::Inspect, commands);
    if separated.rejected(work.analysis()).contains(&number) && !separated.decomposition().modality.is_cardiac() {
        let button = ui.button(format!("Reject {number} only where it occurs"));
        let tooltip = "Take out only its bursts, in its artifact's band, and keep the brain signal that it holds";
        commands.extend(button.on_hover_text(tooltip).clicked().then(|| Edit::Target(vec![number]).into()));
    }
}

fn by_label(ui: &mut Ui, work: &Work, separated: &Separated, commands: &mut Commands) {
    for label in Label::ALL {
        let numbers = Chosen { labels: vec![label], ..Chosen::default() }.among(&separated.labels);
        let mut are_rejected = numbers.is_subset(separated.rejected(work.analysis()));
        if !numbers.is_empty()
            && ui.checkbox(&mut are_rejected, format!("{} ({})", label.title(), numbers.len())).changed()
        {
            commands.push(separated.edit(work.analysis(), &numbers, are_rejected).into());
        }
    }
}
