//! The Hilbert spectrum: at each moment, each IMF's amplitude at its own frequency.

use std::ops::Range;

use eframe::egui::{
    Align, Align2, Color32, ColorImage, Layout, Rangef, Rect, Sense, TextureHandle, TextureOptions, Ui, pos2, vec2,
};

use super::{paint_y_axis, plot_area};
use crate::figures::{Axis, Body, Figure, Heat};
use crate::gui::command::Commands;
use crate::gui::command::FileRequest;
use crate::gui::plot::{LaneFrame, fitted, navigate, offer_figures, paint_line, pixels};
use crate::gui::session::emd::{Editing, Sifted};
use crate::gui::session::{View, Work};
use crate::gui::theme::{GAP, Palette, TIGHT, palette, small_font};
use crate::gui::widgets::{canvas, hint, waiting};
use crate::{Recording, words};

const GUTTER: f32 = 58.0;
const SIGNAL_HEIGHT: f32 = 70.0;
/// The picture's cells, in points. Coarser than a pixel, so that an IMF's line is thick enough to follow.
const CELL: [f32; 2] = [2.0, 3.0];
const FIGURE_CELLS: [usize; 2] = [300, 80];
const RANGE_DB: f64 = 30.0;
/// For each column. More would cost time and change no colour.
const MAX_SAMPLES: usize = 32;

/// IMFs lie about an octave apart, so the frequency axis is logarithmic.
struct Scale(Range<f64>);

impl Scale {
    /// From 0 at the bottom to 1 at the top.
    fn share(&self, hz: f64) -> f64 {
        (hz / self.0.start).ln() / (self.0.end / self.0.start).ln()
    }
}

pub fn show(ui: &mut Ui, work: &Work, sifted: &Sifted, editing: &Editing, view: &mut View, commands: &mut Commands) {
    let Some(hilbert) = view.emd.hilbert.value().cloned() else { return waiting(ui, view.emd.hilbert.error()) };
    let frequencies_hz = sifted.imfs.frequencies_hz();
    let palette = palette(ui);
    let count = (hilbert.channels.len() / 2).min(frequencies_hz.len());
    let kept: Vec<usize> = (0..count).filter(|&mode| !editing.step.bands_hz.contains(frequencies_hz[mode])).collect();
    let (slowest, fastest) =
        frequencies_hz[..count].iter().fold((f64::MAX, 0.0f64), |(a, b), &hz| (a.min(hz), b.max(hz)));
    let highest_hz = (3.0 * fastest).min(hilbert.channels[0].rate_hz / 2.0).max(1e-9);
    let scale = Scale((slowest / 2.0).max(0.5 / view.time.length_s).min(highest_hz / 10.0)..highest_hz);

    let header = ui.allocate_space(vec2(ui.available_width(), 22.0)).1;
    let (rect, axis) = plot_area(ui, view, GUTTER);
    let frame = LaneFrame { axis: &axis, marked: &sifted.comparison.recording };
    let top = Rangef::new(rect.top(), rect.top() + SIGNAL_HEIGHT);
    let y = Rangef::new(rect.top() + SIGNAL_HEIGHT + GAP, rect.bottom());
    if y.span() < SIGNAL_HEIGHT || axis.x.span() < SIGNAL_HEIGHT {
        return;
    }
    let painter = frame.paint(ui, top);
    if let Some(lines) = sifted.comparison.lines(&[1], axis.span_s.clone(), pixels(&painter, &axis)) {
        paint_line(&painter, &axis, &lines[0], fitted(&lines[0], lines[0].extent(), top.shrink(TIGHT)), palette.after);
        paint_y_axis(ui, &axis, top.shrink(TIGHT), lines[0].extent(), &hilbert.channels[0].unit);
    }

    let painter = frame.paint(ui, y);
    let size = [axis.x.span() / CELL[0], y.span() / CELL[1]].map(|cells| cells as usize);
    offer_figures(ui, || {
        let [columns, rows] = FIGURE_CELLS;
        let power = power(&hilbert, &kept, &axis.span_s, &scale, FIGURE_CELLS);
        let floor = power.iter().copied().fold(f64::MIN_POSITIVE, f64::max) / 10f64.powf(RANGE_DB / 10.0);
        let heat = Heat {
            x: Axis::from("Time [s]").over(axis.span_s.clone()),
            y: Axis::from("Frequency [Hz]").logarithmic(true).over(scale.0.clone()),
            values: nalgebra::DMatrix::from_fn(rows, columns, |row, column| {
                10.0 * (power[(rows - 1 - row) * columns + column] / floor).max(1.0).log10()
            }),
            key: Some(format!("Amplitude [dB above {}]", hilbert.channels[0].unit.format(floor.sqrt(), 3))),
        };
        [Figure::new("Hilbert spectrum", Body::Heat(heat))]
    });
    let key = (
        sifted.traces.id,
        std::sync::Arc::as_ptr(&hilbert).addr(),
        kept.clone(),
        axis.span_s.clone(),
        size,
        palette.plot,
    );
    let known = ui.data(|data| data.get_temp::<(_, TextureHandle, f64)>(ui.scope_id())).filter(|known| key == known.0);
    let (_, texture, strongest) = known.unwrap_or_else(|| {
        let power = power(&hilbert, &kept, &axis.span_s, &scale, size);
        let strongest = power.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let colours = power.iter().map(|power| shade(1.0 + 10.0 * (power / strongest).log10() / RANGE_DB, palette));
        let (image, strongest) = (ColorImage::new(size, colours.collect()), strongest.sqrt());
        let made = (key, ui.ctx().load_texture("hilbert", image, TextureOptions::LINEAR), strongest);
        ui.data_mut(|data| data.insert_temp(ui.scope_id(), made.clone()));
        made
    });
    painter.image(
        texture.id(),
        painter.clip_rect(),
        Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
        Color32::WHITE,
    );
    axis.paint_ruler(ui.painter(), y.max, palette);
    let marks = (-6..7).flat_map(|decade| [1.0, 2.0, 5.0].map(|step| step * 10f64.powi(decade)));
    for hz in marks.filter(|hz| (0.015..0.985).contains(&scale.share(*hz))) {
        let at = pos2(axis.x.min - TIGHT, y.max - scale.share(hz) as f32 * y.span());
        ui.painter().text(
            at,
            Align2::RIGHT_CENTER,
            format!("{} Hz", words::significant(hz, 1)),
            small_font(),
            palette.weak,
        );
    }

    let response = canvas(ui, rect, "Hilbert spectrum plot");
    navigate(&response, axis.x, &mut view.time, true);
    if let Some(pointer) = response.hover_pos().filter(|_| !response.dragged()) {
        response.on_hover_ui_at_pointer(|ui| read_out(ui, &hilbert, &kept, axis.time_at(pointer.x), axis.clock));
    }
    ui.scope_builder(
        eframe::egui::UiBuilder::new().max_rect(header).layout(Layout::left_to_right(Align::Center)),
        |ui| {
            colour_key(ui, |share| {
                hilbert.channels[0].unit.format(strongest * 10f64.powf((share - 1.0) * RANGE_DB / 20.0), 2)
            });
            hint(
                ui,
                if kept.len() < count {
                    "Removed IMFs are left out."
                } else {
                    "Point at a moment to read each IMF's values."
                },
            );
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui
                    .button("Save values…")
                    .on_hover_text("Write each IMF's amplitude and frequency to a file")
                    .clicked()
                {
                    let values = hilbert.clone();
                    let about = "For each IMF, its instantaneous amplitude and frequency.";
                    commands.push(FileRequest::write(
                        "Save the Hilbert spectrum",
                        about,
                        work,
                        "-hilbert.csv",
                        move |path, progress| values.save(path, progress),
                    ));
                }
            });
        },
    );
}

