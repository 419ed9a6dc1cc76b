//! The manual, which is inside the program so that it can be read without a network.

mod markdown;

use std::collections::HashMap;

use eframe::egui::{ColorImage, ComboBox, ScrollArea, TextureHandle, TextureOptions, Ui};

use super::help::close;
use crate::gui::command::Commands;
use markdown::Block;

macro_rules! embedded {
    ($include:ident, $folder:literal, $($name:literal),*) => { &[$(($name, $include!(concat!("../../../../", $folder, $name)))),*] };
}

/// The three guides come first.
const PAGES: &[(&str, &str)] = embedded!(
    include_str,
    "docs/",
    "guide-clinician.md",
    "guide-student.md",
    "guide-technician.md",
    "window.md",
    "reading.md",
    "analyses.md",
    "sharing.md",
    "long-recordings.md",
    "install.md",
    "formats.md",
    "tables.md",
    "kinds.md",
    "preprocessing.md",
    "targeted.md",
    "suggestions.md",
    "mcg.md",
    "quality.md",
    "emd.md",
    "evoked.md",
    "classify.md",
    "command-line.md",
    "methods.md",
    "nonlinear.md",
    "simulations.md",
    "validation.md"
);
const GUIDES: [&str; 3] = ["Clean an EEG", "See what the methods do", "Sign off an MCG"];
/// Those of the guides. The other pages read well without theirs.
const PICTURES: &[(&str, &[u8])] = embedded!(
    include_bytes,
    "screenshots/",
    "page.png",
    "clean.png",
    "lessons.png",
    "sifting.png",
    "mcg.png",
    "quality.png"
);

#[derive(Default)]
pub struct Manual {
    page: usize,
    /// The page's text, once it is parsed, and the heading that it is to scroll to.
    blocks: Option<Vec<Block>>,
    anchor: Option<String>,
    textures: HashMap<String, Option<TextureHandle>>,
}

fn title(text: &str) -> &str {
    text.lines().next().unwrap_or_default().trim_start_matches("# ")
}

impl Manual {
    pub fn show(&mut self, ui: &mut Ui, commands: &mut Commands) {
        ui.set_width(860.0f32.min(ui.ctx().content_rect().width() - 80.0));
        let mut page = self.page;
        ui.horizontal(|ui| {
            for (place, label) in GUIDES.into_iter().enumerate() {
                ui.selectable_value(&mut page, place, label).on_hover_text("A short guide to follow step by step");
            }
            let shown = if page < GUIDES.len() { "More pages" } else { title(PAGES[page].1) };
            let choice = ComboBox::from_id_salt("pages").height(480.0).selected_text(shown).show_ui(ui, |ui| {
                PAGES
                    .iter()
                    .enumerate()
                    .skip(GUIDES.len())
                    .for_each(|(place, own)| _ = ui.selectable_value(&mut page, place, title(own.1)));
            });
            choice
                .response
                .accessible_name("More pages")
                .on_hover_text("The reference, the methods and the measurements");
        });
        ui.separator();
        self.turn_to(page);
        let blocks = self.blocks.get_or_insert_with(|| markdown::parse(PAGES[self.page].1));
        let textures = &mut self.textures;
        let mut picture = |ui: &Ui, path: &str| textures.entry(path.into()).or_insert_with(|| load(ui, path)).clone();
        let height = ui.ctx().content_rect().height() - 170.0;
        let area =
            ScrollArea::vertical().id_salt(self.page).max_height(height).min_scrolled_height(height).auto_shrink(false);
        let anchor = self.anchor.take();
        if let Some(link) = area.show(ui, |ui| markdown::show(ui, blocks, anchor.as_deref(), &mut picture)).inner {
            let (name, anchor) = link.split_once('#').unwrap_or((&link, ""));
            self.turn_to(PAGES.iter().position(|(own, _)| *own == name).unwrap_or(self.page));
            self.anchor = Some(anchor.into());
        }
        close(ui, commands);
    }

    fn turn_to(&mut self, page: usize) {
        self.blocks.take_if(|_| page != self.page);
        self.page = page;
    }
}

fn load(ui: &Ui, path: &str) -> Option<TextureHandle> {
    let (_, bytes) = PICTURES.iter().find(|(name, _)| path.rsplit('/').next() == Some(name))?;
    let picture = eframe::icon_data::from_png_bytes(bytes).ok()?;
    let image = ColorImage::from_rgba_unmultiplied([picture.width as usize, picture.height as usize], &picture.rgba);
    Some(ui.ctx().load_texture(path, image, TextureOptions::LINEAR))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_link_leads_to_a_page_and_every_picture_of_a_guide_is_there() {
        for (place, (name, text)) in PAGES.iter().enumerate() {
            for target in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
                let file = target.rsplit('/').next().unwrap_or_default();
                if target.ends_with(".png") && place < GUIDES.len() {
                    assert!(PICTURES.iter().any(|own| own.0 == file), "{name}: {target}");
                } else if target.ends_with(".md") && target == file && file != "development.md" {
                    assert!(PAGES.iter().any(|own| own.0 == file), "{name}: {target}");
                }
            }
        }
    }
}
