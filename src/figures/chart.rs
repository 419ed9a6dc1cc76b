//! Drawing lines, dots and bars between axes.

use super::axis::{Scale, number};
use super::draw::{Foot, GAP, LINE, marks_beside, widest, width_of};
use super::{Axis, Chart, Series, Style};
use crate::report::{Anchor, Drawing, Frame, Ink, Lettering, Point, Shape};

/// A lower chart has no room for marks, and states its range instead.
const MIN_WITH_MARKS: f32 = 26.0;

pub fn draw(drawing: &mut Drawing, mut room: Frame, x: &Axis, charts: &[Chart]) -> Option<(Frame, [[f64; 2]; 2])> {
    let all = || charts.iter().flat_map(|chart| &chart.series);
    room.min[1] += legend(drawing, room, all()) + GAP;
    let margin = if all().all(|series| matches!(series.style, Style::Line(_))) { 0.0 } else { 0.03 };
    let mut x = x.fitted(all().flat_map(Series::points).map(|point| point[0]), margin);
    let foot_height = Foot::of(&x, room.width() - 4.0 * LINE).height;
    let step = (room.height() - foot_height) / charts.len() as f32;
    let gap = if charts.len() > 1 { (0.15 * step).min(2.0 * GAP) } else { 0.0 };
    let mut ys = Vec::from_iter(charts.iter().map(Chart::y_scale));
    let marks_of = |y: &Scale| match step - gap < MIN_WITH_MARKS {
        true => vec![(0.5, format!("{} to {}", number(y.value(0.0), 2), number(y.value(1.0), 2)))],
        false => Vec::from_iter(
            y.marks((step - gap) / if charts.len() > 1 { 16.0 } else { 28.0 })
                .into_iter()
                .map(|(value, text)| (1.0 - y.share(value), text)),
        ),
    };
    let marks_width = ys.iter().flat_map(marks_of).map(|mark| width_of(&mark.1)).fold(LINE, f32::max) + 2.0 * GAP;
    let labels_width = widest(charts.iter().map(|chart| &chart.y.label));
    let is_upright = charts.len() == 1 || labels_width < step;
    let mut left = room.min[0] + marks_width + if is_upright { LINE } else { labels_width.min(room.width() / 3.0) };
    let mut right = room.max[0] - GAP;
    if right - left < LINE || step <= 0.0 {
        return None;
    }
    if let ([Chart { is_square: true, .. }], [y]) = (charts, &mut ys[..]) {
        let spare = (right - left - step).max(0.0) / 2.0;
        (left, right) = (left + spare, right - spare);
        let per_point = ((x.high - x.low) / f64::from(right - left)).max((y.high - y.low) / f64::from(step));
        for (scale, length) in [(&mut x, right - left), (y, step)] {
            let (middle, half) = ((scale.low + scale.high) / 2.0, per_point * f64::from(length) / 2.0);
            (scale.low, scale.high) = (middle - half, middle + half);
        }
    }
    let foot = Foot::of(&x, if x.axis.names.is_empty() { right - left } else { room.width() - 4.0 * LINE });
    let mut last = None;
    for (place, (chart, y)) in charts.iter().zip(&ys).enumerate() {
        let top = room.min[1] + place as f32 * step;
        let frame = Frame { min: [left, top + gap], max: [right, top + step] };
        let marks = marks_of(y);
        drawing.fill(frame.min, frame.max, Ink::Paper);
        for across in foot.shares(&x).into_iter().filter(|_| x.axis.names.is_empty()) {
            drawing.line([frame.at(across, 0.0), frame.at(across, 1.0)], Ink::Grid);
        }
        for &(down, _) in marks.iter().filter(|_| frame.height() >= MIN_WITH_MARKS) {
            drawing.line([frame.at(0.0, down), frame.at(1.0, down)], Ink::Grid);
        }
        drawing.outline(frame, Ink::Border);
        marks_beside(drawing, frame, marks);
        let middle = frame.at(0.0, 0.5)[1];
        match is_upright {
            true => drawing.lettered(
                [left - marks_width - LINE / 2.0, middle],
                Anchor::Middle,
                &chart.y.label,
                Ink::Text,
                Lettering::Upright,
            ),
            false => drawing.text([room.min[0], middle], Anchor::Start, &chart.y.label, Ink::Text),
        }
        for series in &chart.series {
            let kin =
                chart.series.iter().filter(|other| other.family.is_some() && other.family == series.family).count();
            series.draw(drawing, frame, [&x, y], (2.5 / (kin as f32).sqrt()).clamp(0.45, 1.0));
        }
        last = Some((frame, [0.0, 1.0].map(|share| [x.value(share), y.value(share)])));
    }
    foot.draw(drawing, &x, last?.0);
    last
}