/// Row after row, from the highest frequency.
fn power(
    hilbert: &Recording,
    imfs: &[usize],
    span_s: &Range<f64>,
    scale: &Scale,
    [columns, rows]: [usize; 2],
) -> Vec<f64> {
    let mut power = vec![0.0; columns * rows];
    let first = &hilbert.channels[0];
    let edge_s = |column: usize| span_s.start + (span_s.end - span_s.start) * column as f64 / columns as f64;
    for column in 0..columns {
        let end_s = edge_s(column + 1).max(edge_s(column) + 1.0 / first.rate_hz);
        let samples = hilbert.timeline.samples_in(edge_s(column)..end_s, first.rate_hz, first.len());
        let samples = samples.clone().step_by(samples.len().div_ceil(MAX_SAMPLES).max(1));
        for (t, mode) in samples.clone().flat_map(|t| imfs.iter().map(move |mode| (t, mode))) {
            let [amplitude, hz] = [0, 1].map(|row| hilbert.channels[2 * mode + row].samples.at(t));
            if (0.0..1.0).contains(&scale.share(hz)) {
                let row = rows - 1 - (scale.share(hz) * rows as f64) as usize;
                power[row * columns + column] += amplitude * amplitude / samples.len() as f64;
            }
        }
    }
    power
}

/// Clear at 0, through the accent, to the text's colour at 1: lightness alone carries the order.
fn shade(share: f64, palette: &Palette) -> Color32 {
    match share.clamp(0.0, 1.0) as f32 {
        low @ ..0.6 => palette.accent.gamma_multiply(low / 0.6),
        high => palette.accent.lerp_to_gamma(palette.text, (high - 0.6) / 0.4),
    }
}

fn colour_key(ui: &mut Ui, amplitude_at: impl Fn(f64) -> String) {
    hint(ui, format!("Amplitude {}", amplitude_at(0.0)));
    let bar = ui.allocate_exact_size(vec2(120.0, 10.0), Sense::hover()).0;
    for step in 0..30u8 {
        let part = Rect::from_min_size(bar.min + vec2(4.0 * f32::from(step), 0.0), vec2(4.0, bar.height()));
        ui.painter().rect_filled(part, 0.0, shade(f64::from(step + 1) / 30.0, palette(ui)));
    }
    hint(ui, amplitude_at(1.0));
    ui.add_space(GAP);
}

fn read_out(ui: &mut Ui, hilbert: &Recording, imfs: &[usize], time_s: f64, clock: crate::reading::Clock) {
    ui.set_min_width(170.0);
    ui.label(format!("At {}", clock.time(time_s, 3)));
    let first = &hilbert.channels[0];
    let Some(t) = hilbert.timeline.samples_in(time_s..time_s + 1.0 / first.rate_hz, first.rate_hz, first.len()).next()
    else {
        return;
    };
    for mode in imfs {
        let [amplitude, hz] = [0, 1].map(|row| hilbert.channels[2 * mode + row].samples.at(t));
        if amplitude.is_finite() {
            ui.weak(format!("IMF {}: {} Hz, {}", mode + 1, words::significant(hz, 3), first.unit.format(amplitude, 2)));
        }
    }
}
