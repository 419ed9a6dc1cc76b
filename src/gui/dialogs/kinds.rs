//! What each channel measures: the kind that was decided on reading, why, and a choice of another.

use std::collections::BTreeMap;

use eframe::egui::{ComboBox, Grid, Label, ScrollArea, TextEdit, Ui};

use super::confirm;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Work};
use crate::gui::theme::WIDE;
use crate::gui::widgets::hint;
use crate::recording::KindBasis;
use crate::{Channel, ChannelKind};

const LIST_HEIGHT: f32 = 340.0;
const NAME_WIDTH: f32 = 150.0;
const CHOICE_WIDTH: f32 = 120.0;

pub struct KindForm {
    /// As they were read, each with the kind that is chosen now.
    rows: Vec<(Channel, ChannelKind)>,
    filter: String,
}

impl KindForm {
    pub fn new(work: &Work) -> Self {
        let read = &work.loaded.recording;
        let mut chosen = read.clone();
        // A label that the recording lacks is reported where the steps are applied.
        _ = chosen.set_kinds(&work.analysis().marks.kinds);
        let rows = read.channels.iter().cloned().zip(chosen.channels.iter().map(Channel::kind)).collect();
        Self { rows, filter: String::new() }
    }

    pub fn show(&mut self, ui: &mut Ui, commands: &mut Commands) {
        ui.heading("Channel types");
        ui.weak("Triggers and auxiliary channels are never filtered, fitted or averaged into a reference.");
        let wanted = self.filter.to_lowercase();
        let is_listed = |channel: &Channel| channel.name.to_lowercase().contains(&wanted);
        ui.horizontal(|ui| {
            let field = TextEdit::singleline(&mut self.filter).hint_text("Find by name").desired_width(NAME_WIDTH);
            ui.add(field).accessible_name("Find by name").on_hover_text("List only the channels whose name has this");
            if let Some(kind) = choice(ui, "the listed channels", "Set all listed…", None) {
                self.rows.iter_mut().filter(|(channel, _)| is_listed(channel)).for_each(|(_, own)| *own = kind);
            }
            if ui.button("As read").on_hover_text("Take back every kind that you chose").clicked() {
                self.rows.iter_mut().for_each(|(channel, kind)| *kind = channel.kind);
            }
        });
        ui.separator();
        let mut change = None;
        ScrollArea::vertical().max_height(LIST_HEIGHT).auto_shrink([false, true]).show(ui, |ui| {
            Grid::new("kinds").num_columns(3).spacing([WIDE, 3.0]).min_col_width(NAME_WIDTH).show(ui, |ui| {
                for (index, (channel, kind)) in self.rows.iter().enumerate().filter(|(_, row)| is_listed(&row.0)) {
                    ui.add(Label::new(&channel.name).truncate());
                    let chosen = ui.push_id(index, |ui| choice(ui, &channel.name, kind.label(), Some(*kind)));
                    change = change.take().or(chosen.inner.map(|kind| (channel.name.clone(), kind)));
                    let basis = if *kind == channel.kind { channel.kind_basis } else { KindBasis::User };
                    hint(ui, basis.describe(*kind));
                    ui.end_row();
                }
            });
        });
        // A choice is kept under the label, so it holds for all channels that have it.
        if let Some((name, kind)) = change {
            self.rows.iter_mut().filter(|(channel, _)| channel.name == name).for_each(|(_, own)| *own = kind);
        }
        if confirm(ui, "Apply", true, false, commands) {
            commands.extend([Edit::Kinds(self.changes()).into(), Command::CloseDialog]);
        }
    }

    fn changes(&self) -> BTreeMap<String, ChannelKind> {
        let changed = self.rows.iter().filter(|(channel, kind)| channel.kind != *kind);
        changed.map(|(channel, kind)| (channel.name.clone(), *kind)).collect()
    }
}

/// Gives the kind that was clicked.
fn choice(ui: &mut Ui, whose: &str, text: &str, present: Option<ChannelKind>) -> Option<ChannelKind> {
    let list = ComboBox::from_id_salt(whose).selected_text(text).width(CHOICE_WIDTH).height(LIST_HEIGHT);
    let shown = list.show_ui(ui, |ui| {
        let mut clicked = None;
        for kind in ChannelKind::ALL {
            if ui.selectable_label(present == Some(kind), kind.label()).clicked() {
                clicked = Some(kind);
            }
        }
        clicked
    });
    shown.response.accessible_name(format!("Kind of {whose}")).on_hover_text("What the channel measures");
    shown.inner.flatten()
}
