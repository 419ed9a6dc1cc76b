//! What a file looks like when it is read with the options so far.

use std::io::Read;
use std::path::Path;

use eframe::egui::{Align2, Frame, Label, Pos2, RichText, Sense, Shape, Stroke, Ui, pos2, vec2};

use crate::error::Question;
use crate::formats::{Orientation, preview_text};
use crate::gui::theme::{GAP, RADIUS, palette, small_font};
use crate::gui::widgets::{canvas, clipped_text};
use crate::{Error, Progress, ReadOptions, Recording, Result, words};

const DRAWN_CHANNELS: usize = 5;
const DRAWN_SAMPLES: usize = 600;
const HEIGHT: f32 = 120.0;
const NAME_WIDTH: f32 = 84.0;

pub struct Preview {
    /// The file's first lines or bytes.
    start: String,
    /// Why the rate must be given, if it must.
    pub lacks_rate: Option<String>,
    pub outcome: Result<Sketch>,
}

/// The little of a recording that the dialog needs, so that the rest can be freed.
pub struct Sketch {
    /// How a table or matrix was taken.
    pub orientation: Option<Orientation>,
    pub lacks_unit: bool,
    channels: usize,
    len: usize,
    rate_hz: f64,
    traces: Vec<(String, Vec<f64>)>,
}

impl Preview {
    /// `options` hold no rate: the samples look the same at any.
    pub fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Self> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(1 << 16).read_to_end(&mut bytes)?;
        let (lacks_rate, outcome) = match Recording::open(path, options, progress) {
            Err(Error::MissingRate { reason }) => {
                (Some(reason), Recording::open(path, &ReadOptions { rate_hz: Some(1.0), ..options.clone() }, progress))
            }
            other => (None, other),
        };
        progress.check()?;
        Ok(Self { start: preview_text(bytes), lacks_rate, outcome: outcome.map(|recording| Sketch::of(&recording)) })
    }

    pub fn failed(error: Error) -> Self {
        Self { start: String::new(), lacks_rate: None, outcome: Err(error) }
    }

    pub fn question(&self) -> Option<&Question> {
        if let Err(Error::MissingOption { question, .. }) = &self.outcome { Some(question) } else { None }
    }

    /// The traces once there are any, and until then the file as it is.
    pub fn show(&self, ui: &mut Ui) {
        frame(ui, |ui| match &self.outcome {
            Ok(sketch) => sketch.draw(ui),
            Err(_) => {
                ui.spacing_mut().item_spacing.y = 2.0;
                for line in self.start.lines().take(7) {
                    ui.add(
                        Label::new(RichText::new(line).monospace().size(11.0))
                            .truncate()
                            .show_tooltip_when_elided(false),
                    );
                }
            }
        });
    }
}

/// Of one size whatever it holds, so that the dialog does not jump.
pub fn frame(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let frame = Frame::new().fill(palette(ui).plot).stroke(Stroke::new(1.0, palette(ui).border));
    frame.corner_radius(RADIUS).inner_margin(GAP).show(ui, |ui| {
        ui.set_min_size(vec2(ui.available_width(), HEIGHT));
        contents(ui);
    });
}

impl Sketch {
    fn of(recording: &Recording) -> Self {
        let mut shown: Vec<_> = recording.channels.iter().collect();
        shown.sort_by_key(|channel| !channel.kind.is_signal());
        let trace = |c: &&crate::Channel| (c.name.clone(), c.samples.to_vec(0..c.len().min(DRAWN_SAMPLES)));
        Self {
            orientation: recording
                .origin
                .channels_in_rows
                .map(|in_rows| if in_rows { Orientation::Rows } else { Orientation::Columns }),
            lacks_unit: shown.iter().any(|channel| channel.lacks_unit()),
            channels: shown.len(),
            len: shown.first().map_or(0, |channel| channel.len()),
            rate_hz: shown.first().map_or(1.0, |channel| channel.rate_hz),
            traces: shown.iter().take(DRAWN_CHANNELS).map(trace).collect(),
        }
    }

    /// `typed_hz` is `None` if the file has its own rate, and otherwise holds the rate once it is valid.
    pub fn describe(&self, typed_hz: Option<Option<f64>>) -> String {
        let length = typed_hz.unwrap_or(Some(self.rate_hz)).map(|rate_hz| {
            format!(", {} at {} Hz", words::duration(self.len as f64 / rate_hz), words::decimal(rate_hz, 4))
        });
        let channels = words::count(self.channels, "channel");
        let samples = words::count(self.len, "sample");
        let drawn = self.len.min(DRAWN_SAMPLES);
        format!("{channels} of {samples}{}. The first {drawn} are drawn.", length.unwrap_or_default())
    }

    fn draw(&self, ui: &mut Ui) {
        let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::hover());
        canvas(ui, rect, "Preview of the first channels").on_hover_text("Each channel fills its own lane");
        let painter = ui.painter_at(rect);
        let palette = palette(ui);
        let lane = HEIGHT / self.traces.len().max(1) as f32;
        for (k, (name, values)) in self.traces.iter().enumerate() {
            let middle = rect.top() + (k as f32 + 0.5) * lane;
            clipped_text(
                &painter,
                pos2(rect.left(), middle),
                Align2::LEFT_CENTER,
                name,
                small_font(),
                palette.weak,
                NAME_WIDTH - GAP,
            );
            let (low, high) = values.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
            let step = (rect.width() - NAME_WIDTH) / (values.len() - 1).max(1) as f32;
            let point = |(t, value): (usize, &f64)| {
                let share = if high > low { ((value - low) / (high - low)) as f32 } else { 0.5 };
                pos2(rect.left() + NAME_WIDTH + t as f32 * step, middle + (0.5 - share) * (lane - 4.0))
            };
            let points: Vec<Pos2> = values.iter().enumerate().map(point).collect();
            for run in points.split(|point| !point.y.is_finite()) {
                painter.add(Shape::line(run.into(), Stroke::new(1.0, palette.trace)));
            }
        }
    }
}
