//! A drawing as a PNG, in the colours of print.

use tiny_skia::{FillRule, FilterQuality, IntSize, LineJoin, Paint, Path, PathBuilder, Pattern, Pixmap, Rect};
use tiny_skia::{SpreadMode, Stroke, Transform};

use super::{Drawing, Frame, Ink, Point, Shape, diverging, outlines};
use crate::Result;
use crate::dsp::Layout;
use crate::error::invalid;

/// 300 to the inch.
const PIXELS_PER_MM: f32 = 11.811;

fn paint(ink: Ink, opacity: f32) -> Paint<'static> {
    let ([red, green, blue], mut paint) = (ink.in_print(), Paint::default());
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity) as u8);
    paint
}

fn rect(frame: &Frame) -> Option<Rect> {
    Rect::from_ltrb(frame.min[0], frame.min[1], frame.max[0], frame.max[1])
}

/// `None` for a shape without extent.
fn draw(canvas: &mut Pixmap, shape: &Shape, scale: Transform) -> Option<()> {
    let mut fill = |path: Path, paint: Paint| canvas.fill_path(&path, &paint, FillRule::Winding, scale, None);
    match shape {
        Shape::Line { points, ink, width, opacity } => {
            let mut path = PathBuilder::new();
            path.move_to(points[0][0], points[0][1]);
            points[1..].iter().for_each(|&[x, y]| path.line_to(x, y));
            let stroke = Stroke { width: *width, line_join: LineJoin::Round, ..Stroke::default() };
            canvas.stroke_path(&path.finish()?, &paint(*ink, *opacity), &stroke, scale, None);
        }
        Shape::Text { ink, .. } => fill(outlines::of(shape)?, paint(*ink, 1.0)),
        Shape::Box { frame, ink } => fill(PathBuilder::from_rect(rect(frame)?), paint(*ink, 1.0)),
        Shape::Dot { at: [x, y], radius, ink } => fill(PathBuilder::from_circle(*x, *y, *radius)?, paint(*ink, 1.0)),
        Shape::Field { frame, values, is_round } => {
            let colours = values.iter().map(|&value| diverging(value)).flat_map(|[r, g, b]| [r, g, b, 255]);
            let side = Layout::SIDE as u32;
            let image = Pixmap::from_vec(colours.collect(), IntSize::from_wh(side, side)?)?;
            let steps = (side - 1) as f32;
            let place = Transform::from_translate(-0.5, -0.5)
                .post_scale(frame.width() / steps, frame.height() / steps)
                .post_translate(frame.min[0], frame.min[1]);
            let shader = Pattern::new(image.as_ref(), SpreadMode::Pad, FilterQuality::Bilinear, 1.0, place);
            let path =
                if *is_round { PathBuilder::from_oval(rect(frame)?)? } else { PathBuilder::from_rect(rect(frame)?) };
            fill(path, Paint { shader, ..Paint::default() });
        }
    }
    Some(())
}

impl Drawing {
    /// It states its size, so that a word processor inserts it at that.
    pub fn png_to_print(&self, size_mm: Point) -> Result<Vec<u8>> {
        let [width, height] = size_mm.map(|side| (side * PIXELS_PER_MM).round() as u32);
        let mut canvas = Pixmap::new(width, height).ok_or_else(|| invalid!("the figure has no size"))?;
        canvas.fill(tiny_skia::Color::WHITE);
        let scale = Transform::from_scale(width as f32 / self.size[0], height as f32 / self.size[1]);
        self.shapes.iter().for_each(|shape| _ = draw(&mut canvas, shape, scale));

        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        let per_m = (1000.0 * PIXELS_PER_MM).round() as u32;
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_m, yppu: per_m, unit: png::Unit::Meter }));
        let written = encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(canvas.data()).and_then(|()| writer.finish()));
        written.map_err(|error| invalid!("{error}")).map(|()| bytes)
    }
}
