//! The choice of method, its settings, and the button that runs it.

use eframe::egui::{Button, CollapsingHeader, ComboBox, DragValue, Grid, RichText, TextEdit, Ui, vec2};

use crate::decomposition::DEFAULT_MAX_ITERATIONS;
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::plot::training_curve;
use crate::gui::session::Work;
use crate::gui::theme::palette;
use crate::gui::widgets::{act_with, hint, notes, primary, section, sentence};
use crate::separation::{HiddenUnit, NetworkSettings, Networks};
use crate::{Contrast, FitSettings, Method, Progress};

pub fn show(ui: &mut Ui, work: &Work, settings: &mut FitSettings, commands: &mut Commands) {
    let is_current = work.separated.is_some() && !work.is_stale();
    section(ui, "Method of separation", |ui| {
        let choice = ComboBox::from_id_salt("method")
            .width(120.0)
            .height(400.0)
            .truncate()
            .selected_text(settings.method.label());
        let choice = choice.show_ui(ui, |ui| {
            for method in Method::ALL {
                let option = ui.selectable_value(&mut settings.method, method, method.label());
                settings.filters_pca &= !option.on_hover_text(method.about()).clicked();
            }
        });
        choice.response.accessible_name("Method").on_hover_text(settings.method.about());
    });
    if settings.method != Method::Pca {
        let folded =
            CollapsingHeader::new("Method settings").show_unindented(ui, |ui| method_settings(ui, work, settings));
        folded.header_response.on_hover_text("For experts. The defaults suit most recordings");
    }
    let count = work.reduction.value().map_or(0, |reduction| reduction.count(settings));
    if settings.method.uses_networks() && count > Networks::ADVISED_COMPONENTS && !is_current {
        hint(ui, format!("{count} components will be slow. Keep {} or fewer.", Networks::ADVISED_COMPONENTS));
    }
    ui.add_enabled_ui(work.can_separate(), |ui| {
        let label = Action::Separate.label();
        let button = if work.can_separate() && !is_current { primary(ui, label) } else { Button::new(label) };
        ui.vertical_centered_justified(|ui| {
            act_with(ui, button.min_size(vec2(0.0, 30.0)), Action::Separate, commands)
                .on_disabled_hover_text("The components are up to date with these settings");
        });
    });
    let made_by = work.separated.as_ref().and_then(|separated| separated.decomposition().made_by.as_ref());
    if let Some(made_by) = made_by.filter(|_| is_current) {
        hint(ui, format!("These components are from {made_by}."));
    } else if is_current && work.can_separate() {
        hint(ui, "What is removed before separating has changed.");
    }
    let costs = work.running().map(Progress::curve).unwrap_or_default();
    if !costs.is_empty() {
        let curve = ui.scope(|ui| training_curve(ui, 120.0, "Cost [nat]", &costs)).response;
        // The steps above can fill the panel.
        ui.scroll_to_rect(curve.rect, None);
    }
    if let Some(separated) = work.separated.as_ref().filter(|_| is_current) {
        notes(ui, Default::default(), separated.decomposition().own_notes());
    }
}

