//! What all sheets of one page view share: the leads, their lanes, and the words that say how they were made.

use std::ops::Range;

use super::Printer;
use super::sheet::WIDTH;
use crate::error::ensure;
use crate::reading::{Clock, Lane, PageLanes, PageView, Scales, Speed, Style, Version};
use crate::report::Ink;
use crate::{Recording, Result, Step, words};

const MAX_LANES: usize = 32;

pub struct Setting<'a> {
    pub view: &'a PageView,
    /// The leads as they are drawn, the last on top. Without an ink, each side of the head has its own.
    pub layers: Vec<(Recording, Option<Ink>)>,
    pub lanes: Vec<Lane>,
    pub span_s: Range<f64>,
    pub mm_per_s: f64,
    pub clock: Clock,
    pub title: String,
    /// Whether it is cleaned, and what else was done.
    pub state: String,
    /// The montage, the filters and the scales.
    pub display: String,
    /// Spans that are to be read with care, each with why.
    pub cautions: Vec<([f64; 2], &'static str)>,
}

impl<'a> Setting<'a> {
    pub fn new(printer: &Printer, view: &'a PageView, warnings: &mut Vec<String>) -> Result<Self> {
        let Printer { pipeline, progress, .. } = printer;
        let (analysis, display) = (pipeline.analysis(), &view.display);
        let output = pipeline.output(progress)?;
        let before = &output.before;
        ensure!(before.duration_s() > 0.0, "the recording holds no signal");
        let whole_s = before.span_s();
        let span_s = view.span_s[0].max(whole_s.start)..view.span_s[1].min(whole_s.end);
        ensure!(
            span_s.start < span_s.end,
            "the span lies outside the recording, which runs from {}",
            words::span([whole_s.start, whole_s.end])
        );
        let mm_per_s = match display.speed {
            Speed::MmPerS(speed) => speed,
            Speed::PageS(seconds) => WIDTH / seconds,
        };
        ensure!((1e-3..1e6).contains(&mm_per_s), "a paper speed of {mm_per_s} mm/s cannot be printed");

        let derivation = display.montage.derive(before);
        warnings.extend_from_slice(&derivation.notes);
        let (leads, style) = (derivation.apply(before), Style::of(before));
        let scales = derivation.scales(&leads, &Scales::measure(before));
        let (derivation, settings) = (&derivation, &view.leads);
        let page =
            PageLanes { electrodes: before, derivation, leads: &leads, scales: &scales, style, display, settings };
        let mut lanes = page.lanes(&Vec::from_iter(0..leads.channels.len()), view.is_butterfly);
        let named =
            settings.hidden.iter().chain(settings.gains.keys()).chain(view.measurements.iter().map(|own| &own.lead));
        let unknown = words::list(named.filter(|name| leads.channels.iter().all(|lead| lead.name != **name)));
        warnings.extend((!unknown.is_empty()).then(|| format!("This montage has no lead {unknown}.")));

        let anonymiser = printer.anonymity.map(|anonymity| pipeline.anonymiser(anonymity));
        let shown = |text: String| anonymiser.as_ref().map_or(text.clone(), |anonymiser| anonymiser.text(&text));
        lanes.iter_mut().for_each(|lane| lane.name = shown(lane.name.clone()));
        let steps = analysis.marks.swapped.iter().map(|pair| format!("{} swapped back", pair.join(" and ")));
        let steps = words::list(steps.chain(analysis.steps().iter().map(Step::describe)));
        let version = if analysis.changes_anything() { view.version } else { Version::Before };
        let (state, versions) = match version {
            Version::Before => (if steps.is_empty() { "AS RECORDED" } else { "NOT CLEANED" }, vec![(before, None)]),
            Version::After => ("CLEANED", vec![(&output.after, None)]),
            Version::Both => {
                ("CLEANED (grey: before cleaning)", vec![(before, Some(Ink::Before)), (&output.after, None)])
            }
            Version::Removed => ("ONLY WHAT WAS REMOVED", vec![(&output.removed, Some(Ink::Removed))]),
        };
        let layer = |(version, ink): (&Recording, _)| {
            let leads = display.filters.apply(&derivation.apply(version));
            (anonymiser.as_ref().map_or(leads.clone(), |anonymiser| anonymiser.recording(&leads).0), ink)
        };
        let layers: Vec<_> = versions.into_iter().map(layer).collect();
        let clock = display.clock(&layers[0].0);

        let filters = display.filters.at_rate(leads.channels[0].rate_hz);
        warnings
            .extend((filters != display.filters).then(|| "The rate is too low for that notch, so it is off.".into()));
        let montage = match anonymiser {
            _ if derivation.is_as_recorded => "Channels as recorded",
            Some(_) => display.montage.kind_name(),
            None => display.montage.name(),
        };
        let sensitivity = display.sensitivity.filter(|_| lanes.iter().any(|lane| lane.mm_per_unit.is_some()));
        let hidden =
            words::list(leads.channels.iter().map(|lead| &lead.name).filter(|name| settings.hidden.contains(*name)));
        let parts = [
            Some(montage.into()),
            Some(filters.describe()),
            sensitivity.map(|own| style.describe_sensitivity(own)),
            Some(format!("{} mm/s", words::significant(mm_per_s, 3))),
            (!hidden.is_empty()).then(|| format!("hidden: {hidden}")),
        ];
        Ok(Self {
            title: printer.title(),
            state: clock.reword(&shown(if steps.is_empty() {
                state.into()
            } else {
                format!("{state}, preprocessed: {steps}")
            })),
            display: shown(Vec::from_iter(parts.into_iter().flatten()).join("  ·  ")),
            cautions: if version == Version::Before { Vec::new() } else { output.cleaning.cautions() },
            view,
            layers,
            lanes,
            span_s,
            mm_per_s,
            clock,
        })
    }

    /// The leads on top.
    pub fn leads(&self) -> &Recording {
        &self.layers[self.layers.len() - 1].0
    }

    /// Whole seconds, unless less than one fits, or all does.
    fn sheet_s(&self) -> f64 {
        let seconds = WIDTH / self.mm_per_s + 1e-6;
        if seconds >= 1.0 && seconds < self.span_s.end - self.span_s.start { seconds.floor() } else { seconds }
    }

    fn parts(&self) -> usize {
        self.lanes.len().div_ceil(MAX_LANES)
    }

    pub fn sheet_count(&self) -> usize {
        let pages = ((self.span_s.end - self.span_s.start) / self.sheet_s() - 1e-6).ceil().max(1.0);
        (pages as usize).saturating_mul(self.parts())
    }

    /// The time and the lanes of one sheet.
    pub fn part(&self, index: usize) -> (Range<f64>, &[Lane]) {
        let start_s = self.span_s.start + (index / self.parts()) as f64 * self.sheet_s();
        let mut lanes = self.lanes.chunks(self.lanes.len().div_ceil(self.parts()));
        (start_s..self.span_s.end.min(start_s + self.sheet_s()), lanes.nth(index % self.parts()).unwrap_or_default())
    }
}
