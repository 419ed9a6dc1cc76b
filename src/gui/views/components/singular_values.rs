//! The singular value spectrum with its cumulative contribution, and the cut that the user drags.

use eframe::egui::{CursorIcon, Ui};
use egui_plot::{AxisHints, Bar, BarChart, GridMark, HPlacement, Line, Plot, VLine};

use crate::decomposition::Reduction;
use crate::figures::Figure;
use crate::gui::plot::{offer_figures, round_down};
use crate::gui::theme::{palette, small_font};
use crate::words;

/// Gives the number of components that the pointer asks for, while it is down on the plot.
pub fn show(ui: &mut Ui, reduction: &Reduction, kept: usize) -> Option<usize> {
    let subspace = &reduction.subspace;
    let palette = palette(ui);
    let values = subspace.singular_values();
    let count = values.len();
    // Both series share the height: singular values over an even number of decades, and the share from 0 to 1.
    let decades = ((values[0] / values[subspace.rank - 1]).log10() / 2.0 + 0.05).ceil() * 2.0;
    let bar = |(k, value): (usize, &f64)| {
        let colour = if k < kept { palette.accent } else { palette.before };
        let height = (1.0 + (value / values[0]).log10() / decades).max(0.0);
        Bar::new(k as f64 + 1.0, height).width(if count > 40 { 1.0 } else { 0.75 }).fill(colour).stroke((0.0, colour))
    };
    let bars: Vec<Bar> = values.iter().enumerate().map(bar).collect();
    let cumulative: Vec<[f64; 2]> = (1..=count).map(|k| [k as f64, subspace.kept_share(k)]).collect();

    let left = AxisHints::new_y().min_thickness(30.0).tick_label_font(small_font()).formatter(move |mark, _| {
        let exponent = (mark.value - 1.0) * decades;
        if exponent < -2.5 { format!("1e{exponent:.0}") } else { words::significant(10f64.powf(exponent), 1) }
    });
    let right = AxisHints::new_y().min_thickness(32.0).tick_label_font(small_font()).placement(HPlacement::Right);
    let right = right.formatter(|mark, _| format!("{:.0}%", 100.0 * mark.value));
    let bottom = AxisHints::new_x().tick_label_font(small_font()).label_spacing(10.0..=11.0);
    let step = round_down(count as f64 / 2.5).max(1.0);
    let marks =
        |values: Vec<f64>, step_size: f64| values.into_iter().map(|value| GridMark { value, step_size }).collect();

    let plot = Plot::new("singular values")
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_axis_zoom_drag(false)
        .allow_boxed_zoom(false)
        .height(112.0)
        .allow_double_click_reset(false)
        .show_x(false)
        .show_y(false)
        .grid_color(palette.grid)
        .custom_x_axes(vec![bottom])
        .custom_y_axes(vec![left, right])
        .x_grid_spacer(move |_| marks((1..=(count as f64 / step) as usize).map(|k| k as f64 * step).collect(), step))
        .y_grid_spacer(move |_| marks(vec![0.0, 0.5, 1.0], 0.5))
        .show(ui, move |plot| {
            plot.set_plot_bounds_x(0.3..=count as f64 + 0.9);
            plot.set_plot_bounds_y(-0.07..=1.08);
            plot.bar_chart(BarChart::new("Singular values", bars).allow_hover(false));
            plot.line(
                Line::new("Cumulative contribution", cumulative)
                    .color(palette.annotation)
                    .width(1.5)
                    .allow_hover(false),
            );
            plot.vline(VLine::new("Cut", kept as f64 + 0.5).color(palette.text).width(2.0).allow_hover(false));
        });
    offer_figures(ui, || [Figure::of_singular_values(subspace, kept, reduction.highpass_hz)]);
    let wanted =
        plot.response.interact_pointer_pos().map(|pointer| plot.transform.value_from_position(pointer).x - 0.5);
    plot.response
        .accessible_name("Singular value spectrum")
        .on_hover_cursor(CursorIcon::ResizeHorizontal)
        .on_hover_text(
            "Bars: each singular value against the largest (left axis). Line: the share of the variance up to there \
         (right axis). Drag the cut to keep more or fewer.",
        );
    wanted.map(|wanted| (wanted.round() as usize).clamp(1, subspace.rank))
}
