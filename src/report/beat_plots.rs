//! The averaged beat as MCG software shows it: on the array, as a field with its currents, and with its intervals.

use super::axes::Axes;
use super::drawing::{Anchor, Drawing, Frame, Ink, Lettering, Point};
use super::map::{BAR_ROOM, Topomap, draw_colour_bar, largest};
use crate::detect::Averaged;
use crate::dsp::Layout;
use crate::quality::{Cursors, Quality};
use crate::stats::quantile;
use crate::words;

const LINE: f32 = 14.0;
/// An arrow stands on every so many points of the field.
const ARROW_STEP: usize = 3;
/// A narrower cell has no room for text.
const MIN_LABELLED: f32 = 34.0;

impl Quality {
    /// The room of each of the array's sensors below a title: in its place, or else in rows.
    pub fn cells(&self, size: Point) -> Vec<Frame> {
        let count = self.array.sensors.len();
        let columns = (count as f64).sqrt().ceil().max(1.0) as usize;
        let distance = |a: &[f64; 2], b: &[f64; 2]| (a[0] - b[0]).abs().max((a[1] - b[1]).abs());
        let pitch_of = |places: &[[f64; 2]]| {
            let nearest = |(k, a): (usize, &[f64; 2])| {
                let others = places.iter().enumerate().filter(|(other, _)| *other != k);
                others.map(|(_, b)| distance(a, b)).fold(2.0, f64::min)
            };
            quantile(places.iter().enumerate().map(nearest), 0.25)
        };
        // Sensors that share a place, as the axes of one OPM do, would hide each other.
        let places = match &self.array.layout {
            Some(layout) if layout.rows.len() == count && pitch_of(&layout.sensors) > 0.02 => layout.sensors.clone(),
            _ => (0..count).map(|k| [(k % columns) as f64, -((k / columns) as f64)]).collect(),
        };
        let pitch = pitch_of(&places);
        let [[left, right], [bottom, top]] = [0, 1].map(|axis| {
            [0.0, 1.0].map(|end| quantile(places.iter().map(|place| place[axis]), end) + (end - 0.5) * pitch)
        });
        let room = Frame { min: [1.0, LINE + 4.0], max: [size[0] - 1.0, size[1] - 1.0] };
        let corner = |[x, y]: [f64; 2], side: f64| {
            let reach = 0.48 * side * pitch;
            room.at(((x + reach - left) / (right - left)) as f32, ((top - y + reach) / (top - bottom)) as f32)
        };
        places.iter().map(|&place| Frame { min: corner(place, -1.0), max: corner(place, 1.0) }).collect()
    }

    /// Draws each sensor's cell with its name, and what is wrong with a bad one. `fill` draws a good one's contents.
    fn on_array(&self, title: &str, size: Point, fill: impl Fn(&mut Drawing, Frame, usize)) -> Drawing {
        let mut drawing = Drawing::new(size);
        drawing.text([1.0, LINE / 2.0], Anchor::Start, title, Ink::Text);
        let sensors = &self.array.sensors;
        let prefix = sensors.first().and_then(|first| first.name.split_inclusive(' ').next());
        let prefix = prefix.filter(|own| own.ends_with(' ') && sensors.iter().all(|other| other.name.starts_with(own)));
        let prefix = prefix.unwrap_or_default();
        for (place, (sensor, cell)) in self.array.sensors.iter().zip(self.cells(size)).enumerate() {
            let ink = if sensor.flaw().is_some() { Ink::Removed } else { Ink::Weak };
            drawing.fill(cell.min, cell.max, Ink::Paper);
            drawing.outline(cell, if sensor.flaw().is_some() { ink } else { Ink::Border });
            let letters = (cell.width() / 6.5) as usize;
            let has_room = cell.width() >= MIN_LABELLED && cell.height() >= 2.0 * LINE;
            match sensor.flaw() {
                None => fill(&mut drawing, cell, place),
                Some(flaw) if has_room => {
                    let flaw = flaw.rsplit(' ').next().unwrap_or(flaw);
                    drawing.lettered(
                        cell.at(0.5, 0.68),
                        Anchor::Middle,
                        words::clipped(flaw, letters),
                        ink,
                        Lettering::Bold,
                    )
                }
                Some(_) => {
                    [0.0, 1.0].into_iter().for_each(|y| drawing.line([cell.at(0.0, y), cell.at(1.0, 1.0 - y)], ink))
                }
            }
            // Without a prefix such as "MCG", it ends before the R wave.
            let name = sensor.name.strip_prefix(prefix).unwrap_or(&sensor.name);
            if has_room && name.chars().count() <= letters {
                drawing.text([cell.min[0] + 2.0, cell.min[1] + LINE / 2.0], Anchor::Start, name, ink);
            }
        }
        drawing
    }

