//! The spectrum as loaded, after preprocessing and after cleaning, above the filters' response.

use eframe::egui::{ComboBox, Spinner, Ui};

use crate::dsp::Spectrum;
use crate::gui::command::Commands;
use crate::gui::plot::{Curve, FrequencyAxis};
use crate::gui::session::{SpectrumOf, Traces, View, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::{hint, legend, section};
use crate::{Progress, Recording};

const RESPONSE_HEIGHT: f32 = 150.0;

pub fn show(ui: &mut Ui, work: &Work, view: &mut View) {
    let source = work.source();
    let palette = palette(ui);
    let is_changed = !work.prepared.preprocessed.settled_steps.is_empty();
    let cleaned = work.result().filter(|_| work.analysis().changes_anything());
    let alone = !is_changed && cleaned.is_none();
    let mut versions = vec![("As loaded", &*work.loaded, if alone { palette.trace } else { palette.before })];
    versions.extend(is_changed.then_some(("Preprocessed", source, palette.trace)));
    versions.extend(cleaned.map(|cleaned| ("Cleaned", cleaned, palette.after)));

    ui.horizontal(|ui| {
        versions.iter().for_each(|&(name, _, colour)| legend(ui, name, colour));
    });

    let (subject, channels) = resolve(source, view.spectrum_of);
    let spectra = view.spectra.want((versions.iter().map(|version| version.1.id).collect(), channels.clone()), || {
        let recordings: Vec<Recording> = versions.iter().map(|version| version.1.recording.clone()).collect();
        let latest = source.recording.clone();
        move |_: &Progress| Ok(recordings.iter().map(|recording| spectrum(recording, &latest, &channels)).collect())
    });
    let Some(spectra) = spectra.cloned() else {
        ui.centered_and_justified(|ui| ui.add(Spinner::new().size(24.0)));
        return;
    };
    let positive =
        |spectrum: &Spectrum| spectrum.values.iter().skip(1).copied().filter(|&value| value > 0.0).collect::<Vec<_>>();
    let Some(first) = spectra[0].as_ref().filter(|first| positive(first).len() > 2) else {
        ui.centered_and_justified(|ui| {
            ui.weak("There is no spectrum to show: the channel is flat or too short. Choose another.")
        });
        return;
    };

    let highest_hz =
        spectra.iter().flatten().map(|s| s.step_hz * s.values.len().saturating_sub(1) as f64).fold(0.0, f64::max);
    let axis = FrequencyAxis {
        lowest_hz: if view.log_frequency { first.step_hz } else { 0.0 },
        highest_hz,
        logarithmic: view.log_frequency,
    };
    let curves = versions.iter().zip(spectra.iter()).filter_map(|(&(name, _, colour), spectrum)| {
        let Spectrum { step_hz, values, .. } = spectrum.as_ref()?;
        Some(Curve {
            name,
            colour,
            points: values.iter().enumerate().skip(1).map(|(bin, &v)| [bin as f64 * step_hz, v]).collect(),
        })
    });
    // A filter's stop band falls without end, so the recording as loaded sets the floor.
    let mut sorted = positive(first);
    sorted.sort_by(f64::total_cmp);
    let floor = sorted[sorted.len() / 50] / if alone { 3.0 } else { 30.0 };
    let result = &work.prepared.preprocessed;
    let height =
        ui.available_height() - if result.has_filters() { RESPONSE_HEIGHT + ui.spacing().item_spacing.y } else { 0.0 };
    axis.show_spectra(ui, height, [&subject, &first.unit], floor, curves.collect());
    if result.has_filters() {
        axis.show_response(ui, RESPONSE_HEIGHT, |hz| result.gain_db(hz));
    }
}

pub fn side(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    section(ui, "Spectrum of", |ui| choose_channels(ui, work.source(), &mut view.spectrum_of));
    ui.checkbox(&mut view.log_frequency, "Log frequency")
        .on_hover_text("Give each decade the same width, to see slow waves");
    hint(ui, "Ctrl+wheel zooms, and a double click resets.");
    super::recording::preprocess::show(ui, work, view.time.clock, commands);
}

/// `channels` are those of `latest`, which was made from `recording` or the other way round.
fn spectrum(recording: &Recording, latest: &Recording, channels: &[usize]) -> Option<Spectrum> {
    let own = channels.iter().filter_map(|&index| recording.counterpart(latest, index));
    Spectrum::of_sets(recording, recording.rate_groups_among(own).get(..1)?).pop()
}

/// The choice's name and its channels. One that no longer exists falls back to the largest group.
fn resolve(source: &Traces, choice: SpectrumOf) -> (String, Vec<usize>) {
    let groups = &source.scales.groups;
    let channels = &source.recording.channels;
    let members = match choice {
        SpectrumOf::Channel(index) if index < channels.len() => vec![index],
        SpectrumOf::Group(number) if number < groups.len() => groups[number].channels.clone(),
        _ => groups[0].channels.clone(),
    };
    let first = &channels[members[0]];
    (
        if members.len() == 1 {
            first.name.clone()
        } else {
            format!("Mean of {} {}", members.len(), first.kind.label())
        },
        members,
    )
}

fn choose_channels(ui: &mut Ui, source: &Traces, choice: &mut SpectrumOf) {
    let groups = &source.scales.groups;
    let means = (0..groups.len()).filter(|&number| groups[number].channels.len() > 1).map(SpectrumOf::Group);
    let options = means.chain((0..source.recording.channels.len()).map(SpectrumOf::Channel));
    let list =
        ComboBox::from_id_salt("spectrum of").width(150.0).height(400.0).selected_text(resolve(source, *choice).0);
    let list = list.show_ui(ui, |ui| {
        options.for_each(|option| _ = ui.selectable_value(choice, option, resolve(source, option).0))
    });
    list.response.accessible_name("Spectrum of").on_hover_text("One channel, or the mean power of a kind of channel");
}
