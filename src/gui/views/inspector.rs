//! Everything about one component, and what removing just that one does.

mod learned;

use eframe::egui::{
    Align, Align2, Button, Layout, Mesh, Rect, RichText, Sense, Stroke, StrokeKind, Ui, UiBuilder, pos2, vec2,
};

use crate::decomposition::inspection::{BINS, Inspection, REACH, SEGMENT_S};
use crate::figures::{Axis, Body, Figure, Heat, Series, Style};
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::plot::paint_topomap;
use crate::gui::plot::{Column, Curve, FrequencyAxis, Stack, diverging, offer_figures, show_figure};
use crate::gui::session::{Inspected, Separated, Tab, View, Work};
use crate::gui::theme::{GAP, palette, small_font};
use crate::gui::widgets::{act, act_with, hint, sentence};
use crate::reading::lanes;
use crate::report::Ink;
use crate::{Progress, Rejection, words};

const MAX_TOUCHED: usize = 4;

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let Some(separated) = &work.separated else {
        view.tab = Tab::Components;
        return;
    };
    let index = view.selected.min(separated.decomposition().count() - 1);
    header(ui, work, separated, index, commands);
    let inspected = view.inspected.want((separated.traces.id, index), || {
        let separated = separated.clone();
        move |progress: &Progress| {
            let without = separated.decomposition().clean(&Rejection::of([index + 1]))?;
            let without = separated.input.with_same_scales(without);
            Ok(Inspected { statistics: Inspection::of(separated.decomposition(), index, progress)?, without })
        }
    });
    let inspected = inspected.cloned();

    let area = ui.available_rect_before_wrap();
    let palette = palette(ui);
    let (upper, lower) = area.split_top_bottom_at_fraction(0.38);
    let (lower_left, lower_right) = lower.with_min_y(lower.top() + GAP).split_left_right_at_fraction(0.7);
    let is_linear = separated.decomposition().is_linear();
    let (lower_right, learned) = lower_right.split_top_bottom_at_fraction(if is_linear { 1.0 } else { 0.3 });
    let side = (upper.height() - 20.0).min(0.24 * upper.width());
    let (map, charts) = upper.split_left_right_at_x(upper.left() + side + 2.0 * GAP);
    let (spectrum, rest) = charts.split_left_right_at_fraction(0.38);
    let (variance, histogram) = rest.split_left_right_at_fraction(0.52);
    let (course, effect) = lower_left.split_top_bottom_at_y(lower_left.top() + (0.38 * lower_left.height()).max(96.0));
    let mut pane = |rect: Rect, title: &str, contents: &mut dyn FnMut(&mut Ui)| {
        let mut ui = ui.new_child(
            UiBuilder::new()
                .id_salt(rect.min.x as i32 * 10_000 + rect.min.y as i32)
                .max_rect(rect.with_max_x(rect.right() - GAP)),
        );
        ui.add(eframe::egui::Label::new(RichText::new(title).small().weak()).truncate());
        contents(&mut ui);
    };

    let fit = separated.decomposition();
    pane(map, separated.maps.caption(), &mut |ui| {
        if !separated.maps.have_positions() {
            return show_figure(ui, "Weights chart", ui.available_height(), &Figure::of_weights(fit, index));
        }
        offer_figures(ui, || {
            Figure::of_topomaps(fit, index..index + 1).into_iter().chain([Figure::of_weights(fit, index)])
        });
        let (rect, _) = ui.allocate_exact_size(vec2(side, side), Sense::hover());
        paint_topomap(ui.painter(), rect, &separated.maps, index, palette);
    });
    pane(spectrum, "Spectrum", &mut |ui| {
        let step_hz = separated.spectra.step_hz;
        let density = &separated.spectra.density[index];
        let points: Vec<[f64; 2]> =
            density.iter().enumerate().skip(1).map(|(bin, &power)| [bin as f64 * step_hz, power]).collect();
        let (Some(&[lowest_hz, _]), Some(&[highest_hz, _])) = (points.first(), points.last()) else { return };
        let peak = points.iter().map(|point| point[1]).fold(f64::MIN_POSITIVE, f64::max);
        // A sound lies far above the body's rhythms.
        let peak_hz = points.iter().find(|point| point[1] == peak).map_or(0.0, |point| point[0]);
        let highest_hz = highest_hz.min((160.0 * lowest_hz.max(1.0)).max(2.5 * peak_hz));
        let axis = FrequencyAxis { lowest_hz, highest_hz, logarithmic: false };
        axis.show_spectra(
            ui,
            ui.available_height(),
            [fit.components.channels[index].name(), "1/Hz"],
            peak * 1e-5,
            vec![Curve { name: "Power", colour: palette.trace, points }],
        );
    });
    pane(course, "Time course", &mut |ui| {
        let traces = view.reading.filtered(&separated.traces);
        let mut lanes = lanes(&traces.recording, &traces.scales, &[], false);
        lanes.retain(|lane| lane.channels == [index]);
        let line = traces.lines(&[index], view.time.span_s(), 400);
        let reach =
            line.map_or(0.0, |line| (line[0].extent().1 - line[0].level).max(line[0].level - line[0].extent().0));
        for lane in &mut lanes {
            (lane.range, lane.is_negative_up) = ((2.0 * reach).clamp(4.0, 40.0), view.reading.display.is_negative_up);
        }
        let columns = [Column { title: None, layers: vec![("Value", &*traces, palette.trace)] }];
        Stack { name: "Time course plot", about: "", lanes: &lanes, columns: &columns, work, is_page: false }.show(
            ui,
            ui.available_rect_before_wrap(),
            64.0,
            view,
            commands,
        );
    });
    if !is_linear {
        pane(learned, learned::title(separated.decomposition()), &mut |ui| {
            learned::show(ui, separated.decomposition(), index)
        });
    }
    let Some(inspected) = inspected else { return };
    pane(effect, "The channels that it touches most, with it (grey) and without", &mut |ui| {
        let touched: Vec<usize> =
            separated.decomposition().strongest_channels(index).into_iter().take(MAX_TOUCHED).collect();
        let mut lanes = lanes(&separated.input.recording, &separated.input.scales, &touched, false);
        lanes.retain(|lane| touched.contains(&lane.channels[0]));
        for lane in &mut lanes {
            (lane.range, lane.is_negative_up) = (2.0 * lane.range, view.reading.display.is_negative_up);
        }
        let page = view.reading.without_montage(&separated.input);
        let [with, without] = [&*separated.input, &inspected.without].map(|traces| page.of(traces));
        let layers = vec![("With", &*with, palette.before), ("Without", &*without, palette.after)];
        let columns = [Column { title: None, layers }];
        Stack {
            name: "Effect plot",
            about: fit.components.channels[index].name(),
            lanes: &lanes,
            columns: &columns,
            work,
            is_page: false,
        }
        .show(ui, ui.available_rect_before_wrap(), 64.0, view, commands);
    });
    let statistics = &inspected.statistics;
    let name = fit.components.channels[index].name();
    pane(variance, "Variance over time", &mut |ui| {
        let line = Series::line(name, Ink::Text, statistics.variances.clone());
        let x = Axis { clock: Some(view.time.clock), .."Time".into() };
        let figure = Figure::chart(format!("Variance of {name} over time"), x, "Variance", vec![line]);
        show_figure(ui, "Variance chart", ui.available_height(), &figure.noting_fit(fit))
    });
    pane(histogram, &format!("Histogram; excess kurtosis {:.1}", statistics.kurtosis), &mut |ui| {
        show_figure(ui, "Histogram chart", ui.available_height(), &distribution(statistics, name).noting_fit(fit))
    });
    pane(lower_right, &format!("Segments of {SEGMENT_S} s, one below the other"), &mut |ui| {
        segments(ui, statistics, name, view)
    });
}