    pub fn array_plot(&self, averaged: &Averaged, size: Point) -> Drawing {
        let reach = 1.05 * largest(averaged.after.as_slice());
        let len = averaged.window.len();
        let title = format!(
            "Averaged beat, before in grey and after in blue. Each cell is ±{} by {:.0} ms",
            self.unit.format(reach, 2),
            1000.0 * len as f64 / averaged.rate_hz
        );
        self.on_array(&title, size, |drawing, cell, place| {
            let Some(row) = self.array.sensors[place].row else { return };
            for (average, ink) in [(&averaged.before, Ink::Before), (&averaged.after, Ink::After)] {
                let down = |column: usize| 0.5 - 0.5 * (average[(row, column)] / reach).clamp(-1.0, 1.0) as f32;
                drawing.stroke((0..len).map(|column| cell.at(column as f32 / len as f32, down(column))), ink, 0.9, 1.0);
            }
        })
    }

    pub fn sensor_plot(&self, size: Point) -> Drawing {
        let title = format!("Each sensor's noise after the cleaning [{}]", self.noise_unit().0);
        self.on_array(&title, size, |drawing, cell, place| {
            let noise = self.format_noise(self.array.sensors[place].noise);
            drawing.text(cell.at(0.5, 0.68), Anchor::Middle, noise, Ink::Text);
        })
    }

    /// The field after the cleaning, with its colour bar. `moment` names it, as "R" does.
    pub fn field_plot(
        &self,
        averaged: &Averaged,
        moment: &str,
        column: usize,
        has_arrows: bool,
        size: Point,
    ) -> Drawing {
        let mut drawing = Drawing::new(size);
        let [_, values] = averaged.maps(column);
        let (layout, strongest) = (self.layout.as_ref(), largest(&values));
        let side = (size[0] - BAR_ROOM).min(size[1] - LINE - 6.0).max(8.0);
        let left = (size[0] - side - BAR_ROOM) / 2.0;
        let room = Frame { min: [left, LINE + 4.0], max: [left + side, LINE + 4.0 + side] };
        let angle = layout.and_then(|layout| layout.angle_degrees(&values));
        let angle = angle.map(|degrees| format!(", {}°", words::decimal(degrees, 0))).unwrap_or_default();
        let title = format!("{moment} at {:.0} ms{angle}", 1000.0 * averaged.time_s(column));
        drawing.text([left, LINE / 2.0], Anchor::Start, title, Ink::Text);
        Topomap::new(layout, &values, strongest).draw(&mut drawing, room, layout);
        if let Some(layout) = layout.filter(|_| has_arrows) {
            draw_arrows(&mut drawing, room, layout, &values);
        }
        draw_colour_bar(&mut drawing, room, &self.unit.format(strongest, 2));
        drawing
    }

    pub fn interval_axes(&self, averaged: &Averaged, size: Point) -> Axes {
        let (low, high) = (averaged.after.min(), averaged.after.max());
        let [start_ms, end_ms] = [0, averaged.window.len() - 1].map(|column| 1000.0 * averaged.time_s(column));
        let (factor, margin) = (self.unit.fitted_to(averaged.after.amax()).1, 0.08 * (high - low));
        Axes::filling(size, start_ms..end_ms, factor * (low - margin)..factor * (high + margin))
    }

    /// Every sensor's beat after the cleaning, without the cursors.
    pub fn interval_plot(&self, averaged: &Averaged, size: Point) -> Drawing {
        let mut drawing = Drawing::new(size);
        let axes = self.interval_axes(averaged, size);
        let (unit, factor) = self.unit.fitted_to(averaged.after.amax());
        axes.draw(&mut drawing, &format!("Averaged beat, after [{unit}]"), "ms");
        for row in averaged.after.row_iter() {
            let point = |(column, value): (usize, &f64)| axes.place(1000.0 * averaged.time_s(column), factor * value);
            drawing.stroke(row.iter().enumerate().map(point), Ink::After, 0.9, 0.4);
        }
        drawing
    }
}

