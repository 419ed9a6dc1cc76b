//! The account of one cleaning, as HTML, JSON or SVG, and the plots that it shares with the window.

mod axes;
mod contents;
mod drawing;
mod fit_plots;
mod flow;
pub mod fonts;
mod heart_plots;
mod html;
mod map;
mod pages;
mod pdf;
mod quality_plots;
mod svg;

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

pub use axes::Axes;
pub use contents::actions_json;
pub use drawing::{Anchor, Drawing, Frame, Ink, Lettering, Point, Shape, diverging};
pub use map::{Topomap, largest};
pub use pages::Printer;

use crate::error::invalid;
use crate::formats::{Holds, extension, save_text};
use crate::guard::Guard;
use crate::privacy::Anonymiser;
use crate::quality::{Figure, Group, Limits, Quality};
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
    anonymiser: Option<Anonymiser>,
}

struct Plot {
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
    /// As HTML or JSON, by the extension.
    pub fn save(&self, path: &Path, guard: &Guard) -> Result<Saved> {
        Holds::Report.check_name(path)?;
        save_text(path, guard, &if extension(path) == "json" { format!("{:#}\n", self.json()) } else { self.html()? })?;
        Ok(Saved { files: vec![path.into()], warnings: Vec::new() })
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
        json!({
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