fn method_settings(ui: &mut Ui, work: &Work, settings: &mut FitSettings) {
    if settings.method.uses_lags() {
        lags(ui, work, settings);
    }
    Grid::new("method settings").num_columns(2).show(ui, |ui| {
        if settings.method == Method::FastIca {
            let label = ui.label("Contrast");
            let choice = ComboBox::from_id_salt("contrast").selected_text(settings.contrast.name()).show_ui(ui, |ui| {
                Contrast::ALL.into_iter().for_each(|c| _ = ui.selectable_value(&mut settings.contrast, c, c.name()));
            });
            let tooltip =
                "How non-Gaussianity is measured. Gaussian minds outliers least; skewness finds only lopsided sources";
            choice.response.labelled_by(label.id).on_hover_text(tooltip);
            ui.end_row();
            ui.label("");
            ui.checkbox(&mut settings.deflation, "Deflation")
                .on_hover_text("Find one component after the other, not all at once");
            ui.end_row();
        }
        if settings.method.uses_networks() {
            networks(ui, settings.method, &mut settings.networks);
        }
        if settings.method.starts_at_random() {
            let label = ui.label("Seed");
            ui.add(DragValue::new(&mut settings.seed).speed(0.1))
                .labelled_by(label.id)
                .on_hover_text("Each seed is another random start");
            ui.end_row();
        }
        let label = ui.label("Iteration limit");
        let mut most = settings.max_iterations.unwrap_or(DEFAULT_MAX_ITERATIONS);
        let field = ui.add(DragValue::new(&mut most).range(1..=1_000_000)).labelled_by(label.id);
        if field.on_hover_text("The method gives up here, and says that it did not converge").changed() {
            settings.max_iterations = Some(most).filter(|&most| most != DEFAULT_MAX_ITERATIONS);
        }
        ui.end_row();
    });
}

/// Rows of the settings' grid.
fn networks(ui: &mut Ui, method: Method, settings: &mut NetworkSettings) {
    let units = |ui: &mut Ui, label: &str, count: &mut usize| {
        let label = ui.label(label);
        ui.add(DragValue::new(count).range(1..=NetworkSettings::MAX_UNITS).speed(0.1))
            .labelled_by(label.id)
            .on_hover_text("More hidden units follow sharper bends, and take longer");
        ui.end_row();
    };
    if method != Method::Nlfa {
        let label = ui.label("Hidden units");
        let choice =
            ComboBox::from_id_salt("hidden unit").selected_text(settings.hidden_unit.name()).show_ui(ui, |ui| {
                HiddenUnit::ALL
                    .into_iter()
                    .for_each(|u| _ = ui.selectable_value(&mut settings.hidden_unit, u, u.name()));
            });
        choice
            .response
            .labelled_by(label.id)
            .on_hover_text("MISEP's: one of two sigmoids, or Gaussian radial basis functions");
        ui.end_row();
        units(ui, "MISEP units", &mut settings.misep_units);
    }
    if method != Method::Misep {
        units(ui, "NLFA units", &mut settings.nlfa_units);
        ui.label("");
        ui.checkbox(&mut settings.pca, "PCA first")
            .on_hover_text("Start NLFA's sources from its inputs after PCA whitening");
        ui.end_row();
    }
}

fn lags(ui: &mut Ui, work: &Work, settings: &mut FitSettings) {
    let id = ui.scope_id().with("lags");
    let current = settings.lags.as_ref().map(ToString::to_string).unwrap_or_default();
    let mut text = ui.data(|data| data.get_temp::<String>(id)).unwrap_or(current);
    let (default, tooltip) = match (settings.method, work.reduction.value()) {
        (Method::Amuse, _) => ("1".into(), "In samples. Of several, AMUSE uses the longest"),
        (_, reduction) => (
            reduction.map(|reduction| reduction.default_lags().to_string()).unwrap_or_default(),
            "In samples: 100 for 1 to 100, a range such as 5-50, or a list such as 1,2,10-20",
        ),
    };
    let response = ui.horizontal(|ui| {
        let label = ui.label("Lags");
        ui.add(TextEdit::singleline(&mut text).hint_text(default)).labelled_by(label.id).on_hover_text(tooltip)
    });
    let parsed = Some(text.trim()).filter(|text| !text.is_empty()).map(str::parse).transpose();
    // What is being typed is kept as it is until it is valid and the field is left.
    let is_draft = response.inner.has_focus() || parsed.is_err();
    ui.data_mut(|data| if is_draft { _ = data.insert_temp(id, text) } else { data.remove::<String>(id) });
    match parsed {
        Ok(lags) => settings.lags = lags,
        Err(error) => _ = ui.label(RichText::new(sentence(error)).small().color(palette(ui).error)),
    }
}
