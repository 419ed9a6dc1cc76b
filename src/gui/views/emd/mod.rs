//! The EMD view: what to decompose, and three pictures of the result.

mod controls;
mod hilbert;
mod removed;
mod sifting;
mod stack;

use eframe::egui::{Rangef, Rect, Ui};

use crate::Error;
use crate::gui::command::Commands;
use crate::gui::plot::{RULER_HEIGHT, TimeAxis};
use crate::gui::session::emd::Picture;
use crate::gui::session::{View, Work};
use crate::gui::widgets::{offer_picture, segmented, waiting};

/// The room left of the plots, for each row's name and figures.
const GUTTER: f32 = 176.0;

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let pictures = [
        (Picture::Stack, "All IMFs", "The IMFs one above the other, to be clicked away"),
        (Picture::Hilbert, "Hilbert spectrum", "The IMFs' frequency and amplitude at each moment"),
        (Picture::Sifting, "Step through", "Watch how each IMF is sifted out, one step at a time"),
    ];
    segmented(ui, &mut view.emd.picture, pictures);
    let imfs = &mut view.emd;
    if let Some(error) = imfs.sifting.error().cloned() {
        if matches!(error, Error::Cancelled)
            && ui.button("Sift again").on_hover_text("Start what was cancelled").clicked()
        {
            imfs.sifting.retry();
        }
        return waiting(ui, Some(&error));
    }
    let (Some(sifted), Some(editing)) = (view.emd.shown.clone(), view.editing_imfs(work)) else {
        return waiting(ui, None);
    };
    // The last result stays while the next is made, but must not be taken for it.
    if sifted.request != editing.request {
        ui.disable();
    }
    match view.emd.picture {
        Picture::Stack => stack::show(ui, work, &sifted, &editing, view, commands),
        Picture::Hilbert => hilbert::show(ui, work, &sifted, &editing, view, commands),
        Picture::Sifting => sifting::show(ui, &sifted, view),
    }
}

pub fn side(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    controls::choose(ui, work, &mut view.emd);
    if let (Some(sifted), Some(editing)) = (view.emd.shown.clone(), view.editing_imfs(work)) {
        ui.add_enabled_ui(sifted.request == editing.request, |ui| {
            controls::removal(ui, work, &mut view.emd, &sifted, &editing, commands)
        });
    }
    removed::show(ui, work, view.time.clock, commands);
}

/// The rest of the view without the ruler's strip, and the time axis to the right of `gutter`.
fn plot_area(ui: &Ui, view: &View, gutter: f32) -> (Rect, TimeAxis) {
    let rect = ui.available_rect_before_wrap().shrink(1.0);
    offer_picture(ui, "The plot alone", rect);
    let x = Rangef::new((rect.left() + gutter).round(), rect.right().round());
    (rect.with_max_y(rect.bottom() - RULER_HEIGHT), TimeAxis::of(&view.time, x))
}
