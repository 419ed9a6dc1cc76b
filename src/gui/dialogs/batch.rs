//! Setting up a batch.

use eframe::egui::Ui;

use super::anonymity::AnonymityForm;
use super::{PathField, confirm};
use crate::batch::{Batch, Shard};
use crate::derivative::Derivative;
use crate::formats::{Format, bids};
use crate::guard::Guard;
use crate::gui::command::{Command, Commands, Pick};
use crate::gui::session::Work;
use crate::gui::theme::palette;
use crate::gui::widgets::{hint, sentence};
use crate::pipeline::{Analysis, Plan, Reject, SavedAnalysis};
use crate::{Progress, Rejection, Result, words};

/// What a batch removes from each recording.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum BatchChoice {
    #[default]
    Suggested,
    Nothing,
    /// The open recording's components, and what is rejected of them.
    AsHere,
}

#[derive(Default)]
pub struct BatchForm {
    pub inputs: PathField,
    pub output: PathField,
    pub settings: PathField,
    /// The settings file that was read last, and what it gave.
    read: Option<(String, Result<Analysis>)>,
    /// Knows that file.
    guard: Guard,
    format: Option<Format>,
    choice: BatchChoice,
    anonymity: AnonymityForm,
    reports: bool,
}

impl BatchForm {
    pub fn new(work: Option<&Work>) -> Self {
        let has_runs = work.is_some_and(|work| !work.runs.is_empty() && work.separated.is_some());
        Self { choice: if has_runs { BatchChoice::AsHere } else { BatchChoice::Suggested }, ..Self::default() }
    }

    pub fn show(&mut self, ui: &mut Ui, work: Option<&Work>, commands: &mut Commands) {
        ui.heading("Clean many recordings");
        let here = work.filter(|_| self.choice == BatchChoice::AsHere);
        ui.weak(match here {
            Some(_) => {
                "Each gets the steps, the bad channels, the components and the rejections of the open recording."
            }
            None => "Each is cleaned afresh with the settings below. What is done and unchanged is skipped.",
        });
        let runs = here.filter(|work| !work.runs.is_empty() && self.inputs.typed.trim().is_empty());
        let runs = runs.map(|work| [std::slice::from_ref(&work.place()), &work.runs].concat());
        self.inputs.show(ui, "Input folder", Pick::InputFolder, commands);
        if let Some(runs) = &runs {
            hint(ui, format!("Without a folder: the {} runs that were separated together.", runs.len()));
        }
        if bids::is_dataset(&self.inputs.path()) && !self.inputs.typed.trim().is_empty() {
            hint(
                ui,
                "This is a BIDS dataset. The output folder, such as derivatives/demix within it, becomes a derivative.",
            );
        }
        self.output.show(ui, "Output folder", Pick::OutputFolder, commands);
        let analysis = match here {
            Some(work) => Ok(work.analysis().for_other_runs()),
            None => {
                self.settings.show(ui, "Settings from", Pick::File, commands);
                self.analysis(work)
            }
        };
        match &analysis {
            Ok(_) if here.is_some() => {}
            Ok(analysis) => {
                let steps = analysis
                    .steps()
                    .iter()
                    .map(crate::Step::describe)
                    .chain((!analysis.positions.is_empty()).then(|| "the positions".into()))
                    .chain(analysis.empty_room.as_ref().map(|_| "the empty room".into()))
                    .chain(analysis.marks.bad_channels.iter().map(|name| format!("{name} left out")))
                    .chain([format!("{} where components are needed", analysis.fit.method.label())])
                    .collect::<Vec<_>>();
                let whose = if !self.settings.typed.is_empty() {
                    "That analysis"
                } else if work.is_some() {
                    "Without a saved analysis, those of the open one"
                } else {
                    "Without a saved analysis, the defaults"
                };
                hint(ui, format!("{whose}: {}.", words::list(steps)));
            }
            Err(error) => _ = ui.colored_label(palette(ui).error, sentence(error)),
        }
        ui.horizontal_wrapped(|ui| {
            ui.label("Format");
            ui.selectable_value(&mut self.format, None, "As each input")
                .on_hover_text("EDF where that format cannot be written");
            for format in Format::ALL {
                ui.selectable_value(&mut self.format, Some(format), format.extension().to_uppercase())
                    .on_hover_text(super::export::about(format));
            }
        });
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.choice, BatchChoice::Suggested, "Reject what is suggested")
                .on_hover_text("Without a review. Each result's record can be opened later");
            ui.radio_value(&mut self.choice, BatchChoice::Nothing, "Reject nothing")
                .on_hover_text("Only preprocess and separate, to review each record later");
            if work.is_some_and(|work| work.separated.is_some() && !work.is_stale()) {
                ui.radio_value(&mut self.choice, BatchChoice::AsHere, "The same as here")
                    .on_hover_text("Only for runs from the same sitting, with the electrodes left in place");
            }
        });
        ui.checkbox(&mut self.reports, "Write a report for each").on_hover_text("An HTML file beside each result");
        self.anonymity.show(ui, None);

        let plan = match here {
            Some(work) => as_here(work),
            None if self.choice == BatchChoice::Suggested => {
                Ok(Plan { wants_components: self.reports, ..Plan::auto() })
            }
            None => Ok(Plan { wants_components: true, ..Plan::default() }),
        };
        if let Err(error) = &plan {
            ui.colored_label(palette(ui).error, sentence(error));
        }
        let has_paths = (runs.is_some() || self.inputs.path().exists()) && !self.output.typed.trim().is_empty();
        let is_ready = has_paths && analysis.is_ok() && plan.is_ok();
        if let (true, Ok(mut analysis), Ok(plan)) = (confirm(ui, "Start", is_ready, false, commands), analysis, plan) {
            if self.choice == BatchChoice::Nothing {
                analysis.clear_cleaners();
            }
            let read = work.map(Work::read_options).unwrap_or_default();
            let inputs = runs.unwrap_or_else(|| vec![self.inputs.path()]);
            let folder = self.output.path();
            let batch = Batch {
                derivative: Derivative::of(&inputs, &folder),
                inputs,
                folder,
                format: self.format,
                read,
                analysis,
                plan,
                anonymity: self.anonymity.wish(),
                reports: self.reports,
                shard: Shard::WHOLE,
                redoes: false,
            };
            let guard = here.map_or_else(|| self.guard.clone(), Work::guard_for_saving);
            commands.push(Command::Batch { batch: Box::new(batch), guard });
        }
    }

    fn analysis(&mut self, work: Option<&Work>) -> Result<Analysis> {
        if self.settings.typed.is_empty() {
            return Ok(work.map(|work| work.analysis().for_others()).unwrap_or_default());
        }
        self.read.take_if(|(typed, _)| *typed != self.settings.typed);
        let read = || {
            (
                self.settings.typed.clone(),
                SavedAnalysis::read(&self.settings.path(), &self.guard).map(|saved| saved.analysis.for_others()),
            )
        };
        self.read.get_or_insert_with(read).1.clone()
    }
}

fn as_here(work: &Work) -> Result<Plan> {
    work.finished()?;
    // A span means something else in each run.
    let mut rejection = Rejection { within: Default::default(), ..work.analysis().rejection.clone() };
    rejection.imfs.retain(|step| step.span_s.is_none());
    let weights = work.pipeline.only_instant().weights(&Progress::default())?;
    Ok(Plan { weights: Some(weights), reject: Some(Reject::These(rejection)), ..Plan::default() })
}
