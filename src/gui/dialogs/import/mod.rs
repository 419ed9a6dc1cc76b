//! Previewing a file, and asking for what it does not say about itself.

mod fields;
mod preview;

use std::path::PathBuf;

use eframe::egui::{Label, Response, RichText, Spinner, Ui};

use super::{confirm, focus_and_enter};
use crate::error::Question;
use crate::formats::Orientation;
use crate::gui::command::{Command, Commands};
use crate::gui::jobs::Job;
use crate::gui::theme::palette;
use crate::gui::widgets::{callout, hint, sentence};
use crate::{Error, Progress, ReadOptions, Result};
use preview::Preview;

pub struct ImportForm {
    path: PathBuf,
    /// Without the rate, the unit and the gain, which are typed and do not change the preview.
    options: ReadOptions,
    typed: Typed,
    /// Every question so far. An answered one stays, so that the answer can be changed.
    questions: Vec<Question>,
    /// The latest, which stays until the next is ready.
    preview: Option<Preview>,
    reading: Option<Job<Preview>>,
}

#[derive(Default)]
struct Typed {
    rate: String,
    unit: String,
    gain: String,
}

fn number(typed: &str) -> Option<f64> {
    // "1,000" may be one or a thousand.
    let is_grouped = typed.trim().split_once(',').is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3);
    typed.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_normal() && !is_grouped)
}

impl ImportForm {
    /// Starts the preview in the background.
    pub fn new(path: PathBuf) -> Self {
        let mut form = Self::empty(path, ReadOptions::default());
        form.read_again();
        form
    }

    /// With its first preview, for a file that could not be read with `options`.
    pub fn prepared(path: PathBuf, options: ReadOptions, progress: &Progress) -> Result<Self> {
        let mut form = Self::empty(path, options);
        form.accept(Preview::read(&form.path, &form.options, progress)?);
        Ok(form)
    }

    fn empty(path: PathBuf, mut options: ReadOptions) -> Self {
        let [rate, gain] =
            [options.rate_hz.take(), options.gain.take()].map(|x| x.map(|x| x.to_string()).unwrap_or_default());
        let typed = Typed { rate, gain, unit: options.unit.take().unwrap_or_default() };
        let questions = options.sample_type.map(|_| Question::Layout).into_iter().collect();
        Self { path, options, typed, questions, preview: None, reading: None }
    }

    fn read_again(&mut self) {
        let path = self.path.clone();
        let options = self.options.clone();
        self.reading = Some(Job::start(move |progress| Preview::read(&path, &options, progress)));
    }

    fn accept(&mut self, preview: Preview) {
        let is_new = |question: &&Question| !self.questions.contains(question);
        self.questions.extend(preview.question().filter(is_new).cloned());
        self.preview = Some(preview);
    }

    pub fn show(&mut self, ui: &mut Ui, commands: &mut Commands) {
        if let Some(result) = Job::finished(&mut self.reading) {
            self.accept(result.unwrap_or_else(Preview::failed));
        }
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        ui.add(Label::new(RichText::new(format!("Import {name}")).heading()).truncate());
        match (&self.reading, &self.preview) {
            (None, Some(preview)) => preview.show(ui),
            _ => {
                preview::frame(ui, |ui| drop(ui.horizontal(|ui| (ui.add(Spinner::new()), ui.weak("Reading the file")))))
            }
        }
        let rate_hz = number(&self.typed.rate).filter(|&rate_hz| rate_hz > 0.0);
        let lacks_rate = self.preview.as_ref().is_some_and(|preview| preview.lacks_rate.is_some());
        match self.preview.as_ref().map(|preview| &preview.outcome) {
            Some(Ok(sketch)) => drop(ui.label(sketch.describe(lacks_rate.then_some(rate_hz)))),
            Some(Err(Error::MissingOption { reason, .. })) => drop(ui.label(sentence(reason))),
            Some(Err(Error::Read { reason, .. } | Error::Invalid(reason))) => {
                callout(ui, palette(ui).error, |ui| drop(ui.label(sentence(reason))));
            }
            _ => drop(ui.label("")),
        }

        let before = self.options.clone();
        self.ask_for_layout(ui);
        if self.options != before {
            self.read_again();
        }
        let entered = self.ask_for_scales(ui).is_some_and(|rate| focus_and_enter(&rate));
        let gain = number(&self.typed.gain);
        let is_complete = (rate_hz.is_some() || !lacks_rate) && (gain.is_some() || self.typed.gain.trim().is_empty());
        let is_readable =
            self.reading.is_none() && self.preview.as_ref().is_some_and(|preview| preview.outcome.is_ok());
        if confirm(ui, "Open", is_complete && is_readable, entered, commands) {
            let unit = Some(self.typed.unit.trim().to_owned()).filter(|unit| !unit.is_empty());
            let options = ReadOptions { rate_hz: rate_hz.filter(|_| lacks_rate), unit, gain, ..self.options.clone() };
            commands.push(Command::Open(self.path.clone(), options));
        }
    }

    fn ask_for_layout(&mut self, ui: &mut Ui) {
        for question in &self.questions {
            match question {
                Question::Orientation => fields::orientation(ui, &mut self.options.channels_in),
                Question::Variable(choices) => fields::choice(ui, "Variable", &mut self.options.variable, choices),
                Question::Stream(choices) => fields::choice(ui, "Stream", &mut self.options.stream, choices),
                Question::Layout => fields::layout(ui, &mut self.options),
            }
        }
        let has_failed =
            self.preview.as_ref().is_some_and(|preview| matches!(preview.outcome, Err(Error::Read { .. })));
        if has_failed && self.questions.is_empty() {
            let raw = ui.button("Read as raw binary").on_hover_text("State how the samples are stored");
            self.questions.extend(raw.clicked().then_some(Question::Layout));
        }
        let sketch = self.preview.as_ref().and_then(|preview| preview.outcome.as_ref().ok());
        if let Some(found) =
            sketch.and_then(|sketch| sketch.orientation).filter(|_| !self.questions.contains(&Question::Orientation))
        {
            let other = Orientation::ALL.into_iter().find(|&other| other != found);
            let swap =
                ui.button("Swap rows and columns").on_hover_text(format!("The {} were read as channels", found.name()));
            if swap.clicked() {
                self.options.channels_in = other;
                self.questions.push(Question::Orientation);
            }
        }
    }

    /// Gives the field of the rate, if that is asked for.
    fn ask_for_scales(&mut self, ui: &mut Ui) -> Option<Response> {
        let preview = self.preview.as_ref()?;
        let rate = preview.lacks_rate.as_ref().map(|reason| {
            let about = "A number such as 256 or 512.5. The recorder's manual or settings give it";
            let field = fields::text(ui, "Samples per second (Hz)", &mut self.typed.rate, "Needed", about);
            hint(ui, format!("The file does not settle it: {reason}."));
            field
        });
        if preview.outcome.as_ref().is_ok_and(|sketch| sketch.lacks_unit) {
            let about = "For the signals that state none. With a magnetic unit they are taken as MCG";
            fields::text(ui, "Unit of the signals", &mut self.typed.unit, "Optional: uV, mV, pT", about);
            if self.questions.contains(&Question::Layout) {
                fields::text(
                    ui,
                    "Size of a stored 1",
                    &mut self.typed.gain,
                    "Optional: 0.05",
                    "The gain, in that unit",
                );
            }
        }
        rate
    }
}