pub fn draw_cursors(drawing: &mut Drawing, axes: &Axes, cursors: &Cursors) {
    for (place, (name, time_s)) in Cursors::NAMES.into_iter().zip(cursors.0).enumerate() {
        let Some(time_s) = time_s else { continue };
        let [x, top] = axes.place(1000.0 * time_s.clamp(axes.x.start / 1000.0, axes.x.end / 1000.0), f64::MAX);
        drawing.stroke([[x, top], [x, axes.frame.max[1]]], Ink::Mark, 1.3, 1.0);
        let (shift, anchor) = if place % 2 == 1 { (-4.0, Anchor::End) } else { (4.0, Anchor::Start) };
        let y = if place == 0 { axes.frame.max[1] - LINE / 2.0 - 2.0 } else { top + LINE / 2.0 + 2.0 };
        drawing.text([x + shift, y], anchor, name, Ink::Mark);
    }
}

/// Hosaka and Cohen's current arrows: the field's gradient, turned by a right angle. As shares of the longest, to the
/// right and upwards, each with its row and column in the field. They hold if the field is positive out of the chest.
fn currents(layout: &Layout, values: &[f64]) -> Vec<([usize; 2], [f64; 2])> {
    let (field, side) = (layout.field(values), Layout::SIDE);
    let steps = || (1..side - 1).step_by(ARROW_STEP);
    let arrow = |[row, column]: [usize; 2]| {
        let at = row * side + column;
        let [right, up] = [field[at + 1] - field[at - 1], field[at - side] - field[at + side]];
        ([row, column], [up / layout.half[1], -right / layout.half[0]])
    };
    let arrows = Vec::from_iter(steps().flat_map(|row| steps().map(move |column| [row, column])).map(arrow));
    let longest = arrows.iter().map(|(_, [x, y])| x.hypot(*y)).fold(f64::MIN_POSITIVE, f64::max);
    arrows.into_iter().map(|(place, arrow)| (place, arrow.map(|part| part / longest))).collect()
}

fn draw_arrows(drawing: &mut Drawing, room: Frame, layout: &Layout, values: &[f64]) {
    let last = (Layout::SIDE - 1) as f32;
    let reach = 0.5 * room.width() * layout.half[0].min(layout.half[1]) as f32 * ARROW_STEP as f32 / last;
    for ([row, column], arrow) in currents(layout, values).into_iter().filter(|(_, [x, y])| x.hypot(*y) > 0.15) {
        let share = |step: usize, axis: usize| 0.5 + (step as f32 / last - 0.5) * layout.half[axis] as f32;
        let [x, y] = room.at(share(column, 0), share(row, 1));
        let [dx, dy] = [arrow[0] as f32 * reach, -arrow[1] as f32 * reach];
        let point = |along: f32, across: f32| [x + along * dx - across * dy, y + along * dy + across * dx];
        drawing.stroke([point(-1.0, 0.0), point(1.0, 0.0)], Ink::OnField, 1.3, 1.0);
        drawing.stroke([point(0.3, 0.4), point(1.0, 0.0), point(0.3, -0.4)], Ink::OnField, 1.3, 1.0);
    }
}

#[test]
fn the_longest_arrow_lies_over_a_current_and_points_its_way() {
    use crate::recording::Channel;
    // A current towards the subject's left, which is the viewer's right, 8 cm under the middle of the array.
    let places =
        Vec::from_iter((0..64).map(|k| [0.03 * (f64::from(k % 8) - 3.5), 0.03 * (f64::from(k / 8) - 3.5), 0.0]));
    let sensor = |place: &[f64; 3]| Channel { position_m: Some(*place), ..Channel::new("S", "pT", 1.0, vec![0.0]) };
    let layout = Layout::of(&Vec::from_iter(places.iter().map(sensor)), crate::Modality::Mcg).unwrap();
    let values = Vec::from_iter(places.iter().map(|[x, y, _]| y / (x * x + y * y + 0.0064).powf(1.5)));
    let longest = currents(&layout, &values).into_iter().max_by(|a, b| a.1[0].total_cmp(&b.1[0])).unwrap();
    assert_eq!(longest.0, [16, 16]);
    assert!(longest.1[0] > 0.99, "{longest:?}");
}
