//! Pages of a recording on paper, at true scale. Each says how it was made, since a page is often passed on alone.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::pdf::{Sheet, can_show, document, text_width};
use super::{Anchor, Drawing, Ink, Shape};
use crate::error::ensure;
use crate::formats::{extension, save_bytes};
use crate::pipeline::Pipeline;
use crate::privacy::Anonymity;
use crate::reading::{Derivation, Display, Scales, Side, Speed, Style, time_of_day};
use crate::recording::read_block;
use crate::stats::quantile;
use crate::{Progress, Recording, Result, Saved, Step, words};

const POINTS_PER_MM: f64 = 72.0 / 25.4;
/// In millimetres: A4 on its side, and the room for the traces, which also fits US Letter.
const PAPER: [f64; 2] = [297.0, 210.0];
const LEFT: f64 = 27.0;
const WIDTH: f64 = 250.0;
const TOP: f64 = 28.0;
const HEIGHT: f64 = 160.0;
const MAX_LANE_HEIGHT: f64 = 40.0;
const MAX_LANES: usize = 32;
/// Between chains, in lanes.
const CHAIN_GAP: f64 = 0.4;
const MAX_SHEETS: usize = 1000;

pub struct Pages {
    pub display: Display,
    pub span_s: Range<f64>,
    /// Whether the recording is shown after the cleaning, and then whether also before it.
    pub is_cleaned: bool,
    pub with_before: bool,
    pub anonymity: Option<Anonymity>,
}

/// What all sheets share.
struct Setting<'a> {
    display: &'a Display,
    style: Style,
    derivation: Derivation,
    /// The leads as they are drawn, the last on top.
    layers: Vec<Recording>,
    scales: Scales,
    mm_per_s: f64,
    title: String,
    state: String,
    /// Spans that are to be read with care, each with why.
    cautions: Vec<([f64; 2], &'static str)>,
}

/// A lead on a sheet.
struct Lane {
    index: usize,
    centre_mm: f64,
    /// Negative if negative is up.
    mm_per_unit: f64,
}

impl Pages {
    pub fn save(&self, pipeline: &Pipeline, path: &Path, progress: &Progress) -> Result<Saved> {
        let mut warnings = Vec::new();
        let bytes = self.bytes(pipeline, path, &mut warnings, progress).map_err(|error| error.writing(path))?;
        pipeline.loaded.recording.verify()?;
        save_bytes(path, &progress.guard(), &bytes)?;
        Ok(Saved { files: vec![path.into()], warnings })
    }

    fn bytes(
        &self,
        pipeline: &Pipeline,
        path: &Path,
        warnings: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Vec<u8>> {
        ensure!(extension(path) == "pdf", "pages are written as PDF, so the name must end in .pdf");
        let setting = self.setting(pipeline, warnings, progress)?;
        let whole_s = setting.layers[0].span_s();
        let span_s = self.span_s.start.max(whole_s.start)..self.span_s.end.min(whole_s.end);
        ensure!(
            span_s.start < span_s.end,
            "the span lies outside the recording, which runs from {}",
            words::span([whole_s.start, whole_s.end])
        );
        let page_s = setting.page_s();
        let pages = ((span_s.end - span_s.start) / page_s - 1e-6).ceil().max(1.0) as usize;
        let leads: Vec<usize> = (0..setting.derivation.leads.len()).collect();
        let parts: Vec<&[usize]> = leads.chunks(leads.len().div_ceil(leads.len().div_ceil(MAX_LANES))).collect();
        let count = pages.saturating_mul(parts.len());
        ensure!(
            count <= MAX_SHEETS,
            "that would take {count} sheets, and one file may have {MAX_SHEETS}; choose a shorter span"
        );
        progress.begin("Drawing pages")?;
        let sheet = |number: usize| {
            progress.check()?;
            let start_s = span_s.start + (number / parts.len()) as f64 * page_s;
            let shown_s = start_s..(start_s + page_s).min(span_s.end);
            let drawing =
                setting.draw(shown_s, parts[number % parts.len()], &format!("Sheet {} of {count}", number + 1));
            let is_foreign = |shape: &Shape| matches!(shape, Shape::Text { text, .. } if !can_show(text));
            Ok((Sheet::of(&drawing)?, drawing.shapes.iter().any(is_foreign)))
        };
        let (sheets, foreign): (Vec<Sheet>, Vec<bool>) =
            (0..count).into_par_iter().map(sheet).collect::<Result<_>>()?;
        warnings.extend(
            foreign.contains(&true).then(|| "The PDF's font has only Western letters; others show as ?.".into()),
        );
        Ok(document(&sheets))
    }

    fn setting(&self, pipeline: &Pipeline, warnings: &mut Vec<String>, progress: &Progress) -> Result<Setting<'_>> {
        let output = pipeline.output(progress)?;
        ensure!(output.before.duration_s() > 0.0, "the recording holds no signal");
        let analysis = pipeline.analysis();
        let is_cleaned = self.is_cleaned && analysis.changes_anything();
        let mut versions = vec![output.before.clone()];
        if is_cleaned {
            versions.truncate(usize::from(self.with_before));
            versions.push(output.after);
        }
        let anonymiser = self.anonymity.as_ref().map(|anonymity| anonymity.of(&pipeline.loaded.recording));
        let derivation = self.display.montage.derive(&output.before);
        warnings.extend_from_slice(&derivation.notes);
        let shown = |version: &Recording| {
            let leads = self.display.filters.apply(&derivation.apply(version));
            anonymiser.as_ref().map_or(leads.clone(), |anonymiser| anonymiser.recording(&leads).0)
        };
        let layers: Vec<Recording> = versions.iter().map(shown).collect();
        let swaps = analysis.marks.swapped.iter().map(|pair| format!("{} swapped back", pair.join(" and ")));
        let steps = words::list(swaps.chain(analysis.steps().iter().map(Step::describe)));
        let mut state = match (is_cleaned, steps.is_empty()) {
            (true, _) => format!("CLEANED{}", if self.with_before { " (grey: before cleaning)" } else { "" }),
            (false, true) => "AS RECORDED".into(),
            (false, false) => "NOT CLEANED".into(),
        };
        state.extend((!steps.is_empty()).then(|| format!(", preprocessed: {steps}")));
        let mm_per_s = match self.display.speed {
            Speed::MmPerS(speed) => speed,
            Speed::PageS(seconds) => WIDTH / seconds,
        };
        ensure!((1e-3..1e6).contains(&mm_per_s), "a paper speed of {mm_per_s} mm/s cannot be printed");
        Ok(Setting {
            display: &self.display,
            style: Style::of(&output.before),
            scales: Scales::measure(&layers[0]),
            title: if anonymiser.is_some() { "Anonymous".into() } else { pipeline.loaded.source.title() },
            state: anonymiser.map_or(state.clone(), |anonymiser| anonymiser.text(&state)),
            cautions: if is_cleaned { output.cleaning.cautions() } else { Vec::new() },
            derivation,
            layers,
            mm_per_s,
        })
    }
}

