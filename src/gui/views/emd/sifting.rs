//! The stepper: one sift, built up stage by stage.

use eframe::egui::{Align2, Button, Painter, Rangef, RichText, Sense, Stroke, Ui, pos2, vec2};

use super::{paint_y_axis, plot_area};
use crate::emd::{Sift, Variant};
use crate::figures::Figure;
use crate::gui::plot::{LaneFrame, fitted, joint_extent, navigate, offer_figures, paint_line, pixels};
use crate::gui::session::View;
use crate::gui::session::emd::{Place, STAGES, Sifted, Stepped};
use crate::gui::theme::{GAP, TIGHT, palette, small_font};
use crate::gui::widgets::{canvas, hint, legend, paint_cross, paint_tick, primary, sentence, waiting};

/// With more extrema in view than one for this many points, dots would hide the signal.
const DOT_SPACING: f32 = 4.0;

pub fn show(ui: &mut Ui, sifted: &Sifted, view: &mut View) {
    let Some(stepped) = view.emd.stepped.clone().filter(|_| view.emd.stepping.error().is_none()) else {
        return waiting(ui, view.emd.stepping.error());
    };
    let sift = &stepped.sift;
    let place = view.emd.place;
    let palette = palette(ui);
    let is_current = view.emd.stepping.value().is_some();
    ui.horizontal(|ui| {
        let to_the_end = Place { sift: usize::MAX, stage: STAGES - 1, ..place };
        let is_finished = sift.number + 1 == sift.sifts && place.stage + 1 == STAGES;
        for (button, tooltip, target) in [
            (Button::new("Step back"), "Go back by one step", place.previous(sift)),
            (primary(ui, "Step on"), "Take the next step", place.next(sift)),
            (Button::new("Finish IMF"), "Jump to this IMF's last sift", (!is_finished).then_some(to_the_end)),
        ] {
            let clicked = ui.add_enabled(target.is_some(), button).on_hover_text(tooltip).clicked();
            view.emd.place = target.filter(|_| clicked && is_current).unwrap_or(view.emd.place);
        }
        ui.label(
            RichText::new(format!("IMF {}, sift {} of {}", sift.mode + 1, sift.number + 1, sift.sifts))
                .font(crate::gui::theme::bold_font()),
        );
        if view.emd.settings.variant != Variant::Emd {
            hint(ui, "Shown without added noise; each trial is sifted in this way.");
        }
    });
    ui.add(eframe::egui::Label::new(explain(sift, place.stage)).truncate());
    ui.horizontal(|ui| {
        let entries = [
            ("Signal", palette.trace, 0),
            ("Upper", palette.removed, 1),
            ("Lower", palette.after, 1),
            ("Mean", palette.annotation, 2),
        ];
        entries
            .into_iter()
            .filter(|entry| entry.2 <= place.stage)
            .for_each(|(name, colour, _)| legend(ui, name, colour));
    });
    let conditions = eframe::egui::Panel::bottom("conditions")
        .frame(eframe::egui::Frame::new())
        .show_separator_line(false)
        .exact_size(58.0);
    conditions.show(ui, |ui| {
        for (is_met, text) in sift.conditions.verdicts().into_iter().filter(|_| place.stage + 1 == STAGES) {
            ui.horizontal(|ui| {
                let centre = ui.allocate_exact_size(vec2(12.0, 12.0), Sense::hover()).0.center();
                if is_met {
                    paint_tick(ui.painter(), centre, palette.annotation)
                } else {
                    paint_cross(ui.painter(), centre, palette.removed)
                }
                ui.label(sentence(format!("{}: {text}", if is_met { "Met" } else { "Not met" })));
            });
        }
    });
    plots(ui, sifted, &stepped, view);
}

fn explain(sift: &Sift, stage: usize) -> String {
    let maxima = sift.maxima.len();
    let minima = sift.minima.len();
    let mode = sift.mode + 1;
    match (stage, sift.number + 1 == sift.sifts, sift.has_next_mode) {
        (0, ..) => format!("1. Find the extrema: {maxima} maxima and {minima} minima."),
        (1, ..) => "2. Draw a cubic spline through the maxima, and one through the minima: the envelopes.".into(),
        (2, ..) => {
            "3. Take the mean of the envelopes. It is the slow wave on which the fastest oscillation rides.".into()
        }
        (_, false, _) => {
            "4. Subtract the mean. The stopping rule is not yet satisfied, so the candidate is sifted again.".into()
        }
        (_, true, true) => {
            format!("4. Subtract the mean. The candidate is taken as IMF {mode}; the signal without it is sifted next.")
        }
        (_, true, false) => {
            format!("4. Subtract the mean. This is IMF {mode}. What is left no longer oscillates, and is the residue.")
        }
    }
}

