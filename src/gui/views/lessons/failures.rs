//! Where each method fails.

use eframe::egui::{Slider, Ui};

use super::plots::{Wave, waves};
use super::text_and_controls;
use crate::Demo;
use crate::gui::command::{Command, Commands};
use crate::gui::session::lessons::Lessons;
use crate::gui::theme::palette;
use crate::gui::widgets::{hint, waiting};
use crate::lessons::{Attempt, Failure};

/// The title, the text, and what the slider changes.
fn words(failure: Failure) -> (&'static str, [&'static str; 2], &'static str) {
    match failure {
        Failure::GaussianSources => (
            "FastICA: Gaussian sources",
            [
                "FastICA looks only at histograms. Every mixture of Gaussian sources is Gaussian too, so no direction is better than another, and it stops wherever chance favours.",
                "SOBI does not mind, because these two rhythms differ in speed. Make the sources peaked, and FastICA finds them too.",
            ],
            "Peakedness",
        ),
        Failure::EqualSpectra => (
            "SOBI: equal spectra",
            [
                "SOBI looks only at how a signal resembles its own past, which is to say at its spectrum. Two sources that ring at the same frequency look alike at every lag, and so do their mixtures.",
                "FastICA does not mind, because both are far from Gaussian. Move their frequencies apart, and SOBI finds them too.",
            ],
            "Distance",
        ),
        Failure::OverlappingBands => (
            "Filters: overlapping bands",
            [
                "A filter parts signals by frequency, one channel at a time. This low-pass is set halfway between a 10 Hz rhythm and its interference. Where their bands overlap, it must keep noise or lose signal.",
                "SOBI uses a second channel, in which the two have other weights, and needs the spectra only to differ a little.",
            ],
            "Distance",
        ),
        Failure::ModeMixing => (
            "EMD: mode mixing",
            [
                "EMD takes the fastest oscillation at each moment as its first IMF. Where a ripple pauses, the fastest is the slow wave itself, so IMF 1 holds the ripple at one moment and the slow wave at the next. That is mode mixing.",
                "CEEMDAN fills the pauses with noise, which averages out. Let the ripple go on throughout, and plain EMD is enough.",
            ],
            "Ripple's length",
        ),
    }
}

pub fn show(ui: &mut Ui, lessons: &mut Lessons, failure: Failure, commands: &mut Commands) {
    let (title, text, slider) = words(failure);
    let trial = lessons.trial.value().cloned();
    text_and_controls(ui, title, &text, |ui| {
        ui.add(Slider::new(&mut lessons.ease, 0.0..=1.0).show_value(false).text(slider))
            .on_hover_text("The method fails at the left end, and has it easy at the right");
        for attempt in trial.iter().flat_map(|trial| &trial.attempts) {
            ui.label(format!("{} correlates {:.2} with the source.", attempt.method, attempt.score));
        }
        if failure == Failure::ModeMixing {
            let stepper = ui
                .button("Watch EMD sift")
                .on_hover_text("Open the demo of two tones, and go through its sifting step by step");
            commands.extend(stepper.clicked().then_some(Command::OpenDemo(Demo::TwoTones)));
        } else {
            hint(ui, "Each is a mean over several random draws, of which the worst is shown.");
        }
    });
    let (Some(trial), palette) = (trial, palette(ui)) else { return waiting(ui, lessons.trial.error()) };
    let given =
        [("The source that is wanted", &trial.wanted, palette.removed), ("A channel", &trial.channel, palette.trace)];
    let given = given.map(|(title, values, colour)| Wave { title: title.into(), values: values.clone(), colour });
    let nearest = |attempt: &Attempt| Wave {
        title: format!("The nearest that {} comes", attempt.method),
        values: attempt.found.clone(),
        colour: palette.after,
    };
    let [failing, coping] = &trial.attempts;
    let mut shown = Vec::from(given);
    match failure {
        Failure::ModeMixing => {
            shown.extend(Wave::rows(&failing.parts, palette.after, |index| format!("IMF {} of EMD", index + 1)).take(3))
        }
        _ => shown.push(nearest(failing)),
    }
    shown.push(nearest(coping));
    waves(ui, ui.available_rect_before_wrap(), title, shown);
}
