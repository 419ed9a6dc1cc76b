//! Drawing one sheet. No label lies among the traces.

use std::collections::BTreeSet;
use std::ops::Range;

use super::setting::Setting;
use crate::reading::ribbon::{Label, stagger};
use crate::reading::{Lane, Side};
use crate::report::pdf::{POINTS_PER_MM, text_width};
use crate::report::{Anchor, Drawing, Frame, Ink, Lettering, Shape};
use crate::stats::quantile;
use crate::{Recording, words};

/// In millimetres: A4 on its side, and the room for the traces, which also fits US Letter.
const PAPER: [f64; 2] = [297.0, 210.0];
const LEFT: f64 = 27.0;
pub const WIDTH: f64 = 250.0;
const TOP: f64 = 31.0;
const BOTTOM: f64 = 180.0;
const FOOT: f64 = 202.0;
const ROW: f64 = 3.4;
const MAX_LANE_HEIGHT: f64 = 40.0;
/// Above the first lane and below the last, at a set sensitivity: with half a lane, 100 µV at 7 µV/mm.
const HEADROOM: f64 = 13.0;

struct Paper<'a> {
    setting: &'a Setting<'a>,
    span_s: Range<f64>,
    drawing: Drawing,
    is_cut_off: bool,
}

/// A lane on a sheet.
struct Placed<'a> {
    lane: &'a Lane,
    centre_mm: f64,
    /// Negative if negative is up.
    mm_per_unit: f64,
}

fn at(x_mm: f64, y_mm: f64) -> [f32; 2] {
    [x_mm, y_mm].map(|mm| (mm * POINTS_PER_MM) as f32)
}

fn width_mm(text: &str, lettering: Lettering) -> f64 {
    f64::from(text_width(text, lettering)) / POINTS_PER_MM
}

fn shortened(text: &str, room_mm: f64, lettering: Lettering) -> String {
    let mut shorter = (0..=text.chars().count().min(300)).rev().map(|len| words::clipped(text, len));
    shorter.find(|text| width_mm(text, lettering) <= room_mm).unwrap_or_default()
}

/// With what it could not show.
pub fn draw(setting: &Setting, index: usize, number: &str) -> (Drawing, Vec<&'static str>) {
    let (span_s, lanes) = setting.part(index);
    let placed = place(lanes, setting.view.gain);
    let mut paper = Paper { setting, span_s, drawing: Drawing::new(at(PAPER[0], PAPER[1])), is_cut_off: false };
    paper.times();
    for (layer, ink) in &setting.layers {
        placed.iter().for_each(|placed| paper.traces(layer, placed, *ink));
    }
    for Placed { lane, centre_mm, .. } in &placed {
        let is_bad = lane.channels.iter().any(|&index| setting.leads().channels[index].bad);
        let name = shortened(&(lane.title() + if is_bad { " (bad)" } else { "" }), LEFT - 6.0, Lettering::Plain);
        paper.drawing.text(at(LEFT - 1.5, *centre_mm), Anchor::End, name, Ink::Text);
    }
    let is_crowded = paper.annotations() | paper.remarks(&placed);
    paper.scale_bars(&placed);
    paper.captions(number);
    let remarks = [
        (is_crowded, "Some texts found no room on their sheet, which says how many. A higher paper speed shows them."),
        (paper.is_cut_off, "Some peaks are cut off at the edge of their sheet, which says so."),
    ];
    (paper.drawing, remarks.into_iter().filter(|remark| remark.0).map(|remark| remark.1).collect())
}

fn place(lanes: &[Lane], gain: f64) -> Vec<Placed<'_>> {
    let margin = if lanes.iter().any(|lane| lane.mm_per_unit.is_some()) { HEADROOM } else { 4.0 };
    let total: f32 = lanes.iter().map(|lane| lane.weight + lane.gap).sum();
    let unit_mm = ((BOTTOM - TOP - 2.0 * margin) / f64::from(total)).min(MAX_LANE_HEIGHT);
    let mut y = TOP + margin;
    let placed = lanes.iter().map(|lane| {
        let height = unit_mm * f64::from(lane.weight);
        y += unit_mm * f64::from(lane.gap) + height;
        Placed { lane, centre_mm: y - height / 2.0, mm_per_unit: lane.scale(height, 1.0, gain) }
    });
    placed.collect()
}

