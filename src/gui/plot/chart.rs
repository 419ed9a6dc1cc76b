//! Plain x-y charts in the theme's style.

use eframe::egui::Ui;
use egui_plot::{AxisHints, GridInput, GridMark, Line, Plot};

use super::round_down;
use crate::gui::theme::{palette, small_font};
use crate::gui::widgets::offer_picture;
use crate::words;

/// About `count` round marks.
pub fn even_marks(input: &GridInput, count: f64) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    let step = round_down((input.bounds.1 - input.bounds.0) / count);
    (0..100)
        .map(|k| GridMark { value: ((low / step).ceil() + f64::from(k)) * step, step_size: high - low })
        .take_while(|m| m.value <= high)
        .collect()
}

/// A plot that cannot be zoomed or moved.
pub fn fixed_plot<'a>(name: &str) -> Plot<'a> {
    Plot::new(name)
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_axis_zoom_drag(false)
        .allow_boxed_zoom(false)
}

/// A fixed chart whose axes carry these labels, which should name their units.
pub fn chart<'a>(ui: &Ui, name: &str, x_label: &str, y_label: &str) -> Plot<'a> {
    let axis = |hints: AxisHints<'a>, label: &str| {
        hints.label(label).tick_label_font(small_font()).formatter(|mark, _| words::significant(mark.value, 4))
    };
    let count = f64::from(ui.available_width() / 140.0).clamp(2.0, 6.0);
    fixed_plot(name)
        .custom_x_axes(vec![axis(AxisHints::new_x(), x_label)])
        .custom_y_axes(vec![axis(AxisHints::new_y(), y_label).min_thickness(40.0)])
        .x_grid_spacer(move |input| even_marks(&input, count))
        .y_grid_spacer(|input| even_marks(&input, 3.0))
        .grid_color(palette(ui).border)
}

/// What a training reached at each step, as [`crate::Progress::curve`] gives it while it runs.
pub fn training_curve(ui: &mut Ui, height: f32, label: &str, values: &[f64]) {
    let points: Vec<[f64; 2]> = (1..).zip(values).map(|(step, &value)| [f64::from(step), value]).collect();
    let line = Line::new(label, points).color(palette(ui).accent).width(1.5);
    offer_picture(ui, "Training curve", ui.available_rect_before_wrap().with_max_y(ui.cursor().top() + height));
    let shown = chart(ui, label, "Step", label).height(height).show(ui, |plot| plot.line(line));
    shown.response.accessible_name("Training curve");
}
