//! Mix and unmix.

use eframe::egui::{
    Align2, ComboBox, CursorIcon, DragValue, Grid, Rect, Sense, Shape, Slider, Stroke, Ui, UiBuilder, vec2,
};

use super::plots::{Scatter, Wave, scatter_figure, waves};
use super::text_and_controls;
use crate::Method;
use crate::figures::{Figure, Series, Style};
use crate::gui::plot::offer_figures;
use crate::gui::session::lessons::Lessons;
use crate::gui::theme::{GAP, WIDE, palette, small_font};
use crate::gui::widgets::{legend, sentence, waiting};
use crate::lessons::{Mixing, Source, Unmixed};
use crate::report::Ink;

const MAX_WEIGHT: f64 = 2.0;

pub fn show(ui: &mut Ui, lessons: &mut Lessons) {
    let text = [
        "Two sensors each pick up a weighted sum of two sources. Plot one against the other, and the cloud leans along the two arrows: the columns of the mixing matrix A in X\u{a0}=\u{a0}AS.",
        "PCA finds the directions of most variance, at right angles. ICA finds the arrows themselves, by seeking histograms that are least like the Gaussian's thin curve. Mixing makes them more like it.",
        "Drag the arrows, add noise, or mix two Gaussian noises.",
    ];
    text_and_controls(ui, "Mix and unmix", &text, |ui| controls(ui, &mut lessons.mixing));
    let rect = ui.available_rect_before_wrap();
    let (left, right) = rect.split_left_right_at_fraction(0.48);
    let right = right.with_min_x(right.left() + WIDE);
    let unmixed = lessons.unmixed.value().cloned();
    let palette = palette(ui);
    let [mixed, _] = lessons.mixing.mixed();
    let scatter = Scatter::new(ui, left, "Channel 2 against channel 1", &mixed, 3.4);
    for (axes, colour, dash) in
        unmixed.iter().flat_map(|u| [(&u.principal_axes, palette.annotation, 6.0), (&u.found_axes, palette.after, 1e4)])
    {
        for axis in axes.column_iter() {
            let ends = [-10.0, 10.0].map(|length| scatter.place([0, 1].map(|k| length * axis[k] / axis.norm())));
            scatter.painter.extend(Shape::dashed_line(&ends, Stroke::new(1.5, colour), dash, 4.0));
        }
    }
    offer_figures(ui, || unmixed.as_ref().map(|unmixed| figure(&lessons.mixing, unmixed)));
    arrows(ui, &scatter, &mut lessons.mixing);
    ui.scope_builder(UiBuilder::new().max_rect(left.with_min_y(scatter.painter.clip_rect().bottom() + GAP)), |ui| {
        let method = lessons.mixing.method.label();
        ui.horizontal_wrapped(|ui| {
            [("Sources", palette.removed), ("PCA", palette.annotation), (method, palette.after)]
                .map(|(name, colour)| legend(ui, name, colour))
        });
        for (name, scores) in unmixed.iter().flat_map(|unmixed| ["PCA", method].into_iter().zip(&unmixed.scores)) {
            ui.label(format!("{name} correlates {:.2} and {:.2} with the sources.", scores[0], scores[1]));
        }
        lessons.unmixed.error().into_iter().for_each(|error| drop(ui.colored_label(palette.warning, sentence(error))));
    });
    match unmixed.as_deref() {
        Some(Unmixed { sources, mixed, recovered, .. }) => {
            let groups = [
                ("Source", sources, palette.removed),
                ("Channel", mixed, palette.trace),
                ("Recovered", recovered, palette.after),
            ];
            waves(
                ui,
                right,
                "Sources, channels and what is recovered",
                groups.into_iter().flat_map(|(name, signals, colour)| {
                    Wave::rows(signals, colour, move |index| format!("{name} {}", index + 1))
                }),
            );
        }
        None if lessons.unmixed.error().is_none() => {
            _ = ui.scope_builder(UiBuilder::new().max_rect(right), |ui| waiting(ui, None))
        }
        None => {}
    }
}

