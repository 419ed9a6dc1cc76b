//! What to decompose and how, and which IMFs to remove.

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{Checkbox, ComboBox, DragValue, PopupCloseBehavior, Ui};

use crate::cleaning::{Bands, ImfRemoval};
use crate::emd::{Settings, Stopping, Variant};
use crate::gui::command::Commands;
use crate::gui::command::FileRequest;
use crate::gui::session::Work;
use crate::gui::session::emd::{Editing, Emd, Sifted, Subject};
use crate::gui::theme::palette;
use crate::gui::widgets::{hint, number_field, section, segmented, toggle};

pub fn choose(ui: &mut Ui, work: &Work, imfs: &mut Emd) {
    section(ui, "Decompose", |ui| subjects(ui, work, &mut imfs.subject));
    let spans = [
        (false, "Whole", "Decompose it from start to end"),
        (true, "Visible span", "Decompose only what is on screen. IMFs that you remove then go only there"),
    ];
    segmented(ui, &mut imfs.visible_only, spans);
    section(ui, "Sifting", |ui| variant(ui, imfs));
    settings(ui, &mut imfs.settings);
}

fn variant(ui: &mut Ui, imfs: &mut Emd) {
    let list =
        ComboBox::from_id_salt("variant").width(90.0).selected_text(imfs.settings.variant.label()).show_ui(ui, |ui| {
            for (variant, tooltip) in Variant::ALL.into_iter().zip([
                "Sifts the signal itself. The fastest",
                "Averages many trials with added noise, so that bursts stay out of slow IMFs",
                "Adds noise anew for each IMF. The cleanest IMFs, and the slowest",
            ]) {
                if ui
                    .selectable_label(imfs.settings.variant == variant, variant.label())
                    .on_hover_text(tooltip)
                    .clicked()
                {
                    imfs.settings = Settings { variant, stopping: variant.default_stopping(), ..imfs.settings };
                }
            }
        });
    list.response.accessible_name("Variant").on_hover_text("Plain EMD, or with added noise against mode mixing");
}

/// A menu that stays open while its fields are used.
fn form(ui: &mut Ui, label: &str, tooltip: &str, contents: impl FnOnce(&mut Ui)) {
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    MenuButton::new(label).config(config).ui(ui, contents).0.on_hover_text(tooltip);
}

fn subjects(ui: &mut Ui, work: &Work, chosen: &mut Subject) {
    let channels = &work.cleaned.before.recording.channels;
    let name = |Subject { is_component, index }| match work.separated.as_ref().filter(|_| is_component) {
        Some(separated) => {
            let label = separated.labels.get(index).map_or("", |component_label| component_label.label.title());
            format!("Component {}: {label}", index + 1)
        }
        None => channels.get(index).map(|channel| channel.name.clone()).unwrap_or_default(),
    };
    let counts = [
        (true, work.separated.as_ref().map_or(0, |separated| separated.decomposition().count())),
        (false, channels.len()),
    ];
    let list = ComboBox::from_id_salt("IMFs of").width(170.0).height(420.0).truncate().selected_text(name(*chosen));
    let list = list.show_ui(ui, |ui| {
        for (is_component, count) in counts {
            for subject in (0..count).map(|index| Subject { is_component, index }) {
                ui.selectable_value(chosen, subject, name(subject));
            }
        }
    });
    list.response
        .accessible_name("IMFs of")
        .on_hover_text("A channel, without the rejected components, or a component");
}

