//! A lead's name, and the menu that a click on it opens.

use eframe::egui::{Align2, Color32, CursorIcon, Popup, Rect, Role, ScrollArea, Sense, Stroke, Ui, WidgetInfo, pos2};

use super::stack::Placed;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Work};
use crate::gui::theme::{Palette, TIGHT, palette, small_font};
use crate::gui::widgets::clipped_text;
use crate::reading::{Lane, LeadSettings, Side};

/// At the right of `rect`, and struck through if it is bad. Only a page has `settings`, and a menu.
pub fn show(
    ui: &Ui,
    rect: Rect,
    placed: &Placed,
    work: &Work,
    settings: Option<&mut LeadSettings>,
    commands: &mut Commands,
) {
    let (lane, palette) = (placed.lane, palette(ui));
    let sense = if settings.is_some() { Sense::CLICK } else { Sense::hover() };
    let response = ui.interact(rect, ui.scope_id().with((&lane.name, rect.top() as i32)), sense);
    let colour = match (placed.is_bad, response.hovered() && settings.is_some()) {
        (true, _) => palette.warning,
        (false, true) => palette.accent,
        (false, false) => side_colour(lane.side, palette).unwrap_or(palette.text),
    };
    let at = pos2(rect.right() - TIGHT, rect.center().y);
    let text =
        clipped_text(ui.painter(), at, Align2::RIGHT_CENTER, &lane.title(), small_font(), colour, rect.width() - TIGHT);
    if placed.is_bad {
        ui.painter().hline(text.x_range(), at.y, Stroke::new(1.0, colour));
    }
    let Some(settings) = settings else { return };
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Lead {}", lane.name)));
    let response = response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text("Gain, hide, bad, rename and swap");
    Popup::menu(&response).show(|ui| {
        looks(ui, lane, settings);
        lane.electrodes.iter().for_each(|name| electrode(ui, name, work, commands));
    });
}

fn looks(ui: &mut Ui, lane: &Lane, settings: &mut LeadSettings) {
    for (label, gain) in
        [("Twice as tall", 2.0 * lane.gain), ("Half as tall", lane.gain / 2.0), ("As tall as the others", 1.0)]
    {
        if gain != lane.gain && ui.button(label).on_hover_text("This lead alone. Its name says so").clicked() {
            settings.gains.insert(lane.name.clone(), gain.clamp(1.0 / 64.0, 64.0));
            settings.gains.retain(|_, gain| *gain != 1.0);
        }
    }
    if ui.button("Hide").on_hover_text("From the screen and from printed pages. The export keeps it").clicked() {
        settings.hidden.insert(lane.name.clone());
    }
}

fn electrode(ui: &mut Ui, shown: &str, work: &Work, commands: &mut Commands) {
    let marks = &work.analysis().marks;
    let channels = &work.loaded.recording.channels;
    let Some(own) = channels.iter().find(|channel| channel.name == marks.loaded_name(shown)) else { return };
    ui.separator();
    let tick = ui.checkbox(&mut marks.is_bad(own), format!("{shown} is bad"));
    let tick = tick.on_hover_text("A bad channel is left out of the cleaning, the fit and an average reference");
    commands.extend(tick.changed().then(|| Edit::ToggleBad(own.name.clone()).into()));
    let rename = ui.button(format!("Rename {shown}…")).on_hover_text("Also in the export");
    commands.extend(rename.clicked().then(|| Command::AskForName(own.name.clone())));
    let menu = ui.menu_button(format!("Swap {shown} with"), |ui| {
        ScrollArea::vertical().max_height(420.0).show(ui, |ui| {
            let is_alike = |other: &&crate::Channel| (other.rate_hz, &other.unit) == (own.rate_hz, &own.unit);
            for other in channels.iter().filter(is_alike).filter(|other| other.name != own.name) {
                let known = marks.swapped.iter().find(|pair| pair.contains(&own.name) && pair.contains(&other.name));
                if ui.selectable_label(known.is_some(), &other.name).clicked() {
                    commands.push(
                        Edit::ToggleSwap(known.cloned().unwrap_or([own.name.clone(), other.name.clone()])).into(),
                    );
                }
            }
        });
    });
    menu.response.on_hover_text("If the two were plugged into each other's inputs");
}

pub fn side_colour(side: Side, palette: &Palette) -> Option<Color32> {
    match side {
        Side::Left => Some(palette.left),
        Side::Right => Some(palette.right),
        Side::Neither => None,
    }
}
