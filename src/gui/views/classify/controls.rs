//! What to learn and from what, and what to do with the result.

use std::sync::Arc;

use eframe::egui::{Button, CollapsingHeader, ComboBox, DragValue, RichText, ScrollArea, TextEdit, Ui, vec2};

use crate::classify::classifier::{BAND_COUNTS, BandPower, Network, Settings, WINDOW_LENGTHS, bands_hz};
use crate::classify::{Classes, Inputs, Setup, is_prediction};
use crate::gui::command::Commands;
use crate::gui::command::FileRequest;
use crate::gui::session::classify::{Classified, Classify, chosen};
use crate::gui::session::{Edit, Session, View, Work};
use crate::gui::theme::{GAP, TIGHT, palette};
use crate::gui::widgets::{hint, number_field, primary, sentence};
use crate::{Error, Recording, words};

/// A result is first shown on a page at least this long, since a state lasts many windows.
const MIN_PAGE_S: f64 = 60.0;

fn complain(ui: &mut Ui, error: &Error) {
    ui.label(RichText::new(sentence(error)).small().color(palette(ui).error));
}

fn widen_page(view: &mut View) {
    if view.classify.shown.is_none() {
        view.time.resize(view.time.length_s.max(MIN_PAGE_S), 0.0);
    }
}

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    view.classify.follow_labels(work);
    let classify = &mut view.classify;
    let recording = &work.source().recording;
    ui.spacing_mut().combo_width = ui.available_width() - GAP;
    let mut setup = chosen(work);
    classes(ui, recording, classify, &mut setup);
    ui.add_space(GAP);
    channels(ui, recording, &mut classify.typed_channels, &mut setup.channels);
    let inputs = Inputs::find(recording, &setup.channels);
    let rate_hz = inputs.map(|inputs| inputs.rate_hz()).inspect_err(|error| complain(ui, error)).ok();
    ui.add_space(GAP);
    network(ui, &mut setup, rate_hz);
    let meter =
        rate_hz.and_then(|rate_hz| BandPower::bins(setup.features, rate_hz).inspect_err(|e| complain(ui, e)).ok());

    ui.add_space(TIGHT);
    let is_ready = meter.is_some() && classify.class_names(&setup).len() >= 2 && classify.job.is_none();
    commands.extend((setup != chosen(work)).then(|| Edit::Classify(setup).into()));
    let button = if is_ready { primary(ui, "Train") } else { Button::new("Train") };
    ui.vertical_centered_justified(|ui| {
        let train = ui.add_enabled(is_ready, button.min_size(vec2(0.0, 28.0)));
        let train = train.on_disabled_hover_text("It takes a channel and at least two classes");
        if train.on_hover_text("Learn the classes, and score that on time that is held out").clicked() {
            widen_page(view);
            view.classify.train(work);
        }
        if ui.button("Apply a model…").on_hover_text("Classify this recording with a model that was saved").clicked()
        {
            let about = "It reads the same channels as in its training, after the cleaning if there is any.";
            commands.push(FileRequest::read("Apply a model", about, |path, Session { work, view }| {
                view.classify.apply_file(path, work).map(|()| widen_page(view))
            }));
        }
        if let Some(shown) = &view.classify.shown {
            ui.separator();
            results(ui, work, shown, view.classify.is_stale(work), commands);
        }
    });
}

fn classes(ui: &mut Ui, recording: &Recording, classify: &Classify, setup: &mut Setup) {
    let label = ui.label("Classes from");
    let in_use = classify.offer.value().map_or(&setup.classes.column, |offer| &offer.column).clone();
    let title =
        |column: &Option<String>| column.as_ref().map_or("Annotations".into(), |name| format!("Values of {name}"));
    let list = ComboBox::from_id_salt("labels").height(400.0).truncate().selected_text(title(&in_use));
    let list = list.show_ui(ui, |ui| {
        let (signals, others): (Vec<_>, Vec<_>) =
            recording.channels.iter().partition(|channel| channel.kind.is_signal());
        for column in
            [None].into_iter().chain(others.into_iter().chain(signals).map(|channel| Some(channel.name.clone())))
        {
            if ui.selectable_label(column == in_use, title(&column)).clicked() {
                setup.classes = Classes { column, names: Vec::new() };
            }
        }
    });
    list.response
        .labelled_by(label.id)
        .on_hover_text("Annotations, which include the spans that you name, or a label column");
    if let Some(error) = classify.offer.error() {
        complain(ui, error);
    }
    let Some(offer) = classify.offer.value() else { return };
    if offer.texts.is_empty() {
        hint(ui, "This recording has no labels yet.");
    }
    ScrollArea::vertical().id_salt("classes").max_height(100.0).show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            let mut names = classify.class_names(setup);
            for (text, _) in &offer.texts {
                let mut ticked = names.contains(text);
                let tick = ui.checkbox(&mut ticked, words::excerpt(text)).accessible_name(format!("Class {text}"));
                if tick.on_hover_text("Whether this is a state to tell from the others").changed() {
                    names.retain(|name| name != text);
                    names.extend(ticked.then(|| text.clone()));
                    // No names stand for the suggested ones, so the last tick stays.
                    if !names.is_empty() {
                        setup.classes.names = names.clone();
                    }
                }
            }
        });
    });
}