/// Gives its height. Series that are all alike need none.
fn legend<'a>(drawing: &mut Drawing, room: Frame, all: impl Iterator<Item = &'a Series>) -> f32 {
    let mut entries: Vec<(&str, &Series)> = Vec::new();
    for series in all {
        let name = series.family.as_ref().unwrap_or(&series.name);
        if !entries.iter().any(|entry| entry.0 == name) {
            entries.push((name, series));
        }
    }
    if entries.iter().all(|(_, own)| (own.ink, own.style) == (entries[0].1.ink, entries[0].1.style)) {
        return 0.0;
    }
    let [mut x, mut y] = [room.min[0], room.min[1] + LINE / 2.0];
    for (name, series) in entries {
        let width = 20.0 + width_of(name);
        if x > room.min[0] && x + width > room.max[0] {
            [x, y] = [room.min[0], y + LINE];
        }
        match series.style {
            Style::Line(width) => drawing.stroke([[x, y], [x + 15.0, y]], series.ink, width.max(2.0), 1.0),
            Style::Dots(_) => drawing.shapes.push(Shape::Dot { at: [x + 10.0, y], radius: 2.5, ink: series.ink }),
            Style::Bars => drawing.fill([x + 5.0, y - 4.0], [x + 15.0, y + 4.0], series.ink),
        }
        drawing.text([x + 20.0, y], Anchor::Start, name, Ink::Text);
        x += width + 2.0 * GAP;
    }
    y + LINE / 2.0 - room.min[1]
}

impl Chart {
    fn y_scale(&self) -> Scale<'_> {
        let base = self.series.iter().any(|series| series.style == Style::Bars).then_some(0.0);
        self.y.fitted(self.series.iter().flat_map(Series::points).map(|point| point[1]).chain(base), 0.06)
    }
}

impl Series {
    /// What lies beyond the x axis is left out, and what lies beyond the y axis is drawn on its end.
    fn draw(&self, drawing: &mut Drawing, frame: Frame, [x, y]: [&Scale; 2], opacity: f32) {
        let place = |point: &[f64; 2]| -> Point {
            let across = Some(x.share(point[0])).filter(|share| (-0.001..=1.001).contains(share));
            frame.at(across.unwrap_or(f32::NAN), 1.0 - y.share(point[1]).clamp(0.0, 1.0))
        };
        let places = self.points().iter().map(place);
        let finite = places.clone().filter(|[x, y]| (x + y).is_finite());
        match self.style {
            Style::Line(width) => {
                // Simplifying takes long for a long zigzag, so a line goes in pieces that share their ends.
                let places = Vec::from_iter(places);
                for start in (0..places.len()).step_by(500) {
                    drawing.stroke(places[start..].iter().copied().take(501), self.ink, width, opacity);
                }
            }
            Style::Dots(radius) => drawing.shapes.extend(finite.map(|at| Shape::Dot { at, radius, ink: self.ink })),
            Style::Bars => {
                let pitch = if let [a, b, ..] = self.points() { b[0] - a[0] } else { 1.0 };
                let half = (0.4 * frame.width() * (pitch / (x.high - x.low)) as f32).max(0.4);
                let base = frame.at(0.0, 1.0 - y.share(0.0).clamp(0.0, 1.0))[1];
                finite.for_each(|[x, y]| drawing.fill([x - half, base], [x + half, y], self.ink));
            }
        }
    }
}
