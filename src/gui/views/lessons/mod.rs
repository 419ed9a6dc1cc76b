//! The lessons: a list, a few sentences with their controls, and live plots.

mod algorithms;
mod common;
mod comparison;
mod failures;
mod mixing;
mod plots;
mod sweeps;
mod whitening;

use eframe::egui::{Align, Button, CentralPanel, Frame, Layout, Panel, ScrollArea, Ui};

use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::Session;
use crate::gui::session::lessons::{Lesson, Lessons};
use crate::gui::theme::{GAP, WIDE, palette};
use crate::gui::widgets::{act, act_with, hint};
use crate::lessons::Failure;

const CHAPTERS: [(&str, &[(Lesson, &str)]); 3] = [
    (
        "How separating works",
        &[
            (Lesson::Common, "Contribution ratios"),
            (Lesson::Mixing, "Mix and unmix"),
            (Lesson::Algorithms, "FastICA, Infomax and JADE"),
            (Lesson::Whitening, "Whitening is not enough"),
            (Lesson::Sweeps, "SOBI, sweep by sweep"),
        ],
    ),
    (
        "Where each method fails",
        &[
            (Lesson::Failure(Failure::GaussianSources), "FastICA: Gaussian sources"),
            (Lesson::Failure(Failure::EqualSpectra), "SOBI: equal spectra"),
            (Lesson::Failure(Failure::OverlappingBands), "Filters: overlapping bands"),
            (Lesson::Failure(Failure::ModeMixing), "EMD: mode mixing"),
        ],
    ),
    ("On a recording", &[(Lesson::Comparison, "Compare methods")]),
];

pub fn lessons(ui: &mut Ui, lessons: &mut Lessons, session: Option<&mut Session>, commands: &mut Commands) {
    let frame = Frame::new().fill(palette(ui).panel).inner_margin(WIDE - 4.0);
    Panel::left("lessons").frame(frame).resizable(false).exact_size(216.0).show(ui, |ui| {
        ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
            let back = if session.is_some() { "Back to the recording" } else { "Back to the start" };
            act_with(ui, Button::new(back), Action::Lessons, commands);
            for (chapter, entries) in CHAPTERS {
                ui.add_space(WIDE);
                hint(ui, chapter);
                for &(lesson, title) in entries {
                    if ui.selectable_label(lessons.lesson == lesson, title).on_hover_text("Go to this lesson").clicked()
                    {
                        lessons.go_to(lesson);
                    }
                }
            }
            ui.add_space(WIDE);
            act(ui, Action::Figure, commands);
        });
    });
    CentralPanel::default().frame(frame).show(ui, |ui| match lessons.lesson {
        Lesson::Common => common::show(ui, lessons),
        Lesson::Algorithms => algorithms::show(ui, lessons),
        Lesson::Mixing => mixing::show(ui, lessons),
        Lesson::Whitening => whitening::show(ui, lessons),
        Lesson::Sweeps => sweeps::show(ui, lessons),
        Lesson::Failure(failure) => failures::show(ui, lessons, failure, commands),
        Lesson::Comparison => comparison::show(ui, lessons, session, commands),
    });
}

/// The column left of a lesson's plots.
fn text_and_controls(ui: &mut Ui, title: &str, paragraphs: &[&str], controls: impl FnOnce(&mut Ui)) {
    let frame = Frame::new().inner_margin(eframe::egui::Margin { right: WIDE as i8, ..Default::default() });
    Panel::left("text").frame(frame).resizable(false).show_separator_line(false).exact_size(310.0).show(ui, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = GAP;
            ui.heading(title);
            paragraphs.iter().for_each(|paragraph| drop(ui.label(*paragraph)));
            ui.separator();
            controls(ui);
            hint(ui, "All signals here are simulated, and have no unit.");
        });
    });
}