fn figure(mixing: &Mixing, unmixed: &Unmixed) -> Figure {
    let mut lines = Vec::new();
    for (name, ink, axes) in
        [("PCA", Ink::Mark, &unmixed.principal_axes), (mixing.method.label(), Ink::After, &unmixed.found_axes)]
    {
        for (number, axis) in (1..).zip(axes.column_iter()) {
            let ends = [-3.0, 3.0].map(|length| [0, 1].map(|k| length * axis[k] / axis.norm()));
            lines.push(Series::line(format!("{name} axis {number}"), ink, ends).among(name));
        }
    }
    for (number, column) in (1..).zip(mixing.matrix.column_iter()) {
        let arrow = Series::line(format!("Column {number}"), Ink::Removed, [[0.0; 2], [column[0], column[1]]]);
        lines.push(arrow.styled(Style::Line(3.0)).among("Columns of A"));
    }
    scatter_figure("Channel 2 against channel 1", "Channel", &unmixed.mixed, lines)
}

fn arrows(ui: &Ui, scatter: &Scatter, mixing: &mut Mixing) {
    for (number, mut column) in (1..).zip(mixing.matrix.column_iter_mut()) {
        let tip = scatter.place([column[0], column[1]]);
        let palette = palette(ui);
        let handle =
            ui.interact(Rect::from_center_size(tip, vec2(24.0, 24.0)), ui.scope_id().with(number), Sense::drag());
        if let Some(pointer) = handle.interact_pointer_pos() {
            column.copy_from_slice(&scatter.value(pointer).map(|weight| weight.clamp(-MAX_WEIGHT, MAX_WEIGHT)));
        }
        scatter.painter.line_segment([scatter.place([0.0; 2]), tip], Stroke::new(3.0, palette.removed));
        scatter.painter.circle_filled(tip, 9.0, palette.removed);
        scatter.painter.text(tip, Align2::CENTER_CENTER, number, small_font(), palette.plot);
        handle
            .accessible_name(format!("Arrow {number}"))
            .on_hover_cursor(CursorIcon::Grab)
            .on_hover_text("Drag to change how this source shows in the two channels");
    }
}

fn controls(ui: &mut Ui, mixing: &mut Mixing) {
    Grid::new("mixing").spacing([GAP, GAP / 2.0]).show(ui, |ui| {
        ui.weak("A");
        for (slot, source) in mixing.sources.iter_mut().enumerate() {
            let list = ComboBox::from_id_salt(slot).width(96.0).truncate().selected_text(source.label());
            let list =
                list.show_ui(ui, |ui| Source::ALL.map(|option| ui.selectable_value(source, option, option.label())));
            list.response.accessible_name(format!("Kind of source {}", slot + 1)).on_hover_text("What this source is");
        }
        for (channel, mut row) in (1..).zip(mixing.matrix.row_iter_mut()) {
            ui.end_row();
            ui.weak(format!("Channel {channel}"));
            for (source, weight) in (1..).zip(row.iter_mut()) {
                let field =
                    ui.add(DragValue::new(weight).range(-MAX_WEIGHT..=MAX_WEIGHT).speed(0.01).fixed_decimals(2));
                field
                    .accessible_name(format!("Source {source} in channel {channel}"))
                    .on_hover_text("Its weight in this channel");
            }
        }
    });
    ui.add(Slider::new(&mut mixing.noise, 0.0..=1.0).text("Noise"))
        .on_hover_text("Each sensor's own noise, against a source's size");
    ui.horizontal_wrapped(|ui| {
        ui.label("Unmix by");
        for method in [Method::FastIca, Method::Infomax, Method::Jade, Method::Sobi] {
            ui.selectable_value(&mut mixing.method, method, method.label()).on_hover_text(method.about());
        }
    });
}
