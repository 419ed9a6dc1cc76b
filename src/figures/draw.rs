//! A figure's title, note and axes, around its body.

use super::axis::Scale;
use super::{Body, Figure, chart, heat};
use crate::report::{Anchor, Drawing, FONT_SIZE, Frame, Ink, Lettering, Point, fonts};

/// The height of a line of text.
pub const LINE: f32 = 15.0;
pub const GAP: f32 = 5.0;

/// With room for the window's letters, which are a little larger.
pub fn width_of(text: &str) -> f32 {
    (FONT_SIZE + 1.0) * fonts::width(text, false)
}

pub fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> f32 {
    texts.into_iter().map(|text| width_of(text)).fold(0.0, f32::max)
}

fn wrapped(text: &str, width: f32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').filter(|_| !text.is_empty()) {
        match lines.last_mut() {
            Some(line) if width_of(line) + width_of(word) < width => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// The marks and the label below a frame. Names stand upright if they do not fit side by side.
pub struct Foot {
    marks: Vec<(f64, String)>,
    is_upright: bool,
    marks_height: f32,
    pub height: f32,
}

impl Foot {
    pub fn of(x: &Scale, width: f32) -> Self {
        let names = &x.axis.names;
        let is_upright = (widest(names) + GAP) * names.len() as f32 > width;
        let marks = x.marks(if names.is_empty() { width / 55.0 } else { width / (FONT_SIZE + 1.0) });
        let marks_height = if is_upright { widest(marks.iter().map(|mark| &mark.1)) + GAP } else { LINE + 2.0 };
        Self {
            marks,
            is_upright,
            marks_height,
            height: marks_height + if x.axis.label.is_empty() { 0.0 } else { LINE },
        }
    }

    pub fn shares(&self, x: &Scale) -> Vec<f32> {
        self.marks.iter().map(|mark| x.share(mark.0)).collect()
    }

    pub fn draw(&self, drawing: &mut Drawing, x: &Scale, frame: Frame) {
        for (value, text) in &self.marks {
            let [across, bottom] = frame.at(x.share(*value), 1.0);
            drawing.line([[across, bottom], [across, bottom + 3.0]], Ink::Weak);
            match self.is_upright {
                true => drawing.lettered([across, bottom + GAP], Anchor::End, text, Ink::Weak, Lettering::Upright),
                false => drawing.text(
                    [across.min(drawing.size[0] - width_of(text) / 2.0), bottom + 10.0],
                    Anchor::Middle,
                    text,
                    Ink::Weak,
                ),
            }
        }
        let [middle, bottom] = frame.at(0.5, 1.0);
        drawing.text([middle, bottom + self.marks_height + LINE / 2.0], Anchor::Middle, &x.axis.label, Ink::Text);
    }
}

/// Each is a share of the frame's height, from the top, with its text.
pub fn marks_beside(drawing: &mut Drawing, frame: Frame, marks: impl IntoIterator<Item = (f32, String)>) {
    for (down, text) in marks {
        let [left, y] = frame.at(0.0, down);
        drawing.line([[left - 3.0, y], [left, y]], Ink::Weak);
        drawing.text([left - GAP, y], Anchor::End, text, Ink::Weak);
    }
}

impl Figure {
    /// With its title and its note, on paper.
    pub fn drawing(&self, size: Point) -> Drawing {
        let mut drawing = Drawing::new(size);
        drawing.fill([0.0; 2], size, Ink::Paper);
        let margin = 2.0 * GAP;
        let mut room = Frame { min: [margin, GAP], max: [size[0] - margin, size[1] - GAP] };
        for line in wrapped(&self.title, room.width()) {
            drawing.lettered([margin, room.min[1] + LINE / 2.0], Anchor::Start, line, Ink::Text, Lettering::Bold);
            room.min[1] += LINE;
        }
        for line in wrapped(&self.note, room.width()).into_iter().rev() {
            drawing.text([margin, room.max[1] - LINE / 2.0], Anchor::Start, line, Ink::Weak);
            room.max[1] -= LINE;
        }
        room.max[1] -= GAP;
        self.draw_body(&mut drawing, room);
        drawing
    }

    /// Gives the frame of the last plot with the values at its bottom left and top right, if it has such axes.
    pub fn draw_body(&self, drawing: &mut Drawing, room: Frame) -> Option<(Frame, [[f64; 2]; 2])> {
        match &self.body {
            Body::Charts(x, charts) => return chart::draw(drawing, room, x, charts),
            Body::Heat(heat) => heat::draw(drawing, room, heat),
            Body::Drawn(own, _) => {
                let factor = (room.width() / own.size[0]).min(room.height() / own.size[1]).max(0.0);
                let middle = room.at(0.5, 0.5);
                drawing.add_scaled(own, factor, [0, 1].map(|axis| middle[axis] - factor * own.size[axis] / 2.0));
            }
        }
        None
    }
}
