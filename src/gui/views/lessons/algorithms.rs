//! FastICA, Infomax and JADE side by side.

use eframe::egui::Ui;

use super::plots::{Wave, waves};
use super::text_and_controls;
use crate::gui::session::lessons::Lessons;
use crate::gui::theme::{GAP, palette};
use crate::gui::widgets::waiting;
use crate::words;

pub fn show(ui: &mut Ui, lessons: &mut Lessons) {
    let text = [
        "Blinks, a sine and a sawtooth are mixed into three channels, whose histograms come nearer to the Gaussian's thin curve.",
        "FastICA turns the whitened channels until they are least Gaussian. Infomax descends towards the least mutual information. Both start at random.",
        "JADE makes matrices of fourth-order cumulants, to which kurtosis belongs, diagonal together. It has no random start, so its answer never changes.",
    ];
    let algorithms = lessons.algorithms.value().cloned();
    text_and_controls(ui, "FastICA, Infomax and JADE", &text, |ui| {
        lessons.seed +=
            u64::from(ui.button("Another start").on_hover_text("Run them again from another random start").clicked());
        for own in algorithms.iter().flat_map(|all| &all.solved) {
            let steps = words::count(own.iterations, own.method.iteration_noun());
            let verb = if own.converged { "takes" } else { "gives up after" };
            ui.label(format!(
                "{} {verb} {steps}. Its weakest correlation with a source is {:.3}.",
                own.method.label(),
                own.score
            ));
        }
    });
    let (Some(algorithms), palette) = (algorithms, palette(ui)) else { return waiting(ui, lessons.algorithms.error()) };
    let (top, bottom) = ui.available_rect_before_wrap().split_top_bottom_at_fraction(0.5);
    let cells = [top, bottom].into_iter().flat_map(|row| <[_; 2]>::from(row.split_left_right_at_fraction(0.5)));
    let found = algorithms.solved.iter().map(|own| (own.method.label(), &own.found, palette.after));
    for (cell, (name, signals, colour)) in
        cells.zip([("Channel", &algorithms.mixed, palette.trace)].into_iter().chain(found))
    {
        let cell = cell.with_max_x(cell.right() - GAP);
        waves(
            ui,
            cell,
            &format!("{name} signals"),
            Wave::rows(signals, colour, |index| format!("{name} {}", index + 1)),
        );
    }
}