fn header(ui: &mut Ui, work: &Work, separated: &Separated, index: usize, commands: &mut Commands) {
    let component_label = &separated.labels[index];
    let rejection = &work.analysis().rejection;
    let is_rejected = rejection.touches(index + 1);
    ui.horizontal(|ui| {
        act_with(ui, Button::new("‹ All"), Action::Inspect, commands).accessible_name("All components");
        ui.heading(format!("Component {}", index + 1));
        let share = words::significant(100.0 * separated.decomposition().variance_shares()[index], 2);
        ui.label(format!("{} · {share}% of the variance", component_label.title_and_place()));
        if is_rejected || component_label.suggested {
            ui.label(
                RichText::new(if is_rejected { "Rejected" } else { "Suggested for rejection" })
                    .color(palette(ui).removed),
            );
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            act(ui, Action::NextComponent, commands);
            act(ui, Action::PreviousComponent, commands);
            act_with(
                ui,
                Button::new(if is_rejected { "Restore" } else { "Reject" }).selected(is_rejected),
                Action::ToggleComponent,
                commands,
            );
        });
    });
    ui.weak(sentence(&component_label.reason));
    ui.separator();
}

fn distribution(statistics: &Inspection, name: &str) -> Figure {
    let centres = (0..BINS).map(|bin| (bin as f64 + 0.5) * 2.0 * REACH / BINS as f64 - REACH);
    let bars =
        Series::line(name, Ink::After, centres.clone().zip(&statistics.histogram).map(|(x, &density)| [x, density]));
    let bell =
        Series::line("Gaussian", Ink::Text, centres.map(|x| [x, (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt()]));
    Figure::chart(format!("Histogram of {name}"), "Value [SD]", "Density", vec![bars.styled(Style::Bars), bell])
        .noting(format!("The excess kurtosis is {:.2}.", statistics.kurtosis))
}

fn segment_image(rows: &[(f64, Vec<f32>)]) -> Figure {
    let heat = Heat {
        x: Axis::from("Time in the segment [s]").over(0.0..SEGMENT_S),
        y: Axis { label: "Start [s]".into(), ..Axis::named(rows.iter().map(|row| words::decimal(row.0, 1))) },
        values: nalgebra::DMatrix::from_fn(rows.len(), rows[0].1.len(), |row, column| rows[row].1[column].into()),
        key: Some("Value [SD]".into()),
    };
    Figure::new("Segments", Body::Heat(heat))
}

fn segments(ui: &mut Ui, statistics: &Inspection, name: &str, view: &mut View) {
    let rows = &statistics.segments;
    let palette = palette(ui);
    let whole = ui.available_rect_before_wrap();
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else {
        hint(ui, "The recording is shorter than one segment.");
        return;
    };
    offer_figures(ui, || [segment_image(rows).noting(format!("{name}."))]);
    let rect = Rect::from_min_max(whole.min + vec2(56.0, 0.0), whole.max - vec2(0.0, 18.0));
    let height = rect.height() / rows.len() as f32;
    let mut mesh = Mesh::default();
    for (row, (_, values)) in rows.iter().enumerate() {
        let top = rect.top() + row as f32 * height;
        let start = mesh.vertices.len() as u32;
        for (k, value) in values.iter().enumerate() {
            let x = rect.left() + rect.width() * k as f32 / (values.len().max(2) - 1) as f32;
            [top, top + height].into_iter().for_each(|y| mesh.colored_vertex(pos2(x, y), diverging(value / 3.0)));
        }
        (start + 2..mesh.vertices.len() as u32).for_each(|k| mesh.add_triangle(k - 2, k - 1, k));
    }
    let painter = ui.painter();
    painter.add(mesh);
    painter.rect_stroke(rect, 0.0, Stroke::new(1.0, palette.border), StrokeKind::Outside);
    for (at, anchor, text) in [
        (rect.left_top() - vec2(4.0, 0.0), Align2::RIGHT_TOP, view.time.clock.time(first.0, 0)),
        (rect.left_bottom() - vec2(4.0, 0.0), Align2::RIGHT_BOTTOM, view.time.clock.time(last.0, 0)),
        (rect.center_bottom() + vec2(0.0, 3.0), Align2::CENTER_TOP, "blue −3 SD to red +3 SD".into()),
    ] {
        painter.text(at, anchor, text, small_font(), palette.weak);
    }
    let response =
        crate::gui::widgets::canvas(ui, rect, "Segment image").on_hover_text("Click a segment to see it in the plots");
    if let Some((onset_s, _)) =
        response.interact_pointer_pos().and_then(|at| rows.get(((at.y - rect.top()) / height) as usize))
    {
        view.time.move_to(onset_s + (SEGMENT_S - view.time.length_s) / 2.0);
    }
}
