//! The cleaners that find their artifacts themselves. They need no components.

use eframe::egui::{Button, RichText, Ui};

use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Edit, Work};
use crate::gui::theme::{TIGHT, palette};
use crate::gui::widgets::{act_with, hint, sentence};
use crate::words;

pub fn checkboxes(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let mut cleaners = work.offered_cleaners();
    // One that is on stays in the list, even if it no longer suits the kind of recording.
    let offered: Vec<usize> = cleaners.iter().map(|cleaner| cleaner.rank()).collect();
    cleaners.extend(work.analysis().cleaners.iter().filter(|own| !offered.contains(&own.rank())).cloned());
    if !cleaners.is_empty() {
        hint(ui, "Find these, and remove each only where it occurs");
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = [1.5 * TIGHT, 0.0].into();
        for cleaner in cleaners {
            let mut is_on = work.analysis().has_cleaner(&cleaner);
            let tooltip = format!("Remove {}, only where that is found", cleaner.describe());
            let title = sentence(cleaner.name().replace('-', " "));
            let tick = ui
                .checkbox(&mut is_on, title.trim_end_matches('.'))
                .accessible_name(format!("Remove {}", cleaner.describe()));
            commands.extend(tick.on_hover_text(tooltip).changed().then(|| Edit::ToggleCleaner(cleaner).into()));
        }
    });
}

pub fn changes(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    if work.analysis().cleaners.is_empty() {
        return;
    }
    let cleaning = &work.cleaned.output.cleaning;
    let left_in = cleaning.actions().filter(|action| action.is_left_in).count();
    ui.horizontal(|ui| {
        act_with(ui, Button::new("Review…"), Action::Changes, commands);
        if work.cleaning.value().is_none() {
            return;
        }
        hint(ui, words::count(cleaning.actions().count() - left_in, "removal"));
        if left_in > 0 {
            ui.label(RichText::new(format!("{left_in} left in")).small().color(palette(ui).warning));
        }
    });
}
