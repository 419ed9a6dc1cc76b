//! Drawing values as colours, and as numbers where there is room.

use super::Heat;
use super::axis::{number, round_marks};
use super::draw::{Foot, GAP, LINE, marks_beside, widest, width_of};
use crate::report::{Anchor, Drawing, Frame, Ink, Lettering};

const LARGEST_CELL: [f32; 2] = [120.0, 48.0];
const KEY_WIDTH: f32 = 10.0;

fn shade(share: f64) -> Ink {
    Ink::Shade((100.0 * share).round().clamp(-100.0, 100.0) as i8)
}

fn reach<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()))
}

pub fn draw(drawing: &mut Drawing, room: Frame, heat: &Heat) {
    let (rows, columns) = heat.values.shape();
    let [x, y] = [&heat.x, &heat.y].map(|axis| axis.fitted([].into_iter(), 0.0));
    let is_table = !heat.y.names.is_empty();
    let strongest = reach(&heat.values);
    let lowest = if heat.values.iter().any(|&value| value < 0.0) { -strongest } else { 0.0 };
    let key_width = heat.key.as_ref().map_or(0.0, |_| KEY_WIDTH + 5.0 * GAP + LINE + width_of(&number(-strongest, 2)));
    let label_width = if heat.y.label.is_empty() { 0.0 } else { LINE };
    let every_mark = y.marks(if is_table { rows as f32 } else { room.height() / 30.0 });
    let left = room.min[0] + label_width + widest(every_mark.iter().map(|mark| &mark.1)) + 2.0 * GAP;
    let most = |count: usize, axis: usize| if is_table { count as f32 * LARGEST_CELL[axis] } else { f32::MAX };
    let width = (room.max[0] - key_width - left).min(most(columns, 0));
    let foot = Foot::of(&x, width);
    let height = (room.height() - foot.height - 2.0 * GAP).min(most(rows, 1));
    if width < LINE || height < LINE || heat.values.is_empty() {
        return;
    }
    let frame = Frame { min: [left, room.min[1] + 2.0 * GAP], max: [left + width, room.min[1] + 2.0 * GAP + height] };
    let down = |share: f32| if is_table { share } else { 1.0 - share };
    let cell = [width / columns as f32, height / rows as f32];
    let reaches =
        Vec::from_iter(heat.values.column_iter().map(|own| if heat.key.is_some() { strongest } else { reach(own) }));
    let share = |row: usize, column: usize| heat.values[(row, column)] / reaches[column];
    let in_order = |place: usize| if is_table { place } else { rows - 1 - place };
    for place in 0..rows {
        let inks = Vec::from_iter((0..columns).map(|column| shade(share(in_order(place), column))));
        let mut start = 0;
        // Each box reaches under its later neighbours, or the paper would show at the seams.
        for run in inks.chunk_by(|a, b| a == b) {
            let corner = [left + start as f32 * cell[0], frame.min[1] + place as f32 * cell[1]];
            let far = [corner[0] + (run.len() + 1) as f32 * cell[0], corner[1] + 2.0 * cell[1]];
            drawing.fill(corner, [0, 1].map(|axis| far[axis].min(frame.max[axis])), run[0]);
            start += run.len();
        }
    }
    if is_table && cell[1] >= 12.0 {
        // What is tiny beside the largest is rounding error, and would only take room.
        let text = |row, column, digits| {
            if share(row, column).abs() < 1e-6 { "0".into() } else { number(heat.values[(row, column)], digits) }
        };
        let cells = || (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)));
        let fits = |&digits: &usize| cells().all(|(row, column)| width_of(&text(row, column, digits)) + 2.0 < cell[0]);
        if let Some(digits) = [4, 3, 2].into_iter().find(fits) {
            for (row, column) in cells() {
                let at = frame.at((column as f32 + 0.5) / columns as f32, (row as f32 + 0.5) / rows as f32);
                let ink = if share(row, column).abs() > 0.75 { Ink::Shade(0) } else { Ink::OnField };
                drawing.text(at, Anchor::Middle, text(row, column, digits), ink);
            }
        }
    }
    drawing.outline(frame, Ink::Border);
    foot.draw(drawing, &x, frame);
    let marks = y.marks(height / if is_table { 12.0 } else { 30.0 });
    marks_beside(drawing, frame, marks.into_iter().map(|(value, text)| (down(y.share(value)), text)));
    drawing.lettered(
        [room.min[0] + LINE / 2.0, frame.at(0.0, 0.5)[1]],
        Anchor::Middle,
        &heat.y.label,
        Ink::Text,
        Lettering::Upright,
    );
    if let Some(label) = &heat.key {
        let bar = Frame {
            min: [frame.max[0] + 2.0 * GAP, frame.min[1]],
            max: [frame.max[0] + 2.0 * GAP + KEY_WIDTH, frame.max[1]],
        };
        draw_key(drawing, bar, [lowest, strongest], label);
    }
}

fn draw_key(drawing: &mut Drawing, bar: Frame, [low, high]: [f64; 2], label: &str) {
    const STEPS: u8 = 60;
    for down in (0..STEPS).map(|step| f32::from(step) / f32::from(STEPS)) {
        drawing.fill(bar.at(0.0, down), bar.max, shade(1.0 - f64::from(down) * (high - low) / high));
    }
    drawing.outline(bar, Ink::Border);
    let marks = round_marks(low..high, (bar.height() / 25.0).min(8.0));
    for (value, text) in &marks {
        let [right, y] = bar.at(1.0, ((high - value) / (high - low)) as f32);
        drawing.line([[right, y], [right + 3.0, y]], Ink::Weak);
        drawing.text([right + GAP, y], Anchor::Start, text, Ink::Weak);
    }
    let [right, middle] = bar.at(1.0, 0.5);
    let at = [right + widest(marks.iter().map(|mark| &mark.1)) + GAP + LINE / 2.0, middle];
    drawing.lettered(at, Anchor::Middle, label, Ink::Text, Lettering::Upright);
}
