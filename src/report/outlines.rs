//! A text as the outlines of its glyphs.

use tiny_skia::{Path, PathBuilder, PathSegment, Transform};

use super::{FONT_SIZE, Lettering, Shape, fonts};

/// Takes a glyph's outline to ems, behind the glyphs before it.
struct Pen {
    path: PathBuilder,
    left: f32,
    unit: f32,
}

impl Pen {
    fn at(&self, x: f32, y: f32) -> (f32, f32) {
        (self.left + x * self.unit, -y * self.unit)
    }
}

impl ttf_parser::OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.at(x1, y1), self.at(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2), (x, y)) = (self.at(x1, y1), self.at(x2, y2), self.at(x, y));
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

/// In its place. `None` for a blank text, and for other shapes.
pub fn of(shape: &Shape) -> Option<Path> {
    let Shape::Text { at: [x, y], anchor, text, lettering, .. } = shape else { return None };
    let mut pen = Pen { path: PathBuilder::new(), left: 0.0, unit: 1.0 };
    for glyph in fonts::glyphs(text, lettering.is_bold()) {
        pen.unit = glyph.font.unit();
        glyph.font.face.outline_glyph(glyph.id, &mut pen);
        pen.left += glyph.advance();
    }
    let size = FONT_SIZE * lettering.size();
    let degrees = if *lettering == Lettering::Upright { -90.0 } else { 0.0 };
    let centred = Transform::from_translate(-anchor.share() * pen.left, 0.35).post_scale(size, size);
    pen.path.finish()?.transform(centred.post_rotate(degrees).post_translate(*x, *y))
}

pub fn as_svg(path: &Path) -> String {
    let step = |verb: char, points: &[tiny_skia::Point]| {
        points.iter().fold(verb.to_string(), |text, point| format!("{text}{:.2},{:.2} ", point.x, point.y))
    };
    let steps = path.segments().map(|segment| match segment {
        PathSegment::MoveTo(a) => step('M', &[a]),
        PathSegment::LineTo(a) => step('L', &[a]),
        PathSegment::QuadTo(a, b) => step('Q', &[a, b]),
        PathSegment::CubicTo(a, b, c) => step('C', &[a, b, c]),
        PathSegment::Close => step('Z', &[]),
    });
    steps.collect()
}
