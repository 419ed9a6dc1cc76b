//! What to do with a span that was dragged.

use std::ops::Range;

use eframe::egui::{Button, DragValue, Pos2, TextEdit, Ui};

use crate::Annotation;
use crate::cleaning::{Cleaner, Example, GroupKey, Kind, Strength};
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Work};
use crate::gui::widgets::{bold, sentence};
use crate::reading::Clock;

pub struct SpanForm {
    pub span_s: Range<f64>,
    /// Counted from 1.
    pub component: usize,
    pub text: String,
    /// Where the drag ended.
    pub at: Pos2,
}

fn button(label: &str) -> Button<'_> {
    Button::new(label).frame_when_inactive(false)
}

/// A line of the menu, with what it does or else why it cannot. Gives whether it was clicked.
fn offer(ui: &mut Ui, label: &str, effect: &str, obstacle: Option<String>) -> bool {
    let line = button(label).right_text("").min_size([ui.available_width(), 0.0].into());
    let line = ui.add_enabled(obstacle.is_none(), line).accessible_name(label);
    line.on_hover_text(effect).on_disabled_hover_text(obstacle.unwrap_or_default()).clicked()
}

impl SpanForm {
    pub fn show(&mut self, ui: &mut Ui, work: &Work, clock: Clock, commands: &mut Commands) {
        let span_s = [self.span_s.start, self.span_s.end];
        ui.label(bold(clock.span(span_s)));
        ui.separator();
        let before = commands.len();
        examples(ui, span_s, work, clock, commands);
        if work.offered_cleaners().contains(&Cleaner::Muscle) {
            for (label, strength) in [("Clean harder here", Strength::Strong), ("Clean less here", Strength::Careful)] {
                if offer(ui, label, &sentence(strength.describe()), None) {
                    let mut strengths = work.analysis().strength.clone();
                    strengths.set(span_s, strength);
                    commands.push(Edit::Strength(strengths).into());
                }
            }
        }
        if offer(ui, "Separate here", "It gets components of its own, which act in this span only.", None) {
            commands.push(Command::SeparateSpan(span_s));
        }
        self.reject_here(ui, work, commands);
        ui.separator();
        if offer(ui, "Protect", "No cleaning will change it.", None) {
            commands.push(Edit::Protect([&work.analysis().protected_s[..], &[span_s]].concat()).into());
        }
        if offer(ui, "Mark as bad", "No fit will learn from it, and the export gets a BAD_marked annotation.", None) {
            commands.push(Edit::Annotate(vec![Annotation::bad(self.span_s.clone())]).into());
        }
        self.annotate(ui, commands);
        if commands.len() > before {
            commands.push(Command::CloseDialog);
        }
    }

    fn reject_here(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        let Some(separated) = &work.separated else { return };
        ui.horizontal(|ui| {
            let button = ui.add(button("Reject only here")).on_hover_text("Take this component out of this span alone");
            let number = DragValue::new(&mut self.component).range(1..=separated.decomposition().count());
            let number = ui.add(number.speed(0.1).prefix("no. ")).accessible_name("Component to reject");
            number.on_hover_text("Its number among the components of the whole recording");
            if button.clicked() {
                let mut rejection = work.analysis().rejection.clone();
                rejection.add_span(self.component, [self.span_s.start, self.span_s.end]);
                commands.push(Edit::Reject(rejection).into());
            }
        });
    }

    fn annotate(&mut self, ui: &mut Ui, commands: &mut Commands) {
        ui.horizontal(|ui| {
            let clicked = ui
                .add_enabled(!self.text.trim().is_empty(), button("Annotate"))
                .on_hover_text("Attach the text to this span")
                .clicked();
            let field = TextEdit::singleline(&mut self.text).hint_text("such as: cough");
            let field =
                ui.add(field).accessible_name("Annotation text").on_hover_text("It goes into EDF and BDF exports");
            let (text, Range { start, end }) = (self.text.trim(), self.span_s.clone());
            if (super::focus_and_enter(&field) || clicked) && !text.is_empty() {
                commands.push(Edit::Annotate(vec![Annotation::new(start, Some(end - start), text)]).into());
            }
        });
    }
}

/// A new example, or one more for the latest.
fn examples(ui: &mut Ui, span_s: [f64; 2], work: &Work, clock: Clock, commands: &mut Commands) {
    let all = &work.analysis().examples;
    let mut take = |place: usize, example: Example| {
        commands.push(Edit::Example(place, Some(example)).into());
        commands.push(Command::ShowGroup(GroupKey { kind: Kind::Example, number: place + 1 }));
    };
    let obstacle =
        Example::new(span_s).validate(&work.source().recording).err().map(|error| clock.reword(&sentence(error)));
    let is_usable = obstacle.is_none();
    if offer(
        ui,
        "Remove all like this",
        "Finds the events with this field and waveform, and removes only those.",
        obstacle,
    ) {
        take(all.len(), Example::new(span_s));
    }
    let Some(mut latest) = all.last().cloned().filter(|_| is_usable) else { return };
    let first = latest.like_s.first().map(|&span_s| clock.span(span_s)).unwrap_or_default();
    if offer(ui, "One more like it", &format!("A further example of what is at {first}."), None) {
        latest.like_s.push(span_s);
        take(all.len() - 1, latest);
    } else if offer(ui, "Not like it", "It stays, with all that are more like it than like that example.", None) {
        latest.unlike_s.push(span_s);
        take(all.len() - 1, latest);
    }
}
