//! The spectrogram of the whole recording, in the overview strip.

use eframe::egui::{Align2, Color32, ColorImage, Rect, TextureOptions, Ui, pos2, vec2};

use super::offer_figures;
use crate::Progress;
use crate::figures::{Axis, Body, Figure, Heat};
use crate::gui::session::{Reading, Traces};
use crate::gui::theme::{palette, small_font};
use crate::reading::Spectrogram;
use crate::words;

pub const HEIGHT: f32 = 88.0;
/// From weak to strong. It rises in lightness, so it reads in grey and to colour-blind eyes too.
const COLOURS: [[u8; 3]; 5] = [[12, 10, 45], [44, 62, 140], [32, 144, 140], [170, 205, 70], [255, 245, 160]];

fn colour(level: f32) -> Color32 {
    let place = level * (COLOURS.len() - 1) as f32;
    let step = (place as usize).min(COLOURS.len() - 2);
    let [from, to] =
        [step, step + 1].map(|step| Color32::from_rgb(COLOURS[step][0], COLOURS[step][1], COLOURS[step][2]));
    from.lerp_to_gamma(to, place - step as f32)
}

fn image(columns: &[Vec<f32>]) -> ColorImage {
    let rows = columns.iter().map(Vec::len).max().unwrap_or(0).max(1);
    let pixel = |row: usize, column: &Vec<f32>| {
        column.get(row).filter(|level| level.is_finite()).map_or(Color32::GRAY, |&level| colour(level))
    };
    let pixels = (0..rows).rev().flat_map(|row| columns.iter().map(move |column| pixel(row, column)));
    ColorImage::new([columns.len(), rows], pixels.collect())
}

fn figure(name: &str, columns: &[Vec<f32>], spectrogram: &Spectrogram, traces: &Traces) -> Figure {
    let rows = columns.iter().map(Vec::len).max().unwrap_or(0);
    let level = |row: usize, column: usize| {
        columns[column].get(row).map_or(f64::NAN, |level| (level * spectrogram.range_db).into())
    };
    let heat = Heat {
        x: Axis::from("Time [s]").over(traces.recording.span_s()),
        y: Axis::from("Frequency [Hz]").over(0.0..spectrogram.highest_hz),
        values: nalgebra::DMatrix::from_fn(rows, columns.len(), level),
        key: Some("Power [dB above the weakest]".into()),
    };
    Figure::new(format!("Spectrogram, {name}"), Body::Heat(heat))
}

pub fn paint(ui: &Ui, rect: Rect, traces: &Traces, reading: &mut Reading) {
    let prepare = || {
        let recording = traces.recording.clone();
        move |progress: &Progress| Spectrogram::of(&recording, progress)
    };
    let painter = ui.painter_at(rect);
    let Some(spectrogram) = reading.spectrogram.want(traces.id, prepare) else {
        painter.text(rect.center(), Align2::CENTER_CENTER, "Drawing the spectrogram…", small_font(), palette(ui).weak);
        return;
    };
    offer_figures(ui, || {
        spectrogram.panels.iter().map(|panel| figure(panel.name, &panel.columns, spectrogram, traces))
    });
    reading.spectrogram_textures.take_if(|(id, _)| *id != traces.id);
    let load = |columns| ui.ctx().load_texture("spectrogram", image(columns), TextureOptions::LINEAR);
    let textures = || (traces.id, spectrogram.panels.iter().map(|panel| load(&panel.columns)).collect());
    let (_, textures) = reading.spectrogram_textures.get_or_insert_with(textures);
    let height = (rect.height() + 2.0) / textures.len().max(1) as f32;
    for (place, (texture, panel)) in textures.iter().zip(&spectrogram.panels).enumerate() {
        let room = Rect::from_min_size(rect.min + vec2(0.0, place as f32 * height), vec2(rect.width(), height - 2.0));
        painter.image(texture.id(), room, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
        let text = format!("{}, 0 to {} Hz", panel.name, words::significant(spectrogram.highest_hz, 2));
        let galley = painter.layout_no_wrap(text, small_font(), Color32::WHITE);
        let label = Align2::RIGHT_TOP.anchor_size(room.right_top() - vec2(3.0, 0.0), galley.size());
        painter.rect_filled(label.expand2(vec2(3.0, 0.0)), 0.0, Color32::from_black_alpha(110));
        painter.galley(label.min, galley, Color32::WHITE);
    }
}
