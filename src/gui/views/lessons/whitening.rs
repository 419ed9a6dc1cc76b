//! Why whitening is not enough.

use eframe::egui::{Slider, Ui, UiBuilder};
use nalgebra::DMatrix;

use super::plots::{Scatter, Wave, matrix, scatter_figure, waves};
use super::text_and_controls;
use crate::figures::{Figure, Series, Style};
use crate::gui::plot::{offer_figures, show_figure};
use crate::gui::session::lessons::Lessons;
use crate::gui::theme::{GAP, WIDE, palette};
use crate::gui::widgets::waiting;
use crate::lessons::{RATE_HZ, lagged_covariance};
use crate::report::Ink;

const LAG: usize = 20;

fn turn(degrees: f64) -> DMatrix<f64> {
    let (sin, cos) = degrees.to_radians().sin_cos();
    DMatrix::from_row_slice(2, 2, &[cos, -sin, sin, cos])
}

pub fn show(ui: &mut Ui, lessons: &mut Lessons) {
    let text = [
        "Whitening is PCA with each component scaled to unit variance. It makes the channels of “Mix and unmix” uncorrelated, but they are still mixed.",
        "Turn the whitened cloud. The covariance stays the same at every angle, so it cannot tell the right one.",
        "Now compare each signal with the other a moment later. Independent sources are uncorrelated at that lag too, and only the right angle gives that. Turn until the blue curve crosses zero, and the sources appear. This is AMUSE.",
    ];
    text_and_controls(ui, "Whitening is not enough", &text, |ui| {
        ui.add(Slider::new(&mut lessons.turn_degrees, 0.0..=90.0).suffix("°").text("Turn"))
            .on_hover_text("The angle by which the whitened signals are turned");
    });
    let Some(unmixed) = lessons.unmixed.value() else { return waiting(ui, lessons.unmixed.error()) };
    let turned = turn(lessons.turn_degrees) * &unmixed.white;
    let palette = palette(ui);
    let rect = ui.available_rect_before_wrap();
    let (top, bottom) = rect.split_top_bottom_at_y(rect.top() + (0.6 * rect.height()).min(0.5 * rect.width() + WIDE));
    let side = Scatter::new(ui, top, "Whitened and turned", &turned, 3.4).painter.clip_rect().right() + WIDE;
    offer_figures(ui, || [scatter_figure("Whitened and turned", "Signal", &turned, Vec::new())]);
    waves(
        ui,
        bottom.with_min_y(bottom.top() + GAP),
        "Signals",
        Wave::rows(&turned, palette.after, |index| format!("Signal {}", index + 1)),
    );

    let (matrices, curves) = top.with_min_x(side).split_top_bottom_at_fraction(0.4);
    let (now, later) = matrices.split_left_right_at_fraction(0.5);
    let lagged = format!("{:.0} ms later", 1000.0 * LAG as f64 / RATE_HZ);
    matrix(ui, now, "Covariance", &lagged_covariance(&turned, 0));
    matrix(ui, later, &lagged, &lagged_covariance(&turned, LAG));
    ui.scope_builder(UiBuilder::new().max_rect(curves.with_min_y(curves.top() + GAP)), |ui| {
        let curve = |(name, lag, ink): (&str, usize, Ink)| {
            let covariance = lagged_covariance(&unmixed.white, lag);
            let angles = (0..=90).map(f64::from);
            Series::line(
                name,
                ink,
                angles.map(|degrees| [degrees, (turn(degrees) * &covariance * turn(-degrees))[(0, 1)]]),
            )
        };
        let mut series = Vec::from([("Covariance", 0, Ink::Mark), (lagged.as_str(), LAG, Ink::After)].map(curve));
        let now = [lessons.turn_degrees, lagged_covariance(&turned, LAG)[(0, 1)]];
        series.push(Series::line("Now", Ink::Removed, [now]).styled(Style::Dots(4.0)));
        let figure = Figure::chart("Covariance at each angle", "Turn [°]", "Off the diagonal", series);
        show_figure(ui, &figure.title, ui.available_height(), &figure);
    });
}