fn under_caption(y: Rangef) -> Rangef {
    Rangef::new(y.min + 22.0, y.max - GAP)
}

fn plots(ui: &Ui, sifted: &Sifted, Stepped { sift, curves }: &Stepped, view: &mut View) {
    let (rect, axis) = plot_area(ui, view, 0.0);
    let palette = palette(ui);
    let stage = view.emd.place.stage;
    navigate(&canvas(ui, rect, "Sifting plot"), axis.x, &mut view.time, true);
    offer_figures(ui, || [Figure::of_sift(&sifted.input, sift, &curves.recording, stage, &axis.span_s)]);
    let frame = LaneFrame { axis: &axis, marked: &curves.recording };
    let split = (rect.top() + 0.64 * rect.height()).round();
    let [above, below] = [Rangef::new(rect.top(), split), Rangef::new(split + GAP, rect.bottom())];
    let [upper, lower] = [above, below].map(|y| frame.paint(ui, y));
    axis.paint_ruler(ui.painter(), rect.bottom(), palette);
    let Some(lines) = curves.lines(&[0, 1, 2, 3, 4], axis.span_s.clone(), pixels(&upper, &axis)) else {
        return ui.ctx().request_repaint_after_secs(0.05);
    };
    let channel = &curves.recording.channels[0];
    let caption = |painter: &Painter, y: Rangef, text: &str, extent: (f64, f64)| {
        painter.text(pos2(axis.x.min + TIGHT, y.min + 2.0), Align2::LEFT_TOP, text, small_font(), palette.weak);
        paint_y_axis(ui, &axis, under_caption(y), extent, &channel.unit);
    };

    let extent = joint_extent(&lines[..3]);
    let inner = under_caption(above);
    let shown =
        lines.iter().zip([palette.trace, palette.removed, palette.after, palette.annotation]).take([1, 3, 4, 4][stage]);
    shown.for_each(|(line, colour)| paint_line(&upper, &axis, line, fitted(line, extent, inner), colour));
    let placement = fitted(&lines[0], extent, inner);
    let start = sifted.input.longest().start as f64;
    for (extrema, colour) in [(&sift.maxima, palette.removed), (&sift.minima, palette.after)] {
        let time_s = |knot: &[f64; 2]| curves.recording.timeline.clock_s((start + knot[0]) / channel.rate_hz);
        let [first, end] =
            [axis.span_s.start, axis.span_s.end].map(|edge_s| extrema.partition_point(|knot| time_s(knot) < edge_s));
        if (end - first) as f32 * DOT_SPACING > axis.x.span() {
            upper.text(
                pos2(axis.x.center(), above.min + 2.0),
                Align2::CENTER_TOP,
                "Zoom in to see the extrema",
                small_font(),
                palette.warning,
            );
            break;
        }
        for knot in &extrema[first..end] {
            let y = placement.centre_y - ((knot[1] - lines[0].level) * placement.points_per_unit) as f32;
            upper.circle_filled(pos2(axis.x_of(time_s(knot)), y), 2.4, colour);
        }
    }
    let subject = match (sift.mode, sift.number) {
        (0, 0) => "The signal",
        (_, 0) => "The signal without the earlier IMFs",
        _ => "The last candidate",
    };
    caption(&upper, above, subject, extent);

    if stage + 1 == STAGES {
        let reach = lines[4].extent().0.abs().max(lines[4].extent().1.abs());
        lower.hline(axis.x, under_caption(below).center(), Stroke::new(1.0, palette.before));
        paint_line(&lower, &axis, &lines[4], fitted(&lines[4], (-reach, reach), under_caption(below)), palette.trace);
        caption(&lower, below, "The candidate: the signal minus the mean", (-reach, reach));
    } else {
        lower.text(
            lower.clip_rect().center(),
            Align2::CENTER_CENTER,
            "The candidate appears here at step 4",
            small_font(),
            palette.weak,
        );
    }
}
