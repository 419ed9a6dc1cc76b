//! One channel or component against another.

use eframe::egui::{Align, ComboBox, Layout, Ui};

use crate::Progress;
use crate::figures::{Figure, Signal};
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::plot::show_figure;
use crate::gui::session::{View, Work};
use crate::gui::widgets::{act, hint, waiting};

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let separated = work.separated.as_ref().filter(|_| !work.is_stale());
    let fit = separated.map(|separated| separated.decomposition());
    let recording = fit.map_or(&work.source().recording, |fit| &fit.recording);
    let components = (0..fit.map_or(0, |fit| fit.count())).map(Signal::Component);
    let all = Vec::from_iter((0..recording.channels.len()).map(Signal::Channel).chain(components));
    let name = |signal: Signal| signal.within(recording, fit).map_or("", |channel| channel.name());
    // Until the user chooses, those are the first two channels that were separated.
    let usual = |place: usize| {
        let fitted = fit.and_then(|fit| fit.selection.fitted.get(place));
        fitted.map_or(all[place.min(all.len() - 1)], |&index| Signal::Channel(index))
    };
    let signals = [0, 1].map(|place| view.scattered[place].filter(|own| all.contains(own)).unwrap_or(usual(place)));
    ui.horizontal(|ui| {
        for (place, label) in ["Across", "Up"].into_iter().enumerate() {
            let label = ui.label(label);
            let list =
                ComboBox::from_id_salt(place).height(400.0).selected_text(name(signals[place])).show_ui(ui, |ui| {
                    for &signal in &all {
                        if ui.selectable_label(signal == signals[place], name(signal)).clicked() {
                            view.scattered[place] = Some(signal);
                        }
                    }
                });
            list.response.labelled_by(label.id).on_hover_text("A channel, or after separating a component");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| act(ui, Action::Figure, commands));
    });
    let figure = view.scatter.want((work.source().id, separated.map(|own| own.traces.id), signals), || {
        let (recording, fit) = (recording.clone(), fit.cloned());
        move |progress: &Progress| Figure::of_scatter(&recording, fit.as_ref(), signals, progress)
    });
    let Some(figure) = figure.cloned() else { return waiting(ui, view.scatter.error()) };
    hint(ui, &figure.note);
    show_figure(ui, &figure.title, ui.available_height(), &figure);
}
