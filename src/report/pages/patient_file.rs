//! One PDF for the patient's file: the note, what was cleaned, who did it and when, and the pages that were collected.

use std::path::Path;

use super::{Printer, Setting};
use crate::cleaning::Entry;
use crate::pipeline::stages::HARM;
use crate::reading::{Clock, PatientFile};
use crate::report::flow::Flow;
use crate::report::pdf::Sheet;
use crate::report::{Ink, Lettering, contents, now};
use crate::{Result, Saved, words};

impl Printer<'_> {
    pub fn save_patient_file(&self, file: &PatientFile, author: &str, path: &Path) -> Result<Saved> {
        self.save(path, |warnings| {
            let settings: Vec<Setting> =
                file.pages.iter().map(|view| Setting::new(self, view, warnings)).collect::<Result<_>>()?;
            let cover = self.cover(file, author, &settings)?;
            let pages = self.sheets(&settings, cover.len(), warnings)?;
            let count = cover.len() + pages.len();
            cover.finish(&self.title(), count).iter().map(Sheet::of).chain(pages.into_iter().map(Ok)).collect()
        })
    }

    fn cover(&self, file: &PatientFile, author: &str, settings: &[Setting]) -> Result<Flow> {
        let Self { pipeline, progress, .. } = self;
        let output = pipeline.output(progress)?;
        let clock = settings.first().map_or(Clock { start: output.before.start }, |setting| setting.clock);
        let mut flow = Flow::default();
        flow.text("Review of a recording", Ink::Text, Lettering::Title);
        flow.heading("Recording and cleaning");
        let components = pipeline.components(progress)?;
        let decomposition = components.as_ref().map(|components| &components.decomposition);
        for (name, text) in contents::facts(pipeline, &output, decomposition, &self.patient(), false) {
            flow.row(name, &clock.reword(&text));
        }
        let is_left_in = |entry: &&Entry| entry.removed_count() < entry.states.len();
        for (name, are_notices) in [("Left in", false), ("To be read with care", true)] {
            let entries = output.cleaning.entries.iter().filter(|entry| entry.kind().is_notice() == are_notices);
            let all = Vec::from_iter(entries.filter(is_left_in).map(Entry::describe_left_in));
            if !all.is_empty() {
                flow.row(name, &all.join("; "));
            }
        }
        for warning in pipeline.get(&HARM, progress)?.warnings(&pipeline.analysis().limits) {
            flow.row("Warning", &clock.reword(&warning));
        }
        if !file.note.trim().is_empty() {
            flow.heading("Note");
            flow.text(file.note.trim(), Ink::Text, Lettering::Plain);
        }
        if !settings.is_empty() {
            flow.heading("Pages and measurements");
        }
        for setting in settings {
            let measurements = setting.view.measurements.iter();
            let measured = measurements
                .map(|own| format!("\nAt {}, {}", clock.time(own.span_s[0], 2), own.describe(setting.leads())));
            let text = format!("{}. {}{}", setting.state, setting.display, String::from_iter(measured));
            flow.row(&clock.span(setting.view.span_s), &text);
        }
        let by = if author.trim().is_empty() { String::new() } else { format!(" by {}", author.trim()) };
        flow.signature(&format!(
            "This review of {} has {}. It was prepared{by} on {} with Demix {}, which is not a certified medical device.",
            pipeline.loaded.source.title(),
            words::count(settings.len(), "collected page"),
            now(),
            env!("CARGO_PKG_VERSION")
        ));
        Ok(flow)
    }
}
