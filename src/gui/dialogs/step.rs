//! Adding or changing one preprocessing step.

use eframe::egui::{DragValue, Ui};

use super::channels::Ticks;
use super::confirm;
use crate::gui::command::{Command, Commands};
use crate::gui::plot::FrequencyAxis;
use crate::gui::session::{Edit, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::{hint, sentence, time_field};
use crate::pipeline::ListedStep;
use crate::preprocessing::check_pulse_span;
use crate::reading::Clock;
use crate::{Filter, Recording, Step};

fn main_rate_hz(recording: &Recording) -> f64 {
    recording.channels[recording.rate_groups()[0][0]].rate_hz
}

/// Each kind of step: its label, what it does, and values that suit the recording.
pub fn step_choices(recording: &Recording) -> [(&'static str, &'static str, Step); 11] {
    let rate_hz = main_rate_hz(recording);
    let span_s = recording.span_s();
    let low = 0.5f64.min(rate_hz / 20.0);
    let high = 40f64.min(rate_hz / 4.0);
    let names = recording.channels.iter().map(|channel| channel.name.clone()).collect();
    [
        ("High-pass", "Removes offsets and slow drift.", Step::Filter(Filter::HighPass(low))),
        ("Low-pass", "Removes fast noise.", Step::Filter(Filter::LowPass(high))),
        ("Band-pass", "Keeps one band of frequencies.", Step::Filter(Filter::BandPass(low, high))),
        ("Band-stop", "Removes one band of frequencies.", Step::Filter(Filter::BandStop(0.75 * high, high))),
        ("Mains notch", "Removes mains hum and its harmonics.", Step::Filter(Filter::Notch(None))),
        ("Crop", "Keeps a span of time. Annotations keep their times.", Step::Crop(span_s.start, span_s.end)),
        ("Resample", "Brings every channel to another sampling rate.", Step::Resample(rate_hz / 2.0)),
        ("Keep channels", "Drops the other channels, also from the export.", Step::Keep(names)),
        ("Reference", "Subtracts the mean of some channels from every EEG channel.", Step::Reference(Vec::new())),
        (
            "Add the reference",
            "Adds the electrode that the EEG was recorded against.",
            Step::AddReference(String::new()),
        ),
        ("Bridge pulses", "Draws a line through each stimulation pulse.", Step::Bridge(String::new(), -0.002, 0.006)),
    ]
}

pub struct StepForm {
    /// In the list of steps; `None` adds one at the end.
    place: Option<usize>,
    step: Step,
    ticks: Ticks,
}

fn same_kind(a: &Step, b: &Step) -> bool {
    use std::mem::discriminant;
    match (a, b) {
        (Step::Filter(a), Step::Filter(b)) => discriminant(a) == discriminant(b),
        _ => discriminant(a) == discriminant(b),
    }
}

fn number(ui: &mut Ui, label: &str, value: &mut f64, unit: &str) {
    let label = ui.label(label);
    let speed = (value.abs() / 100.0).max(0.001);
    let field = DragValue::new(value)
        .speed(speed)
        .max_decimals(3)
        .custom_formatter(|value, _| crate::words::decimal(value, 3))
        .suffix(format!(" {unit}"));
    ui.add(field).labelled_by(label.id).on_hover_text("Drag it, or click to type");
}

fn text(ui: &mut Ui, label: &str, value: &mut String, tooltip: &str) {
    ui.horizontal(|ui| {
        let label = ui.label(label);
        ui.text_edit_singleline(value).labelled_by(label.id).on_hover_text(tooltip);
    });
}

impl StepForm {
    pub fn new(work: &Work, place: Option<usize>, step: Step) -> Self {
        // An existing step may have dropped channels that are to come back.
        let mut recording = if place.is_some() { &work.loaded.recording } else { &work.source().recording }.clone();
        let added = work.source().recording.channels.last().filter(|last| {
            place.is_some() && work.analysis().steps().iter().any(|step| step.added_reference() == Some(&last.name))
        });
        recording.channels.extend(added.cloned());
        let recording = &recording;
        let named: &[String] = if let Step::Keep(labels) | Step::Reference(labels) = &step { labels } else { &[] };
        let ticks = Ticks::new(recording, matches!(step, Step::Keep(_)), |index| {
            named.contains(&recording.channels[index].name)
        });
        Self { place, step, ticks }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, clock: Clock, commands: &mut Commands) {
        for (label, about, _) in
            step_choices(&work.loaded.recording).iter().filter(|choice| same_kind(&choice.2, &self.step))
        {
            ui.heading(*label);
            ui.weak(*about);
        }
        let earlier =
            work.analysis().preprocessing.iter().take(self.place.unwrap_or(usize::MAX)).filter(|entry| entry.on);
        let rate_after =
            |rate_hz, entry: &ListedStep| if let Step::Resample(new_hz) = entry.step { new_hz } else { rate_hz };
        let rate_hz = earlier.fold(main_rate_hz(&work.loaded.recording), rate_after);
        let fault = self.fields(ui, rate_hz, clock);
        if let Some(fault) = &fault {
            ui.colored_label(palette(ui).error, sentence(fault));
        }
        if confirm(ui, "Apply", fault.is_none(), false, commands) {
            let mut steps = work.analysis().preprocessing.clone();
            let entry = ListedStep { on: true, step: self.step.clone() };
            match self.place.and_then(|place| steps.get_mut(place)) {
                Some(old) => *old = entry,
                // These two hold only before any filter or other reference.
                None if matches!(entry.step, Step::Bridge(..) | Step::AddReference(_)) => steps.insert(0, entry),
                None => steps.push(entry),
            }
            commands.extend([Edit::Steps(steps).into(), Command::CloseDialog]);
        }
    }

    /// Gives what is wrong with the values, if anything is.
    fn fields(&mut self, ui: &mut Ui, rate_hz: f64, clock: Clock) -> Option<String> {
        match &mut self.step {
            Step::Filter(filter) => filter_fields(ui, filter, rate_hz),
            Step::Crop(start_s, end_s) => {
                ui.horizontal(|ui| {
                    [("From", &mut *start_s), ("to", &mut *end_s)]
                        .map(|(label, value)| time_field(ui, label, value, clock))
                });
                (start_s >= end_s).then(|| "the start must be before the end".into())
            }
            Step::Resample(new_hz) => {
                ui.horizontal(|ui| number(ui, "New rate", new_hz, "Hz"));
                hint(
                    ui,
                    format!(
                        "It is {rate_hz} Hz now. Frequencies up to {:.1} Hz stay as they are.",
                        0.4 * new_hz.min(rate_hz)
                    ),
                );
                (*new_hz <= 0.0).then(|| "the rate must be above 0".into())
            }
            Step::Keep(labels) => {
                *labels = self.ticks.show(ui);
                labels.is_empty().then(|| "tick at least one channel".into())
            }
            Step::Reference(labels) => {
                *labels = self.ticks.show(ui);
                hint(ui, "With none ticked, the reference is the average of all EEG channels.");
                None
            }
            Step::AddReference(label) => {
                text(ui, "Electrode", label, "The name of the recording reference, such as Cz or M2");
                hint(ui, "It holds zeros until a Reference step gives it its signal.");
                label.trim().is_empty().then(|| "give its name".into())
            }
            Step::Bridge(event, from_s, to_s) => {
                text(ui, "Event", event, "The text of an annotation, or a code on a trigger channel such as Status=5");
                ui.horizontal(|ui| {
                    for (label, time_s) in [("From", &mut *from_s), ("to", &mut *to_s)] {
                        let mut time_ms = 1e3 * *time_s;
                        number(ui, label, &mut time_ms, "ms");
                        *time_s = (1e3 * time_ms).round() / 1e6;
                    }
                });
                let fault = check_pulse_span([*from_s, *to_s]).err().map(|error| error.to_string());
                fault.or(event.trim().is_empty().then(|| "name the event".into()))
            }
        }
    }
}

fn filter_fields(ui: &mut Ui, filter: &mut Filter, rate_hz: f64) -> Option<String> {
    ui.horizontal(|ui| match filter {
        Filter::HighPass(hz) | Filter::LowPass(hz) => number(ui, "Cut-off", hz, "Hz"),
        Filter::BandPass(low, high) | Filter::BandStop(low, high) => {
            number(ui, "From", low, "Hz");
            number(ui, "to", high, "Hz");
        }
        Filter::Notch(hz) => {
            ui.radio_value(hz, None, "Detect").on_hover_text("Find 50 or 60 Hz from the recording's spectrum");
            ui.radio_value(hz, Some(50.0), "50 Hz").on_hover_text("Europe, Africa, most of Asia, eastern Japan");
            ui.radio_value(hz, Some(60.0), "60 Hz").on_hover_text("Most of the Americas, Korea, western Japan");
        }
    });
    if *filter == Filter::Notch(None) {
        hint(ui, "More > Spectrum shows the response once the frequency is found.");
        return None;
    }
    let cascade = filter.design(rate_hz);
    let (lowest_hz, logarithmic) = match *filter {
        Filter::HighPass(hz) | Filter::BandPass(hz, _) if cascade.is_ok() => (hz / 10.0, true),
        _ => (0.0, false),
    };
    let gain_db = |hz| cascade.as_ref().map_or(0.0, |cascade| cascade.gain_db(hz, rate_hz));
    FrequencyAxis { lowest_hz, highest_hz: rate_hz / 2.0, logarithmic }.show_response(ui, 170.0, gain_db);
    hint(ui, "Zero-phase: no wave is shifted in time. At each edge the amplitude is halved (−6 dB).");
    cascade.err().map(|error| error.to_string())
}
