//! The Classify view.

use eframe::egui::Ui;

use crate::gui::command::Commands;
use crate::gui::state::{View, Work};

pub fn show(_: &mut Ui, _: &Work, _: &mut View, _: &mut Commands) {}
