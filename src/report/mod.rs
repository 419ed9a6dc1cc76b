//! The account of one cleaning, as HTML, PDF, JSON or SVG, and the plots that it shares with the window.

mod axes;
mod beat_plots;
pub mod blocks;
mod contents;
mod drawing;
mod fit_plots;
mod flow;
pub mod fonts;
mod heart_plots;
pub mod html;
mod map;
mod outlines;
mod pages;
mod pdf;
mod printed;
mod quality_plots;
mod raster;
mod svg;

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

pub use axes::Axes;
pub use beat_plots::draw_cursors;
pub use contents::{WIDTH, actions_json, plot};
pub use drawing::{Anchor, Drawing, Frame, Ink, Lettering, Point, Shape, diverging};
pub use map::{Topomap, largest};
pub use pages::Printer;
pub use svg::FONT_SIZE;

use crate::cleaning::EmptyRoom;
use crate::error::invalid;
use crate::formats::{Holds, extension, save_bytes, save_text};
use crate::guard::Guard;
use crate::privacy::Anonymiser;
use crate::quality::{Cursors, Figure, Group, Judgement, Limits, Quality, Sensor};
use crate::{Error, Result, Saved};

const FORMAT: &str = "demix-report";
const VERSION: u32 = 1;

pub struct Report {
    title: String,
    facts: Vec<(&'static str, String)>,
    notes: Vec<String>,
    /// Time, channels and reason of each event that a cleaner left in.
    left_in: Vec<[String; 3]>,
    sections: Vec<(&'static str, Vec<Plot>)>,
    /// What the JSON holds beside the quality.
    details: Value,
    /// `None` if it could not be measured; a note says why.
    pub quality: Option<Arc<Quality>>,
    pub limits: Limits,
    /// Only a heart gets one.
    pub judgement: Option<Judgement>,
    pub cursors: Option<Cursors>,
    empty_room: Option<EmptyRoom>,
    /// When it was made, unless it is anonymous.
    date: Option<String>,
    pub operator: String,
    pub comment: String,
    anonymiser: Option<Anonymiser>,
}

pub struct Plot {
    /// Also the name of its file.
    name: String,
    caption: Option<String>,
    drawing: Drawing,
}

/// The local date and time.
fn now() -> String {
    chrono::Local::now().format("%Y-%m-%d %H:%M").to_string()
}

/// `colours` has three bytes for each pixel, row after row.
pub fn png([width, height]: [usize; 2], colours: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    let written =
        encoder.write_header().and_then(|mut writer| writer.write_image_data(colours).and_then(|()| writer.finish()));
    written.map_err(|error| invalid!("{error}")).map(|()| bytes)
}

impl Report {
    /// As HTML, PDF or JSON, by the extension.
    pub fn save(&self, path: &Path, guard: &Guard) -> Result<Saved> {
        const KIND: &str = "Cleaning report";
        Holds::Report.check_name(path)?;
        let (bytes, warning) = match extension(path).as_str() {
            "json" => (self.json_text()?.into(), None),
            "pdf" => printed::pdf(KIND, &self.title, &self.blocks())?,
            _ => (html::page(KIND, &self.title, &self.blocks())?.into(), None),
        };
        save_bytes(path, guard, &bytes)?;
        Ok(Saved { files: vec![path.into()], warnings: Vec::from_iter(warning) })
    }

    /// With the verdict first.
    fn json_text(&self) -> Result<String> {
        #[derive(serde::Serialize)]
        struct Ordered<'a> {
            #[serde(flatten)]
            judgement: Option<&'a Judgement>,
            #[serde(flatten)]
            rest: Value,
        }
        let ordered = Ordered { judgement: self.judgement.as_ref(), rest: self.json() };
        Ok(serde_json::to_string_pretty(&ordered).map_err(|_| Error::Internal)? + "\n")
    }

    pub fn save_averaged_beat(&self, path: &Path, guard: &Guard) -> Result<Saved> {
        let quality = self.quality.as_ref().ok_or_else(|| invalid!("no beat could be averaged").writing(path))?;
        quality.save_averaged_beat(path, |name| self.shown(name), guard)
    }

    pub fn save_plots(&self, folder: &Path, guard: &Guard) -> Result<Saved> {
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).writing(folder))?;
        let save = |Plot { name, drawing, .. }: &Plot| {
            let path = folder.join(format!("{name}.svg"));
            save_text(&path, guard, &drawing.svg(name)?).map(|()| path)
        };
        let files = self.sections.iter().flat_map(|section| &section.1).map(save).collect::<Result<_>>()?;
        Ok(Saved { files, warnings: Vec::new() })
    }

    pub fn leak_warning(&self) -> Option<String> {
        Some(self.shown(&self.quality.as_ref()?.leak_warning(&self.limits)?))
    }

    pub fn harm_warnings(&self) -> Vec<String> {
        self.quality
            .iter()
            .flat_map(|quality| quality.harm_warnings(&self.limits))
            .map(|text| self.shown(&text))
            .collect()
    }

    /// For a text of the quality, which may hold labels.
    fn shown(&self, text: &str) -> String {
        self.anonymiser.as_ref().map_or_else(|| text.into(), |anonymiser| anonymiser.text(text))
    }

    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub fn json(&self) -> Value {
        let mut all = self.details.clone();
        all["format"] = FORMAT.into();
        all["version"] = VERSION.into();
        all["operator"] = json!(self.operator);
        all["comment"] = json!(self.comment);
        all["notes"] = json!(self.notes);
        all["quality"] = self.quality_json();
        self.anonymiser.iter().for_each(|anonymiser| anonymiser.json(&mut all));
        all
    }

    pub fn quality_json(&self) -> Value {
        let Some(quality) = &self.quality else { return Value::Null };
        let entry = |figure: &Figure| {
            let measure = figure.measure;
            let entry = json!({
                "value": figure.value,
                "standard_error": figure.standard_error,
                "unit": measure.unit().trim(),
                "limit": self.limits.of(measure),
                "verdict": figure.verdict(&self.limits),
            });
            (measure.key().to_owned(), entry)
        };
        let figures = |figures: &[Figure]| figures.iter().map(entry).collect::<serde_json::Map<_, _>>();
        let group = |Group { name, times_s, figures: own, .. }: &Group| json!({ "name": name, "count": times_s.len(), "beats_s": times_s, "figures": figures(own) });
        let (noise_unit, factor) = quality.noise_unit();
        let sensor = |own: &Sensor| {
            let in_room =
                self.empty_room.as_ref().and_then(|room| room.sensor(&own.name)).map(|own| own.noise * factor);
            json!({ "name": own.name, "state": own.state(), "noise": own.noise.map(|noise| noise * factor), "empty_room_noise": in_room })
        };
        let interval = |(name, seconds): (&str, Option<f64>)| (name.to_lowercase(), json!(seconds));
        json!({
            "verdict": self.judgement.as_ref().map(|judgement| judgement.verdict),
            "reasons": self.judgement.as_ref().map(|judgement| &judgement.reasons),
            "sensors": Vec::from_iter(quality.array.sensors.iter().map(sensor)),
            "noise_unit": noise_unit,
            "cursors_s": self.cursors,
            "intervals_s": self.cursors.map(|own| serde_json::Map::from_iter(own.intervals_s().map(interval))),
            "r_angle_degrees": quality.angle_degrees("R"),
            "t_angle_degrees": quality.angle_degrees("T"),
            "figures": figures(&quality.figures),
            "beat_groups": quality.groups.iter().map(group).collect::<Vec<_>>(),
            format!("{}s_s", quality.event_name()): quality.events_s,
            "leak": quality.leak,
            "cooler_hz": quality.lines.cooler_hz,
            "mains_hz": quality.lines.mains_hz,
            "lines": quality.lines.lines,
            "channels": quality.names,
            "unit": quality.unit.as_str(),
            quality.per_sensor_title().to_lowercase().replace(' ', "_"): quality.per_sensor,
        })
    }
}
