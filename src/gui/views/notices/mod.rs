//! What the user should know or decide, at the foot of the side panel. Each notice says what to do, can be followed to its
//! place if it has one, and can be put away.

mod gather;

use eframe::egui::{Align, Button, Color32, Frame, Label, Layout, Margin, Panel, ScrollArea, Sense, Ui};

use crate::gui::command::{Command, Commands};
use crate::gui::plot::paint_drawing;
use crate::gui::session::View;
use crate::gui::theme::{GAP, TIGHT, palette};
use crate::gui::widgets::{bold, callout, canvas, cross};
use crate::reading::first_time_s;
use crate::report::Drawing;

pub use gather::gather;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Severity {
    Fault,
    Warning,
    Offer,
}

pub struct Notice {
    severity: Severity,
    title: String,
    text: String,
    /// Each with its name.
    maps: Vec<(String, Drawing)>,
    /// Each button's label and tooltip, and what it does.
    remedies: Vec<(String, &'static str, Commands)>,
}

impl Notice {
    fn new(severity: Severity, title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { severity, title: title.into(), text: text.into(), maps: Vec::new(), remedies: Vec::new() }
    }

    fn offer(mut self, label: impl Into<String>, tooltip: &'static str, command: impl Into<Command>) -> Self {
        self.remedies.push((label.into(), tooltip, vec![command.into()]));
        self
    }

    fn colour(&self, ui: &Ui) -> Color32 {
        match self.severity {
            Severity::Fault => palette(ui).error,
            Severity::Warning => palette(ui).warning,
            Severity::Offer => palette(ui).accent,
        }
    }
}

/// Of those that are not put away.
pub fn count(notices: &[Notice], view: &View) -> usize {
    notices.iter().filter(|notice| !view.put_away.contains(&notice.text)).count()
}

/// One is unfolded, and the others show their titles.
pub fn show(ui: &mut Ui, mut notices: Vec<Notice>, view: &mut View, commands: &mut Commands) {
    if notices.is_empty() {
        return;
    }
    let hidden = notices.extract_if(.., |notice| view.put_away.contains(&notice.text)).count();
    notices.sort_by_key(|notice| notice.severity);
    let unfolded = notices.iter().position(|notice| notice.title == view.open_notice).unwrap_or(0);
    let height = 0.55 * ui.available_height();
    let frame = Frame::new().inner_margin(Margin { top: TIGHT as i8, bottom: TIGHT as i8, right: GAP as i8, left: 0 });
    Panel::bottom("notices").frame(frame).show_separator_line(false).show(ui, |ui| {
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            for (place, notice) in notices.into_iter().enumerate() {
                callout(ui, notice.colour(ui), |ui| {
                    title(ui, &notice, view);
                    if place == unfolded {
                        body(ui, notice, view, commands);
                    }
                });
            }
            let again = || Button::new(format!("Show {hidden} put away")).small().frame_when_inactive(false);
            if hidden > 0 && ui.add(again()).on_hover_text("Notices that still hold").clicked() {
                view.put_away.clear();
            }
        });
    });
}

fn title(ui: &mut Ui, notice: &Notice, view: &mut View) {
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            if cross(ui, &format!("Put away: {}", notice.title), "Put it away") {
                view.put_away.insert(notice.text.clone());
            }
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                ui.add_space(2.0);
                if ui
                    .add(Label::new(bold(&notice.title)).wrap().sense(Sense::click()))
                    .on_hover_text("Unfold it")
                    .clicked()
                {
                    view.open_notice = notice.title.clone();
                }
            });
        });
    });
}

fn body(ui: &mut Ui, notice: Notice, view: &View, commands: &mut Commands) {
    // A line must not break between a time and its unit.
    ui.label(view.time.clock.reword(&notice.text).replace(" s.", "\u{a0}s."));
    ui.horizontal_wrapped(|ui| {
        for (name, map) in &notice.maps {
            let rect = ui.allocate_space(map.size.into()).1;
            paint_drawing(ui.painter(), rect.min, map, palette(ui));
            canvas(ui, rect, name).on_hover_text(name);
        }
        if let Some(time_s) = first_time_s(&notice.text) {
            let show = ui.button("Show the place").on_hover_text("Turn the page to that time");
            commands.extend(show.clicked().then_some(Command::GoTo(time_s)));
        }
        for (label, tooltip, remedy) in notice.remedies {
            if ui.button(label).on_hover_text(tooltip).clicked() {
                commands.extend(remedy);
            }
        }
    });
}
