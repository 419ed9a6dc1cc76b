//! The Components tab: the components above the channels, on one time axis, with the SVD and the method beside them.

mod grid;
mod header;
mod list;
mod listen;
pub mod matrices;
mod reduce;
mod reject;
mod row;
pub mod scatter;
mod separate;
mod singular_values;
mod treatment;

use eframe::egui::{CentralPanel, Frame, Margin, Panel, Rect, Ui, UiBuilder, vec2};

use super::page;
use crate::figures::Figure;
use crate::gui::command::Commands;
use crate::gui::plot::offer_figures;
use crate::gui::session::{Edit, Separated, View, Work};
use crate::gui::theme::TIGHT;
use crate::gui::widgets::waiting;

/// Left of the traces: a component's map, label and spectrum, or a lead's name.
const GUTTER: f32 = 218.0;

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let height = ui.available_height();
    let frame = Frame::new().inner_margin(Margin { bottom: TIGHT as i8, ..Margin::ZERO });
    let Some(separated) = work.shown_components() else {
        Panel::top("no components")
            .frame(frame)
            .show_separator_line(false)
            .exact_size(96.0)
            .show(ui, |ui| nothing(ui, work, view, commands));
        return page::show(ui, work, view, 0.0, commands);
    };
    let panel = Panel::top("components").frame(frame).resizable(true).default_size(0.53 * height);
    panel.size_range(120.0..=(height - 130.0).max(120.0)).show(ui, |ui| {
        ui.take_available_height();
        offer_figures(ui, || figures(work, separated, view));
        header::show(ui, work, Some(separated), view, commands);
        if view.as_grid {
            grid::show(ui, work, separated, view, commands)
        } else {
            list::show(ui, work, separated, view, commands)
        }
    });
    CentralPanel::default().frame(Frame::new().inner_margin(Margin { top: TIGHT as i8, ..Margin::ZERO })).show(
        ui,
        |ui| {
            let corner = Rect::from_min_size(ui.cursor().min, vec2(GUTTER - 90.0, ui.available_height()));
            page_options(&mut ui.new_child(UiBuilder::new().max_rect(corner)), work, view);
            page::show(ui, work, view, GUTTER, commands);
        },
    );
}

fn figures(work: &Work, separated: &Separated, view: &mut View) -> Vec<Figure> {
    let (fit, rejected) = (separated.decomposition(), separated.rejected(work.analysis()));
    let signals = &view.reading.filtered(&separated.traces).recording;
    let courses = Figure::of_components(fit, |number| rejected.contains(&number), signals, &view.time.span_s());
    let mut figures = vec![courses.noting(format!("Display filters: {}.", view.reading.display.filters.describe()))];
    figures.extend(Figure::of_topomaps(fit, 0..fit.count()));
    figures.push(Figure::of_weights(fit, view.selected.min(fit.count() - 1)));
    figures
}

fn nothing(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    header::show(ui, work, None, view, commands);
    if work.open_span.is_some() || work.pipeline.choices.fit.is_some() {
        return waiting(ui, work.span_components.error().or(work.labelling.error()));
    }
    ui.vertical_centered(|ui| {
        ui.heading("No components yet");
        ui.label(
            "Press Separate. It splits the recording into components, such as blinks or hum, that you can click away.",
        );
    });
}

fn page_options(ui: &mut Ui, work: &Work, view: &mut View) {
    ui.label(crate::gui::widgets::bold("Channels"));
    ui.checkbox(&mut view.side_by_side, "Side by side").on_hover_text("Give before, after and removed a plot each");
    if view.reading.page(work.source()).derivation.is_as_recorded {
        let sort = ui
            .checkbox(&mut view.most_changed_first, "By change")
            .on_hover_text("Put the channels that change most on top");
        view.first_lane = if sort.changed() { 0.0 } else { view.first_lane };
    }
}

pub fn side(ui: &mut Ui, work: &Work, view: &View, commands: &mut Commands) {
    let mut settings = work.analysis().fit.clone();
    reduce::show(ui, work, view.time.clock, &mut settings, commands);
    separate::show(ui, work, &mut settings, commands);
    reject::show(ui, work, commands);
    commands.extend((settings != work.analysis().fit).then(|| Edit::Fit(settings).into()));
}
