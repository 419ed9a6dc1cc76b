//! Painting a figure, and gathering the figures of all plots on screen so that one can be saved.

use eframe::egui::{Context, Id, Rect, Ui, vec2};

use super::paint_drawing;
use crate::figures::{Body, Figure, Series};
use crate::gui::theme::palette;
use crate::gui::widgets::canvas;
use crate::report::{Drawing, Frame, Ink};
use crate::words;

/// Each with the width of its part of the window.
type Offered = Vec<(f32, Figure)>;

/// The plots offer their figures during the next frame.
pub fn ask_for_figures(ctx: &Context) {
    ctx.data_mut(|data| data.insert_temp(Id::NULL, Offered::new()));
}

/// `figures` is called only if they are asked for.
pub fn offer_figures<I: IntoIterator<Item = Figure>>(ui: &Ui, figures: impl FnOnce() -> I) {
    if let Some(mut offered) = ui.data(|data| data.get_temp::<Offered>(Id::NULL)) {
        offered.extend(figures().into_iter().map(|figure| (ui.max_rect().width(), figure)));
        ui.data_mut(|data| data.insert_temp(Id::NULL, offered));
    }
}

/// Those of the main view come first.
pub fn take_figures(ctx: &Context) -> Option<Vec<Figure>> {
    let mut offered: Offered = ctx.data_mut(|data| data.remove_temp(Id::NULL))?;
    offered.sort_by(|a, b| b.0.total_cmp(&a.0));
    Some(offered.into_iter().map(|own| own.1).collect())
}

/// Without its title and its note. `name` is for screen readers.
pub fn show_figure(ui: &mut Ui, name: &str, height: f32, figure: &Figure) {
    let rect = ui.allocate_space(vec2(ui.available_width(), height.max(0.0))).1;
    let mut drawing = Drawing::new(rect.size().into());
    let axes = figure.draw_body(&mut drawing, Frame { min: [0.0; 2], max: rect.size().into() });
    paint_drawing(&ui.painter_at(rect), rect.min, &drawing, palette(ui));
    offer_figures(ui, || [figure.clone()]);

    let response = canvas(ui, rect, name);
    let (Some(pointer), Some((frame, [low, high])), Body::Charts(x, charts)) =
        (response.hover_pos(), axes, &figure.body)
    else {
        return;
    };
    let plot = Rect::from_min_max(frame.min.into(), frame.max.into()).translate(rect.min.to_vec2());
    if let Some(chart) = charts.last().filter(|_| plot.contains(pointer)) {
        let shares = [(pointer.x - plot.left()) / plot.width(), (plot.bottom() - pointer.y) / plot.height()];
        let [across, up] = [0, 1].map(|axis| low[axis] + f64::from(shares[axis]) * (high[axis] - low[axis]));
        let name = x.names.get((across.round() as usize).wrapping_sub(1)).cloned();
        let place = name.unwrap_or_else(|| format!("{}: {}", x.label, words::significant(across, 4)));
        response.on_hover_text_at_pointer(format!("{place}\n{}: {}", chart.y.label, words::significant(up, 3)));
    }
}

/// What a training reached at each step, as [`crate::Progress::curve`] gives it while it runs.
pub fn training_curve(ui: &mut Ui, height: f32, label: &str, values: &[f64]) {
    let line = Series::counted("Training", Ink::After, values.iter().copied());
    show_figure(ui, "Training curve", height, &Figure::chart("Training curve", "Step", label, vec![line]));
}
