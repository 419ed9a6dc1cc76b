//! The choice of an anonymous output, with the free text that the user may keep.

use std::sync::Arc;

use eframe::egui::{Checkbox, ScrollArea, Ui};

use crate::gui::widgets::hint;
use crate::privacy::{Anonymity, free_texts};
use crate::{Recording, words};

#[derive(Default)]
pub struct AnonymityForm {
    is_on: bool,
    wish: Anonymity,
    texts: Option<Arc<[String]>>,
}

impl AnonymityForm {
    pub fn wish(&self) -> Option<Anonymity> {
        self.is_on.then(|| self.wish.clone())
    }

    /// Without a recording, as in a batch, its texts cannot be listed.
    pub fn show(&mut self, ui: &mut Ui, recording: Option<&Recording>) {
        ui.checkbox(&mut self.is_on, "Remove the patient's details")
            .on_hover_text("Name, code, dates, staff and free text. Check the name that you give the file");
        if !self.is_on {
            return;
        }
        let Some(recording) = recording else {
            let tooltip =
                "Otherwise only plain event codes and usual labels stay, since any other text may name someone";
            ui.checkbox(&mut self.wish.keeps_all_text, "Keep free text in annotations and labels")
                .on_hover_text(tooltip);
            return;
        };
        let texts = self.texts.get_or_insert_with(|| free_texts(recording).into()).clone();
        hint(
            ui,
            if texts.is_empty() {
                "The recording has no free text."
            } else {
                "Free text may name someone. Only what you tick is kept:"
            },
        );
        let height = ui.spacing().interact_size.y;
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ScrollArea::vertical().max_height(4.5 * height).auto_shrink([false, true]).show_rows(
                ui,
                height,
                texts.len(),
                |ui, rows| {
                    for text in &texts[rows] {
                        let tick = ui.add(Checkbox::new(&mut self.wish.kept.contains(text), words::clipped(text, 70)));
                        if tick.accessible_name(format!("Keep {text}")).on_hover_text(text).changed()
                            && !self.wish.kept.remove(text)
                        {
                            self.wish.kept.insert(text.clone());
                        }
                    }
                },
            );
        });
    }
}
