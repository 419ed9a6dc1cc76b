//! What to do with a span that was dragged, and the list of marks and suspects.

use std::ops::Range;

use eframe::egui::{Button, ScrollArea, TextEdit, Ui};

use super::help::close;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Work};
use crate::gui::widgets::{hint, sentence};
use crate::screening::{SWAPPED, Suspect};
use crate::{Annotation, words};

pub struct SpanForm {
    pub span_s: Range<f64>,
    /// Counted from 1.
    pub component: usize,
    pub text: String,
}

fn describe(span_s: &Range<f64>) -> String {
    words::span([span_s.start, span_s.end])
}

impl SpanForm {
    pub fn show(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        ui.heading(describe(&self.span_s));
        let span_s = self.span_s.clone();
        let mut edit = None;
        ui.horizontal(|ui| {
            if ui.button("Mark as bad").on_hover_text("The export gets a BAD_marked annotation here").clicked() {
                edit = Some(Edit::Annotate(vec![Annotation::bad(span_s.clone())]));
            }
            hint(ui, "The fit will not learn from it, and no filter spreads it.");
        });
        ui.horizontal(|ui| {
            if ui.button("Protect").on_hover_text("The export holds this span as it was before cleaning").clicked() {
                let spans_s = work.analysis().protected_s.iter().copied().chain([[span_s.start, span_s.end]]);
                edit = Some(Edit::Protect(spans_s.collect()));
            }
            hint(ui, "No cleaning will change it.");
        });
        ui.horizontal(|ui| {
            let field = TextEdit::singleline(&mut self.text).hint_text("such as: cough");
            let field =
                ui.add(field).accessible_name("Annotation text").on_hover_text("It goes into EDF and BDF exports");
            let text = self.text.trim();
            let entered = super::focus_and_enter(&field);
            let clicked = ui
                .add_enabled(!text.is_empty(), Button::new("Annotate"))
                .on_hover_text("Attach the text to this span")
                .clicked();
            if clicked || (entered && !text.is_empty()) {
                edit = Some(Edit::Annotate(vec![Annotation::new(span_s.start, Some(span_s.end - span_s.start), text)]));
            }
        });
        if let Some(separated) = &work.separated {
            ui.horizontal(|ui| {
                let button = ui
                    .button("Reject only here")
                    .on_hover_text("With smooth edges. The rest of the recording stays untouched");
                let label = ui.label("component");
                let number = eframe::egui::DragValue::new(&mut self.component)
                    .range(1..=separated.decomposition().count())
                    .speed(0.1);
                ui.add(number).labelled_by(label.id).on_hover_text("Its number in the list");
                if button.clicked() {
                    let mut rejection = work.analysis().rejection.clone();
                    rejection.add_span(self.component, [span_s.start, span_s.end]);
                    edit = Some(Edit::Reject(rejection));
                }
            });
        }
        commands.extend(edit.into_iter().flat_map(|edit| [edit.into(), Command::CloseDialog]));
        close(ui, commands);
    }
}

pub fn list(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    ui.heading("Marks");
    ui.weak("Click a channel's name to mark it bad. Shift+drag over the traces to mark, protect or annotate a span.");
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
            row(ui, "Unmark", words::span(span_s), "Protected".into(), Edit::Protect(others));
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
