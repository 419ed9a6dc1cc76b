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
    ui.horizontal(|ui| {
        for (place, (label, chosen)) in ["Across", "Up"].into_iter().zip(&mut view.scattered).enumerate() {
            if !all.contains(chosen) {
                *chosen = all[place.min(all.len() - 1)];
            }
            let label = ui.label(label);
            let list = ComboBox::from_id_salt(place).height(400.0).selected_text(name(*chosen)).show_ui(ui, |ui| {
                all.iter().for_each(|&signal| _ = ui.selectable_value(chosen, signal, name(signal)));
            });
            list.response.labelled_by(label.id).on_hover_text("A channel, or after separating a component");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| act(ui, Action::Figure, commands));
    });
    let signals = view.scattered;
    let figure = view.scatter.want((work.source().id, separated.map(|own| own.traces.id), signals), || {
        let (recording, fit) = (recording.clone(), fit.cloned());
        move |progress: &Progress| Figure::of_scatter(&recording, fit.as_ref(), signals, progress)
    });
    let Some(figure) = figure.cloned() else { return waiting(ui, view.scatter.error()) };
    hint(ui, &figure.note);
    show_figure(ui, &figure.title, ui.available_height(), &figure);
}