fn at(x_mm: f64, y_mm: f64) -> [f32; 2] {
    [x_mm, y_mm].map(|mm| (mm * POINTS_PER_MM) as f32)
}

impl Setting<'_> {
    /// Whole seconds, where at least one fits.
    fn page_s(&self) -> f64 {
        let seconds = WIDTH / self.mm_per_s;
        if seconds >= 1.0 { (seconds + 1e-6).floor() } else { seconds }
    }

    fn time(&self, clock_s: f64) -> String {
        match self.layers[0].start.filter(|_| self.display.shows_time_of_day) {
            Some(start) => time_of_day(start, clock_s, if self.page_s() < 2.0 { 2 } else { 0 }),
            None => format!("{} s", words::decimal(clock_s, 3)),
        }
    }

    fn draw(&self, span_s: Range<f64>, leads: &[usize], number: &str) -> Drawing {
        let mut drawing = Drawing::new(at(PAPER[0], PAPER[1]));
        let x_mm = |clock_s: f64| LEFT + (clock_s - span_s.start) * self.mm_per_s;
        let lanes = self.lanes(leads);
        self.draw_times(&mut drawing, &span_s, &x_mm);
        for (place, layer) in self.layers.iter().enumerate() {
            for lane in &lanes {
                let ink = match self.derivation.leads[lane.index].side {
                    _ if place + 1 < self.layers.len() => Ink::Before,
                    Side::Left => Ink::Left,
                    Side::Right => Ink::Right,
                    Side::Neither => Ink::Text,
                };
                self.draw_trace(&mut drawing, layer, lane, &span_s, ink);
            }
        }
        for lane in &lanes {
            let channel = &self.layers[0].channels[lane.index];
            let name = words::clipped(&channel.name, 13) + if channel.bad { " (bad)" } else { "" };
            drawing.text(at(LEFT - 1.5, lane.centre_mm), Anchor::End, name, Ink::Text);
        }
        self.draw_cautions(&mut drawing, &span_s, &x_mm);
        self.draw_scale_bars(&mut drawing, &lanes);
        self.draw_captions(&mut drawing, &span_s, number);
        drawing
    }

    fn lanes(&self, leads: &[usize]) -> Vec<Lane> {
        let chain = |index: usize| self.derivation.leads[index].chain;
        let gaps = leads.windows(2).filter(|pair| chain(pair[0]) != chain(pair[1])).count();
        let height = (HEIGHT / (leads.len() as f64 + 1.0 + CHAIN_GAP * gaps as f64)).min(MAX_LANE_HEIGHT);
        let mut centre_mm = TOP;
        let lane = |(place, &index): (usize, &usize)| {
            let starts_chain = place > 0 && chain(leads[place - 1]) != chain(index);
            centre_mm += height * if starts_chain { 1.0 + CHAIN_GAP } else { 1.0 };
            let channel = &self.layers[0].channels[index];
            let is_main = self.style.is_about(channel.kind);
            let group = self.scales.groups.iter().find(|group| group.channels.contains(&index));
            let fitted = || words::round_down(height / group.map_or(1.0, |group| group.lane_range()));
            let size = self.display.mm_per_unit(&channel.unit).filter(|_| is_main).unwrap_or_else(fitted);
            Lane { index, centre_mm, mm_per_unit: if is_main && self.display.is_negative_up { -size } else { size } }
        };
        leads.iter().enumerate().map(lane).collect()
    }

    fn draw_trace(&self, drawing: &mut Drawing, layer: &Recording, lane: &Lane, span_s: &Range<f64>, ink: Ink) {
        let channel = &layer.channels[lane.index];
        let range = layer.timeline.samples_in(span_s.clone(), channel.rate_hz, channel.len());
        let block = read_block(std::slice::from_ref(channel), range.clone());
        let values = block.row(0);
        let is_centred = self.display.filters.low_hz.is_some() && channel.kind.is_signal();
        let level = if is_centred { 0.0 } else { quantile(values.iter().copied().filter(|x| x.is_finite()), 0.5) };
        for segment in layer.timeline.ranges(channel.rate_hz, channel.len()) {
            let point = |index: usize| {
                let clock_s = layer.timeline.clock_s(index as f64 / channel.rate_hz);
                let y_mm = lane.centre_mm - (values[index - range.start] - level) * lane.mm_per_unit;
                at(LEFT + (clock_s - span_s.start) * self.mm_per_s, y_mm.clamp(TOP, TOP + HEIGHT))
            };
            let points: Vec<[f32; 2]> =
                (segment.start.max(range.start)..segment.end.min(range.end)).map(point).collect();
            for run in points.split(|point| point[1].is_nan()).filter(|run| run.len() > 1) {
                drawing.shapes.push(Shape::Line { points: thinned(run), ink, width: 0.45, opacity: 1.0 });
            }
        }
    }

    /// The grid, the times below it, and the annotations above.
    fn draw_times(&self, drawing: &mut Drawing, span_s: &Range<f64>, x_mm: &dyn Fn(f64) -> f64) {
        let step_s =
            if (5.0..=WIDTH / 2.0).contains(&self.mm_per_s) { 1.0 } else { words::round_down(50.0 / self.mm_per_s) };
        let mut free_from_mm = 0.0;
        for step in (span_s.start / step_s).ceil() as i64..=(span_s.end / step_s + 1e-9).floor() as i64 {
            let x = x_mm(step as f64 * step_s);
            drawing.stroke([at(x, TOP), at(x, TOP + HEIGHT)], Ink::Border, 0.3, 1.0);
            if x >= free_from_mm {
                drawing.text(at(x, TOP + HEIGHT + 2.5), Anchor::Middle, self.time(step as f64 * step_s), Ink::Weak);
                free_from_mm = x + 19.0;
            }
        }
        let recording = &self.layers[0];
        let gaps = recording.timeline.gaps_s().map(|gap| (gap.start, "gap"));
        let mut marks: Vec<(f64, &str)> =
            recording.annotations.iter().map(|own| (own.onset_s, own.text.as_str())).chain(gaps).collect();
        marks.retain(|(onset_s, _)| span_s.contains(onset_s));
        marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free_from_mm = 0.0;
        for (onset_s, text) in marks {
            let x = x_mm(onset_s);
            drawing.stroke([at(x, TOP - 4.0), at(x, TOP + 2.0)], Ink::Mark, 0.6, 1.0);
            if x >= free_from_mm {
                let text = words::clipped(text, (((LEFT + WIDTH + 8.0 - x) / 1.6) as usize).min(40));
                free_from_mm = x + 2.0 + f64::from(text_width(&text)) / POINTS_PER_MM;
                drawing.text(at(x + 0.8, TOP - 2.5), Anchor::Start, text, Ink::Mark);
            }
        }
    }

    /// A bar with its words along the foot of the traces, in a row for each kind.
    fn draw_cautions(&self, drawing: &mut Drawing, span_s: &Range<f64>, x_mm: &dyn Fn(f64) -> f64) {
        let mut rows: Vec<&str> = Vec::new();
        for &([start_s, end_s], text) in self.cautions.iter().filter(|([a, b], _)| *a < span_s.end && span_s.start < *b)
        {
            let is_new = !rows.contains(&text);
            rows.extend(is_new.then_some(text));
            let y = TOP + HEIGHT - 1.0 - 4.0 * rows.iter().take_while(|own| **own != text).count() as f64;
            let [left, right] = [start_s.max(span_s.start), end_s.min(span_s.end)].map(x_mm);
            drawing.stroke([at(left, y), at(right, y)], Ink::Removed, 1.5, 1.0);
            if is_new {
                drawing.text(at(left.min(LEFT + WIDTH - 35.0), y - 1.8), Anchor::Start, text, Ink::Removed);
            }
        }
    }

    /// One for each scale, in a row at the foot of the sheet, and one for time.
    fn draw_scale_bars(&self, drawing: &mut Drawing, lanes: &[Lane]) {
        const FOOT: f64 = TOP + HEIGHT + 15.0;
        let seconds = words::round_down(30.0 / self.mm_per_s);
        let mut x = LEFT + seconds * self.mm_per_s;
        drawing.stroke([at(LEFT, FOOT), at(x, FOOT)], Ink::Text, 1.0, 1.0);
        drawing.text(
            at(LEFT.midpoint(x), FOOT - 2.0),
            Anchor::Middle,
            format!("{} s", words::significant(seconds, 2)),
            Ink::Text,
        );
        let mut drawn = BTreeSet::new();
        for lane in lanes.iter().filter(|lane| self.layers[0].channels[lane.index].kind.is_signal()) {
            let channel = &self.layers[0].channels[lane.index];
            let value = words::round_down(10.0 / lane.mm_per_unit.abs());
            let kind = if channel.kind.is_electrode() { "" } else { channel.kind.label() };
            let up = if lane.mm_per_unit < 0.0 { "negative" } else { "positive" };
            let text = format!("{kind} {}, {up} up", channel.unit.format(value, 2)).trim().to_owned();
            if x < WIDTH - 20.0 && drawn.insert(text.clone()) {
                x += 5.0;
                drawing.stroke([at(x, FOOT), at(x, FOOT - value * lane.mm_per_unit.abs())], Ink::Text, 1.0, 1.0);
                drawing.text(at(x + 1.0, FOOT - 2.0), Anchor::Start, &text, Ink::Text);
                x += f64::from(text_width(&text)) / POINTS_PER_MM + 2.0;
            }
        }
    }

    fn draw_captions(&self, drawing: &mut Drawing, span_s: &Range<f64>, number: &str) {
        let recording = &self.layers[0];
        let montage = if self.derivation.is_as_recorded { "Channels as recorded" } else { self.display.montage.name() };
        let has_scale = recording
            .channels
            .iter()
            .any(|own| self.style.is_about(own.kind) && self.display.mm_per_unit(&own.unit).is_some());
        let sensitivity = self
            .display
            .sensitivity
            .filter(|_| has_scale)
            .map(|own| format!("  ·  {}", self.style.describe_sensitivity(own)));
        let speed = words::significant(self.mm_per_s, 3);
        let settings = format!(
            "{montage}  ·  {}{}  ·  {speed} mm/s",
            self.display.filters.describe(),
            sensitivity.unwrap_or_default()
        );
        let moment = recording
            .start
            .and_then(|start| start.checked_add_signed(chrono::TimeDelta::milliseconds((1e3 * span_s.start) as i64)));
        let date = moment.map(|moment| format!("{}  ·  ", moment.format("%Y-%m-%d %H:%M:%S"))).unwrap_or_default();
        let right = LEFT + WIDTH;
        drawing.text(at(LEFT, 13.0), Anchor::Start, words::clipped(&self.title, 50), Ink::Text);
        drawing.text(at(right, 13.0), Anchor::End, words::clipped(&self.state, 110), Ink::Text);
        drawing.text(at(LEFT, 18.0), Anchor::Start, settings, Ink::Weak);
        drawing.text(
            at(right, 18.0),
            Anchor::End,
            format!("{date}{}", words::span([span_s.start, span_s.end])),
            Ink::Weak,
        );
        drawing.text(
            at(right, TOP + HEIGHT + 13.0),
            Anchor::End,
            format!("{number}  ·  true scale at 100%"),
            Ink::Weak,
        );
    }
}

/// Where samples lie closer than a printer can show, the highest and lowest of each few, so that no spike is lost.
fn thinned(points: &[[f32; 2]]) -> Vec<[f32; 2]> {
    const FINEST: f32 = 0.2;
    let mut kept = Vec::new();
    for few in points.chunk_by(|a, b| (a[0] / FINEST) as i32 == (b[0] / FINEST) as i32) {
        let by_height = |a: &usize, b: &usize| few[*a][1].total_cmp(&few[*b][1]);
        let extremes = (0..few.len()).min_by(by_height).into_iter().chain((0..few.len()).max_by(by_height));
        kept.extend(extremes.collect::<BTreeSet<usize>>().into_iter().map(|place| few[place]));
    }
    kept
}