fn channels(ui: &mut Ui, recording: &Recording, typed: &mut String, labels: &mut Vec<String>) {
    let split = |text: &str| -> Vec<String> {
        text.split(',').map(str::trim).filter(|label| !label.is_empty()).map(String::from).collect()
    };
    if split(typed) != *labels {
        *typed = labels.join(", ");
    }
    let label = ui.label("Channels to read");
    ui.horizontal(|ui| {
        let field = TextEdit::singleline(typed).hint_text("O1, O2 or Fp1-Fp2");
        let field = ui
            .add(field.desired_width(ui.available_width() - 72.0))
            .labelled_by(label.id)
            .on_hover_text("A channel, a bipolar pair such as Fp1-Fp2, or several with commas between");
        if field.changed() {
            *labels = split(typed);
        }
        let menu = ui.menu_button("Pick…", |ui| {
            ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
                for channel in recording.channels.iter().filter(|channel| channel.kind.is_signal()) {
                    let place = labels.iter().position(|label| *label == channel.name);
                    if ui.selectable_label(place.is_some(), &channel.name).clicked() {
                        match place {
                            Some(place) => _ = labels.remove(place),
                            None => labels.push(channel.name.clone()),
                        }
                    }
                }
            });
        });
        menu.response.on_hover_text("Add a channel from the list, or take one out");
    });
}

fn network(ui: &mut Ui, Setup { features, settings, .. }: &mut Setup, rate_hz: Option<f64>) {
    let label = ui.label("Network");
    let list = ComboBox::from_id_salt("network").selected_text(settings.network.label()).show_ui(ui, |ui| {
        for network in Network::ALL {
            ui.selectable_value(&mut settings.network, network, network.label()).on_hover_text(network.about());
        }
    });
    list.response.labelled_by(label.id).on_hover_text(settings.network.about());
    let folded = CollapsingHeader::new("Features and settings").show_unindented(ui, |ui| {
        ui.horizontal(|ui| {
            let field = DragValue::new(&mut features.window).range(WINDOW_LENGTHS).suffix(" samples");
            number_field(ui, "Window", field, "Each window gets one decision. About a second suits the bands");
            hint(
                ui,
                rate_hz
                    .map(|hz| format!("{} s", words::significant(features.window as f64 / hz, 2)))
                    .unwrap_or_default(),
            );
        });
        let bands = words::list(bands_hz(features.bands).iter().map(|[low, high]| format!("{low}–{high}")));
        let field = DragValue::new(&mut features.bands).range(BAND_COUNTS).speed(0.05);
        number_field(ui, "Bands", field, &format!("The mean power at {bands} Hz"));
        ui.checkbox(&mut features.log_power, "Log power")
            .on_hover_text("The power's logarithm is nearer to Gaussian. The paper uses the power itself");
        if settings.network.hidden_layers().is_none() {
            let field = DragValue::new(&mut settings.components).range(1..=Settings::MAX_COMPONENTS).speed(0.05);
            number_field(ui, "Gaussians per class", field, "More of them follow a class of a more ragged shape");
        }
        number_field(
            ui,
            "Random start",
            DragValue::new(&mut settings.seed).speed(0.1),
            "Each number gives other first weights",
        );
    });
    folded.header_response.on_hover_text("For experts. The defaults suit EEG at 100 to 256 Hz");
}

fn results(ui: &mut Ui, work: &Work, shown: &Arc<Classified>, is_stale: bool, commands: &mut Commands) {
    if ui.button("Save model…").on_hover_text("Keep it in a file, to apply to other recordings").clicked() {
        let own = shown.clone();
        let write = move |path: &std::path::Path, progress: &crate::Progress| own.model.write(path, &progress.guard());
        commands.push(FileRequest::write("Save the model", &shown.model.describe(), work, "-model.json", write));
    }
    let export = ui.add_enabled(!is_stale, Button::new("Export decisions…"));
    let outdated = "The decisions are from earlier choices";
    if export.on_hover_text("As a table, or as annotations of the recording").on_disabled_hover_text(outdated).clicked()
    {
        let own = shown.clone();
        let pipeline = work.pipeline.clone();
        let about = "A .csv gets each window's class and posteriors. An .edf or .bdf gets the recording, annotated.";
        commands.push(FileRequest::write("Export the decisions", about, work, "-states.csv", move |path, progress| {
            own.decisions.save(&pipeline.output(progress)?.after, path, progress)
        }));
    }
    let annotate = ui.add_enabled(!is_stale, Button::new("Add as annotations")).on_disabled_hover_text(outdated);
    if annotate.on_hover_text("They replace earlier decisions, show in every view and go into the export").clicked() {
        let earlier = work.analysis().marks.annotations.iter().filter(|annotation| is_prediction(annotation));
        commands.extend(earlier.map(|annotation| Edit::ReplaceAnnotation(Some(annotation.clone()), None).into()));
        commands.push(Edit::Annotate(shown.decisions.annotations()).into());
    }
    ui.vertical(|ui| hint(ui, shown.model.describe()));
}
