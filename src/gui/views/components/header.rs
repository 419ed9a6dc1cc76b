//! Above the list of components: whose they are, how they are shown, and rejecting many at once.

use eframe::egui::{Align, Button, Layout, Ui};

use crate::gui::action::Action;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Separated, View, Work};
use crate::gui::theme::GAP;
use crate::gui::widgets::act_with;
use crate::pipeline::Chosen;
use crate::{Label, words};

/// The whole recording and each separated span, if there is any.
pub fn scopes(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let spans = &work.analysis().separated_spans;
    if spans.is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.weak("Components of");
        let names = spans.iter().enumerate().map(|(place, span)| (Some(place), words::span(span.span_s)));
        for (place, name) in [(None, "the whole recording".into())].into_iter().chain(names) {
            let choice = ui
                .selectable_label(work.open_span == place, name)
                .on_hover_text("A span's components act in that span only");
            commands.extend(choice.clicked().then_some(Command::ShowComponents(place)));
        }
        if let Some(place) = work.open_span {
            let delete = ui.small_button("Forget this span").on_hover_text("Put its components back, and drop them");
            commands.extend(delete.clicked().then(|| Edit::RejectInSpan(place, None).into()));
        }
    });
}

pub fn show(ui: &mut Ui, work: &Work, separated: &Separated, view: &mut View, commands: &mut Commands) {
    let open = work.open_suggestions();
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.selectable_value(&mut view.as_grid, false, "Components")
            .on_hover_text("A row for each. Click to reject, right click to inspect");
        ui.selectable_value(&mut view.as_grid, true, "Topomaps").on_hover_text("All their maps at once, in a grid");
        ui.add_space(GAP);
        if view.as_grid {
            ui.checkbox(&mut view.by_label, "By label")
                .on_hover_text("Put those of one label together. Otherwise the largest come first");
        }
        ui.menu_button("Reject all…", |ui| by_label(ui, work, separated, commands))
            .response
            .on_hover_text("All components of one label at once");
        if work.has_open_suggestions() && separated.span.is_none() {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let what = if open.is_empty() { "suggestions".into() } else { words::count(open.len(), "suggestion") };
                let button = Button::new(format!("Accept {what}")).truncate();
                act_with(ui, button, Action::AcceptSuggestions, commands);
            });
        }
    });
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
