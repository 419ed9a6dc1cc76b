//! Drawings as the pages of a PDF, in the colours of print. One unit of a drawing is a point, 1/72 of an inch.

mod text;

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref};

use super::{Drawing, Frame, Ink, Lettering, Point, Shape, diverging, fonts};
use crate::Result;
use crate::dsp::Layout;
use text::Typesetter;

pub const FONT_SIZE: f32 = 8.0;
pub const POINTS_PER_MM: f64 = 72.0 / 25.4;

/// A page, compressed, so that a long span takes little memory. Its texts wait until the glyphs of all pages are known.
pub struct Sheet {
    size: Point,
    graphics: Vec<u8>,
    texts: Vec<Shape>,
    /// The colours of each field.
    images: Vec<Vec<u8>>,
}

pub fn text_width(text: &str, lettering: Lettering) -> f32 {
    FONT_SIZE * lettering.size() * fonts::width(text, lettering.is_bold())
}

fn compressed(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

/// On white paper.
fn colour(ink: Ink, opacity: f32) -> [f32; 3] {
    ink.in_print().map(|part| 1.0 - opacity * (1.0 - f32::from(part) / 255.0))
}

fn ellipse(content: &mut Content, [x, y]: Point, [rx, ry]: Point) {
    const BULGE: f32 = 0.5523;
    content.move_to(x + rx, y);
    for [a, b] in [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]] {
        let [first, second, end] = [[a - BULGE * b, b + BULGE * a], [BULGE * a - b, BULGE * b + a], [-b, a]];
        let [[x1, y1], [x2, y2], [x3, y3]] = [first, second, end].map(|[u, v]| [x + rx * u, y + ry * v]);
        content.cubic_to(x1, y1, x2, y2, x3, y3);
    }
}

impl Sheet {
    pub fn of(drawing: &Drawing) -> Result<Self> {
        let place = |[x, y]: Point| [x, drawing.size[1] - y].map(|part| (100.0 * part).round() / 100.0);
        let corner = |frame: &Frame| place(frame.at(0.0, 1.0));
        let (mut texts, mut images) = (Vec::new(), Vec::new());
        let mut content = Content::new();
        content.set_line_join(LineJoinStyle::RoundJoin);
        for shape in &drawing.shapes {
            match shape {
                Shape::Line { points, ink, width, opacity } => {
                    let [red, green, blue] = colour(*ink, *opacity);
                    content.set_stroke_rgb(red, green, blue).set_line_width(*width);
                    for (index, [x, y]) in points.iter().copied().map(place).enumerate() {
                        _ = if index == 0 { content.move_to(x, y) } else { content.line_to(x, y) };
                    }
                    content.stroke();
                }
                Shape::Text { .. } => texts.push(shape.clone()),
                Shape::Box { frame, ink } => {
                    let ([red, green, blue], [x, y]) = (colour(*ink, 1.0), corner(frame));
                    content.set_fill_rgb(red, green, blue).rect(x, y, frame.width(), frame.height()).fill_nonzero();
                }
                Shape::Dot { at, radius, ink } => {
                    let [red, green, blue] = colour(*ink, 1.0);
                    ellipse(content.set_fill_rgb(red, green, blue), place(*at), [*radius; 2]);
                    content.fill_nonzero();
                }
                Shape::Field { frame, values, is_round } => {
                    content.save_state();
                    if *is_round {
                        ellipse(&mut content, place(frame.at(0.5, 0.5)), [frame.width() / 2.0, frame.height() / 2.0]);
                        content.clip_nonzero().end_path();
                    }
                    let [x, y] = corner(frame);
                    content.transform([frame.width(), 0.0, 0.0, frame.height(), x, y]);
                    content.x_object(Name(format!("I{}", images.len()).as_bytes())).restore_state();
                    images.push(compressed(&Vec::from_iter(values.iter().flat_map(|&value| diverging(value))))?);
                }
            }
        }
        Ok(Self { size: drawing.size, graphics: compressed(&content.finish())?, texts, images })
    }
}

impl Drawing {
    /// One page of this size.
    pub fn pdf_to_print(&self, size_mm: Point) -> Result<Vec<u8>> {
        let mut page = Self::new(size_mm.map(|side| side * POINTS_PER_MM as f32));
        page.add_scaled(self, page.size[0] / self.size[0], [0.0; 2]);
        Ok(document(&[Sheet::of(&page)?])?.0)
    }
}

/// It asks to be printed at its true size. With a warning if some letters have no font.
pub fn document(sheets: &[Sheet]) -> Result<(Vec<u8>, Option<String>)> {
    let mut next = Ref::new(1);
    let [catalog, tree] = [next.bump(), next.bump()];
    let mut pdf = Pdf::new();
    let mut typesetter = Typesetter::default();
    let mut pages = Vec::new();
    for sheet in sheets {
        let [id, graphics, texts] = [next.bump(), next.bump(), next.bump()];
        pdf.stream(graphics, &sheet.graphics).filter(Filter::FlateDecode);
        pdf.stream(texts, &compressed(&typesetter.set(&sheet.texts, sheet.size[1], &mut next))?)
            .filter(Filter::FlateDecode);
        let images: Vec<Ref> = sheet.images.iter().map(|_| next.bump()).collect();
        for (&id, colours) in images.iter().zip(&sheet.images) {
            let mut image = pdf.image_xobject(id, colours);
            image.filter(Filter::FlateDecode);
            image.width(Layout::SIDE as i32).height(Layout::SIDE as i32).bits_per_component(8).interpolate(true);
            image.color_space().device_rgb();
        }
        let mut page = pdf.page(id);
        page.media_box(Rect::new(0.0, 0.0, sheet.size[0], sheet.size[1]))
            .parent(tree)
            .contents_array([graphics, texts]);
        let mut resources = page.resources();
        let mut names = resources.fonts();
        typesetter.ids().enumerate().for_each(|(k, id)| _ = names.pair(Name(format!("F{k}").as_bytes()), id));
        names.finish();
        let mut names = resources.x_objects();
        images.iter().enumerate().for_each(|(k, id)| _ = names.pair(Name(format!("I{k}").as_bytes()), *id));
        names.finish();
        pages.push(id);
    }
    typesetter.embed(&mut pdf, &mut next)?;
    pdf.catalog(catalog).pages(tree).viewer_preferences().pair(Name(b"PrintScaling"), Name(b"None"));
    pdf.pages(tree).kids(pages).count(sheets.len() as i32);
    let texts = sheets.iter().flat_map(|sheet| &sheet.texts).filter_map(Shape::text);
    Ok((pdf.finish(), fonts::warning(texts)))
}
