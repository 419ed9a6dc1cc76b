//! Contribution ratios, and the common and individual parts.

use eframe::egui::{Slider, Ui};

use super::text_and_controls;
use crate::figures::{Axis, Body, Chart, Figure, Series};
use crate::gui::plot::show_figure;
use crate::gui::session::lessons::Lessons;
use crate::gui::widgets::waiting;
use crate::lessons::{LEADS, RATE_HZ, Signals};
use crate::report::Ink;

const SHOWN_S: f64 = 4.0;

pub fn show(ui: &mut Ui, lessons: &mut Lessons) {
    let text = [
        "An eye lead, Fp1 and Fp2 all pick up the eyes. Only Fp1 and Fp2 share the brain's rhythm, and each electrode has noise of its own.",
        "PCA orders its components by variance. The share of each is its contribution ratio. The first ones make the common part p of each channel, and the rest its individual part q, so that x\u{a0}=\u{a0}p\u{a0}+\u{a0}q.",
        "Here the common part is noise to Fp1 and Fp2. Weaken the eyes, and it is the brain's signal. PCA cannot tell you which it is.",
    ];
    let parts = lessons.parts.value().cloned();
    text_and_controls(ui, "Contribution ratios", &text, |ui| {
        ui.add(Slider::new(&mut lessons.forehead.eye, 0.0..=10.0).text("Eyes"))
            .on_hover_text("Their size at the eye lead, against the brain's at Fp1");
        ui.add(Slider::new(&mut lessons.forehead.common, 1..=2).text("Common PCs"))
            .on_hover_text("How many make the common part");
        if let Some(parts) = &parts {
            let ratios = crate::words::list(parts.shares.iter().map(|share| format!("{:.1}%", 100.0 * share)));
            ui.label(format!(
                "The ratios are {ratios}. The common part of Fp1 holds {:.0}% of the brain's variance.",
                100.0 * parts.brain_in_common
            ));
        }
    });
    let Some(parts) = parts else { return waiting(ui, lessons.parts.error()) };
    let x = Axis::named((1..=LEADS.len()).map(|number| format!("PC{number}")));
    let ratios = Figure::new("Contribution ratios", Body::Charts(x, vec![Chart::of_contributions(&parts.shares)]));
    show_figure(ui, "Chart of the ratios", 0.3 * ui.available_height(), &ratios);

    let individual = &parts.channels - &parts.common;
    let line = |name: &str, ink: Ink, signals: &Signals, lead: usize| {
        Series::line(name, ink, (0..=(SHOWN_S * RATE_HZ) as usize).map(|t| [t as f64 / RATE_HZ, signals[(lead, t)]]))
    };
    let mut charts = Vec::new();
    for (lead, name) in LEADS.into_iter().enumerate() {
        charts.push(Chart::new(
            name,
            vec![
                line("Channel x", Ink::Before, &parts.channels, lead),
                line("Common part p", Ink::Removed, &parts.common, lead),
            ],
        ));
        charts.push(Chart::new(name, vec![line("Individual part q", Ink::After, &individual, lead)]));
    }
    let figure = Figure::over_time("Common and individual parts", &(0.0..SHOWN_S), charts);
    show_figure(ui, "Chart of the parts", ui.available_height(), &figure);
}