fn settings(ui: &mut Ui, Settings { variant, stopping, max_modes, trials, noise, seed }: &mut Settings) {
    ui.weak("An IMF is finished");
    for (rule, label, tooltip) in [
        (Stopping::Rilling, "when its local mean is small", "Rilling's thresholds"),
        (
            Stopping::SNumber(4),
            "when its counts are steady",
            "The S-number: extrema and zero crossings have matched for some sifts",
        ),
        (Stopping::Fixed(10), "after a fixed number of sifts", "The fastest, and alike in every trial"),
    ] {
        let is_chosen = std::mem::discriminant(stopping) == std::mem::discriminant(&rule);
        if ui.radio(is_chosen, label).on_hover_text(tooltip).clicked() && !is_chosen {
            *stopping = rule;
        }
    }
    if let Stopping::SNumber(count) | Stopping::Fixed(count) = stopping {
        number_field(ui, "Sifts", DragValue::new(count).range(1..=50).speed(0.1), "How many sifts the rule counts");
    }
    let mut is_capped = max_modes.is_some();
    ui.checkbox(&mut is_capped, "Limit the IMFs").on_hover_text("Leave the slower ones in the residue");
    *max_modes = is_capped.then(|| max_modes.unwrap_or(6));
    if let Some(most) = max_modes {
        number_field(ui, "At most", DragValue::new(most).range(1..=30).speed(0.1), "The number of IMFs");
    }
    if *variant != Variant::Emd {
        ui.separator();
        number_field(
            ui,
            "Trials",
            DragValue::new(trials).range(2..=Settings::MAX_TRIALS),
            "More leave less of the noise, and take longer",
        );
        let ratio = DragValue::new(noise).range(0.01..=Settings::MAX_NOISE).speed(0.01);
        number_field(ui, "Noise", ratio, "Its standard deviation against the signal's");
        number_field(ui, "Seed", DragValue::new(seed).speed(0.1), "Each seed gives other noise");
    }
}

pub fn removal(ui: &mut Ui, work: &Work, imfs: &mut Emd, sifted: &Sifted, editing: &Editing, commands: &mut Commands) {
    let mut step = editing.step.clone();
    section(ui, "Remove IMFs", |_| {});
    match step.bands_hz.0.is_empty() {
        true => ui.label("Click an IMF to remove it. Grey ends are uncertain."),
        false => ui.colored_label(palette(ui).removed, format!("Removes the IMFs {}", step.bands_hz.describe())),
    };
    sifted.imfs.notes.iter().for_each(|note| _ = hint(ui, note));
    form(ui, "By frequency…", "Remove every IMF whose mean frequency lies in a band", |ui| {
        let [low, high] = &mut imfs.typed_band_hz;
        number_field(
            ui,
            "From",
            DragValue::new(low).range(0.0..=1e6).speed(0.05).suffix(" Hz"),
            "0 takes the residue too",
        );
        number_field(
            ui,
            "Up to",
            DragValue::new(high).range(0.0..=1e6).speed(0.05).suffix(" Hz"),
            "The band's upper edge",
        );
        let remove = ui.add_enabled(low < high, eframe::egui::Button::new("Remove these"));
        if remove.on_hover_text("In place of the IMFs that are removed now").clicked() {
            step.bands_hz = Bands(vec![imfs.typed_band_hz]);
            ui.close();
        }
    });
    let removes = !step.bands_hz.0.is_empty();
    let mut everywhere = step.channels.is_empty();
    if !imfs.subject.is_component {
        let tooltip = "Decompose every channel, and remove its IMFs of these frequencies, whatever their numbers";
        let field = ui.add_enabled(removes, Checkbox::new(&mut everywhere, "On all channels"));
        if field.on_hover_text(tooltip).on_disabled_hover_text("First click an IMF").changed() {
            let name = sifted.input.recording.channels[0].name.clone();
            step = ImfRemoval { channels: if everywhere { Vec::new() } else { vec![name] }, ..step };
        }
    }
    ui.horizontal(|ui| {
        if ui.button("Save IMFs…").on_hover_text("Write the IMFs and the residue to a file").clicked() {
            let found = sifted.imfs.clone();
            let about = "One column for each IMF, fastest first, and then the residue.";
            commands.push(FileRequest::write("Save the IMFs", about, work, "-imfs.csv", move |path, progress| {
                found.recording.save(path, progress)
            }));
        }
        toggle(ui, &mut imfs.one_scale, "One scale", "Draw all IMFs to one scale, or let each fill its row");
    });
    commands.extend((step != editing.step).then(|| editing.changed_to(step, work).into()));
}
