//! All usable trials as rows of colour, with a mark beside the chosen ones.

use eframe::egui::{Align2, ColorImage, Rect, Stroke, StrokeKind, TextureHandle, TextureOptions, Ui, pos2, vec2};
use std::sync::{Arc, Weak};

use crate::evoked::{Epochs, Waves};
use crate::figures::{Axis, Body, Figure, Heat};
use crate::gui::plot::{diverging, offer_figures};
use crate::gui::theme::{palette, small_font};
use crate::gui::widgets::{canvas, hint};
use crate::rows::blocks;
use crate::stats::quantile;
use crate::words;

/// Beyond this many samples or trials, a pixel is the mean of several.
const MAX_PIXELS: usize = 512;

#[derive(Clone)]
struct Picture {
    of: Weak<Epochs>,
    texture: TextureHandle,
    /// The values that are white, and this far from that the deepest colour.
    middle: f64,
    reach: f64,
}

fn picture(ui: &Ui, trials: &Arc<Epochs>) -> Picture {
    let count = trials.usable.len();
    let len = trials.usable[0].values.len();
    let [rows, columns] = [count, len].map(|size| blocks(0..size, size.div_ceil(MAX_PIXELS)));
    let mut cells = Vec::new();
    for (row, column) in rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column))) {
        let sum: f64 = trials.usable[row.clone()].iter().flat_map(|trial| &trial.values[column.clone()]).sum();
        cells.push(sum / (row.len() * column.len()) as f64);
    }
    let middle = if trials.settings.baseline_s.is_some() { 0.0 } else { quantile(cells.clone(), 0.5) };
    let reach = quantile(cells.iter().map(|x| (x - middle).abs()), 0.99).max(f64::MIN_POSITIVE);
    let pixels = cells.iter().map(|x| diverging(((x - middle) / reach) as f32)).collect();
    let texture =
        ui.ctx().load_texture("trials", ColorImage::new([columns.len(), rows.len()], pixels), TextureOptions::NEAREST);
    Picture { of: Arc::downgrade(trials), texture, middle, reach }
}

fn figure(trials: &Epochs) -> Figure {
    let (usable, times_s) = (&trials.usable, trials.times_s());
    let half_s = 0.5 / trials.channel().rate_hz;
    let heat = Heat {
        x: Axis::from("Time from the event [s]").over(times_s[0] - half_s..times_s[times_s.len() - 1] + half_s),
        y: Axis { label: "Trial".into(), ..Axis::named(usable.iter().map(|trial| trial.number.to_string())) },
        values: nalgebra::DMatrix::from_fn(usable.len(), times_s.len(), |row, column| usable[row].values[column]),
        key: Some(Axis::of(trials.channel().name(), &trials.channel().unit).label),
    };
    Figure::new("Image of the trials", Body::Heat(heat))
}

/// Gives the number of a trial that was clicked.
pub fn show(ui: &mut Ui, waves: &Waves) -> Option<usize> {
    let trials = &waves.trials;
    let palette = palette(ui);
    let id = ui.scope_id().with("picture");
    let kept = ui.data(|data| data.get_temp::<Picture>(id)).filter(|kept| kept.of.ptr_eq(&Arc::downgrade(trials)));
    let picture = kept.unwrap_or_else(|| picture(ui, trials));
    let [low, high] = [-1.0, 1.0].map(|sign| trials.channel().unit.format(picture.middle + sign * picture.reach, 2));
    hint(ui, format!("Every usable trial, from blue {low} to red {high}"));

    offer_figures(ui, || [figure(trials)]);
    let whole = ui.available_rect_before_wrap();
    let rect = Rect::from_min_max(whole.min + vec2(56.0, 0.0), whole.max - vec2(0.0, 18.0));
    let painter = ui.painter();
    let usable = &trials.usable;
    let times_s = trials.times_s();
    painter.image(
        picture.texture.id(),
        rect,
        Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
        eframe::egui::Color32::WHITE,
    );
    painter.rect_stroke(rect, 0.0, Stroke::new(1.0, palette.border), StrokeKind::Outside);
    ui.data_mut(|data| data.insert_temp(id, picture));
    let height = rect.height() / usable.len() as f32;
    let is_chosen = |row: &usize| waves.chosen.binary_search(&usable[*row].number).is_ok();
    for run in (0..usable.len()).filter(is_chosen).collect::<Vec<_>>().chunk_by(|a, b| a + 1 == *b) {
        let corner = rect.min + vec2(-7.0, run[0] as f32 * height);
        painter.rect_filled(
            Rect::from_min_size(corner, vec2(4.0, (run.len() as f32 * height).max(1.0))),
            0.0,
            palette.accent,
        );
    }
    let first_s = times_s[0];
    let last_s = times_s[times_s.len() - 1];
    if first_s < 0.0 && last_s > 0.0 {
        let x = rect.left() + rect.width() * (first_s / (first_s - last_s)) as f32;
        painter.vline(x, rect.y_range(), Stroke::new(1.0, palette.weak));
    }
    let seconds = |time_s: f64| format!("{} s", words::decimal(time_s, 2));
    for (at, anchor, text) in [
        (rect.left_top() - vec2(10.0, 0.0), Align2::RIGHT_TOP, format!("Trial {}", usable[0].number)),
        (rect.left_bottom() - vec2(10.0, 0.0), Align2::RIGHT_BOTTOM, usable[usable.len() - 1].number.to_string()),
        (rect.left_bottom() + vec2(0.0, 3.0), Align2::LEFT_TOP, seconds(first_s)),
        (rect.center_bottom() + vec2(0.0, 3.0), Align2::CENTER_TOP, "The bar marks the chosen trials".into()),
        (rect.right_bottom() + vec2(0.0, 3.0), Align2::RIGHT_TOP, seconds(last_s)),
    ] {
        painter.text(at, anchor, text, small_font(), palette.weak);
    }

    let response = canvas(ui, rect, "Trial image");
    let at = response.hover_pos().or(response.interact_pointer_pos())?;
    let number = usable.get(((at.y - rect.top()) / height) as usize)?.number;
    response
        .on_hover_text_at_pointer(format!("Trial {number}. Click to choose it or leave it out"))
        .clicked()
        .then_some(number)
}