impl Paper<'_> {
    fn x(&self, time_s: f64) -> f64 {
        LEFT + (time_s.clamp(self.span_s.start, self.span_s.end) - self.span_s.start) * self.setting.mm_per_s
    }

    /// The samples on the sheet, the first one's index, and the value that lies on the lane's centre.
    fn read(&self, layer: &Recording, index: usize) -> (Vec<f64>, usize, f64) {
        let channel = &layer.channels[index];
        let range = layer.timeline.samples_in(self.span_s.clone(), channel.rate_hz, channel.len());
        let values = channel.samples.to_vec(range.clone());
        let is_centred = self.setting.view.display.filters.low_hz.is_some() && channel.kind.is_signal();
        let level = if is_centred { 0.0 } else { quantile(values.iter().copied().filter(|x| x.is_finite()), 0.5) };
        (values, range.start, level)
    }

    fn traces(&mut self, layer: &Recording, placed: &Placed, ink: Option<Ink>) {
        let ink = ink.unwrap_or(match placed.lane.side {
            Side::Left => Ink::Left,
            Side::Right => Ink::Right,
            Side::Neither => Ink::Text,
        });
        for &index in &placed.lane.channels {
            let channel = &layer.channels[index];
            let (values, first, level) = self.read(layer, index);
            let y = |value: f64| placed.centre_mm - (value - level) * placed.mm_per_unit;
            self.is_cut_off |= ink != Ink::Before && values.iter().any(|&value| y(value) < TOP || y(value) > BOTTOM);
            for segment in layer.timeline.ranges(channel.rate_hz, channel.len()) {
                let time_s = |sample: usize| layer.timeline.clock_s(sample as f64 / channel.rate_hz);
                let point = |sample: usize| at(self.x(time_s(sample)), y(values[sample - first]).clamp(TOP, BOTTOM));
                let points: Vec<_> =
                    (segment.start.max(first)..segment.end.min(first + values.len())).map(point).collect();
                for run in points.split(|point| point[1].is_nan()).filter(|run| run.len() > 1) {
                    self.drawing.shapes.push(Shape::Line { points: thinned(run), ink, width: 0.45, opacity: 1.0 });
                }
            }
        }
    }

    /// The grid, and the times below it.
    fn times(&mut self) {
        let Setting { clock, mm_per_s, .. } = *self.setting;
        let ticks = clock.ticks(&self.span_s, 19.0 / mm_per_s);
        let seconds = clock.multiples(&self.span_s, 1.0).filter(|_| mm_per_s >= 5.0);
        for x in Vec::from_iter(seconds.chain(ticks.iter().map(|tick| tick.0)).map(|time_s| self.x(time_s))) {
            self.drawing.stroke([at(x, TOP), at(x, BOTTOM)], Ink::Border, 0.3, 1.0);
        }
        for (time_s, label) in ticks {
            self.drawing.text(at(self.x(time_s), BOTTOM + 2.5), Anchor::Middle, label, Ink::Weak);
        }
    }

    /// In rows from `y` on, each `step` from the last. Gives whether some found no room.
    fn labels(&mut self, mut texts: Vec<(f64, String, Ink)>, y: f64, step: f64, rows: usize) -> bool {
        texts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let labels: Vec<Label> = (texts.iter())
            .map(|(time_s, text, _)| Label {
                text,
                x: self.x(*time_s) as f32,
                width: width_mm(text, Lettering::Plain) as f32 + 2.5,
            })
            .collect();
        let (places, left_out) = stagger(&labels, (LEFT + WIDTH + 6.0) as f32, rows);
        for ((time_s, text, ink), place) in texts.iter().zip(places) {
            let (x, (row, left)) = (self.x(*time_s), place.unwrap_or((0, self.x(*time_s) as f32)));
            let (left, y) = (f64::from(left), y + row as f64 * step);
            if place.is_some() {
                self.drawing.stroke(
                    [at(x, y - step / 2.0), at(left, y - step / 2.0), at(left, y + step / 3.0)],
                    *ink,
                    0.4,
                    1.0,
                );
                self.drawing.text(at(left + 0.8, y), Anchor::Start, text, *ink);
            }
        }
        if !left_out.is_empty() {
            self.drawing.text(at(LEFT - 1.5, y), Anchor::End, format!("{} not shown", left_out.len()), Ink::Removed);
        }
        !left_out.is_empty()
    }

    /// Above the traces. One that began on an earlier sheet stands at the left edge.
    fn annotations(&mut self) -> bool {
        let recording = self.setting.leads();
        let gaps = recording.timeline.gaps_s().map(|gap| (gap.start, gap.end, "gap"));
        let marks = recording.annotations.iter().map(|own| (own.onset_s, own.end_s(), own.text.as_str())).chain(gaps);
        let mut texts = Vec::new();
        for (start_s, end_s, text) in marks {
            if self.span_s.contains(&start_s) || (start_s < self.span_s.start && self.span_s.start < end_s) {
                self.drawing.stroke([at(self.x(start_s), TOP), at(self.x(end_s), TOP)], Ink::Mark, 1.0, 0.6);
                self.drawing.stroke([at(self.x(start_s), TOP), at(self.x(start_s), TOP + 2.0)], Ink::Mark, 0.6, 1.0);
                texts.push((start_s, shortened(text, WIDTH / 2.0, Lettering::Plain), Ink::Mark));
            }
        }
        self.labels(texts, TOP - 2.0, -ROW, 3)
    }

    /// The cautions and the measurements, with their words below the times.
    fn remarks(&mut self, placed: &[Placed]) -> bool {
        let (setting, sheet_s) = (self.setting, [self.span_s.start, self.span_s.end]);
        let mut texts = Vec::new();
        for &([start_s, end_s], text) in
            setting.cautions.iter().filter(|([a, b], _)| *a < sheet_s[1] && sheet_s[0] < *b)
        {
            self.drawing.stroke([at(self.x(start_s), BOTTOM), at(self.x(end_s), BOTTOM)], Ink::Removed, 1.5, 1.0);
            texts.push((start_s, text.into(), Ink::Removed));
        }
        for measurement in setting.view.measurements.iter().filter(|own| own.overlaps(sheet_s)) {
            let home = placed.iter().find(|own| own.lane.name == measurement.lead);
            let (Some(home), Some(extent)) = (home, measurement.extent(setting.leads())) else { continue };
            let level = self.read(setting.leads(), home.lane.channels[0]).2;
            let [low, high] =
                extent.map(|value| (home.centre_mm - (value - level) * home.mm_per_unit).clamp(TOP, BOTTOM));
            let [left, right] = measurement.span_s.map(|time_s| self.x(time_s));
            self.drawing.outline(Frame { min: at(left, low), max: at(right, high) }, Ink::After);
            texts.push((measurement.span_s[0], measurement.describe(setting.leads()), Ink::After));
        }
        self.labels(texts, BOTTOM + 6.5, ROW, 2)
    }

    /// One for time and one for each scale, in a row at the foot of the sheet.
    fn scale_bars(&mut self, placed: &[Placed]) {
        let seconds = words::round_down(30.0 / self.setting.mm_per_s);
        let mut x = LEFT + seconds * self.setting.mm_per_s;
        self.drawing.stroke([at(LEFT, FOOT), at(x, FOOT)], Ink::Text, 1.0, 1.0);
        let label = format!("{} s", words::significant(seconds, 2));
        self.drawing.text(at(LEFT.midpoint(x), FOOT - 2.0), Anchor::Middle, label, Ink::Text);
        let mut drawn = BTreeSet::new();
        for Placed { lane, mm_per_unit, .. } in placed.iter().filter(|own| own.lane.kind.is_signal()) {
            let mm_per_unit = mm_per_unit.abs() / lane.gain;
            let value = words::round_down(10.0 / mm_per_unit);
            let is_alone = placed.iter().filter(|other| other.lane.group == lane.group).count() == 1;
            let kind = if is_alone { &lane.name } else { lane.kind.label() };
            let up = if lane.is_negative_up { "negative" } else { "positive" };
            let text = format!("{kind} {}, {up} up", lane.unit.format(value, 2)).trim().to_owned();
            if x < WIDTH - 70.0 && drawn.insert(text.clone()) {
                x += 5.0;
                self.drawing.stroke([at(x, FOOT), at(x, FOOT - value * mm_per_unit)], Ink::Text, 1.0, 1.0);
                self.drawing.text(at(x + 1.0, FOOT - 2.0), Anchor::Start, &text, Ink::Text);
                x += width_mm(&text, Lettering::Plain) + 2.0;
            }
        }
    }

    fn captions(&mut self, number: &str) {
        let Setting { title, state, display, clock, .. } = self.setting;
        let offset = chrono::TimeDelta::milliseconds((1e3 * self.span_s.start) as i64);
        let moment = self.setting.leads().start.and_then(|start| start.checked_add_signed(offset));
        let date = moment.map(|moment| format!("{}  ·  ", moment.date())).unwrap_or_default();
        let time = format!("{date}{}", clock.span([self.span_s.start, self.span_s.end]));
        let right = LEFT + WIDTH;
        for (y, left, other, ink, lettering) in
            [(11.0, title, state, Ink::Text, Lettering::Bold), (15.5, display, &time, Ink::Weak, Lettering::Plain)]
        {
            let other = shortened(other, WIDTH / 2.0, lettering);
            let left = shortened(left, WIDTH - width_mm(&other, lettering) - 5.0, lettering);
            self.drawing.lettered(at(LEFT, y), Anchor::Start, left, ink, lettering);
            self.drawing.lettered(at(right, y), Anchor::End, other, ink, lettering);
        }
        self.drawing.text(at(right, FOOT - 2.0), Anchor::End, format!("{number}  ·  true scale at 100%"), Ink::Weak);
        if self.is_cut_off {
            self.drawing.text(at(right, FOOT - 6.0), Anchor::End, "Peaks are cut off at the edge", Ink::Removed);
        }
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
