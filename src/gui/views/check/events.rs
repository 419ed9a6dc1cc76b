//! One channel with the beats or blinks that were found, which a click adds or takes away.

use eframe::egui::{
    Align, Align2, Button, CursorIcon, Label, Layout, Rangef, Rect, RichText, Shape, Stroke, Ui, pos2, vec2,
};

use crate::figures::{Chart, Figure, Series};
use crate::gui::command::Commands;
use crate::gui::plot::{LaneFrame, RULER_HEIGHT, TimeAxis, fitted, navigate, offer_figures, paint_line, pixels};
use crate::gui::session::{Edit, View, Work};
use crate::gui::theme::{TIGHT, palette, small_font};
use crate::gui::widgets::canvas;
use crate::quality::{Corrections, Quality};
use crate::report::Ink;

const HEIGHT: f32 = 52.0;
/// The axis lines up with the charts below.
const GUTTER: f32 = 40.0;
/// A click this near a mark means that mark.
const REACH_S: f64 = 0.15;

pub fn show(ui: &mut Ui, work: &Work, quality: &Quality, view: &mut View, commands: &mut Commands) {
    let palette = palette(ui);
    let corrections = &work.analysis().corrections;
    let name = quality.event_name();
    let input = &work.cleaned.before;
    ui.horizontal(|ui| {
        ui.add_space(GUTTER);
        ui.label(quality.describe_events());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if *corrections != Corrections::default() {
                let reset = ui
                    .add(Button::new("Reset").small())
                    .on_hover_text(format!("Go back to the {name}s that were found"));
                commands.extend(reset.clicked().then(|| Edit::Correct(Corrections::default()).into()));
            }
            let advice = format!("{}: click to add or drop a {name}", quality.names[quality.lead()]);
            ui.add(Label::new(RichText::new(advice).small().weak()).truncate());
        });
    });
    let rect = ui.allocate_space(vec2(ui.available_width(), HEIGHT + RULER_HEIGHT)).1;
    let axis = TimeAxis::of(&view.time, Rangef::new(rect.left() + GUTTER, rect.right() - 1.0));
    let y = Rangef::new(rect.top(), rect.top() + HEIGHT);
    let painter = LaneFrame { axis: &axis, marked: &input.recording }.paint(ui, y);
    axis.paint_ruler(ui.painter(), y.max, palette);

    let after = &work.cleaned.after;
    offer_figures(ui, || {
        let index = quality.channels[quality.lead()];
        let mut chart = Chart::of_channel(&input.recording, index, &axis.span_s, "Before", Ink::Before);
        chart.series.push(Series::trace("After", Ink::After, &after.recording, index, &axis.span_s));
        [Figure::over_time(&quality.names[quality.lead()], &axis.span_s, vec![chart])]
    });
    let lines = [input, after]
        .map(|traces| traces.lines(&[quality.channels[quality.lead()]], axis.span_s.clone(), pixels(&painter, &axis)));
    if let [Some(before), Some(after)] = lines {
        // Blinks are gone afterwards, and beats are often hidden before.
        let lead = if quality.is_cardiac { &after[0] } else { &before[0] };
        let placement = fitted(lead, lead.extent(), Rangef::new(y.min + 9.0, y.max - 2.0));
        if !quality.is_cardiac {
            paint_line(&painter, &axis, &before[0], placement, palette.before);
        }
        paint_line(&painter, &axis, &after[0], placement, palette.after);
    }
    let edges_s = [f64::MIN]
        .into_iter()
        .chain(quality.measured_s.iter().flat_map(|span| [span.start, span.end]))
        .chain([f64::MAX]);
    for &[start_s, end_s] in edges_s.collect::<Vec<_>>().as_chunks().0 {
        painter.rect_filled(
            Rect::from_x_y_ranges(axis.x_of(start_s)..=axis.x_of(end_s), y),
            0.0,
            palette.before.gamma_multiply(0.3),
        );
    }
    for &time_s in quality.events_s.iter().filter(|time_s| axis.span_s.contains(time_s)) {
        let x = axis.x_of(time_s);
        let group = quality.groups.iter().position(|group| group.holds(time_s));
        let is_averaged = quality.groups.is_empty() || group == Some(view.quality.group);
        let colour = if is_averaged { palette.annotation } else { palette.weak };
        let corners = vec![pos2(x - TIGHT, y.min + 1.0), pos2(x + TIGHT, y.min + 1.0), pos2(x, y.min + 8.0)];
        let fill = if is_averaged { colour } else { palette.plot };
        painter.add(Shape::convex_polygon(corners, fill, Stroke::new(1.0, colour)));
        if let Some(group) = group.filter(|_| quality.groups.len() > 1) {
            painter.text(
                pos2(x + TIGHT + 2.0, y.min),
                Align2::LEFT_TOP,
                quality.groups[group].name,
                small_font(),
                colour,
            );
        }
    }

    let response = canvas(ui, painter.clip_rect(), "Events plot").on_hover_cursor(CursorIcon::PointingHand);
    navigate(&response, axis.x, &mut view.time, false);
    let clicked_s =
        response.interact_pointer_pos().filter(|_| response.clicked()).map(|pointer| axis.time_at(pointer.x));
    response.on_hover_text(format!(
        "Filled triangles are the {name}s that are averaged. Grey spans are not measured. Drag to scroll"
    ));
    if let Some(time_s) = clicked_s {
        let is_near = |other_s: &f64| (other_s - time_s).abs() <= REACH_S;
        let mut corrections = corrections.clone();
        corrections.added_s.retain(|other_s| !is_near(other_s));
        corrections.dropped_s.retain(|other_s| !is_near(other_s));
        match quality.events_s.iter().copied().find(is_near) {
            Some(mark_s) => corrections.dropped_s.push(mark_s),
            None => corrections.added_s.push(time_s),
        }
        commands.push(Edit::Correct(corrections).into());
    }
}
