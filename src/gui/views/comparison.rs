//! Before, after and what was removed, overlaid or side by side.

use eframe::egui::{Align, Layout, Rect, RichText, Ui, UiBuilder};

use crate::cleaning::most_changed_channels;
use crate::gui::command::Commands;
use crate::gui::plot::{Column, Stack, page_lanes, points_per_mm};
use crate::gui::session::{Layer, View, Work};
use crate::gui::theme::{TIGHT, palette};
use crate::gui::widgets::{offer_picture, toggle};

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let cleaned = &work.cleaned;
    let input = &*cleaned.before;
    let palette = palette(ui);
    let page = view.reading.page(input);
    let drawn = [input, &cleaned.after, &cleaned.removed].map(|version| page.of(version));
    // Alone in its column, "before" need not step back behind "after".
    let before = if view.side_by_side { palette.weak } else { palette.before };
    let layers = [
        (Layer::Before, "Before", &*drawn[0], before, "The recording with every component in it"),
        (Layer::After, "After", &*drawn[1], palette.after, "The recording as it will be exported"),
        (Layer::Removed, "Removed", &*drawn[2], palette.removed, "What is taken out: before minus after"),
    ];

    ui.horizontal(|ui| {
        for (layer, name, _, colour, tooltip) in layers {
            let text = RichText::new(name).color(if layer == Layer::Before { palette.weak } else { colour });
            ui.checkbox(&mut view.layers[usize::from(view.side_by_side)][layer as usize], text).on_hover_text(tooltip);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = TIGHT;
            if ui.available_width() > 160.0 {
                options(ui, view);
            } else {
                ui.menu_button("Layout", |ui| options(ui, view));
            }
        });
    });

    let order: Vec<usize> = match work.separated.as_ref().filter(|separated| separated.input.id == input.id) {
        Some(separated) if view.most_changed_first && page.derivation.is_as_recorded => {
            most_changed_channels(&work.analysis().rejection, separated.decomposition())
        }
        _ => (0..page.derivation.leads.len()).collect(),
    };
    super::page::notes(ui, &page);
    let lanes = page_lanes(&page, input, &order, &view.reading, view.butterfly, points_per_mm(ui, view));
    let ticked =
        if view.reading.is_flipped { [true, false, false] } else { view.layers[usize::from(view.side_by_side)] };
    let shown = layers.into_iter().filter(|(layer, ..)| ticked[*layer as usize]);
    let mut shown: Vec<_> = shown.map(|(_, name, traces, colour, _)| (name, traces, colour)).collect();
    let columns: Vec<Column> = if view.side_by_side {
        shown.into_iter().map(|layer| Column { title: Some((layer.0, layer.2)), layers: vec![layer] }).collect()
    } else {
        shown.sort_by_key(|(_, traces, _)| traces.id == drawn[1].id);
        vec![Column { title: None, layers: shown }]
    };

    // An earlier result must not be taken for that of the present choices.
    ui.multiply_opacity(if work.cleaning.value().is_some() { 1.0 } else { 0.5 });
    // Butterfly plots are wide and low, so they go one above the other.
    let rect = ui.available_rect_before_wrap();
    let per_row = if view.butterfly { 1 } else { columns.len().max(1) };
    offer_picture(ui, "Before and after", rect);
    let height = rect.height() / (columns.len() / per_row).max(1) as f32;
    for (row, columns) in columns.chunks(per_row).enumerate() {
        let rect = Rect::from_min_size(rect.min + [0.0, row as f32 * height].into(), [rect.width(), height].into());
        let mut ui = ui.new_child(UiBuilder::new().id_salt(row).max_rect(rect));
        Stack { name: "Before and after", lanes: &lanes, columns, work, is_page: true }
            .show(&mut ui, rect, view, commands);
    }
    super::voltage_map::show(ui, rect, work, view);
}

fn options(ui: &mut Ui, view: &mut View) {
    toggle(ui, &mut view.side_by_side, "Side by side", "Give each version its own plot, or overlay them");
    if toggle(ui, &mut view.most_changed_first, "Sort", "Show the channels that change most at the top").clicked() {
        view.first_lane = 0.0;
    }
}
