//! The list of marks and suspects.

use std::ops::Range;

use eframe::egui::{ScrollArea, Ui};

use super::help::close;
use crate::gui::command::Commands;
use crate::gui::session::{Edit, Work};
use crate::gui::widgets::{hint, sentence};
use crate::reading::Clock;
use crate::screening::{SWAPPED, Suspect};
use crate::{Annotation, words};

pub fn list(ui: &mut Ui, work: &Work, clock: Clock, commands: &mut Commands) {
    ui.heading("Bad channels and spans");
    ui.weak("Click a lead's name to mark an electrode bad. Drag over the traces to choose what to do with a span.");
    let describe = |span_s: &Range<f64>| clock.span([span_s.start, span_s.end]);
    let marks = &work.analysis().marks;
    let mut row = |ui: &mut Ui, button: &str, what: String, remark: String, edit: Edit| {
        ui.horizontal_wrapped(|ui| {
            let clicked = ui
                .small_button(button)
                .accessible_name(format!("{button} {what}"))
                .on_hover_text("Undo takes it back")
                .clicked();
            commands.extend(clicked.then(|| edit.into()));
            ui.label(what);
            hint(ui, remark);
        });
    };
    ScrollArea::vertical().max_height(380.0).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for name in work.bad_channels() {
            row(ui, "Unmark", name.clone(), "Bad channel".into(), Edit::ToggleBad(name.clone()));
        }
        for pair in &marks.swapped {
            row(ui, "Unmark", pair.join(" and "), "Swapped back".into(), Edit::ToggleSwap(pair.clone()));
        }
        for [old, new] in &marks.renamed {
            row(ui, "Unmark", new.clone(), format!("Renamed from {old}"), Edit::Rename([old.clone(), old.clone()]));
        }
        for own in &marks.annotations {
            let edit = Edit::ReplaceAnnotation(Some(own.clone()), None);
            row(ui, "Unmark", describe(&(own.onset_s..own.end_s())), own.text.clone(), edit);
        }
        for (place, own) in marks.deleted.iter().enumerate() {
            row(
                ui,
                "Restore",
                describe(&(own.onset_s..own.end_s())),
                format!("Deleted: {}", own.text),
                Edit::Undelete(place),
            );
        }
        let protected_s = &work.analysis().protected_s;
        for (place, &span_s) in protected_s.iter().enumerate() {
            let others = [&protected_s[..place], &protected_s[place + 1..]].concat();
            row(ui, "Unmark", clock.span(span_s), "Protected".into(), Edit::Protect(others));
        }
        let strengths = &work.analysis().strength;
        for (place, own) in strengths.spans.iter().enumerate() {
            let mut others = strengths.clone();
            others.spans.remove(place);
            row(
                ui,
                "Unmark",
                clock.span(own.span_s),
                format!("The cleaning is {}", own.strength.name()),
                Edit::Strength(others),
            );
        }
        for (place, example) in work.analysis().examples.iter().enumerate() {
            let spans = words::list(example.like_s.iter().copied().map(|span_s| clock.span(span_s)));
            row(ui, "Unmark", spans, "All like this is removed".into(), Edit::Example(place, None));
        }
        ui.separator();
        let suspects = work.open_suspects();
        ui.label(if suspects.is_empty() {
            "Nothing else looks flat, noisy, spiking or miswired."
        } else {
            "Suggested"
        });
        for suspect in suspects {
            match suspect {
                Suspect::Channel { index, reason } => {
                    let name = &work.loaded.recording.channels[*index].name;
                    row(ui, "Mark bad", name.clone(), sentence(reason), Edit::ToggleBad(name.clone()));
                }
                Suspect::Swapped(pair) => {
                    let pair = pair.map(|index| work.loaded.recording.channels[index].name.clone());
                    row(ui, "Swap back", pair.join(" and "), sentence(SWAPPED), Edit::ToggleSwap(pair));
                }
                Suspect::Span { span_s, reason } => {
                    row(
                        ui,
                        "Mark bad",
                        describe(span_s),
                        sentence(reason),
                        Edit::Annotate(vec![Annotation::bad(span_s.clone())]),
                    );
                }
            }
        }
    });
    close(ui, commands);
}
