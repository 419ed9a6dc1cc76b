//! SOBI, sweep by sweep.

use eframe::egui::{Rect, Slider, Ui, vec2};

use super::plots::{Wave, matrix, waves};
use super::text_and_controls;
use crate::gui::session::lessons::Lessons;
use crate::gui::theme::{GAP, palette};
use crate::gui::widgets::{primary, waiting};
use crate::lessons::{LAGS, RATE_HZ};
use crate::words;

pub fn show(ui: &mut Ui, lessons: &mut Lessons) {
    let Some(sweeps) = lessons.sweeps.value().cloned() else { return waiting(ui, lessons.sweeps.error()) };
    let text = [
        "Six sources are mixed and whitened. Each square is their covariance at one lag: red is positive, blue negative. Without a lag it is already diagonal. The others are not, so the signals are still mixed.",
        "One lag fails if two sources happen to be alike there. SOBI therefore makes many lags diagonal together. In one sweep it turns every pair of signals by the angle that is best for all lags.",
        "Sweep on, and watch the colour leave everything but the diagonals.",
    ];
    let last = sweeps.0.len() - 1;
    text_and_controls(ui, "SOBI, sweep by sweep", &text, |ui| {
        ui.add(Slider::new(&mut lessons.sweep, 0..=last).text("Sweeps")).on_hover_text("How many sweeps SOBI may make");
        let next =
            ui.add_enabled(lessons.sweep < last, primary(ui, "Next sweep")).on_hover_text("Turn every pair once more");
        lessons.sweep += usize::from(next.clicked());
        let percent = words::significant(100.0 * sweeps.0[lessons.sweep].off_diagonal, 2);
        ui.label(format!(
            "Off the diagonals: {percent}% of the squares.{}",
            if lessons.sweep == last { " SOBI stops here." } else { "" }
        ));
    });
    let sweep = &sweeps.0[lessons.sweep];
    let rect = ui.available_rect_before_wrap();
    let step = (rect.width() + GAP) / LAGS.len() as f32;
    let size = vec2(step - GAP, (step + GAP).min(rect.height() / 3.0));
    for (place, (lag, covariance)) in LAGS.into_iter().zip(&sweep.covariances).enumerate() {
        let title = if lag == 0 { "No lag".into() } else { format!("Lag of {:.0} ms", 1000.0 * lag as f64 / RATE_HZ) };
        matrix(ui, Rect::from_min_size(rect.min + vec2(place as f32 * step, 0.0), size), &title, covariance);
    }
    let signals = Wave::rows(&sweep.components, palette(ui).after, |index| format!("Signal {}", index + 1));
    waves(ui, rect.with_min_y(rect.top() + size.y + GAP), "Signals", signals);
}
