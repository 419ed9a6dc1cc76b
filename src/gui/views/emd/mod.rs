//! The EMD view: what to decompose, and three pictures of the result.

mod controls;
mod hilbert;
mod sifting;
mod stack;

use eframe::egui::{Rangef, Rect, Ui};

use super::stale::warn_if_stale;
use crate::Error;
use crate::gui::command::Commands;
use crate::gui::plot::{RULER_HEIGHT, TimeAxis};
use crate::gui::session::emd::Picture;
use crate::gui::session::{View, Work};
use crate::gui::widgets::{offer_picture, waiting};

/// The room left of the plots, for each row's name and figures.
const GUTTER: f32 = 176.0;

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    warn_if_stale(ui, work, commands);
    ui.horizontal(|ui| controls::choose(ui, work, &mut view.emd));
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
        Picture::Stack => {
            ui.horizontal(|ui| controls::removal(ui, work, &mut view.emd, &sifted, &editing, commands));
            stack::show(ui, work, &sifted, &editing, view, commands);
        }
        Picture::Hilbert => hilbert::show(ui, work, &sifted, &editing, view, commands),
        Picture::Sifting => sifting::show(ui, &sifted, view),
    }
}

/// The rest of the view without the ruler's strip, and the time axis to the right of `gutter`.
fn plot_area(ui: &Ui, view: &View, gutter: f32) -> (Rect, TimeAxis) {
    let rect = ui.available_rect_before_wrap().shrink(1.0);
    offer_picture(ui, "The plot alone", rect);
    let x = Rangef::new((rect.left() + gutter).round(), rect.right().round());
    (rect.with_max_y(rect.bottom() - RULER_HEIGHT), TimeAxis { span_s: view.time.span_s(), x })
}
