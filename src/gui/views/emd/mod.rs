//! The EMD view: what to decompose, and three pictures of the result.

mod controls;
mod hilbert;
mod removed;
mod sifting;
mod stack;

use eframe::egui::{Align2, Rangef, Rect, Stroke, Ui, pos2};

use crate::Error;
use crate::figures::round_marks;
use crate::gui::command::Commands;
use crate::gui::plot::{RULER_HEIGHT, TimeAxis};
use crate::gui::session::emd::Picture;
use crate::gui::session::{View, Work};
use crate::gui::theme::{GAP, TIGHT, palette, small_font};
use crate::gui::widgets::{segmented, waiting};
use crate::recording::Unit;

/// The room left of the plots, for each row's name and figures.
const GUTTER: f32 = 176.0;

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let pictures = [
        (Picture::Stack, "All IMFs", "The IMFs one above the other, to be clicked away"),
        (Picture::Hilbert, "Hilbert spectrum", "The IMFs' frequency and amplitude at each moment"),
        (Picture::Sifting, "Step through", "Watch how each IMF is sifted out, one step at a time"),
    ];
    segmented(ui, &mut view.emd.picture, pictures);
    let imfs = &mut view.emd;
    if let Some(error) = imfs.sifting.error().cloned() {
        if matches!(error, Error::Cancelled)
            && ui.button("Sift again").on_hover_text("Start what was cancelled").clicked()
        {
            imfs.sifting.retry();
        }
        return waiting(ui, Some(&error));
    }
    let (Some(sifted), Some(editing)) = (view.emd.shown.clone(), view.editing_imfs(work)) else {
        return waiting(ui, None);
    };
    // The last result stays while the next is made, but must not be taken for it.
    if sifted.request != editing.request {
        ui.disable();
    }
    match view.emd.picture {
        Picture::Stack => stack::show(ui, work, &sifted, &editing, view, commands),
        Picture::Hilbert => hilbert::show(ui, work, &sifted, &editing, view, commands),
        Picture::Sifting => sifting::show(ui, &sifted, view),
    }
}

pub fn side(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    controls::choose(ui, work, &mut view.emd);
    if let (Some(sifted), Some(editing)) = (view.emd.shown.clone(), view.editing_imfs(work)) {
        ui.add_enabled_ui(sifted.request == editing.request, |ui| {
            controls::removal(ui, work, &mut view.emd, &sifted, &editing, commands)
        });
    }
    removed::show(ui, work, view.time.clock, commands);
}

/// The room right of the plots, for their y axes.
const AXIS_WIDTH: f32 = 72.0;

/// Right of a plot in which the values from `low` to `high` fill `y`. A low one only states its height.
fn paint_y_axis(ui: &Ui, axis: &TimeAxis, y: Rangef, (low, high): (f64, f64), unit: &Unit) {
    let (palette, right) = (palette(ui), axis.x.max);
    let label = |y: f32, text: String| {
        ui.painter().text(pos2(right + GAP, y), Align2::LEFT_CENTER, text, small_font(), palette.weak)
    };
    let size = low.abs().max(high.abs());
    if y.span() < 24.0 || high - low <= 1e-9 * size {
        if y.span() >= 12.0 {
            label(y.center(), format!("↕ {}", unit.format(high - low, 2)));
        }
        return;
    }
    let (unit, factor) = if (0.01..10_000.0).contains(&size) { (unit.clone(), 1.0) } else { unit.fitted_to(size) };
    // The outer marks keep clear of the next plot's.
    let margin = (high - low) * f64::from(3.0 / y.span());
    let marks = round_marks(
        (low + margin) * factor..(high - margin) * factor,
        y.span() / if y.span() < 100.0 { 20.0 } else { 32.0 },
    );
    ui.painter().vline(right + TIGHT, y.shrink(1.0), Stroke::new(1.0, palette.weak));
    for (value, text) in marks {
        let at = y.max - y.span() * ((value / factor - low) / (high - low)) as f32;
        ui.painter().hline(right..=right + TIGHT, at, Stroke::new(1.0, palette.weak));
        label(at, format!("{text} {unit}"));
    }
}

/// The rest of the view without the ruler's strip, and the time axis to the right of `gutter`.
fn plot_area(ui: &Ui, view: &View, gutter: f32) -> (Rect, TimeAxis) {
    let rect = ui.available_rect_before_wrap().shrink(1.0);
    let x = Rangef::new((rect.left() + gutter).round(), (rect.right() - AXIS_WIDTH).round());
    (rect.with_max_y(rect.bottom() - RULER_HEIGHT), TimeAxis::of(&view.time, x))
}
